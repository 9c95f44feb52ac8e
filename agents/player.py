"""The Mesa agent."""

import contextlib
import math
from typing import Any, Protocol, Self

import mesa
from mesa.discrete_space import Cell
from mesa.discrete_space.cell_agent import HasCell

from ..support.errors import InputError, InputValueError
from ..support.plugins import Extensible
from ..support.text import read_probability
from .notation.parsing import parse_strategy
from .strategies.strategy import Strategy

#: What can be set on every player. Any other attribute gives it a life of its own.
_COMMON = {"model", "unique_id", "strategy", "phenotypic_noise", "cell"}


class Keeper(Protocol):
    """A model keeps its players' values in arrays, so that a step changes all of them at once, or none."""

    def read_strategy(self, value: Any) -> Strategy: ...

    def __contains__(self, player: "Player") -> bool: ...

    def traits_of(self, player: "Player") -> tuple[Strategy, float]: ...

    def outcome_of(self, player: "Player") -> tuple[float, float]: ...

    def role_of(self, player: "Player") -> int | None: ...

    def cell_of(self, player: "Player") -> Cell | None: ...

    def edit(self, player: "Player", strategy: Strategy, noise: float) -> None: ...

    def admit_attribute(self, name: str) -> None: ...


class Player(Extensible, mesa.Agent):
    """One member of the population. Set `strategy` or `phenotypic_noise`, and all else follows at once.

    Its noise is the model's unless you give one. A subclass given as `player_class` may add attributes, and a `step`
    that runs once in each step of the model.
    """

    # Its own values, here and in `__init__`, hold only while no ReciprocityModel keeps it.
    #: Its payoff and its cooperation.
    _outcome = math.nan, math.nan
    _mesa_cell: Cell | None = None

    def __init__(self, model: mesa.Model, strategy: Strategy | str, phenotypic_noise: float | None = None) -> None:
        noise = getattr(model, "phenotypic_noise", 0.0) if phenotypic_noise is None else phenotypic_noise
        vars(self).update(
            _strategy=_read_strategy(strategy, model), _phenotypic_noise=read_probability("phenotypic_noise", noise)
        )
        super().__init__(model)

    @property
    def strategy(self) -> Strategy:
        """The genotype: what others copy when they imitate this player."""
        return self._traits()[0]

    @strategy.setter
    def strategy(self, value: Any) -> None:
        self._set_traits(_read_strategy(value, getattr(self, "model", None)), self.phenotypic_noise)

    @property
    def phenotypic_noise(self) -> float:
        """The chance μ that, in one pairing, it plays a random reactive strategy instead of its genotype."""
        return self._traits()[1]

    @phenotypic_noise.setter
    def phenotypic_noise(self, value: Any) -> None:
        self._set_traits(self.strategy, read_probability("phenotypic_noise", value))

    @property
    def payoff(self) -> float:
        """The mean payoff per round against those whom it plays, with their present strategies."""
        return self._current_outcome()[0]

    @property
    def cooperation(self) -> float:
        """The share of rounds in which it cooperates with them."""
        return self._current_outcome()[1]

    @property
    def role(self) -> int:
        """0 or 1. In a model without roles, 0."""
        keeper = self._keeper()
        role = None if keeper is None else keeper.role_of(self)
        return vars(self).get("role", 0) if role is None else role

    @property
    def cell(self) -> Cell | None:
        """On a network, the cell of `model.grid` on which it stands."""
        return self._node() or self._mesa_cell

    @cell.setter
    def cell(self, cell: Cell | None) -> None:
        if (node := self._node()) is None:
            # In a space of the user's own, it moves like any Mesa agent.
            HasCell.cell.__set__(self, cell)  # pyright: ignore[reportArgumentType]
        elif cell is not node:
            raise InputValueError("A player can't leave its node of the network. Swap two players' strategies instead.")

    def __setattr__(self, name: str, value: Any) -> None:
        if name not in _COMMON and (keeper := self._keeper()) is not None:
            keeper.admit_attribute(name)
        super().__setattr__(name, value)

    def __copy__(self) -> Self:
        """Return a record of the player as it is now, which takes no part in the model."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._take_values(self, self._current_outcome())
        return twin

    def __repr__(self) -> str:
        payoff = math.nan
        with contextlib.suppress(InputError):  # half way through some edits, the players may be unable to play
            payoff = self.payoff
        return f"{type(self).__name__}({self.unique_id}, {self.strategy}, payoff={payoff:.4g})"

    def _keeper(self) -> Keeper | None:
        keeper = getattr(getattr(self, "model", None), "_keeper", None)
        return keeper if keeper is not None and self in keeper else None

    def _node(self) -> Cell | None:
        keeper = self._keeper()
        return None if keeper is None else keeper.cell_of(self)

    def _traits(self) -> tuple[Strategy, float]:
        keeper = self._keeper()
        return (self._strategy, self._phenotypic_noise) if keeper is None else keeper.traits_of(self)

    def _current_outcome(self) -> tuple[float, float]:
        keeper = self._keeper()
        return self._outcome if keeper is None else keeper.outcome_of(self)

    def _set_traits(self, strategy: Strategy, noise: float) -> None:
        if (keeper := self._keeper()) is None:
            self._strategy, self._phenotypic_noise = strategy, noise
        else:
            keeper.edit(self, strategy, noise)

    def _take_values(self, player: "Player", outcome: tuple[float, float]) -> None:
        strategy, noise = player._traits()
        vars(self).update(_strategy=strategy, _phenotypic_noise=noise, _outcome=outcome, role=player.role)


def _read_strategy(value: Any, model: mesa.Model | None) -> Strategy:
    """Text such as "zero-determinant(…)" is read for the model's game."""
    keeper: Keeper | None = None if isinstance(value, Strategy) else getattr(model, "_keeper", None)
    return parse_strategy(value) if keeper is None else keeper.read_strategy(value)
