"""How long `simulate` runs."""

from dataclasses import dataclass
from typing import Any

from ...support.errors import InputValueError
from ...support.text import read_number, read_whole_number
from .question import TAKEOVERS, Question

#: With no precision given, a run aims for the first, and stops at the second if the first would take this long.
DEFAULT_PRECISION, DEFAULT_ENOUGH = 0.01, 0.05
DEAR_SECONDS = 30.0
#: For long-run chains. Nothing but the precision ends replicates and takeovers.
DEFAULT_MAX_GENERATIONS = 10**9
MAX_REPLICATES = 10**6


@dataclass(frozen=True)
class RunLength:
    """Exactly `generations` or `replicates`, or else until `precision` or `max_generations`.

    Generations count over all chains or replicates together. With a precision, `replicates` is the least number.
    """

    generations: int | None
    precision: float | None
    max_generations: int | None
    replicates: int | None = None
    #: The half-width that will do where `precision` is dear.
    enough: float | None = None

    def target(self, half_width: float, seconds: float) -> float | None:
        """Return the half-width at which to stop, for a run that has reached `half_width` in so many seconds."""
        if self.precision is None or self.enough is None or half_width <= self.precision:
            return self.precision
        return self.precision if seconds * (half_width / self.precision) ** 2 <= DEAR_SECONDS else self.enough

    @classmethod
    def read(
        cls,
        generations: Any = None,
        precision: Any = None,
        max_generations: Any = None,
        replicates: Any = None,
        question: Question | None = None,
    ) -> "RunLength":
        if precision is not None:
            given, precision = precision, read_number("precision", precision)
            if not 0 < precision <= 1:
                raise InputValueError(f"precision must be above 0 and at most 1, not {given}.")
        if max_generations is not None:
            max_generations = read_whole_number("max_generations", max_generations, 1)
        until_precise = cls(None, precision, max_generations)
        if precision is None:
            until_precise = cls(None, DEFAULT_PRECISION, max_generations, enough=DEFAULT_ENOUGH)
        if question is not None and (question.horizon is not None or question.method == TAKEOVERS):
            if generations is not None:
                subject = f"method = {TAKEOVERS!r}" if question.method == TAKEOVERS else "a horizon"
                raise InputValueError(f"With {subject}, give replicates or a precision in place of generations.")
            if replicates is None:
                return until_precise
            return cls(None, precision, max_generations, read_whole_number("replicates", replicates, 1, MAX_REPLICATES))
        if replicates is not None:
            raise InputValueError("replicates needs a horizon, which is the length of each.")
        if generations is None:
            return until_precise
        generations = read_whole_number("generations", generations, 1)
        if max_generations is not None and generations > max_generations:
            raise InputValueError(f"generations = {generations:,} is above max_generations = {max_generations:,}.")
        return cls(generations, precision, generations)
