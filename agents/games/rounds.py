"""A round as a step of a Markov chain. The solvers and the referee know the rules of play only from here.

A state of the chain is each player's own state, and a phase: whatever else the next round depends on. An outcome is
0, 1, 2 or 3 for CC, CD, DC and DD, and a move 0 for C.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

#: In place of an outcome: the player takes in nothing at this point.
NOTHING = -1


class Turn(NamedTuple):
    """One player's part in a round. It takes in an outcome, own move first, before it moves or after."""

    before: int
    move: int
    after: int


class Step(NamedTuple):
    """One way in which a round can go."""

    first: Turn
    second: Turn
    environment: int
    #: The chance of this environment and of these perceptions. The chances of the two moves are further factors.
    chance: float
    next_phase: int

    @property
    def result(self) -> int:
        """The place of the first player's payoff among those of all environments."""
        return 4 * self.environment + 2 * self.first.move + self.second.move


class Rounds(NamedTuple):
    #: The steps of each phase. Round one is in phase 0.
    phases: tuple[tuple[Step, ...], ...]
    #: 2 if the first player leads. Results are then the mean over both ways to seat a pair.
    seatings: int
    #: Whether round one can decide where play stays for ever, as when two environments are never left.
    start_matters: bool


class _Phase(NamedTuple):
    environments: tuple[float, ...]
    #: The last move of a player who follows. Nobody does in round one.
    followers_move: int | None


@lru_cache(maxsize=64)
def rounds_of(
    transitions: tuple[tuple[tuple[float, ...], ...], ...], alternating: bool, misperception: float
) -> Rounds:
    """Return the rounds of a game with these transitions between environments."""
    phases = [_Phase((1.0,) + (0.0,) * (len(transitions) - 1), None)]

    def steps_of(phase: _Phase) -> Iterator[Step]:
        sights = (1 - misperception, misperception)
        for environment, one, two, one_errs, two_errs in product(range(len(transitions)), *[(0, 1)] * 4):
            if (chance := phase.environments[environment] * sights[one_errs] * sights[two_errs]) == 0:
                continue
            first, seen = Turn(NOTHING, one, 2 * one + (two ^ one_errs)), one ^ two_errs
            if alternating:
                before = NOTHING if phase.followers_move is None else 2 * phase.followers_move + seen
                second = Turn(before, two, NOTHING)
            else:
                second = Turn(NOTHING, two, 2 * two + seen)
            following = _Phase(transitions[environment][one + two], two if alternating else None)
            if following not in phases:
                phases.append(following)
            yield Step(first, second, environment, chance, phases.index(following))

    steps = tuple(tuple(steps_of(phase)) for phase in phases)  # the list grows as phases are found
    lasting = lasting_states(range(len(steps)), lambda phase: (step.next_phase for step in steps[phase]))
    return Rounds(steps, 1 + alternating, not lasting)


def reachable(starts: Iterable[Any], successors: Callable[[Any], Iterable[Any]]) -> list[Any]:
    """Return `starts`, and then all that follows from them, in the order in which it is found."""
    found = list(dict.fromkeys(starts))
    known = set(found)
    for state in found:
        for successor in successors(state):
            if successor not in known:
                known.add(successor)
                found.append(successor)
    return found


def lasting_states(states: Iterable[Any], successors: Callable[[Any], Iterable[Any]]) -> set[Any]:
    """Return the states that can be reached from everywhere: a chain's closed class, or none if it has several."""
    return set.intersection(*(set(reachable([state], successors)) for state in states))


def mirrored(result: int) -> int:
    """Return the same outcome, in the same environment, as the other player sees it."""
    return result & ~3 | (result & 1) << 1 | (result >> 1) & 1
