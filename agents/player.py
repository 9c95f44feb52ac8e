"""The Mesa agent."""

import contextlib
import math
from typing import Any, NamedTuple, Protocol, Self

import mesa
from mesa.discrete_space import Cell
from mesa.discrete_space.cell_agent import HasCell

from ..support.errors import InputError, InputValueError, warn
from ..support.text import read_probability
from .notation.parsing import parse_strategy
from .strategies.strategy import Strategy


class Traits(NamedTuple):
    """What can be set on a player."""

    strategy: Strategy
    noise: float


class Outcome(NamedTuple):
    """What follows from the traits of all players."""

    payoff: float = math.nan
    cooperation: float = math.nan


class Keeper(Protocol):
    """A model keeps its players' values in arrays, so that a step changes all of them at once, or none."""

    def __contains__(self, player: "Player") -> bool: ...

    def strategy_of(self, player: "Player") -> Strategy: ...

    def noise_of(self, player: "Player") -> float: ...

    def outcome_of(self, player: "Player") -> Outcome: ...

    def cell_of(self, player: "Player") -> Cell | None: ...

    def edit(self, player: "Player", traits: Traits) -> None: ...


class Edits:
    """Unused. Release 0.1.0 had it as `Player.edits`, and its pickles name it."""

    pending = False


class Player(mesa.Agent):
    """One member of the population. Set `strategy` or `phenotypic_noise`, and all else follows at once.

    A subclass given as `player_class` may add attributes, and a `step` that runs once in each step of the model.
    """

    edits = Edits()
    # Its own values, here and in `__init__`, hold only while no ReciprocityModel keeps it.
    _outcome = Outcome()
    _mesa_cell: Cell | None = None

    def __init__(self, model: mesa.Model, strategy: Strategy | str, phenotypic_noise: float = 0.0) -> None:
        self._strategy = parse_strategy(strategy)
        self._phenotypic_noise = read_probability("phenotypic_noise", phenotypic_noise)
        super().__init__(model)

    @property
    def strategy(self) -> Strategy:
        """The genotype: what others copy when they imitate this player."""
        keeper = self._keeper()
        return self._strategy if keeper is None else keeper.strategy_of(self)

    @strategy.setter
    def strategy(self, value: Any) -> None:
        self._set_traits(Traits(parse_strategy(value), self.phenotypic_noise))

    @property
    def phenotypic_noise(self) -> float:
        """The chance μ that, in one pairing, it plays a random reactive strategy instead of its genotype."""
        keeper = self._keeper()
        return self._phenotypic_noise if keeper is None else keeper.noise_of(self)

    @phenotypic_noise.setter
    def phenotypic_noise(self, value: Any) -> None:
        self._set_traits(Traits(self.strategy, read_probability("phenotypic_noise", value)))

    @property
    def payoff(self) -> float:
        """The mean payoff per round against its neighbours, or against all others, with their present strategies."""
        return self._current_outcome().payoff

    @payoff.setter
    def payoff(self, value: float) -> None:
        self._set_outcome("payoff", value)

    @property
    def cooperation(self) -> float:
        """The share of rounds in which it cooperates with them."""
        return self._current_outcome().cooperation

    @cooperation.setter
    def cooperation(self, value: float) -> None:
        self._set_outcome("cooperation", value)

    @property
    def cell(self) -> Cell | None:
        """On a network, the cell of `model.grid` on which it stands."""
        return self._node_cell() or self._mesa_cell

    @cell.setter
    def cell(self, cell: Cell | None) -> None:
        if (node := self._node_cell()) is None:
            # In a space of the user's own, it moves like any Mesa agent.
            HasCell.cell.__set__(self, cell)  # pyright: ignore[reportArgumentType]
        elif cell is not node:
            raise InputValueError("A player can't leave its node of the network. Swap two players' strategies instead.")

    def update(self, strategy: Strategy, payoff: float, cooperation: float) -> None:
        """Set all three at once."""
        self.strategy, self.payoff, self.cooperation = strategy, payoff, cooperation

    def _keeper(self) -> Keeper | None:
        keeper = getattr(getattr(self, "model", None), "_player_register", None)
        return keeper if keeper is not None and self in keeper else None

    def _node_cell(self) -> Cell | None:
        keeper = self._keeper()
        return None if keeper is None else keeper.cell_of(self)

    def _current_outcome(self) -> Outcome:
        keeper = self._keeper()
        return self._outcome if keeper is None else keeper.outcome_of(self)

    def _set_traits(self, traits: Traits) -> None:
        if (keeper := self._keeper()) is None:
            self._strategy, self._phenotypic_noise = traits
        else:
            keeper.edit(self, traits)

    def _set_outcome(self, name: str, value: float) -> None:
        if self._keeper() is None:
            self._outcome = self._outcome._replace(**{name: value})
            return
        warn(
            f"Setting a player's {name} has no effect: the model works it out from the strategies. Set the player's "
            "strategy, or the model's cost, game or complexity_cost. To change who is imitated, write an UpdateRule, "
            "and keep a score of your own under another name."
        )

    def _own_traits(self) -> Traits:
        return Traits(self._strategy, self._phenotypic_noise)

    def _keep_own_values(self, traits: Traits, outcome: Outcome) -> None:
        (self._strategy, self._phenotypic_noise), self._outcome = traits, outcome

    def __copy__(self) -> Self:
        """Return a record of the player as it is now, which takes no part in the model."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self))
        twin._keep_own_values(Traits(self.strategy, self.phenotypic_noise), self._current_outcome())
        return twin

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "payoff" in state:  # from release 0.1.0
            state.pop("edits", None)
            state["_outcome"] = Outcome(state.pop("payoff"), state.pop("cooperation"))
        vars(self).update(state)

    def __repr__(self) -> str:
        payoff = math.nan
        with contextlib.suppress(InputError):  # half way through some edits, the players may be unable to play
            payoff = self.payoff
        return f"{type(self).__name__}({self.unique_id}, {self.strategy}, payoff={payoff:.4g})"
