"""The strands of cells, stored so that a killed cell resumes and a finished one can be refined."""

import time
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...model.estimates.measurement import STRAND_VERSION, Strand
from ...model.workers.scheduler import Job
from ...support.errors import warn
from .folder import Store
from .keys import digest
from .manifest import heading, write_json
from .records import FORMAT, Record
from .strands import NotStorable, strand_from_plain, strand_to_plain

SECONDS_BETWEEN_WRITES = 10.0


class Checkpoints:
    """`names` are those of all cells of the study. None goes on from another's strands, whichever runs first."""

    def __init__(self, store: Store, names: Collection[str]) -> None:
        self._store, self._names = store, names
        self._files: dict[str, list[Path]] = defaultdict(list)
        for file in sorted(store.strands.iterdir()) if store.strands.is_dir() else ():
            if file.suffix == ".json":
                self._files[file.stem.partition("-")[0]].append(file)
        #: By the cell's name: the file of an earlier request that it goes on from, and when its next write is due.
        self._sources: dict[str, Path] = {}
        self._due: dict[str, float] = {}
        self._unsaved: dict[str, tuple[Record, Job]] = {}
        self._has_warned = False

    def restore(self, record: Record, job: Job) -> None:
        """Give the job the stored strands that have come furthest, of those that lead to the result of a fresh run."""
        bad, usable = {}, []
        for file in self._files[record.key]:
            if file.stem == record.name or (file.stem not in self._names and file.exists()):
                try:
                    family, seconds, strands = self._read(file, record)
                except (ValueError, NotStorable) as problem:
                    bad[file] = str(problem)
                    continue
                with suppress(Exception):  # a user's code that fails here fails in the cell too, where it is recorded
                    if family == _measurement(job).family and _measurement(job).fits(strands):
                        usable.append((sum(strand.generations for strand in strands.values()), file, seconds, strands))
        self._store.set_aside(bad)
        if usable:
            _, self._sources[record.name], job.seconds, job.strands = max(usable, key=lambda entry: entry[:2])

    def note_change(self, record: Record, job: Job) -> None:
        self._unsaved[record.name] = record, job
        self.save_changes()

    def save_changes(self, at_once: bool = False) -> None:
        """Write the strands that have moved on, but no cell's more often than is due."""
        for name, (record, job) in list(self._unsaved.items()):
            if at_once or time.monotonic() >= self._due.get(name, 0):
                self.save(record, job)
                del self._unsaved[name]

    def save(self, record: Record, job: Job) -> None:
        if not job.strands:
            return
        start = time.monotonic()
        try:
            strands = {str(index): strand_to_plain(strand) for index, strand in sorted(job.strands.items())}
        except NotStorable as problem:
            if not job.is_over and not self._has_warned:
                self._has_warned = True
                warn(f"A long cell can't be stored half done, so an interruption starts it again. {problem}")
            return
        body = {"key": record.key, "family": _measurement(job).family, "seconds": job.seconds, "strands": strands}
        self._store.strands.mkdir(exist_ok=True)
        head = heading(self._store.seed) | {"version": STRAND_VERSION}
        write_json(self._file_of(record), head | body | {"digest": digest(body)}, indent=None)
        source = self._sources.pop(record.name, None)
        if source is not None and source != self._file_of(record):  # all its strands are in the new file
            source.unlink(missing_ok=True)
        # Many strands are written less often, so that they never take more than a small share of the time.
        self._due[record.name] = start + max(SECONDS_BETWEEN_WRITES, 10 * (time.monotonic() - start))

    def finish(self, record: Record, job: Job) -> None:
        """Keep the strands of a cell that is over, unless no request could go on from them."""
        if record.is_finished and record.length is not None and record.length.generations is not None:
            self._file_of(record).unlink(missing_ok=True)
        else:
            self.save(record, job)
        self._due.pop(record.name, None)
        self._unsaved.pop(record.name, None)

    def _file_of(self, record: Record) -> Path:
        return self._store.strands / f"{record.name}.json"

    def _read(self, file: Path, record: Record) -> tuple[str, float, dict[int, Strand]]:
        data = self._store.read_own(file)
        if (data["format"], data.get("version")) != (FORMAT, STRAND_VERSION):  # its chains ran in another way
            return "", 0, {}
        body = {name: data.get(name) for name in ("key", "family", "seconds", "strands")}
        if data.get("digest") != digest(body):
            raise ValueError("it is damaged")
        if data["key"] != record.key:
            raise ValueError("it holds another cell")
        strands = {int(index): strand_from_plain(plain) for index, plain in data["strands"].items()}
        return data["family"], data["seconds"], strands


def _measurement(job: Any) -> Any:
    return job.work.measurement
