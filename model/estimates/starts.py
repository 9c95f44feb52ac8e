"""Where `simulate` starts its chains: far apart, so that a run that is stuck shows it."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ..engines.engine import Roster, arena_for
from ..initial import Initial
from ..parameters import Parameters
from ..process.selection import fixation_barrier
from .survey import Survey

_CHAINS = 8
_CANDIDATES = 256
#: In a space of up to this many strategies, any may hold a basin of its own, so each gets a chain.
_FEW_MEMBERS = 16


class Role(StrEnum):
    DEFECTORS = "defectors"
    COOPERATORS = "cooperators"
    #: Made to last, so evolution may never reach it.
    HARDEST_COOPERATORS = "the cooperators that are hardest to invade"
    OTHER = "another strategy"
    RANDOM = "random draws"


class Start(NamedTuple):
    population: Roster
    role: Role


class Starts:
    """The starts of one setting. `survey` is None for a finite set."""

    def __init__(self, parameters: Parameters, pool: GenePool, survey: Survey | None) -> None:
        self._parameters, self._pool, self._survey = parameters, pool, survey
        known = pool.members if survey is None else survey.distinct
        assert known is not None
        self._known, self._has_few = known, len(known.tables) <= _FEW_MEMBERS
        # A plain table that stands in for a user's strategy has no `mutate` of its own.
        self._may_alter = not parameters.mutation.asks_the_parent

    def __len__(self) -> int:
        return max(_CHAINS, len(self._known.tables) + 4) if self._has_few else _CHAINS

    def draw(self, rng: np.random.Generator) -> list[Start]:
        """Return populations of defectors, of cooperators, of other single strategies, and of random draws."""
        parameters, pool, candidates = self._parameters, self._pool, self._candidates(rng)
        count = len(candidates.tables)
        cooperation, _ = arena_for(parameters, pool, 0.0).round_robin(candidates.tables)
        defector = int(np.argmin(cooperation.diagonal() + cooperation.mean(axis=1)))
        # Cooperators last longest if they don't feed defectors.
        cooperator = int(np.argmax(cooperation.diagonal() - cooperation[:, defector] / 2))
        others = range(count) if self._has_few else rng.integers(count, size=2).tolist()

        defectors = self._uniform(candidates, defector, Role.DEFECTORS)
        cooperators = self._uniform(candidates, cooperator, Role.COOPERATORS)
        hardest = cooperators if self._survey is None else self._hardest_cooperators(self._survey, candidates, rng)
        starts = [defectors, cooperators, defectors, hardest]
        starts += [self._uniform(candidates, row, Role.OTHER) for row in others if row not in (defector, cooperator)]
        while len(starts) < len(self):
            starts.append(Start(Initial().roster(parameters, pool, rng), Role.RANDOM))
        return starts

    def _candidates(self, rng: np.random.Generator) -> Genotypes:
        if self._survey is None or self._has_few:
            return self._known
        return self._survey.near_the_edges(rng, _CANDIDATES) if self._may_alter else self._pool.draw(rng, _CANDIDATES)

    def _hardest_cooperators(self, survey: Survey, candidates: Genotypes, rng: np.random.Generator) -> Start:
        """Return the cooperators that the candidates find hardest to invade.

        At high costs such strategies are too rare to be drawn, yet they can hold the population for most of the time.
        Without one, every chain would soon defect, and their agreement would look like convergence.
        """
        parameters, count, contenders = self._parameters, len(candidates.tables), candidates
        if self._may_alter and not self._has_few:
            # Ordinary draws: one from the far corners could outlast any strategy that evolution ever finds.
            contenders = survey.nice_versions(parameters.mutation.draw(self._pool, rng, count))
        arena = arena_for(parameters, self._pool, 0.0)
        cooperation, payoffs = arena.round_robin(np.vstack([contenders.tables, candidates.tables]))
        own, invaders = payoffs.diagonal()[:count, None], payoffs.diagonal()[count:]
        barriers = fixation_barrier(own - payoffs[count:, :count].T, payoffs[:count, count:] - invaders)
        strength = min(parameters.selection_strength * parameters.population_size, 1e6)
        exposure = np.exp(-strength * barriers).sum(axis=1)
        cooperative = cooperation.diagonal()[:count] >= 0.9 * cooperation.diagonal()[:count].max()
        hardest = int(np.where(cooperative, exposure, np.inf).argmin())
        return self._uniform(contenders, hardest, Role.HARDEST_COOPERATORS)

    def _uniform(self, genotypes: Genotypes, row: int, role: Role) -> Start:
        size, noise = self._parameters.population_size, self._parameters.phenotypic_noise
        return Start(Roster.of(genotypes.take(np.array([row])), np.array([size]), noise), role)
