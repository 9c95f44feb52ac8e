"""How long a segment is. Seeded results depend on this, so it is a coarse guess that no timing ever changes."""

import numpy as np

from ...agents.spaces.gene_pool import GenePool
from ..engines.choice import ENGINES, choose_engine
from ..engines.engine import Roster
from ..engines.loops import steps_by_counts
from ..initial import Initial
from ..parameters import Parameters

# All times are in nanoseconds.
_SEGMENT = 5e8
_LEAST_RESTART, _LEAST_GENERATION = 5e5, 1e-9
_NUMPY_CALLS = 1e5
_REVISION, _REVISION_IN_VECTORS, _DRAW_BY_COUNTS = 10, 2, 50
_MUTANT_IN_BULK, _MUTANT_IN_PYTHON = 200, 20_000
#: About how many generations a mutant keeps the population mixed, on the safe side.
_MUTANT_LIFE = 100


class Pace:
    """Rough times for a generation, and for starting an engine."""

    def __init__(self, parameters: Parameters, pool: GenePool) -> None:
        size, rule, graph = parameters.population_size, parameters.rule, parameters.graph
        self._size, self._mutants = size, parameters.mutants_per_generation
        pair, members = pool.entries**2, 0 if pool.members is None else len(pool.members.tables)
        present = 1 if rule.mutants_are_rare else min(2 * self._mutants + 7, size)
        all_pairs = size**2 if graph is None else 2 * graph.edge_count
        first_pairs = (members or present) ** 2 if graph is None else 100 * size + all_pairs
        self.restart = max(first_pairs * pair, _LEAST_RESTART)

        #: The time that every generation takes, and what a mixed one adds: once, and for each player who may change.
        self._always = self._mutants * (_MUTANT_IN_BULK if pool.draws_in_bulk else _MUTANT_IN_PYTHON)
        self._if_mixed = self._per_player = 0
        engine = choose_engine("auto", parameters, Initial().roster(parameters, pool, np.random.default_rng(0)))
        if engine in ENGINES["numpy"]:
            revisions = size if rule.one_at_a_time and not rule.mutants_are_rare else 1
            self._always += revisions * (_NUMPY_CALLS + all_pairs * pair)
        elif members and graph is None and steps_by_counts(parameters, members):
            self._always, self._if_mixed = 0, _DRAW_BY_COUNTS * members**2
        else:
            self._always += 0 if members else self._mutants * min(present, all_pairs / size) * pair
            if graph is None and not rule.one_at_a_time:
                self._per_player = _REVISION_IN_VECTORS
            elif not rule.mutants_are_rare:
                self._if_mixed = _REVISION * size

    @property
    def segment(self) -> float:
        """The time that a segment aims at. Restarting takes a small part of it."""
        return max(_SEGMENT, 20 * self.restart)

    def generation(self, outsiders: int = 0) -> float:
        """Return the time of a generation while so many players lack the commonest strategy."""
        # Engines skip the generations, and the players, in which nothing can change.
        mixed_share = 1 if outsiders else min(_MUTANT_LIFE * self._mutants, 1)
        restless = min(10 * (outsiders + self._mutants) + 100, self._size)
        return max(self._always + mixed_share * (self._if_mixed + self._per_player * restless), _LEAST_GENERATION)

    def segment_length(self, roster: Roster, generations_so_far: int) -> int:
        """Return how many generations the segment that starts from `roster` lasts."""
        tables = roster.genotypes.tables
        # If nearly all players hold one strategy, the middle one nearly always does.
        common = tables[roster.counts.cumsum().searchsorted(self._size / 2)]
        outsiders = int(roster.counts[(tables != common).any(axis=1)].sum())
        shortest, longest = (max(int(self.segment / self.generation(count)), 1) for count in (self._size, outsiders))
        # A quiet population may not stay so. Segments grow only with the time for which the run has lasted.
        return min(max(generations_so_far, shortest), longest)
