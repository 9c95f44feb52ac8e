"""Two automata as a Markov chain over pairs of states. Each pair of automata has its own, so it is solved alone.

Even with errors, such a chain can be periodic or have several closed classes. So the states are eliminated as in
`histories.py`, without subtracting, but each hands on the rounds that are played in it as well as its traffic. What is
left in the end is how many rounds of each sort follow the start.
"""

import math
import threading
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import carray, types  # pyright: ignore[reportPrivateImportUsage]

from ...support.arrays import Floats, Integers, aligned
from ...support.compiled.jit import address_of, call_at, inlined, unsigned
from ...support.compiled.lanes import LANES, lane, load, splat, store
from ...support.compiled.wide import ZERO_EXPONENT, Wide, either, fetch, holds_wide, narrow, put, tidied, widen
from .profiles import ERROR_EXPONENT, FIRST_ENTRY, Rates, Seats, by_address

# The columns of a state's row. For one visit: the rounds in which the first player, the second and both cooperate,
# all rounds, the chance to leave the chain, and then the chance to go on to each state.
_OWN, _OTHER, _MUTUAL, _ROUNDS, _OUT, _TO = range(6)
# The columns of the list of states: each automaton's own state, and the state of the chain after each outcome.
_FIRST, _SECOND, _NEXT = range(3)
_NEVER = -1
MAX_STATES = 64
_BITS = MAX_STATES.bit_length() - 1

#: Plain numbers serve if the rarest steps of all states multiply to more than this.
_SAFE = 1e-100
#: A closed class is left with this chance a round, which is far rarer than anything else in the chain: in plain
#: numbers, and as the exponent of a wide one. So the game grows endless first, and only then errors grow rare.
_ENDING, _ENDING_EXPONENT = 1e-150, 1e5 * ERROR_EXPONENT
#: Room for about 60 states. A larger chain gets room of its own.
_ROOM = 2**13
_COMPILING = threading.Lock()


class AutomatonSolver(NamedTuple):
    """The solver, and room for it to work."""

    address: int
    continuation: float
    #: How many states a profile has room for.
    entries: int
    #: Whether a move with the chance 0 still happens, vanishingly seldom.
    rare_errors: bool
    #: The number in the chain of each pair of states.
    numbers: Integers
    #: A row for each state of the chain, and two to spare.
    states: Integers
    #: Room for the chain, and after it for the three `Rates`.
    cells: Floats


def new_automaton_solver(entries: int, continuation: float, rare_errors: bool) -> AutomatonSolver:
    room = np.full(entries**2, _NEVER), np.zeros((entries**2 + 2, _NEXT + 4), np.int64), aligned(_ROOM + 3 * LANES)
    # In a game that ends, errors that are rare enough never happen.
    rare_errors = bool(rare_errors and continuation == 1)
    with _COMPILING:
        return AutomatonSolver(_solver(), float(continuation), entries, rare_errors, *room)


@inlined
def automaton_rates(solver: AutomatonSolver, first: Seats, second: Seats) -> Rates:
    room, cells = (solver.numbers.ctypes.data, solver.states.ctypes.data, solver.cells.ctypes.data), solver.cells
    setting = solver.entries, np.int64(solver.rare_errors), solver.continuation
    call_at(solver.address, (*room, *by_address(first), *by_address(second), *setting))
    return Rates(load(cells, _ROOM), load(cells, _ROOM + LANES), load(cells, _ROOM + 2 * LANES))


@inlined
def first_transition(entries: int) -> int:
    """Return the row of a profile at which the states' transitions begin, after the opening."""
    return FIRST_ENTRY + 2 * (entries + 1)


class _Pair(NamedTuple):
    """Two automata, each as its column of the profiles, and how they meet."""

    first: Floats
    second: Floats
    entries: int
    continuation: float
    rare_errors: bool
    #: Whether round one is a state of the chain by itself, because a table's opening differs from its first entry.
    opens_apart: bool


@cache
def _solver() -> int:
    floats, integers, number = types.CPointer(types.float64), types.CPointer(types.int64), types.int64
    seats = floats, number, number, number
    return address_of(
        _solve_eight, types.void(integers, integers, floats, *seats, *seats, number, number, types.float64)
    )


