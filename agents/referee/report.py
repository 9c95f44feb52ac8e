"""A referee's report on one strategy."""

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import product
from typing import Any

from ...support.printing import Printable, Rows
from ..games.game import Game
from ..notation.space_parsing import SpaceValue, space_of, space_text
from ..strategies.automata import OUTCOMES, StatefulStrategy, machine_of
from ..strategies.classics import PURE_CLASSICS
from ..strategies.orders import ORDERS, OUR_ORDER, in_our_order
from ..strategies.strategy import Strategy, histories, lifted_table, memory_of, table_of
from .resistance import Siege


@dataclass(frozen=True, repr=False)
class Report(Printable):
    """How a strategy fares against itself, the classics, and the best of all replies."""

    strategy: Strategy
    game: Game
    #: None if judged without errors, and 0 if in the limit of rare errors.
    error_rate: float | None
    continuation: float
    #: Against itself without errors; and with errors, which are rare unless `error_rate` says otherwise.
    self_cooperation: float
    self_cooperation_with_errors: float
    self_payoff: float
    #: By the name of each classic: this strategy's payoff, and the classic's.
    against: dict[str, tuple[float, float]]
    best_response: Strategy
    best_payoff: float
    #: The most by which any co-player can out-earn it.
    largest_deficit: float
    #: No reply earns more against it than it does itself.
    is_nash: bool
    #: It is a Nash equilibrium, and cooperates fully with itself.
    is_partner: bool
    #: It never earns less than its co-player.
    is_rival: bool
    tolerance: float
    #: The order in which its entries were read.
    order: str = OUR_ORDER
    #: The setting of `mutants_resisted`.
    strategy_space: SpaceValue = "reactive"
    population_size: int = 100
    selection_strength: float = 10.0

    @cached_property
    def mutants_resisted(self) -> float:
        """How many mutants come, on average, until one takes over a population that holds the strategy."""
        play = self.game, self.error_rate or 0.0, self.continuation
        siege = Siege(self.strategy, *play, self.population_size, self.selection_strength)
        return siege.mutants_resisted(space_of(self.strategy_space, self.continuation < 1))

    @property
    def gain(self) -> float:
        """What the best response earns beyond the strategy's own payoff."""
        return max(self.best_payoff - self.self_payoff, 0.0)

    @property
    def table(self) -> dict[str, float]:
        """The chance to cooperate after each history (own moves/other's moves, newest first), or in each state."""
        if isinstance(self.strategy, StatefulStrategy):
            machine = machine_of(self.strategy)
            return {
                f"state {state!r}": chance for state, chance in zip(machine.states, machine.cooperates, strict=True)
            }
        states = max(4, len(table_of(self.strategy)))
        labels = (f"{own}/{other}" for own, other in histories(memory_of(states)))
        return dict(zip(labels, lifted_table(self.strategy, states).tolist(), strict=True))

    @property
    def conditions(self) -> str:
        """How it was judged, in words."""
        errors = {None: "without errors", 0: "in the limit of rare errors"}.get(self.error_rate)
        start = (
            "from its first state"
            if isinstance(self.strategy, StatefulStrategy)
            else "from a history of mutual cooperation"
        )
        if self.continuation < 1:
            start = f"from the opening moves, with continuation {self.continuation:g}"
        return f"{errors or f'with error rate {self.error_rate:g}'}, {start}; tolerance {self.tolerance:.2g}"

    def as_dict(self) -> dict[str, Any]:
        names = [*(field.name for field in fields(self)), "gain", "table", "conditions", "mutants_resisted"]
        values = {name: getattr(self, name) for name in names} | {"strategy_space": space_text(self.strategy_space)}
        return {name: str(value) if isinstance(value, Strategy | Game) else value for name, value in values.items()}

    def rows(self) -> Rows:
        def number(value: float) -> str:
            return f"{0 if abs(value) < self.tolerance else value:.6g}"

        def verdict(holds: bool, otherwise: str) -> str:
            return "yes" if holds else f"no: {otherwise}"

        errors = f"error rate {self.error_rate:g}" if self.error_rate else "rare errors"
        return [
            ("strategy", str(self.strategy)),
            *self._order_rows(),
            *self._table_rows(),
            ("game R,S,T,P", ", ".join(f"{payoff:.6g}" for payoff in self.game.payoffs)),
            ("judged", self.conditions),
            ("cooperation with itself", f"{self.self_cooperation:.6g} without errors"),
            ("", f"{self.self_cooperation_with_errors:.6g} with {errors}"),
            ("payoff against itself", number(self.self_payoff)),
            *((f"against {name}", f"earns {number(a)}, gives {number(b)}") for name, (a, b) in self.against.items()),
            ("best response", str(self.best_response)),
            ("", f"earns {number(self.best_payoff)}, a gain of {number(self.gain)}"),
            ("Nash equilibrium", verdict(self.is_nash, "the best response gains")),
            ("partner", verdict(self.is_partner, "it defects against itself" if self.is_nash else "no equilibrium")),
            ("rival", verdict(self.is_rival, f"a co-player can earn {number(self.largest_deficit)} more than it")),
            (
                "mutants resisted",
                f"{float(f'{self.mutants_resisted:.3g}'):,g} of the space {space_text(self.strategy_space)},",
            ),
            ("", f"at N = {self.population_size} and β = {self.selection_strength:g}, with {errors}"),
        ]

    def _order_rows(self) -> Rows:
        """Say how a table was read. Up to memory 1, all orders agree."""
        if isinstance(self.strategy, StatefulStrategy) or (self.strategy.memory < 2 and self.order == OUR_ORDER):
            return []
        rows, table = [("order read", f"{self.order}: {ORDERS[self.order]}")], table_of(self.strategy)
        if self.order == OUR_ORDER and table not in PURE_CLASSICS.values():
            rows.append(("", f"Papers differ: the other orders are {' and '.join(list(ORDERS)[1:])}."))
            for order, (name, classic) in product(ORDERS, PURE_CLASSICS.items()):
                if in_our_order(table, order) == classic:
                    rows.append(("", f"Read in the order {order}, these entries are {name}."))
        return rows

    def _table_rows(self) -> Rows:
        if isinstance(self.strategy, StatefulStrategy):
            machine = machine_of(self.strategy)
            rows = [("states", "the chance to cooperate, and the next state after each round, own move first:")]
            for (state, chance), targets in zip(self.table.items(), machine.transitions, strict=True):
                sequels = (f"{moves}: {machine.states[to]!r}" for moves, to in zip(OUTCOMES, targets, strict=True))
                rows.append(("", f"{state} = {chance:<7.4g} {'  '.join(sequels)}"))
            return rows
        cells = [f"{history}={chance:<8.4g}" for history, chance in self.table.items()]
        lines = [("", " ".join(cells[start : start + 4])) for start in range(0, len(cells), 4)]
        return [("table", "the chance to cooperate after own moves/other's moves, newest first:"), *lines]
