"""How many mutants a resident resists: 1 / the mean chance that a mutant of a space takes over from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats
from ...support.edges import EdgeDensity
from ...support.errors import InputValueError, warn
from ...support.fixation import log_fixation, rough_log_fixation
from ..games.interaction import Interaction
from ..play.arena import Arena
from ..spaces.base import Space
from ..spaces.gene_pool import GenePool, Genotypes
from ..spaces.resolve import space_of
from ..strategies.strategy import Strategy

#: The promised accuracy, and the standard error that keeps it.
ACCURACY, _STANDARD_ERROR = 0.01, 0.0015
#: Beyond this error the scatter of the repeats says little, since a few draws carry the whole sum.
_ROUGHEST = 0.25
#: The integral is taken this many times over, independently. Their scatter gives its error.
_REPEATS = 8
_FIRST_DRAWS = 2**11
#: Mutants are played so many at a time, so that Ctrl-C is soon heard.
_GROUP = 1024
#: A pure space with no more strategies than this is summed in full.
_MOST_LISTED = 2**17

#: Takes a number of draws; returns ln(weight × ρ) for each.
Draws = Callable[[int], Floats]


class TooFewInvaders(InputValueError):
    pass


@dataclass(frozen=True)
class Invasion:
    """A uniform population, and the conditions under which single mutants try to take it over."""

    resident: Strategy
    interaction: Interaction
    population_size: int
    selection_strength: float

    def mutants_resisted(self, space: Space) -> float:
        """Return the mean number of mutants up to the first that takes over. It is inf if none can."""
        with np.errstate(over="ignore"):
            return float(np.exp(-self._log_mean_fixation(space)))

    def _log_mean_fixation(self, space: Space) -> float:
        if space.is_mixed:  # each part in rows of its own, which may be far shorter than the mixture's
            parts = [(chance, space_of(part, self.interaction)) for chance, part in space.split()]
            return _log_sum(np.array([math.log(chance) + self._log_mean_fixation(part) for chance, part in parts]))
        pool = GenePool(space, self.interaction, [self.resident])
        trials = _Trials(self, pool)
        if listed := pool.everyone(_MOST_LISTED):
            return _log_sum(np.log(listed[1]) + trials.log_fixation(listed[0]))
        # These numbers only place the nodes of an integral. A fixed seed makes it the same at every call.
        rng = np.random.default_rng(0)
        if pool.is_continuous:
            return _integrate(self._near_edges(trials, rng), _most_draws(pool, self.interaction))
        plain_draws = [lambda count: trials.log_fixation(pool.draw(rng, count), rough_log_fixation)]
        return _integrate(_REPEATS * plain_draws, _most_draws(pool, self.interaction))

    def _near_edges(self, trials: "_Trials", rng: np.random.Generator) -> list[Draws]:
        """Return Sobol sequences, bent by a few pilot runs towards the mutants that can take over."""
        from scipy.stats.qmc import Sobol

        pool = trials.pool
        # Within 1 / (β·N) of a face, a mutant is nearly neutral to those on it.
        spread = self.interaction.spread
        strength = self.selection_strength * self.population_size * spread if spread else 0
        # Infinite selection would blow up the ties that rounding makes in the last sliver.
        margin = 1e-8 if self.selection_strength == math.inf else 0.0
        density = first = EdgeDensity.crowding(pool.gene_count, max(0.1 / (strength + 100), margin))

        def log_fixation_of(genes: Floats) -> Floats:
            mutants = pool.express(genes.clip(margin, 1 - margin))
            return trials.log_fixation(mutants, rough_log_fixation)

        for _ in range(4):
            genes, weights = density.place(
                rng.random((min(4 * _FIRST_DRAWS, _most_draws(pool, self.interaction)), pool.gene_count))
            )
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
    """Plays the mutants of one pool against the resident."""

    def __init__(self, invasion: Invasion, pool: GenePool) -> None:
        self.pool, self._invasion, self._arena = pool, invasion, Arena.of(pool.format, invasion.interaction)
        self._resident = self._profiles(pool.encode([invasion.resident]))
        self._among_residents = self._arena.side_by_side(self._resident, self._resident, 1)[1, 0]

    def log_fixation(self, mutants: Genotypes, formula: Callable[..., Floats] = log_fixation) -> Floats:
        arena, invasion, parts = self._arena, self._invasion, []
        for rows in np.array_split(np.arange(len(mutants.tables)), len(mutants.tables) // _GROUP + 1):
            profiles = self._profiles(mutants.take(rows))
            residents = np.repeat(self._resident[:, :1], profiles.shape[1], axis=1)
            mm = arena.side_by_side(profiles, profiles, len(rows))[1]
            parts.append((mm, *arena.side_by_side(profiles, residents, len(rows))[1::2]))
        setting = invasion.population_size, invasion.selection_strength, invasion.interaction.tie
        return formula(*np.hstack(parts), self._among_residents, *setting)

    def _profiles(self, genotypes: Genotypes) -> Floats:
        strategies = self.pool.decode(genotypes) if self._arena.rules is None else None
        return self._arena.profiles(genotypes.tables, tags=strategies)


def _most_draws(pool: GenePool, interaction: Interaction) -> int:
    """Return how many draws each repeat may take, so that all of them need some seconds."""
    if pool.entries > 16 or interaction.is_users_own:
        return 2**11
    return 2**17 if pool.draws_in_bulk and pool.holds_tables and pool.entries <= 4 else 2**15


def _integrate(repeats: list[Draws], most: int) -> float:
    """Return the logarithm of the terms' mean, doubling their number until the repeats agree."""
    log_means, count = np.array([_log_mean(draws(_FIRST_DRAWS)) for draws in repeats]), _FIRST_DRAWS
    while _STANDARD_ERROR < (error := _relative_error(log_means)) < math.inf and count < most:
        log_means = np.logaddexp(log_means, [_log_mean(draws(count)) for draws in repeats]) - math.log(2)
        count *= 2
    if 2.5 * error > _ROUGHEST:
        invaders = "none" if error == math.inf else "too few"
        raise TooFewInvaders(
            f"Of {count * len(repeats):,} mutants that were tried, {invaders} can take over, so the number that "
            "are resisted is unknown. Use less selection_strength, fewer players, or a finite strategy_space."
        )
    if 2.5 * error > ACCURACY:
        warn(
            f"mutants_resisted is good to {2.5 * error:.0%} here, and not to {ACCURACY:.0%}, as few mutants can invade."
        )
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
