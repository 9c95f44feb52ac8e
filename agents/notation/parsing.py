"""One strategy, from its text or its numbers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...support.calls import call
from ...support.errors import InputTypeError, InputValueError
from ...support.grammar import Call, Group, Labelled, Node, Quoted, Sum, Weighted, as_group, parse, split_at_commas
from ...support.text import brief
from ..games.game import Game
from ..strategies.checks import check_strategy
from ..strategies.informed import Informed
from ..strategies.kinds import BUILT_IN_KINDS, Tabular
from ..strategies.named import BY_NAME, zero_determinant
from ..strategies.orders import OUR_ORDER, read_order
from ..strategies.strategy import Strategy
from .games import named_game
from .names import meaning_of, slip_for, strategy_names
from .tables import from_probabilities, is_moves, matrix_rows, read_table


def parse_strategy(
    value: "str | Strategy | Sequence[float] | np.ndarray | Node", order: str = OUR_ORDER, *, game: Any = None
) -> Strategy:
    """Return the strategy that `value` is, lists or spells.

    Text is a name ("WSLS", "gtft(0.1)", "Counting(1, 0.7, 0.4)", a user's "Forgiver(0.3)"), moves
    ("CDDC", "1001"), or 2, 4, 16 or 64 probabilities ("(1, 1/3)", "p=0.9, q=0.2"). `order` says how moves or
    probabilities are listed: "newest-first", "oldest-first" or "by-player". "zero-determinant(…)" is made for
    `game`, unless it names its own.
    """
    if order != OUR_ORDER:
        order = read_order(order)
    if isinstance(value, Strategy):
        is_long_table = order != OUR_ORDER and isinstance(value, Tabular) and value.memory > 1
        if is_long_table and not any(value is classic for classic in BY_NAME.values()):
            kind = type(value).__name__
            raise InputValueError(
                f"order = {order!r} can't change a {kind} that is made already. "
                f"Give the order where you make it: {kind}(..., order={order!r})."
            )
        return check_strategy(value)
    if isinstance(value, str | Node):
        return check_strategy(_from_text(parse(value) if isinstance(value, str) else value, order, game))
    if isinstance(value, Mapping) or (hasattr(value, "to_dict") and np.ndim(value) == 1):  # or a row of a DataFrame
        entries: Any = value
        if all(isinstance(label, str) for label, _ in entries.items()):
            return from_probabilities(order=order, **dict(entries.items()))
        return from_probabilities(*(entry for _, entry in entries.items()), order=order)
    if isinstance(value, Sequence | np.ndarray):
        return from_probabilities(*value, order=order)
    if isinstance(value, type) and issubclass(value, Strategy):
        raise InputTypeError(f"{value.__name__} is a class of strategies; give one of them, as {value.__name__}(...).")
    raise InputTypeError(f"A strategy must be a Strategy, a text or a list of probabilities, not {brief(value)}.")


def order_read(value: Any, order: str) -> str:
    """Return the order in which `parse_strategy(value, order)` reads a table, since text can state its own."""
    tree = parse(value if isinstance(value, str) else "")
    entries = as_group(tree.arguments or tree if isinstance(tree, Call) else tree).entries
    stated = [entry.value.text for entry in entries if isinstance(entry, Labelled) and entry.label.text == "order"]
    return read_order(stated[0] if stated and stated[0].strip("0123456789.") else order)


def _from_text(node: Node, order: str, game: Any) -> Strategy:
    group = as_group(node)
    match group.entries:
        case [Quoted(text)]:
            return _from_text(parse(text), order, game)
        case [Call() as named] if named.arguments or not is_moves(named.name):
            return _from_name(named, order, game)
        case [Weighted() | Sum()] | [Call(arguments=Group()) | Weighted(), _, *_]:
            raise InputValueError(f"Give one strategy here, not the list {brief(node.text)}.")
    # A long table may be laid out on several lines.
    if (group.has_semicolons or len(group.rows) == 2) and len(rows := matrix_rows(group)) > 1:
        raise InputValueError(f"Give one strategy here, not the {len(rows)} rows of {brief(node.text)}.")
    return read_table(group, order)


def _from_name(node: Call, order: str, game: Any) -> Strategy:
    meaning = meaning_of(node)
    if meaning is None:
        raise InputValueError(
            f"Unknown strategy {brief(node.name)}.{slip_for(node.name, strategy_names())} Write a name "
            f"({', '.join(BY_NAME)}, GTFT(q)), or 2, 4, 16 or 64 probabilities."
        )
    if isinstance(meaning, Strategy):
        return call(lambda: meaning, node) if node.arguments else meaning
    if meaning in BUILT_IN_KINDS:
        return read_table(node.arguments or Group(node.text, ()), order, meaning)
    if meaning is Informed and node.arguments:
        tables = split_at_commas(node.arguments).entries
        if len(tables) == 1:
            raise InputValueError(
                f"{brief(node.text)} is no single strategy, as Informed(wsls, alld) is. Join spaces with +."
            )
        return Informed(*(_from_text(table, order, game) for table in tables))
    if meaning is zero_determinant:
        return call(_for_game(game), node, named_game)
    return call(meaning, node, lambda inner: meaning_of(inner) and _from_name(inner, order, game))


def _for_game(played: Any) -> Any:
    """Return `zero_determinant` with the run's game as its default."""

    def build(slope: Any, baseline: Any, phi: Any, game: Any = None, cost: Any = None, benefit: Any = None) -> Strategy:
        if game is None and cost is None and benefit is None and not isinstance(game := played, Game):
            raise InputValueError(
                "a zero-determinant strategy is made for one 2×2 game, and none is known here. "
                "Add game=(R, S, T, P), or cost= and benefit=, within its brackets."
            )
        return zero_determinant(slope, baseline, phi, game, cost=cost, benefit=benefit)

    return build
