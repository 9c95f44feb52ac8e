"""How fine the figures' grids are, and how much a point may cost."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple, TypeVar

T = TypeVar("T")


class Budget(NamedTuple):
    """What a figure spends on one point at `standard`. It counts work and not time, so all machines agree."""

    #: The widest half-width that settles the point. Takeovers and replicates stop there.
    widest: float
    #: The long run is cheap to narrow, so it goes on to this half-width, or until it has met so many mutants.
    aim: float
    mutants: float
    #: The takeover method's least number of panels, and the most generations that all their trials may take.
    panels: int = 4
    trials: float = 1.5e8
    #: Above 0, the long run is the only method. It ends at `widest`, or when its chains add up to so many horizons.
    horizons: int = 0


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
            widest, aim, mutants, panels, trials, horizons = budget
            return Budget(widest / 2, aim / 2, 10 * mutants, 2 * panels, 20 * trials, 10 * horizons)
        return budget
