"""A referee's report on one strategy."""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import product
from typing import Any

from ...support.printing import Printable, Rows, short_number, with_short_numbers
from ...support.text import format_number
from ..games.interaction import AnyGame, Interaction
from ..notation.single_space import space_text
from ..play.rows import has_states
from ..spaces.resolve import SpaceValue, space_of
from ..strategies.automata import OUTCOMES, StatefulStrategy, machine_of
from ..strategies.classics import PURE_CLASSICS
from ..strategies.informed import Informed
from ..strategies.orders import ORDERS, OUR_ORDER, in_our_order
from ..strategies.strategy import Strategy, histories, lifted_table, memory_of, table_of
from .resistance import Invasion, TooFewInvaders


@dataclass(frozen=True, repr=False)
class Report(Printable):
    """How a strategy fares against itself, the classics, and the best of all replies."""

    strategy: Strategy
    game: AnyGame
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
    turns: str = "simultaneous"
    #: How much less than `best_payoff` the `best_response` earns. Under alternating turns the best of all replies may
    #: need to know whether it leads, which no strategy does.
    response_shortfall: float = 0.0

    @property
    def _interaction(self) -> Interaction:
        return Interaction(self.game, self.turns, self.error_rate or 0.0, continuation=self.continuation)

    @cached_property
    def mutants_resisted(self) -> float:
        """How many mutants come, on average, until one takes over a population that holds the strategy."""
        invasion = Invasion(self.strategy, self._interaction, self.population_size, self.selection_strength)
        return invasion.mutants_resisted(space_of(self.strategy_space, self._interaction))

    @property
    def gain(self) -> float:
        """What the best response earns beyond the strategy's own payoff."""
        return max(self.best_payoff - self.self_payoff, 0.0)

    @property
    def table(self) -> dict[str, float]:
        """The chance to cooperate after each history (own moves/other's moves, newest first), or in each state."""
        if not isinstance(self.strategy, Informed):
            return _table(self.strategy)
        parts = enumerate(map(_table, self.strategy.tables), 1)
        return {f"environment {place}: {label}": chance for place, table in parts for label, chance in table.items()}

    @property
    def conditions(self) -> str:
        """How it was judged, in words."""
        errors = {None: "without errors", 0: "in the limit of rare errors"}.get(self.error_rate)
        start = "from its first state" if has_states(self.strategy) else "from a history of mutual cooperation"
        if self.continuation < 1:
            start = f"from the opening moves, with continuation {format_number(self.continuation)}"
        elif self._interaction.rounds.start_matters:
            start = "from the opening moves"
        turns = "in alternating turns, " * (self.turns == "alternating")
        return f"{turns}{errors or f'with {self._errors}'}, {start}; tolerance {self.tolerance:.2g}"

    @property
    def _errors(self) -> str:
        return f"error rate {format_number(self.error_rate)}" if self.error_rate else "rare errors"

    def as_dict(self) -> dict[str, Any]:
        """Return the attributes as plain data. `mutants_resisted` is None where it can't be counted."""
        names = [*(field.name for field in fields(self)), "gain", "table", "conditions"]
        values = {name: getattr(self, name) for name in names} | {"strategy_space": space_text(self.strategy_space)}
        values["mutants_resisted"] = self._resistance[0]
        return {name: str(value) if isinstance(value, Strategy | AnyGame) else value for name, value in values.items()}

    @cached_property
    def _resistance(self) -> tuple[float | None, str]:
        try:
            count = self.mutants_resisted
        except TooFewInvaders as problem:
            return None, f"unknown. {problem}"
        setting = f"at N = {self.population_size} and β = {self.selection_strength:g}, with {self._errors}"
        return count, f"{float(f'{count:.3g}'):,g} of the space {space_text(self.strategy_space)}, {setting}"

    def rows(self) -> Rows:
        # Enough digits to tell the best reply's payoff from the strategy's own.
        near = abs(self.self_payoff) / self.gain if self.gain > self.tolerance else 1
        digits = max(6, 2 + int(math.log10(near or 1)))

        def number(value: float) -> str:
            return short_number(0 if abs(value) < self.tolerance else value, digits)

        def verdict(holds: bool, otherwise: str) -> str:
            return "yes" if holds else f"no: {otherwise}"

        parts = self.strategy.tables if isinstance(self.strategy, Informed) else [self.strategy]
        best = f"earns {number(self.best_payoff)}, a gain of {number(self.gain)}"
        if self.response_shortfall:
            earned = number(self.best_payoff - self.response_shortfall)
            best = f"earns {earned}; a player who knows whether it leads, and sees both openings, {best}"
        return [
            ("strategy", str(self.strategy)),
            *self._order_rows(),
            *(row for part in parts for row in _table_rows(part)),
            ("game R,S,T,P", with_short_numbers(str(self.game), 12)),
            ("judged", self.conditions),
            ("cooperation with itself", f"{short_number(self.self_cooperation)} without errors"),
            ("", f"{short_number(self.self_cooperation_with_errors)} with {self._errors}"),
            ("payoff against itself", number(self.self_payoff)),
            *((f"against {name}", f"earns {number(a)}, gives {number(b)}") for name, (a, b) in self.against.items()),
            ("best response", str(self.best_response)),
            ("", best),
            ("Nash equilibrium", verdict(self.is_nash, "the best response gains")),
            ("partner", verdict(self.is_partner, "it defects against itself" if self.is_nash else "no equilibrium")),
            ("rival", verdict(self.is_rival, f"a co-player can earn {number(self.largest_deficit)} more than it")),
            ("mutants resisted", self._resistance[1]),
        ]

    def _order_rows(self) -> Rows:
        """Say how a table was read. Up to memory 1, all orders agree."""
        if isinstance(self.strategy, StatefulStrategy | Informed) or (
            self.strategy.memory < 2 and self.order == OUR_ORDER
        ):
            return []
        rows, table = [("order read", f"{self.order}: {ORDERS[self.order]}")], table_of(self.strategy)
        if self.order == OUR_ORDER and table not in PURE_CLASSICS.values():
            rows.append(("", f"Papers differ: the other orders are {' and '.join(list(ORDERS)[1:])}."))
            for order, (name, classic) in product(ORDERS, PURE_CLASSICS.items()):
                if in_our_order(table, order) == classic:
                    rows.append(("", f"Read in the order {order}, these entries are {name}."))
        return rows


def _table(strategy: Strategy) -> dict[str, float]:
    if isinstance(strategy, StatefulStrategy):
        machine = machine_of(strategy)
        return {f"state {state!r}": chance for state, chance in zip(machine.states, machine.cooperates, strict=True)}
    states = max(4, len(table_of(strategy)))
    labels = (f"{own}/{other}" for own, other in histories(memory_of(states)))
    return dict(zip(labels, lifted_table(strategy, states).tolist(), strict=True))


def _table_rows(strategy: Strategy) -> Rows:
    cells = [f"{label}={short_number(chance):<8}" for label, chance in _table(strategy).items()]
    if isinstance(strategy, StatefulStrategy):
        machine = machine_of(strategy)
        rows = [("states", "the chance to cooperate, and the next state after each round, own move first:")]
        for cell, targets in zip(cells, machine.transitions, strict=True):
            sequels = (f"{moves}: {machine.states[to]!r}" for moves, to in zip(OUTCOMES, targets, strict=True))
            rows.append(("", f"{cell.replace('=', ' = ')} {'  '.join(sequels)}"))
        return rows
    lines = [("", " ".join(cells[start : start + 4])) for start in range(0, len(cells), 4)]
    return [("table", "the chance to cooperate after own moves/other's moves, newest first:"), *lines]
