"""The entries and the weights of a finite set, from whatever holds them: text, a dict, an array or a DataFrame."""

import numbers
import re
from collections.abc import Iterable, Mapping
from typing import Any

from ...support.errors import InputError, InputTypeError, InputValueError, warn
from ...support.text import name_key, split_outside_brackets, tidy, unwrap
from .labels import are_table_labels
from .parsing import matrix_rows, parse_entries, parse_strategy

Listing = tuple[list[Any], list[Any]]


def entries_and_weights(value: Any) -> Listing:
    """Return what `parse_strategy` can read for each entry, and its weight."""
    if isinstance(value, str):
        return _from_text(tidy(value))
    if hasattr(value, "columns") and hasattr(value, "to_dict"):
        return _from_frame(value)
    if isinstance(value, Mapping) or hasattr(value, "to_dict"):  # or a Series
        keys, values = [key for key, _ in value.items()], [item for _, item in value.items()]
        if all(map(_is_number, values)):
            return keys, values
        return _unweighted(values)  # the keys are only labels
    if isinstance(value, set | frozenset):  # their own order differs from one process to the next
        return _unweighted(sorted(value, key=str))
    if not isinstance(value, Iterable):
        raise InputTypeError(f"A finite set needs a list of strategies, not {value!r}.")
    return _unweighted(list(value))


def _unweighted(entries: list[Any]) -> Listing:
    return entries, [1] * len(entries)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Number)


def _from_text(text: str) -> Listing:
    if re.fullmatch(r"[(\[][\d\s.,;/%eE+-]*[)\]]", text):
        return _unweighted(_from_numbers(text))
    if re.fullmatch(r"[^()\[\]{}]*=[^()\[\]{}]*", unwrap(text)) and _is_strategy(text):  # "p=0.9, q=0.2"
        return _unweighted([text])
    text = re.sub(r"(?<![\w.])(\d),(\d+\s*\*)", r"\1.\2", unwrap(text))  # one digit is no strategy: 0,5* is a weight
    items = split_outside_brackets(re.sub(r"\]\s*\[", "], [", text))
    if all(":" in item for item in items):  # written as a dict
        return [item.rpartition(":")[0] for item in items], [item.rpartition(":")[2] for item in items]
    return [item.rpartition("*")[2] for item in items], [item.rpartition("*")[0] or 1 for item in items]


def _from_numbers(text: str) -> list[str]:
    """Brackets around numbers alone make one strategy, unless they hold the rows of a matrix."""
    rows = matrix_rows(text, ";") or matrix_rows(text)
    if not rows or not _is_strategy(text):
        return rows or [text]
    # Long arrays print on several lines, and "1,0; 0,0" can be two numbers with decimal commas.
    if ";" in text and not all(re.fullmatch(r"\d,\d+", row) for row in rows):
        return rows
    if ";" not in text:  # `parse_strategy` warns of the other case
        listed = ", ".join(f"({row})" for row in rows)
        warn(f"{text!r} is read as one strategy. For {len(rows)} strategies, write {listed}.")
    return [text]


def _is_strategy(text: str) -> bool:
    try:
        parse_entries(text)
    except InputError:
        return False
    return True


def _from_frame(frame: Any) -> Listing:
    columns = {name_key(str(column)): column for column in frame.columns}
    weights = [columns.pop(key) for key in ("weight", "weights") if key in columns]
    names = [columns.pop(key) for key in ("strategy", "name", "label") if key in columns]
    rest = [column for key, column in columns.items() if not key.startswith("unnamed:")]  # a saved index
    if not rest and names:
        entries = frame[names[0]].tolist()
    elif all(map(_is_number, rest)):
        entries = frame[rest].to_numpy().tolist()
    elif are_table_labels(rest):
        entries = frame[rest].to_dict("records")
    elif all(_is_named(column) for column in frame.columns):
        warn(f"The strategies are read from the DataFrame's header: {', '.join(map(str, frame.columns))}.")
        return _unweighted(list(frame.columns))
    else:
        raise InputValueError(
            "A DataFrame of strategies needs a row for each, and the columns p and q, or CC, CD, DC and DD, or "
            f"strategy, with an optional opening and weight. This one has {', '.join(map(str, frame.columns))}. "
            "For other columns in the order of the table, give its .to_numpy()."
        )
    return (entries, frame[weights[0]].tolist()) if weights else _unweighted(entries)


def _is_named(column: Any) -> bool:
    """A header such as CDDC would read as a strategy too, but is more likely the label of a history."""
    try:
        parse_strategy(column)
    except InputError:
        return False
    return not re.fullmatch("[cd01]+", str(column).lower())
