"""One run of the process, as chains and replicates both keep it: its players, its sums, and a sample."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from ....agents.spaces.gene_pool import GenePool, Genotypes
from ....support.arrays import Floats
from ...engines.engine import Engine, Roster
from ...parameters import Parameters
from ..cost import newcomers_per_generation

#: The columns of a run's sums: cooperation and payoff, the same for each of two roles, and a finite set's shares.
COOPERATION, PAYOFF, ROLES, SHARES = 0, 1, slice(2, 6), slice(6, None)

#: A look at the population costs about as much as simulating a few hundred mutants.
_MUTANTS_BETWEEN_LOOKS = 10_000
#: The shares of a mixed space's parts are counted in the sample, so there it is drawn in many small looks.
PLAYERS_PER_LOOK_FOR_PARTS = 4


class Stop(NamedTuple):
    """Something to do at the end of a generation."""

    generation: int
    #: How many players to draw for the sample. With none, the sums so far are noted.
    players: int = 0


class Run(NamedTuple):
    generation: int
    roster: Roster
    #: Over all generations so far.
    sums: Floats
    #: The sums at generation 0, and at each stop that noted them.
    noted: Floats
    sample: Genotypes

    @classmethod
    def begin(cls, roster: Roster, pool: GenePool) -> Self:
        sums = np.zeros(SHARES.start + (0 if pool.members is None else len(pool.members.tables)))
        return cls(0, roster, sums, sums[None], roster.genotypes.take(np.arange(0)))

    def continued(self, engine: Engine, until: int, stops: Iterable[Stop], rng: np.random.Generator) -> "Run":
        """Return the run at generation `until`, given a new engine that holds its players."""
        generation, sums = self.generation, self.sums.copy()
        noted, samples = [*self.noted], [self.sample]
        for stop in [*sorted(stop for stop in stops if generation < stop.generation <= until), None]:
            if ahead := (until if stop is None else stop.generation) - generation:
                stretch = engine.advance(ahead)
                generation += ahead
                sums[COOPERATION] += stretch.cooperation
                sums[PAYOFF] += stretch.payoff
                sums[ROLES] += 0 if stretch.roles is None else stretch.roles.ravel()
                sums[SHARES] = self.sums[SHARES] + engine.time_held()
            if stop is not None and stop.players:
                samples.append(_draw_players(engine.census().roster, stop.players, rng))
            elif stop is not None:
                noted.append(sums.copy())
        return Run(until, engine.census().roster, sums, np.array(noted), Genotypes.join(samples))


def affordable_looks(parameters: Parameters, generations: int, most: int) -> int:
    """Return how often to draw players in so many generations: a power of two, up to `most`."""
    mutants, looks = generations * min(newcomers_per_generation(parameters), 1), 1
    while looks < most and looks * _MUTANTS_BETWEEN_LOOKS < mutants:
        looks *= 2
    return looks


def frequencies_of(pool: GenePool, shares: Floats, sample: Genotypes) -> Floats | None:
    """Return the mean share of each entry of a finite set, or each part of a mixed space. Other spaces have None."""
    if pool.parts and pool.role_count == 1:
        return shares if len(shares) else part_shares(pool, sample).mean(axis=0)
    if pool.members is None:
        return None
    # Players don't know which entry of a strategy that is listed twice they hold, so its weights divide its share.
    first_place = pool.entries_of(pool.members.all_tags(), pool.roles_of(pool.members))
    chances = np.concatenate([space.chances for space in pool.spaces])
    return np.bincount(first_place, shares)[first_place] * (chances / np.bincount(first_place, chances)[first_place])


def role_rows(
    parameters: Parameters, values: Floats, mean_and_interval: Callable[[Floats], Sequence[float]]
) -> Floats | None:
    """Return the rows of `Estimate.roles`, given the columns `ROLES` along the last axis of `values`.

    `mean_and_interval` takes values from 0 to 1. A payoff's bounds are the game's, or wider where it went beyond them.
    """
    if parameters.role_count == 1:
        return None
    rows = []
    for role, payoffs in enumerate(parameters.interaction.payoffs):
        earned = values[..., 2 * role + PAYOFF]
        lowest, highest = earned.min(initial=min(payoffs)), earned.max(initial=max(payoffs))
        cooperation = mean_and_interval(values[..., 2 * role + COOPERATION])
        spread = (highest - lowest) or 1
        payoff = lowest + spread * np.array(mean_and_interval((earned - lowest) / spread))
        rows.append([cooperation[0], payoff[0], *cooperation[1:], *payoff[1:]])
    return np.array(rows)


def part_shares(pool: GenePool, players: Genotypes) -> Floats:
    """Return a row for each player, with 1 for the part that it came from."""
    return 1.0 * (pool.parts_of(players)[:, None] == np.arange(len(pool.parts)))


def _draw_players(roster: Roster, count: int, rng: np.random.Generator) -> Genotypes:
    ends = roster.counts.cumsum()
    return roster.genotypes.take(ends.searchsorted(rng.random(count) * ends[-1], "right"))
