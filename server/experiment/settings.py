"""All that the controls set, as one checked value."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...model.initial import read_initial
from ...model.parameters import SPECS, Parameters
from ...model.process.named_networks import NetworkValue, read_named_network
from ...model.process.network import Network
from ...support.errors import InputValueError
from ...support.text import read_whole_number, tidy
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
    #: The parameters that a preset or a field gave. None is an emptied field. Cost and benefit stay during a game.
    given: Mapping[str, Any] = field(compare=False)
    #: What the players start with; if it is empty, they are drawn from the space.
    initial: str
    seed: int
    #: Generations a frame.
    speed: int
    #: The graph that the command line gave. The page itself opens no file.
    own_network: Network | None = field(default=None, compare=False)

    @classmethod
    def of(cls, preset: Preset, seed: int, own_network: Network | None = None) -> "Settings":
        parameters = _parameters(preset.parameters)
        own_network = parameters.network if isinstance(parameters.network, Network) else own_network
        return cls(parameters, preset.parameters, preset.initial, seed, preset.speed, own_network)

    def typed(self, name: str, text: str) -> "Settings":
        """Return these settings with `text` typed into the control `name`."""
        if name == "speed":
            return replace(self, speed=read_whole_number(name, text, 1, MAX_SPEED))
        if name == "seed":
            return replace(self, seed=read_whole_number(name, text, 0))
        if name == "initial":
            is_random = read_initial(tidy(text) or None, self.parameters).is_random
            return replace(self, initial="" if is_random else tidy(text))
        if name == "network":
            network = self._read_network(tidy(text))
            size = {"population_size": network.size} if isinstance(network, Network) else {}
            return self._with(network=network, **size)
        if SPECS[name].default is None and tidy(text).casefold() in ("", "none"):
            return self._with(**{name: None})
        return self._with(**{name: SPECS[name].read(name, text) if name in _DONATION else text})

    @property
    def unused(self) -> dict[str, str]:
        """The parameters that have no effect now, each with the reason."""
        reasons = dict.fromkeys(self.parameters.rule.ignores, "This update rule has no use for it.")
        return reasons | dict.fromkeys(_DONATION if self.parameters.game else (), "The game sets all payoffs.")

    def as_text(self) -> dict[str, str]:
        """Return what to type into each control to get these settings."""
        values = self.parameters.as_plain() | {name: self.given[name] for name in _DONATION if name in self.given}
        values |= {"initial": self.initial or "random", "seed": self.seed, "speed": self.speed}
        return {name: value_text(value) for name, value in values.items()}

    def _with(self, **changes: Any) -> "Settings":
        given = {**self.given, **changes}
        parameters = _parameters(given)
        initial = "" if "strategy_space" in differences(self.parameters, parameters) else self.initial
        return replace(self, parameters=parameters, given=given, initial=initial)

    def _read_network(self, text: str) -> NetworkValue:
        if self.own_network is not None and text in (str(self.own_network), repr(self.own_network)):
            return self.own_network
        if re.search(r"[/\\]|\.[a-zA-Z]", text) and "(" not in text:
            raise InputValueError("network can name no file here. Give the file to `reciprocity serve --network`.")
        return read_named_network("network", text)


def _parameters(given: Mapping[str, Any]) -> Parameters:
    displaced = _DONATION if given.get("game") is not None else ()
    return Parameters(**{name: value for name, value in given.items() if value is not None and name not in displaced})


def differences(old: Parameters, new: Parameters) -> list[str]:
    """Return the names of the parameters that differ. Their texts decide, as a user's class may lack `==`."""
    before, after = old.as_plain(), new.as_plain()
    return [name for name in SPECS if before[name] != after[name]]
