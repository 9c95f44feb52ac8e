"""How many mutants a resident resists: 1 / the mean chance that a mutant of a space takes over from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from ...support.arrays import Floats
from ...support.edges import EdgeDensity
from ...support.errors import warn
from ...support.fixation import log_fixation, rough_log_fixation
from ..games.game import Game
from ..play.arena import Arena
from ..spaces.gene_pool import GenePool, Genotypes
from ..spaces.mixed import MixedSpace
from ..spaces.space import AutomatonSpace, Cube, FiniteSpace, Space
from ..strategies.automata import Automaton
from ..strategies.strategy import Strategy

#: The promised accuracy, and the standard error that keeps it.
ACCURACY, _STANDARD_ERROR = 0.01, 0.0015
#: The integral is taken this many times over, independently. Their scatter gives its error.
_REPEATS = 8
_FIRST_DRAWS = 2**11
#: A pure space with no more strategies than this is summed in full.
_MOST_LISTED = 2**17

#: Takes a number of draws; returns ln(weight × ρ) for each.
Draws = Callable[[int], Floats]


@dataclass(frozen=True)
class Siege:
    """A uniform population, and the conditions under which single mutants try to take it over."""

    resident: Strategy
    game: Game
    error_rate: float
    continuation: float
    population_size: int
    selection_strength: float
    phenotypic_noise: float = 0.0
    complexity_cost: float = 0.0

    def mutants_resisted(self, space: Space) -> float:
        """Return the mean number of mutants up to the first that takes over. It is inf if none can."""
        with np.errstate(over="ignore"):
            return float(np.exp(-self._log_mean_fixation(space)))

    def _log_mean_fixation(self, space: Space) -> float:
        if isinstance(space, MixedSpace):
            return _log_sum(np.log(space.chances) + [self._log_mean_fixation(part) for part in space.spaces])
        pool = GenePool(space, self.continuation < 1, [self.resident], charged=self.complexity_cost != 0)
        trials = _Trials(self, pool)
        if isinstance(space, FiniteSpace) and type(space).sample is FiniteSpace.sample:
            return _log_sum(np.log(space.chances) + trials.log_fixation(pool.encode(space.strategies)))
        if (everyone := _listed(pool)) is not None:
            return _log_mean(trials.log_fixation(everyone))
        # These numbers only place the nodes of an integral. A fixed seed makes it the same at every call.
        rng = np.random.default_rng(0)
        if pool.is_continuous:
            return _integrate(self._near_edges(trials, rng), _most_draws(pool))
        plain_draws = [lambda count: trials.log_fixation(pool.draw(rng, count), rough_log_fixation)]
        return _integrate(_REPEATS * plain_draws, _most_draws(pool))

    def _near_edges(self, trials: "_Trials", rng: np.random.Generator) -> list[Draws]:
        """Return Sobol sequences, bent by a few pilot runs towards the mutants that can take over."""
        from scipy.stats.qmc import Sobol

        pool = trials.pool
        # Within 1 / (β·N) of a face, a mutant is nearly neutral to those on it.
        spread = max(self.game.payoffs) - min(self.game.payoffs)
        strength = self.selection_strength * self.population_size * spread if spread else 0
        # Infinite selection would blow up the ties that rounding makes in the last sliver.
        margin = 1e-8 if self.selection_strength == math.inf else 0.0
        density = first = EdgeDensity.crowding(pool.gene_count, max(0.1 / (strength + 100), margin))

        def log_fixation_of(genes: Floats) -> Floats:
            mutants = Genotypes(pool.tables_of(genes.clip(margin, 1 - margin)))
            return trials.log_fixation(mutants, rough_log_fixation)

        for _ in range(4):
            genes, weights = density.place(rng.random((min(4 * _FIRST_DRAWS, _most_draws(pool)), pool.gene_count)))
            log_terms = np.log(weights) + log_fixation_of(genes)
            if log_terms.max() > -np.inf:
                density = first.fitted(genes, _flattened(log_terms), keep=min(0.25, 2 / pool.gene_count))

        def draws_from(sequence: Sobol) -> Draws:
            def draws(count: int) -> Floats:
                genes, weights = density.place(sequence.random(count))
                return np.log(weights) + log_fixation_of(genes)

            return draws

        return [draws_from(Sobol(pool.gene_count, seed=rng)) for _ in range(_REPEATS)]  # pyright: ignore[reportCallIssue]


class _Trials:
    """Plays the mutants of one pool against a siege's resident."""

    def __init__(self, siege: Siege, pool: GenePool) -> None:
        self.pool, self._siege = pool, siege
        conditions = siege.error_rate, siege.continuation, siege.phenotypic_noise, siege.complexity_cost
        self._arena = Arena(pool.format, siege.game, *conditions)
        self._resident = self._arena.profiles(pool.encode([siege.resident]).tables)
        self._among_residents = self._arena.matrices(self._resident, self._resident, 1, 1)[1][0, 0]

    def log_fixation(self, mutants: Genotypes, formula: Callable[..., Floats] = log_fixation) -> Floats:
        arena, siege, parts = self._arena, self._siege, []
        # For a mutant against itself the arena must play all against all, so small groups waste the least.
        group = 64 if _is_quick(self.pool) else 8
        for start in range(0, len(mutants.tables), group):
            tables = mutants.tables[start : start + group]
            profiles, count = arena.profiles(tables), len(tables)
            mm = arena.matrices(profiles, profiles, count, count)[1].diagonal()
            mr = arena.matrices(profiles, self._resident, count, 1)[1][:, 0]
            rm = arena.matrices(self._resident, profiles, 1, count)[1][0]
            parts.append((mm, mr, rm))
        tie = siege.game.resolution + 1e-12 * siege.complexity_cost
        return formula(*np.hstack(parts), self._among_residents, siege.population_size, siege.selection_strength, tie)


