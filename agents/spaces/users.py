"""Users' classes and spaces that draw their own mutants. All that they return is checked before an engine sees it."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...support.arrays import Floats
from ...support.errors import InputTypeError, InputValueError
from ..play.rows import Genotypes, RowFormat, has_states
from ..strategies.automata import StatefulStrategy
from ..strategies.checks import check_mutant, check_seeded, own_generator
from ..strategies.kinds import BUILT_IN_KINDS, Tabular
from ..strategies.strategy import Strategy
from .base import Space, check_fit
from .tables import TableLayout

_EXAMPLES = 16
#: Where each instance sets its own memory, this many are drawn to find the longest.
_EXAMPLES_OF_ANY_MEMORY = 256


class UsersSpace(Space):
    """A class with `random`, or a space with `sample`. Only built-in tables come in blocks."""

    def __init__(self, source: Any) -> None:
        kind: Any = source if isinstance(source, type) else getattr(source, "kind", None)
        if not (isinstance(kind, type) and issubclass(kind, Strategy)):
            raise InputTypeError(f"{source}.kind must be a Strategy class, such as MemoryOne, not {kind!r}.")
        self.source: Any = source
        self.kind = kind
        self.in_bulk = self._is_tabular = kind in BUILT_IN_KINDS and kind is not source

    @property
    def _origin(self) -> str:
        """The user's method that makes the mutants, for messages."""
        return f"{self}.random" if self.source is self.kind else f"{self}.sample"

    def _instances(self, rng: np.random.Generator, count: int) -> list[Any]:
        if self.source is self.kind:
            return [self.kind.random(rng) for _ in range(count)]
        return self._made_from(self._as_rows(self.source.sample(rng, count), count))

    def examples(self) -> Sequence[Strategy]:
        def draw(rng: np.random.Generator, count: int = _EXAMPLES, thoroughly: bool = False) -> list[Strategy]:
            return [check_mutant(strategy, self._origin, thoroughly) for strategy in self._instances(rng, count)]

        examples = draw(own_generator(), thoroughly=True)
        check_seeded(self._origin, draw)
        if self._is_tabular:
            check_seeded(f"{self}.sample_openings", lambda rng: np.ravel(self.source.sample_openings(rng, 64)).tolist())
        if any(map(has_states, examples)) or has_one_memory(examples):
            return examples
        return examples + draw(own_generator(), _EXAMPLES_OF_ANY_MEMORY)

    def draw(self, rng: np.random.Generator, count: int, format: RowFormat) -> Genotypes:
        if not self._is_tabular:
            mutants = [check_mutant(mutant, self._origin) for mutant in self._instances(rng, count)]
            return format.encode(check_fit(mutants, self._origin, format))
        chances = self._chances(self._as_rows(self.source.sample(rng, count), count))
        if format.game_ends:
            origin = f"{self}.sample_openings"
            openings = _probabilities(origin, self.source.sample_openings(rng, count))
            if openings.shape not in ((count,), (count, 1)):
                raise InputValueError(f"{origin} must return {count} numbers, not the shape {openings.shape}.")
            chances = np.column_stack([chances, openings])
        return Genotypes(self._layout.rows(chances, format))

    def decode(self, rows: Floats, format: RowFormat) -> list[Strategy]:
        if not self._is_tabular:
            return super().decode(rows, format)
        return self._layout.strategies(self._layout.probabilities_in(rows, format))

    @cached_property
    def _layout(self) -> TableLayout:
        example: Tabular = self._instances(own_generator(), _EXAMPLES)[0]
        return TableLayout(type(example), len(example.probabilities))

    def _as_rows(self, returned: Any, count: int) -> np.ndarray:
        try:
            rows = np.asarray(returned)
        except ValueError:  # the arguments are lists of several shapes, as an Automaton's are
            rows = np.array(returned, dtype=object)
        if rows.ndim == 0 or len(rows) != count:
            raise InputValueError(f"{self._origin} must return {count} rows, not an array of shape {rows.shape}.")
        return rows[:, None] if rows.ndim == 1 else rows

    def _made_from(self, arguments: np.ndarray) -> list[Strategy]:
        kind: Any = self.kind
        try:
            return [kind(*row) for row in arguments.tolist()]
        except (ValueError, TypeError) as problem:
            raise InputValueError(f"{self._origin} gave a row that is no {kind.__name__}: {problem}") from problem

    def _chances(self, arguments: np.ndarray) -> Floats:
        if arguments.shape[1:] != (self._layout.length,):
            raise InputValueError(
                f"{self._origin} must return {self._layout.length} columns, not {arguments.shape[1]}."
            )
        return _probabilities(self._origin, arguments)

    def __repr__(self) -> str:
        return self.kind.__name__ if self.source is self.kind else str(self.source)


def _probabilities(origin: str, values: Any) -> Floats:
    try:
        chances = np.array(values, float)  # a copy: the user may fill the same array again
    except (ValueError, TypeError) as problem:
        raise InputValueError(f"{origin} must return numbers: {problem}") from None
    if chances.size and not (chances.min() >= 0 and chances.max() <= 1):
        stray = chances[~((chances >= 0) & (chances <= 1))][0]
        raise InputValueError(f"{origin} returned {stray}, which is no probability from 0 to 1.")
    return chances


def has_one_memory(strategies: Sequence[Strategy]) -> bool:
    """Return whether their classes fix one length of table for all instances."""

    def is_fixed(strategy: Strategy) -> bool:
        if isinstance(strategy, Tabular):
            return len(strategy.lengths) == 1 and "memory" not in vars(strategy)
        on_the_class = isinstance(type(strategy).memory, int) and "memory" not in vars(strategy)
        return on_the_class and not isinstance(strategy, StatefulStrategy)

    return all(map(is_fixed, strategies)) and len({strategy.memory for strategy in strategies}) == 1
