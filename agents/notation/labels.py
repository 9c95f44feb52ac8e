"""The labels that papers and spreadsheets give to the entries of a table."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...support.errors import InputValueError
from ..strategies.strategy import histories

_OPENINGS = ("opening", "y", "0", "init", "initial", "first")
#: Each lists a table in our order. The longer ones are those of `Report.table`: own moves, then the other's.
_LABELS = [
    ["p", "q"],
    ["c", "d"],
    ["cc", "cd", "dc", "dd"],
    ["r", "s", "t", "p"],
    ["1", "2", "3", "4"],
    *([f"{own}/{other}".lower() for own, other in histories(memory)] for memory in (1, 2, 3)),
]


def _key(label: Any) -> str:
    """Return `cd` for CD, pCD, p_CD and P(CD)."""
    return re.sub(r"^p(?=.)", "", re.sub(r"[\W_]", lambda mark: "/" * (mark[0] == "/"), str(label).lower()))


def are_table_labels(labels: Iterable[Any]) -> bool:
    keys = sorted(key for key in map(_key, labels) if key not in _OPENINGS)
    return any(keys == sorted(known) for known in _LABELS)


def in_table_order(entries: Mapping[Any, Any]) -> tuple[tuple[Any, ...], Any]:
    """Return the probabilities, and the opening or None, whatever the order of their labels."""
    if not are_table_labels(entries):
        raise InputValueError(
            f"The probabilities of a strategy are named p and q, or CC, CD, DC and DD, with an optional opening, "
            f"not {', '.join(map(str, entries))}."
        )
    by_key = {_key(label): entry for label, entry in entries.items()}
    labels = next(known for known in _LABELS if set(known) == by_key.keys() - _OPENINGS)
    return tuple(by_key[label] for label in labels), next((by_key[key] for key in _OPENINGS if key in by_key), None)
