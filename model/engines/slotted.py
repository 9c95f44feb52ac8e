"""What the compiled engines share: calling a loop, keeping it supplied with mutants, watching and saving."""

import time
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from ...agents.play.pairs import Rules
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...support.arrays import Floats, Integers
from ..parameters import Parameters
from .compiled.state import FINITE_SET, GOAL, KIN, LINEAGE, NOBODY, ORIGIN
from .engine import Engine, Residents, Roster, Totals, Watch, arena_for
from .loops import COMPILED_RULES, Loop
from .mutants import MutantSupply, kin_of
from .seating import by_slot, contents, fill, new_slots, place

#: Compiled code is deaf to Ctrl-C, so it returns to Python about this often.
_SECONDS_PER_CALL = 0.05


class SlotEngine(Engine):
    """Runs a compiled loop over `Slots`. A subclass says how its players are arranged."""

    name: ClassVar[str] = "compiled"

    def __init__(self, parameters: Parameters, pool: GenePool, roster: Roster, rng: np.random.Generator) -> None:
        super().__init__(parameters, pool, roster, rng)
        self._finite, self._noise, self._effort = pool.members is not None, float(roster.noise[0]), 1
        self._arena = arena_for(parameters, pool, self._noise)
        self._role_sums = np.zeros((2, 2)) if parameters.role_count > 1 else None
        self._loop = self._set_up(roster)
        self._supply = MutantSupply(parameters, pool, self._loop.interval, self._rng)
        if self._loop.stream is not None:
            self._status["next_draw"] = len(self._loop.stream.picks)  # so that the loop fills it

    @abstractmethod
    def _set_up(self, roster: Roster) -> Loop:
        """Seat the first players, and return the loop."""

    def _make_room(self, slots: int) -> None:
        """See that there are this many slots, unless there is one for every player."""

    def _seat(self, roster: Roster, with_memo: bool | None, least: int = 0) -> int:
        """Make the `Slots`, at `least` so many, and put the players into them. Return how many there are."""
        seated, slot_of_row = by_slot(self._pool, roster)
        slots = max(len(seated.counts), least)
        self._population = new_slots(self._parameters, self._arena, slots, self._finite, with_memo)
        self._tags = seated.genotypes.all_tags()
        place(self._population, self._arena, self._pool, seated, np.repeat(slot_of_row, roster.counts))
        return slots

    @property
    def _rules(self) -> Rules | None:
        return FINITE_SET if self._finite and self._population.memo is not None else self._arena.rules

    @classmethod
    def refusal(cls, parameters: Parameters, roster: Roster) -> str | None:
        if (roster.noise != roster.noise[0]).any():
            return "The compiled engine needs all players to have the same phenotypic_noise. Use engine='numpy'."
        if type(parameters.rule) not in COMPILED_RULES:
            return f"The compiled engine can't run the update_rule {parameters.update_rule}. Use engine='numpy'."
        if parameters.mutation.needs_python(parameters.space):
            return f"The compiled engine can't run mutants = {parameters.mutants!r}. Use engine='numpy'."
        if not (parameters.mutation.is_fresh or parameters.rule.copies):
            return "The compiled engine can't run local mutants under introspection. Use engine='numpy'."
        if parameters.interaction.is_users_own and not all(space.is_finite for space in parameters.spaces):
            return "The compiled engine can run a RepeatedGame only in a finite set. Use engine='numpy'."
        if parameters.has_mutability or _has_mutability(roster.genotypes):
            return "The compiled engine can't run strategies with a mutability of their own. Use engine='numpy'."
        return None

    def _advance(self, generations: int, watch: Watch) -> Totals:
        first = int(self._status["generation"])
        self._status["cooperation_sum"] = self._status["payoff_sum"] = 0
        if self._role_sums is not None:
            self._role_sums[:] = 0
        self._start_watching(watch)
        logged: list[Residents] = []
        while self._status["generation"] < first + generations and not self._goal_is_met(watch):
            self._stock_up()
            self._run_a_while(first + generations)
            if self._status["logged"]:
                logged.append(self._collect_residents(first))
        done = int(self._status["generation"]) - first
        residents = Residents.join(logged or [self._collect_residents(first)]) if watch.residents else None
        roles = None if self._role_sums is None else self._role_sums.copy()
        return Totals(done, float(self._status["cooperation_sum"]), float(self._status["payoff_sum"]), residents, roles)

    def time_held(self) -> Floats:
        entries = 0 if self._pool.members is None else len(self._pool.members.tables)
        return self._population.time_held[:entries] / self._population.size

    def save(self) -> dict[str, Any]:
        return {
            "slots": [array.copy() for array in self._contents()],
            "loop": [array.copy() for array in self._arrays_of_loop()],
            "tags": self._tags,
            "mutants": self._supply.save(),
            "generator": self._rng.bit_generator.state,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._make_room(len(state["slots"][-1]))
        fill(self._population, state["slots"], with_memo=not self._finite)
        for target, source in zip(self._arrays_of_loop(), state["loop"], strict=True):
            target[:] = source
        self._tags, self._rng.bit_generator.state = state["tags"], state["generator"]
        self._supply.restore(state["mutants"])
        labels = self._population.labels[: self._status["span"]]
        hashed = np.flatnonzero(labels[:, KIN])  # each process has its own hashes
        labels[hashed, KIN] = [kin_of(tag) for tag in self._tags_of(labels[hashed, ORIGIN])]

    @property
    def _status(self) -> Any:
        return self._population.status[0]

    def _contents(self) -> list[np.ndarray]:
        return contents(self._population, with_memo=not self._finite)

    def _arrays_of_loop(self) -> list[np.ndarray]:
        return [*(part for part in self._loop.stream or () if isinstance(part, np.ndarray)), *self._loop.kept]

    def _roster(self, slots: Integers, counts: Integers) -> Roster:
        tables, labels = self._population.tables[slots], self._population.labels[slots]
        genotypes = Genotypes(tables, self._tags_of(labels[:, ORIGIN]))
        return Roster(genotypes, counts, np.full(len(slots), self._noise), labels[:, LINEAGE])

    def _call_loop(self, *more: Any) -> None:
        self._loop.run(self._population, self._rules, self._supply.block, self._loop.stream, *self._loop.room, *more)

    def _run_a_while(self, until: int) -> None:
        status = self._status
        status["until"] = until
        start, before = time.perf_counter(), int(status["generation"])
        self._call_loop(self._effort)
        # The effort only decides when the loop pauses, so results don't depend on the clock.
        if time.perf_counter() - start > _SECONDS_PER_CALL:
            self._effort = max(self._effort // 2, 1)
        elif status["generation"] - before >= self._effort:
            self._effort = min(2 * self._effort, 2**20)

    def _stock_up(self) -> None:
        """See that the next generation has its mutants, and slots for them."""
        if self._loop.stream is None:
            return
        status, supply = self._status, self._supply
        end = (status["generation"] + 1) * self._population.size
        while supply.last_arrival < end:
            self._settle_tags()
            supply.refill(status["next_mutant"])
            status["next_mutant"] = 0
        self._make_room(int(status["span"] + supply.arrivals_before(end) - status["next_mutant"]))

    def _tags_of(self, origins: Integers) -> np.ndarray:
        fresh = origins >= 0
        tags = self._tags[np.where(fresh, 0, ~origins)]
        tags[fresh] = None if self._supply.tags is None else self._supply.tags[origins[fresh]]
        return tags

    def _settle_tags(self) -> None:
        """Copy the tags of the mutants that hold slots, before their block is replaced."""
        origins = self._population.labels[: self._status["span"], ORIGIN]
        self._tags = self._tags_of(origins)
        origins[:] = ~np.arange(len(origins))

    def _start_watching(self, watch: Watch) -> None:
        status, population = self._status, self._population
        if watch.goals or status["followed"]:
            labels = population.labels[: status["span"]]
            labels[:, GOAL] = [watch.goals.get(lineage, 0) for lineage in labels[:, LINEAGE].tolist()]
        status["followed"], status["resident"], status["logged"] = len(watch.goals), NOBODY, 0
        status["safe_count"] = -(-population.size // 3) if watch.residents else 0
        population.log.tables[0] = np.nan

    def _goal_is_met(self, watch: Watch) -> bool:
        if not watch.goals:
            return False
        counts, goals = self._population.counts, self._population.labels[:, GOAL]
        return int(np.count_nonzero((counts > 0) & (counts < goals))) < len(watch.goals)

    def _collect_residents(self, first_generation: int) -> Residents:
        log, last = self._population.log, int(self._status["logged"])
        rows = slice(1, last + 1)
        genotypes = Genotypes(log.tables[rows].copy(), self._tags_of(log.labels[rows, ORIGIN]))
        residents = Residents(log.generations[rows] - first_generation, genotypes, log.cooperation_sums[rows].copy())
        log.tables[0], log.labels[0], self._status["logged"] = log.tables[last], log.labels[last], 0
        return residents


def _has_mutability(players: Genotypes) -> bool:
    distinct = {} if players.tags is None else {id(tag): tag for tag in players.tags.tolist()}
    return any(getattr(tag, "mutability", 1) != 1 for tag in distinct.values())
