"""What each control shows and offers. Those of the model's parameters are made from `SPECS`."""

import inspect
import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from ..agents.named import NAMED
from ..agents.parsing import strategy_names
from ..agents.spaces import SPACE_CLASSES
from ..agents.strategy import Strategy
from ..model.parameters import SPECS
from .lab import MAX_SPEED, Lab
from .presets import PRESETS
from .wording import value_text

_LOG_STEPS = (1, 1.5, 2, 3, 5, 7)


class Control(NamedTuple):
    """A field to type in, with a slider if it has `stops`, and a menu if it has `choices`."""

    name: str
    label: str
    help: str
    text: str
    stops: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    placeholder: str = ""
    #: Whether it applies to the running population, and so follows the slider while that is dragged.
    live: bool = False
    disabled: bool = False
    warning: str = ""
    #: Counts up whenever a preset sets all controls at once.
    edition: int = 0


def controls(lab: Lab) -> dict[str, Control]:
    values = lab.model.parameters.as_plain()
    speeds = tuple(f"{speed:.0f}" for speed in _log_stops(1, MAX_SPEED, (1, 3)))
    made = [
        *(_for_parameter(name, value) for name, value in values.items()),
        Control("speed", "Generations a frame", "The most that one frame runs.", str(lab.speed), speeds, live=True),
        Control("seed", "Seed", "The same seed gives the same run.", str(lab.seed)),
        Control(
            "initial", "Start from", "One strategy for all players, or random draws from the space.",
            str(lab.initial or "random"), choices=("random", *strategy_menu()),
        ),
    ]  # fmt: skip
    by_name = {control.name: control._replace(edition=lab.presets_loaded) for control in made}
    cost, benefit = lab.model.parameters.cost, lab.model.parameters.benefit
    if cost is not None and benefit is not None and cost >= benefit:
        by_name["cost"] = by_name["cost"]._replace(warning="With c ≥ b, mutual cooperation does not pay.")
    return by_name


def _for_parameter(name: str, value: object) -> Control:
    spec = SPECS[name]
    displaced = value is None and spec.default is not None  # as cost is by a game
    choices = _space_menu() if name == "strategy_space" else spec.choices
    placeholder = "unused" if displaced else "none" if spec.default is None else ""
    return Control(
        name, spec.label, spec.help, value_text(value), stops(name), choices, placeholder, spec.live, displaced
    )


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
    except ValueError:
        return False
    return True


def _space_menu() -> tuple[str, ...]:
    drawn = (name for name, kind in _users_classes() if kind.random.__func__ is not Strategy.random.__func__)
    spaces = (space.__name__ for space in SPACE_CLASSES.values() if not inspect.isabstract(space))
    single = (f"ALLD, {name}(), ALLC" for name, kind in _users_classes() if not _required_arguments(kind))
    lists = (preset.parameters.get("strategy_space", "reactive") for preset in PRESETS)
    return tuple(dict.fromkeys([*drawn, *spaces, *single, *SPECS["strategy_space"].choices, *lists]))


def strategy_menu() -> tuple[str, ...]:
    """Return strategies to start from or to drop. One of a user's class names the values to fill in."""
    own = (f"{name}({', '.join(_required_arguments(kind))})" for name, kind in _users_classes())
    return (*own, "GTFT(0.1)", "GTFT(0.3)", *NAMED)


def _users_classes() -> Iterator[tuple[str, type[Strategy]]]:
    library = Strategy.__module__.rpartition(".")[0]
    for name, kind in strategy_names().items():
        if isinstance(kind, type) and not kind.__module__.startswith(library) and not inspect.isabstract(kind):
            yield name, kind


@cache
def _required_arguments(kind: type[Strategy]) -> list[str]:
    return [name for name, field in inspect.signature(kind).parameters.items() if field.default is field.empty]
