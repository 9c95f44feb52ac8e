"""Closed forms for two memory-1 strategies, by the Markov chain tree theorem.

Each state's long-run share is a sum of products of the chain's chances. Nothing is subtracted, so the form is as
accurate as elimination, at a tenth of the work.
"""

from typing import Any

from numba import carray  # pyright: ignore[reportPrivateImportUsage]

from ....support.arrays import Floats
from ....support.compiled.jit import inlined, seldom
from ....support.compiled.lanes import LANES, Lanes, Mask, count_true, load, store, where
from ..profiles import Rates, Seats, chances
from .solver import RESULTS, SHARES, Routine, call, floats_at, pay

CC, CD, DC, DD, OPENING = range(5)
#: While the states' weights add up to more than this, the chain has one answer and no underflow can matter.
_SAFE_WEIGHT = 1e-200

#: The chances of CC, CD, DC and DD in the next round.
Round = tuple[Lanes, Lanes, Lanes, Lanes]


@inlined
def memory_one_rates(continuation: float, first: Seats, second: Seats) -> tuple[Rates, Mask]:
    """Return the rates, and the lanes in which they hold. The others need the limit of rare errors."""
    # The second player sees each round from the other side.
    cc, cd = _next_round(first, CC, second, CC), _next_round(first, CD, second, DC)
    dc, dd = _next_round(first, DC, second, CD), _next_round(first, DD, second, DD)
    if not seldom(continuation < 1):
        return _rates(_weights(cc, cd, dc, dd))
    # A discounted average is the long run of a chain that starts again each time that the game ends.
    opening = _next_round(first, OPENING, second, OPENING)
    cc, cd = _or_start_again(cc, opening, continuation), _or_start_again(cd, opening, continuation)
    dc, dd = _or_start_again(dc, opening, continuation), _or_start_again(dd, opening, continuation)
    return _rates(_weights(cc, cd, dc, dd))


def alternating_solver(fallback: Routine, gains: Floats) -> Routine:
    """Return the closed form for alternating turns in a game without end. `fallback` takes the limit of rare errors."""
    return Routine(_solve_alternating, fallback, gains, len(gains))


def _solve_alternating(
    results_at: Any, setup_at: Any,
    first_at: Any, first_columns: int, first_column: int, first_alone: int,
    second_at: Any, second_columns: int, second_column: int, second_alone: int,
) -> None:  # fmt: skip
    setup, results = carray(setup_at, 4), carray(results_at, RESULTS)
    first = Seats(carray(first_at, (1, first_columns)), first_column, first_alone > 0)
    second = Seats(carray(second_at, (1, second_columns)), second_column, second_alone > 0)
    cc, cd = _leading(first, CC, second), _leading(first, CD, second)
    led = _weights(cc, cd, _leading(first, DC, second), _leading(first, DD, second))
    # Seated the other way they make the same moves, but a round pairs the second's move with the first's next one.
    shifted = (
        led[CC] * chances(first, CC)[0] + led[DC] * chances(first, DC)[0],
        led[CD] * chances(first, CD)[0] + led[DD] * chances(first, DD)[0],
        led[CC] * chances(first, CC)[1] + led[DC] * chances(first, DC)[1],
        led[CD] * chances(first, CD)[1] + led[DD] * chances(first, DD)[1],
    )
    everything = (led[CC] + led[CD]) + (led[DC] + led[DD])
    safe, share = everything > _SAFE_WEIGHT, 1.0 / everything
    if seldom(count_true(safe) < LANES):
        call(setup[0], setup[1], results, first, second)  # it leaves its shares in place
    for outcome in range(4):
        place = SHARES + outcome, 0
        store(results, place, where(safe, (led[outcome] + shifted[outcome]) * share, load(results, place)))
    pay(results, carray(floats_at(setup[2]), (setup[3], 4)), 2, first, second)


@inlined
def _leading(first: Seats, entry: int, second: Seats) -> Round:
    """Return the next round, in which the second answers its own last move and the first's new one."""
    own_last = 2 * (entry & 1)
    (c, d), after_c, after_d = chances(first, entry), chances(second, own_last), chances(second, own_last + 1)
    return c * after_c[0], c * after_c[1], d * after_d[0], d * after_d[1]


@inlined
def _rates(weights: Round) -> tuple[Rates, Mask]:
    first, second = weights[CC] + weights[CD], weights[CC] + weights[DC]
    everything = first + (weights[DC] + weights[DD])
    share = 1.0 / everything
    return Rates(first * share, second * share, weights[CC] * share), everything > _SAFE_WEIGHT


@inlined
def _next_round(first: Seats, entry: int, second: Seats, other_entry: int) -> Round:
    (c, d), (other_c, other_d) = chances(first, entry), chances(second, other_entry)
    return c * other_c, c * other_d, d * other_c, d * other_d


@inlined
def _or_start_again(later: Round, opening: Round, continuation: float) -> Round:
    end = 1 - continuation
    return (
        continuation * later[CC] + end * opening[CC],
        continuation * later[CD] + end * opening[CD],
        continuation * later[DC] + end * opening[DC],
        continuation * later[DD] + end * opening[DD],
    )


@inlined
def _weights(cc: Round, cd: Round, dc: Round, dd: Round) -> Round:
    """Return numbers in proportion to the long-run shares, given the next round after each state."""
    # Seen only in the other three states, the chain moves directly or by way of CD. Each chance is times `leave`.
    leave = cd[CC] + cd[DC] + cd[DD]
    cc_dc, cc_dd = cc[DC] * leave + cc[CD] * cd[DC], cc[DD] * leave + cc[CD] * cd[DD]
    dc_cc, dc_dd = dc[CC] * leave + dc[CD] * cd[CC], dc[DD] * leave + dc[CD] * cd[DD]
    dd_cc, dd_dc = dd[CC] * leave + dd[CD] * cd[CC], dd[DC] * leave + dd[CD] * cd[DC]
    # A state's weight is the sum over the three trees that lead to it.
    to_cc = dd_cc * (dc_cc + dc_dd) + dd_dc * dc_cc
    to_dc = dd_dc * (cc_dc + cc_dd) + dd_cc * cc_dc
    to_dd = dc_dd * (cc_dc + cc_dd) + dc_cc * cc_dd
    return to_cc * leave, to_cc * cc[CD] + to_dc * dc[CD] + to_dd * dd[CD], to_dc * leave, to_dd * leave
