"""What the compiled engine keeps of a network: who holds which slot, and the result of the game on each edge."""

from typing import NamedTuple

import numpy as np

from .....support.arrays import Floats, Integers
from .....support.compiled.jit import entry_point, inlined, unsigned


class Weights(NamedTuple):
    #: For each link, its weight over the mean weight of its player's links.
    relative: Floats
    #: Walker's alias method draws by weight: take any link, and keep it with this chance, or else take its alias.
    keeps: Floats
    aliases: np.ndarray


@entry_point
def fill_aliases(starts: Integers, weights: Weights) -> None:
    """Top up each light link from a heavy one. `keeps` begins as `relative`, and each link as its own alias."""
    relative, keeps, aliases = weights
    for player in range(len(starts) - 1):
        heavy, end = starts[player], starts[player + 1]
        for link in range(heavy, end):
            light, needs_more = link, relative[link] < 1
            while needs_more:  # a heavy link that has given too much becomes light itself
                while heavy < end and keeps[heavy] < 1:
                    heavy += 1
                if heavy == end:  # only rounding is left
                    break
                aliases[light] = heavy
                keeps[heavy] -= 1 - keeps[light]
                light, needs_more = heavy, keeps[heavy] < 1


class Graph(NamedTuple):
    """A `Network`'s arrays. They are unsigned, which spares a test for a negative index at each use."""

    starts: np.ndarray
    links: np.ndarray
    owners: np.ndarray
    reverses: np.ndarray
    #: For each player, 1 / its number of neighbours.
    shares: Floats
    #: None if all edges weigh the same and nobody migrates.
    weights: Weights | None
    migration: float


@inlined
def weight(weights: Weights | None, link: int) -> float:
    return 1.0 if weights is None else weights.relative[unsigned(link)]


class Board(NamedTuple):
    """All that a generation on a network leaves behind, beside the `Slots`."""

    #: Each player's slot (row 0 of `members`), and its mean payoff.
    held: np.ndarray
    payoffs: Floats
    #: How many of each player's neighbours hold another slot. Only rules in which all revise at once keep it up.
    strangers: np.ndarray
    #: For each link, the cooperation and the payoff of the player from whom it leads.
    results: Floats
    #: For each slot, the serial number of its strategy. None is used twice.
    serials: Integers
    #: A stack of the empty slots. Its first entry is its height.
    vacant: np.ndarray
    #: A hash table of pairs that were solved lately: the two serial numbers, and the cooperation and the payoff
    #: of each. A memo of all pairs would take N² numbers.
    pairs: Integers
    outcomes: Floats
    #: The profiles on the two sides of eight games.
    firsts: Floats
    seconds: Floats


class Scratch(NamedTuple):
    """Room to work in."""

    #: The players who change.
    changers: np.ndarray
    #: The links whose games must be solved.
    unsolved: np.ndarray
    #: The running sums of one player's neighbours' fitness.
    sums: Floats
