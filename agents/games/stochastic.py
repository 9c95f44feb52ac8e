"""Games whose environment changes with what the players do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...support.errors import InputTypeError, InputValueError
from ...support.ordering import Ordered
from ...support.text import format_number, read_probability
from .game import Game

MAX_ENVIRONMENTS = 4
_AFTER = ("two cooperators", "one cooperator", "no cooperator")


@dataclass(frozen=True, init=False, repr=False)
class StochasticGame(Ordered):
    """A `Game` for each environment. Play starts in the first. See Hilbe, Šimsa, Chatterjee and Nowak (Nature, 2018).

    `transitions` has a row for each environment, with entries for after two, one and no cooperators. An entry lists
    the chance that each environment comes next. With two environments, the chance of the first will do.
    """

    games: tuple[Game, ...]
    transitions: tuple[tuple[tuple[float, ...], ...], ...]

    def __init__(self, games: Sequence[Game], transitions: Sequence[Sequence[Any]]) -> None:
        listed = _listed("The games of a StochasticGame", games)
        if not 1 <= len(listed) <= MAX_ENVIRONMENTS:
            raise InputValueError(f"A StochasticGame has 1 to {MAX_ENVIRONMENTS} environments, not {len(listed)}.")
        rows = _listed("transitions, with a row for each environment,", transitions, len(listed))
        object.__setattr__(self, "games", tuple(map(_read_game, listed)))
        object.__setattr__(self, "transitions", tuple(_read_row(*row, len(rows)) for row in enumerate(rows)))

    @property
    def payoffs(self) -> tuple[float, ...]:
        """R, S, T and P of each environment in turn."""
        return tuple(payoff for game in self.games for payoff in game.payoffs)

    def __repr__(self) -> str:
        rows = (_bracketed([_entry_text(chances) for chances in row]) for row in self.transitions)
        return f"StochasticGame({list(self.games)}, transitions={_bracketed(list(rows))})"


def _listed(name: str, value: Any, length: int | None = None) -> list[Any]:
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, list | tuple):
        raise InputTypeError(f"{name} must be a list, not {value!r}.")
    if length not in (None, len(items)):
        raise InputValueError(f"{name} must have {length} entries, not {len(items)}.")
    return list(items)


def _read_game(value: Any) -> Game:
    if not isinstance(value, Game):
        raise InputTypeError(
            f"Each environment needs a Game, such as Game(3, 0, 5, 1) or Game.donation(1, 1.8), not {value!r}."
        )
    return value


def _read_row(place: int, row: Any, environments: int) -> tuple[tuple[float, ...], ...]:
    entries = _listed(f"transitions[{place}], for after two, one and no cooperators,", row, 3)
    names = (f"The entry of transitions[{place}] for {after}" for after in _AFTER)
    return tuple(_read_entry(name, entry, environments) for name, entry in zip(names, entries, strict=True))


def _read_entry(name: str, entry: Any, environments: int) -> tuple[float, ...]:
    if environments == 2 and not isinstance(entry, list | tuple | np.ndarray):
        first = read_probability(name, entry)
        return first, 1 - first
    listed = _listed(f"{name}, with a chance for each environment,", entry, environments)
    chances = tuple(read_probability(name, chance) for chance in listed)
    if abs(math.fsum(chances) - 1) > 1e-12:
        raise InputValueError(f"{name} must add up to 1, not to {math.fsum(chances):.15g}.")
    return chances


def _entry_text(chances: tuple[float, ...]) -> str:
    texts = list(map(format_number, chances))
    return texts[0] if chances[1:] == (1 - chances[0],) else _bracketed(texts)


def _bracketed(texts: list[str]) -> str:
    return f"[{', '.join(texts)}]"
