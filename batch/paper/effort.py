"""How fine the figures' grids are, and how much a point may cost."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Budget(NamedTuple):
    """What a figure spends on one point at `standard`. It counts work and not time, so all machines agree."""

    #: The half-width that settles the point, and a smaller one to go on to where that is cheap.
    widest: float
    aim: float
    #: It gives up when it has met so many.
    mutants: float


class Effort(StrEnum):
    QUICK = "quick"
    STANDARD = "standard"
    PAPER = "paper"

    def grid(self, coarse: Sequence[T], fine: Sequence[T]) -> Sequence[T]:
        return coarse if self is Effort.QUICK else fine

    def scaled(self, budget: Budget) -> Budget:
        if self is Effort.QUICK:
            return Budget(widest=max(budget.widest, 0.15), aim=max(budget.aim, 0.05), mutants=budget.mutants / 40)
        if self is Effort.PAPER:
            return Budget(budget.widest / 2, budget.aim / 2, 20 * budget.mutants)
        return budget
