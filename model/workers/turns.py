"""What a worker does: one turn at a job, after which the progress goes back to whoever keeps it."""

import math
import pickle
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from ..estimates.measurement import Strand, Strands, Task
from .user_code import Parcel

_SIDE_BY_SIDE = 16


class Work(Protocol):
    """As much of a `Measurement` as it takes to run one. It travels to workers as a pickle."""

    def next_tasks(self, strands: Strands) -> list[Task]: ...
    def advance(self, task: Task, strand: Strand | None, seconds: float) -> Strand: ...
    def progress(self, strands: Strands, tasks: Sequence[Task]) -> tuple[int, int]: ...
    def estimate(self, strands: Strands) -> Any: ...


class Turn(NamedTuple):
    work: Work
    #: It ends with the first segment that finishes after this time.
    seconds: float
    strands: Strands = {}  # noqa: RUF012
    #: None stands for all that the work needs, its result included.
    tasks: Sequence[Task] | None = None
    #: Work that is over in less time is quicker to do again than its strands are to keep.
    worth_keeping: float = 0.0


class Reply(NamedTuple):
    #: Those that have moved on.
    strands: Strands = {}  # noqa: RUF012
    seconds: float = 0.0
    result: Any = None
    error: str | None = None


def failure(problem: BaseException) -> Reply:
    """As text, because a user's exception may not pickle."""
    return Reply(error=" ".join(f"{type(problem).__name__}: {problem}".split()))


def take_turn(parcel: Parcel) -> bytes:
    try:
        turn = parcel.open()
        reply = work_on(turn)
        try:
            return parcel.pack_reply(reply)
        except (pickle.PicklingError, TypeError):  # a user's mutants can't leave this process, so it does all the work
            whole = reply if reply.result is not None else work_on(Turn(turn.work, math.inf))
            return pickle.dumps(whole._replace(strands={}))
    except (Exception, SystemExit) as problem:
        return pickle.dumps(failure(problem))


def work_on(turn: Turn) -> Reply:
    start, strands, result = time.monotonic(), dict(turn.strands), None
    if turn.tasks is not None:
        _advance(turn.work, turn.tasks, strands, start + turn.seconds)
    elif advance_all(turn.work, strands, start + turn.seconds):
        result = turn.work.estimate(strands)
    moved = {index: strand for index, strand in strands.items() if strand is not turn.strands.get(index)}
    seconds = time.monotonic() - start
    return Reply({} if result is not None and seconds < turn.worth_keeping else moved, seconds, result)


def advance_all(
    work: Work, strands: dict[int, Strand], deadline: float, progress: Callable[[int, int], None] | None = None
) -> bool:
    """Go through round after round, and return whether the last one is over."""
    tasks = work.next_tasks(strands)
    while tasks:
        _advance(work, tasks, strands, deadline, progress)
        tasks = work.next_tasks(strands)
        if time.monotonic() >= deadline:
            break
    return not tasks


def _advance(
    work: Work,
    tasks: Sequence[Task],
    strands: dict[int, Strand],
    deadline: float,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Give some tasks one segment each in turn, so that they have come about as far whenever this is stopped."""
    waiting = deque(tasks)
    done, planned = work.progress(strands, tasks) if progress else (0, 0)
    while waiting:
        task = waiting.popleft()
        before = strands.get(task.strand)
        after = strands[task.strand] = work.advance(task, before, 0)
        if not task.is_done(after):
            waiting.insert(_SIDE_BY_SIDE - 1, task)
        if progress is not None:
            done += after.generations - (before.generations if before else 0)
            progress(done, max(done, planned))
        if time.monotonic() >= deadline:
            return
