"""The rates within a finite set. Each trial is a natural run from one renewal to the next."""

import numpy as np

from ....support.arrays import Floats, Integers
from ...engines.trial_engine import TrialEngine
from ...parameters import Parameters
from .chain import Outlook, ResidentChain, shares
from .rates import FEW_EXITS, Findings, RateTrials
from .splitting import Branches, Splitting, new_ladder, split
from .tally import Tally

#: The takeovers that decide in a small set lead over a long barrier. So its ladder has more steps, and thins less.
_THINNING = 0.35
_PROBES = 16
_NEGLIGIBLE = 0.02


class SetTrials(RateTrials):
    """A group is a resident, a challenger whose players set the levels, and one of two independent halves.

    Every group of a resident measures all its rates without bias, but only those well whose way leads through its
    challenger: GTFT falls to ALLD in the group of ALLC. So each half picks the group that the other half is to use.
    """

    most_for_a_group = 1.0

    def __init__(self, parameters: Parameters, engine: TrialEngine, start: Floats, rng: np.random.Generator) -> None:
        self._strategies, self._start, count = engine.seated, start, len(start)
        #: Groups are numbered along these axes. A strategy that is no member never comes back, so it can't challenge.
        self._shape = count, len(parameters.space.strategies), 2
        self._residents, challengers, _ = np.indices(self._shape).reshape(3, -1)
        # The resident's own place among the challengers is taken by all the others together.
        self._challengers = np.where(challengers == self._residents, ~challengers, challengers)
        self.groups = len(self._residents)
        size = parameters.population_size
        ladder = new_ladder(size, 1 + size // 150, _THINNING)
        self._splitting = Splitting(engine, engine.uniform(engine.seated.tables), size, 0, ladder, rng)
        self._tally = Tally(self.groups, 3 + count)

    def cycle_length(self, span: float) -> float:
        residents = np.repeat(np.arange(len(self._start)), _PROBES)
        return float(self._splitting.cycle_lengths(residents).reshape(-1, _PROBES).mean(axis=1).min())

    def run_trials(self, efforts: Floats, outlook: Outlook) -> None:
        def appeal(branches: Branches) -> list[Floats]:
            return [branches.weights]

        groups = np.flatnonzero(efforts)
        whole = Branches.first(groups, self._challengers[groups], np.ones(len(groups)), 0)
        whole = whole._replace(origins=self._residents[groups])
        first = split(whole, efforts, appeal, self._splitting.rng)
        for stretch in self._splitting.follow(first, self._splitting.strategies, efforts, appeal):
            self._tally.add(stretch, efforts)
        self._tally.efforts += efforts
        self._tally.keep_endings(lambda endings: endings.entries != self._residents[endings.groups])

    def findings(self) -> Findings:
        tally, time = self._tally, self._cycles()[:, 0]
        by_resident = (self._per_cycle(values) / time for values in (tally.long, tally.cut_off, tally.ages))
        return Findings(self._strategies, self._chain(), self._unseen(), *by_resident)

    def steering_chains(self) -> list[ResidentChain]:
        count = len(self._start)
        if not self._tally.efforts.any():
            return [ResidentChain(1.0 - np.eye(count), np.zeros((count, 1)), np.full(count, 1 / count))]
        chain = self._chain()
        return [chain._replace(rates=chain.rates + self._unseen()), chain]

    def needs(self, chain: ResidentChain, outlook: Outlook) -> Floats:
        stakes = shares(outlook.held[:, None] * chain.rates * np.abs(outlook.worth - outlook.worth[:, None]))
        count, members, _ = self._shape
        needs = stakes[:, :members] / 2 + outlook.held[:, None] / (2 * members)
        if self._tally.efforts.any():
            for picked in self._picks():
                np.add.at(needs, (np.arange(count)[:, None], picked), stakes)
        return np.repeat(needs.ravel(), 2)

    def lacking(self, span: float) -> np.ndarray:
        """Most pairs never replace each other. It is enough to show that they add little to a resident's rate."""
        chain, members = self._chain(), self._shape[1]
        leaving, held = chain.rates.sum(axis=1, keepdims=True), chain.outlook(span).held[:, None]
        open_pairs = (self._unseen() > _NEGLIGIBLE * (leaving + 1 / span)) & (held > _NEGLIGIBLE) & (chain.rates == 0)
        return np.repeat(open_pairs[:, :members].ravel(), 2)

    def _by_winner(self, values: Floats) -> np.ndarray:
        """Return sums over takeovers, by [resident, challenger, half, winner]."""
        exits, count = self._tally.exits, len(self._start)
        return np.bincount(exits.groups * count + exits.entries, values, self.groups * count).reshape(*self._shape, -1)

    def _picks(self) -> Integers:
        """Return, by [half, resident, winner], the challenger whose group in that half is surest of a high chance."""
        weights, (count, members, _) = self._tally.exits.weights, self._shape
        # Two standard errors below its estimate, so that a lucky takeover or two of great weight count for nothing.
        assured = np.maximum(self._by_winner(weights) - 2 * np.sqrt(self._by_winner(weights**2)), 0)
        together, own = np.eye(count, members)[:, :, None, None], np.eye(members, count)[None, :, None, :]
        # A third strategy's group may have copied one lucky takeover many times, so it serves only if these two fail.
        natural = (together + own > 0) * assured
        assured = np.where(natural.any(axis=1, keepdims=True), natural, assured)
        # Every takeover leads through the levels of all others together, so another group must have seen clearly more.
        return (assured * (1 + together) + 1e-300 * own).argmax(axis=1).transpose(1, 0, 2)

    def _picked(self, values: Floats) -> Floats:
        """Return, by [half, resident, winner], the values of the groups that the other half has picked."""
        residents, winners = np.indices((len(self._start),) * 2)
        return np.array([values[residents, picked, 1 - half, winners] for half, picked in enumerate(self._picks())])

    def _per_cycle(self, values: Floats) -> Floats:
        """Return for each resident the mean of `values` over its groups, by their efforts."""
        weights = (self._residents == np.arange(len(self._start))[:, None]) * self._tally.efforts
        return (weights / weights.sum(axis=1, keepdims=True)) @ values

    def _cycles(self) -> Floats:
        """Return each resident's mean time from one renewal to the next, and the sums over it."""
        return self._per_cycle(self._tally.sums)

    def _unseen(self) -> Floats:
        """Return the rates of takeovers that may have been missed, where few were seen."""
        count, members, _ = self._shape
        seen = self._picked(self._by_winner(np.ones_like(self._tally.exits.weights))).min(axis=0)
        grains = np.pad(self._tally.grains.reshape(self._shape).mean(axis=2), ((0, 0), (0, count - members)))
        return grains * (seen < FEW_EXITS) * (1 - np.eye(count)) / self._cycles()[:, :1]

    def _chain(self) -> ResidentChain:
        cycles, chances = self._cycles(), self._picked(self._by_winner(self._tally.exits.weights)).mean(axis=0)
        return ResidentChain(chances / cycles[:, :1], cycles[:, 1:] / cycles[:, :1], self._start)
