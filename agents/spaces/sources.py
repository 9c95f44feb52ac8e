"""How each sort of space is drawn from. All that a user's space returns is checked here, before an engine sees it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputTypeError, InputValueError, warn
from ..play.rows import PLACE_VALUES, Genotypes, RowFormat
from ..strategies.automata import Automaton, StatefulStrategy
from ..strategies.checks import check_mutant, check_strategy
from ..strategies.kinds import BUILT_IN_KINDS, Tabular
from ..strategies.strategy import Strategy, lifting, rounds_that_matter
from .space import AutomatonSpace, Cube, FiniteSpace, Space, StrategySpace

_EXAMPLES = 16
#: Where each instance sets its own memory, this many are drawn to find the longest.
_EXAMPLES_OF_ANY_MEMORY = 256


class Source(ABC):
    """Draws from one space, or from one part of a mixed space."""

    #: Whether a mutant costs nanoseconds, because no Python runs for it.
    in_bulk = True
    #: Whether mutants to come may need longer rows than the `examples` do.
    may_grow = False
    #: Some of the space's strategies, thoroughly checked.
    examples: Sequence[Strategy]
    #: The pool sets it, once it has seen the examples of all its sources.
    format: RowFormat

    @abstractmethod
    def draw(self, rng: np.random.Generator, count: int) -> Genotypes: ...

    def decode(self, rows: Floats) -> list[Strategy]:
        """Return the strategies of rows that have no tag."""
        return self.format.plain_strategies(rows)


def source_for(space: Space) -> Source:
    if isinstance(space, FiniteSpace):
        return Members(space)
    if isinstance(space, AutomatonSpace):
        return Automata(space)
    if isinstance(space, StrategySpace) and getattr(space, "kind", None) in BUILT_IN_KINDS:
        return Genes(space)
    return Instances(space)


class Members(Source):
    """A finite set."""

    def __init__(self, space: FiniteSpace) -> None:
        self._space, self.examples = space, [check_strategy(strategy) for strategy in space.strategies]
        self.draw_entries(_own_generator(), _EXAMPLES)

    @cached_property
    def genotypes(self) -> Genotypes:
        return self.format.encode(self.examples)

    def draw(self, rng: np.random.Generator, count: int) -> Genotypes:
        return self.genotypes.take(self.draw_entries(rng, count))

    def draw_entries(self, rng: np.random.Generator, count: int) -> Integers:
        places, size = _sample(self._space, rng, count), len(self.examples)
        if type(self._space) is FiniteSpace:
            return places[:, 0]
        valid = np.isin(places, np.arange(size)) if places.shape[1] == 1 else np.zeros(places.shape, bool)
        if not valid.all():
            raise InputValueError(
                f"{type(self._space).__name__}.sample must return one place in its list for each mutant, "
                f"from 0 to {size - 1}, not {places[~valid.all(axis=1)][0].squeeze().tolist()!r}."
            )
        return places[:, 0].astype(np.int64)


class Genes(Source):
    """A space of a built-in kind of table, whose `sample` returns the genes."""

    def __init__(self, space: StrategySpace) -> None:
        self._space = space
        self.examples = _instances(space, _own_generator(), 1) if isinstance(space, Cube) else _examples(space)
        example: Any = self.examples[0]
        self._kind: type[Tabular] = type(example)
        self.genes = len(example.probabilities)

    @cached_property
    def _layout(self) -> Integers:
        """The gene that each of a row's chances holds."""
        layout = self._kind.layout(self.genes)
        opening = np.full(int(self.format.game_ends), self.genes)
        return np.append(layout[lifting(len(layout), self.format.entries)], opening)

    def draw(self, rng: np.random.Generator, count: int) -> Genotypes:
        genes = self._probabilities("sample", _sample(self._space, rng, count))
        if genes.shape[1] != self.genes:
            raise InputValueError(f"{self._space}.sample must return {self.genes} columns, not {genes.shape[1]}.")
        if self.format.game_ends:
            openings = self._probabilities("sample_openings", self._space.sample_openings(rng, count))
            if openings.shape not in ((count,), (count, 1)):
                raise InputValueError(
                    f"{self._space}.sample_openings must return {count} numbers, not the shape {openings.shape}."
                )
            genes = np.column_stack([genes, openings])
        return Genotypes(self.tables_of(genes))

    def _probabilities(self, method: str, values: Any) -> Floats:
        if isinstance(self._space, Cube):
            return values
        try:
            chances = np.array(values, float)  # a copy: the user may fill the same array again
        except (ValueError, TypeError) as problem:
            raise InputValueError(f"{self._space}.{method} must return numbers: {problem}") from None
        if chances.size and not (chances.min() >= 0 and chances.max() <= 1):
            stray = chances[~((chances >= 0) & (chances <= 1))][0]
            raise InputValueError(f"{self._space}.{method} returned {stray}, which is no probability from 0 to 1.")
        return chances

    def decode(self, rows: Floats) -> list[Strategy]:
        genes, ends = self.genes_of(rows).tolist(), self.format.game_ends
        return [self._kind(*row[: self.genes], opening=row[-1] if ends else None) for row in genes]

    def tables_of(self, genes: Floats) -> Floats:
        layout, format = self._layout, self.format
        chances = np.ascontiguousarray(genes) if genes.shape[1] == len(layout) else genes.take(layout, axis=1)
        rows = format.rows_of_tables(chances, len(self._kind.layout(self.genes)))
        if format.charged:
            rows[:, format.played] = rounds_that_matter(chances[:, : format.entries])
        return rows

    def genes_of(self, rows: Floats) -> Floats:
        return rows[:, np.unique(self._layout, return_index=True)[1]]


