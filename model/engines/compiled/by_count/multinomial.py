"""The synchronous rule for a few strategies among many players.

Players of one strategy revise independently and alike, so their fates are one multinomial draw.
The cost does not grow with N.
"""

import math
from typing import NamedTuple

import numpy as np

from .....support.arrays import Floats, Integers
from .....support.compiled.jit import entry_point, inlined
from ....process.selection import Selection
from ..random_stream import NEVER
from ..schedule import is_uniform, skip_to
from ..scoring import record, score
from ..slots import find_crowd
from ..state import UNDRAWN, Slots


class Flows(NamedTuple):
    selection: Selection
    mutation_rate: float
    #: For each slot, the chance that a mutant is its strategy.
    mutant_chances: Floats
    #: Room for one strategy's chances to turn into each other one, and for their sums from the end.
    chances: Floats
    tails: Floats
    #: Room for the change in each count.
    changes: Integers


def new_flows(selection: Selection, mutation_rate: float, mutant_chances: Floats) -> Flows:
    slots = len(mutant_chances)
    room = np.zeros(slots), np.zeros(slots + 1), np.zeros(slots, np.int64)
    return Flows(selection, mutation_rate, mutant_chances, *room)


@entry_point
def run_multinomial(
    population: Slots, rules: None, mutants: None, stream: None,
    flows: Flows, rng: np.random.Generator, effort: int,
) -> None:  # fmt: skip
    status = population.status[0]
    for _ in range(effort):
        if is_uniform(population):
            _leave_uniform_population(population, flows, rng)
        elif status.generation < status.until:
            for slot in range(status.span):
                if population.counts[slot] > 0:
                    leaving = _chance_to_leave(population, flows, slot)
                    _scatter(flows, rng, slot, rng.binomial(int(np.int64(population.counts[slot])), leaving))
        if status.generation >= status.until:
            break
        for slot in range(status.span):
            population.counts[slot] += flows.changes[slot]
            flows.changes[slot] = 0
        find_crowd(population)
        score(population, None)
        record(population, 1)


@inlined
def _leave_uniform_population(population: Slots, flows: Flows, rng: np.random.Generator) -> None:
    """Skip to the first player who changes; the players after it in that generation revise as usual."""
    status, size = population.status[0], population.size
    leaving = _chance_to_leave(population, flows, status.crowd)
    if status.next_change == UNDRAWN:
        wait = rng.standard_exponential() / -math.log1p(-leaving) if leaving > 0 else math.inf
        status.next_change = status.generation * size + int(min(wait, NEVER))
    skip_to(population, status.next_change)
    if status.generation < status.until:
        _scatter(flows, rng, status.crowd, 1 + rng.binomial(size - 1 - status.next_change % size, leaving))
        status.next_change = UNDRAWN


@inlined
def _chance_to_leave(population: Slots, flows: Flows, slot: int) -> float:
    """Fill in where a player of `slot` may go, and return the chance that it goes anywhere."""
    per_role_model = (1 - flows.mutation_rate) / (population.size - 1)
    for other in range(len(flows.chances) - 1, -1, -1):
        chance = 0.0
        if other != slot:
            chance = flows.mutation_rate * flows.mutant_chances[other]
            if population.counts[other] > 0:
                gap = population.payoffs[other] - population.payoffs[slot]
                exponent = 0.0 if abs(gap) <= flows.selection.tie else flows.selection.strength * gap
                chance += per_role_model * population.counts[other] / (1 + math.exp(-exponent))
        flows.chances[other], flows.tails[other] = chance, chance + flows.tails[other + 1]
    return min(flows.tails[0], 1.0)


@inlined
def _scatter(flows: Flows, rng: np.random.Generator, slot: int, leavers: int) -> None:
    flows.changes[slot] -= leavers
    for other in range(len(flows.chances)):
        if leavers > 0 and flows.chances[other] > 0:
            last = flows.tails[other + 1] == 0
            arrivals = leavers if last else rng.binomial(leavers, flows.chances[other] / flows.tails[other])
            flows.changes[other] += arrivals
            leavers -= arrivals
