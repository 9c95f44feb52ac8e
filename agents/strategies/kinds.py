"""The built-in kinds of strategy: each is a list of probabilities, its genes, and a way to spread them over a table."""

from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

from ...support.arrays import Integers
from ...support.errors import InputTypeError, InputValueError
from ...support.text import format_number, read_probability
from .classics import PURE_CLASSICS
from .orders import OUR_ORDER, in_our_order
from .strategy import MAX_MEMORY, Strategy, attributes_of, check_memory, hashable, histories, is_built_in, memory_of


@dataclass(frozen=True, init=False, repr=False)
class Tabular(Strategy):
    """A strategy whose genes are the chances to cooperate. `order` says how the given ones are listed."""

    probabilities: tuple[float, ...]
    opening: float

    #: How many genes the kind can have.
    lengths: ClassVar[tuple[int, ...]]
    #: How many moves of each remembered round make up a gene's index, or None if the index is no history.
    _moves_per_round: ClassVar[int | None] = 2

    def __init__(self, *probabilities: Any, opening: float | None = None, order: str = OUR_ORDER) -> None:
        if len(probabilities) == 1 and np.ndim(probabilities[0]) == 1:
            probabilities = tuple(probabilities[0])
        self._set_genes(probabilities, opening)
        if order != OUR_ORDER:
            object.__setattr__(self, "probabilities", in_our_order(self.probabilities, order, self._moves_per_round))

    def __post_init__(self) -> None:
        """Check the genes of a user's dataclass, whose own `__init__` takes them as one field."""
        name = type(self).__name__
        if np.ndim(self.probabilities) != 1:
            raise InputTypeError(
                f"{name} is a dataclass, so its first two fields are all of its probabilities and its opening: write "
                f"{name}((1, 0.3), None, ...). To choose the fields yourself, subclass Strategy and write `respond`."
            )
        self._set_genes(tuple(self.probabilities), self.opening)

    def _set_genes(self, probabilities: tuple[Any, ...], opening: Any) -> None:
        self.check_length(len(probabilities))
        name = type(self).__name__
        genes = tuple(
            float(entry)
            if (isinstance(entry, float) and 0 < entry <= 1) or isinstance(entry, bool | np.bool_)
            else read_probability(f"Entry {place} of {name}, a probability,", entry)
            for place, entry in enumerate(probabilities, 1)
        )
        first = genes[0] if opening is None else read_probability(f"The opening of {name}", opening)
        object.__setattr__(self, "probabilities", genes)
        object.__setattr__(self, "opening", first)

    @classmethod
    def check_length(cls, length: int) -> None:
        if length not in cls.lengths:
            allowed = " or ".join(map(str, cls.lengths))
            raise InputValueError(f"{cls.__name__} takes {allowed} probabilities, not {length}.")

    @classmethod
    def layout(cls, length: int) -> Integers:
        """Return, for each entry of the table, which of `length` genes it holds."""
        return np.arange(length)

    @classmethod
    def random(cls, rng: np.random.Generator) -> Self:
        if len(cls.lengths) > 1:
            raise InputValueError(
                f"{cls.__name__} has several lengths: name a space, such as 'reactive-2' or 'counting-2'."
            )
        genes = rng.random(min(cls.lengths))
        try:
            return cls(*genes)
        except TypeError as problem:
            raise InputTypeError(
                f"{cls.__name__} needs its own classmethod random(cls, rng) to serve as a space: {problem}"
            ) from problem

    @property
    def memory(self) -> int:  # pyright: ignore[reportIncompatibleVariableOverride]
        return memory_of(len(self.layout(len(self.probabilities))))

    @property
    def table(self) -> tuple[float, ...]:
        """The chance to cooperate after each history, in the order of `MemoryTwo`; (p, q) if it is reactive."""
        return self._behaviour

    def _observe(self) -> tuple[float, ...]:
        if not is_built_in(self):
            self._check_subclass()
        if type(self).respond is not Tabular.respond:  # a user's subclass that answers in its own way
            return super()._observe()
        return tuple(self.probabilities[gene] for gene in self.layout(len(self.probabilities)).tolist())

    def _check_subclass(self) -> None:
        name = type(self).__name__
        if not (hasattr(self, "probabilities") and "opening" in dir(self)):
            raise InputTypeError(f"{name}.__init__ must call super().__init__ with its probabilities.")
        if "probabilities" in attributes_of(self):
            Tabular.__post_init__(self)
        if len(self.layout(len(self.probabilities))) not in (2, 4, 16, 64):
            raise InputValueError(f"{name}.layout must give a table of 2, 4, 16 or 64 entries.")
        if type(self).respond is Tabular.respond:
            for view in ("table", "p", "q"):
                owners = [kind for kind in type(self).__mro__ if view in vars(kind)]
                if len(owners) > 1:
                    raise InputTypeError(f"{name} redefines `{view}`, which play never reads. Redefine `respond`.")

    def respond(self, own: str, other: str) -> float:
        layout = self.layout(len(self.probabilities))
        memory = memory_of(len(layout))
        history = (own.ljust(memory, "C")[:memory], other.ljust(memory, "C")[:memory])
        return self.probabilities[layout[histories(memory).index(history) % len(layout)]]

    def _added_genes(self) -> dict[str, Any]:
        """Return the attributes that a user's subclass has added."""
        if is_built_in(self):
            return {}
        return {name: value for name, value in attributes_of(self).items() if name not in ("probabilities", "opening")}

    def __eq__(self, other: Any) -> bool:
        if type(other) is not type(self):
            return NotImplemented
        same_genes = self.probabilities == other.probabilities and self.opening == other.opening
        return same_genes and (is_built_in(self) or hashable(self._added_genes()) == hashable(other._added_genes()))

    def __hash__(self) -> int:
        return hash((self.probabilities, self.opening))

    def __repr__(self) -> str:
        arguments = [format_number(entry) for entry in self.probabilities]
        if self.opening != self.probabilities[0]:
            arguments.append(f"opening={format_number(self.opening)}")
        arguments += [f"{name}={value!r}" for name, value in self._added_genes().items() if not name.startswith("_")]
        return f"{type(self).__name__}({', '.join(arguments)})"

    def __str__(self) -> str:
        if type(self) in KIND_BY_LENGTH.values() and self.opening == self.probabilities[0]:
            if self.probabilities in _CLASSIC_NAMES:
                return _CLASSIC_NAMES[self.probabilities]
            if type(self) is Reactive and self.p == 1:
                return f"GTFT({format_number(self.q)})"
        return repr(self)


