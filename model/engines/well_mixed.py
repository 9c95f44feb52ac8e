"""The fast engine for well-mixed populations."""

from typing import Any, ClassVar

import numpy as np

from ...agents.play.pairs import Rules
from ...agents.spaces.gene_pool import Genotypes
from ...support.compiled.lanes import LANES
from ..parameters import Parameters
from .compiled.state import LINEAGE, ORIGIN, Slots
from .engine import Census, Roster
from .loops import LOOPS, Loop
from .seating import by_slot, contents, fill, new_slots, seat
from .slotted import SlotEngine


class CompiledEngine(SlotEngine):
    """A well-mixed population, as its distinct strategies and their counts."""

    keeps_players: ClassVar[bool] = False
    loops = LOOPS

    @classmethod
    def refusal(cls, parameters: Parameters, roster: Roster) -> str | None:
        return super().refusal(parameters, roster) if parameters.well_mixed else "This engine can't run a network."

    def census(self) -> Census:
        population = self._population
        slots = np.flatnonzero(population.counts)
        genotypes = Genotypes(population.tables[slots], self._tags_of(population.labels[slots, ORIGIN]))
        counts, noise = population.counts[slots].astype(np.int64), np.full(len(slots), self._noise)
        roster = Roster(genotypes, counts, noise, population.labels[slots, LINEAGE])
        return Census(roster, population.payoffs[slots] + self._arena.game.P, population.cooperation[slots])

    def __reduce__(self) -> tuple[Any, ...]:
        """Make the engine anew, since it holds addresses in this process, and then give it this one's state."""
        population, span = self._population, self._status["span"]
        slots = np.arange(span) if self._finite else np.flatnonzero(population.counts)
        genotypes = Genotypes(population.tables[slots], self._tags_of(population.labels[slots, ORIGIN]))
        # Each slot as a lineage of its own, so that none is merged or dropped.
        roster = Roster.of(genotypes, np.ones(len(slots), np.int64), self._noise)
        roster.lineages[len(self.time_held()) :] = 1 + np.arange(len(slots) - len(self.time_held()))
        return type(self), (self._parameters, self._pool, roster, np.random.default_rng(0)), self.save()

    def _set_up(self, roster: Roster) -> tuple[Slots, np.ndarray, Loop]:
        parameters, (roster, _) = self._parameters, by_slot(self._pool, roster)
        population = new_slots(self._arena, parameters.population_size, len(roster.counts), self._finite)
        seat(population, self._arena, self._pool, roster)
        loop = LOOPS[type(parameters.rule)](parameters, self._arena, len(roster.counts), self._rng)
        return population, roster.genotypes.all_tags(), loop

    @property
    def _rules(self) -> Rules | None:
        return None if self._finite else self._arena.rules

    def _contents(self) -> list[np.ndarray]:
        return contents(self._population, with_memo=not self._finite)

    def _fill(self, contents: list[np.ndarray]) -> None:
        if len(contents[1]) > len(self._population.counts):
            self._population = new_slots(self._arena, self._population.size, len(contents[1]) - LANES, self._finite)
        fill(self._population, contents, with_memo=not self._finite)

    def _make_room(self, mutants: int) -> None:
        size = self._population.size
        needed = min(int(self._status["span"] + mutants), size)
        if needed + LANES > len(self._population.counts):
            self._grow(min(needed + needed // 2, size))

    def _grow(self, slots: int) -> None:
        old, self._population = self._population, new_slots(self._arena, self._population.size, slots, finite=False)
        self._population = self._population._replace(log=old.log)
        fill(self._population, contents(old, with_memo=True), with_memo=True)
