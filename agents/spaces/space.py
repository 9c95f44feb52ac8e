"""Strategy spaces: where the first players and the mutants come from."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputTypeError, InputValueError
from ...support.ordering import Ordered
from ...support.text import format_number, name_key, read_number, split_outside_brackets, unwrap
from ..notation.lists import entries_and_weights
from ..notation.parsing import parse_strategy
from ..strategies.automata import Automaton
from ..strategies.kinds import Counting, MemoryOne, MemoryThree, MemoryTwo, Reactive, ReactiveN, Tabular
from ..strategies.orders import OUR_ORDER
from ..strategies.strategy import Strategy, describe_instance, is_ours

MAX_FINITE_SET = 4096

#: Every space class that users have defined so far, by `name_key`, so that text can name it.
SPACE_CLASSES: dict[str, type["StrategySpace"]] = {}


class StrategySpace(Ordered, ABC):
    """A distribution over strategies. To add one, set `kind` and write `sample`."""

    kind: type[Strategy]

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not is_ours(cls):
            SPACE_CLASSES[name_key(cls.__name__)] = cls

    @abstractmethod
    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return `count` rows drawn with `rng` alone. Each row is the arguments of one `kind`."""

    def sample_openings(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return the opening of each mutant of a built-in kind. Only games that end ask for it."""
        return rng.random(count)

    def __repr__(self) -> str:
        return describe_instance(self).removesuffix("()")


#: A space, or a class whose `random` draws the mutants.
Space = StrategySpace | type[Strategy]


@dataclass(frozen=True, repr=False)
class Cube(StrategySpace):
    """Every strategy of a built-in kind with `genes` probabilities, or only the pure ones, all equally likely."""

    name: str
    kind: type[Tabular]  # pyright: ignore[reportIncompatibleVariableOverride]
    genes: int
    pure: bool = False

    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        return self._uniform(rng, (count, self.genes))

    def sample_openings(self, rng: np.random.Generator, count: int) -> Floats:
        return self._uniform(rng, (count,))

    def _uniform(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        return rng.integers(2, size=shape, dtype=np.bool_).astype(float) if self.pure else rng.random(shape)

    def pure_count(self, with_openings: bool) -> int:
        return 2 ** (self.genes + with_openings)

    def pure_strategies(self, with_openings: bool) -> "FiniteSpace":
        """Return the corners of the cube, counted up in binary from all zeros."""
        openings = (0, 1) if with_openings else (None,)
        corners = product((0, 1), repeat=self.genes)
        return FiniteSpace([self.kind(*genes, opening=first) for genes in corners for first in openings])

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True, repr=False)
class AutomatonSpace(StrategySpace):
    """Every automaton with pure moves that starts in the first of its `states` and heeds only the other's move."""

    name: str
    states: int
    kind = Automaton
    pure = True

    def sample(self, rng: np.random.Generator, count: int) -> Integers:
        """Return, in each row, the moves, then the next states after the other's C, and then those after its D."""
        moves = rng.integers(2, size=(count, self.states))
        return np.hstack([moves, rng.integers(self.states, size=(count, 2 * self.states))])

    def pure_count(self, with_openings: bool) -> int:
        return (2 * self.states**2) ** self.states

    def pure_strategies(self, with_openings: bool) -> "FiniteSpace":
        rows = product(range(self.states), repeat=2)
        everything = product(product((0, 1), repeat=self.states), product(rows, repeat=self.states))
        return FiniteSpace([Automaton(*automaton) for automaton in everything])

    def __repr__(self) -> str:
        return self.name


class WeightedList(StrategySpace):
    """A mutant comes from one entry of a list, which is drawn in proportion to `weights`."""

    weights: tuple[float, ...]

    @abstractmethod
    def _label(self, entry: int) -> str: ...

    def _set_weights(self, weights: list[Any], count: int, noun: str) -> None:
        if len(weights) != count:
            raise InputValueError(f"There are {count} {noun} but {len(weights)} weights.")
        object.__setattr__(self, "weights", tuple(map(_read_weight, weights)))

    @property
    def chances(self) -> Floats:
        """The chance that a mutant comes from each entry."""
        relative = np.array(self.weights) / max(self.weights)
        return relative / math.fsum(relative)

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Return `count` places in the list."""
        return np.searchsorted(np.cumsum(self.chances)[:-1], rng.random(count), side="right")

    def describe_shares(self, shares: Floats, most: int = 20) -> list[tuple[str, str]]:
        """Return labelled shares, for printing: in the list's order, and only the `most` largest."""
        shown = np.sort(np.argsort(-shares, kind="stable")[:most])
        rows = [(f"share of {self._label(entry)}", f"{shares[entry]:.6g}") for entry in shown]
        if len(shares) > most:
            rows.append((f"share of the other {len(shares) - most}", f"{np.delete(shares, shown).sum():.6g}"))
        return rows

    def _weighted_labels(self) -> list[str]:
        factors = ("" if weight == 1 else f"{format_number(weight)}*" for weight in self.weights)
        return [factor + self._label(entry) for entry, factor in enumerate(factors)]


@dataclass(frozen=True, init=False, repr=False)
class FiniteSpace(WeightedList):
    """A list of strategies, of any kinds. A mutant is one of them, drawn in proportion to `weights`.

    The list may be a text, a dict of weights, or an array or DataFrame with a row for each strategy.
    """

    strategies: tuple[Strategy, ...]
    weights: tuple[float, ...]

    def __init__(
        self, strategies: str | Iterable[Any], weights: Iterable[float] | None = None, *, order: str = OUR_ORDER
    ) -> None:
        entries, given = entries_and_weights(strategies)
        if not 1 <= len(entries) <= MAX_FINITE_SET:
            raise InputValueError(f"A finite set holds 1 to {MAX_FINITE_SET:,} strategies, not {len(entries):,}.")
        self._set_weights(given if weights is None else listed_weights(weights), len(entries), "strategies")
        object.__setattr__(self, "strategies", tuple(parse_strategy(entry, order) for entry in entries))

    def _label(self, entry: int) -> str:
        return str(self.strategies[entry])

    def __str__(self) -> str:
        return ", ".join(self._weighted_labels())

    def __repr__(self) -> str:
        return f"FiniteSpace({str(self)!r})"


def listed_weights(weights: Any) -> list[Any]:
    if isinstance(weights, Mapping) or not isinstance(weights, Iterable):
        raise InputTypeError(f"weights must be a list with a number for each entry, not {weights!r}.")
    return split_outside_brackets(unwrap(weights)) if isinstance(weights, str) else list(weights)


def _read_weight(value: Any) -> float:
    weight = read_number("Each of the weights", value)
    if weight <= 0:
        raise InputValueError(f"Each of the weights must be above 0, not {value}. Leave out what never appears.")
    return weight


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
