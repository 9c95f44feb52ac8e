"""Users' subclasses of `Player` and of the model: making players, and refusing what the run would never read."""

import inspect
from collections.abc import Callable, Iterable

import mesa

from ...agents.player import Player
from ...agents.strategies.strategy import Strategy
from ...support.errors import InputTypeError, InputValueError
from ..parameters import SPECS

TO_CHANGE_PAYOFFS = (
    "To change what players earn, set the model's cost, game or complexity_cost, or give a RepeatedGame as its game. "
    "To change who is imitated, write an UpdateRule."
)
_FOR_ONE_PLAYER = dict.fromkeys(("cost", "benefit", "game"), " For unequal players, give the model a second_game.") | {
    "mutation_rate": " For unequal rates, give a strategy class a `mutability`.",
    "error_rate": " For one player's errors, give it a strategy with chances such as 0.99, or a phenotypic_noise.",
}
#: What can't be set on a player, with the reason and the way out.
_NOT_THE_PLAYERS = {
    **{name: f"it is the model's, so set model.{name}.{_FOR_ONE_PLAYER.get(name, '')}" for name in SPECS},
    **dict.fromkeys(("payoff", "cooperation"), f"it follows from the strategies. {TO_CHANGE_PAYOFFS}"),
    "role": "with a second_game or a second_space, the first half of the players has role 0, and the rest role 1.",
}


def player_maker(kind: type[Player]) -> Callable[[mesa.Model, Strategy, float], Player]:
    """Return a function that makes one player. An `__init__` that takes a noise gets it, and `Player` does the rest."""
    signature = inspect.signature(kind)
    third = [*signature.parameters.values()][2:3]
    names = {"phenotypic_noise"} & {*signature.parameters} or {
        argument.name
        for argument in third
        if "noise" in argument.name and argument.default in (argument.empty, 0, None)
    }
    try:
        signature.bind("model", "strategy", **dict.fromkeys(names))
    except TypeError:
        raise InputTypeError(
            f"{kind.__name__}.__init__ must take (model, strategy, phenotypic_noise), and have defaults for anything "
            "else. Write `def __init__(self, *args, **kwargs)`, and pass both on to `super().__init__`."
        ) from None
    return lambda model, strategy, noise: kind(model, strategy, **dict.fromkeys(names, noise))


def check_player_class(kind: type[Player]) -> None:
    _check_overrides(kind, Player, ("strategy", "phenotypic_noise"), "Assign it in the player's __init__ or step.")
    for name in _NOT_THE_PLAYERS:
        if getattr(kind, name, None) is not getattr(Player, name, None):
            check_player_attribute(name)


def check_player_attribute(name: str) -> None:
    if name in _NOT_THE_PLAYERS:
        raise InputValueError(
            f"A player's {name} can't be set or overridden: {_NOT_THE_PLAYERS[name]} "
            "Keep a value of your own under another name."
        )


def check_model_class(kind: type, base: type) -> None:
    _check_overrides(kind, base, ["payoff_matrix"], TO_CHANGE_PAYOFFS)
    _check_overrides(kind, base, SPECS, "Pass it to super().__init__, or assign it in the model's step.")
    for name in ("model_reporters", "agent_reporters"):
        if not callable(getattr(kind, name)):
            raise InputTypeError(f"{kind.__name__}.{name} must be a method: write `def {name}(self): return {{...}}`.")


def _check_overrides(kind: type, base: type, names: Iterable[str], way_out: str) -> None:
    for name in names:
        if getattr(kind, name) is not getattr(base, name):
            raise InputTypeError(f"{kind.__name__} overrides {name}, but the run would never read it. {way_out}")
