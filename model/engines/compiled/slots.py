"""Giving strategies their slots, and keeping the slots in use close together."""

# Pyright can't tell that FINITE_SET is None.
# pyright: reportArgumentType=false

import numpy as np

from ....agents.play.pairs import Rules, prepare, table_width
from ....support.arrays import Floats
from ....support.compiled.jit import inlined, outlined, unsigned
from .scoring import remember, score
from .state import FINITE_SET, GOAL, KIN, LABELS, LINEAGE, NOBODY, ORIGIN, Memo, Mutants, Slots


@inlined
def inherit(mutants: Mutants, mutant: int, tables: Floats, parent: int) -> None:
    """Under local mutation, make a mutant's table: its parent's, one step on, reflected at 0 and 1."""
    for entry in range(mutants.steps.shape[1]):
        moved = abs(tables[parent, entry] + mutants.steps[mutant, entry])
        mutants.tables[mutant, entry] = min(moved, 2 - moved)


@inlined
def _first_empty(population: Slots, start: int) -> int:
    """Return the first empty slot, given that there is none before `start`."""
    while population.counts[unsigned(start)] > 0:
        start += 1
    return start


@inlined
def admit(population: Slots, rules: Rules | None, mutants: Mutants, mutant: int, search_from: int) -> int:
    slot = seat(population, rules, mutants, mutant, search_from)
    introduce(population, rules, slot, population.status[0].span)
    return slot


@inlined
def seat(population: Slots, rules: Rules | None, mutants: Mutants, mutant: int, search_from: int) -> int:
    """Return the slot for a mutant: its own in a finite set, else the first empty one. The caller counts it."""
    if rules is FINITE_SET:
        return mutants.entries[mutant]
    empty = _first_empty(population, search_from)
    occupy(population, rules, mutants, mutant, empty)
    return empty


@inlined
def introduce(population: Slots, rules: Rules | None, slot: int, span: int) -> None:
    """Let a mutant that was seated play the first `span` slots."""
    if rules is not FINITE_SET:
        remember(rules, population.profiles, population.memo, slot, span)


@inlined
def occupy(population: Slots, rules: Rules, mutants: Mutants, mutant: int, empty: int) -> None:
    """Put a mutant's strategy into an empty slot."""
    status = population.status[0]
    status.span = max(status.span, empty + 1)
    status.resident = NOBODY if status.resident == empty else status.resident
    labels = population.labels[unsigned(empty)]
    labels[ORIGIN], labels[LINEAGE], labels[GOAL] = mutant, 0, 0
    labels[KIN] = mutants.entries[mutant] if len(mutants.entries) else 0
    for entry in range(table_width(rules, mutants.tables)):
        population.tables[unsigned(empty), entry] = mutants.tables[unsigned(mutant), entry]
    prepare(rules, mutants.tables, unsigned(mutant), population.profiles, unsigned(empty))


@inlined
def trim(population: Slots, rules: Rules | None) -> None:
    """Shorten the span to the last slot in use."""
    status = population.status[0]
    if rules is not FINITE_SET:
        while population.counts[unsigned(status.span - 1)] == 0:
            status.span -= 1


@inlined
def _close_gaps(population: Slots, rules: Rules) -> None:
    status, counts = population.status[0], population.counts
    empty, held = _first_empty(population, 0), population.members[status.side]
    while empty < status.span:
        last = status.span - 1
        counts[empty], counts[last] = counts[last], 0
        status.resident = NOBODY
        _copy_row(population.labels, last, empty, LABELS)
        _copy_row(population.tables, last, empty, population.tables.shape[1])
        _copy_column(population.profiles, last, empty, len(population.profiles))
        _move_in_memo(population.memo, last, empty)
        for player, slot in enumerate(held):
            held[unsigned(player)] = empty if slot == last else slot
        trim(population, rules)
        empty = _first_empty(population, empty)


@inlined
def _move_in_memo(memo: Memo | None, last: int, empty: int) -> None:
    if memo is not None and len(memo.payoffs):
        for values in memo:
            _copy_row(values, last, empty, last + 1)
            _copy_column(values, last, empty, last + 1)


@inlined
def _copy_row(array: np.ndarray, source: int, target: int, length: int) -> None:
    for column in range(length):
        array[target, column] = array[source, column]


@inlined
def _copy_column(array: np.ndarray, source: int, target: int, length: int) -> None:
    for row in range(length):
        array[row, target] = array[row, source]


@outlined
def tidy(population: Slots, rules: Rules | None) -> None:
    """Move the last slots into the gaps between the others, so that loops over the slots stay short."""
    if rules is not FINITE_SET:
        _close_gaps(population, rules)
    score(population, rules)


@inlined
def find_crowd(population: Slots) -> None:
    status = population.status[0]
    for slot in range(status.span):
        if population.counts[slot] > population.counts[status.crowd]:
            status.crowd = slot
