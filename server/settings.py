"""All that the controls set, as one checked value."""

import inspect
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ..agents.notation.parsing import strategy_names
from ..model.initial import read_initial
from ..model.parameters import SPECS, Parameters
from ..model.process.named_networks import NetworkValue, read_named_network
from ..model.process.network import Network
from ..support.calls import split_call
from ..support.errors import InputValueError
from ..support.text import read_whole_number, tidy
from .presets import Preset
from .wording import value_text

MAX_SPEED = 1_000_000
LABELS = {name: spec.label for name, spec in SPECS.items()} | {
    "initial": "Start from",
    "seed": "Seed",
    "speed": "Generations a frame",
}
_DONATION = ("cost", "benefit")


@dataclass(frozen=True)
class Settings:
    parameters: Parameters
    #: What the players start with; if it is empty, they are drawn from the space.
    initial: str
    seed: int
    #: Generations a frame.
    speed: int
    #: The cost and the benefit that return when the game is emptied.
    displaced: Mapping[str, Any] = field(default_factory=dict)
    #: The graph that the command line gave. The page itself opens no file.
    own_network: Network | None = field(default=None, compare=False)

    @classmethod
    def of(cls, preset: Preset, seed: int, own_network: Network | None = None) -> "Settings":
        parameters = Parameters(**preset.parameters)
        own_network = parameters.network if isinstance(parameters.network, Network) else own_network
        return cls(parameters, preset.initial, seed, preset.speed, own_network=own_network)

    def typed(self, name: str, text: str) -> "Settings":
        """Return these settings with `text` typed into the control `name`."""
        if name == "speed":
            return replace(self, speed=read_whole_number(name, text, 1, MAX_SPEED))
        if name == "seed":
            return replace(self, seed=read_whole_number(name, text, 0))
        if name == "initial":
            return replace(self, initial=self._read_initial(tidy(text)))
        if name == "network":
            return self._with_parameter(name, self._read_network(tidy(text)))
        is_none = SPECS[name].default is None and tidy(text).casefold() in ("", "none")
        return self._with_parameter(name, None if is_none else text)

    @property
    def unused(self) -> dict[str, str]:
        """The parameters that have no effect now, each with the reason."""
        reasons = {}
        if self.parameters.game is not None:
            reasons |= dict.fromkeys(_DONATION, "The game sets all payoffs.")
        if self.parameters.rule.mutants_are_rare:
            reasons["mutation_rate"] = "This update rule is the limit u → 0."
        return reasons

    def as_text(self) -> dict[str, str]:
        """Return what to type into each control to get these settings."""
        values = self.parameters.as_plain() | dict(self.displaced)
        values |= {"initial": self.initial or "random", "seed": self.seed, "speed": self.speed}
        return {name: value_text(value) for name, value in values.items()}

    def _with_parameter(self, name: str, value: Any) -> "Settings":
        old = self.parameters
        if old.game is not None and name in _DONATION:
            return replace(self, displaced={**self.displaced, name: SPECS[name].read(name, value)})
        donation = self.displaced if old.game is not None else {"cost": old.cost, "benefit": old.benefit}
        new = old.replace(**donation, game=None) if name == "game" and value is None else old.replace(**{name: value})
        initial = self.initial if new.strategy_space == old.strategy_space else ""
        return replace(self, parameters=new, initial=initial, displaced={} if new.game is None else donation)

    def _read_network(self, text: str) -> NetworkValue:
        if self.own_network is not None and text in (str(self.own_network), repr(self.own_network)):
            return self.own_network
        if re.search(r"[/\\]|\.[a-zA-Z]", text) and "(" not in text:
            raise InputValueError("network can name no file here. Give the file to `reciprocity serve --network`.")
        return read_named_network("network", text)

    def _read_initial(self, text: str) -> str:
        check_filled_in(text)
        return "" if read_initial(text or None, self.parameters).is_random else text


def check_filled_in(strategy: str) -> None:
    """A menu offers a user's class with the names of its fields. Refuse it until they are replaced by values."""
    name, arguments = split_call(tidy(strategy)) or ("", None)
    if arguments and callable(kind := strategy_names().get(name)):
        fields = [word.strip() for word in arguments.split(",")]
        if blanks := [word for word in fields if word in inspect.signature(kind).parameters]:
            example = ", ".join("0.5" if word in blanks else word for word in fields)
            raise InputValueError(f"Give a number in place of {' and '.join(blanks)}, as in {name}({example}).")
