"""Strategies that know the environment of a stochastic game."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...support.errors import InputTypeError
from .automata import StatefulStrategy, machine_of
from .checks import check_strategy, trait_of
from .strategy import Strategy


@dataclass(frozen=True, init=False, repr=False)
class Informed(Strategy):
    """A strategy for each environment. The one for the new environment answers the rounds before, and the first opens.

    See Kleshnina, Hilbe, Šimsa, Chatterjee and Nowak (Nature Communications, 2023).
    """

    tables: tuple[Strategy, ...]

    def __init__(self, *tables: Strategy) -> None:
        if len(tables) < 2 or not all(isinstance(one, Strategy) and not isinstance(one, Informed) for one in tables):
            raise InputTypeError(
                "Informed takes a strategy for each of two or more environments, as in Informed(WSLS, ALLD), "
                f"not {tables!r:.80}."
            )
        object.__setattr__(self, "tables", tuple(map(check_strategy, tables)))

    @property
    def memory(self) -> int:  # pyright: ignore[reportIncompatibleVariableOverride]
        return max(table.memory for table in self.tables)

    @property
    def keeps_a_state(self) -> bool:
        return any(isinstance(table, StatefulStrategy) for table in self.tables)

    def respond(self, own: str, other: str) -> float:
        """Return the answer in the first environment."""
        return self.tables[0].respond(own, other)

    @cached_property
    def automata(self) -> list[StatefulStrategy]:
        """An automaton for each environment. They all have the same states and transitions."""
        return [_InEnvironment(self.tables, environment) for environment in range(len(self.tables))]

    def _observe(self) -> list[Any]:
        return [machine_of(part) for part in self.automata] if self.keeps_a_state else list(self.tables)

    def _default_opening(self) -> float:
        return self.tables[0].opening

    def _default_complexity(self) -> float:  # pyright: ignore[reportIncompatibleMethodOverride]
        return max(trait_of(table, "complexity") for table in self.tables)

    def __getstate__(self) -> Any:
        return {"tables": self.tables}

    def __repr__(self) -> str:
        return f"Informed({', '.join(map(repr, self.tables))})"

    def __str__(self) -> str:
        return f"Informed({', '.join(map(str, self.tables))})"


@dataclass(frozen=True)
class _InEnvironment(StatefulStrategy):
    """Every part follows the whole game, a table by its last rounds. One of them moves."""

    parts: tuple[Any, ...]
    environment: int

    @property
    def start(self) -> Hashable:  # pyright: ignore[reportIncompatibleVariableOverride]
        return tuple(part.start if _has_states(part) else ("C" * part.memory,) * 2 for part in self.parts)

    def act(self, state: Any) -> float:
        part, own_state = self.parts[self.environment], state[self.environment]
        return part.act(own_state) if _has_states(part) else part.respond(*own_state)

    def update(self, state: Any, own: str, other: str) -> Hashable:
        return tuple(
            part.update(old, own, other)
            if _has_states(part)
            else ((own + old[0])[: part.memory], (other + old[1])[: part.memory])
            for part, old in zip(self.parts, state, strict=True)
        )


def _has_states(strategy: Strategy) -> bool:
    return isinstance(strategy, StatefulStrategy)
