"""A fast path for tables: all pairs of one length share one chain over histories, so eight are solved at once.

It is solved by Grassmann–Taksar–Heyman elimination, which never subtracts, and so keeps its digits however rare errors
are. `history_chain.py` lays the chain out.
"""

from typing import Any, NamedTuple

from ....support.arrays import Floats, Integers, aligned
from ....support.compiled.jit import inlined, unsigned
from ....support.compiled.lanes import LANES, Lanes, Mask, count_true, load, splat, store, where
from ....support.compiled.wide import ZERO_EXPONENT, fetch, like, narrow, put, tidied
from ..profiles import ERROR_EXPONENT, Seats, read
from .solver import RESULTS, Routine, Side, clear_shares, floats_at, integers_at, pay, row_of_share, seats_of

#: While the pivots multiply to more than this, the chain has one answer and no underflow can matter.
_SAFE_PIVOTS = 1e-200

# A row of a plan removes one state. It holds that state, how many states lead there and from there, and then those.
STATE, SOURCES, TARGETS, LINKS = range(4)


class HistoryChain(NamedTuple):
    #: A row for each way from one state to another: those two, and the profiles' rows for the two moves.
    steps: Integers
    #: The further factor on the chance of each.
    weights: Floats
    #: How many of the first steps are the first into their cell of the matrix.
    fresh: int
    #: The other cells that the elimination reads.
    blanks: Integers
    plan: Integers
    #: States are sorted by the result of the round before. Those of result i lie from `ends[i]` up to `ends[i + 1]`.
    ends: Integers


def history_solver(chain: HistoryChain, gains: Floats, seatings: int) -> Routine:
    states = len(chain.plan)
    # In plain and in wide numbers, a row per state, and a last row for the states' weights.
    room = aligned(states + 1, states, LANES), aligned(states + 1, states, 2, LANES)
    return Routine(
        _solve_eight, *chain, *room, gains, *gains.shape, states, len(chain.steps), len(chain.blanks), seatings
    )


def _solve_eight(results_at: int, setup: Any, first_side: Side, second_side: Side) -> None:
    results = floats_at(results_at, RESULTS)
    states, steps, seatings = setup[11], setup[12], setup[14]
    chain = HistoryChain(
        integers_at(setup[0], (steps, 4)),
        floats_at(setup[1], steps),
        setup[2],
        integers_at(setup[3], (setup[13], 2)),
        integers_at(setup[4], (states, LINKS + 2 * states)),
        integers_at(setup[5], setup[10] + 1),
    )
    plain = floats_at(setup[6], (states + 1, states, LANES))
    wide = floats_at(setup[7], (states + 1, states, 2, LANES))
    gains = floats_at(setup[8], (setup[9], setup[10]))
    first, second = seats_of(first_side, 1), seats_of(second_side, 1)

    clear_shares(results, gains)
    for seating in range(seatings):
        leader, follower = (second, first) if seating else (first, second)
        pivots = _solve(plain, chain, leader, follower)
        # Lane by lane, so that a pair's rates never depend on the pairs beside it.
        pivots = where(pivots < 2, pivots, 0.0)  # a subnormal pivot makes the later ones infinite
        safe = pivots > _SAFE_PIVOTS
        _add_shares(plain, chain.ends, safe, results, seating == 1)
        if count_true(safe) < LANES:
            _solve(wide, chain, leader, follower)
            _add_shares(wide, chain.ends, where(safe, 0.0, 1.0) > 0, results, seating == 1)
    pay(results, gains, seatings, first, second)


@inlined
def _solve(cells: Floats, chain: HistoryChain, first: Seats, second: Seats) -> Lanes:
    """Leave the states' long-run weights in the last row. Return the pivots' product."""
    for blank in range(len(chain.blanks)):
        put(cells, chain.blanks[blank, 0], chain.blanks[blank, 1], _number(cells, 0.0))
    for step in range(chain.fresh):
        put(cells, chain.steps[step, 0], chain.steps[step, 1], _chance(cells, chain, step, first, second))
    for step in range(chain.fresh, len(chain.steps)):
        source, target = chain.steps[unsigned(step), 0], chain.steps[unsigned(step), 1]
        put(cells, source, target, fetch(cells, source, target) + _chance(cells, chain, step, first, second))
    pivots = _eliminate(cells, chain.plan)
    _substitute(cells, chain.plan)
    return pivots


@inlined
def _linked(plan: Integers, step: int, place: int) -> Any:
    return unsigned(plan[step, unsigned(LINKS + place)])


@inlined
def _number(cells: Floats, value: float) -> Any:
    return like(cells, splat(value), ZERO_EXPONENT)


@inlined
def _chance(cells: Floats, chain: HistoryChain, step: int, first: Seats, second: Seats) -> Any:
    row = unsigned(step)
    own, other = read(first, unsigned(chain.steps[row, 2])), read(second, unsigned(chain.steps[row, 3]))
    return _number(cells, chain.weights[row]) * like(cells, own, ERROR_EXPONENT) * like(cells, other, ERROR_EXPONENT)


@inlined
def _eliminate(cells: Floats, plan: Integers) -> Lanes:
    """Remove all states but the last of the plan, passing each one's traffic on. Return the pivots' product."""
    pivots = splat(1.0)
    for step in range(len(plan) - 1):
        state, sources = plan[step, STATE], plan[step, SOURCES]
        end = sources + plan[step, TARGETS]
        leaving = fetch(cells, state, _linked(plan, step, sources))
        for place in range(sources + 1, end):
            leaving = leaving + fetch(cells, state, _linked(plan, step, place))
        pivots *= narrow(leaving)
        stay = _number(cells, 1.0) / leaving
        for source_place in range(sources):
            source = _linked(plan, step, source_place)
            visits = tidied(fetch(cells, source, state) * stay)
            put(cells, source, state, visits)
            for place in range(sources, end):
                target = _linked(plan, step, place)
                put(cells, source, target, fetch(cells, source, target) + visits * fetch(cells, state, target))
    return pivots


@inlined
def _substitute(cells: Floats, plan: Integers) -> None:
    weights = len(plan)  # the last row
    put(cells, weights, plan[-1, STATE], _number(cells, 1.0))
    for step in range(len(plan) - 2, -1, -1):
        state, weight = plan[step, STATE], _number(cells, 0.0)
        for place in range(plan[step, SOURCES]):
            source = _linked(plan, step, place)
            weight = weight + fetch(cells, weights, source) * fetch(cells, source, state)
        put(cells, weights, state, tidied(weight))


@inlined
def _add_shares(cells: Floats, ends: Integers, wanted: Mask, results: Floats, swapped: bool) -> None:
    everything = _weight_of(cells, 0, ends[-1])
    for result in range(len(ends) - 1):
        share = narrow(_weight_of(cells, ends[result], ends[result + 1]) / everything)
        place = row_of_share(result, swapped), 0
        store(results, place, load(results, place) + where(wanted, share, 0.0))


@inlined
def _weight_of(cells: Floats, first: int, last: int) -> Any:
    weight = _number(cells, 0.0)
    for state in range(first, last):
        weight = weight + fetch(cells, cells.shape[1], state)
    return weight
