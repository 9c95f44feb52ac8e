"""What each control shows and offers. Those of the model's parameters are made from `SPECS`."""

import inspect
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..agents.games.repeated import RepeatedGame
from ..agents.spaces.base import StrategySpace
from ..agents.strategies.named import BY_NAME
from ..agents.strategies.strategy import Strategy
from ..model.parameters import SPECS
from ..model.process.rules import UpdateRule
from ..support.errors import InputError
from ..support.plugins import users_classes
from .experiment.presets import PRESETS
from .experiment.settings import LABELS, MAX_SPEED, Settings
from .experiment.wording import value_text

_LOG_STEPS = (1, 1.5, 2, 3, 5, 7)
_LATTICE_SIDES = (3, 4, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100)
_A_MIXED_SPACE = "reactive + memory-1 + automata-2"


@dataclass(frozen=True)
class Control:
    """A field to type in, with a slider if it has `stops`, and a menu if it has `choices`."""

    name: str
    label: str
    help: str
    text: str
    stops: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    placeholder: str = ""
    disabled: bool = False
    warning: str = ""
    error: str = ""
    #: The number of the last entry that `text` and `error` answer.
    answered: int = 0

    @property
    def stands_out(self) -> bool:
        """Whether it holds a mistake, or a parameter that differs from its default."""
        return bool(self.error) or (self.name in SPECS and self.text != value_text(SPECS[self.name].default))


def controls(settings: Settings) -> dict[str, Control]:
    texts = settings.as_text()
    speeds = tuple(f"{speed:.0f}" for speed in _log_stops(1, MAX_SPEED, (1, 3)))

    def own(name: str, help: str, **options: Any) -> Control:
        return Control(name, LABELS[name], help, texts[name], **options)

    made = [
        *(_for_parameter(name, texts[name], settings) for name in SPECS),
        own("speed", "The most that one frame runs.", stops=speeds),
        own("seed", "The same seed gives the same run."),
        own("initial", "One strategy for all, or random draws from the space.", choices=("random", *strategy_menu())),
    ]
    by_name = {control.name: control for control in made}
    cost, benefit = settings.parameters.cost, settings.parameters.benefit
    if cost is not None and benefit is not None and cost >= benefit:
        by_name["cost"] = replace(by_name["cost"], warning="With c ≥ b, mutual cooperation does not pay.")
    return by_name


def _for_parameter(name: str, text: str, settings: Settings) -> Control:
    spec = SPECS[name]
    if reason := settings.unused.get(name):
        return Control(name, spec.label, reason, "", stops(name), placeholder="unused", disabled=True)
    choices = _menu(name, settings)
    # An empty field says what it stands for: the menu's first item.
    placeholder = "" if spec.default is not None else choices[0]
    slider = stops(name)
    if name == "population_size" and (graph := settings.parameters.graph) is not None and graph.side:
        slider = tuple(str(side**2) for side in _LATTICE_SIDES)
    return Control(name, spec.label, spec.help, text, slider, choices, placeholder)


def _menu(name: str, settings: Settings) -> tuple[str, ...]:
    """Return the parameter's own choices, then the presets' values and what users have added."""
    spec, own = SPECS[name], ()
    if name in ("strategy_space", "second_space"):
        own = (_A_MIXED_SPACE, *_users_spaces())
    elif name == "update_rule":
        own = (kind.__name__ for kind in _concrete(UpdateRule))
    elif name in ("game", "second_game"):
        own = map(_call_to_fill_in, _concrete(RepeatedGame))
    elif name == "network" and settings.own_network is not None:
        own = (str(settings.own_network),)
    of_presets = () if spec.span else (preset.parameters[name] for preset in PRESETS if name in preset.parameters)
    empty = ("none",) if spec.default is None and name != "network" else ()
    return tuple(dict.fromkeys([*empty, *spec.choices, *of_presets, *own]))


@cache
def stops(name: str) -> tuple[str, ...]:
    """Return the round values at which a parameter's slider stops. A log slider also has 0 and inf, where allowed."""
    spec = SPECS[name]
    if spec.span is None:
        return ()
    low, high = spec.span
    if spec.log:
        values = [0, *_log_stops(low, high, _LOG_STEPS), math.inf]
    else:
        step = 10 ** math.floor(math.log10((high - low) / 20))
        values = np.arange(low, high + step / 2, step).tolist()
    return tuple(text for value in values if _is_allowed(name, text := f"{value:.6g}"))


def _log_stops(low: float, high: float, steps: tuple[float, ...]) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [value for power in powers for step in steps if low <= (value := float(f"{step}e{power}")) <= high]


def _is_allowed(name: str, text: str) -> bool:
    try:
        SPECS[name].read(name, text)
    except InputError:
        return False
    return True


def _users_spaces() -> Iterator[str]:
    for kind in _concrete(Strategy):
        if getattr(kind, "gene_count", 0) or kind.random.__func__ is not Strategy.random.__func__:
            yield kind.__name__
        if _call_to_fill_in(kind).endswith("()"):
            yield f"ALLD, {kind.__name__}(), ALLC"
    for space in _concrete(StrategySpace):
        if getattr(space, "gene_count", 0) or space.sample is not StrategySpace.sample:
            yield space.__name__


def strategy_menu() -> tuple[str, ...]:
    """Return strategies to start from or to drop."""
    return (*map(_call_to_fill_in, _concrete(Strategy)), "GTFT(0.1)", "GTFT(0.3)", *BY_NAME)


def _concrete(base: type) -> list[Any]:
    return [kind for kind in users_classes(base).values() if not inspect.isabstract(kind)]


@cache
def _call_to_fill_in(kind: type) -> str:
    """Return "Forgiver(mercy)": the user replaces each name with a value."""
    fields = inspect.signature(kind).parameters.values()
    return f"{kind.__name__}({', '.join(field.name for field in fields if field.default is field.empty)})"
