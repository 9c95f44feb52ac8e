"""A profile is a strategy made ready to play: one column of an array, so that eight neighbours load as lanes."""

from typing import NamedTuple

from ...support.arrays import Floats
from ...support.compiled.jit import inlined, unsigned
from ...support.compiled.lanes import LANES, Lanes, load, splat

# The first rows: the player's role, what its complexity costs, and its chance of phenotypic noise.
ROLE, CHARGE, NOISE = range(3)
# Against a random strategy: the genotype's cooperation and payoff, and then those of the random one.
OWN_WITH_RANDOM, OTHER_WITH_RANDOM = 3, 5
# Then each entry of the table has two rows, with errors applied: the chances to cooperate and to defect.
# Both are kept, because 1 − p would lose the digits that matter when errors are rare.
FIRST_ENTRY = 7
# The row's other played columns, such as an automaton's transitions, come last.

#: With wide numbers the limit of rare errors is simply an error rate of 2**-1e9: terms of a higher
#: order in it vanish beside those of a lower order, whatever their coefficients.
ERROR_EXPONENT = -1e9


class Seats(NamedTuple):
    """One side of eight games: the eight profiles from `column` on, or that one `alone` in all eight."""

    profiles: Floats
    #: Always unsigned, so that what takes seats is compiled once.
    column: int
    alone: bool
    #: Only so many of the games are needed. A solver that takes them one by one leaves the others out.
    games: int


class Rates(NamedTuple):
    """The shares of rounds in which the first player, the second, and both cooperate."""

    first: Lanes
    second: Lanes
    mutual: Lanes


class Outcome(NamedTuple):
    """How eight games go for the players on one side."""

    cooperation: Lanes
    payoff: Lanes


@inlined
def one(profiles: Floats, column: int) -> Seats:
    return Seats(profiles, unsigned(column), True, LANES)


@inlined
def eight(profiles: Floats, start: int) -> Seats:
    return Seats(profiles, unsigned(start), False, LANES)


@inlined
def up_to(profiles: Floats, start: int, stop: int) -> Seats:
    return Seats(profiles, unsigned(start), False, min(stop - start, LANES))


@inlined
def read(seats: Seats, row: int) -> Lanes:
    if seats.alone:
        return splat(seats.profiles[row, seats.column])
    return load(seats.profiles, (row, seats.column))


@inlined
def chances(seats: Seats, entry: int) -> tuple[Lanes, Lanes]:
    """Return the chances to cooperate and to defect at one entry of the table."""
    return read(seats, FIRST_ENTRY + 2 * entry), read(seats, FIRST_ENTRY + 2 * entry + 1)
