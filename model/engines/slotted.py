"""What the two compiled engines share: calling a loop, keeping it supplied with mutants, watching and saving."""

import time
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...agents.play.pairs import Rules
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...support.arrays import Floats, Integers
from ...support.compiled.lanes import LANES
from ..parameters import Parameters
from ..process.mutation import Local, Uniform, UShaped
from ..process.rules import UpdateRule
from .compiled.state import GOAL, LINEAGE, NOBODY, ORIGIN, UNDRAWN, Slots
from .engine import UNWATCHED, Residents, Roster, Totals, Watch, arena_for, own_generator
from .loops import Loop
from .mutants import MutantSupply, Stock, empty_stock

#: Compiled code is deaf to Ctrl-C, so it returns to Python about this often.
_SECONDS_PER_CALL = 0.05
_MUTATIONS = (Uniform, UShaped, Local)


class State(NamedTuple):
    """The population, and the random numbers that its future will use."""

    slots: list[np.ndarray]
    tags: np.ndarray
    dice: list[np.ndarray]
    stock: Stock
    generator: dict[str, Any]


class SlotEngine(ABC):
    """Runs a compiled loop over `Slots`. A subclass says how its players are arranged."""

    name: ClassVar[str] = "compiled"
    #: The update rules that it can run, and what makes the loop of each.
    loops: ClassVar[Mapping[type[UpdateRule], Any]]

    def __init__(self, parameters: Parameters, pool: GenePool, roster: Roster, rng: np.random.Generator) -> None:
        self._parameters, self._pool, self._rng = parameters, pool, own_generator(rng)
        self._finite, self._noise, self._effort = pool.members is not None, float(roster.noise[0]), 1
        self._arena = arena_for(parameters, pool, self._noise)
        self._population, self._tags, self._loop = self._set_up(roster)
        rate = 1.0 if parameters.rule.mutants_are_rare else parameters.mutation_rate
        self._supply = MutantSupply(pool, parameters.mutation, rate, self._rng)
        self._forget_randomness()

    @abstractmethod
    def _set_up(self, roster: Roster) -> tuple[Slots, np.ndarray, Loop]:
        """Seat the first players. Return their slots, the tag of each slot, and the loop."""

    @abstractmethod
    def _contents(self) -> list[np.ndarray]:
        """Return views of all that a generation leaves behind."""

    @abstractmethod
    def _fill(self, contents: list[np.ndarray]) -> None:
        """Take on saved contents."""

    @abstractmethod
    def _make_room(self, mutants: int) -> None:
        """See that there are slots for this many new strategies."""

    @property
    def _rules(self) -> Rules | None:
        """How the loop solves pairs, or None if it need not."""
        return self._arena.rules

    @classmethod
    def refusal(cls, parameters: Parameters, roster: Roster) -> str | None:
        if (roster.noise != roster.noise[0]).any():
            return "The compiled engine needs all players to have the same phenotypic_noise. Use engine='numpy'."
        if type(parameters.rule) not in cls.loops:
            return f"The compiled engine can't run the update_rule {parameters.update_rule}. Use engine='numpy'."
        if type(parameters.mutation) not in _MUTATIONS:
            return f"The compiled engine can't run mutants = {parameters.mutants!r}. Use engine='numpy'."
        if parameters.has_mutability or _has_mutability(roster.genotypes):
            return "The compiled engine can't run strategies with a mutability of their own. Use engine='numpy'."
        return None

    def advance(self, generations: int, watch: Watch = UNWATCHED) -> Totals:
        first = int(self._status["generation"])
        self._status["cooperation_sum"] = self._status["payoff_sum"] = 0
        self._start_watching(watch)
        logged: list[Residents] = []
        while self._status["generation"] < first + generations and not self._goal_is_met(watch):
            self._stock_up()
            self._run_a_while(first + generations)
            if self._status["logged"]:
                logged.append(self._collect_residents(first))
        done = int(self._status["generation"]) - first
        payoff = float(self._status["payoff_sum"]) + done * self._arena.game.P
        residents = Residents.join(logged or [self._collect_residents(first)]) if watch.residents else None
        return Totals(done, float(self._status["cooperation_sum"]), payoff, residents)

    def time_held(self) -> Floats:
        entries = 0 if self._pool.members is None else len(self._pool.members.tables)
        return self._population.time_held[:entries] / self._population.size

    def save(self) -> State:
        slots = [array.copy() for array in self._contents()]
        dice = [array.copy() for array in self._dice_arrays()]
        return State(slots, self._tags, dice, self._stock, self._rng.bit_generator.state)  # pyright: ignore[reportArgumentType]

    def restore(self, state: State, rng: np.random.Generator | None = None) -> None:
        self._fill(state.slots)
        self._tags, self._stock = state.tags, state.stock
        if rng is None:
            self._rng.bit_generator.state = state.generator
            for target, source in zip(self._dice_arrays(), state.dice, strict=True):
                target[:] = source
            return
        words = rng.integers(2**64, size=(5, LANES), dtype=np.uint64)
        self._rng.bit_generator.state = state.generator | {"state": {"state": words[0, :4]}, "has_uint32": 0}
        if self._loop.dice is not None:
            self._loop.dice.state[:] = words[1:]
        self._settle_tags()
        self._forget_randomness()

    def __setstate__(self, state: State) -> None:
        self.restore(state)

    @property
    def _status(self) -> Any:
        return self._population.status[0]

    def _dice_arrays(self) -> list[np.ndarray]:
        return [part for part in self._loop.dice or () if isinstance(part, np.ndarray)]

    def _forget_randomness(self) -> None:
        status = self._status
        self._stock = empty_stock(int(status["generation"]) * self._population.size)
        status["next_mutant"], status["next_change"] = 0, UNDRAWN
        status["next_throw"] = 0 if self._loop.dice is None else len(self._loop.dice.picks)

    def _run_a_while(self, until: int) -> None:
        status, (run, dice, room) = self._status, self._loop
        status["until"] = until
        start, before = time.perf_counter(), int(status["generation"])
        run(self._population, self._rules, self._stock.block, dice, *room, self._effort)
        # The effort decides only when the loop pauses, so the clock has no say in the run.
        if time.perf_counter() - start > _SECONDS_PER_CALL:
            self._effort = max(self._effort // 2, 1)
        elif status["generation"] - before >= self._effort:
            self._effort = min(2 * self._effort, 2**20)

    def _stock_up(self) -> None:
        """See that the next generation has its mutants, and slots for them."""
        if self._loop.dice is None:
            return
        status, size = self._status, self._population.size
        end = (status["generation"] + 1) * size
        while self._runs_out_before(end):
            self._settle_tags()
            self._stock = self._supply.refilled(self._stock, status["next_mutant"])
            status["next_mutant"] = 0
        assert self._stock.block is not None
        if not (self._parameters.rule.mutants_are_rare or self._finite):
            self._make_room(self._stock.block.arrivals.searchsorted(end) - status["next_mutant"])

    def _runs_out_before(self, revision: int) -> bool:
        if self._stock.block is None:
            return True
        if self._parameters.rule.mutants_are_rare:  # each generation takes one mutant, whatever its arrival
            return self._status["next_mutant"] == len(self._stock.block.arrivals)
        return self._stock.last_arrival < revision

    def _tags_of(self, origins: Integers) -> np.ndarray:
        fresh = origins >= 0
        tags = self._tags[np.where(fresh, 0, ~origins)]
        tags[fresh] = None if self._stock.tags is None else self._stock.tags[origins[fresh]]
        return tags

    def _settle_tags(self) -> None:
        """Look up the tags of the mutants that hold slots, while their block is still there."""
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
