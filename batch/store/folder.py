"""A sweep's folder. docs/reference/stored-formats.md describes it."""

import secrets
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...support.errors import InputValueError, warn
from ...support.seeds import Seed, read_seed
from ..study.cells import Cell
from .files import LEASE, LOCK, Folder, check_writable, locked, move_without_replacing
from .manifest import MANIFEST, heading, read_headed, read_manifest, write_json, write_manifest
from .older import FormerKeys
from .records import Record, records_for
from .table import csv_of, some_of
from .table_file import TableFile

#: What a folder without a sweep may hold: our own first steps, and what file browsers leave everywhere.
_HARMLESS = {LOCK, LEASE, MANIFEST, ".DS_Store", "Thumbs.db", "desktop.ini"}


def read_study_seed(rng: Seed) -> int | None:
    """Return the one whole number that a folder records, or None if no seed was given."""
    seed = read_seed(rng)
    return seed if seed is None or isinstance(seed, int) else int(np.random.default_rng(seed).integers(2**53))


def fresh_seed() -> int:
    return secrets.randbits(32)


class Store:
    """Opening a folder changes nothing in it, and refuses one that is not ours to write to."""

    def __init__(self, folder: Folder, seed: int | None = None) -> None:
        self.folder = Path(folder).expanduser()
        self._cells, self.strands = self.folder / "cells", self.folder / "strands"
        #: Without a seed of its own, a study goes on with the folder's.
        self.seed = seed
        #: It is there only while a sweep writes to the folder.
        self._table: TableFile | None = None
        self._open()
        self._claims = self._manifest.claims if self._manifest else {}

    def records_for(self, cells: Sequence[Cell]) -> list[Record]:
        """Return a record for each cell, under the key that this folder has for it."""
        records, stored = records_for(cells), {file.stem.partition("-")[0] for file in self._cell_files()}
        former = FormerKeys(stored, self._claims)
        return [
            replace(record, key=former.key_of(cell, record.key)) for cell, record in zip(cells, records, strict=True)
        ]

    def last_study(self) -> list[Record]:
        """Return the cells of the study that was last run here, with the results that are stored."""
        if self._manifest is None:
            records = self.everything()
            warn(f"{self.folder / MANIFEST} is missing or empty, so the table has every cell that is stored there.")
            return records
        try:
            asked = [Record.from_json(cell) for cell in self._manifest.cells]
        except (ValueError, TypeError):
            raise InputValueError(
                f"{self.folder / MANIFEST} is damaged. Run the sweep again to mend it, or load with everything=True."
            ) from None
        return self.with_results(asked)

    def everything(self) -> list[Record]:
        """Return every stored cell, but no failure of a setting that has since succeeded."""
        if self._manifest is None and not self._cell_files():
            raise InputValueError(f"{self.folder} holds no sweep: there is no {MANIFEST} in it.")
        bad: dict[Path, str] = {}
        records = [record for file in self._cell_files() if (record := self._read_cell(file, None, bad))]
        self.set_aside(bad)
        finished = {record.key for record in records if record.is_finished}
        return sorted((r for r in records if r.is_finished or r.key not in finished), key=_by_setting)

    def with_results(self, records: Sequence[Record]) -> list[Record]:
        """Return the records, each with the result or the failure that is stored for it, if there is one."""
        files = defaultdict(list)
        for file in self._cell_files():
            files[file.stem.partition("-")[0]].append(file)
        names = {record.name for record in records}
        bad: dict[Path, str] = {}

        def candidates(asked: Record) -> Iterator[Record]:
            for file in files[asked.key]:
                # If one cell of a study could answer another, the table would depend on which came first.
                if file.stem == asked.name or file.stem not in names:
                    yield from filter(None, [self._read_cell(file, asked, bad)])

        answered = [record.answered_by(candidates(record)) for record in records]
        self.set_aside(bad)
        return answered

    @contextmanager
    def writing(self, records: Sequence[Record]) -> Iterator[int]:
        """Hold the folder against other sweeps, record the study in it, and yield its seed."""
        for folder in (self.folder, self._cells, self.strands):
            check_writable(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        with locked(self.folder):
            self._open()  # another sweep may have come and gone since the first look
            if self._manifest is None and self._cell_files():
                warn(f"{self.folder / MANIFEST} was missing or empty. It is rebuilt, and the stored cells are kept.")
            for file in [*self.folder.glob(".*.part"), *self._cells.glob(".*.part"), *self.strands.glob(".*.part")]:
                file.unlink()  # a sweep was killed while it wrote this
            table = TableFile(self.folder)
            table.recognise(self._former_table)
            self.seed = fresh_seed() if self.seed is None else self.seed
            self._manifest = write_manifest(self.folder, self.seed, list(records), self._claims)
            self._cells.mkdir(exist_ok=True)
            self._table = table
            try:
                yield self.seed
            finally:
                self._table = None

    def save(self, record: Record) -> None:
        write_json(self._cells / f"{record.name}.json", heading(self.seed) | record.to_json())

    def save_table(self, records: Sequence[Record]) -> None:
        assert self._table is not None
        self._table.write(csv_of(records))

    def _open(self) -> None:
        if self.folder.exists() and not self.folder.is_dir():
            raise InputValueError(f"{self.folder} is a file, but a sweep is stored in a folder.")
        self._manifest = read_manifest(self.folder)
        seed = self._seed_of_cells() if self._manifest is None else self._manifest.seed
        if seed is None:
            if others := sorted(path.name for path in self.folder.glob("*") if not _is_harmless(path)):
                raise InputValueError(f"{self.folder} is no sweep's folder: it holds other files, such as {others[0]}.")
        elif self.seed in (None, seed):
            self.seed = seed
        else:
            raise InputValueError(
                f"{self.folder} holds a sweep with seed {seed}, not {self.seed}. Use that seed, or another folder."
            )

    def _seed_of_cells(self) -> int | None:
        """Return the seed that was asked for if a stored file has it, and otherwise the one that most have."""
        seeds = Counter()
        for file in [*self._cell_files(), *self.strands.glob("[!.]*.json")]:
            with suppress(ValueError):
                if "key" in (data := read_headed(file)):
                    seeds[data["seed"]] += 1
        return self.seed if self.seed in seeds else max(seeds, key=seeds.__getitem__, default=None)

    def _cell_files(self) -> list[Path]:
        files = self._cells.iterdir() if self._cells.is_dir() else ()
        return sorted(file for file in files if file.suffix == ".json" and not file.name.startswith("."))

    def _read_cell(self, file: Path, asked: Record | None, bad: dict[Path, str]) -> Record | None:
        """Return the file's cell if it is all that its name and its place say. Otherwise note why not."""
        try:
            record = Record.from_json(self.read_own(file))
            if record.name != file.stem or (asked is not None and not record.is_same_cell(asked)):
                raise ValueError("it holds another cell")
            if record.result is None:
                raise ValueError("it has no result")
        except ValueError as problem:
            bad[file] = str(problem)
            return None
        return record

    def read_own(self, file: Path) -> dict[str, Any]:
        data = read_headed(file)
        if data["seed"] != self.seed:
            raise ValueError(f"it has the seed {data['seed']}, not {self.seed}")
        return data

    def set_aside(self, bad: dict[Path, str]) -> None:
        """Warn of files that can't be trusted. A sweep also moves them out of its way; a reader changes nothing."""
        if not bad:
            return
        named = [f"{file.relative_to(self.folder)} ({reason})" for file, reason in bad.items()]
        fate = "They are left out."
        if self._table is not None:
            fate = f"They are set aside in {self.folder / 'set-aside'}, and their cells run again."
            for file in bad:
                move_without_replacing(file, self.folder / "set-aside" / file.name)
        warn(f"{len(bad):,} of the files in {self.folder} can't be trusted: {some_of(named)}. {fate}")

    def _former_table(self) -> str:
        with suppress(InputValueError), warnings.catch_warnings(action="ignore"):
            return csv_of(self.last_study())
        return ""


def _is_harmless(path: Path) -> bool:
    return path.name in _HARMLESS or path.match(f".{MANIFEST}*.part")


def _by_setting(record: Record) -> tuple[Any, ...]:
    values = [(name, isinstance(value, str), value) for name, value in record.setting.items() if value is not None]
    return values, record.replicate, record.result and record.result.generations, record.name
