"""A table of chances, from its numbers, its moves or its labelled entries."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from ...support.calls import call, value_of
from ...support.errors import InputError, InputValueError
from ...support.grammar import Call, Group, Labelled, Node, Number, as_group, split_at_commas
from ...support.text import brief
from ..strategies.automata import refuse_axelrod_table
from ..strategies.kinds import KIND_BY_LENGTH
from ..strategies.orders import OUR_ORDER, read_order
from ..strategies.strategy import Strategy, histories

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
_KEYWORDS = {"order", *_OPENINGS, *(label for labels in _LABELS for label in labels)}


def is_moves(text: str) -> bool:
    return bool(re.fullmatch(r"[01]{2}[01 ]*|[CDcd][CDcd ]+", text))


def is_table(group: Group) -> bool:
    """Return whether `group` lists the entries of a table, and not whole strategies."""
    entries = split_at_commas(group).entries
    return any(
        isinstance(entry, Labelled) and entry.mark == "=" and _key(entry.label.text) in _KEYWORDS for entry in entries
    ) or any(
        not is_moves(entry.text) if isinstance(entry, Number) else entry.text.upper() in ("C", "D") for entry in entries
    )


def matrix_rows(group: Group) -> list[Group]:
    """Return each row of a matrix such as `[1 0.3; 0 0]`, or else `group` alone."""
    rows = [replace(group, rows=(row,), has_semicolons=False) for row in group.rows]
    if len(rows) < 2 or not all(map(_reads, rows)):
        return [group]
    if _reads(group):  # long arrays print on several lines, and "1,0; 0,0" can be two numbers with decimal commas
        each = ", ".join(f"({', '.join(entry.text for entry in split_at_commas(row).entries)})" for row in rows)
        raise InputValueError(
            f"{brief(group.text)} is ambiguous. For one strategy write {brief(read_table(group))}, "
            f"and for {len(rows)} write {brief(each)}."
        )
    return rows


def _reads(group: Group) -> bool:
    try:
        read_table(group)
    except InputError:
        return False
    return True


def read_table(node: Node, order: str = OUR_ORDER, kind: Callable[..., Strategy] | None = None) -> Strategy:
    """Return the table that `node` lists: of `kind`, or else of the kind that has so many entries."""
    group = as_group(node)
    if re.fullmatch(r"[^,;]+;(\s*[01],0|0,1)\W*", group.text):
        raise InputValueError(
            f"{brief(group.text)} is ambiguous: the comma could be a decimal comma, or the first entry the opening "
            "move. Write it as in (1, 0.1), or as in (1, 0, opening=1)."
        )

    def build(*entries: Node, **named: Node) -> Strategy:
        stated = read_order(named.pop("order").text) if "order" in named else order
        if order not in (OUR_ORDER, stated):
            raise InputValueError(f"it states another order than order = {order!r}.")
        words = [entry.text.replace(" ", "") for entry in entries]
        if all(re.fullmatch(r"[CDcd]+|([01]{4})+", word) for word in words) or (len(words) == 1 and is_moves(words[0])):
            chances = [float(move in "1Cc") for move in "".join(words)]
        else:
            chances = [value_of(entry, _as_letter) for entry in entries]
        options = {label: value_of(entry) for label, entry in named.items()}
        strategy = (kind or from_probabilities)(*chances, order=stated, **options)
        if group.has_semicolons and sum(not isinstance(row[0], Labelled) for row in group.rows) not in (1, len(words)):
            raise InputValueError("put commas between all of its entries, or semicolons.")
        return strategy

    return call(build, group, raw=True)


def _as_letter(node: Call) -> str | None:
    return node.text if node.text in ("C", "D") else None


def from_probabilities(*entries: Any, opening: Any = None, order: str = OUR_ORDER, **labelled: Any) -> Strategy:
    refuse_axelrod_table(entries)
    if labelled:
        if entries:
            raise InputValueError(f"Give a name to every probability or to none, not just to {brief([*labelled])}.")
        entries, first = _in_table_order(labelled)
        opening, order = opening if first is None else first, OUR_ORDER
    count = len(entries)
    if count not in KIND_BY_LENGTH:
        advice = "Write other kinds with their name, as in Counting(1, 0.7, 0.4)."
        if count - 1 in KIND_BY_LENGTH:
            rest = ", ".join(f"{entry:.6g}" if isinstance(entry, float) else str(entry) for entry in entries[1:])
            advice = f"If the first is the opening move, write ({rest}, opening={entries[0]}). {advice}"
        raise InputValueError(
            f"A strategy has 2 (reactive), 4 (memory-1), 16 (memory-2) or 64 probabilities, not {count}. {advice}"
        )
    return KIND_BY_LENGTH[count](*entries, opening=opening, order=order)


def _key(label: Any) -> str:
    """Return `cd` for CD, pCD, p_CD and P(CD)."""
    return re.sub(r"^p(?=.)", "", re.sub(r"[^a-z\d/]", "", str(label).lower()))


def are_table_labels(labels: Iterable[Any]) -> bool:
    keys = sorted(key for key in map(_key, labels) if key not in _OPENINGS)
    return any(keys == sorted(known) for known in _LABELS)


def _in_table_order(entries: Mapping[Any, Any]) -> tuple[tuple[Any, ...], Any]:
    """Return the probabilities, and the opening or None, whatever the order of their labels."""
    if not are_table_labels(entries):
        raise InputValueError(
            f"The probabilities of a strategy are named p and q, or CC, CD, DC and DD, with an optional opening, "
            f"not {brief([*entries])}."
        )
    by_key = {_key(label): entry for label, entry in entries.items()}
    labels = next(known for known in _LABELS if set(known) == by_key.keys() - _OPENINGS)
    return tuple(by_key[label] for label in labels), next((by_key[key] for key in _OPENINGS if key in by_key), None)
