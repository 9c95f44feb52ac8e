"""The base class of strategies, and the table that is played."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Mapping
from functools import cache, cached_property
from itertools import product
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputValueError
from ...support.ordering import Ordered
from ...support.plugins import Extensible, is_ours
from ...support.text import read_probability

MAX_MEMORY = 3

_NUMBERS = (float, int, np.floating, np.integer, np.bool_)
_OUR_CLASSES: set[type] = set()
#: Where a strategy of a user's space keeps the genes that it was made from.
GENES_NOTE = "_expressed_genes"
#: What the library keeps, or has ever kept, on an instance.
_NOTES = ("_behaviour", "_checked", "_table", GENES_NOTE)


class Strategy(Ordered, Extensible, ABC):
    """A way to play the repeated game. To add a kind, write a frozen dataclass with `memory` and `respond`.

    To use the class as a strategy space, set `gene_count`: its first so many fields are then uniform from 0 to 1.
    Or write `random`. It may also have:

        opening: the chance to cooperate in round one. The default is its answer to mutual cooperation.
        complexity: what `complexity_cost` charges for. The default is how many rounds back its move depends on.
        mutate(rng): returns its holder's mutant, in place of a fresh draw from the space.
        mutability: a factor on its holder's mutation rate. The default is 1.
    """

    memory: ClassVar[int] = 1

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if is_ours(cls):
            _OUR_CLASSES.add(cls)

    @abstractmethod
    def respond(self, own: str, other: str) -> float:
        """Return the chance to cooperate after these moves, newest first: "DC" is D just now, C before."""

    @classmethod
    def random(cls, rng: np.random.Generator) -> Self:
        """Return a mutant of this kind, drawn with `rng` alone."""
        if not (gene_count := getattr(cls, "gene_count", 0)):
            raise InputValueError(
                f"{cls.__name__} needs a gene_count, or a classmethod random(cls, rng), to serve as a strategy space."
            )
        return cls(*rng.random(gene_count).tolist())

    @cached_property
    def _behaviour(self) -> Any:
        """All that play needs to know: a table, or an automaton's states."""
        return self._observe()

    def _observe(self) -> Any:
        check_memory(type(self).__name__, self.memory)
        return tuple(checked_chance(self, "respond", own, other) for own, other in histories(self.memory))

    def _default_opening(self) -> float:
        return self._behaviour[0]

    def _default_complexity(self) -> int:
        return int(rounds_that_matter(np.array([self._behaviour]))[0])

    def _default_mutability(self) -> float:
        return 1.0

    def __getstate__(self) -> Any:
        """Leave out the notes, so that a copy can be changed before it is used."""
        state: Any = super().__getstate__()
        plain, slots = state if isinstance(state, tuple) else (state, None)
        plain = {name: value for name, value in (plain or {}).items() if name not in ("_behaviour", "_checked")}
        return (plain, slots) if slots else plain

    def __repr__(self) -> str:
        return describe_instance(self)

    if TYPE_CHECKING:
        gene_count: ClassVar[int]
        opening: float
        complexity: float
        mutability: float
    else:
        # Not properties: a dataclass would take those for the defaults of its own fields with these names.
        def __getattr__(self, name: str) -> float:
            if name in ("opening", "complexity", "mutability") and not hasattr(type(self), name):
                return getattr(self, f"_default_{name}")()
            return object.__getattribute__(self, name)


def defines(strategy: Strategy, trait: str) -> bool:
    """Return whether its `opening`, `complexity` or `mutability` is its own, and not the default."""
    return trait in vars(strategy) or hasattr(type(strategy), trait)


def is_built_in(strategy: Strategy) -> bool:
    return type(strategy) in _OUR_CLASSES


def table_of(strategy: Strategy) -> tuple[float, ...]:
    """Return the chance to cooperate after each of `histories(memory)`, or (p, q) for a reactive strategy.

    It is a function, so that a user's class is free to have a field named `table`.
    """
    table = strategy._behaviour
    if type(table) is not tuple:
        raise InputValueError(f"{strategy} has states in place of a table of histories.")
    return table


