"""The one model of how long things take, in seconds of one core.

It decides the lengths of segments and the choice of a method, and so seeded results. That is why it is a formula,
good to a factor of about three, and never a timing.
"""

import numpy as np

from ...agents.spaces.gene_pool import GenePool
from ..engines.choice import choose_engine
from ..engines.engine import Roster
from ..engines.loops import steps_by_counts
from ..parameters import Parameters
from .question import AUTO, TAKEOVERS, Question
from .run_length import DEAR_SECONDS, DEFAULT_MAX_GENERATIONS, RunLength

SEGMENT_SECONDS = 0.5

_LEAST_RESTART, _LEAST_GENERATION = 5e-4, 1e-18
_NUMPY_CALLS = 1e-4
#: A pair takes this times the square of its tables' length.
_PAIR = 0.5e-9
_PAIR_IN_PYTHON = 1e-6
_REVISION, _REVISION_IN_VECTORS, _DRAW_BY_COUNTS = 6e-9, 1e-9, 20e-9
_MUTANT_IN_BULK, _MUTANT_IN_PYTHON = 80e-9, 20e-6
#: About how many generations a mutant keeps the population mixed.
_MUTANT_LIFE = 10
#: Long-run chains meet from the first to the second number of mutants for each independent sample.
_MUTANTS_PER_SAMPLE = 1e2, 1e5
#: What the method "takeovers" needs, and so what "auto" needs where that applies.
_TAKEOVER_SECONDS = 15, 600


def newcomers_per_generation(parameters: Parameters) -> float:
    """Return about how many new strategies a generation tries. A user's rule may bring in some without mutation."""
    return max(parameters.mutants_per_generation, 0 if isinstance(parameters.update_rule, str) else 1)


class Cost:
    """The times of one setting."""

    def __init__(self, parameters: Parameters, pool: GenePool) -> None:
        size, rule, graph = parameters.population_size, parameters.rule, parameters.graph
        self._size, self._mutants = size, newcomers_per_generation(parameters)
        pair, members = _PAIR * pool.entries**2, 0 if pool.members is None else len(pool.members.tables)
        present = min(2 * self._mutants + 7, rule.most_strategies(size))
        all_pairs = size**2 if graph is None else 2 * graph.edge_count
        first_pairs = (members or present) ** 2 if graph is None else 100 * size + all_pairs
        #: The time to start an engine.
        self.restart = max(first_pairs * pair, _LEAST_RESTART)

        # What every generation takes, and what a mixed one adds: once, and for each player who may change.
        self._always = self._mutants * (_MUTANT_IN_BULK if pool.draws_in_bulk else _MUTANT_IN_PYTHON)
        self._if_mixed = self._per_player = 0
        anybody = Roster.of(pool.draw(np.random.default_rng(0), 1), np.array([size]), parameters.phenotypic_noise)
        if parameters.interaction.is_users_own and not members:
            pair = _PAIR_IN_PYTHON
        if choose_engine("auto", parameters, anybody).name == "numpy":
            self._always += rule.revisions_per_generation(size) * (_NUMPY_CALLS + all_pairs * pair)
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
        return max(SEGMENT_SECONDS, 20 * self.restart)

    def generation(self, outsiders: int = 0) -> float:
        """Return the time of a generation while so many players lack the commonest strategy."""
        # Engines skip the generations, and the players, in which nothing can change.
        mixed_share = 1 if outsiders else min(_MUTANT_LIFE * self._mutants, 1)
        restless = min(10 * (outsiders + self._mutants) + 100, self._size)
        return max(self._always + mixed_share * (self._if_mixed + self._per_player * restless), _LEAST_GENERATION)

    def replicate(self, horizon: int) -> float:
        return self.restart + horizon * self.generation()

    def segment_length(self, roster: Roster, generations_so_far: int) -> int:
        """Return how many generations the segment that starts from `roster` lasts."""
        tables = roster.genotypes.tables
        # If nearly all players hold one strategy, the middle one nearly always does.
        common = tables[roster.counts.cumsum().searchsorted(self._size / 2)]
        outsiders = int(roster.counts[(tables != common).any(axis=1)].sum())
        shortest, longest = (max(int(self.segment / self.generation(count)), 1) for count in (self._size, outsiders))
        # A quiet population may not stay so. Segments grow only with the time for which the run has lasted.
        return min(max(generations_so_far, shortest), longest)


def replicates_for(half_width: float, deviation: float) -> float:
    """Return about how many replicates give this half-width, if they have this standard deviation."""
    return (2 * deviation / half_width) ** 2 + 3 / half_width


def expected_seconds(parameters: Parameters, question: Question, length: RunLength) -> tuple[float, float]:
    """Return the least and the most that a request should take, before anything is known of how it mixes."""
    cost, horizon = Cost(parameters, parameters.gene_pool()), question.horizon
    if question.method == TAKEOVERS:
        return _TAKEOVER_SECONDS[0], _TAKEOVER_SECONDS[length.precision is not None]
    widths = np.array([length.precision or 1, length.enough or length.precision or 1])
    if horizon is None and length.generations is None:
        mutants = np.array(_MUTANTS_PER_SAMPLE) / widths**2
        generations = mutants / max(newcomers_per_generation(parameters), 1e-18)
        seconds = np.minimum(generations, length.max_generations or DEFAULT_MAX_GENERATIONS) * cost.generation()
    elif horizon is None:
        seconds = np.full(2, length.generations) * cost.generation()
    else:
        needed = [replicates_for(widths[1], deviation) if length.precision else 1 for deviation in (0, 0.5)]
        most = (length.max_generations or np.inf) / horizon
        seconds = np.clip(needed, length.replicates or 1, most) * cost.replicate(horizon)
    if question.method == AUTO and length.generations is None and length.replicates is None:
        seconds[0] = min(seconds[0], _TAKEOVER_SECONDS[0])
    if length.enough is not None:
        seconds[1] = max(seconds[1], min(DEAR_SECONDS, seconds[1] * (widths[1] / widths[0]) ** 2))
    return cost.restart + float(seconds.min()), cost.restart + float(seconds.max())