def _listed(pool: GenePool) -> Genotypes | None:
    """Return every strategy of a built-in pure space, unless they are too many."""
    space = pool.space
    if not (isinstance(space, Cube | AutomatonSpace) and space.pure):
        return None
    if (count := space.pure_count(pool.game_ends)) > _MOST_LISTED:
        return None
    if isinstance(space, Cube):
        return Genotypes(pool.tables_of((np.arange(count)[:, None] >> np.arange(pool.gene_count) & 1).astype(float)))
    moves, transitions = product((0, 1), repeat=space.states), product(range(space.states), repeat=2)
    return pool.encode([Automaton(*both) for both in product(moves, product(transitions, repeat=space.states))])


def _most_draws(pool: GenePool) -> int:
    """Return how many draws each repeat may take, so that all of them need some seconds."""
    if pool.entries > 16:
        return 2**11
    return 2**17 if pool.draws_in_bulk and _is_quick(pool) else 2**15


def _is_quick(pool: GenePool) -> bool:
    """Return whether a pair is solved in nanoseconds."""
    return pool.holds_tables and pool.entries <= 4


def _integrate(repeats: list[Draws], most: int) -> float:
    """Return the logarithm of the terms' mean, doubling their number until the repeats agree."""
    log_means, count = np.array([_log_mean(draws(_FIRST_DRAWS)) for draws in repeats]), _FIRST_DRAWS
    while _STANDARD_ERROR < (error := _relative_error(log_means)) < math.inf and count < most:
        log_means = np.logaddexp(log_means, [_log_mean(draws(count)) for draws in repeats]) - math.log(2)
        count *= 2
    if error == math.inf:
        warn(f"None of {count * len(repeats):,} mutants could take over, so mutants_resisted is given as inf.")
    elif 2.5 * error > ACCURACY:
        warn(f"mutants_resisted is rough here: its standard error is {error:.1%} or more, as few mutants can invade.")
    return _log_mean(log_means)


def _relative_error(log_means: Floats) -> float:
    if log_means.max() == -np.inf:
        return math.inf
    return float(np.exp(log_means - _log_mean(log_means)).std(ddof=1)) / math.sqrt(len(log_means))


def _flattened(log_terms: Floats) -> Floats:
    """Return the terms, raised to a power below 1 where a handful of them would outweigh all others."""
    terms = np.ones_like(log_terms)
    for power in 0.7 ** np.arange(60):
        terms = np.exp(power * (log_terms - log_terms.max()))
        if terms.sum() ** 2 / (terms**2).sum() >= 100:
            break
    return terms


def _log_sum(logarithms: Floats) -> float:
    return float(np.logaddexp.reduce(logarithms))


def _log_mean(logarithms: Floats) -> float:
    return _log_sum(logarithms) - math.log(len(logarithms))
