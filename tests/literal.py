"""The model's law, written out player by player, for small populations. It shares no code with the engines."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import stats

from reciprocity.agents import StrategySpace, payoffs


@dataclass(frozen=True)
class Few(StrategySpace):
    """A few strategies of one kind that the engine takes for a continuous space, so that exact values apply to it."""

    strategies: tuple

    @property
    def kind(self):
        return type(self.strategies[0])

    def sample(self, rng, count):
        rows = np.array([strategy.probabilities for strategy in self.strategies])
        return rows[rng.integers(len(rows), size=count)]


class Law:
    def __init__(self, strategies, game, selection_strength, mutation_rate):
        self.pay = np.array([[payoffs(a, b, game)[0] for b in strategies] for a in strategies])
        self.beta, self.u, self.kinds = selection_strength, mutation_rate, len(strategies)

    def fates(self, counts, own):
        """Return the chances of what a revising player of strategy `own` holds afterwards."""
        size = sum(counts)
        others = [[count - (j == i) for j, count in enumerate(counts)] for i in range(self.kinds)]
        earned = [self.pay[i] @ others[i] / (size - 1) for i in range(self.kinds)]
        fates = np.full(self.kinds, self.u / self.kinds)
        for role_model, count in enumerate(others[own]):
            gap = round(earned[role_model] - earned[own], 10)
            copies = 0.5 if gap == 0 else (1 + math.tanh(self.beta * gap / 2)) / 2
            fates[role_model] += (1 - self.u) * count / (size - 1) * copies
            fates[own] += (1 - self.u) * count / (size - 1) * (1 - copies)
        return fates

    def synchronous(self, counts):
        row = {(0,) * self.kinds: 1.0}
        for own in np.repeat(range(self.kinds), counts):
            after = defaultdict(float)
            for new, chance in enumerate(self.fates(counts, own)):
                for so_far, weight in row.items():
                    after[_moved(so_far, None, new)] += weight * chance
            row = after
        return row

    def moran(self, counts):
        row = {tuple(counts): 1.0}
        for _ in range(sum(counts)):
            after = defaultdict(float)
            for state, weight in row.items():
                for own in np.flatnonzero(state):
                    for new, chance in enumerate(self.fates(state, own)):
                        after[_moved(state, own, new)] += weight * state[own] / sum(state) * chance
            row = after
        return row


def _moved(counts, losing, gaining):
    return tuple(count - (i == losing) + (i == gaining) for i, count in enumerate(counts))


def fit_of_transitions(path, row_of):
    """Return the p-value of a chi-square test of every step in `path` against its exact row."""
    seen = defaultdict(lambda: defaultdict(int))
    for before, after in pairwise(path):
        seen[before][after] += 1
    statistic = freedom = 0
    for before, afters in seen.items():
        row, steps = row_of(before), sum(afters.values())
        assert all(row.get(after, 0) > 0 for after in afters), f"an impossible step from {before}"
        cells = sorted((steps * chance, afters.get(after, 0)) for after, chance in row.items())
        while len(cells) > 1 and cells[0][0] < 10:  # pool rare outcomes, for which the test is not valid
            cells = sorted([(cells[0][0] + cells[1][0], cells[0][1] + cells[1][1]), *cells[2:]])
        statistic += sum((found - expected) ** 2 / expected for expected, found in cells)
        freedom += len(cells) - 1
    assert freedom > 0, "the path is too short to test anything"
    return stats.chi2.sf(statistic, freedom)
