"""What all solvers but the reactive closed form share. Each is compiled once, on its own, and called by its address.

So the engines are compiled once for all ways to play, and not again for each.
"""

import threading
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import np_cfarray

from ....support.arrays import Floats
from ....support.compiled.jit import address_of, call_at, inlined, unsigned
from ....support.compiled.lanes import LANES, load, splat, store, where
from ..profiles import ROLE, Outcome, Seats, read

_COMPILING = threading.Lock()
#: `Seats` as numbers: the address of the profiles, their width, and the other fields.
Side = tuple[int, int, int, int, int]
_SIDE = types.UniTuple(types.int64, 5)
#: A solver takes where to write its results, its setup, and the two sides.
_SIGNATURE = types.void(types.int64, types.CPointer(types.int64), _SIDE, _SIDE)
#: A solver's results have a row for each side's cooperation and payoff. Then comes room for the share of each result.
SHARES = 4
RESULTS = SHARES + 16, LANES


class Solver(NamedTuple):
    address: int
    setup: int
    results: Floats
    #: How many columns of a row are chances to cooperate, and how many are played in all.
    chances: int
    played: int
    #: Whether the closed form for memory-1 is tried first, with this continuation.
    closed_form: bool
    continuation: float


class Routine:
    """A compiled solver and its setup: whole numbers, and the addresses of arrays that live as long as this does."""

    def __init__(self, solve: Callable[..., None], *setup: int | np.ndarray) -> None:
        self._kept = setup
        self._numbers = np.array([part.ctypes.data if isinstance(part, np.ndarray) else part for part in setup], "i8")
        self.setup = self._numbers.ctypes.data
        with _COMPILING:
            self.address = _compiled(solve)


@cache
def _compiled(solve: Callable[..., None]) -> int:
    return address_of(solve, _SIGNATURE)


def _array_of(element: Any) -> Any:
    def define(typing: Any, address: Any, shape: Any) -> Any:
        pointer, array = types.CPointer(element), types.Array(element, getattr(shape, "count", 1), "C")

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            start = builder.inttoptr(values[0], context.get_value_type(pointer))
            return np_cfarray(context, builder, array(pointer, shape), (start, values[1]))

        return array(address, shape), emit

    return intrinsic(define)


#: floats_at(address, shape): the array that lies there.
floats_at, integers_at = _array_of(types.float64), _array_of(types.int64)


@inlined
def call(address: int, setup: int, results: Floats, first: Seats, second: Seats) -> tuple[Outcome, Outcome]:
    call_at(address, (results.ctypes.data, setup, _as_side(first), _as_side(second)))
    return Outcome(load(results, (0, 0)), load(results, (1, 0))), Outcome(load(results, (2, 0)), load(results, (3, 0)))


@inlined
def _as_side(seats: Seats) -> Any:
    profiles, column, alone, games = seats
    return np.int64(profiles.ctypes.data), profiles.shape[1], np.int64(column), np.int64(alone), games


@inlined
def seats_of(side: Side, rows: int) -> Seats:
    return Seats(floats_at(side[0], (rows, side[1])), unsigned(side[2]), side[3] > 0, side[4])


@inlined
def column_at(seats: Seats, seat: int) -> np.int64:
    return np.int64(seats.column) + (0 if seats.alone else seat)


@inlined
def clear_shares(results: Floats, gains: Floats) -> None:
    for result in range(gains.shape[1]):
        store(results, (SHARES + result, 0), 0.0)


@inlined
def row_of_share(result: int, swapped: bool) -> int:
    """Return the row for the share of a result, which is that of the mirrored one if the players swapped seats."""
    return SHARES + (result & ~3 | (result & 1) << 1 | (result >> 1) & 1 if swapped else result)


@inlined
def pay(results: Floats, gains: Floats, seatings: int, first: Seats, second: Seats) -> None:
    """Turn the shares, summed over the seatings, into both sides' outcomes. `gains` has a row for each role."""
    for side, seats in enumerate((first, second)):
        cooperation, payoff, second_role = splat(0.0), splat(0.0), read(seats, ROLE) > 0
        for result in range(gains.shape[1]):
            share = load(results, (row_of_share(result, side == 1), 0))
            cooperation += share * (1 - (result >> 1 & 1))
            payoff += share * where(second_role, gains[-1, result], gains[0, result])
        store(results, (2 * side, 0), cooperation * (1 / seatings))
        store(results, (2 * side + 1, 0), payoff * (1 / seatings))
