"""The chain that all pairs of tables of one length share, and the sums that solve it.

They are those of Grassmann–Taksar–Heyman elimination, which never subtracts, and so keeps its digits however rare
errors are.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from ...games.rounds import NOTHING, Rounds, Turn, lasting_states, reachable
from .histories import GOES_ON, PIVOT, Sums

#: Two cells, which stand for their product.
_Term = tuple[int, int]
#: The cells of the first two constants.
_ONE, _ZERO = 0, 1


class _State(NamedTuple):
    #: Of the round before.
    result: int
    first: int
    second: int
    phase: int


#: Round one, in which both play their openings.
_START = _State(-1, 0, 0, 0)


class _Writer:
    def __init__(self, constants: list[float], chances: int) -> None:
        self._constants, self._chances, self._cells, self._terms = constants, chances, len(constants) + 2 * chances, []

    def add(self, terms: list[_Term], factor: int = _ONE) -> int:
        """Write down a sum, and return its cell."""
        *others, last = terms or [(_ZERO, _ONE)]
        self._terms += [*((*term, GOES_ON) for term in others), (*last, factor)]
        self._cells += 1
        return self._cells - 1

    def chance(self, own: int, other: int, weight: float) -> _Term:
        own, other = len(self._constants) + own, len(self._constants) + self._chances + other
        return (own if weight == 1 else self.add([(own, self._constants.index(weight))])), other

    def finish(self) -> Sums:
        return Sums(np.array(self._constants), self._chances, self._cells, np.array(self._terms))


@lru_cache(maxsize=16)
def history_chain(rounds: Rounds, results: int, entries: int, tables: int, continuation: float) -> Sums:
    """Return the sums for strategies that have `tables` tables of `entries`, in a game with so many `results`."""

    def taking_in(history: int, outcome: int) -> int:
        return history if outcome == NOTHING else outcome * (entries >> 2) + (history >> 2)

    def play(history: int, turn: Turn, environment: int, opens: bool) -> tuple[int, int]:
        """Return which of the player's chances is that of the move, and the history after it."""
        history = taking_in(history, turn.before)
        entry = tables * entries if opens else environment % tables * entries + history
        # A player who takes in a round before each move never uses the oldest one again.
        after = history & ~3 if turn.after == NOTHING else taking_in(history, turn.after)
        return 2 * entry + turn.move, after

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
        (numbers[state], numbers[target], own, other, weight * chance)
        for origin, weight in [(None, continuation), (_START, 1 - continuation)][: 1 + (continuation < 1)]
        for state in states
        for target, own, other, chance in steps_from(origin or state)
    ]
    chances = 2 * (tables * entries + (continuation < 1))  # only in a game that ends does a profile have an opening
    writer = _Writer(list(dict.fromkeys([1.0, 0.0, *(step[-1] for step in listed)])), chances)
    links, term_of = defaultdict(list), cache(writer.chance)
    for source, target, *move in listed:
        links[source, target].append(term_of(*move))
    weights = _solve(writer, links, len(states))
    by_result = [[(weights[numbers[s]], _ONE) for s in states if s.result == result] for result in range(results)]
    writer.add([(writer.add(terms), _ONE) for terms in by_result])
    return writer.finish()


def _solve(writer: _Writer, links: defaultdict[tuple[int, int], list[_Term]], states: int) -> dict[int, int]:
    """Remove the states in an order that makes few new links. Return the cell of each one's long-run weight."""
    linked, left, visits = np.zeros((states, states), bool), list(range(states)), {}
    linked[*zip(*links, strict=True)] = True
    while len(left) > 1:
        np.fill_diagonal(linked, False)
        new_links = linked.sum(axis=0) * linked.sum(axis=1)
        # Mutual cooperation stays to the end: in a game that ends at once, most other histories are never reached.
        state = min(left[:0:-1], key=new_links.__getitem__)
        sources, targets = np.flatnonzero(linked[:, state]).tolist(), np.flatnonzero(linked[state]).tolist()
        exits = {target: writer.add(links[state, target]) for target in targets}
        stay = writer.add([(cell, _ONE) for cell in exits.values()], PIVOT)
        visits[state] = {source: writer.add(links[source, state], stay) for source in sources}
        for source, target in product(sources, targets):
            links[source, target].append((visits[state][source], exits[target]))
        linked[np.ix_(sources, targets)] = True
        linked[state] = linked[:, state] = False
        left.remove(state)
    weights = {left[0]: _ONE}
    for state in reversed(visits):
        weights[state] = writer.add([(weights[source], cell) for source, cell in visits[state].items()])
    return weights
