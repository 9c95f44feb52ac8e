"""Any two strategies as a Markov chain over histories, solved by Grassmann–Taksar–Heyman elimination.

The elimination never subtracts, so it keeps its digits however rare errors are.
"""

from typing import Any, NamedTuple

from ..arrays import Floats
from .jit import inlined, outlined
from .lanes import LANES, Lanes, count_true, splat, where
from .profiles import Rates, Seats, chances
from .wide import ZERO_EXPONENT, any_positive, fetch, like, narrow, put, tidied

#: With wide numbers the limit of rare errors is simply an error rate of 2**-1e9: terms of a higher
#: order in it vanish beside those of a lower order, whatever their coefficients.
_ERROR_EXPONENT = -1e9
#: While the pivots multiply to more than this, the chain has one answer and no underflow can matter.
_SAFE_PIVOTS = 1e-200


class Chain(NamedTuple):
    """Room for eight chains, in plain and in wide numbers: a row per state, and a last row for the answer."""

    continuation: float
    plain: Floats
    wide: Floats


@outlined
def chain_rates(chain: Chain, first: Seats, second: Seats) -> Rates:
    rates, pivots = _solve(chain.plain, chain.continuation, first, second)
    safe = pivots > _SAFE_PIVOTS
    if count_true(safe) == LANES:
        return rates
    limit, _ = _solve(chain.wide, chain.continuation, first, second)
    return Rates(
        where(safe, rates.first, limit.first),
        where(safe, rates.second, limit.second),
        where(safe, rates.mutual, limit.mutual),
    )


@outlined
def _solve(cells: Floats, continuation: float, first: Seats, second: Seats) -> tuple[Rates, Lanes]:
    _fill_transitions(cells, continuation, first, second)
    pivots = _eliminate(cells)
    return _long_run_rates(cells), pivots


@inlined
def _number(cells: Floats, value: float) -> Any:
    return like(cells, splat(value), ZERO_EXPONENT)


@inlined
def _fill_transitions(cells: Floats, continuation: float, first: Seats, second: Seats) -> None:
    states = cells.shape[1]
    for state in range(states):
        for target in range(states):
            put(cells, state, target, _number(cells, 0.0))
        mirrored = (state & 0b010101) << 1 | (state >> 1) & 0b010101  # the same history, from the other side
        _add_round(cells, state, state >> 2, continuation, chances(first, state), chances(second, mirrored))
        if continuation < 1:
            # A discounted average is the long run of a chain that starts again, with the opening
            # moves after a history of mutual cooperation, each time that the game ends.
            _add_round(cells, state, 0, 1 - continuation, chances(first, states), chances(second, states))


@inlined
def _add_round(cells: Floats, state: int, remembered: int, weight: float, own: Any, other: Any) -> None:
    for outcome in range(4):
        own_move = like(cells, own[outcome >> 1], _ERROR_EXPONENT)
        other_move = like(cells, other[outcome & 1], _ERROR_EXPONENT)
        target = outcome * (cells.shape[1] >> 2) + remembered
        put(cells, state, target, fetch(cells, state, target) + _number(cells, weight) * own_move * other_move)


@inlined
def _eliminate(cells: Floats) -> Lanes:
    """Remove the states from the last to the second, passing each one's traffic on. Return the pivots' product."""
    pivots = splat(1.0)
    for last in range(cells.shape[1] - 1, 0, -1):
        leaving = fetch(cells, last, 0)
        for target in range(1, last):
            leaving = leaving + fetch(cells, last, target)
        pivots *= narrow(leaving)
        stay = _number(cells, 1.0) / leaving
        for source in range(last):
            if any_positive(fetch(cells, source, last)):  # most are zero: a history has only four sequels
                visits = tidied(fetch(cells, source, last) * stay)
                put(cells, source, last, visits)
                for target in range(last):
                    put(
                        cells,
                        source,
                        target,
                        fetch(cells, source, target) + visits * fetch(cells, last, target),
                    )
    return pivots


@inlined
def _long_run_rates(cells: Floats) -> Rates:
    states = cells.shape[1]
    put(cells, states, 0, _number(cells, 1.0))
    for state in range(1, states):
        weight = fetch(cells, 0, state)
        for source in range(1, state):
            weight = weight + fetch(cells, states, source) * fetch(cells, source, state)
        put(cells, states, state, tidied(weight))
    cc, cd, dc, dd = _outcome(cells, 0), _outcome(cells, 1), _outcome(cells, 2), _outcome(cells, 3)
    everything = (cc + cd) + (dc + dd)
    return Rates(narrow((cc + cd) / everything), narrow((cc + dc) / everything), narrow(cc / everything))


@inlined
def _outcome(cells: Floats, outcome: int) -> Any:
    """Return the weight of the histories whose newest round is `outcome`."""
    states = cells.shape[1]
    first = outcome * (states >> 2)
    weight = fetch(cells, states, first)
    for state in range(first + 1, first + (states >> 2)):
        weight = weight + fetch(cells, states, state)
    return weight
