"""What each control shows and offers. Those of the model's parameters are made from `SPECS`."""

import inspect
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from ..agents.notation.parsing import strategy_names
from ..agents.spaces.space import SPACE_CLASSES
from ..agents.strategies.named import LATER_NAMED, NAMED
from ..agents.strategies.strategy import Strategy, is_ours
from ..model.parameters import SPECS
from ..model.process.rules import RULE_CLASSES
from ..support.errors import InputError
from .lab import Lab
from .presets import PRESETS
from .settings import LABELS, MAX_SPEED, Settings
from .wording import value_text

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
    #: Counts up whenever a preset sets all controls at once.
    edition: int = 0
    error: str = ""
    #: The number of the last entry that `text` and `error` answer.
    answered: int = 0

    @property
    def stands_out(self) -> bool:
        """Whether it holds a mistake, or a parameter that differs from its default."""
        return bool(self.error) or (self.name in SPECS and self.text != value_text(SPECS[self.name].default))


def controls(lab: Lab) -> dict[str, Control]:
    settings, texts = lab.settings, lab.settings.as_text()
    speeds = tuple(f"{speed:.0f}" for speed in _log_stops(1, MAX_SPEED, (1, 3)))

    def own(name: str, help: str, **options: Any) -> Control:
        return Control(name, LABELS[name], help, texts[name], **options)

    made = [
        *(_for_parameter(name, texts[name], settings) for name in SPECS),
        own("speed", "The most that one frame runs.", stops=speeds),
        own("seed", "The same seed gives the same run."),
        own("initial", "One strategy for all, or random draws from the space.", choices=("random", *strategy_menu())),
    ]
    by_name = {control.name: replace(control, edition=lab.presets_loaded) for control in made}
    cost, benefit = settings.parameters.cost, settings.parameters.benefit
    if cost is not None and benefit is not None and cost >= benefit:
        by_name["cost"] = replace(by_name["cost"], warning="With c ≥ b, mutual cooperation does not pay.")
    return by_name


def _for_parameter(name: str, text: str, settings: Settings) -> Control:
    spec = SPECS[name]
    if reason := settings.unused.get(name):
        return Control(name, spec.label, reason, "", stops(name), placeholder="unused", disabled=True)
    choices = _menu(name, settings)
    # An empty field says what it stands for: the menu's first item, if there is a menu.
    placeholder = "" if spec.default is not None else choices[0] if choices else "none"
    slider = stops(name)
    if name == "population_size" and (graph := settings.parameters.graph) is not None and graph.side:
        slider = tuple(str(side**2) for side in _LATTICE_SIDES)
    return Control(name, spec.label, spec.help, text, slider, choices, placeholder)


def _menu(name: str, settings: Settings) -> tuple[str, ...]:
    choices = SPECS[name].choices
    if name == "strategy_space":
        return _space_menu()
    if name == "update_rule":
        return (*choices, *(kind.__name__ for kind in RULE_CLASSES.values() if not inspect.isabstract(kind)))
    if name == "network" and settings.own_network is not None:
        return (*choices, str(settings.own_network))
    return choices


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


def _space_menu() -> tuple[str, ...]:
    drawn = (name for name, kind in _users_classes() if kind.random.__func__ is not Strategy.random.__func__)
    spaces = (space.__name__ for space in SPACE_CLASSES.values() if not inspect.isabstract(space))
    single = (f"ALLD, {name}(), ALLC" for name, kind in _users_classes() if not _required_arguments(kind))
    lists = (preset.parameters.get("strategy_space", "reactive") for preset in PRESETS)
    return tuple(dict.fromkeys([*drawn, *spaces, *single, *SPECS["strategy_space"].choices, _A_MIXED_SPACE, *lists]))


def strategy_menu() -> tuple[str, ...]:
    """Return strategies to start from or to drop. One of a user's class names the values to fill in."""
    own = (f"{name}({', '.join(_required_arguments(kind))})" for name, kind in _users_classes())
    return (*own, "GTFT(0.1)", "GTFT(0.3)", *NAMED, *LATER_NAMED)


def _users_classes() -> Iterator[tuple[str, type[Strategy]]]:
    for name, kind in strategy_names().items():
        if isinstance(kind, type) and not is_ours(kind) and not inspect.isabstract(kind):
            yield name, kind


@cache
def _required_arguments(kind: type[Strategy]) -> list[str]:
    return [name for name, field in inspect.signature(kind).parameters.items() if field.default is field.empty]
