"""What each control shows and offers. Those of the model's parameters are made from `SPECS`."""

import inspect
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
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

#: The controls of the first screen, with the paper's subject first. All others are behind "More".
_MAIN = (
    *("mutation_rate", "cost", "benefit", "selection_strength", "phenotypic_noise", "error_rate"),
    *("population_size", "strategy_space", "update_rule", "network", "initial"),
)
_LATTICE_SIDES = (3, 4, 5, 7, 10, 15, 20, 30, 40, 50, 70, 100)


@dataclass
class Control:
    """A field to type in, with a slider if it has `stops`, and a menu if it has `choices`."""

    name: str
    label: str
    text: str
    main: bool
    help: str = ""
    live: bool = False
    is_set: bool = False
    stops: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    disabled: bool = False
    warning: str = ""


def controls(settings: Settings) -> dict[str, Control]:
    texts, parameters, changed = settings.as_text(), settings.parameters, settings.parameters.changed()
    made = {name: Control(name, LABELS[name], texts[name], name in _MAIN) for name in (*_MAIN, *LABELS)}
    for name, spec in SPECS.items():
        control = made[name]
        control.help, control.live, control.is_set = spec.help, spec.live, name in changed
        control.stops, control.choices = stops(name), _menu(name, settings)
    for name, reason in settings.unused.items():
        made[name].disabled, made[name].text, made[name].help = True, "", reason
    made["speed"].stops = tuple(f"{speed:.0f}" for speed in _log_stops(1, MAX_SPEED, (1, 3)))
    made["initial"].choices = ("random", *strategy_menu())
    if parameters.graph is not None and parameters.graph.side:
        made["population_size"].stops = tuple(str(side**2) for side in _LATTICE_SIDES)
    if parameters.cost is not None and parameters.benefit is not None and parameters.cost >= parameters.benefit:
        made["cost"].warning = "With c ≥ b, mutual cooperation does not pay."
    return made


def _menu(name: str, settings: Settings) -> tuple[str, ...]:
    """Return the parameter's own choices, the presets' and the user's. The first is what an empty field means."""
    spec, own = SPECS[name], ()
    if name in ("strategy_space", "second_space"):
        own = ("reactive + memory-1 + automata-2", *_users_spaces())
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
    spec, allowed = SPECS[name], []
    if spec.span is None:
        return ()
    low, high = spec.span
    step = 10 ** math.floor(math.log10((high - low) / 20))
    values = (
        [0, *_log_stops(low, high, (1, 1.5, 2, 3, 5, 7)), math.inf]
        if spec.log
        else np.arange(low, high + step / 2, step)
    )
    for value in values:
        with suppress(InputError):
            spec.read(name, text := f"{value:.6g}")
            allowed.append(text)
    return tuple(allowed)


def _log_stops(low: float, high: float, steps: tuple[float, ...]) -> list[float]:
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [value for power in powers for step in steps if low <= (value := float(f"{step}e{power}")) <= high]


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
