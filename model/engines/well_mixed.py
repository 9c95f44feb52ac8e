"""The fast engines for well-mixed populations."""

from typing import ClassVar

import numpy as np

from ...support.arrays import Integers
from ...support.compiled.lanes import LANES
from ..parameters import Parameters
from .compiled.by_count.lineup import new_identities
from .compiled.by_player.well_mixed import WellMixed
from .engine import Census, Roster
from .loops import Loop, loop_by_count, loop_by_player
from .seating import fill, new_slots, score_all
from .slotted import SlotEngine


class CompiledEngine(SlotEngine):
    """Its census has the distinct strategies and their counts."""

    keeps_players: ClassVar[bool] = False

    @classmethod
    def refusal(cls, parameters: Parameters, roster: Roster) -> str | None:
        return super().refusal(parameters, roster) if parameters.well_mixed else "This engine can't run a network."

    def _census(self) -> Census:
        slots = np.flatnonzero(self._population.counts)
        return self._census_of(slots, self._population.counts[slots].astype(np.int64))

    def _census_of(self, slots: Integers, counts: Integers) -> Census:
        population = self._population
        return Census(self._roster(slots, counts), population.payoffs[slots], population.cooperation[slots])

    def _set_up(self, roster: Roster) -> Loop:
        parameters, size = self._parameters, self._parameters.population_size
        slots = self._seat(roster, with_memo=self._finite or None)
        score_all(self._population, self._arena)
        self._identities = new_identities(size, slots) if self.keeps_players else None
        loop = loop_by_count(parameters, self._arena, slots, self._identities, self._rng)
        return loop or loop_by_player(parameters, self._structure(), self._rng)

    def _structure(self) -> WellMixed:
        roles, population = self._parameters.role_count, self._population
        sums, candidate = np.zeros(max(len(population.counts), population.size)), self._arena.blank_profiles(1)
        return WellMixed(roles, population.size // roles, self._role_sums, sums, candidate)

    def _make_room(self, slots: int) -> None:
        size = self._population.size
        if not self._finite and min(slots, size) + LANES > len(self._population.counts):
            self._grow(min(slots + slots // 2, size))

    def _grow(self, slots: int) -> None:
        old, contents = self._population, self._contents()
        self._population = new_slots(self._parameters, self._arena, slots, False, None)._replace(log=old.log)
        fill(self._population, contents, with_memo=True)


class FollowingEngine(CompiledEngine):
    """The same process, with a census of each player."""

    keeps_players: ClassVar[bool] = True

    def _census(self) -> Census:
        population, status = self._population, self._status
        assert self._identities is not None
        # A loop by player leaves everybody at its first place in the line, and lists them all.
        places, crowd = self._identities.places, status["crowd"]
        is_listed = (places < status["outsiders"]) & (population.counts[crowd] < population.size)
        slots = np.where(is_listed, population.members[status["side"], places], crowd)
        return self._census_of(slots, np.ones(population.size, np.int64))
