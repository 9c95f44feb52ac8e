"""Run the cells that are not stored yet, on any executor, and store their progress as it comes."""

import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import cached_property

from ...model.workers.executors import ExecutorLost, Workers
from ...model.workers.pool import WorkerPool, read_workers
from ...model.workers.scheduler import Job, Scheduler
from ...model.workers.user_code import modules_to_send
from ...support.seeds import Seed
from ..store.checkpoints import Checkpoints
from ..store.files import Folder
from ..store.folder import Store, fresh_seed, read_study_seed
from ..store.keys import cell_seed
from ..store.records import Record, records_for
from ..store.results import CellResult
from ..store.table import describe_cells, some_of, warn_of_repeats
from ..study.cells import Cell
from .progress import SweepProgress, SweepStatus
from .trials import compile_for
from .work import CellWork

_SECONDS_BETWEEN_TABLES = 30
#: Less work than this is done before a second worker has started.
_BRIEF_SECONDS = 0.1
#: A long-run cell that took less is quicker to run again than its chains, of up to a megabyte, are to keep.
_WORTH_KEEPING_SECONDS = 1.0


class SweepStopped(ExecutorLost):
    def __init__(self, message: str, records: Sequence[Record]) -> None:
        super().__init__(message)
        #: The sweep's cells. Those that had not finished have no result.
        self.records = records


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
    count, given = read_workers(workers), None if executor is None else Workers(executor)
    study_seed = read_study_seed(seed)
    store = None if out is None else Store(out, study_seed)
    modules = modules_to_send(named for cell in cells for named in cell.objects.items())
    records = records_for(cells) if store is None else store.records_for(cells)
    warn_of_repeats(records)
    with ExitStack() as stack:
        if store is not None:
            study_seed = stack.enter_context(store.writing(records))
        ledger = _Ledger(cells, records, fresh_seed() if study_seed is None else study_seed, store, progress)
        try:
            if ledger.to_run:
                pool = given or Workers(stack.enter_context(WorkerPool(count, ready=len(ledger.to_run))))
                compile_for(() if given else ledger.to_run.values())
                ledger.scheduler = Scheduler(pool, modules, ledger.enter, ledger.tick)
                ledger.scheduler.run(ledger.jobs(), len(ledger.to_run))
        except KeyboardInterrupt as interruption:
            message = ledger.interrupted()
            print(message, file=sys.stderr)
            interruption.add_note(message)
            raise
        except ExecutorLost as problem:
            raise ledger.stopped_by(problem) from None
        finally:
            with suppress(OSError) if sys.exception() else ExitStack():  # the first error is the one to report
                ledger.save_all()
    return ledger.records()


