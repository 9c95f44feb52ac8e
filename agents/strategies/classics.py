"""The tables of the pure strategies that print under their names. `named.py` makes strategies of them."""

from .orders import OUR_ORDER, in_our_order
from .strategy import histories


def _table(moves: str, order: str = OUR_ORDER) -> tuple[float, ...]:
    return in_our_order([float(move == "C") for move in moves], order)


def _all_or_none(rounds: int) -> tuple[float, ...]:
    """Cooperate only if both players made the same move in each of the last rounds."""
    return tuple(float(own == other) for own, other in histories(rounds))


PURE_CLASSICS = {
    "ALLD": _table("DD"),
    "ALLC": _table("CC"),
    "TFT": _table("CD"),
    "ATFT": _table("DC"),
    "WSLS": _table("CDDC"),
    "GRIM": _table("CDDD"),
    "TF2T": _table("CCCCCDCDCCCCCDCD"),
    "AON2": _all_or_none(2),
    "AON3": _all_or_none(3),
    "TFT_ATFT": _table("CDCDDCCDCDCCDCCD", "by-player"),
    "CAPRI": _table("CDDDCDDDCDCDDDDDDCDDCDDDDDDDDDDDCDCDCDCDDDDDDDDDDDDDCDCCDDDDDDCD", "by-player"),
}
