"""The method "auto": try the ways to measure in turn, the cheapest first, until one has converged.

Every choice rests on counts and on the formula of `cost`, so a seed repeats it. Nothing is run twice: chains that
pause for takeovers go on from where they were.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from ...support.errors import InputValueError
from ..parameters import Parameters
from .cost import replicates_for
from .direct.long_run import LongRun, Standing
from .direct.replicates import EngineReplicates
from .estimate import Estimate
from .measurement import Measurement, Strand, Strands, Task
from .question import Question
from .run_length import DEAR_SECONDS, DEFAULT_MAX_GENERATIONS, RunLength
from .takeovers.method import Takeovers
from .takeovers.scope import refusal

#: Chains get this long to show that they mix, before takeovers are tried.
PILOT_SECONDS = 3.0
#: If the user has set neither a precision nor a limit, chains that would need longer than this to mix are given up.
PATIENCE_SECONDS = 600.0
#: Chains answer for a horizon if they have mixed within this share of it, all together.
_SHARE_OF_A_HORIZON = 1 / 4
#: Only replicates can answer for so few generations.
SHORT_SPAN = 10_000
#: Between replicates, before any has been run.
_USUAL_DEVIATION = 0.3
_STRANDS_PER_METHOD = 10**7


def auto(question: Question, length: RunLength, seed: int, parameters: Parameters) -> Measurement:
    """Return the measurement for a request that only a precision ends."""
    assert length.precision is not None
    widest, replicates, replicate_seconds = length.enough or length.precision, None, math.inf
    if question.horizon is not None:
        unlimited = EngineReplicates(question, replace(length, max_generations=None), seed, parameters)
        replicate_seconds = replicates_for(widest, _USUAL_DEVIATION) * unlimited.cost.replicate(question.horizon)
        if replicate_seconds <= DEAR_SECONDS or question.horizon - question.warm_up <= SHORT_SPAN:
            return EngineReplicates(question, length, seed, parameters)
        replicates = unlimited if question.horizon <= (length.max_generations or math.inf) else None
    takeovers = None
    if refusal(question, parameters) is None:
        with suppress(InputValueError):  # too few generations are allowed
            takeovers = Takeovers(question, length, seed, parameters)
    if takeovers is not None and replicates is not None and takeovers.seconds_for(widest) > replicate_seconds:
        takeovers = None
    return Auto(question, length, seed, parameters, takeovers, replicates)


class Auto(Measurement):
    """Its strands are those of its methods: the chains, then the panels, then the blocks of replicates."""

    def __init__(
        self,
        question: Question,
        length: RunLength,
        seed: int,
        parameters: Parameters,
        takeovers: Takeovers | None,
        replicates: EngineReplicates | None,
    ) -> None:
        super().__init__(question, length, seed, parameters)
        if question.horizon is not None:
            most = min(_SHARE_OF_A_HORIZON * (question.horizon - question.warm_up), self.limit)
            length = replace(length, max_generations=math.ceil(most))
        self._chains, self._takeovers = LongRun(question, length, seed, parameters), takeovers
        self._methods: list[Measurement | None] = [self._chains, takeovers, replicates]

    @property
    def family(self) -> str:  # pyright: ignore[reportIncompatibleVariableOverride]
        return "-".join(["auto", *(method.family for method in self._methods if method is not None)])

    def fits(self, strands: Strands) -> bool:
        return self._chains.fits(_own(0, strands))

    def next_tasks(self, strands: Strands) -> list[Task]:
        for place, method, has_had_its_turn in self._turns(strands):
            own = _own(place, strands)
            tasks = method.next_tasks(own)
            if tasks and not has_had_its_turn(own, tasks):
                return [task._replace(strand=place * _STRANDS_PER_METHOD + task.strand) for task in tasks]
            if not tasks and method.estimate(own).converged:
                break
        return []

    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        place, index = divmod(task.strand, _STRANDS_PER_METHOD)
        method = self._methods[place]
        assert method is not None
        return method.run_segment(task._replace(strand=index), strand)

    def has_estimate(self, strands: Strands) -> bool:
        return self._chains.has_estimate(_own(0, strands))

    def estimate(self, strands: Strands) -> Estimate:
        """Return the one that has converged, or else the narrowest that can be trusted, or else the chains' own."""
        methods = {place: method for place, method, _ in self._turns(strands)}
        owns = {place: _own(place, strands) for place in sorted(methods)}
        found = [methods[place].estimate(own) for place, own in owns.items() if methods[place].has_estimate(own)]
        trusted = [estimate for estimate in found if not math.isnan(estimate.cooperation)]
        best = min(trusted, key=lambda estimate: (not estimate.converged, estimate.half_width), default=found[0])
        return replace(best, generations=sum(estimate.generations for estimate in found))

    def _turns(self, strands: Strands) -> Iterator[tuple[int, Measurement, Callable[[Strands, list[Task]], bool]]]:
        """Yield each method in its turn: its place, itself with the generations that are left, and when to leave it."""
        chains, panels = (self.progress(_own(place, strands), ())[0] for place in (0, 1))

        def pilot_is_over(own: Strands, tasks: list[Task]) -> bool:
            standing = self._chains.standing(own)
            return standing is not None and self._are_takeovers_better(standing)

        def are_hopeless(own: Strands, tasks: list[Task]) -> bool:
            standing = self._chains.standing(own)
            planned = self._chains.progress(own, tasks)[1] + panels
            return standing is not None and (planned > self.limit or standing.needed > self._most_to_mix)

        if (self._takeovers is not None and chains + self._takeovers.least_generations <= self.limit) or panels:
            assert self._takeovers is not None
            yield 0, self._chains, pilot_is_over
            yield 1, self._takeovers.within(self.limit - chains), lambda own, tasks: False
        yield 0, self._chains, are_hopeless
        replicates = self._methods[2]
        if replicates is not None and self.limit - chains - panels >= (self.question.horizon or 0):
            yield 2, replicates.within(self.limit - chains - panels), lambda own, tasks: False

    def _are_takeovers_better(self, standing: Standing) -> bool:
        assert self._takeovers is not None
        seconds = standing.generations * self.cost.generation()
        if not standing.mixed:
            return seconds >= PILOT_SECONDS
        # Both intervals narrow with the root of the time, so the method that is ahead now stays ahead.
        return seconds >= max(PILOT_SECONDS, 2 * self._takeovers.seconds_for(standing.half_width))

    @property
    def _most_to_mix(self) -> float:
        """The most generations that are worth spending on chains that have not yet mixed."""
        most = self._chains.length.max_generations or DEFAULT_MAX_GENERATIONS
        if self.length.enough is not None and self.length.max_generations is None:
            return min(most, PATIENCE_SECONDS / self.cost.generation())
        return most


def _own(place: int, strands: Strands) -> Strands:
    first = place * _STRANDS_PER_METHOD
    return {index - first: strand for index, strand in strands.items() if index // _STRANDS_PER_METHOD == place}
