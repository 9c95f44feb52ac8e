"""Run the cells that are not stored yet, on any executor, and store their progress as it comes."""

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace

from ..support.seeds import Seed
from .cells import Cell
from .checkpoints import Checkpoints
from .compilation import compile_for
from .executors import Crew, ExecutorLost
from .files import Folder
from .keys import cell_seed
from .progress import SweepProgress, SweepStatus
from .records import Record, records_for
from .scheduler import Job, Scheduler, modules_to_send
from .store import Store, fresh_seed, read_study_seed
from .table import warn_of_repeats
from .workers import Workers, read_workers

_SECONDS_BETWEEN_TABLES = 30


def run_cells(
    cells: Sequence[Cell],
    *,
    out: Folder | None = None,
    seed: Seed = None,
    workers: int | str | None = None,
    executor: Executor | None = None,
    progress: SweepProgress | None = None,
) -> list[Record]:
    """Return a record with a result for each cell, in order. A cell that fails has an `error`, and the rest go on.

    Calls with one `out` reuse each other's cells. An `executor` takes the place of `workers`, and stays open.
    """
    count, crew = read_workers(workers), None if executor is None else Crew(executor)
    study_seed = read_study_seed(seed)
    store = None if out is None else Store(out, study_seed)
    records, modules = records_for(cells), modules_to_send(cells)
    warn_of_repeats(records)
    with ExitStack() as stack:
        if store is not None:
            study_seed = stack.enter_context(store.writing(records))
        ledger = _Ledger(cells, records, store, progress)
        stack.enter_context(ledger.keeping_files())
        if ledger.to_run:
            crew = crew or Crew(stack.enter_context(Workers(count, ready=len(ledger.to_run))))
            compile_for(ledger.to_run.values())
            jobs = ledger.jobs(fresh_seed() if study_seed is None else study_seed)
            try:
                Scheduler(crew, modules, ledger.enter, ledger.save_strands).run(jobs, len(ledger.to_run))
            except ExecutorLost as problem:
                raise ledger.stopped_by(problem) from None
    return ledger.records()


class _Ledger:
    """The cells that are over and those under way. It tells the store and the progress display of each change."""

    def __init__(
        self, cells: Sequence[Cell], records: list[Record], store: Store | None, progress: SweepProgress | None
    ) -> None:
        self._asked, self._store, self._progress = records, store, progress
        self._by_name = {record.name: record for record in records}
        self._checkpoints = None if store is None else Checkpoints(store, self._by_name)
        self._over = {} if store is None else finished_records(store, records)
        self.to_run = cells_to_run(cells, records, self._over)
        self._under_way: dict[Job, Record] = {}
        self._reused, self._failed = len(self._over), 0
        self._work = sum(cell.rough_work for cell in self.to_run.values())
        self._work_done = self._work_restored = 0.0
        self._started = self._table_due = time.monotonic()
        self._report()

    def records(self) -> list[Record]:
        """Return a record for each cell of the study. Cells that are one to twelve digits keep their own values."""
        return [record.with_result_of(self._over.get(record.name, record)) for record in self._asked]

    def jobs(self, study_seed: int) -> Iterator[Job]:
        self._started = time.monotonic()
        for name, cell in self.to_run.items():
            job = Job(cell, cell_seed(study_seed, cell))
            if self._checkpoints is not None:
                self._checkpoints.restore(self._by_name[name], job)
            if job.strands:
                job.plan()
                self._work_restored += _work_done_in(job)
            self._under_way[job] = self._by_name[name]
            yield job

    def enter(self, job: Job) -> None:
        if job not in self._under_way:  # Ctrl-C came just after it was entered
            return
        record = self._under_way[job]
        if job.result is not None:
            self._finish(job, replace(record, result=job.result))
        elif self._checkpoints is not None:
            self._checkpoints.note_change(record, job)
        self._report()

    def save_strands(self, at_once: bool = False) -> None:
        if self._checkpoints is not None:
            self._checkpoints.save_changes(at_once)

    def stopped_by(self, problem: ExecutorLost) -> ExecutorLost:
        message = (
            f"{problem} {len(self._by_name) - len(self._over):,} of {len(self._by_name):,} cells have not finished."
        )
        if self._store is not None:
            message += " All work up to then is stored, and the same sweep goes on from there."
        return ExecutorLost(message, self.records())

    @contextmanager
    def keeping_files(self) -> Iterator[None]:
        """Write results.csv now, so that it is never an earlier study's. However the block ends, store what is new."""
        self._save_table()
        try:
            yield
        except BaseException:
            with suppress(OSError):
                self.save_strands(at_once=True)
                self._save_table()
            raise
        self._save_table()

    def _finish(self, job: Job, record: Record) -> None:
        if self._store is not None and self._checkpoints is not None:
            self._store.save(record)
            self._checkpoints.finish(record, job)
        self._over[record.name] = record
        del self._under_way[job]
        self._failed += not record.is_finished
        self._work_done += job.cell.rough_work
        if time.monotonic() > self._table_due:
            self._save_table()

    def _save_table(self) -> None:
        if self._store is not None:
            start = time.monotonic()
            self._store.save_table(self.records())
            # A huge table is written less often, so that it never takes more than a small share of the time.
            self._table_due = start + max(_SECONDS_BETWEEN_TABLES, 50 * (time.monotonic() - start))

    def _report(self) -> None:
        if self._progress is None:
            return
        long_jobs = [job for job in self._under_way if job.progress[1]]
        done = self._work_done + sum(map(_work_done_in, long_jobs))
        spent, done_now = time.monotonic() - self._started, done - self._work_restored
        # Nothing tells how long the last cells will take to reach their precision.
        can_judge = len(self._over) + sum(map(_is_open_ended, long_jobs)) < len(self._by_name) or not long_jobs
        left = spent * max(self._work - done, 0) / done_now if can_judge and done_now > 1e-9 * self._work else None
        generations = (sum(job.progress[end] for job in long_jobs) for end in (0, 1))
        counts = len(self._over), len(self._by_name), self._reused, self._failed
        self._progress(SweepStatus(*counts, left, len(long_jobs), *generations))


def _is_open_ended(job: Job) -> bool:
    length = job.cell.length
    return length is None or (length.generations is None and length.precision is not None)


def _work_done_in(job: Job) -> float:
    """Only a cell of fixed length knows how much of it is done."""
    done, planned = job.progress
    return job.cell.rough_work * done / planned if planned and not _is_open_ended(job) else 0


def finished_records(store: Store, records: Sequence[Record]) -> dict[str, Record]:
    """Return the cells that are stored, by name. Failures are left out, so that they are tried again."""
    return {record.name: record for record in store.with_results(records) if record.is_finished}


def cells_to_run(cells: Sequence[Cell], records: Sequence[Record], finished: Mapping[str, Record]) -> dict[str, Cell]:
    """Return the other cells by name, longest first, so that no worker is left with a long one at the end."""
    # Among equals the order of names is as good as random, so the first cells say how long the rest will take.
    left = {record.name: cell for cell, record in zip(cells, records, strict=True) if record.name not in finished}
    return dict(sorted(left.items(), key=lambda item: (-item[1].rough_work, item[0])))
