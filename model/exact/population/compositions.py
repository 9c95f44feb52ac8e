"""The ways to share players among strategies, in an order that keeps neighbours close."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....support.arrays import Integers


@dataclass(frozen=True)
class Compositions:
    """The states of a population of one role or two. A state is a row of counts, the first role's first."""

    population_size: int
    #: How many strategies each role has.
    strategies: tuple[int, ...]

    @property
    def role_size(self) -> int:
        return self.population_size // len(self.strategies)

    @property
    def count(self) -> int:
        return math.prod(count_compositions(self.role_size, strategies) for strategies in self.strategies)

    @cached_property
    def roles(self) -> Integers:
        """The role of each column."""
        return np.repeat(np.arange(len(self.strategies)), self.strategies)

    @cached_property
    def states(self) -> Integers:
        each = [compositions(self.role_size, strategies) for strategies in self.strategies]
        chosen = np.indices([len(rows) for rows in each]).reshape(len(each), -1)
        return np.hstack([rows[choice] for rows, choice in zip(each, chosen, strict=True)])

    def columns_of(self, role: int) -> Integers:
        return np.flatnonzero(self.roles == role)

    def co_players(self, states: Integers, own: int) -> Integers:
        """Return how many of each strategy a player who holds `own` plays."""
        return self.peers(states, own) if len(self.strategies) == 1 else states * (self.roles != self.roles[own])

    def peers(self, states: Integers, own: int) -> Integers:
        """Return how many of each strategy such a player can copy: the others of its role."""
        return (states - (np.arange(len(self.roles)) == own)).clip(min=0) * (self.roles == self.roles[own])

    def switches(self, losing: int, gaining: Integers) -> tuple[Integers, Integers]:
        """Return the states in which somebody holds `losing`, and where its switch to each of `gaining` leads."""
        sources = np.flatnonzero(self.states[:, losing])
        changes = np.eye(len(self.roles), dtype=np.int64)
        moved = (self.states[sources, None] + changes[gaining] - changes[losing]).reshape(-1, len(self.roles))
        targets = np.zeros(len(moved), np.int64)
        for role, strategies in enumerate(self.strategies):
            targets = targets * count_compositions(self.role_size, strategies) + _places(moved[:, self.roles == role])
        return sources, targets.reshape(len(sources), -1)

    @cached_property
    def earliest_neighbours(self) -> Integers:
        """For each state, the first that it or any later state leads to when one player switches."""
        first = np.arange(self.count)
        for losing, role in enumerate(self.roles):
            sources, targets = self.switches(losing, self.columns_of(role)[:1])
            first[sources] = np.minimum(first[sources], targets[:, 0])
        return np.minimum.accumulate(first[::-1])[::-1].copy()


def count_compositions(players: int, strategies: int) -> int:
    return math.comb(players + strategies - 1, strategies - 1)


def compositions(players: int, strategies: int) -> Integers:
    """Return every composition as a row of counts, starting with all players on the first strategy."""
    rows = np.array([[players]])
    for _ in range(strategies - 1):
        # Split each last count in every way, passing 0, 1, 2, … players on to a new strategy.
        ways = rows[:, -1] + 1
        passed_on = np.arange(ways.sum()) - np.repeat(np.cumsum(ways) - ways, ways)
        rows = np.column_stack([np.repeat(rows, ways, axis=0), passed_on])
        rows[:, -2] -= passed_on
    return rows


def _places(rows: Integers) -> Integers:
    """Return where each row stands in `compositions`."""
    strategies = rows.shape[1]
    beyond = np.cumsum(rows[:, :0:-1], axis=1)  # players on the last strategy, on the last two, …
    earlier = np.arange(rows.sum(axis=1).max(initial=0) + 1)
    place = np.zeros(len(rows), np.int64)
    for tail in range(strategies - 1):
        place += earlier[beyond[:, tail]]  # the ways to put fewer players than that on those strategies
        earlier = np.cumsum(earlier)
    return place
