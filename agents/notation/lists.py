"""The entries and the weights of a list, from whatever holds them: text, a dict, an array or a DataFrame."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from ...support.errors import InputTypeError, InputValueError
from ...support.grammar import Labelled, Node, Sum, Weighted, as_group, parse, split_at_commas
from ...support.text import brief, name_key
from .tables import are_table_labels, is_table, matrix_rows

#: What `parse_strategy` can read for each entry, with its weight or None.
Listing = list[tuple[Any, Any]]


def entries_and_weights(value: Any) -> tuple[list[Any], list[Any]]:
    """Return the entries of a finite set, and their weights, which are 1 unless given."""
    listed = listing(value)
    return [entry for entry, _ in listed], [1 if weight is None else weight for _, weight in listed]


def listing(value: Any) -> Listing:
    if isinstance(value, str | Node):
        return _from_text(parse(value) if isinstance(value, str) else value)
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        return _from_frame(value)
    if isinstance(value, Mapping) or hasattr(value, "to_dict"):  # or a Series
        pairs = list(value.items())
        are_weights = all(isinstance(item, numbers.Number) for _, item in pairs)
        return pairs if are_weights else _unweighted(item for _, item in pairs)  # the keys are only labels
    if isinstance(value, set | frozenset):  # their own order differs from one process to the next
        return _unweighted(sorted(value, key=str))
    if not isinstance(value, Iterable):
        raise InputTypeError(f"A finite set needs a list of strategies, not {brief(value)}.")
    return _unweighted(value)


def _unweighted(entries: Iterable[Any]) -> Listing:
    return [(entry, None) for entry in entries]


def _from_text(node: Node) -> Listing:
    group = as_group(node)
    if is_table(group):
        return _unweighted(matrix_rows(group))
    listed: Listing = []
    for entry in split_at_commas(group).entries:
        match entry:
            case Sum(terms=terms):
                listed += [pair for term in terms for pair in _from_text(term)]
            case Weighted(weight=weight, value=strategy) | Labelled(label=strategy, value=Node(text=weight)):
                listed.append((strategy, weight))
            case _:
                listed.append((entry, None))
    return listed


def _from_frame(frame: Any) -> Listing:
    columns = {name_key(str(column)): column for column in frame.columns}
    weights = [columns.pop(key) for key in ("weight", "weights") if key in columns]
    names = [columns.pop(key) for key in ("strategy", "name", "label") if key in columns]
    rest = [column for key, column in columns.items() if not key.startswith("unnamed:")]  # a saved index
    if not rest and names:
        entries = frame[names[0]].tolist()
    elif all(isinstance(column, numbers.Number) for column in rest):
        entries = frame[rest].to_numpy().tolist()
    elif are_table_labels(rest):
        entries = frame[rest].to_dict("records")
    else:
        raise InputValueError(
            "A DataFrame of strategies needs a row for each, and the columns p and q, or CC, CD, DC and DD, or "
            f"strategy, with an optional opening and weight. This one has {', '.join(map(str, frame.columns)):.200}. "
            "For other columns in the order of the table, give its .to_numpy()."
        )
    return list(zip(entries, frame[weights[0]].tolist(), strict=True)) if weights else _unweighted(entries)