def checked_chance(strategy: Strategy, method: str, *arguments: Any) -> float:
    """Return what a method of a user's class answers, which must be a probability."""
    chance = getattr(strategy, method)(*arguments)
    if isinstance(chance, np.ndarray) and chance.ndim == 0:  # as from np.where
        chance = chance.item()
    if isinstance(chance, _NUMBERS) and 0 <= chance <= 1:
        return float(chance)
    name = f"The probability from {strategy!r}.{method}({', '.join(map(repr, arguments))})"
    if isinstance(chance, str) or chance is None:
        raise InputValueError(f"{name} must be a number from 0 to 1, not {chance!r}.")
    return read_probability(name, chance)


def sameness(strategy: Strategy) -> Hashable:
    """Return a key that two strategies share only if nothing is lost by taking one for the other.

    Equality is not enough: a user's class may inherit one that overlooks an attribute.
    """
    if type(strategy) in _OUR_CLASSES:
        return strategy
    return strategy, strategy._behaviour, hashable(attributes_of(strategy))


def attributes_of(instance: object) -> dict[str, Any]:
    """Return what was set on an instance, without what was only worked out and cached there."""
    state: Any = object.__getstate__(instance)
    plain, slots = state if isinstance(state, tuple) else (state, None)
    return {
        name: value
        for name, value in {**(plain or {}), **(slots or {})}.items()
        if name not in _NOTES and not isinstance(getattr(type(instance), name, None), cached_property)
    }


def hashable(value: Any) -> Hashable:
    """Return a stand-in for `value` that can be hashed and compared, even if it holds lists or arrays."""
    if isinstance(value, Mapping):
        return frozenset((key, hashable(item)) for key, item in value.items())
    if isinstance(value, np.ndarray):
        return hashable(value.tolist())
    if isinstance(value, list | tuple):
        return tuple(map(hashable, value))
    return value if isinstance(value, Hashable) else repr(value)


def describe_instance(instance: object) -> str:
    """Return `Name(field=value)` for an instance of a user's class that has no repr of its own."""
    fields = (f"{name}={value!r}" for name, value in vars(instance).items() if name not in _NOTES)
    return f"{type(instance).__name__}({', '.join(fields)})"


def check_memory(name: str, memory: Any) -> None:
    if not isinstance(memory, int | np.integer) or memory < 0:
        raise InputValueError(f"{name}.memory must be a whole number up to {MAX_MEMORY}, not {memory!r}.")
    if memory > MAX_MEMORY:
        raise InputValueError(
            f"{name} has memory {memory}, but the limit is {MAX_MEMORY}: a pair with memory n is a Markov "
            "chain of 4**n states, and each further round makes it about 64 times as slow to solve."
        )


@cache
def histories(memory: int) -> tuple[tuple[str, str], ...]:
    """Return (own moves, other's moves) in the order of a table: own last, other's last, own before, …"""
    rounds = product("CD", repeat=2 * max(memory, 1))
    return tuple(("".join(moves[0::2])[:memory], "".join(moves[1::2])[:memory]) for moves in rounds)


def memory_of(entries: int) -> int:
    """Return how many rounds a table of this length looks back."""
    return entries.bit_length() // 2


@cache
def lifting(entries: int, longer: int) -> Integers:
    """Return, for each entry of a longer table, the entry of the shorter one that it repeats."""
    states = np.arange(longer)
    if entries == longer:
        return states
    # The newest round is in the highest bits, so forgetting is a shift. A reactive table forgets its own move too.
    return (states >> 2 * (memory_of(longer) - memory_of(entries))) % entries


def lifted_table(strategy: Strategy, entries: int) -> Floats:
    return np.array(table_of(strategy))[lifting(len(table_of(strategy)), entries)]


def rounds_that_matter(tables: Floats) -> Integers:
    """Return, for each row, how many rounds back its move depends on, however long the table is written."""
    count, entries = tables.shape
    rounds, block = np.zeros(count, np.int64), entries
    while block > 1:  # a block is the histories that agree in their newest rounds
        blocks = tables.reshape(count, entries // block, block)
        rounds += (blocks != blocks[:, :, :1]).any(axis=(1, 2))
        block >>= 2
    return rounds
