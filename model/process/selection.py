"""How payoffs turn into chances: to imitate, to be chosen by fitness, and to take over."""

from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.fixation import advantage, log_fixation


class Selection(NamedTuple):
    #: β, from 0 to infinity.
    strength: float
    #: A gap in payoffs up to this is mere rounding. It counts as a tie, which matters when β is infinite.
    tie: float

    def advantage(self, gap: Floats) -> Floats:
        """Return β times a payoff gap."""
        return advantage(gap, self.strength, self.tie)

    def fermi(self, gap: Floats) -> Floats:
        """Return the chance to copy a role model who earns `gap` more."""
        from scipy.special import expit  # `reciprocity --help` reads the parameters, and must not wait for SciPy

        return expit(self.advantage(gap))

    def fitness(self, payoffs: Floats) -> Floats:
        """Return exp(β·payoff), in units of the highest, so that nothing overflows."""
        return np.exp(self.advantage(payoffs - payoffs.max()))

    def draw(
        self, payoffs: Floats, rng: np.random.Generator, count: int = 1, weights: Floats | float = 1.0
    ) -> Integers:
        """Return `count` places in `payoffs`, each drawn in proportion to its weight times its fitness."""
        sums = np.cumsum(weights * self.fitness(payoffs))
        return sums.searchsorted(rng.random(count) * sums[-1], side="right")

    def draw_from_each(self, payoffs: Floats, weights: Floats, firsts: Integers, rng: np.random.Generator) -> Integers:
        """Return one place from each stretch of `payoffs`, by weight times fitness. Stretches begin at `firsts`."""
        lengths = np.diff(firsts, append=len(payoffs))

        def highest(values: Floats) -> Floats:
            return np.repeat(np.maximum.reduceat(values, firsts), lengths)

        # With Gumbel noise added to the logarithm of that product, each is the highest with just that chance.
        scores = self.advantage(payoffs - highest(payoffs)) + np.log(weights) + rng.gumbel(size=len(payoffs))
        winners = np.flatnonzero(scores == highest(scores))
        return winners[winners.searchsorted(firsts)]

    def log_fixation(self, mm: Floats, mr: Floats, rm: Floats, rr: Floats, size: int) -> Floats:
        """Return ln ρ for one mutant among `size` players. `mr` is its payoff against a resident, and so on."""
        return log_fixation(mm, mr, rm, rr, size, self.strength, self.tie)


def fixation_barrier(when_rare: Floats, when_common: Floats) -> Floats:
    """Return the limit of −ln ρ / (βN), from the residents' lead in payoff when mutants are rare and when common."""
    # The largest term of 1/ρ decides. Its exponent is that lead, integrated over the mutants' share.
    turns = (when_rare > 0) & (when_common <= 0)
    halfway = when_rare**2 / (2 * np.where(turns, when_rare - when_common, 1))
    return np.where(turns, halfway, np.maximum((when_rare + when_common) / 2, 0))
