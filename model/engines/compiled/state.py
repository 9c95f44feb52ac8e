"""What the compiled engine keeps between generations.

A population is a few *slots*, each with one strategy and a count of the players who hold it. A mutant takes the first
empty slot. In a finite set, entry i keeps slot i for good.
"""

from collections.abc import Sequence
from typing import Any, Final, NamedTuple

import numpy as np

from ....support.arrays import Floats, Integers

#: In place of `rules`, for a finite set: all its pairs are in the memo, so Numba leaves out the code that solves pairs.
FINITE_SET: Final = None


class Status:
    """The numbers that change. They live in a NumPy record, because a named tuple's fields can't be assigned."""

    generation: int
    until: int  # the loops stop at this generation
    span: int  # the slots from here on are empty
    crowd: int  # the slot that was commonest at the last count
    outsiders: int  # the players listed ahead of the crowd in `members`
    side: int  # the row of `members` in use
    worked: int  # generations that were not skipped
    next_mutant: int
    next_draw: int
    fitness_sums: int  # which sums of fitness a loop has at hand, or OUTDATED
    next_change: int  # where counts are drawn: the first revision that will change a uniform population
    followed: int  # how many slots have a goal
    resident: int  # a slot that holds the resident, or NOBODY
    safe_count: int  # while that slot has this many players, no other strategy can be the resident
    logged: int  # the row of the log that holds the resident
    cooperation: float
    payoff: float
    cooperation_sum: float  # over the generations since Python last took it
    payoff_sum: float


def new_status() -> Any:
    """Return an array of one `Status`, all zeros."""
    return np.zeros(1, np.dtype(list(Status.__annotations__.items()), align=True))


#: The last slot, which is always empty.
NOBODY = -1
#: `Status.next_change` before it is drawn.
UNDRAWN = -1
OUTDATED = -1


class Log(NamedTuple):
    """Residents that Python has yet to collect. Row 0 holds the one before them."""

    generations: Integers
    cooperation_sums: Floats
    tables: Floats
    labels: Integers


# The columns of a slot's labels.
#: The slot's `Strategy` object: i is row i of the current block of mutants, and ~i the engine's i-th older tag.
ORIGIN = 0
#: A hash of that object. It tells apart users' strategies that have the same table.
KIN = 1
LINEAGE = 2
#: The loops stop when the slot is empty or has this many players. 0 means that it has no goal.
GOAL = 3
LABELS = 4


class Memo(NamedTuple):
    """Pair values kept because solving them again would cost more. Both are indexed [opponent, slot].

    They are empty where mutants are so many that it would not. One compiled loop then serves every mutation rate.
    """

    cooperation: Floats
    payoffs: Floats


class Slots(NamedTuple):
    size: int
    #: What one game counts in a player's mean: 1/(N − 1), or with two roles 2/N.
    game_share: float
    status: Sequence[Status]
    counts: np.ndarray
    tables: Floats
    profiles: Floats
    #: With two roles, each slot's. It is a row of `profiles`.
    roles: Floats | None
    #: A row for each slot, with the columns from `ORIGIN` to `GOAL`.
    labels: Integers
    #: For each slot, its holders' means over their co-players.
    payoffs: Floats
    cooperation: Floats
    #: For each entry of a finite set, its count summed over generations. Otherwise empty.
    time_held: Floats
    #: Row 0 has each player's slot. The synchronous rule by counts keeps its line here, in the two rows by turns.
    members: np.ndarray
    memo: Memo | None
    log: Log


class Mutants(NamedTuple):
    """A block of mutants, drawn ahead in Python, so that a user's space is as fast as ours."""

    #: The revision at which each appears: generation · N + player. Gaps between them are geometric,
    #: which is the same as a chance of u at every revision.
    arrivals: Integers
    #: The rest has a row for each arrival and role: the player takes that of its own role, and the other is unused.
    #: In a finite set, the entry that each is. For a user's class, each one's `KIN`. Otherwise empty.
    entries: Integers
    tables: Floats
    #: Under local mutation, the steps from which `inherit` fills in `tables`. Otherwise empty.
    steps: Floats
