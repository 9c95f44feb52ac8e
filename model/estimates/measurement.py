"""What every method is: independent chains, replicates or panels, here called strands.

A strand runs in segments whose lengths don't depend on time, and each segment draws its randomness from the seed and
its own place. Between segments a strand is plain data. So a result is the same however the work is spread over
processes, and however often it is stopped and taken up again.
"""

import copy
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ..engines.choice import choose_engine
from ..engines.engine import Engine, Roster
from ..initial import read_initial
from ..parameters import Parameters
from .cost import Cost
from .estimate import Estimate
from .question import Question
from .run_length import RunLength

#: Raise it whenever a method's data, its schedule or its use of the seed changes.
STRAND_VERSION = 3

#: Called with the generations done and those planned so far.
ProgressCallback = Callable[[int, int], None]


class Strand(NamedTuple):
    """How far one strand has come."""

    #: In the unit of its tasks' goals.
    reached: int
    #: How many were simulated for it.
    generations: int
    #: All that its method needs to go on, of the kinds that a sweep can store. It is never changed in place.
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

    #: Requests that differ only in their `RunLength` can share strands if this is the same.
    family: str

    def __init__(self, question: Question, length: RunLength, seed: int, parameters: Parameters) -> None:
        self.question, self.length, self.seed, self.parameters = question, length, seed, parameters
        self.initial = read_initial(question.initial, parameters)
        #: What runs start from. ALLD must count as the MemoryOne(0, 0, 0, 0) of a set, and not as a stranger to it.
        self.start = self.initial.as_listed(parameters)
        self.pool = self.start.pool(parameters)
        self.limit: float = length.max_generations or math.inf

    @cached_property
    def cost(self) -> Cost:
        return Cost(self.parameters, self.pool)

    def within(self, limit: float) -> Self:
        """Return the same measurement with a lower limit on its generations."""
        limited = copy.copy(self)
        limited.limit = limit
        return limited

    @abstractmethod
    def next_tasks(self, strands: Strands) -> list[Task]:
        """Return the unfinished tasks of the present round, which are independent. With none, the run is over."""

    @abstractmethod
    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        """Return the strand one segment further."""

    @abstractmethod
    def estimate(self, strands: Strands) -> Estimate:
        """Return the result, or while there are still tasks, what is known so far."""

    @abstractmethod
    def has_estimate(self, strands: Strands) -> bool:
        """Return whether enough has been run for any estimate."""

    def fits(self, strands: Strands) -> bool:
        """Return whether going on from these strands of the same family gives the result of a fresh run."""
        return True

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

    def generator(self, *place: int) -> np.random.Generator:
        """Return the random numbers of one place in the measurement, such as a strand and its segment."""
        # NumPy cuts large numbers into 32-bit words, so two places could run together unless each has two words.
        words = [word for number in place for word in divmod(int(number), 2**32)]
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=words))

    def new_engine(self, roster: Roster, rng: np.random.Generator) -> Engine:
        return choose_engine("auto", self.parameters, roster)(self.parameters, self.pool, roster, rng)
