"""A Markov chain whose states are residents."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg

from ....support.arrays import Floats, Integers
from ...exact.banded import empty_band, log_stationary, set_log_chances

#: The logarithm of a chance that decides the long run only where the chain would otherwise fall apart.
_RESTART = -1e12


class Outlook(NamedTuple):
    """A rough solution, which only says where effort is worth spending."""

    #: The share of time that each resident holds.
    held: Floats
    #: How much the mean cooperation would gain if the run began with each resident.
    worth: Floats
    mean: float
    #: The time over which the run is averaged.
    span: float


class ResidentChain(NamedTuple):
    #: [x, y]: the chance in a generation that y replaces x.
    rates: Floats
    #: For each resident, the population's means while it holds: cooperation, payoff, and a finite set's shares.
    means: Floats
    #: The chance of each to be the first.
    start: Floats
    #: The logarithms of `rates`, where those may be too small for a float.
    log_rates: Floats | None = None

    @property
    def sides(self) -> tuple[np.ndarray, np.ndarray]:
        """Which residents are the cooperators, and which the defectors."""
        cooperation = self.means[:, 0]
        high = cooperation > (cooperation.max() + cooperation.min()) / 2
        return high, ~high

    def reachable(self) -> tuple["ResidentChain", np.ndarray]:
        """Return the chain without the residents that nothing leads to, and which were kept."""
        kept = (self.start > 0) | (self.rates > 0 if self.log_rates is None else self.log_rates > -np.inf).any(axis=0)
        among = np.ix_(kept, kept)
        log_rates = None if self.log_rates is None else self.log_rates[among]
        return ResidentChain(self.rates[among], self.means[kept], self.start[kept], log_rates), kept

    def time_shares(self, horizons: Sequence[int], warm_up: int) -> Floats:
        """Return each resident's expected share of the generations after `warm_up`, up to each horizon.

        The steps of 1, 2, 4, … generations come from squaring. Nothing is subtracted but the chance to leave from 1,
        so a takeover in 1e15 generations keeps its digits.
        """
        step = _completed(self.rates.copy())
        steps = [step]
        while 2 ** len(steps) <= max(horizons):
            steps.append(step := _completed(step @ step))
        first = self.start
        for power, step in enumerate(steps):
            first = first @ step if warm_up >> power & 1 else first
        # `block` is the time spent in the first 2**power generations. It goes in front of what is summed so far.
        spans = [horizon - warm_up for horizon in horizons]
        block, spent = first @ steps[0], np.zeros((len(spans), len(first)))
        for power, step in enumerate(steps):
            included = [bool(span >> power & 1) for span in spans]
            spent[included] = block + spent[included] @ step
            block = block + block @ step
        return spent / np.array(spans, float)[:, None]

    def long_run_shares(self) -> Floats:
        """Return the stationary distribution, or where there are several, the one that `start` leads to."""
        count = len(self.start)
        chances = np.zeros((count + 1, count + 1))
        chances[0, 1:], chances[1:, 1:] = self.start, self.rates
        with np.errstate(divide="ignore"):
            logarithms = np.log(chances)
        if self.log_rates is not None:
            logarithms[1:, 1:] = self.log_rates
        logarithms[1:, 0] = _RESTART
        band = empty_band(np.zeros(count + 1, np.int64))
        sources, targets = np.nonzero(~np.eye(count + 1, dtype=bool))
        set_log_chances(band, sources, targets, logarithms[sources, targets])
        return np.exp(log_stationary(band)[1:])

    def outlook(self, span: float) -> Outlook:
        """Solve the chain for a run that ends at a random time, of mean `span`. That takes one linear system."""
        leaving = self.rates.sum(axis=1) - self.rates.diagonal()
        system = -span * self.rates
        np.fill_diagonal(system, 1 + span * leaving)
        factors = scipy.linalg.lu_factor(system, check_finite=False)
        held = np.abs(scipy.linalg.lu_solve(factors, self.start, trans=1))
        held /= held.sum()
        mean = float(held @ self.means[:, 0])
        return Outlook(held, scipy.linalg.lu_solve(factors, self.means[:, 0] - mean), mean, span)


def shares(values: np.ndarray) -> Floats:
    return (values + 1e-300) / (values + 1e-300).sum()


def systematic(expected: Floats, rng: np.random.Generator) -> Integers:
    """Return indices in order. Each occurs its `expected` number of times, rounded up or down at random."""
    copies = np.diff(np.floor(np.cumsum(expected) + rng.random()), prepend=0)
    return np.repeat(np.arange(len(expected)), copies.astype(np.int64))


def _completed(step: Floats) -> Floats:
    """Give each resident the chance to stay that its chances to leave imply."""
    step[step < 1e-150] = 0  # their products would be subnormal, and slow
    np.fill_diagonal(step, 0)
    leaving = step.sum(axis=1)
    np.fill_diagonal(step, np.maximum(1 - leaving, 0))
    return step / np.maximum(leaving, 1)[:, None]
