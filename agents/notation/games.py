"""Everything that the parameter `game` accepts, brought to one form."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...support.calls import call, meant_name, value_of
from ...support.errors import InputError, InputTypeError, InputValueError
from ...support.grammar import Call, Node, Number, as_group, parse, split_at_commas
from ...support.plugins import users_classes
from ...support.text import brief, format_number, suggestion
from ..games.game import Game
from ..games.interaction import AnyGame
from ..games.repeated import RepeatedGame
from ..games.stochastic import StochasticGame

_FORMS = "the four payoffs R, S, T, P, such as '3,0,5,1', or the row player's matrix [[R, S], [T, P]]"
_LETTERS = {"CC": "R", "CD": "S", "DC": "T", "DD": "P"}


def played_game(game: Any = None, cost: Any = None, benefit: Any = None) -> AnyGame:
    """Return `game`, or else the donation game, whose cost and benefit are 0.5 and 1 unless given."""
    if game is None:
        return Game.donation(0.5 if cost is None else cost, 1.0 if benefit is None else benefit)
    game = read_game("game", game)
    if cost is not None or benefit is not None:
        name = "benefit" if cost is None else "cost"
        raise InputValueError(f"Give either game or {name}, not both: game = {game} sets all payoffs.")
    return game


def read_game(name: str, value: Any) -> AnyGame:
    """Return the game that `value` is, lists or spells."""
    try:
        return _read(value)
    except InputError as problem:
        raise type(problem)(f"{name}: {problem}") from None


def _read(value: Any) -> AnyGame:
    if isinstance(value, AnyGame):
        return value
    if isinstance(value, type) and issubclass(value, RepeatedGame):
        return call(value, parse(value.__name__))
    if isinstance(value, str):
        return _from_text(parse(value))
    if (labels := _labelled_payoffs(value)) is not None:
        return _from_payoffs(**labels)
    if isinstance(value, tuple | list) or hasattr(value, "__array__"):
        return _from_list(*np.atleast_1d(np.array(value, dtype=object)).tolist())
    raise InputTypeError(f"a game is {_FORMS}, not {brief(value)}.")


def _from_text(node: Node) -> AnyGame:
    group = as_group(node)
    match group.entries, split_at_commas(group).rows:
        case [Call() as named], _:
            return named_game(named)
        case _, [[Number(), Number()], [Number(), Number()]] as rows:
            return _from_payoffs(*(value_of(entry) for row in rows for entry in row))
    return call(_from_list, group)


def named_game(node: Call) -> AnyGame:
    builders = {
        "Game": _from_payoffs,
        "donation": Game.donation,
        "StochasticGame": _stochastic,
        "stochastic": lambda *games, transitions: _stochastic(games, transitions),
    } | {kind.__name__: kind for kind in users_classes(RepeatedGame).values()}
    if name := meant_name(node.name, builders):
        return call(builders[name], node, named_game)
    raise InputValueError(
        f"Unknown game {brief(node.name)}.{suggestion(node.name, builders)} Write {_FORMS}, donation(cost, benefit), "
        "stochastic(game, game, transitions=…), or a RepeatedGame of your own (load its file with --plugin)."
    )


def _stochastic(games: Any, transitions: Any) -> StochasticGame:
    each: Any = [*map(_read, games)] if isinstance(games, tuple) else games
    return StochasticGame(each, transitions)


def _from_payoffs(*payoffs: Any, **named: Any) -> Game:
    matrix, letters = np.array(payoffs, dtype=object), [label.upper() for label in named]
    if matrix.shape in ((1, 4), (2, 2), (1, 2, 2)):
        payoffs = tuple(matrix.ravel())
    if sorted([*"RSTP"[: len(payoffs)], *letters]) != sorted("RSTP") or len(payoffs) > 4 or matrix.size > 4:
        raise InputValueError(f"a game is {_FORMS}, not {brief(named or payoffs)}.")
    return Game(*payoffs, **dict(zip(letters, named.values(), strict=True)))


def _from_list(*payoffs: Any, **named: Any) -> Game:
    """Return the game, unless nothing says in which order its payoffs stand, and another order is likelier."""
    game = _from_payoffs(*payoffs, **named)
    if len(payoffs) == 4 and (order := game.likelier_order):
        meant, as_read = (
            ", ".join(f"{letter}={format_number(payoff)}" for letter, payoff in zip(letters, game.payoffs, strict=True))
            for letters in (order, "RSTP")
        )
        raise InputValueError(
            f"these payoffs are ambiguous: they are a prisoner's dilemma in the order {', '.join(order)}, but not in "
            f"ours, which is R, S, T, P. Name them: write '{meant}', or '{as_read}'."
        )
    return game


def _labelled_payoffs(value: Any) -> dict[str, Any] | None:
    """Return the payoffs by letter, if `value` is a dict or a pandas object that names them."""
    labels = value.to_dict() if hasattr(value, "to_dict") else value
    if not isinstance(labels, Mapping):
        return None
    if all(isinstance(column, Mapping) for column in labels.values()):  # a DataFrame, by column and then by row
        cells = {
            f"{str(own)[:1]}{str(other)[:1]}".upper(): labels[other][own] for other in labels for own in labels[other]
        }
        return {_LETTERS[cell]: payoff for cell, payoff in cells.items()} if cells.keys() == _LETTERS.keys() else None
    return dict(labels) if all(isinstance(label, str) for label in labels) else None
