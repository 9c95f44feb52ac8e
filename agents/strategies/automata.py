"""Strategies with states of their own, in place of a memory of the last rounds."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from ...support.errors import InputTypeError, InputValueError
from ...support.text import format_number, read_probability, read_whole_number
from .strategy import Strategy, checked_chance

MAX_STATES = 64
#: Own move first.
OUTCOMES = ("CC", "CD", "DC", "DD")


class Machine(NamedTuple):
    """The states that a strategy can reach, errors included. They are numbered as found, from the start."""

    cooperates: tuple[float, ...]
    #: For each state, the next one after each of `OUTCOMES`.
    transitions: tuple[tuple[int, ...], ...]
    #: What the strategy itself calls each state.
    states: tuple[Hashable, ...]


class StatefulStrategy(Strategy):
    """A strategy that keeps a state. To add one, write a frozen dataclass with `start`, `act` and `update`.

    A state is any hashable value, and at most 64 may be reachable. The default `complexity` is their number less one.
    """

    if TYPE_CHECKING:
        start: Any

    @abstractmethod
    def act(self, state: Any) -> float:
        """Return the chance to cooperate in `state`."""

    @abstractmethod
    def update(self, state: Any, own: str, other: str) -> Hashable:
        """Return the state after a round. Each move is "C" or "D", as it was played: errors included."""

    def respond(self, own: str, other: str) -> float:
        """Return the chance to cooperate after a whole game so far, newest move first."""
        state = self.start
        for moves in zip(reversed(own), reversed(other), strict=True):
            state = self.update(state, *moves)
        return self.act(state)

    def _observe(self) -> Machine:
        name = type(self).__name__
        if not hasattr(self, "start"):
            raise InputTypeError(f"{name} needs an attribute `start`: its state in round one.")
        states, numbers, transitions = [], {}, []

        def number_of(state: Any) -> int:
            try:
                if state in numbers:
                    return numbers[state]
            except TypeError:
                raise InputTypeError(
                    f"Each state of {name} must be hashable, as numbers, texts and tuples are, not {state!r}."
                ) from None
            if len(states) == MAX_STATES:
                raise InputValueError(
                    f"{name} can reach more than {MAX_STATES} states, which is the limit: state {MAX_STATES + 1} is "
                    f"{state!r}. Keep only what decides later moves, and give every count a ceiling."
                )
            states.append(state)
            return numbers.setdefault(state, len(numbers))

        number_of(self.start)
        for state in states:  # the list grows as states are found
            transitions.append(tuple(number_of(self.update(state, own, other)) for own, other in OUTCOMES))
        cooperates = tuple(checked_chance(self, "act", state) for state in states)
        return Machine(cooperates, tuple(transitions), tuple(states))

    def _default_opening(self) -> float:
        return machine_of(self).cooperates[0]

    def _default_complexity(self) -> int:
        return len(machine_of(self).states) - 1


def machine_of(strategy: StatefulStrategy) -> Machine:
    return strategy._behaviour


@dataclass(frozen=True, repr=False)
class Automaton(StatefulStrategy):
    """For each state, the chance to cooperate, and the next state after CC, CD, DC and DD, own move first.

    States are numbered from 0. A pair of next states stands for those after the other's C and D.
    """

    cooperates: Sequence[float]
    transitions: Sequence[Sequence[int]]
    start: int = 0

    def __post_init__(self) -> None:
        refuse_axelrod_table(self.cooperates)
        chances, rows = _listed("cooperates", self.cooperates), _listed("transitions", self.transitions)
        if not chances or len(rows) != len(chances):
            raise InputValueError(
                "An Automaton needs at least one state, and for each a chance in `cooperates` and a row in "
                f"`transitions`, not {len(chances)} and {len(rows)}."
            )
        last = len(chances) - 1
        object.__setattr__(self, "cooperates", tuple(_read_move(*entry) for entry in enumerate(chances)))
        object.__setattr__(self, "transitions", tuple(_read_row(*entry, last) for entry in enumerate(rows)))
        object.__setattr__(self, "start", read_whole_number("The start of an Automaton", self.start, 0, last))
        if len(chances) > MAX_STATES:
            machine_of(self)  # refuses it, unless few enough can be reached

    @classmethod
    def from_axelrod(
        cls, transitions: Iterable[Sequence[Any]], initial_state: Hashable = 1, initial_action: Any = "C"
    ) -> Self:
        """Return the strategy of the Axelrod library's `FSMPlayer` with these arguments.

        Each row is (state, the other's move, next state, own next move). Here a state fixes its move, so each pair
        of a state and a move that can be reached becomes one.
        """
        steps = _axelrod_steps(transitions)
        states, rows = [(initial_state, _axelrod_move(initial_action))], []
        for state, _ in states:  # the list grows as states are found
            for other in "CD":
                if (state, other) not in steps:
                    raise InputValueError(f"The table has no row for the state {state!r} and the other's {other}.")
                states += [steps[state, other]] * (steps[state, other] not in states)
            if len(states) > MAX_STATES:
                raise InputValueError(f"The table reaches more than {MAX_STATES} pairs of a state and a move.")
            rows.append([states.index(steps[state, other]) for other in "CD"])
        return cls([float(move == "C") for _, move in states], rows)

    def act(self, state: int) -> float:
        return self.cooperates[state]

    def update(self, state: int, own: str, other: str) -> int:
        return self.transitions[state][OUTCOMES.index(own + other)]

    def __repr__(self) -> str:
        chances = ", ".join(map(format_number, self.cooperates))
        start = f", start={self.start}" if self.start else ""
        return f"{type(self).__name__}([{chances}], {list(self.transitions)}{start})"

    def __str__(self) -> str:
        return "CTFT" if self == CTFT else repr(self)


def refuse_axelrod_table(value: Any) -> None:
    """Say where the Axelrod library's table of states, or one row of it, belongs."""
    for row in (value, *value[:1]) if isinstance(value, list | tuple) else ():
        if isinstance(row, list | tuple) and [str(entry) in ("C", "D") for entry in row] == [False, True] * 2:
            raise InputValueError(
                f"{row!r} looks like a row of a finite-state table of the Axelrod library. Read such a table with "
                "Automaton.from_axelrod(transitions, initial_state, initial_action)."
            )


def _axelrod_steps(transitions: Any) -> dict[tuple[Hashable, str], tuple[Hashable, str]]:
    steps = {}
    for row in transitions if isinstance(transitions, Iterable) else [transitions]:
        if isinstance(row, str) or not isinstance(row, Sequence) or len(row) != 4:
            raise InputValueError(f"Each row is (state, the other's move, next state, own next move), not {row!r}.")
        step = row[2], _axelrod_move(row[3])
        if steps.setdefault((row[0], _axelrod_move(row[1])), step) != step:
            raise InputValueError(f"The table has two rows for the state {row[0]!r} and the other's {row[1]}.")
    return steps


def _axelrod_move(move: Any) -> str:
    """Axelrod's own `Action` prints as its letter."""
    if str(move).upper() not in ("C", "D"):
        raise InputValueError(f"A move in the table is 'C' or 'D', not {move!r}.")
    return str(move).upper()


def _listed(name: str, value: Any) -> list[Any]:
    if not isinstance(value, Sequence | np.ndarray) or getattr(value, "ndim", 1) == 0:
        raise InputTypeError(f"An Automaton's {name} must be a list, not {value!r}.")
    return value.tolist() if isinstance(value, np.ndarray) else list(value)


def _read_move(state: int, chance: Any) -> float:
    if isinstance(chance, bool | np.bool_):
        return float(chance)
    if isinstance(chance, str) and chance.upper() in ("C", "D"):
        return float(chance.upper() == "C")
    return read_probability(f"The chance to cooperate in state {state}", chance)


def _read_row(state: int, row: Any, last: int) -> tuple[int, ...]:
    targets = _listed(f"transitions[{state}]", row)
    if len(targets) not in (2, 4):
        raise InputValueError(
            f"transitions[{state}] must hold 4 next states, after CC, CD, DC and DD, or 2, after the other's C and D, "
            f"not {len(targets)}."
        )
    if not all(type(target) is int and 0 <= target <= last for target in targets):
        targets = [read_whole_number(f"Each state in transitions[{state}]", target, 0, last) for target in targets]
    return tuple(targets) * (4 // len(targets))


#: Contrite tit-for-tat is content, provoked, or contrite after a defection of its own that was not deserved.
#: See Wu and Axelrod, J. Conflict Resolut. 39, 183 (1995).
CTFT = Automaton([1, 0, 1], [(0, 1, 2, 0), (0, 1, 0, 1), (0, 0, 2, 2)])
