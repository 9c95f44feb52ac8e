"""A fast path for tables: all pairs of one length share one chain over histories, so eight are solved at once.

So they also share the arithmetic. `history_chain.py` writes it down once, as a list of sums, and this works through it.
"""

from typing import Any, NamedTuple

from ....support.arrays import Floats, Integers, aligned
from ....support.compiled.jit import inlined
from ....support.compiled.lanes import LANES, Lanes, Mask, count_true, load, splat, store, where
from ....support.compiled.wide import ZERO_EXPONENT, fetch, like, narrow, put, tidied
from ..profiles import ERROR_EXPONENT, FIRST_ENTRY, Seats, read
from .solver import RESULTS, Routine, Side, clear_shares, floats_at, integers_at, pay, row_of_share, seats_of

#: While the pivots multiply to more than this, the chain has one answer and no underflow can matter.
_SAFE_PIVOTS = 1e-200
#: In place of a factor: the sum has more terms, or it is a pivot, whose cell holds its inverse.
GOES_ON, PIVOT = -1, -2


class Sums(NamedTuple):
    """Numbered cells: the constants, the first player's chances, the second's, and then one for each sum.

    The last sums are the weights of each result of a round, and their total.
    """

    constants: Floats
    #: How many chances a player has.
    chances: int
    cells: int
    #: A row for each term: the two cells whose product it is. A sum's last term also names a factor on the whole.
    terms: Integers


def history_solver(work: Sums, gains: Floats, seatings: int) -> Routine:
    room = aligned(1, work.cells, LANES), aligned(1, work.cells, 2, LANES)  # in plain and in wide numbers
    return Routine(_solve_eight, *work, len(work.constants), len(work.terms), *room, gains, *gains.shape, seatings)


def _solve_eight(results_at: int, setup: Any, first_side: Side, second_side: Side) -> None:
    work = Sums(floats_at(setup[0], setup[4]), setup[1], setup[2], integers_at(setup[3], (setup[5], 3)))
    plain, wide = floats_at(setup[6], (1, work.cells, LANES)), floats_at(setup[7], (1, work.cells, 2, LANES))
    gains, seatings = floats_at(setup[8], (setup[9], setup[10])), setup[11]
    results, first, second = floats_at(results_at, RESULTS), seats_of(first_side, 1), seats_of(second_side, 1)

    clear_shares(results, gains)
    for seating in range(seatings):
        leader, follower = (second, first) if seating else (first, second)
        pivots = _work_out(plain, work, leader, follower)
        # Lane by lane, so that a pair's rates never depend on the pairs beside it.
        pivots = where(pivots < 2, pivots, 0.0)  # a subnormal pivot makes the later ones infinite
        safe = pivots > _SAFE_PIVOTS
        _add_shares(plain, gains.shape[1], safe, results, seating == 1)
        if count_true(safe) < LANES:
            _work_out(wide, work, leader, follower)
            _add_shares(wide, gains.shape[1], where(safe, 0.0, 1.0) > 0, results, seating == 1)
    pay(results, gains, seatings, first, second)


@inlined
def _work_out(cells: Floats, work: Sums, first: Seats, second: Seats) -> Lanes:
    """Fill the cells, and return the pivots' product. Each is written once and in order, which processors like best."""
    constants, chances = len(work.constants), work.chances
    for cell in range(constants):
        put(cells, 0, cell, like(cells, splat(work.constants[cell]), ZERO_EXPONENT))
    for row in range(chances):
        put(cells, 0, constants + row, like(cells, read(first, FIRST_ENTRY + row), ERROR_EXPONENT))
        put(cells, 0, constants + chances + row, like(cells, read(second, FIRST_ENTRY + row), ERROR_EXPONENT))
    zero = like(cells, splat(0.0), ZERO_EXPONENT)
    pivots, total, cell = splat(1.0), zero, constants + 2 * chances
    for term in range(len(work.terms)):
        total = total + fetch(cells, 0, work.terms[term, 0]) * fetch(cells, 0, work.terms[term, 1])
        factor = work.terms[term, 2]
        if factor != GOES_ON:
            if factor == PIVOT:
                pivots, total = pivots * narrow(total), fetch(cells, 0, 0) / total
            else:
                total = tidied(total * fetch(cells, 0, factor))
            put(cells, 0, cell, total)
            total, cell = zero, cell + 1
    return pivots


@inlined
def _add_shares(cells: Floats, count: int, wanted: Mask, results: Floats, swapped: bool) -> None:
    last = cells.shape[1] - 1
    for result in range(count):
        share = narrow(fetch(cells, 0, last - count + result) / fetch(cells, 0, last))
        place = row_of_share(result, swapped), 0
        store(results, place, load(results, place) + where(wanted, share, 0.0))
