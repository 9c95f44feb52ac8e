"""The model's law, written out player by player, for small populations. It shares no code with the engines."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise, product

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


class LawOnGraph:
    """A state is each player's strategy, as its place in that player's list. Rows are the chances after a generation.

    Players play along the edges of `graph`, and look along those of `looks`, which is by default the same.
    `strategies` and `game` are everybody's, or a list with one for each player.
    """

    def __init__(self, graph, strategies, game, selection_strength, mutation_rate, migration=0, looks=None):
        self.size = size = len(graph)
        self.plays, self.looks = (_weighted_circles(each) for each in (graph, looks or graph))
        lists, games = (each if isinstance(each, list) else [each] * size for each in (strategies, game))
        self.pay = {
            (i, j): [[payoffs(a, b, games[i])[0] for b in lists[j]] for a in lists[i]]
            for i in range(size)
            for j in self.plays[i]
        }
        self.beta, self.u, self.migration = selection_strength, mutation_rate, migration
        self.kinds = [len(each) for each in lists]
        self.states = list(product(*map(range, self.kinds)))

    def rows(self, rule):
        """Return the row of every state."""
        if rule in ("synchronous", "wright-fisher"):
            fates = ([self._fate(rule, state, i) for i in range(self.size)] for state in self.states)
            matrix = np.array([reduce(np.kron, each) for each in fates])
        else:
            matrix = np.linalg.matrix_power(self._one_revision(rule), self.size)
        return {state: dict(zip(self.states, row, strict=True)) for state, row in zip(self.states, matrix, strict=True)}

    def _one_revision(self, rule):
        place = {state: number for number, state in enumerate(self.states)}
        matrix = np.zeros((len(place), len(place)))
        for state in self.states:
            if rule == "birth-death":
                parents = self._by_fitness({i: (1, self._earned(state, i)) for i in range(self.size)})
                events = [
                    (chance * likelihood * share, player, self._or_mutant(player, [(state[parent], 1)]))
                    for parent, chance in parents.items()
                    for likelihood, circle in self._circles(parent)
                    for player, share in circle.items()
                ]
            else:
                events = [(1 / self.size, player, self._fate(rule, state, player)) for player in range(self.size)]
            for chance, player, fate in events:
                for new, likelihood in enumerate(fate):
                    matrix[place[state], place[_with(state, player, new)]] += chance * likelihood
        return matrix

    def _fate(self, rule, state, player):
        """Return the chances of what a revising player holds afterwards."""
        own, outcomes = (1, self._earned(state, player)), []
        if rule == "introspection":
            for new in range(self.kinds[player]):
                adopts = self._by_fitness({0: own, 1: (1, self._earned(_with(state, player, new), player))})[1]
                outcomes += [(new, adopts / self.kinds[player]), (state[player], (1 - adopts) / self.kinds[player])]
            return self._or_mutant(player, outcomes)
        for likelihood, circle in self._circles(player):
            others = {other: (share, self._earned(state, other)) for other, share in circle.items()}
            if rule in ("wright-fisher", "death-birth"):
                itself = {player: (1 / len(circle), own[1])} if rule == "wright-fisher" else {}
                outcomes += [(state[i], likelihood * chance) for i, chance in self._by_fitness(others | itself).items()]
                continue
            for other, (share, earned) in others.items():  # the Fermi chance is that of a draw by fitness from two
                pair = self._by_fitness({player: own, other: (1, earned)})
                outcomes += [(state[i], likelihood * share * chance) for i, chance in pair.items()]
        return self._or_mutant(player, outcomes)

    def _or_mutant(self, player, outcomes):
        fate = np.full(self.kinds[player], self.u / self.kinds[player])
        for strategy, chance in outcomes:
            fate[strategy] += (1 - self.u) * chance
        return fate

    def _circles(self, player):
        """Return the sets of neighbours that a player may have in a revision, each with its chance."""
        everybody = {other: 1 / (self.size - 1) for other in range(self.size) if other != player}
        return [(1 - self.migration, self.looks[player])] + [(self.migration, everybody)] * (self.migration > 0)

    def _earned(self, state, i):
        return sum(share * self.pay[i, j][state[i]][state[j]] for j, share in self.plays[i].items())

    def _by_fitness(self, candidates):
        """Return each candidate's chance, given its weight and its payoff."""
        best = max(earned for _, earned in candidates.values())
        gaps = {i: round(earned - best, 10) for i, (_, earned) in candidates.items()}
        fitness = {i: candidates[i][0] * (math.exp(self.beta * gap) if gap else 1.0) for i, gap in gaps.items()}
        return {i: value / sum(fitness.values()) for i, value in fitness.items()}


def _weighted_circles(graph):
    """Return for each player its neighbours' shares of its edges' weight."""
    strengths = graph.degree(weight="weight")
    return [{j: edge.get("weight", 1) / strengths[i] for j, edge in graph[i].items()} for i in range(len(graph))]


def _with(state, player, strategy):
    return (*state[:player], strategy, *state[player + 1 :])
