"""How long `simulate` runs."""

from dataclasses import dataclass
from typing import Any

from ..agents.text import read_number, read_whole_number

DEFAULT_PRECISION = 0.01
DEFAULT_MAX_GENERATIONS = 10**9


@dataclass(frozen=True)
class RunLength:
    """Exactly `generations`, or if that is None, until `precision` or `max_generations`. All chains count together."""

    generations: int | None
    precision: float | None
    max_generations: int

    @classmethod
    def read(cls, generations: Any = None, precision: Any = None, max_generations: Any = None) -> "RunLength":
        if precision is not None:
            given, precision = precision, read_number("precision", precision)
            if not 0 < precision <= 1:
                raise ValueError(f"precision must be above 0 and at most 1, not {given}.")
        if max_generations is not None:
            max_generations = read_whole_number("max_generations", max_generations, 1)
        if generations is None:
            return cls(None, precision or DEFAULT_PRECISION, max_generations or DEFAULT_MAX_GENERATIONS)
        generations = read_whole_number("generations", generations, 1)
        if max_generations is not None and generations > max_generations:
            raise ValueError(f"generations = {generations:,} is above max_generations = {max_generations:,}.")
        return cls(generations, precision, generations)
