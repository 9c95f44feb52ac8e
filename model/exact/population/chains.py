"""The three shapes that the Markov chain of a population in a finite set can have."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from ....support.arrays import Floats, Integers, aligned
from ....support.compiled.lanes import LANES
from ....support.compiled.wide import from_logarithms
from ....support.errors import InputValueError
from ...parameters import Parameters
from ..banded import empty_band, log_stationary, row_lengths, set_log_chances
from .compositions import Compositions, count_compositions
from .convolution import convolve
from .revisions import Reviser, Revision

#: Cells of 16 bytes in the chain's matrix: 4 GB.
MAX_CELLS = 250_000_000
#: Multiplications, or their worth in other work: some minutes.
MAX_WORK = 6 * 10**11
_WORK_PER_FIXATION_TERM = 60


class PopulationChain(ABC):
    @abstractmethod
    def count_states(self, population: Compositions) -> int: ...

    @abstractmethod
    def fits(self, population: Compositions) -> bool:
        """Return whether a laptop can solve it."""

    @abstractmethod
    def solve(
        self, population: Compositions, payoffs: Floats, log_mutants: Floats, parameters: Parameters
    ) -> tuple[Integers, Floats]:
        """Return the states, as rows of counts, and the logarithms of their long-run shares."""


@dataclass(frozen=True)
class _OverCompositions(PopulationChain):
    revision: Revision

    def count_states(self, population: Compositions) -> int:
        return population.count

    def _log_fates(
        self,
        own: int,
        states: Integers,
        population: Compositions,
        payoffs: Floats,
        log_mutants: Floats,
        setting: Parameters,
    ) -> Floats:
        """Return, by state, the log chance that a holder of `own` holds each strategy of its role after a turn."""
        is_open = population.roles == population.roles[own]
        log_draws = np.where(is_open, log_mutants, -np.inf)
        takes = self.revision(Reviser(own, states, population, payoffs, log_draws, setting.selection))
        revises = np.logaddexp.reduce(takes, axis=1, keepdims=True)
        with np.errstate(divide="ignore"):
            learns, mutates = np.log1p(-setting.mutation_rate), np.log(setting.mutation_rate)
        return np.logaddexp(learns + takes, mutates + revises + log_draws)[:, is_open]


class OneAtATime(_OverCompositions):
    """A step changes one player, so the chain is banded."""

    def fits(self, population: Compositions) -> bool:
        # The band is at least half as wide as one layer of states, which rules out the hopeless cases for free.
        size, strategies = population.role_size, max(population.strategies)
        layer = (
            population.count * count_compositions(size, max(strategies - 1, 1)) // count_compositions(size, strategies)
        )
        if population.count * layer > 2 * MAX_CELLS:
            return False
        lengths = row_lengths(population.earliest_neighbours).astype(float)
        return lengths.sum() <= MAX_CELLS and (lengths**2).sum() / 4 <= MAX_WORK

    def solve(
        self, population: Compositions, payoffs: Floats, log_mutants: Floats, parameters: Parameters
    ) -> tuple[Integers, Floats]:
        states, band = population.states, empty_band(population.earliest_neighbours)
        for own, role in enumerate(population.roles):
            sources, targets = population.switches(own, population.columns_of(role))
            fates = self._log_fates(own, states[sources], population, payoffs, log_mutants, parameters)
            chosen = np.log(states[sources, own, None] / population.population_size)
            set_log_chances(band, sources[:, None], targets, chosen + fates)  # nothing reads the diagonal
        return states, log_stationary(band)


class AllAtOnce(_OverCompositions):
    """All players revise independently, so a row of the chain is the convolution of their fates."""

    def fits(self, population: Compositions) -> bool:
        states = population.count
        return states**2 <= MAX_CELLS and states**3 / 3 + 2 * states**2 * population.role_size <= MAX_WORK

    def solve(
        self, population: Compositions, payoffs: Floats, log_mutants: Floats, parameters: Parameters
    ) -> tuple[Integers, Floats]:
        states, count = population.states, population.count
        roles = [Compositions(population.role_size, (strategies,)) for strategies in population.strategies]
        fates = [
            self._log_fates(own, states, population, payoffs, log_mutants, parameters) for own in range(len(payoffs))
        ]
        by_role = [np.stack([fates[own] for own in population.columns_of(role)], axis=1) for role in range(len(roles))]
        convolutions, band = list(map(_convolution, roles)), empty_band(np.zeros(count, np.int64))
        for start in range(0, count, LANES):
            eight = np.minimum(np.arange(start, start + LANES), count - 1)
            mantissas, exponents = np.ones((1, LANES)), np.zeros((1, LANES))
            for role, next_counts in enumerate(convolutions):  # the two roles' next counts are independent
                row = next_counts(by_role[role][eight], states[eight][:, population.roles == role])
                mantissas = (mantissas[:, None] * row[:, 0]).reshape(-1, LANES)
                exponents = (exponents[:, None] + row[:, 1]).reshape(-1, LANES)
            for place, state in enumerate(eight):
                band.cells[:, band.offsets[state] : band.offsets[state] + count] = (
                    mantissas[:, place],
                    exponents[:, place],
                )
        return states, log_stationary(band)


def _convolution(role: Compositions) -> Callable[[Floats, Integers], Floats]:
    """Return a function from eight states' fates and counts to the wide chance of each of this role's compositions."""
    [strategies], fewer = role.strategies, np.full(role.states.shape, -1)
    for strategy in range(1, strategies):
        sources, targets = role.switches(strategy, np.array([0]))
        fewer[sources, strategy] = targets[:, 0]
    reached = np.array([count_compositions(players, strategies) for players in range(1, role.role_size + 1)])
    row = aligned(1, role.count, 2, LANES)

    def next_counts(fates: Floats, counts: Integers) -> Floats:
        by_player = np.stack([np.repeat(*state, axis=0) for state in zip(fates, counts, strict=True)], axis=-1)
        convolve(np.stack(from_logarithms(by_player), axis=2), fewer, reached, row)
        return row[0]

    return next_counts


class BetweenResidents(PopulationChain):
    """Mutants are rare, so the chain moves from one uniform population to another."""

    def count_states(self, population: Compositions) -> int:
        return population.strategies[0]

    def fits(self, population: Compositions) -> bool:
        [strategies], size = population.strategies, population.population_size
        return strategies**3 / 3 + strategies**2 * size * _WORK_PER_FIXATION_TERM <= MAX_WORK

    def solve(
        self, population: Compositions, payoffs: Floats, log_mutants: Floats, parameters: Parameters
    ) -> tuple[Integers, Floats]:
        log_rates = log_mutants + log_invasions(payoffs, parameters)
        lasting = _only_closed_class(log_rates > -np.inf)
        band, inner = empty_band(np.zeros(len(lasting), np.int64)), np.arange(len(lasting))
        set_log_chances(band, inner[:, None], inner, log_rates[np.ix_(lasting, lasting)])
        log_shares = np.full(len(payoffs), -np.inf)
        log_shares[lasting] = log_stationary(band)
        return parameters.population_size * np.eye(len(payoffs), dtype=np.int64), log_shares


def log_invasions(payoffs: Floats, parameters: Parameters) -> Floats:
    """Return ln ρ for a mutant of each column's strategy among residents of each row's."""
    own = payoffs.diagonal()
    return parameters.selection.log_fixation(own, payoffs.T, payoffs, own[:, None], parameters.population_size)


def _only_closed_class(can_reach: np.ndarray) -> Integers:
    """Return the residents that recur. Under infinite selection, some takeovers are impossible."""
    count, labels = connected_components(can_reach, connection="strong")
    closed = [label for label in range(count) if not can_reach[labels == label][:, labels != label].any()]
    if len(closed) > 1:
        raise InputValueError(
            f"With selection_strength = inf, {len(closed)} groups of strategies can never be invaded, so there is no "
            "single answer: it depends on the start. Use a large finite selection_strength."
        )
    return np.flatnonzero(labels == closed[0])
