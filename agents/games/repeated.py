"""A way to play that a user writes."""

import math
from abc import ABC, abstractmethod
from numbers import Real
from typing import Any

from ...support.errors import InputError, InputValueError
from ...support.ordering import Ordered
from ...support.plugins import Extensible
from ..strategies.strategy import Strategy, describe_instance
from .game import LARGEST_PAYOFF


class RepeatedGame(Extensible, Ordered, ABC):
    """A whole game between two strategies. To add one, write a frozen dataclass with `play`."""

    @abstractmethod
    def play(self, own: Strategy, other: Strategy) -> tuple[float, float]:
        """Return the cooperation and the payoff of `own` against `other`. The same pair must give the same answer."""

    def __repr__(self) -> str:
        return describe_instance(self)


def checked_play(game: RepeatedGame, own: Strategy, other: Strategy) -> tuple[float, float]:
    """Return what `game.play` returns, or say what is wrong with it."""
    try:
        answer: Any = game.play(own, other)
    except InputError as problem:
        raise type(problem)(f"{game!r}.play({own}, {other}) failed: {problem}") from problem
    try:
        cooperation, payoff = (float(value) if isinstance(value, Real) else math.nan for value in answer)
    except (TypeError, ValueError):
        cooperation = payoff = math.nan
    if not (abs(cooperation - 0.5) <= 0.5 + 1e-12 and abs(payoff) <= LARGEST_PAYOFF):  # rounding can overshoot
        raise InputValueError(
            f"{game!r}.play({own}, {other}) must return two numbers, the cooperation from 0 to 1 and then a finite "
            f"payoff, not {answer!r:.80}."
        )
    return min(max(cooperation, 0.0), 1.0), payoff