class Reactive(Tabular):
    """Cooperate with chance `p` after the other's C, and `q` after its D."""

    lengths = (2,)
    _moves_per_round = 1

    def __init__(
        self, *probabilities: Any, opening: float | None = None, p: Any = None, q: Any = None, order: str = OUR_ORDER
    ) -> None:
        named = () if p is None else (p,), () if q is None else (q,)
        super().__init__(*named[0], *probabilities, *named[1], opening=opening, order=order)

    @property
    def p(self) -> float:
        return self.probabilities[0]

    @property
    def q(self) -> float:
        return self.probabilities[1]


class MemoryOne(Tabular):
    """The chances to cooperate after CC, CD, DC and DD, own move first."""

    lengths = (4,)


class MemoryTwo(Tabular):
    """16 chances, at index 8·own last + 4·other's last + 2·own before + other's before, with C = 0."""

    lengths = (16,)


class MemoryThree(Tabular):
    """64 chances, ordered as in `MemoryTwo`: the newest round is in the highest two bits."""

    lengths = (64,)


class ReactiveN(Tabular):
    """2**n chances, after the other's last n moves, newest first: CC, CD, DC, DD.

    See Glynatsi, Akin, Nowak and Hilbe (PNAS, 2024), whose entries need `order="oldest-first"`.
    """

    lengths = tuple(2**rounds for rounds in range(1, MAX_MEMORY + 1))
    _moves_per_round = 1

    @classmethod
    def check_length(cls, length: int) -> None:
        if length.bit_count() == 1:
            check_memory(f"ReactiveN with {length} entries", length.bit_length() - 1)
        super().check_length(length)

    @classmethod
    def layout(cls, length: int) -> Integers:
        return _moves_of_the_other(length.bit_length() - 1)


class Counting(Tabular):
    """n + 1 chances, after 0, 1, … n defections in the other's last n moves."""

    lengths = tuple(range(2, MAX_MEMORY + 2))
    _moves_per_round = None

    @classmethod
    def check_length(cls, length: int) -> None:
        check_memory(f"Counting with {length} entries", max(length - 1, 0))
        super().check_length(length)

    @classmethod
    def layout(cls, length: int) -> Integers:
        return np.bitwise_count(_moves_of_the_other(length - 1)).astype(np.int64)


@cache
def _moves_of_the_other(memory: int) -> Integers:
    """Return, for each entry of the table, the other's moves as a binary number with D = 1."""
    moves = ["C", "D"] if memory == 1 else [other for _, other in histories(memory)]
    return np.array([int(other.replace("C", "0").replace("D", "1"), 2) for other in moves])


BUILT_IN_KINDS = (Reactive, MemoryOne, MemoryTwo, MemoryThree, ReactiveN, Counting)
#: The kind that a bare list of probabilities stands for.
KIND_BY_LENGTH: dict[int, type[Tabular]] = {2: Reactive, 4: MemoryOne, 16: MemoryTwo, 64: MemoryThree}
_CLASSIC_NAMES = {table: name for name, table in PURE_CLASSICS.items()}
