"""A user's subclass of `Player`: checking it, and making its instances."""

import inspect
from collections.abc import Callable
from typing import Any

import mesa

from ...agents.player import Player
from ...agents.strategies.strategy import Strategy
from ...support.errors import InputTypeError


def player_maker(kind: type[Player]) -> Callable[[mesa.Model, Strategy, float], Player]:
    """Return a function that makes one player, whichever of the usual forms the class's `__init__` has."""

    def by_keyword(model: mesa.Model, strategy: Strategy, noise: float) -> Player:
        return kind(model, strategy, phenotypic_noise=noise)

    def noise_afterwards(model: mesa.Model, strategy: Strategy, noise: float) -> Player:
        player = kind(model, strategy)
        player.phenotypic_noise = player.phenotypic_noise or noise
        return player

    if _takes(kind, "model", "strategy", phenotypic_noise=0.0):
        return by_keyword
    if _takes(kind, "model", "strategy"):
        return noise_afterwards
    if _takes(kind, "model", "strategy", "noise") and "noise" in list(inspect.signature(kind).parameters)[2]:
        return kind
    raise InputTypeError(
        f"{kind.__name__}.__init__ must take (model, strategy, phenotypic_noise), and have defaults for anything else. "
        "Write `def __init__(self, *args, **kwargs)`, and pass both on to `super().__init__`."
    )


def _takes(kind: type, *arguments: Any, **keywords: Any) -> bool:
    try:
        inspect.signature(kind).bind(*arguments, **keywords)
    except TypeError:
        return False
    return True
