"""Playing against a fixed strategy is a Markov decision problem. This solves it, over all replies of any memory.

Without errors, where a game ends up can depend on where it starts, and on the rarest of moves. So the long run is
taken as a discounted game that outlasts every other time scale, in decimals with as many digits as that needs.
"""

import decimal
import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from ..strategies.automata import StatefulStrategy, machine_of
from ..strategies.strategy import Strategy, lifted_table, memory_of

#: The game lasts 10 to this power times as long as anything else in it takes.
_MARGIN = 20
_MOST_DIGITS = 1500

#: For each history or state, and last for round one, the chance to cooperate.
Plan = list[Decimal]


class Opponent:
    """A strategy as others meet it. `error_rate` None means no errors at all, and 0 their rare limit.

    A reply can follow an automaton's state from the moves, so it decides by that state. Against a table it decides by
    the history, of which there are `states`.
    """

    def __init__(self, strategy: Strategy, states: int, error_rate: float | None, continuation: float) -> None:
        self._states, self._continuation = states, continuation
        if isinstance(strategy, StatefulStrategy):
            cooperates, transitions, _ = machine_of(strategy)
            plan = self._plan = [Decimal(chance) for chance in (*cooperates, cooperates[0])]
            #: The next state after each outcome, with the reply's move first.
            self.sequels = [(cc, dc, cd, dd) for cc, cd, dc, dd in transitions]
            longest_way = states
        else:
            plan = self.plan_of(strategy)
            swapped = [(state & 0b010101) << 1 | (state >> 1) & 0b010101 for state in range(states)]
            self._plan = [plan[state] for state in (*swapped, states)]  # by the history as the other player sees it
            self.sequels = [[outcome * (states >> 2) + (state >> 2) for outcome in range(4)] for state in range(states)]
            longest_way = memory_of(states)
        # No wait is longer than the one for the rarest move of every history in a row, by both players.
        rarest = sorted(float(min(chance, 1 - chance)) or 1 for chance in plan)
        digits = min(_MARGIN + math.ceil(-2 * sum(map(math.log10, rarest))), _MOST_DIGITS)
        self._error = Decimal(10) ** -digits if error_rate == 0 else Decimal(error_rate or 0)
        if self._error:  # then whatever can follow a state does so within a few rounds
            digits = min(_MARGIN - 2 * longest_way * self._error.adjusted(), 4 * _MOST_DIGITS)
        self._ending = Decimal(10) ** -digits if continuation == 1 else Decimal(1 - continuation)
        self._context = decimal.Context(prec=2 * (digits + _MARGIN))

    def plan_of(self, strategy: Strategy) -> Plan:
        table = lifted_table(strategy, self._states).tolist()
        return [*map(Decimal, table), Decimal(float(strategy.opening) if self._continuation < 1 else table[0])]

    def outcomes(self, strategy: Strategy) -> list[float]:
        """Return the shares of CC, CD, DC and DD when a table, whose move is written first, plays this table."""
        with decimal.localcontext(self._context):
            shares = self._values(self.plan_of(strategy), np.eye(4, dtype=int).astype(object))[-1]
        return [round(float(share), _MARGIN - 3) for share in shares]

    def best_reply(self, rewards: Sequence[float]) -> tuple[list[float], float]:
        """Return a pure plan that earns the most of `rewards` for CC, CD, DC and DD, and what it earns.

        This is Howard's policy iteration. It starts from always cooperating, and defects only where that gains.
        """
        with decimal.localcontext(self._context):
            exact = np.array([[Decimal(reward)] for reward in rewards])
            negligible = self._ending * Decimal(10) ** -_MARGIN * Decimal(max(map(abs, rewards)))
            plan, improved = [], [Decimal(1)] * (self._states + 1)
            values = exact
            while improved != plan:
                plan, values = improved, self._values(improved, exact)
                gains = [self._gain_from_switch(state, move, exact, values) for state, move in enumerate(plan)]
                improved = [1 - move if gain > negligible else move for move, gain in zip(plan, gains, strict=True)]
        return [float(move) for move in plan], float(values[-1, 0])

    def _round(self, state: int, chance: Decimal) -> list[tuple[Decimal, int]]:
        """Return the chance of each outcome, and the state that it leads to."""
        own, other = (p + self._error * (1 - 2 * p) for p in (chance, self._plan[state]))
        chances = own * other, own * (1 - other), (1 - own) * other, (1 - own) * (1 - other)
        return list(zip(chances, self.sequels[state % self._states], strict=True))  # round one is played in state 0

    def _gain_from_switch(self, state: int, move: Decimal, rewards: np.ndarray, values: np.ndarray) -> Decimal:
        switched = sum(
            chance * (self._ending * rewards[outcome, 0] + (1 - self._ending) * values[target, 0])
            for outcome, (chance, target) in enumerate(self._round(state, 1 - move))
        )
        return switched - values[state, 0]

    def _values(self, plan: Plan, rewards: np.ndarray) -> np.ndarray:
        """Solve V = (1 − δ)·reward + δ·P·V, for each column of `rewards`."""
        size = len(plan)
        system = np.full((size, size + rewards.shape[1]), Decimal(0))
        for state, chance_to_cooperate in enumerate(plan):
            system[state, state] = Decimal(1)
            for outcome, (chance, target) in enumerate(self._round(state, chance_to_cooperate)):
                system[state, target] -= (1 - self._ending) * chance
                system[state, size:] += self._ending * chance * rewards[outcome]
        for pivot in range(size - 1, -1, -1):  # the diagonal dominates, so no rows need swapping
            columns = np.flatnonzero(system[pivot])
            system[pivot, columns] /= system[pivot, pivot]
            for row in np.flatnonzero(system[:pivot, pivot]):
                system[row, columns] -= system[row, pivot] * system[pivot, columns]
        values = system[:, size:]
        for state in range(1, size):
            values[state] -= system[state, :state] @ values[:state]
        return values