def _solve_eight(
    numbers_at: Any, states_at: Any, cells_at: Any,
    first_at: Any, first_columns: int, first_column: int, first_alone: int,
    second_at: Any, second_columns: int, second_column: int, second_alone: int,
    entries: int, rare_errors: int, continuation: float,
) -> None:  # fmt: skip
    rows, pairs = first_transition(entries) + entries, entries * entries
    firsts, seconds = carray(first_at, (rows, first_columns)), carray(second_at, (rows, second_columns))
    numbers, states = carray(numbers_at, pairs), carray(states_at, (pairs + 2, _NEXT + 4))
    rates = carray(cells_at, _ROOM + 3 * LANES)[_ROOM:]
    rates[:] = math.nan  # should memory run out, no error can be raised from here
    for seat in range(LANES):
        first = firsts[:, first_column + (0 if first_alone else seat)]
        second = seconds[:, second_column + (0 if second_alone else seat)]
        opens_apart = _has_own_opening(first, entries) or _has_own_opening(second, entries)
        pair = _Pair(first, second, entries, continuation, rare_errors > 0, opens_apart)
        count, rarest = _explore(pair, numbers, states)
        blocks = (_TO + count - 1) // LANES + 1
        if rarest > _SAFE and count * blocks * LANES <= _ROOM:
            solved = _solve(carray(cells_at, (count, blocks, LANES)), pair, states, _ENDING)
        else:
            shape = count, blocks, 2, LANES
            wide = carray(cells_at, shape) if 2 * count * blocks * LANES <= _ROOM else np.empty(shape)
            solved = _solve(wide, pair, states, 0.0)
        rates[seat], rates[LANES + seat], rates[2 * LANES + seat] = solved


@inlined
def _has_own_opening(profile: Floats, entries: int) -> bool:
    opening = FIRST_ENTRY + 2 * entries
    return profile[opening] != profile[FIRST_ENTRY] or profile[opening + 1] != profile[FIRST_ENTRY + 1]


@inlined
def _moves(pair: _Pair, states: Integers, state: int) -> tuple[Any, Any]:
    """Return both players' chances to cooperate and to defect."""
    opens = state == 0 and pair.opens_apart
    own = FIRST_ENTRY + 2 * (pair.entries if opens else states[unsigned(state), _FIRST])
    other = FIRST_ENTRY + 2 * (pair.entries if opens else states[unsigned(state), _SECOND])
    return (
        (pair.first[unsigned(own)], pair.first[unsigned(own + 1)]),
        (pair.second[unsigned(other)], pair.second[unsigned(other + 1)]),
    )


@inlined
def _explore(pair: _Pair, numbers: Integers, states: Integers) -> tuple[int, float]:
    """List the pairs of states that play can reach. Return their number, and the product of their rarest steps."""
    transitions, ending = first_transition(pair.entries), 1 - pair.continuation
    states[0, _FIRST] = states[0, _SECOND] = 0
    numbers[0] = _NEVER if pair.opens_apart else 0
    state, count, rarest = 0, 1, ending or 1.0
    while state < count:
        own, other = _moves(pair, states, state)
        own_next = np.int64(pair.first[unsigned(transitions + states[unsigned(state), _FIRST])])
        other_next = np.int64(pair.second[unsigned(transitions + states[unsigned(state), _SECOND])])
        least = 1.0
        for outcome in range(4):
            own_move, other_move = outcome >> 1, outcome & 1
            target = _NEVER
            if pair.rare_errors or (own[own_move] > 0 and other[other_move] > 0 and pair.continuation > 0):
                first = own_next >> _BITS * outcome & MAX_STATES - 1
                second = other_next >> _BITS * (2 * other_move + own_move) & MAX_STATES - 1
                # The pair is written down in any case, and counted if it is new: a branch here would be a coin toss.
                known = numbers[unsigned(first * pair.entries + second)]
                states[unsigned(count), _FIRST], states[unsigned(count), _SECOND] = first, second
                target = numbers[unsigned(first * pair.entries + second)] = count if known == _NEVER else known
                count += known == _NEVER
                least = min(least, own[own_move] * other[other_move] * pair.continuation)
            states[unsigned(state), _NEXT + outcome] = target
        rarest *= least
        state += 1
    for state in range(count):
        numbers[unsigned(states[state, _FIRST] * pair.entries + states[state, _SECOND])] = _NEVER
    return count, rarest


