"""Cooperation against the mutation rate: the means of the runs played, and estimates of the long run."""

import math
from typing import NamedTuple

from ...model.parameters import Parameters

#: A dot is settled if it lies at most this far outside the long run's interval.
_NEAR = 0.05
#: Between the dots, the long run is estimated at these rates too, or its band could skip a valley.
GRID = (1e-4, 1e-3, 0.005, 0.02, 0.05, 0.15, 0.4)


class Dot(NamedTuple):
    generations: int = 0
    #: The mean over those generations.
    cooperation: float = 0.0


class LongRun(NamedTuple):
    """The default says that nothing is known. `cooperation` is also NaN where only the interval is."""

    cooperation: float = math.nan
    low: float = math.nan
    high: float = math.nan
    converged: bool = False


class Curve:
    """It holds for `parameters`, whatever their mutation rate."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.clear()

    def clear(self) -> None:
        self.dots: dict[float, Dot] = {}
        #: The estimator's thread replaces it whole.
        self.long_runs: dict[float, LongRun] = {}
        self._this_run: dict[float, Dot] = {}

    def add(self, rate: float, generations: int, cooperation: float) -> None:
        old = self._this_run.get(rate, Dot())
        total = old.generations + generations
        dot = self._this_run[rate] = Dot(total, old.cooperation + (cooperation - old.cooperation) * generations / total)
        # Runs are not added up, because one that is reset repeats the same generations.
        if not self.is_settled(rate) or total >= self.dots[rate].generations:
            self.dots[rate] = dot

    def start_run(self) -> None:
        self._this_run = {}

    def forget_unsettled(self, rate: float) -> None:
        if not self.is_settled(rate):
            self.dots.pop(rate, None)

    def next_to_estimate(self) -> float | None:
        """Return the newest dot's rate that lacks an estimate, or else one between the dots, if any was found yet."""
        rates = [*reversed(self.dots)]
        if rates and any(not math.isnan(long_run.low) for long_run in self.long_runs.values()):
            rates += [rate for rate in reversed(GRID) if min(self.dots) < rate < max(self.dots)]
        return next((rate for rate in rates if rate not in self.long_runs), None)

    def is_settled(self, rate: float) -> bool:
        """Whether the dot agrees with the long run. Its length can't tell: a run may remember its start for ages."""
        dot, long_run = self.dots.get(rate), self.long_runs.get(rate, LongRun())
        if dot is None or not long_run.converged:
            return False
        return long_run.low - _NEAR <= dot.cooperation <= long_run.high + _NEAR