class Automata(Source):
    """A built-in space of automata."""

    def __init__(self, space: AutomatonSpace) -> None:
        self._space, self.examples = space, [Automaton([0] * space.states, [(0, 0)] * space.states)]

    def draw(self, rng: np.random.Generator, count: int) -> Genotypes:
        format, states = self.format, self._space.states
        moves, after_c, after_d = np.split(self._space.sample(rng, count), 3, axis=1)
        rows = np.zeros((count, format.width))
        rows[:, :states], rows[:, format.entries] = moves, moves[:, 0]
        packed = after_c * PLACE_VALUES[0::2].sum() + after_d * PLACE_VALUES[1::2].sum()
        rows[:, format.chances : format.chances + states] = packed
        if format.charged:
            reached, sequels = np.ones(count, np.int64), 1 << after_c | 1 << after_d  # sets of states, as bits
            for state in [*range(states)] * (states - 1):
                reached |= (reached >> state & 1) * sequels[:, state]
            rows[:, format.played] = np.bitwise_count(reached) - 1
        return Genotypes(rows)

    def decode(self, rows: Floats) -> list[Strategy]:
        states = self._space.states
        transitions = self.format.transitions(rows)[:, :states] % states  # a guest's row can have more states
        return list(map(Automaton, rows[:, :states].tolist(), transitions.tolist()))


class Instances(Source):
    """A user's class, of which each mutant is an object."""

    in_bulk = False

    def __init__(self, space: Space) -> None:
        self._space, self.examples = space, _examples(space)
        self.may_grow = any(isinstance(example, StatefulStrategy) for example in self.examples)
        if not self.may_grow and not has_one_memory(self.examples):
            self.examples += _instances(space, _own_generator(), _EXAMPLES_OF_ANY_MEMORY)

    def draw(self, rng: np.random.Generator, count: int) -> Genotypes:
        return encode_mutants(self.format, _instances(self._space, rng, count))


def encode_mutants(format: RowFormat, mutants: Sequence[Strategy]) -> Genotypes:
    for mutant in mutants:
        if not format.fits(mutant):
            raise InputValueError(
                f"The mutant {mutant!r} remembers more than any that was drawn before the run. Give all strategies "
                "of the space the same memory, by setting it on the class; `respond` need not use all of it."
            )
    return format.encode(mutants)


def has_one_memory(strategies: Sequence[Strategy]) -> bool:
    """Return whether their classes fix one length of table for all instances."""

    def is_fixed(strategy: Strategy) -> bool:
        if isinstance(strategy, Tabular):
            return len(strategy.lengths) == 1 and "memory" not in vars(strategy)
        on_the_class = isinstance(type(strategy).memory, int) and "memory" not in vars(strategy)
        return on_the_class and not isinstance(strategy, StatefulStrategy)

    return all(map(is_fixed, strategies)) and len({strategy.memory for strategy in strategies}) == 1


def _own_generator() -> np.random.Generator:
    """Looking at a space must not use up the run's random numbers."""
    return np.random.default_rng(0)


def _examples(space: Space) -> list[Strategy]:
    examples = _instances(space, _own_generator(), _EXAMPLES, thoroughly=True)
    again = _instances(space, _own_generator(), _EXAMPLES)
    if any(first._behaviour != second._behaviour for first, second in zip(examples, again, strict=True)):
        warn(f"{_drawing_method(space)} does not draw from its `rng` alone, so no seed can repeat a run.")
    return examples


def _drawing_method(space: Space) -> str:
    return f"{space.__name__}.random" if isinstance(space, type) else f"{space}.sample"


def _instances(space: Space, rng: np.random.Generator, count: int, thoroughly: bool = False) -> list[Strategy]:
    origin = _drawing_method(space)
    if isinstance(space, type):
        return [check_mutant(space.random(rng), origin, thoroughly) for _ in range(count)]
    kind: Any = getattr(space, "kind", None)
    if not (isinstance(kind, type) and issubclass(kind, Strategy)):
        raise InputTypeError(f"{space}.kind must be a Strategy class, such as MemoryOne, not {kind!r}.")
    rows = _sample(space, rng, count).tolist()
    try:
        drawn = [kind(*row) for row in rows]
    except (ValueError, TypeError) as problem:
        raise InputValueError(f"{origin} returned a row that is no {kind.__name__}: {problem}") from problem
    return [check_mutant(strategy, origin, thoroughly) for strategy in drawn]


def _sample(space: StrategySpace, rng: np.random.Generator, count: int) -> np.ndarray:
    drawn = space.sample(rng, count)
    try:
        rows = np.asarray(drawn)
    except ValueError:  # the arguments are lists of several shapes, as an Automaton's are
        rows = np.array(drawn, dtype=object)
    if rows.ndim not in (1, 2) or len(rows) != count:
        raise InputValueError(f"{space}.sample must return {count} rows, not an array of shape {rows.shape}.")
    return rows[:, None] if rows.ndim == 1 else rows
