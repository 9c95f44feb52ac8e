"""The update rules, written once for both structures of a population.

A loop works through at most `effort` generations. Each revision takes one draw from the stream.
"""

from typing import NamedTuple

import numpy as np

from .....agents.play.pairs import Rules
from .....support.compiled.jit import entry_point, inlined, unsigned
from .....support.compiled.methods import with_methods
from ....process.selection import Selection
from ..random_stream import RandomStream, fraction, pick
from ..state import OUTDATED, Mutants, Slots
from .network import OnNetwork
from .well_mixed import WellMixed

Structure = WellMixed | OnNetwork


@with_methods
class Comparing(NamedTuple):
    """The synchronous and the Moran rule. As in each rule here, `choose` returns who revises and the slot it copies."""

    selection: Selection

    def choose(self, population: Slots, structure: Structure, player: int, bits: int, luck: float) -> tuple[int, int]:
        return player, structure.compare(population, player, bits, luck)


@with_methods
class ByFitness(NamedTuple):
    """Wright–Fisher, in which a player may choose itself, and death–birth."""

    selection: Selection
    or_self: bool

    def choose(self, population: Slots, structure: Structure, player: int, bits: int, luck: float) -> tuple[int, int]:
        return player, structure.fit_neighbour(population, self.selection, player, self.or_self, bits, luck)


@with_methods
class ByParent(NamedTuple):
    """Birth–death."""

    selection: Selection

    def choose(self, population: Slots, structure: Structure, player: int, bits: int, luck: float) -> tuple[int, int]:
        return structure.birth(population, self.selection, player, bits, luck)


@entry_point
def run_all_at_once(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream,
    structure: Structure, rule: Comparing | ByFitness, revisers: np.ndarray, choices: np.ndarray, effort: int,
) -> None:  # fmt: skip
    """`revisers` lists all players at first, and `choices` is room for a slot each."""
    status = population.status[0]
    for _ in range(effort):
        if not structure.begin(population, rules, mutants, stream):
            break
        needed, first_draw = revisers[: structure.list_revisers(revisers)], status.next_draw
        status.next_draw += len(needed)
        for place, player in enumerate(needed):
            bits, luck = stream.picks[unsigned(first_draw + place)], stream.thresholds[unsigned(first_draw + place)]
            choices[unsigned(place)] = rule.choose(population, structure, player, bits, luck)[1]
        structure.change_all(population, rules, mutants, needed, choices)
        status.fitness_sums = OUTDATED
        structure.end(population, rules)


@entry_point
def run_one_at_a_time(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream,
    structure: Structure, rule: Comparing | ByFitness | ByParent, effort: int,
) -> None:  # fmt: skip
    status, size, held = population.status[0], population.size, population.members[0]
    for _ in range(effort):
        if not structure.begin(population, rules, mutants, stream):
            break
        first_revision, first_draw = status.generation * size, status.next_draw
        status.next_draw += size
        for turn in range(size):
            player, bits = _pick_player(stream.picks[unsigned(first_draw + turn)], size)
            luck = stream.thresholds[unsigned(first_draw + turn)]
            player, copied = rule.choose(population, structure, player, bits, luck)
            mutates = mutants.arrivals[unsigned(status.next_mutant)] == first_revision + turn
            if mutates | (copied != held[player]):
                structure.change_one(population, rules, mutants, player, copied, mutates)
        structure.end(population, rules)


@entry_point
def run_introspection(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream,
    structure: Structure, mutation_rate: float, effort: int,
) -> None:  # fmt: skip
    """Each revision tries out one of `mutants`. They have the law of a fresh draw, so to mutate is to adopt blindly."""
    status, size = population.status[0], population.size
    for _ in range(effort):
        if not structure.begin(population, rules, mutants, stream):
            break
        for draw in range(status.next_draw, status.next_draw + size):
            player, bits = _pick_player(stream.picks[unsigned(draw)], size)
            threshold = -np.inf if fraction(bits) < mutation_rate else stream.thresholds[unsigned(draw)]
            structure.try_out(population, rules, mutants, player, threshold)
        status.next_draw += size
        structure.end(population, rules)


@inlined
def _pick_player(bits: np.uint64, size: int) -> tuple[int, int]:
    """Return a random player, and random bits for one more choice.

    With the bits read as a fraction, these are the whole part of N times it and the rest, which are independent.
    """
    return np.uint32(pick(bits, size)), bits * np.uint64(size)  # pyright: ignore[reportReturnType]
