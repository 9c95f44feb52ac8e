"""Grassmann–Taksar–Heyman elimination of a large, banded chain, in wide numbers.

It never subtracts and never underflows, so it is right even when the chain almost falls apart into basins.
Lanes run along a row here; in `agents.play.solvers.histories` they run across eight small chains.
"""

from typing import NamedTuple

from ...support.arrays import Floats, Integers
from ...support.compiled.jit import entry_point, inlined
from ...support.compiled.lanes import LANES, lane, lane_numbers, load, splat, store, total, where
from ...support.compiled.wide import ZERO_EXPONENT, Wide, normalised, power_of_two, tidied


class Band(NamedTuple):
    """A matrix of wide numbers that is zero before column `first[i]` in row i, and above row `first[j]` in column j."""

    #: [0] holds mantissas, and [1] exponents. Entry (i, j) is at `offsets[i] + j`; each row has a vector's slack.
    cells: Floats
    offsets: Integers
    first: Integers


@inlined
def wide_at(cells: Floats, place: int) -> Wide:
    return Wide(splat(cells[0, place]), splat(cells[1, place]))


@inlined
def _eight_at(cells: Floats, place: int, count: int) -> Wide:
    """Return the numbers from `place` on, with zero in the lanes past the first `count`."""
    return Wide(load(cells, (0, place)), where(lane_numbers() < count, load(cells, (1, place)), ZERO_EXPONENT))


@inlined
def _set(cells: Floats, place: int, number: Wide) -> None:
    cells[0, place], cells[1, place] = lane(number.mantissa, 0), lane(number.exponent, 0)


@inlined
def _sum_of_row(band: Band, row: int) -> Wide:
    """Return the chance to leave `row` for the states before it, in every lane."""
    sums = Wide(splat(1.0), splat(ZERO_EXPONENT))
    for column in range(band.first[row], row, LANES):
        sums = sums + _eight_at(band.cells, band.offsets[row] + column, row - column)
    top = ZERO_EXPONENT
    for place in range(LANES):
        top = max(top, lane(sums.exponent, place))
    return normalised(splat(total(sums.mantissa * power_of_two(sums.exponent - top))), splat(top))


@inlined
def _pass_on(band: Band, last: int, source: int, leaving: Wide) -> None:
    """Send what goes from `source` to `last` on to where `last` leads."""
    cells, source_row, last_row = band.cells, band.offsets[source], band.offsets[last]
    if cells[1, source_row + last] > ZERO_EXPONENT / 2:
        visits = wide_at(cells, source_row + last) / leaving
        for column in range(band.first[last], last, LANES):
            onward = visits * _eight_at(cells, last_row + column, last - column)
            both = _eight_at(cells, source_row + column, LANES) + onward
            store(cells, (0, source_row + column), both.mantissa)
            store(cells, (1, source_row + column), both.exponent)
        _set(cells, source_row + last, visits)


@entry_point
def eliminate(band: Band, leaving: Floats, start: int, stop: int) -> None:
    """Remove the states from `stop` − 1 down to `start`. Those after them must be gone already.

    The group is first solved within itself, and then each earlier row meets all of it while that row is in the cache.
    """
    for last in range(stop - 1, start - 1, -1):
        _set(leaving, last, _sum_of_row(band, last))
        for source in range(max(band.first[last], start), last):
            _pass_on(band, last, source, wide_at(leaving, last))
    for source in range(band.first[start], start):
        for last in range(stop - 1, start - 1, -1):
            if source >= band.first[last]:
                _pass_on(band, last, source, wide_at(leaving, last))


@entry_point
def substitute(band: Band, weights: Floats) -> None:
    """After elimination, fill in each state's long-run weight relative to the first's."""
    weights[0, 0], weights[1, 0] = 1.0, 0.0
    for state in range(1, len(band.first)):
        weight = Wide(splat(1.0), splat(ZERO_EXPONENT))
        for source in range(band.first[state], state):
            weight = weight + wide_at(weights, source) * wide_at(band.cells, band.offsets[source] + state)
        _set(weights, state, tidied(weight))
