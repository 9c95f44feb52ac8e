"""Symmetric 2×2 games."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ...support.calls import from_arguments, split_call
from ...support.errors import InputTypeError, InputValueError, warn
from ...support.ordering import Ordered
from ...support.text import format_number, name_key, read_number, tidy, unwrap

#: Payoffs are summed over up to a million players and 1e18 generations, which must not overflow.
LARGEST_PAYOFF = 1e100


@dataclass(frozen=True, repr=False)
class Game(Ordered):
    """A player's payoffs after CC, CD, DC and DD, own move first: reward, sucker, temptation, punishment."""

    R: float
    S: float
    T: float
    P: float

    def __post_init__(self) -> None:
        for name in "RSTP":
            payoff = read_number(f"The game's payoff {name}", getattr(self, name), -LARGEST_PAYOFF, LARGEST_PAYOFF)
            object.__setattr__(self, name, payoff)

    @classmethod
    def donation(cls, cost: float = 0.5, benefit: float = 1.0) -> Self:
        """Return the game in which whoever cooperates pays `cost`, and the other gains `benefit`."""
        cost, benefit = read_cost("cost", cost), read_benefit("benefit", benefit)
        return cls(benefit - cost, -cost, benefit, 0)

    @property
    def payoffs(self) -> tuple[float, float, float, float]:
        return self.R, self.S, self.T, self.P

    @property
    def resolution(self) -> float:
        """The smallest difference between two payoffs that is more than rounding. Anything less is a tie."""
        return 1e-12 * (max(self.payoffs) - min(self.payoffs)) + 1e-15 * max(map(abs, self.payoffs))

    @property
    def likelier_order(self) -> str | None:
        """Another order in which people list payoffs, and in which these four are a prisoner's dilemma."""
        # Some software lists R, P, S, T. Other orders are suspected only of Axelrod's well-known numbers.
        for order in ("RPST", "TRPS", "RTSP", "PTSR") if sorted(self.payoffs) == [0, 1, 3, 5] else ("RPST",):
            meant = Game(**dict(zip(order, self.payoffs, strict=True)))
            if meant.T > meant.R > meant.P > meant.S:
                return order
        return None

    def __str__(self) -> str:
        return repr(self) if self.likelier_order else ",".join(map(format_number, self.payoffs))

    def __repr__(self) -> str:
        return f"Game({', '.join(map(format_number, self.payoffs))})"


def read_cost(name: str, value: Any) -> float:
    return read_number(name, value, 0)


def read_benefit(name: str, value: Any) -> float:
    benefit = read_number(name, value)
    if benefit <= 0:
        raise InputValueError(f"{name} must be a number above 0, not {value}.")
    return benefit


def played_game(game: Any = None, cost: Any = None, benefit: Any = None) -> Game:
    """Return `game`, or else the donation game, whose cost and benefit are 0.5 and 1 unless given."""
    if game is None:
        return Game.donation(0.5 if cost is None else cost, 1.0 if benefit is None else benefit)
    game = read_game("game", game)
    if cost is not None or benefit is not None:
        name = "benefit" if cost is None else "cost"
        raise InputValueError(f"Give either game or {name}, not both: game = {game} sets all payoffs.")
    return game


def read_game(name: str, value: Any) -> Game:
    """Return the game that `value` is, lists or spells: "3,0,5,1", or the matrix [[R, S], [T, P]] with C first."""
    if isinstance(value, Game):
        return value
    problem = (
        f"{name} must be the four payoffs R, S, T, P, such as '3,0,5,1', or the row player's matrix "
        f"[[R, S], [T, P]], not {value!r}."
    )

    def build(*payoffs: Any, **named: Any) -> Game:
        if len(payoffs) + len(named) != 4 or not {label.upper() for label in named} <= set("RSTP"):
            raise InputValueError(problem)
        return Game(*payoffs, **{label.upper(): payoff for label, payoff in named.items()})

    if isinstance(value, str):
        call = split_call(tidy(value))
        text = call[1] or "" if call and name_key(call[0]) == "game" else unwrap(tidy(value))
        if re.fullmatch(r"([(\[{][^()\[\]{}]*[)\]}][,;\s]*){2}|[^;,]+,[^;,]+;[^;,]+,[^;,]+", text):  # two rows
            text = re.sub(r"[()\[\]{};]", " ", text)
        game, labelled = from_arguments(name, build, text), "=" in text
    elif (labels := _labelled_payoffs(value)) is not None:
        game, labelled = build(**labels), True
    elif isinstance(value, tuple | list) or hasattr(value, "__array__"):
        matrix = np.array(value, dtype=object)
        if matrix.shape not in ((4,), (2, 2)):
            raise InputValueError(problem)
        game, labelled = build(*matrix.ravel().tolist()), False
    else:
        raise InputTypeError(problem)
    if not labelled:
        _warn_of_another_order(name, game)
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
        letters = {"CC": "R", "CD": "S", "DC": "T", "DD": "P"}
        return {letters[cell]: payoff for cell, payoff in cells.items()} if cells.keys() == letters.keys() else None
    return dict(labels) if all(isinstance(label, str) for label in labels) else None


def _warn_of_another_order(name: str, game: Game) -> None:
    """Some software lists R, P, S, T. Other orders are suspected only of Axelrod's well-known numbers."""
    well_known = sorted(game.payoffs) == [0, 1, 3, 5]
    for order in ("RPST", "TRPS", "RTSP", "PTSR") if well_known else ("RPST",):
        meant = Game(**dict(zip(order, game.payoffs, strict=True)))
        if meant.T > meant.R > meant.P > meant.S:
            warn(
                f"{name} = {game} is read in the order R, S, T, P, and so is no prisoner's dilemma. If you wrote it in "
                f"the order {', '.join(order)}, write {meant}. If you meant it, name the payoffs: "
                + ", ".join(f"{letter}={format_number(getattr(game, letter))}" for letter in "RSTP")
                + "."
            )
