"""Playing against a fixed strategy is a Markov decision problem. This solves it, over all replies of any memory.

Without errors, where a game ends up can depend on where it starts, and on the rarest of moves. So the long run is
taken as a discounted game that outlasts every other time scale, in decimals with as many digits as that needs.
"""

import decimal
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..games.interaction import Interaction
from ..games.rounds import NOTHING, mirrored, reachable

#: The game lasts 10 to this power times as long as anything else in it takes.
_MARGIN = 20
_MOST_DIGITS = 1500


class Situation(NamedTuple):
    """All that matters to a reply when it moves."""

    state: int
    #: Under alternating turns, the move that the opponent has made in that state.
    last_move: int | None
    environment: int


class Opponent(NamedTuple):
    """A strategy as an automaton that starts in state 0. A reply can follow its state from the moves."""

    #: The chance to cooperate, by environment and state.
    chances: list[list[float]]
    opening: float
    #: The next state, by state and outcome.
    transitions: list[list[int]]
    #: Under errors, any state that can follow another does so within this many rounds.
    longest_way: int

    def situation(self, state: int, last_move: int | None, environment: int) -> Situation:
        # Once the opponent has moved, states that lead on in the same way are alike.
        alike = state if last_move is None else self.transitions.index(self.transitions[state])
        return Situation(alike, last_move, environment)


#: The move in each situation, 0 for C. None stands for round one.
Plan = dict[Situation | None, int]
#: The opponent's state and the phase, or None for round one.
_State = tuple[int, int] | None


class _Branch(NamedTuple):
    situation: Situation | None
    move: int
    #: Given the reply's move.
    chance: Decimal
    #: With the reply's move first.
    result: int
    target: _State


class DecisionProblem:
    """A reply's choices in one seat: the first, or if it `follows`, the second."""

    def __init__(self, opponent: Opponent, interaction: Interaction, follows: bool) -> None:
        self._opponent, self._rounds, self._follows = opponent, interaction.rounds, follows
        self._error, self._ending, self._context = _time_scales(opponent, interaction)
        with decimal.localcontext(self._context):
            states = reachable([None], lambda state: (branch.target for branch in self._branches_from(state)))
            self._branches = {state: list(self._branches_from(state)) for state in states}

    def best_reply(self, rewards: Sequence[float]) -> tuple[Plan, float]:
        """Return a pure plan that earns the most of the `rewards` for each result, and what it earns.

        This is Howard's policy iteration. It starts from always cooperating, and defects only where that gains.
        """
        with decimal.localcontext(self._context):
            earnings = [self._ending * Decimal(reward) for reward in rewards]
            negligible = Decimal(10) ** -_MARGIN * max(map(abs, earnings))
            plan: Plan = defaultdict(int)
            while True:
                values = self._values(plan, earnings)
                gains = self._gains_from_switching(plan, earnings, values)
                if not (switches := {where: 1 - plan[where] for where, gain in gains if gain > negligible}):
                    return plan, float(values[None])
                plan |= switches

    def _branches_from(self, state: _State) -> Iterator[_Branch]:
        opponent, (before, phase) = self._opponent, state or (0, 0)
        for step in self._rounds.phases[phase]:
            own, other = (step.second, step.first) if self._follows else (step.first, step.second)
            moving = before if other.before == NOTHING else opponent.transitions[before][other.before]
            after = moving if other.after == NOTHING else opponent.transitions[moving][other.after]
            # A follower has just seen the opponent's move. A leader knows its last one, which it is about to take in.
            last_move = other.move if own.before != NOTHING else None if other.before == NOTHING else other.before >> 1
            situation = state and opponent.situation(before, last_move, step.environment)
            cooperates = Decimal(opponent.chances[step.environment][moving] if state else opponent.opening)
            chance = Decimal(step.chance) * self._played(1 - cooperates if other.move else cooperates)
            result = mirrored(step.result) if self._follows else step.result
            yield _Branch(situation, own.move, chance, result, (after, step.next_phase))

    def _played(self, chance: Decimal) -> Decimal:
        return chance + self._error * (1 - 2 * chance)

    def _gains_from_switching(
        self, plan: Plan, earnings: list[Decimal], values: dict[_State, Decimal]
    ) -> list[tuple[Situation | None, Decimal]]:
        gains, weights = defaultdict(Decimal), defaultdict(Decimal)
        for situation, move, chance, result, target in (one for some in self._branches.values() for one in some):
            worth = chance * (earnings[result] + (1 - self._ending) * values[target])
            gains[situation] += -worth if move == plan[situation] else worth
            weights[situation] += chance / 2
        return [(where, gains[where] * (1 - 2 * self._error) / weight) for where, weight in weights.items() if weight]

    def _values(self, plan: Plan, earnings: list[Decimal]) -> dict[_State, Decimal]:
        """Solve V = (1 − δ)·reward + δ·P·V."""
        rows, size = {state: row for row, state in enumerate(self._branches)}, len(self._branches)
        system = np.full((size, size + 1), Decimal(0))
        for row, branches in enumerate(self._branches.values()):
            chances = [one.chance * self._played(Decimal(one.move == plan[one.situation])) for one in branches]
            # An environment's chances are floats, whose rounding would otherwise end the game early.
            system[row, row] = sum(chances)
            for chance, branch in zip(chances, branches, strict=True):
                system[row, rows[branch.target]] -= (1 - self._ending) * chance
                system[row, size] += chance * earnings[branch.result]
        for pivot in range(size - 1, -1, -1):  # the diagonal dominates, so no rows need swapping
            columns = np.flatnonzero(system[pivot])
            system[pivot, columns] /= system[pivot, pivot]
            for row in np.flatnonzero(system[:pivot, pivot]):
                system[row, columns] -= system[row, pivot] * system[pivot, columns]
        values = system[:, size]
        for row in range(1, size):
            values[row] -= system[row, :row] @ values[:row]
        return dict(zip(rows, values, strict=True))


def _time_scales(opponent: Opponent, interaction: Interaction) -> tuple[Decimal, Decimal, decimal.Context]:
    """Return the chances of an error and of the game's end, and arithmetic that is precise enough for them."""

    def digits_of(chances: Sequence[float]) -> int:
        return math.ceil(-2 * sum(math.log10(min(chance, 1 - chance) or 1) for chance in chances))

    # No wait is longer than the one for the rarest move of every state in a row, and for each change of environment.
    changes = digits_of([*{step.chance for phase in interaction.rounds.phases for step in phase}])
    changes *= opponent.longest_way + interaction.environments
    moves = digits_of([opponent.opening, *(chance for table in opponent.chances for chance in table)])
    digits = min(_MARGIN + moves + changes, _MOST_DIGITS)
    error = Decimal(10) ** -digits if interaction.error_rate == 0 else Decimal(interaction.error_rate or 0)
    if error:
        rounds = opponent.longest_way * interaction.environments + interaction.environments - 1
        digits = min(_MARGIN - 2 * rounds * error.adjusted() + changes, 4 * _MOST_DIGITS)
    ending = Decimal(1 - interaction.continuation) if interaction.game_ends else Decimal(10) ** -digits
    return error, ending, decimal.Context(prec=2 * (digits + _MARGIN))
