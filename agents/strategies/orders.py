"""The three orders in which papers list a table of memory 2 or 3."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.text import read_choice

OUR_ORDER = "newest-first"
#: How a table's index reads from its highest bit, with C = 0.
ORDERS = {
    OUR_ORDER: "round by round, newest first, own move first in each",
    "oldest-first": "round by round, oldest first, own move first in each",
    "by-player": "one's own moves, oldest first, then the other's",
}


def read_order(value: Any) -> str:
    return read_choice("order", value, ORDERS)


def in_our_order(entries: Sequence[float], order: Any, moves_per_round: int | None = 2) -> tuple[float, ...]:
    """Return entries that are listed in `order`, listed newest round first."""
    order = read_order(order)
    if moves_per_round is None or order == OUR_ORDER:
        return tuple(entries)
    bits = len(entries).bit_length() - 1
    ages, players = range(bits // moves_per_round), range(moves_per_round)
    ours = [(age, player) for age in ages for player in players]
    if order == "oldest-first":
        theirs = [(age, player) for age in reversed(ages) for player in players]
    else:
        theirs = [(age, player) for player in players for age in reversed(ages)]
    return tuple(np.reshape(entries, (2,) * bits).transpose([theirs.index(move) for move in ours]).ravel().tolist())
