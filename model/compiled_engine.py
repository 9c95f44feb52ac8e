"""The fast engine: it sets up the compiled loops, and keeps them supplied with mutants and with room."""

import time
from collections.abc import Callable

import numpy as np

from ..agents.arrays import Floats, Integers, aligned
from ..agents.compiled.lanes import LANES, whole_vectors
from ..agents.gene_pool import GenePool, Genotypes
from .compiled.dice import Dice, new_dice
from .compiled.moran import run_moran
from .compiled.multinomial import new_flows, run_multinomial
from .compiled.rare_mutation import Invasions, run_rare_mutation
from .compiled.state import Memo, Population, new_status
from .compiled.synchronous import new_lineup, run_synchronous
from .engine import Census, Totals, arena_for
from .mutant_supply import MutantSupply
from .parameters import Parameters

#: Compiled code is deaf to Ctrl-C, so it returns to Python about this often.
_SECONDS_PER_CALL = 0.05
_SPARE_THROWS = 512


def steps_by_counts(parameters: Parameters, strategies: int) -> bool:
    """Return whether a finite set is so small that a draw for each pair of strategies beats one for each player."""
    return parameters.update_rule == "synchronous" and strategies**2 <= parameters.population_size


class CompiledEngine:
    """`counts[i]` players hold genotype i, all with the same noise. A finite set's members come first, in order."""

    def __init__(
        self,
        parameters: Parameters,
        pool: GenePool,
        genotypes: Genotypes,
        counts: Integers,
        noise: float,
        rng: np.random.Generator,
    ) -> None:
        self._parameters, self._pool = parameters, pool
        self._arena = arena_for(parameters, pool, noise)
        self._rng = np.random.Generator(np.random.SFC64(rng.integers(2**63, size=4)))
        self._finite = pool.members is not None
        self._status = new_status()
        self._population = self._allocate(len(counts))
        self._tags = genotypes.all_tags()
        self._seat(genotypes, counts)
        self._supply: MutantSupply | None = None
        self._run = self._choose_loop()
        self._effort = 1

    def advance(self, generations: int) -> Totals:
        status = self._status[0]
        status["cooperation_sum"] = status["payoff_sum"] = 0
        until = int(status["generation"]) + generations
        while status["generation"] < until:
            self._stock_up()
            start, before = time.perf_counter(), int(status["generation"])
            self._run(until, self._effort)
            # The effort decides only when the loop pauses, so the clock has no say in the run.
            if time.perf_counter() - start > _SECONDS_PER_CALL:
                self._effort = max(self._effort // 2, 1)
            elif status["generation"] - before >= self._effort:
                self._effort = min(2 * self._effort, 2**20)
        return Totals(float(status["cooperation_sum"]), float(status["payoff_sum"]) + generations * self._arena.game.P)

    def census(self) -> Census:
        self._settle_tags()
        population = self._population
        slots = np.flatnonzero(population.counts)
        return Census(
            Genotypes(population.tables[slots], self._tags[slots]),
            population.counts[slots].astype(np.int64),
            population.payoffs[slots] + self._arena.game.P,
            population.cooperation[slots],
        )

    def time_held(self) -> Floats:
        """Return, for each member of a finite set, its share of the players summed over all generations so far."""
        return self._population.time_held[: self._status["span"][0]] / self._population.size

    def _allocate(self, slots: int) -> Population:
        capacity = whole_vectors(slots) + LANES  # the search for an empty slot may read one vector further
        size = self._parameters.population_size
        # New reactive pairs are quicker to solve each time than to store.
        remembers = self._finite or self._arena.rules.chain is not None
        return Population(
            size=size,
            status=self._status,
            counts=aligned(capacity // 2).view(np.int32),
            tables=np.zeros((capacity, self._arena.width)),
            profiles=self._arena.blank_profiles(capacity),
            origins=~np.arange(capacity),
            payoffs=aligned(capacity),
            cooperation=aligned(capacity),
            time_held=aligned(whole_vectors(slots) if self._finite else 0),
            members=np.zeros((2, size + 1), np.uint32),
            memo=Memo(aligned(capacity, capacity), aligned(capacity, capacity)) if remembers else None,
        )

    def _seat(self, genotypes: Genotypes, counts: Integers) -> None:
        population, status, span = self._population, self._status[0], len(counts)
        population.counts[:span], population.tables[:span] = counts, genotypes.tables
        population.profiles[:, :span] = self._arena.profiles(genotypes.tables)[:, :span]
        # A few rows at a time: without a memo, nothing as large as span × span is ever held.
        for start in range(0, span, 16 * LANES):
            rows = slice(start, min(start + 16 * LANES, span))
            firsts = np.ascontiguousarray(population.profiles[:, rows])
            matrices = self._arena.matrices(firsts, population.profiles, rows.stop - start, span)
            for means, matrix in zip((population.cooperation, population.payoffs), matrices, strict=True):
                means[rows] = ((matrix * counts).sum(axis=1) - matrix.diagonal(start)) / (population.size - 1)
            for memo, matrix in zip(population.memo or (), matrices, strict=False):
                memo[:span, rows] = matrix.T
        status["span"], status["crowd"] = span, counts.argmax()
        status["cooperation"] = np.average(population.cooperation[:span], weights=counts)
        status["payoff"] = np.average(population.payoffs[:span], weights=counts)

    def _choose_loop(self) -> Callable[[int, int], None]:
        parameters, rules = self._parameters, None if self._finite else self._arena.rules
        size, span = parameters.population_size, int(self._status["span"][0])
        beta, tie = parameters.selection_strength, parameters.payoffs.resolution
        members = parameters.finite_space
        if members is not None and steps_by_counts(parameters, span):
            chances = np.pad(members.chances, (0, span - len(members.chances)))
            flows = new_flows(beta, tie, parameters.mutation_rate, chances)
            return lambda *limits: run_multinomial(self._population, flows, self._rng, *limits)
        rare = parameters.update_rule == "rare-mutation"
        supply = self._supply = MutantSupply(self._pool, 1.0 if rare else parameters.mutation_rate, self._rng)
        if rare:
            dice, invasions = self._dice(0, 1.0, 0.0), Invasions(beta, tie, self._arena.blank_profiles(LANES))
            return lambda *limits: run_rare_mutation(self._population, rules, supply.block, dice, invasions, *limits)
        if parameters.update_rule == "moran":
            dice = self._dice(2 * size, beta, tie)
            return lambda *limits: run_moran(self._population, rules, supply.block, dice, *limits)
        dice, lineup = self._dice(size + 1, beta, tie), new_lineup(size)
        return lambda *limits: run_synchronous(self._population, rules, supply.block, dice, lineup, *limits)

    def _dice(self, per_generation: int, selection_strength: float, tie: float) -> Dice:
        dice = new_dice(self._rng, per_generation + _SPARE_THROWS, selection_strength, tie)
        self._status["next_throw"] = len(dice.picks)
        return dice

    def _stock_up(self) -> None:
        """See that the next generation has its mutants, and slots for them."""
        supply, status, population = self._supply, self._status[0], self._population
        if supply is None:
            return
        rare = self._parameters.update_rule == "rare-mutation"
        end = (status["generation"] + 1) * population.size
        while status["next_mutant"] == len(supply.block.arrivals) if rare else supply.block.arrivals[-1] < end:
            self._settle_tags()
            supply.refill(status["next_mutant"])
            status["next_mutant"] = 0
        if not (rare or self._finite):
            arriving = supply.block.arrivals.searchsorted(end) - status["next_mutant"]
            needed = min(int(status["span"] + arriving), population.size)
            if needed + LANES > len(population.counts):
                self._grow(min(needed + needed // 2, population.size))

    def _grow(self, slots: int) -> None:
        old, new = self._population, self._allocate(slots)
        for source, target in zip((*old, *(old.memo or ())), (*new, *(new.memo or ())), strict=True):
            if isinstance(source, np.ndarray) and isinstance(target, np.ndarray) and source is not target:
                target[tuple(map(slice, source.shape))] = source
        self._population = new

    def _settle_tags(self) -> None:
        """Look up the tags of the mutants that hold slots, while their block is still there."""
        origins = self._population.origins[: self._status["span"][0]]
        fresh = origins >= 0
        tags = self._tags[np.where(fresh, 0, ~origins)]
        block_tags = self._supply.tags if self._supply else None
        tags[fresh] = None if block_tags is None else block_tags[origins[fresh]]
        self._tags = tags
        origins[:] = ~np.arange(len(origins))
