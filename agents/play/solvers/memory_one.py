"""Closed forms for two memory-1 strategies, by the Markov chain tree theorem.

Each state's long-run share is a sum of products of the chain's chances. Nothing is subtracted, so the form is as
accurate as elimination, at a tenth of the work.
"""

from typing import Any

import numpy as np

from ....support.arrays import Floats
from ....support.compiled.jit import inlined, seldom
from ....support.compiled.lanes import LANES, Mask, count_true, load, splat, store, where
from ....support.compiled.wide import ZERO_EXPONENT, Wide, as_kind_of, narrow
from ..profiles import ERROR_EXPONENT, Rates, Seats, chances
from .solver import RESULTS, SHARES, Routine, Side, floats_at, pay, seats_of

CC, CD, DC, DD, OPENING = range(5)
#: While the states' weights add up to more than this, the chain has one answer and no underflow can matter.
_SAFE_WEIGHT = 1e-200

#: Plain lanes, or wide numbers for the limit of rare errors. An argument `kind` is an example of them.
Number = Any
#: A number for each of CC, CD, DC and DD.
Round = tuple[Number, Number, Number, Number]


@inlined
def memory_one_rates(continuation: float, first: Seats, second: Seats) -> tuple[Rates, Mask]:
    """Return the rates, and the lanes in which they hold. The others need `limit_solver`."""
    weights = _simultaneous(splat(1.0), continuation, first, second)
    own, other = weights[CC] + weights[CD], weights[CC] + weights[DC]
    everything = own + (weights[DC] + weights[DD])
    share = 1.0 / everything
    return Rates(own * share, other * share, weights[CC] * share), everything > _SAFE_WEIGHT


def limit_solver(gains: Floats, continuation: float) -> Routine:
    """Return the same form in wide numbers, which takes the limit of rare errors."""
    return Routine(_solve_in_the_limit, gains, len(gains), np.array([continuation]))


def alternating_solver(gains: Floats) -> Routine:
    """Return the closed form for alternating turns in a game without end."""
    return Routine(_solve_alternating, gains, len(gains))


def _solve_in_the_limit(results_at: int, setup: Any, first_side: Side, second_side: Side) -> None:
    results, first, second = floats_at(results_at, RESULTS), seats_of(first_side, 1), seats_of(second_side, 1)
    weights = _simultaneous(Wide(splat(1.0), splat(0.0)), floats_at(setup[2], 1)[0], first, second)
    _store_shares(results, weights, _sum(weights), splat(1.0) > 0)
    pay(results, floats_at(setup[0], (setup[1], 4)), 1, first, second)


def _solve_alternating(results_at: int, setup: Any, first_side: Side, second_side: Side) -> None:
    results, first, second = floats_at(results_at, RESULTS), seats_of(first_side, 1), seats_of(second_side, 1)
    weights, everything = _alternating(splat(1.0), first, second)
    safe = everything > _SAFE_WEIGHT
    if seldom(count_true(safe) < LANES):
        wide_weights, wide_sum = _alternating(Wide(splat(1.0), splat(0.0)), first, second)
        _store_shares(results, wide_weights, wide_sum, splat(1.0) > 0)
    _store_shares(results, weights, everything, safe)
    pay(results, floats_at(setup[0], (setup[1], 4)), 2, first, second)


@inlined
def _store_shares(results: Floats, weights: Round, everything: Number, wanted: Mask) -> None:
    share = as_kind_of(everything, splat(1.0), ZERO_EXPONENT) / everything
    for outcome, weight in enumerate(weights):
        place = SHARES + outcome, 0
        store(results, place, where(wanted, narrow(weight * share), load(results, place)))


@inlined
def _simultaneous(kind: Number, continuation: float, first: Seats, second: Seats) -> Round:
    # The second player sees each round from the other side.
    cc, cd = _next_round(kind, first, CC, second, CC), _next_round(kind, first, CD, second, DC)
    dc, dd = _next_round(kind, first, DC, second, CD), _next_round(kind, first, DD, second, DD)
    if not seldom(continuation < 1):
        return _weights(cc, cd, dc, dd)
    # A discounted average is the long run of a chain that starts again each time that the game ends.
    goes_on, ends = (
        as_kind_of(kind, splat(continuation), ZERO_EXPONENT),
        as_kind_of(kind, splat(1 - continuation), ZERO_EXPONENT),
    )
    start = _next_round(kind, first, OPENING, second, OPENING)
    cc, cd = _mixture(goes_on, cc, ends, start), _mixture(goes_on, cd, ends, start)
    return _weights(cc, cd, _mixture(goes_on, dc, ends, start), _mixture(goes_on, dd, ends, start))


@inlined
def _alternating(kind: Number, first: Seats, second: Seats) -> tuple[Round, Number]:
    """Return the weights summed over both seatings, and the sum of those of one."""
    cc, cd = _leading(kind, first, CC, second), _leading(kind, first, CD, second)
    led = _weights(cc, cd, _leading(kind, first, DC, second), _leading(kind, first, DD, second))
    # Seated the other way they make the same moves, but a round pairs the second's move with the first's next one.
    p, q, r, s = _moves(kind, first, CC), _moves(kind, first, CD), _moves(kind, first, DC), _moves(kind, first, DD)
    both = (
        led[CC] + led[CC] * p[0] + led[DC] * r[0],
        led[CD] + led[CD] * q[0] + led[DD] * s[0],
        led[DC] + led[CC] * p[1] + led[DC] * r[1],
        led[DD] + led[CD] * q[1] + led[DD] * s[1],
    )
    return both, _sum(led)


@inlined
def _moves(kind: Number, seats: Seats, entry: int) -> tuple[Number, Number]:
    cooperates, defects = chances(seats, entry)
    return as_kind_of(kind, cooperates, ERROR_EXPONENT), as_kind_of(kind, defects, ERROR_EXPONENT)


@inlined
def _leading(kind: Number, first: Seats, entry: int, second: Seats) -> Round:
    """Return the next round, in which the second answers its own last move and the first's new one."""
    (c, d), own_last = _moves(kind, first, entry), 2 * (entry & 1)
    after_c, after_d = _moves(kind, second, own_last), _moves(kind, second, own_last + 1)
    return c * after_c[0], c * after_c[1], d * after_d[0], d * after_d[1]


@inlined
def _next_round(kind: Number, first: Seats, entry: int, second: Seats, other_entry: int) -> Round:
    (c, d), (other_c, other_d) = _moves(kind, first, entry), _moves(kind, second, other_entry)
    return c * other_c, c * other_d, d * other_c, d * other_d


@inlined
def _mixture(a: Number, one: Round, b: Number, other: Round) -> Round:
    return a * one[0] + b * other[0], a * one[1] + b * other[1], a * one[2] + b * other[2], a * one[3] + b * other[3]


@inlined
def _sum(weights: Round) -> Number:
    return (weights[CC] + weights[CD]) + (weights[DC] + weights[DD])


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
