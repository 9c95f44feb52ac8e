"""Which strategy a revising player takes under each update rule, when only the counts of the strategies matter.

Each function returns, for every state, the log chance that the player takes each strategy, its own included, in one
of its turns.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import log_expit

from ....support.arrays import Floats, Integers
from ...process.selection import Selection
from .compositions import Compositions


class Reviser(NamedTuple):
    """A player who holds the strategy `own`, in each of some states."""

    own: int
    states: Integers
    population: Compositions
    #: What each strategy earns against each.
    payoffs: Floats
    #: The log chance that it draws each strategy from its space.
    log_draws: Floats
    selection: Selection

    @property
    def peers(self) -> Integers:
        return self.population.peers(self.states, self.own)

    @property
    def earned(self) -> Floats:
        return means_over_co_players(self.population, self.states, self.payoffs)


Revision = Callable[[Reviser], Floats]


def means_over_co_players(population: Compositions, states: Integers, pairs: Floats) -> Floats:
    """Return, by state and strategy, what a holder of that strategy gets on average from its games."""
    if len(population.strategies) == 1:
        return (states @ pairs.T - pairs.diagonal()) / (population.population_size - 1)
    return states @ (pairs * (population.roles[:, None] != population.roles)).T / population.role_size


def by_comparison(player: Reviser) -> Floats:
    """It meets one of its peers, and copies them with the Fermi chance."""
    return _considering(player, _log(player.peers / (player.population.role_size - 1)), player.earned)


def by_introspection(player: Reviser) -> Floats:
    """It draws a strategy, and takes it with the Fermi chance, by what it would earn against the same co-players."""
    co_players = player.population.co_players(player.states, player.own)
    would_earn = co_players @ player.payoffs.T / co_players.sum(axis=1, keepdims=True)
    return _considering(player, player.log_draws, would_earn)


def by_fitness_among_all(player: Reviser) -> Floats:
    roles = player.population.roles
    return _by_fitness(player.states * (roles == roles[player.own]), player)


def by_fitness_among_others(player: Reviser) -> Floats:
    return _by_fitness(player.peers, player)


def as_offspring(player: Reviser) -> Floats:
    """A parent, chosen from all by fitness, picks this player. A fit player is picked less than once a turn."""
    parent_is_a_peer, population = player.peers / player.states.clip(min=1), player.population
    picks = parent_is_a_peer * population.population_size / (population.role_size - 1)
    return _by_fitness(player.states, player) + _log(picks)


def _considering(player: Reviser, log_offers: Floats, earned: Floats) -> Floats:
    lead = player.selection.advantage(earned - earned[:, [player.own]])
    takes, declines = log_offers + log_expit(lead), np.logaddexp.reduce(log_offers + log_expit(-lead), axis=1)
    takes[:, player.own] = np.logaddexp(takes[:, player.own], declines)
    return takes


def _by_fitness(candidates: Integers, player: Reviser) -> Floats:
    earned = player.earned
    best = np.where(candidates > 0, earned, -np.inf).max(axis=1, keepdims=True)
    log_weights = _log(candidates) + player.selection.advantage(np.minimum(earned - best, 0))
    return log_weights - np.logaddexp.reduce(log_weights, axis=1, keepdims=True)


def _log(values: np.ndarray) -> Floats:
    with np.errstate(divide="ignore"):
        return np.log(values)