@inlined
def _solve(cells: Floats, pair: _Pair, states: Integers, ending: float) -> tuple[float, float, float]:
    _fill(cells, pair, states)
    for last in range(len(cells) - 1, 0, -1):
        leaving = _get(cells, last, _OUT)
        for target in range(last):
            leaving = leaving + _get(cells, last, _TO + target)
        if _is_zero(cells, leaving):  # it is all that is left of a closed class
            leaving = tidied(_get(cells, last, _ROUNDS) * _number(cells, ending, _ENDING_EXPONENT))
            _set(cells, last, _OUT, leaving)
        _hand_on(cells, last, leaving)
    rounds = _get(cells, 0, _ROUNDS)
    own, other, mutual = _get(cells, 0, _OWN), _get(cells, 0, _OTHER), _get(cells, 0, _MUTUAL)
    return _plain(cells, own / rounds), _plain(cells, other / rounds), _plain(cells, mutual / rounds)


@inlined
def _fill(cells: Floats, pair: _Pair, states: Integers) -> None:
    goes_on = _number(cells, pair.continuation, ZERO_EXPONENT)
    for state in range(len(cells)):
        for block in range(cells.shape[1]):
            _clear(cells, state, block)
        own, other = _moves(pair, states, state)
        own = _number(cells, own[0], ERROR_EXPONENT), _number(cells, own[1], ERROR_EXPONENT)
        other = _number(cells, other[0], ERROR_EXPONENT), _number(cells, other[1], ERROR_EXPONENT)
        _set(cells, state, _OWN, own[0])
        _set(cells, state, _OTHER, other[0])
        _set(cells, state, _MUTUAL, own[0] * other[0])
        _set(cells, state, _ROUNDS, _number(cells, 1.0, ZERO_EXPONENT))
        _set(cells, state, _OUT, _number(cells, 1 - pair.continuation, ZERO_EXPONENT))
        for outcome in range(4):
            if states[state, _NEXT + outcome] != _NEVER:
                column = _TO + states[state, _NEXT + outcome]
                step = own[outcome >> 1] * other[outcome & 1] * goes_on
                _set(cells, state, column, _get(cells, state, column) + step)


@inlined
def _hand_on(cells: Floats, last: int, leaving: Any) -> None:
    """Add all that follows from the state `last` to each state that leads there.

    Whole blocks are added, so the columns of states that are gone fill with numbers that nothing reads.
    """
    blocks = (_TO + last - 1) // LANES + 1
    for block in range(blocks):
        put(cells, last, block, fetch(cells, last, block) / leaving)
    for source in range(last):
        step = _get(cells, source, _TO + last)
        if blocks <= 2 or not _is_zero(cells, step):  # for short rows, asking costs more than adding zero
            step = tidied(step)
            for block in range(blocks):
                put(cells, source, block, fetch(cells, source, block) + step * fetch(cells, last, block))


# A row is stored in blocks of eight columns. A single cell is a float, or a wide number that is the same in all lanes.
@inlined
def _place(column: int) -> tuple[int, int]:
    return unsigned(column >> 3), unsigned(column & 7)


@inlined
def _get_wide(cells: Floats, row: int, column: int) -> Wide:
    block, seat = _place(column)
    return Wide(splat(cells[unsigned(row), block, 0, seat]), splat(cells[unsigned(row), block, 1, seat]))


@inlined
def _set_plain(cells: Floats, row: int, column: int, number: float) -> None:
    block, seat = _place(column)
    cells[unsigned(row), block, seat] = number


@inlined
def _set_wide(cells: Floats, row: int, column: int, number: Wide) -> None:
    block, seat = _place(column)
    cells[row, block, 0, seat], cells[row, block, 1, seat] = lane(number.mantissa, 0), lane(number.exponent, 0)


_get = either(
    lambda cells, row, column: cells[(unsigned(row), *_place(column))],
    lambda cells, row, column: _get_wide(cells, row, column),
    holds_wide,
)
_set = either(
    lambda cells, row, column, number: _set_plain(cells, row, column, number),
    lambda cells, row, column, number: _set_wide(cells, row, column, number),
    holds_wide,
)
_clear = either(
    lambda cells, row, block: store(cells, (row, block, 0), 0.0),
    lambda cells, row, block: put(cells, row, block, Wide(splat(1.0), splat(ZERO_EXPONENT))),
    holds_wide,
)
_number = either(
    lambda cells, value, zero_exponent: value,
    lambda cells, value, zero_exponent: widen(splat(value), zero_exponent),
    holds_wide,
)
_is_zero = either(
    lambda cells, number: number == 0, lambda cells, number: lane(number.exponent, 0) < ZERO_EXPONENT / 2, holds_wide
)
_plain = either(lambda cells, number: number, lambda cells, number: lane(narrow(number), 0), holds_wide)
