"""The solver for a listed set of strategies whose games are all played already."""

from typing import Any

from numba import carray  # pyright: ignore[reportPrivateImportUsage]

from ....support.arrays import Floats
from ....support.compiled.lanes import LANES
from ..profiles import FIRST_ENTRY, ROLE
from .solver import RESULTS, Routine, floats_at


def lookup_solver(table: Floats, row: int) -> Routine:
    """`table` holds the cooperation and the payoff by role, own place and other's place in the list.

    A profile has its place in the list in this `row` of its entries.
    """
    return Routine(_look_up, table, *table.shape[:2], FIRST_ENTRY + row)


def _look_up(
    results_at: Any, setup_at: Any,
    first_at: Any, first_columns: int, first_column: int, first_alone: int,
    second_at: Any, second_columns: int, second_column: int, second_alone: int,
) -> None:  # fmt: skip
    setup, results = carray(setup_at, 4), carray(results_at, RESULTS)
    table, place = carray(floats_at(setup[0]), (setup[1], setup[2], setup[2], 2)), setup[3]
    firsts, seconds = carray(first_at, (place + 1, first_columns)), carray(second_at, (place + 1, second_columns))
    for seat in range(LANES):
        first = firsts[:, first_column + (0 if first_alone else seat)]
        second = seconds[:, second_column + (0 if second_alone else seat)]
        for value in range(2):
            results[value, seat] = table[int(first[ROLE]), int(first[place]), int(second[place]), value]
            results[2 + value, seat] = table[int(second[ROLE]), int(second[place]), int(first[place]), value]
