"""The general solver: any two strategies, as automata, in any rounds. Each pair has a chain of its own.

Even with errors, such a chain can be periodic or have several closed classes. So the states are eliminated without
subtracting, and each hands on the rounds that are played in it as well as its traffic. What is left in the end is how
many rounds with each result follow the start.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ....support.arrays import Floats, Integers, aligned
from ....support.compiled.jit import inlined, seldom, unsigned
from ....support.compiled.lanes import LANES, lane, splat, store
from ....support.compiled.wide import ZERO_EXPONENT, Wide, either, fetch, holds_wide, narrow, put, tidied, widen
from ..profiles import ERROR_EXPONENT, FIRST_ENTRY
from .solver import (
    RESULTS,
    SHARES,
    Routine,
    Side,
    clear_shares,
    column_at,
    floats_at,
    integers_at,
    pay,
    row_of_share,
    seats_of,
)

#: A state's four transitions travel as one number, with this many bits for each.
STATE_BITS = 6

# A step of a round has three columns for each player: where in its transitions to look before it moves (or −1), the
# profile's row for its move in state 0, and where to look after. Then come the round's result, and the next phase.
_BEFORE, _ROW, _AFTER = range(3)
_RESULT, _NEXT_PHASE = 6, 7
# A state of the chain: each player's own, the phase, and where the state's links end.
_FIRST, _SECOND, _PHASE, _END = range(4)
# A link: the state that it leads to, its step, and the profiles' rows for the two moves.
_TARGET, _STEP, _FIRST_ROW, _SECOND_ROW = range(4)

_UNSEEN = -1
#: Plain numbers serve if the rarest steps of all states multiply to more than this.
_SAFE = 1e-100
#: A closed class is left with this chance a round, which is far rarer than anything else in the chain: in plain
#: numbers, and as the exponent of a wide one. So the game grows endless first, and only then errors grow rare.
_ENDING, _ENDING_EXPONENT = 1e-150, 1e5 * ERROR_EXPONENT
#: Room for about 60 states. A larger chain gets room of its own.
_ROOM = 2**13


class _Rules(NamedTuple):
    steps: Integers
    chances: Floats
    #: Where each phase's steps begin, and then where the last one's end.
    starts: Integers
    #: How many states a profile has room for, and its entry for the opening. The transitions follow that.
    entries: int
    opening: int
    #: How many results a round can have.
    results: int
    continuation: float
    #: Whether a move with the chance 0 still happens, vanishingly seldom.
    rare_errors: bool


class _Chain(NamedTuple):
    #: The number of each pair of states, in each phase.
    numbers: Integers
    states: Integers
    links: Integers


def general_solver(
    rounds: Any, gains: Floats, entries: int, tables: int, continuation: float, rare_errors: bool
) -> Routine:
    """Return the solver of these `Rounds`, for automata of up to `entries` states with so many `tables`."""
    listed = [step for phase in rounds.phases for step in phase]

    def columns(turn: Any, table: int) -> tuple[int, int, int]:
        before, after = (max(STATE_BITS * outcome, -1) for outcome in (turn.before, turn.after))
        return before, FIRST_ENTRY + 2 * table * entries + turn.move, after

    steps = np.array(
        [
            (
                *columns(s.first, s.environment % tables),
                *columns(s.second, s.environment % tables),
                s.result,
                s.next_phase,
            )
            for s in listed
        ]
    )
    chances = np.array([*(step.chance for step in listed), continuation])
    starts = np.cumsum([0, *map(len, rounds.phases)])
    states, links = entries**2 * len(rounds.phases), (entries**2 + 1) * len(steps)
    room = np.full(states, _UNSEEN), np.zeros((states + 2, 4), np.int64), np.zeros((links, 4), np.int64), aligned(_ROOM)
    sizes = len(rounds.phases), entries, tables * entries, rounds.seatings, rare_errors
    return Routine(_solve_eight, steps, chances, starts, *room, gains, *gains.shape, len(steps), *sizes)


def _solve_eight(results_at: int, setup: Any, first_side: Side, second_side: Side) -> None:
    results = floats_at(results_at, RESULTS)
    steps, phases, entries, opening, seatings = setup[10], setup[11], setup[12], setup[13], setup[14]
    chances, gains = floats_at(setup[1], steps + 1), floats_at(setup[7], (setup[8], setup[9]))
    rules = _Rules(
        integers_at(setup[0], (steps, 8)),
        chances,
        integers_at(setup[2], phases + 1),
        entries,
        opening,
        setup[9],
        float(chances[steps]),
        setup[15] > 0,
    )
    states = entries * entries * phases
    chain = _Chain(
        integers_at(setup[3], states),
        integers_at(setup[4], (states + 2, 4)),
        integers_at(setup[5], ((entries * entries + 1) * steps, 4)),
    )
    rows = FIRST_ENTRY + 2 * (opening + 1) + entries
    firsts, seconds = seats_of(first_side, rows), seats_of(second_side, rows)

    results[:SHARES] = math.nan  # should memory run out, no error can be raised from here
    clear_shares(results, gains)
    games = min(firsts.games, seconds.games)
    for game in range(games * seatings):
        seat, swapped = (game, False) if game < games else (game - games, True)
        own, other = firsts.profiles[:, column_at(firsts, seat)], seconds.profiles[:, column_at(seconds, seat)]
        first, second = (other, own) if swapped else (own, other)
        count, rarest = _explore(rules, first, second, chain)
        blocks = (rules.results + count) // LANES + 1
        if rarest > _SAFE and count * blocks * LANES <= _ROOM:
            plain = floats_at(setup[6], (count, blocks, LANES))
            _solve(plain, rules, first, second, chain, _ENDING, results[:, seat], swapped)
        else:
            shape = count, blocks, 2, LANES
            wide = floats_at(setup[6], shape) if 2 * count * blocks * LANES <= _ROOM else np.empty(shape)
            _solve(wide, rules, first, second, chain, 0.0, results[:, seat], swapped)
    pay(results, gains, seatings, firsts, seconds)


@inlined
def _has_own_opening(profile: Floats, rules: _Rules) -> bool:
    opening = FIRST_ENTRY + 2 * rules.opening
    return profile[opening] != profile[FIRST_ENTRY] or profile[opening + 1] != profile[FIRST_ENTRY + 1]


@inlined
def _transitions(profile: Floats, rules: _Rules, state: int) -> Any:
    return np.int64(profile[unsigned(FIRST_ENTRY + 2 * (rules.opening + 1) + state)])


@inlined
def _turn(profile: Floats, rules: _Rules, step: int, side: int, state: int, transitions: int) -> tuple[int, int]:
    """Return the profile's row for a player's move in one step, and its state after that step."""
    columns = rules.steps[unsigned(step), 3 * side :]
    if seldom(columns[_BEFORE] >= 0):
        state = transitions >> columns[_BEFORE] & (1 << STATE_BITS) - 1
        transitions = _transitions(profile, rules, state)
    after = state if seldom(columns[_AFTER] < 0) else transitions >> columns[_AFTER] & (1 << STATE_BITS) - 1
    return columns[_ROW] + 2 * state, after


@inlined
def _place_of(rules: _Rules, first: int, second: int, phase: int) -> int:
    return unsigned((phase * rules.entries + first) * rules.entries + second)


@inlined
def _explore(rules: _Rules, first: Floats, second: Floats, chain: _Chain) -> tuple[int, float]:
    """List the states that play can reach. Return their number, and the product of their rarest steps."""
    numbers, states, links = chain
    # Round one is a state by itself only if an opening differs from the first entry.
    opens_apart = _has_own_opening(first, rules) or _has_own_opening(second, rules)
    states[0, _FIRST] = states[0, _SECOND] = states[0, _PHASE] = 0
    numbers[0] = _UNSEEN if opens_apart else 0
    state, count, linked, rarest = 0, 1, 0, 1 - rules.continuation or 1.0
    while state < count:
        now, least = unsigned(state), 1.0
        own_state, other_state, phase = states[now, _FIRST], states[now, _SECOND], unsigned(states[now, _PHASE])
        own_next, other_next = _transitions(first, rules, own_state), _transitions(second, rules, other_state)
        to_opening = 2 * rules.opening if opens_apart and state == 0 else 0
        for step in range(rules.starts[phase], rules.starts[phase + unsigned(1)]):
            own_row, own = _turn(first, rules, step, 0, own_state, own_next)
            other_row, other = _turn(second, rules, step, 1, other_state, other_next)
            own_row, other_row = own_row + to_opening, other_row + to_opening
            own_chance, other_chance = first[unsigned(own_row)], second[unsigned(other_row)]
            if rules.rare_errors or (own_chance > 0 and other_chance > 0):
                # The state is written down in any case, and counted if it is new: a branch here would be a coin toss.
                new, link, following = unsigned(count), unsigned(linked), rules.steps[unsigned(step), _NEXT_PHASE]
                states[new, _FIRST], states[new, _SECOND], states[new, _PHASE] = own, other, following
                place = _place_of(rules, own, other, following)
                known = numbers[place]
                links[link, _TARGET] = numbers[place] = count if known == _UNSEEN else known
                links[link, _STEP], links[link, _FIRST_ROW], links[link, _SECOND_ROW] = step, own_row, other_row
                count, linked = count + (known == _UNSEEN), linked + 1
                least = min(least, own_chance * other_chance * rules.chances[unsigned(step)])
        states[now, _END] = linked
        rarest *= least * rules.continuation
        state += 1
    for state in range(count):
        numbers[_place_of(rules, states[state, _FIRST], states[state, _SECOND], states[state, _PHASE])] = _UNSEEN
    return count, rarest


@inlined
def _solve(
    cells: Floats,
    rules: _Rules,
    first: Floats,
    second: Floats,
    chain: _Chain,
    ending: float,
    shares: Floats,
    swapped: bool,
) -> None:
    """A row of `cells` is one visit to a state: the rounds with each result, the chance to leave, and to each state."""
    _fill(cells, rules, first, second, chain)
    out = rules.results
    for last in range(len(cells) - 1, 0, -1):
        leaving = _sum(cells, last, out, out + 1 + last)
        if _is_zero(cells, leaving):  # it is all that is left of a closed class
            leaving = tidied(_sum(cells, last, 0, out) * _number(cells, ending, _ENDING_EXPONENT))
            _set(cells, last, out, leaving)
        _hand_on(cells, last, out + 1 + last, leaving)
    rounds = _sum(cells, 0, 0, out)
    for result in range(out):
        shares[unsigned(row_of_share(result, swapped))] += _plain(cells, _get(cells, 0, result) / rounds)


@inlined
def _sum(cells: Floats, row: int, first: int, last: int) -> Any:
    total = _get(cells, row, first)
    for column in range(first + 1, last):
        total = total + _get(cells, row, column)
    return total


@inlined
def _fill(cells: Floats, rules: _Rules, first: Floats, second: Floats, chain: _Chain) -> None:
    goes_on, linked = _number(cells, rules.continuation, ZERO_EXPONENT), 0
    for state in range(len(cells)):
        for block in range(cells.shape[1]):
            _clear(cells, state, block)
        _set(cells, state, rules.results, _number(cells, 1 - rules.continuation, ZERO_EXPONENT))
        while linked < chain.states[state, _END]:
            link = unsigned(linked)
            step = unsigned(chain.links[link, _STEP])
            own = _number(cells, first[unsigned(chain.links[link, _FIRST_ROW])], ERROR_EXPONENT)
            other = second[unsigned(chain.links[link, _SECOND_ROW])] * rules.chances[step]
            chance = own * _number(cells, other, ERROR_EXPONENT)
            result, target = rules.steps[step, _RESULT], rules.results + 1 + chain.links[link, _TARGET]
            _set(cells, state, result, _get(cells, state, result) + chance)
            _set(cells, state, target, _get(cells, state, target) + chance * goes_on)
            linked += 1


@inlined
def _hand_on(cells: Floats, last: int, column: int, leaving: Any) -> None:
    """Add all that follows from the state `last`, which has this `column`, to each state that leads there.

    Whole blocks are added, so the columns of states that are gone fill with numbers that nothing reads.
    """
    blocks = (column - 1) // LANES + 1
    for block in range(blocks):
        put(cells, last, block, fetch(cells, last, block) / leaving)
    for source in range(last):
        step = _get(cells, source, column)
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
