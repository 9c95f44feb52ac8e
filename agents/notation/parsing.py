"""Strategies from text. Text is only ever matched and read as literals, never run."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...support.calls import from_arguments, split_call
from ...support.errors import InputTypeError, InputValueError, warn
from ...support.text import list_readings, tidy, unwrap
from ..strategies.checks import check_strategy
from ..strategies.kinds import BUILT_IN_KINDS, KIND_BY_LENGTH, Tabular
from ..strategies.named import LATER_NAMED, NAMED, name_of
from ..strategies.orders import OUR_ORDER, read_order
from ..strategies.strategy import Strategy
from .labels import in_table_order
from .names import meaning_of, slip_for
from .names import strategy_names as strategy_names

_STATED_ORDER = re.compile(r"[,;\s]+order\s*=\s*['\"]?([\w\- ]+)['\"]?")


def parse_strategy(value: "str | Strategy | Sequence[float] | np.ndarray", order: str = OUR_ORDER) -> Strategy:
    """Return the strategy that `value` is, lists or spells.

    Text is a name ("WSLS", "gtft(0.1)", "Counting(1, 0.7, 0.4)", a user's "Forgiver(0.3)"), moves
    ("CDDC", "1001"), or 2, 4, 16 or 64 probabilities ("(1, 1/3)", "p=0.9, q=0.2"). `order` says how moves or
    probabilities are listed: "newest-first", "oldest-first" or "by-player".
    """
    if order != OUR_ORDER:
        order = read_order(order)
    if isinstance(value, Strategy):
        if order != OUR_ORDER and isinstance(value, Tabular) and value.memory > 1 and not name_of(value):
            kind = type(value).__name__
            warn(f"order = {order!r} can't change a {kind} that is made already. Write {kind}(..., order={order!r}).")
        return check_strategy(value)
    if isinstance(value, str):
        return check_strategy(_parse_text(tidy(value), order))
    if isinstance(value, Mapping) or (hasattr(value, "to_dict") and np.ndim(value) == 1):  # or a row of a DataFrame
        entries: Any = value
        if all(isinstance(label, str) for label, _ in entries.items()):
            return _from_probabilities(order=order, **dict(entries.items()))
        return _from_probabilities(*(entry for _, entry in entries.items()), order=order)
    if isinstance(value, Sequence | np.ndarray):
        return _from_probabilities(*value, order=order)
    if isinstance(value, type) and issubclass(value, Strategy):
        raise InputTypeError(f"{value.__name__} is a class of strategies; give one of them, as {value.__name__}(...).")
    raise InputTypeError(f"A strategy must be a Strategy, a text or a list of probabilities, not {value!r}.")


def order_read(value: Any, order: str) -> str:
    """Return the order in which `parse_strategy(value, order)` reads a table, since text can state its own."""
    stated = _STATED_ORDER.search(tidy(value)) if isinstance(value, str) else None
    return read_order(stated[1] if stated else order)


def matrix_rows(text: str, separators: str = ";\n") -> list[str]:
    """Return the rows of a matrix such as "[1 0.3; 0 0]", if there are several and each is a strategy."""
    rows = [row.strip() for row in re.split(f"[{separators}]", unwrap(text)) if row.strip()]
    readings = [list_readings(row)[0] for row in rows]
    if len(rows) < 2 or not re.fullmatch(r"[\d\s.,;/%eE+-]*", unwrap(text)):
        return []
    try:
        for entries in readings:
            _from_probabilities(*entries)
    except ValueError:
        return []
    return rows


def _parse_text(text: str, order: str) -> Strategy:
    # A dataclass prints with the names of the classes and functions that it was defined in.
    bare = re.sub(r"^(?:[^\W\d]\w*\.|<locals>\.)+(?=[^\W\d])", "", unwrap(text))
    call = split_call(bare)
    if call is None or _is_moves(bare):
        strategy = parse_entries(text, order)
        if rows := matrix_rows(text, ";"):
            warn(f"{text!r} is read as the one strategy {strategy!r}, though its {len(rows)} rows could each be one.")
        return strategy
    name, arguments = call[0], (call[1] or "").strip()
    meaning = meaning_of(name, bool(arguments))
    if meaning is None:
        raise InputValueError(
            f"Unknown strategy {name!r}.{slip_for(name, strategy_names())} Write a name "
            f"({', '.join([*NAMED, *LATER_NAMED])}, GTFT(q)), or 2, 4, 16 or 64 probabilities."
        )
    if isinstance(meaning, Strategy):
        if arguments:
            raise InputValueError(f"{name} takes no arguments, but got {text!r}.")
        return meaning
    if meaning in BUILT_IN_KINDS:
        return _build(meaning, unwrap(arguments), text, order)
    return from_arguments(text, meaning, arguments)


def _is_moves(text: str) -> bool:
    return bool(re.fullmatch(r"[01]{2,}|[01]{4}(\s+[01]{4})+|[CDcd][CDcd,\s]+", text))


def parse_entries(text: str, order: str = OUR_ORDER) -> Strategy:
    """Return the strategy whose moves or probabilities `text` lists."""
    return _build(_from_probabilities, unwrap(text), text, order)


def _build(build: Callable[..., Strategy], entries: str, text: str, order: str) -> Strategy:
    if stated := _STATED_ORDER.search(entries):
        if order not in (OUR_ORDER, read_order(stated[1])):
            raise InputValueError(f"{text!r} states another order than order = {order!r}.")
        entries, order = unwrap(entries.replace(stated[0], "")), stated[1]
    moves = re.fullmatch(r"(.*?)([,;\s]+opening\s*=.*)?", entries, re.DOTALL)
    if moves and _is_moves(moves[1]):
        numbers = ("1.0" if move in "1Cc" else "0.0" for move in re.sub(r"[,\s]", "", moves[1]))
        entries = ", ".join(numbers) + (moves[2] or "")
    return from_arguments(text, partial(build, order=order), entries)


def _from_probabilities(*probabilities: Any, opening: Any = None, order: str = OUR_ORDER, **labelled: Any) -> Strategy:
    if labelled:
        if probabilities:
            raise InputValueError(f"Give a name to every probability or to none, not just to {', '.join(labelled)}.")
        probabilities, first = in_table_order(labelled)
        opening, order = opening if first is None else first, OUR_ORDER
    count = len(probabilities)
    if count not in KIND_BY_LENGTH:
        advice = "Write other kinds with their name, as in Counting(1, 0.7, 0.4)."
        if count - 1 in KIND_BY_LENGTH:
            rest = ", ".join(f"{entry:.6g}" if isinstance(entry, float) else str(entry) for entry in probabilities[1:])
            advice = f"If the first is the opening move, write ({rest}, opening={probabilities[0]}). {advice}"
        raise InputValueError(
            f"A strategy has 2 (reactive), 4 (memory-1), 16 (memory-2) or 64 probabilities, not {count}. {advice}"
        )
    return KIND_BY_LENGTH[count](*probabilities, opening=opening, order=order)
