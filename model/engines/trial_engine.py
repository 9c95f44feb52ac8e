"""The compiled engine, set up to run many short trials from saved populations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...agents.spaces.gene_pool import GenePool
from ...support.arrays import Floats, Integers
from ..parameters import Parameters
from .compiled.by_count.lineup import new_lineup
from .compiled.by_player.loops import Comparing
from .compiled.random_stream import new_stream
from .compiled.trials import PASSING, RESIDENT, Saved, Trials, new_cursor, run_trials
from .engine import Roster
from .loops import Loop
from .seating import by_slot
from .well_mixed import CompiledEngine

_STEPS_PER_CALL = 2**15


class OutOfWork(Exception):
    """The trials have taken more generations than they were allowed."""


class Results(NamedTuple):
    """A row for each trial: see `Trials`."""

    outcomes: Integers
    sizes: Integers
    worked: Integers
    sums: Floats
    finals: Saved

    def commonest_rows(self, trials: Integers) -> Integers:
        """Return the row of `finals` that holds the commonest strategy at the end of each of these trials."""
        ends, rows = self.finals.ends, self.finals.ends[trials]
        for place in np.flatnonzero(ends[trials + 1] > rows + 1):
            rows[place] += self.finals.counts[rows[place] : ends[trials[place] + 1]].argmax()
        return rows


class TrialEngine(CompiledEngine):
    """Each trial goes on with the engine's stream of random numbers, so all have fresh ones."""

    def __init__(self, parameters: Parameters, pool: GenePool, roster: Roster, rng: np.random.Generator) -> None:
        """In a finite set, the strategies of `roster` that are no members get slots too."""
        super().__init__(parameters, pool, roster, rng)
        #: In a finite set, the strategy of each slot.
        self.seated = by_slot(pool, roster)[0].genotypes
        #: About how many more generations it may work through.
        self.allowance = math.inf
        if not self._finite:
            self._grow(parameters.population_size)

    @property
    def generations(self) -> int:
        """How many it has simulated."""
        return int(self._status["generation"])

    def uniform(self, tables: Floats) -> Saved:
        """Return a population of each strategy. In a finite set, `tables` are those of `seated`."""
        count = len(tables)
        entries = np.arange(count) if self._finite else np.full(count, RESIDENT)
        return Saved(np.arange(count + 1), np.full(count, self._population.size), entries, self._kept(tables))

    def mixed(self, rosters: Sequence[Roster]) -> Saved:
        """Return these populations. In a finite set they hold the strategies of the engine's first roster."""
        rosters = [by_slot(self._pool, roster)[0] for roster in rosters]
        counts = np.concatenate([roster.counts for roster in rosters])
        places = np.concatenate([np.arange(len(roster.counts)) for roster in rosters])
        ends = np.cumsum([0, *(len(roster.counts) for roster in rosters)])
        tables = np.concatenate([roster.genotypes.tables for roster in rosters])
        return Saved(ends, counts, places if self._finite else np.full_like(places, PASSING), self._kept(tables))

    def run(
        self, kind: int, limits: tuple[int, int, int], strategies: Saved, starts: Saved, *rows: Integers
    ) -> Results:
        """Run a trial for each of `rows`: the origins, subjects and mutating players. See `Trials` for the rest."""
        count, cursor = len(rows[0]), new_cursor()
        sums = np.zeros((count, 3 + (len(self.seated.tables) if self._finite else 0)))
        outcomes, sizes, worked = np.zeros((3, count), np.int64)
        results = Results(outcomes, sizes, worked, sums, self._room(None, count, 4 * count))
        given = kind, *map(int, limits), cursor, strategies, starts, *map(np.ascontiguousarray, rows)
        while (trial := cursor[0]["trial"]) < count:
            if results.finals.ends[trial] + self._population.size > len(results.finals.counts):
                results = results._replace(finals=self._room(results.finals, count, 2 * len(results.finals.counts)))
            if results.worked.sum() > self.allowance:
                raise OutOfWork
            self._stock_up()
            self._call_loop(Trials._make((*given, *results)), _STEPS_PER_CALL)
        self.allowance -= results.worked.sum()
        sums[:, 2] = self._with_base(sums[:, 2], sums[:, 0])
        return results

    def _set_up(self, roster: Roster) -> Loop:
        super()._set_up(roster)
        size, selection = self._parameters.population_size, self._parameters.selection
        is_moran = self._parameters.rule.one_at_a_time
        room = (None, (self._structure(), Comparing(selection))) if is_moran else (new_lineup(size), None)
        return Loop(run_trials, new_stream(self._rng, size + 1, *selection), room)

    def _kept(self, tables: Floats) -> Floats:
        return np.zeros((len(tables), 0)) if self._finite else np.ascontiguousarray(tables)

    def _room(self, old: Saved | None, trials: int, rows: int) -> Saved:
        rows, width = rows + self._population.size, 0 if self._finite else self._population.tables.shape[1]
        counts, entries = np.empty((2, rows), np.int64)
        new = Saved(np.zeros(trials + 1, np.int64), counts, entries, np.empty((rows, width)))
        for source, target in zip(old or (), new, strict=False):
            target[: len(source)] = source
        return new
