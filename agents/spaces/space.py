"""The built-in spaces: cubes of tables, automata, and finite sets."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputTypeError, InputValueError
from ...support.text import format_number, read_number
from ..games.interaction import Interaction
from ..notation.lists import entries_and_weights
from ..notation.parsing import parse_strategy
from ..play.rows import PLACE_VALUES, Genotypes, RowFormat
from ..strategies.automata import Automaton
from ..strategies.checks import check_strategy
from ..strategies.kinds import Counting, MemoryOne, MemoryThree, MemoryTwo, Reactive, ReactiveN, Tabular
from ..strategies.orders import OUR_ORDER
from ..strategies.strategy import Strategy, sameness
from .base import Space
from .tables import TableLayout

MAX_FINITE_SET = 4096


class WeightedList(Space):
    """A mutant comes from one entry of a list, which is drawn in proportion to `weights`."""

    kind = Strategy
    weights: tuple[float, ...]

    def _set_weights(self, weights: Any, count: int, noun: str) -> None:
        if isinstance(weights, Mapping | str) or not isinstance(weights, Iterable):
            raise InputTypeError(f"weights must be a list with a number for each entry, not {weights!r}.")
        object.__setattr__(self, "weights", tuple(map(_read_weight, weights)))
        if len(self.weights) != count:
            raise InputValueError(f"There are {count} {noun} but {len(self.weights)} weights.")

    @property
    def chances(self) -> Floats:
        relative = np.array(self.weights) / max(self.weights)
        return relative / math.fsum(relative)

    def holds(self, strategy: Strategy) -> bool:
        return self.place_of(strategy) is not None

    def under(self, interaction: Interaction) -> Space:
        if type(self).sample is not WeightedList.sample:
            raise InputTypeError(
                f"{type(self).__name__} redefines `sample`, but a list's mutants are drawn by its weights. "
                "Give weights, or subclass StrategySpace."
            )
        return self

    def sample(self, rng: np.random.Generator, count: int) -> Integers:
        """Return `count` places in the list."""
        return np.searchsorted(np.cumsum(self.chances)[:-1], rng.random(count), side="right")

    def _weighted_names(self) -> list[str]:
        factors = ("" if weight == 1 else f"{format_number(weight)}*" for weight in self.weights)
        return [factor + name for factor, name in zip(factors, self.names, strict=True)]

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self)!r})"


@dataclass(frozen=True, init=False, repr=False)
class FiniteSpace(WeightedList):
    """A list of strategies, of any kinds. A mutant is one of them, drawn in proportion to `weights`.

    The list may be a text, a dict of weights, or an array or DataFrame with a row for each strategy.
    """

    strategies: tuple[Strategy, ...]  # pyright: ignore[reportGeneralTypeIssues]
    weights: tuple[float, ...]

    is_finite = True

    def __init__(
        self, strategies: str | Iterable[Any], weights: Iterable[float] | None = None, *, order: str = OUR_ORDER
    ) -> None:
        entries, given = entries_and_weights(strategies)
        if not 1 <= len(entries) <= MAX_FINITE_SET:
            raise InputValueError(f"A finite set holds 1 to {MAX_FINITE_SET:,} strategies, not {len(entries):,}.")
        self._set_weights(given if weights is None else weights, len(entries), "strategies")
        object.__setattr__(self, "strategies", tuple(parse_strategy(entry, order) for entry in entries))

    @property
    def size(self) -> float:
        return len(self.strategies)

    @cached_property
    def names(self) -> tuple[str, ...]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return tuple(map(str, self.strategies))

    def place_of(self, strategy: Strategy) -> int | None:
        return self._places.get(sameness(strategy))

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        """A strategy that is listed twice has its first place."""
        return {sameness(member): place for place, member in reversed(list(enumerate(self.strategies)))}

    def examples(self) -> Sequence[Strategy]:
        return list(map(check_strategy, self.strategies))

    def __str__(self) -> str:
        return ", ".join(self._weighted_names())


def _read_weight(value: Any) -> float:
    weight = read_number("Each of the weights", value)
    if weight <= 0:
        raise InputValueError(f"Each of the weights must be above 0, not {value}. Leave out what never appears.")
    return weight


class NamedSpace(Space):
    """A built-in cube."""

    name: str

    def _picked(self, genes: Floats) -> Floats:
        return np.minimum(np.floor(genes * self.levels), np.subtract(self.levels, 1)) if self.levels else genes

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True, repr=False)
class Cube(NamedSpace):
    """Every strategy of a built-in kind with `genes` probabilities, or only the pure ones."""

    name: str
    kind: type[Tabular]  # pyright: ignore[reportIncompatibleVariableOverride]
    genes: int
    pure: bool = False
    game_ends: bool = field(default=False, compare=False)

    genes_are_chances = True

    @property
    def gene_count(self) -> int:
        return self.genes + self.game_ends

    @property
    def levels(self) -> tuple[int, ...]:
        return (2,) * self.gene_count if self.pure else ()

    def under(self, interaction: Interaction) -> Space:
        return replace(self, game_ends=interaction.game_ends)

    def holds(self, strategy: Strategy) -> bool:
        chances = strategy.probabilities if isinstance(strategy, Tabular) and type(strategy) is self.kind else ()
        return len(chances) == self.genes and (not self.pure or set(chances) <= {0, 1})

    def draw(self, rng: np.random.Generator, count: int, format: RowFormat) -> Genotypes:
        def uniform(*shape: int) -> Floats:
            return rng.integers(2, size=shape, dtype=np.bool_).astype(float) if self.pure else rng.random(shape)

        chances = uniform(count, self.genes)
        chances = np.column_stack([chances, uniform(count)]) if self.game_ends else chances
        return Genotypes(self._layout.rows(chances, format))

    def decode(self, rows: Floats, format: RowFormat) -> list[Strategy]:
        return self._layout.strategies(self._layout.probabilities_in(rows, format))

    def rows_at(self, genes: Floats, format: RowFormat) -> Genotypes:
        return Genotypes(self._layout.rows(self._picked(genes), format))

    def strategies_at(self, genes: Floats) -> list[Strategy]:
        return self._layout.strategies(self._picked(genes))

    def genes_of(self, strategy: Strategy) -> Floats | None:
        return self._layout.probabilities_of(strategy, self.game_ends)

    @property
    def _layout(self) -> TableLayout:
        return TableLayout(self.kind, self.genes)


@dataclass(frozen=True, repr=False)
class AutomatonSpace(NamedSpace):
    """Every automaton with pure moves that starts in the first of its `states` and heeds only the other's move.

    Its genes are the moves, and then for each state the next ones after the other's C and D.
    """

    name: str
    states: int
    kind = Automaton

    @property
    def gene_count(self) -> int:
        return 3 * self.states

    @property
    def levels(self) -> tuple[int, ...]:
        return (2,) * self.states + (self.states,) * 2 * self.states

    def holds(self, strategy: Strategy) -> bool:
        return (
            type(strategy) is Automaton
            and (len(strategy.cooperates), strategy.start) == (self.states, 0)
            and set(strategy.cooperates) <= {0, 1}
            and all(row[:2] == row[2:] for row in strategy.transitions)
        )

    def draw(self, rng: np.random.Generator, count: int, format: RowFormat) -> Genotypes:
        states, rows = self.states, np.zeros((count, format.width))
        moves = rng.integers(2, size=(count, states))
        after_c, after_d = np.split(rng.integers(states, size=(count, 2 * states)), 2, axis=1)
        for start in range(0, format.chances - 1, format.entries):  # the same in each environment
            rows[:, start : start + states] = moves
        rows[:, format.chances - 1] = moves[:, 0]
        packed = after_c * PLACE_VALUES[0::2].sum() + after_d * PLACE_VALUES[1::2].sum()
        rows[:, format.chances : format.chances + states] = packed
        if format.charged:
            reached, sequels = np.ones(count, np.int64), 1 << after_c | 1 << after_d  # sets of states, as bits
            for state in [*range(states)] * (states - 1):
                reached |= (reached >> state & 1) * sequels[:, state]
            rows[:, format.played] = np.bitwise_count(reached) - 1
        return Genotypes(rows)

    def decode(self, rows: Floats, format: RowFormat) -> list[Strategy]:
        transitions = format.transitions(rows)[:, : self.states] % self.states  # a guest's row can have more states
        return list(map(Automaton, rows[:, : self.states].tolist(), transitions.tolist()))

    def strategies_at(self, genes: Floats) -> list[Strategy]:
        moves, sequels = np.split(self._picked(genes).astype(np.int64), [self.states], axis=1)
        return list(map(Automaton, moves.tolist(), sequels.reshape(-1, self.states, 2).tolist()))


NAMED_SPACES = {
    space.name: space
    for space in (
        Cube("reactive", Reactive, 2),
        Cube("memory-1", MemoryOne, 4),
        Cube("pure-memory-1", MemoryOne, 4, pure=True),
        Cube("memory-2", MemoryTwo, 16),
        Cube("pure-memory-2", MemoryTwo, 16, pure=True),
        Cube("memory-3", MemoryThree, 64),
        Cube("pure-memory-3", MemoryThree, 64, pure=True),
        Cube("reactive-2", ReactiveN, 4),
        Cube("reactive-3", ReactiveN, 8),
        Cube("counting-2", Counting, 3),
        Cube("counting-3", Counting, 4),
        *(AutomatonSpace(f"automata-{states}", states) for states in (2, 3, 4)),
    )
}
