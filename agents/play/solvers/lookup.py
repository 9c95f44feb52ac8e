"""The solver for a listed set of strategies whose games are all played already."""

from typing import Any

from ....support.arrays import Floats
from ....support.compiled.lanes import LANES
from ..profiles import FIRST_ENTRY, ROLE
from .solver import RESULTS, Routine, Side, column_at, floats_at, seats_of


def lookup_solver(table: Floats, row: int) -> Routine:
    """`table` holds the cooperation and the payoff by role, own place and other's place in the list.

    A profile has its place in the list in this `row` of its entries.
    """
    return Routine(_look_up, table, *table.shape[:2], FIRST_ENTRY + row)


def _look_up(results_at: int, setup: Any, first_side: Side, second_side: Side) -> None:
    results = floats_at(results_at, RESULTS)
    table, place = floats_at(setup[0], (setup[1], setup[2], setup[2], 2)), setup[3]
    firsts, seconds = seats_of(first_side, place + 1), seats_of(second_side, place + 1)
    for seat in range(LANES):
        first, second = firsts.profiles[:, column_at(firsts, seat)], seconds.profiles[:, column_at(seconds, seat)]
        for value in range(2):
            results[value, seat] = table[int(first[ROLE]), int(first[place]), int(second[place]), value]
            results[2 + value, seat] = table[int(second[ROLE]), int(second[place]), int(first[place]), value]
