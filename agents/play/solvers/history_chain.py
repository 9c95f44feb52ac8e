"""The chain that all pairs of tables of one length share, and the order in which to solve it."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ....support.arrays import Integers
from ...games.rounds import NOTHING, Rounds, Turn, lasting_states, reachable
from ..profiles import FIRST_ENTRY
from .histories import LINKS, HistoryChain


class _State(NamedTuple):
    #: Of the round before.
    result: int
    first: int
    second: int
    phase: int


#: Round one, in which both play their openings.
_START = _State(-1, 0, 0, 0)


@lru_cache(maxsize=64)
def history_chain(rounds: Rounds, results: int, entries: int, tables: int, continuation: float) -> HistoryChain:
    """Return the chain of strategies that have `tables` tables of `entries`, in a game with so many `results`."""

    def taking_in(history: int, outcome: int) -> int:
        return history if outcome == NOTHING else outcome * (entries >> 2) + (history >> 2)

    def play(history: int, turn: Turn, environment: int, opens: bool) -> tuple[int, int]:
        """Return the profile's row for the move, and the history after it."""
        history = taking_in(history, turn.before)
        entry = tables * entries if opens else environment % tables * entries + history
        # A player who takes in a round before each move never uses the oldest one again.
        after = history & ~3 if turn.after == NOTHING else taking_in(history, turn.after)
        return FIRST_ENTRY + 2 * entry + turn.move, after

    @cache
    def steps_from(state: _State) -> list[tuple[_State, int, int, float]]:
        steps = []
        for step in rounds.phases[state.phase]:
            own_row, own = play(state.first, step.first, step.environment, state == _START)
            other_row, other = play(state.second, step.second, step.environment, state == _START)
            steps.append((_State(step.result, own, other, step.next_phase), own_row, other_row, step.chance))
        return steps

    def successors(state: _State) -> Iterator[_State]:
        return (step[0] for step in steps_from(state))

    found = reachable([_START], successors)[1:]
    states = sorted(found if continuation < 1 else lasting_states(found, successors))
    numbers = {state: number for number, state in enumerate(states)}
    # A discounted average is the long run of a chain that starts again each time that the game ends.
    listed = [
        ((numbers[state], numbers[target], own_row, other_row), weight * chance)
        for origin, weight in [(None, continuation), (_START, 1 - continuation)][: 1 + (continuation < 1)]
        for state in states
        for target, own_row, other_row, chance in steps_from(origin or state)
    ]
    steps, weights = (np.array(column) for column in zip(*listed, strict=True))
    fresh = np.sort(np.unique(steps[:, :2], axis=0, return_index=True)[1])
    order = np.append(fresh, np.delete(np.arange(len(steps)), fresh))
    ends = np.searchsorted([state.result for state in states], np.arange(results + 1))
    return HistoryChain(steps[order], weights[order], len(fresh), *_elimination(len(states), steps), ends)


def _elimination(states: int, steps: Integers) -> tuple[Integers, Integers]:
    """Return the empty cells that are read, and an order of elimination that makes few new links."""
    links = np.zeros((states, states), bool)
    links[steps[:, 0], steps[:, 1]] = True
    filled, read = links.copy(), np.zeros_like(links)
    plan, left = np.zeros((states, LINKS + 2 * states), np.int64), list(range(states))
    for step in plan:
        np.fill_diagonal(links, False)
        new_links = links.sum(axis=0) * links.sum(axis=1)
        # Mutual cooperation stays to the end: in a game that ends at once, most other histories are never reached.
        state = min(left[:0:-1] or left, key=new_links.__getitem__)
        sources, targets = np.flatnonzero(links[:, state]), np.flatnonzero(links[state])
        step[: LINKS + len(sources) + len(targets)] = state, len(sources), len(targets), *sources, *targets
        links[np.ix_(sources, targets)] = True
        read |= links
        links[state] = links[:, state] = False
        left.remove(state)
    return np.ascontiguousarray(np.argwhere(read & ~filled & ~np.eye(states, dtype=bool))), plan
