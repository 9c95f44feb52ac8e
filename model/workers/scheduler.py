"""Hand out turns to workers. A short job is one turn; the strands of a long one are spread over all workers."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any

from ..estimates.measurement import Strand, Task
from .executors import ExecutorLost, Workers
from .turns import Reply, Turn, Work, failure, take_turn
from .user_code import Parcel

#: A kill loses the turns that are running, so they are short. They are long beside the time to send one.
TURN_SECONDS = 10.0
#: Enough that no worker waits, and so few that a job which has begun is soon finished.
_TURNS_PER_WORKER = 3
_WORKERS_IF_UNKNOWN = 128


class Job:
    """Work under way, and its strands. Whoever runs the scheduler holds them, so workers keep nothing.

    A job that `is_divisible` is spread over idle workers from its start. `worth_keeping` is as in a `Turn`.
    """

    def __init__(self, work: Work, is_divisible: bool = True, worth_keeping: float = 0.0) -> None:
        self.work, self.is_divisible, self.worth_keeping = work, is_divisible, worth_keeping
        self.strands: dict[int, Strand] = {}
        self.seconds = 0.0
        #: Generations done and planned so far, once a turn has ended without a result.
        self.progress = 0, 0
        self.result: Any = None
        self.error: str | None = None
        self._unassigned: deque[Task] = deque()
        self._assigned: set[int] = set()

    @property
    def is_over(self) -> bool:
        return self.result is not None or self.error is not None

    def plan(self) -> None:
        """Find the tasks that no worker has, or if the last one is done, the result."""
        if self.is_over:
            return
        try:
            tasks = self.work.next_tasks(self.strands)
            self._unassigned = deque(task for task in tasks if task.strand not in self._assigned)
            self.progress = self.work.progress(self.strands, tasks)
            if not tasks and not self._assigned:
                self.result = self.work.estimate(self.strands)
        except (Exception, SystemExit) as problem:  # a user's code runs here too
            self.error = failure(problem).error

    def next_part(self, parts: int, seconds: float) -> Turn | None:
        """Return a turn at some of the tasks, if any are free. A round is cut into about `parts` turns."""
        if self.is_over or not self._unassigned:
            return None
        count = min(max((len(self._unassigned) + len(self._assigned)) // parts, 1), len(self._unassigned))
        tasks = [self._unassigned.popleft() for _ in range(count)]
        self._assigned.update(task.strand for task in tasks)
        strands = {task.strand: self.strands[task.strand] for task in tasks if task.strand in self.strands}
        return Turn(self.work, seconds, strands, tasks)

    def accept(self, turn: Turn, reply: Reply) -> None:
        self._assigned.difference_update(task.strand for task in turn.tasks or ())
        self.strands |= reply.strands
        self.seconds += reply.seconds
        self.result, self.error = reply.result, reply.error
        self.plan()


class Scheduler:
    """`on_change` hears of a job after each of its turns, and `on_tick` is called at least once a second."""

    def __init__(
        self,
        workers: Workers,
        modules: Sequence[ModuleType],
        on_change: Callable[[Job], object],
        on_tick: Callable[[], None] = lambda: None,
    ) -> None:
        self._workers, self._modules, self._on_change, self._on_tick = workers, modules, on_change, on_tick
        self._begun: dict[Job, None] = {}
        self._running: dict[Future[bytes], tuple[Job, Turn, Parcel]] = {}
        self._ended: SimpleQueue[Future[bytes]] = SimpleQueue()

    def run(self, jobs: Iterable[Job], count: int, seconds: float | None = None) -> None:
        """Run `count` jobs. Each is taken from `jobs` only when it is about to begin."""
        self._waiting, self._left, self._seconds = iter(jobs), count, TURN_SECONDS if seconds is None else seconds
        try:
            while self._left:
                self._hand_out()
                if self._running:
                    with suppress(Empty):  # on Windows, a wait without end is deaf to Ctrl-C
                        self._receive(self._ended.get(timeout=1))
                self._on_tick()
        except BaseException:
            for future in self._running:
                future.cancel()
            for future in [future for future in self._running if future.done() and not future.cancelled()]:
                if future.exception() is None:
                    with suppress(OSError):
                        self._receive(future)
            raise
        for future in self._running:  # other turns of a job that has failed
            future.cancel()

    def under_way(self) -> list[Job]:
        """Return the jobs that workers are at, first the one whose turn has lasted longest."""
        turns = [job for future, (job, _, _) in self._running.items() if not future.done() or future.cancelled()]
        return list(dict.fromkeys(turns[: self._workers.known_size]))

    def _hand_out(self) -> None:
        known = self._workers.size()
        workers = known or _WORKERS_IF_UNKNOWN
        turns = self._turns(workers, some_are_idle=self._left < (known or 0))
        # Storing a result comes before handing out more.
        while len(self._running) < _TURNS_PER_WORKER * workers and self._ended.empty():
            job, turn = next(turns, (None, None))
            if job is None or turn is None:
                return
            parcel = Parcel(turn, self._modules)
            future = self._workers.submit(partial(take_turn, parcel))
            self._running[future] = job, turn, parcel
            future.add_done_callback(self._ended.put)

    def _turns(self, workers: int, some_are_idle: bool) -> Iterator[tuple[Job, Turn]]:
        """Yield the turns that can run now, first those of the jobs that have begun."""

        def parts_of(job: Job) -> Iterator[tuple[Job, Turn]]:
            while turn := job.next_part(2 * workers, self._seconds):
                yield job, turn

        for job in list(self._begun):
            yield from parts_of(job)
        for job in self._waiting:
            self._begun[job] = None
            if job.strands or (some_are_idle and job.is_divisible):
                job.plan()
                self._tell(job)
                yield from parts_of(job)
            else:
                yield job, Turn(job.work, self._seconds, worth_keeping=job.worth_keeping)

    def _receive(self, future: Future[bytes]) -> None:
        job, turn, parcel = self._running[future]
        if job in self._begun:
            try:
                reply = parcel.open_reply(self._workers.result(future))
            except ExecutorLost:
                raise
            except Exception as problem:  # the turn has cost the executor one worker after another
                reply = failure(problem)
            if not job.is_over:
                job.accept(turn, reply)
            self._tell(job)
        del self._running[future]

    def _tell(self, job: Job) -> None:
        self._on_change(job)
        if job.is_over:
            del self._begun[job]
            self._left -= 1
