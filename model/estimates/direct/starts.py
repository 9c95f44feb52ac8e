"""Where long-run chains start: far apart, so that a run that is stuck shows it, and only on what the space holds."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import GenePool, Genotypes
from ....support.arrays import Floats
from ...engines.engine import Roster, arena_for
from ...initial import Initial
from ...parameters import Parameters
from ...process.mutation import UShaped
from ..takeovers.guess import Contests, finite_strength

_LEAST_CHAINS = 8
#: How many strategies of a large space play each other: in all, and at least from each part or in a user's game.
_CANDIDATES, _LEAST_CANDIDATES = 256, 32
#: A space without genes is known only by its draws. The nicest of so many times as many stand for its cooperators.
_DRAWS_PER_CONTENDER = 4
#: Among up to this many strategies, any may hold a basin of its own, so each gets a chain.
_FEW = 16

#: About 30 for each pure memory-2 strategy. With under a million, an estimate can be too low by 0.2.
_MUTANTS_TO_EXPLORE = 2_000_000
#: From this mutation rate up, no single strategy holds a population for long.
_RESTLESS = 0.1
#: From this product of N, β and the range of payoffs up, strategies too rare to be among the starts can last long.
_STRONG_SELECTION = 1000


class Start(NamedTuple):
    population: Roster
    #: Whether its strategy was sought out to last, so that evolution may never reach it.
    is_hardest: bool = False


def draw_starts(parameters: Parameters, pool: GenePool, initial: Initial, rng: np.random.Generator) -> list[Start]:
    """Return `initial`, defectors, cooperators, what lasts longest in each part of the space, and others."""
    count = _LEAST_CANDIDATES if parameters.interaction.is_users_own else _CANDIDATES
    # Random draws come first: they need the most memory, so a lack of it shows at once.
    starts = [Start(initial.roster(parameters, pool, rng))]
    starts += (_uniform_starts if parameters.role_count == 1 else _starts_of_roles)(parameters, pool, count, rng)
    randoms = max(_LEAST_CHAINS - len(starts), 1)
    return starts + [Start(Initial().roster(parameters, pool, rng)) for _ in range(randoms)]


def _uniform_starts(parameters: Parameters, pool: GenePool, count: int, rng: np.random.Generator) -> list[Start]:
    parts = [part for _, part in pool.split()]
    each = max(count // max(sum(part.members is None for part in parts), 1), _LEAST_CANDIDATES)
    candidates = Genotypes.join([_candidates(part, each, rng) for part in parts])
    cooperation, _ = _round_robin(parameters, pool, candidates)
    defector = int(np.argmin(cooperation.diagonal() + cooperation.mean(axis=1)))
    # Cooperators last longest if they don't feed defectors.
    cooperator = int(np.argmax(cooperation.diagonal() - cooperation[:, defector] / 2))

    def uniform(genotypes: Genotypes, row: int) -> Roster:
        players = np.array([parameters.population_size])
        return Roster.of(genotypes.take(np.array([row])), players, parameters.phenotypic_noise)

    starts = [Start(uniform(candidates, row)) for row in (defector, cooperator, defector)]
    if len(cooperation) <= _FEW:
        others = [row for row in range(len(cooperation)) if row not in (defector, cooperator)]
        starts += [Start(uniform(candidates, row)) for row in (cooperator, *others)]
    else:
        for part in parts:
            contenders = _contenders(parameters, part, count, rng)
            hardest, hardest_cooperator = _hardest_to_invade(parameters, pool, contenders, candidates)
            starts.append(Start(uniform(contenders, hardest_cooperator), is_hardest=part.members is None))
            starts += [Start(uniform(contenders, hardest))] * (part.members is not None)
        starts += [Start(uniform(candidates, row)) for row in rng.integers(len(cooperation), size=2).tolist()]
    return starts


def _starts_of_roles(parameters: Parameters, pool: GenePool, count: int, rng: np.random.Generator) -> list[Start]:
    """Return populations with one strategy for each role: both defect, both cooperate, or one exploits the other."""
    by_role = [[part for _, part in pool.role(role).split()] for role in (0, 1)]
    groups = [[_candidates(part, count // 2, rng) for part in parts] for parts in by_role]
    for group, parts in zip(groups, by_role, strict=True):
        group += [_contenders(parameters, part, count // 2, rng) for part in parts if part.members is None]
    both, firsts = Genotypes.join([*groups[0], *groups[1]]), sum(len(group.tables) for group in groups[0])
    cooperation = _round_robin(parameters, pool, both)[0]
    given, received = cooperation[:firsts, firsts:], cooperation[firsts:, :firsts].T
    pairs = list(np.ndindex(given.shape)) if given.size <= _FEW else []
    # Each pair should hold against others too, so those that give least in general come first.
    generosity = (given.mean(axis=1)[:, None] + received.mean(axis=0)) / 4
    for first, second in ((-1, -1), (1, 1), (1, -1), (-1, 1)):
        pairs.append(np.unravel_index(np.argmax(first * given + second * received - generosity), given.shape))
    for role, parts in enumerate(by_role):  # and every part of a mixed space, against the most cooperative partner
        offsets = np.cumsum([0, *(len(group.tables) for group in groups[role])])
        mutual = given + received - generosity if role == 0 else (given + received - generosity).T
        for begin, end in pairwise(offsets[: len(parts) + 1] if len(parts) > 1 else ()):
            own, partner = np.unravel_index(mutual[begin:end].argmax(), mutual[begin:end].shape)
            pairs.append((partner, begin + own) if role else (begin + own, partner))
    halves, noise = np.full(2, parameters.population_size // 2), parameters.phenotypic_noise
    return [Start(Roster.of(both.take(np.array([a, firsts + b])), halves, noise).by_player()) for a, b in pairs]


def generations_to_explore(parameters: Parameters, pool: GenePool) -> float:
    """Return how long a run must last before its chains' agreement counts.

    A handful of strategies can hold the population for most of the time. Where no start is likely to be one of them,
    all chains agree on too low a rate until mutation has had time to find them.
    """
    rate = parameters.mutants_per_generation
    has_long_spells = parameters.rule.mutants_are_rare or 0 < parameters.mutation_rate < _RESTLESS
    if not (has_long_spells and parameters.rule.copies):
        return 0
    parts = [found for role in range(parameters.role_count) for found in pool.role(role).split()]
    shares = [share for share, part in parts if _hides_those_that_last(parameters, part)]
    return _MUTANTS_TO_EXPLORE / (min(shares) * rate) if shares else 0


def _hides_those_that_last(parameters: Parameters, part: GenePool) -> bool:
    """Return whether the part is large and pure, or has no genes in which to look for lasting strategies."""
    if part.space.is_finite or part.gene_count:
        return not (part.space.is_finite or part.is_continuous)
    drawn = part.draw(np.random.default_rng(0), _CANDIDATES)
    chances = drawn.tables[:, : part.format.chances]
    strength = parameters.population_size * parameters.selection_strength * parameters.interaction.spread
    may_last = strength >= _STRONG_SELECTION or bool((chances == chances.round()).all())
    return may_last and len(_distinct(drawn).tables) > 0.95 * _CANDIDATES


def _candidates(part: GenePool, count: int, rng: np.random.Generator) -> Genotypes:
    """Return strategies of one part. Genes favour the ends of their range, where the long-lived strategies are."""
    if part.members is not None:
        return part.members
    return _distinct(UShaped().draw(part, rng, count) if part.gene_count else part.draw(rng, count))


def _contenders(parameters: Parameters, part: GenePool, count: int, rng: np.random.Generator) -> Genotypes:
    """Return strategies of one part among which to look for the cooperator that lasts longest.

    At high costs such strategies are too rare to be drawn, yet they can hold the population for most of the time.
    Without one, every chain would soon defect, and their agreement would look like convergence.
    """
    if part.members is not None:
        return part.members
    if part.gene_count:
        # Their other genes are ordinary: one from the far corners could outlast any that evolution ever finds.
        return parameters.mutation.express(part, part.nice_versions(rng.random((count, part.gene_count))))
    drawn = parameters.mutation.draw(part, rng, _DRAWS_PER_CONTENDER * count)
    return drawn.take(np.argsort(-drawn.tables[:, 0], kind="stable")[:count])


def _hardest_to_invade(
    parameters: Parameters, pool: GenePool, contenders: Genotypes, invaders: Genotypes
) -> tuple[int, int]:
    """Return the contender that the invaders find hardest to replace, and the same among the most cooperative."""
    count = len(contenders.tables)
    both = contenders if contenders is pool.members else Genotypes.join([contenders, invaders])
    cooperation, payoffs = _round_robin(parameters, pool, both)
    own, others = slice(count), slice(0 if both is contenders else count, None)
    among_own_kind = payoffs.diagonal()
    meetings = among_own_kind[own, None], payoffs[own, others], payoffs[others, own].T, among_own_kind[others]
    contests = Contests.of(meetings, parameters.population_size, finite_strength(parameters))
    exposure, cooperation = np.exp(contests.log_chance(), dtype=float).sum(axis=1), cooperation.diagonal()[own]
    return int(exposure.argmin()), int(np.where(cooperation >= 0.9 * cooperation.max(), exposure, np.inf).argmin())


def _round_robin(parameters: Parameters, pool: GenePool, genotypes: Genotypes) -> tuple[Floats, Floats]:
    arena = arena_for(parameters, pool, 0.0)
    return arena.round_robin(genotypes.tables, tags=pool.decode(genotypes) if arena.rules is None else None)


def _distinct(genotypes: Genotypes) -> Genotypes:
    return genotypes.take(np.sort(np.unique(genotypes.tables, axis=0, return_index=True)[1]))