class _Ledger:
    """The cells that are over and those under way. It tells the store and the progress display of each change."""

    def __init__(
        self,
        cells: Sequence[Cell],
        records: list[Record],
        seed: int,
        store: Store | None,
        progress: SweepProgress | None,
    ) -> None:
        self._asked, self._seed, self._store, self._progress = records, seed, store, progress
        self._by_name = {record.name: record for record in records}
        self._checkpoints = None if store is None else Checkpoints(store, self._by_name)
        self._over = {} if store is None else finished_records(store, records)
        self.to_run = cells_to_run(cells, records, self._over)
        self.scheduler: Scheduler | None = None
        self._begun: dict[Job, str] = {}
        self._reused, self._failed = len(self._over), 0
        #: In the seconds of the cost model: of all cells to run, of those finished since, and of what was restored.
        self._work = sum(map(_work_of, self.to_run.values()))
        self._work_done = self._work_restored = 0.0
        self._started = time.monotonic()
        self._save_table()  # so that results.csv is never an earlier study's
        self._report()

    def records(self) -> list[Record]:
        """Return a record for each cell of the study. Cells that share one run keep their own values."""
        return [record.with_result_of(self._over.get(record.name, record)) for record in self._asked]

    def jobs(self) -> Iterator[Job]:
        self._started = time.monotonic()
        for name, cell in self.to_run.items():
            work = CellWork(cell, cell_seed(self._seed, cell))
            is_long = cell.question.model is not None or cell.likely_seconds > _BRIEF_SECONDS
            job = Job(
                work, is_long and cell.length is not None, _WORTH_KEEPING_SECONDS * (cell.question.horizon is None)
            )
            self._begun[job] = name
            if self._checkpoints is not None:
                self._checkpoints.restore(self._by_name[name], job)
            if job.strands:
                job.plan()
                self._work_restored += self._work_done_in(job)
            yield job

    def enter(self, job: Job) -> None:
        if job not in self._begun:  # Ctrl-C came just after it was entered
            return
        record = self._by_name[self._begun[job]]
        if job.is_over:
            result = CellResult(job.error) if job.error else replace(job.result, seconds=job.seconds)
            self._finish(job, replace(record, result=result))
        elif self._checkpoints is not None:
            self._checkpoints.note_change(record, job)

    def tick(self) -> None:
        if self._checkpoints is not None:
            self._checkpoints.save_changes()
        self._report()

    def save_all(self) -> None:
        if self._checkpoints is not None:
            self._checkpoints.save_changes(at_once=True)
        self._save_table()

    def interrupted(self) -> str:
        """Return what to say after Ctrl-C. A sweep that has no folder keeps its work in a new one."""
        running = self._under_way()
        message = f"Interrupted after {len(self._over):,} of {len(self._by_name):,} cells."
        message += f" Under way: {some_of(running, 10)}." * bool(running)
        if self._store is not None:
            return f"{message}\nThe work so far is stored in {self._store.folder}. The same sweep goes on from there."
        if not self._over and not any(job.strands for job in self._begun):
            return message
        store = Store(tempfile.mkdtemp(prefix="reciprocity-sweep-"), self._seed)
        with store.writing(self._asked):
            for record in self._over.values():
                store.save(record)
            store.save_table(self.records())
            for job, name in self._begun.items():
                Checkpoints(store, ()).save(self._by_name[name], job)
        return f"{message}\nThe work so far is kept in {store.folder}\nRead it with load, or give it as out to go on."

    def stopped_by(self, problem: ExecutorLost) -> SweepStopped:
        total = len(self._by_name)
        message = f"{problem} {total - len(self._over):,} of {total:,} cells have not finished."
        if self._store is not None:
            message += " All work up to then is stored, and the same sweep goes on from there."
        return SweepStopped(message, self.records())

    def _finish(self, job: Job, record: Record) -> None:
        if self._store is not None and self._checkpoints is not None:
            self._store.save(record)
            self._checkpoints.finish(record, job)
        self._over[record.name] = record
        del self._begun[job]
        self._failed += not record.is_finished
        self._work_done += _work_of(self.to_run[record.name])
        if time.monotonic() > self._table_due:
            self._save_table()

    def _save_table(self) -> None:
        start = time.monotonic()
        if self._store is not None:
            self._store.save_table(self.records())
        # A huge table is written less often, so that it never takes more than a small share of the time.
        self._table_due = start + max(_SECONDS_BETWEEN_TABLES, 50 * (time.monotonic() - start))

    def _report(self) -> None:
        if self._progress is None:
            return
        long_jobs = [job for job in self._begun if job.progress[1]]
        done = self._work_done + sum(map(self._work_done_in, long_jobs))
        spent, done_now = time.monotonic() - self._started, done - self._work_restored
        # Nothing tells how long the last cells will take to reach their precision.
        can_judge = len(self._over) + sum(map(self._is_open_ended, long_jobs)) < len(self._by_name) or not long_jobs
        left = spent * max(self._work - done, 0) / done_now if can_judge and done_now > 1e-9 * self._work else None
        self._progress(
            SweepStatus(len(self._over), len(self._by_name), self._reused, self._failed, left, self._under_way())
        )

    def _under_way(self) -> list[str]:
        jobs = [job for job in (self.scheduler.under_way() if self.scheduler else ()) if job in self._begun]
        return [self._descriptions[self._begun[job]] + self._how_far(job) for job in jobs]

    @cached_property
    def _descriptions(self) -> dict[str, str]:
        return {record.name: text for record, text in zip(self._asked, describe_cells(self._asked), strict=True)}

    def _is_open_ended(self, job: Job) -> bool:
        length = self.to_run[self._begun[job]].length
        return length is None or (length.generations is None and length.precision is not None)

    def _work_done_in(self, job: Job) -> float:
        """Only a cell of fixed length knows how much of it is done."""
        done, planned = job.progress
        if not planned or self._is_open_ended(job):
            return 0
        return self.to_run[self._begun[job]].likely_seconds * done / planned

    def _how_far(self, job: Job) -> str:
        done, planned = job.progress
        if not done:
            return ""
        return f" (at {done:.2g} generations)" if self._is_open_ended(job) else f" ({done / planned:.0%})"


def _work_of(cell: Cell) -> float:
    """A cell that chooses its method seldom nears its limit, so that would say little of the time that is left."""
    return cell.seconds[0] if cell.is_automatic else cell.likely_seconds


def finished_records(store: Store, records: Sequence[Record]) -> dict[str, Record]:
    """Return the cells that are stored, by name. Failures are left out, so that they are tried again."""
    return {record.name: record for record in store.with_results(records) if record.is_finished}


def cells_to_run(cells: Sequence[Cell], records: Sequence[Record], finished: Mapping[str, Record]) -> dict[str, Cell]:
    """Return the other cells by name, longest first, so that no worker is left with a long one at the end."""
    # Among equals the order of names is as good as random, so the first cells say how long the rest will take.
    left = {record.name: cell for cell, record in zip(cells, records, strict=True) if record.name not in finished}
    return dict(sorted(left.items(), key=lambda item: (-item[1].likely_seconds, item[0])))
