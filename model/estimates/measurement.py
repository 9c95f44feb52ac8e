"""The one way to measure: independent strands, each advanced in segments that the clock has no say in.

A strand is a long-run chain, a block of replicates, or a panel of the takeover method. Between segments it is data,
and each segment draws its randomness from the seed and its own place. So a measurement has the same result however
it is spread over processes, and however often it is stopped and taken up again.
"""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..engines.choice import choose_engine
from ..engines.engine import Engine, Roster
from ..initial import read_initial
from ..parameters import Parameters
from .cost import expected_seconds
from .estimate import Estimate
from .question import DIRECT, Question
from .run_length import RunLength

#: Raise it whenever a method's data, its schedule or its use of the seed changes.
STRAND_VERSION = 2

#: Called with the generations done and those planned so far.
ProgressCallback = Callable[[int, int], None]


class Strand(NamedTuple):
    """How far one strand has come."""

    #: In the unit of its tasks' goals.
    reached: int
    #: How many were simulated for it.
    generations: int
    #: All that its method needs to go on, of the kinds that `plain` can store. It is never changed in place.
    data: dict[str, Any]


Strands = Mapping[int, Strand]


class Task(NamedTuple):
    """A strand, and how far to take it."""

    strand: int
    goal: int
    #: About how many the strand will have simulated by then.
    generations: int

    def is_done(self, strand: Strand | None) -> bool:
        return strand is not None and strand.reached >= self.goal


class Measurement(ABC):
    """One method at work on one request. It keeps no progress: that is in the strands, which its caller holds."""

    name: ClassVar[str] = DIRECT
    #: The other methods that can answer the question, for advice.
    alternatives: Sequence[str] = ()

    def __init__(self, question: Question, length: RunLength, seed: int, parameters: Parameters) -> None:
        self.question, self.length, self.seed, self.parameters = question, length, seed, parameters
        self.initial = read_initial(question.initial, parameters)
        #: What runs start from. ALLD must count as the MemoryOne(0, 0, 0, 0) of a set, and not as a stranger to it.
        self.start = self.initial.as_listed(parameters)
        self.pool = self.start.pool(parameters)

    @classmethod
    def refusal(cls, question: Question, parameters: Parameters) -> str | None:
        """Return why this method can't answer the question, or None if it can."""
        return None

    @property
    @abstractmethod
    def family(self) -> str:
        """Requests that differ only in their `RunLength` can share strands if this is the same."""

    @abstractmethod
    def next_tasks(self, strands: Strands) -> list[Task]:
        """Return the unfinished tasks of the present round, which are independent. With none, the run is over."""

    @abstractmethod
    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        """Return the strand one segment further."""

    @abstractmethod
    def estimate(self, strands: Strands) -> Estimate:
        """Return the result, once there are no more tasks."""

    def fits(self, strands: Strands) -> bool:
        """Return whether going on from these strands of the same family gives the result of a fresh run."""
        return True

    def work(self) -> float:
        """Return roughly how many seconds of one core the whole request takes."""
        return math.sqrt(math.prod(expected_seconds(self.parameters, self.question, self.length)))

    def advance(self, task: Task, strand: Strand | None, seconds: float = math.inf) -> Strand:
        """Run whole segments, at least one, until the task is done or the time is over."""
        deadline = time.monotonic() + seconds
        while True:
            strand = self.run_segment(task, strand)
            if task.is_done(strand) or time.monotonic() >= deadline:
                return strand

    def progress(self, strands: Strands, tasks: Sequence[Task]) -> tuple[int, int]:
        """Return the generations done, and those planned up to the end of these tasks."""
        done = {index: strand.generations for index, strand in strands.items()}
        return sum(done.values()), sum(done.values()) + sum(
            max(task.generations - done.get(task.strand, 0), 0) for task in tasks
        )

    def run(self, progress: ProgressCallback | None = None) -> Estimate:
        """Do the whole measurement in this process."""
        strands: dict[int, Strand] = {}
        while tasks := self.next_tasks(strands):
            done, planned = self.progress(strands, tasks)
            for task in tasks:
                while not task.is_done(before := strands.get(task.strand)):
                    strands[task.strand] = self.run_segment(task, before)
                    done += strands[task.strand].generations - (before.generations if before else 0)
                    if progress is not None:
                        progress(done, max(done, planned))
        return self.estimate(strands)

    def generator(self, *place: int) -> np.random.Generator:
        """Return the random numbers of one place in the measurement, such as a strand and its segment."""
        # NumPy cuts large numbers into 32-bit words, so two places could run together unless each has two words.
        words = [word for number in place for word in divmod(int(number), 2**32)]
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=words))

    def new_engine(self, roster: Roster, rng: np.random.Generator) -> Engine:
        return choose_engine("auto", self.parameters, roster)(self.parameters, self.pool, roster, rng)
