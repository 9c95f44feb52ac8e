"""Users' subclasses of `Player` and of the model: making players, and refusing what the run would never read."""

import inspect
from collections.abc import Callable, Iterable

import mesa

from ...agents.player import TO_CHANGE_PAYOFFS, Player
from ...agents.strategies.strategy import Strategy
from ...support.errors import InputTypeError, InputValueError
from ..parameters import SPECS

_OF_ONE_PLAYER = {
    "cost": "For unequal costs, give the model a second_game.",
    "benefit": "For unequal benefits, give the model a second_game.",
    "game": "For unequal games, give the model a second_game.",
    "mutation_rate": "For unequal rates, give a strategy class a `mutability`.",
    "error_rate": "For one player's errors, give it a strategy with chances such as 0.99, or a phenotypic_noise.",
}


def player_maker(kind: type[Player]) -> Callable[[mesa.Model, Strategy, float], Player]:
    """Return a function that makes one player. An `__init__` that takes a noise gets it, and `Player` does the rest."""
    signature = inspect.signature(kind)
    third = [argument.name for argument in signature.parameters.values() if not argument.default or _needed(argument)]
    names = {"phenotypic_noise"} & {*signature.parameters} or {name for name in third[2:3] if "noise" in name}
    try:
        signature.bind("model", "strategy", **dict.fromkeys(names))
    except TypeError:
        raise InputTypeError(
            f"{kind.__name__}.__init__ must take (model, strategy, phenotypic_noise), and have defaults for anything "
            "else. Write `def __init__(self, *args, **kwargs)`, and pass both on to `super().__init__`."
        ) from None
    return lambda model, strategy, noise: kind(model, strategy, **dict.fromkeys(names, noise))


def _needed(argument: inspect.Parameter) -> bool:
    return argument.default is argument.empty


def check_player_class(kind: type[Player]) -> None:
    _check_overrides(kind, Player, ("payoff", "cooperation"), TO_CHANGE_PAYOFFS)
    _check_overrides(kind, Player, ("strategy", "phenotypic_noise"), "Assign it in the player's __init__ or step.")
    _check_overrides(kind, Player, ["role"], "Give the model a second_game or a second_space, or use another name.")
    for name in SPECS:
        if hasattr(kind, name):
            check_player_attribute(name)


def check_player_attribute(name: str) -> None:
    if name in SPECS and name != "phenotypic_noise":
        raise InputValueError(
            f"A player has no {name} of its own: it is the model's, so set model.{name} or give it to the model. "
            f"{_OF_ONE_PLAYER.get(name, '')} Keep a value of your own under another name.".replace("  ", " ")
        )


def check_model_class(kind: type, base: type) -> None:
    _check_overrides(kind, base, ["payoff_matrix"], TO_CHANGE_PAYOFFS)
    _check_overrides(kind, base, SPECS, "Pass it to super().__init__, or assign it in the model's step.")


def _check_overrides(kind: type, base: type, names: Iterable[str], way_out: str) -> None:
    for name in names:
        if getattr(kind, name) is not getattr(base, name):
            raise InputTypeError(f"{kind.__name__} overrides {name}, but the run would never read it. {way_out}")
