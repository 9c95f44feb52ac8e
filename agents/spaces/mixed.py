"""A space made of other spaces."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...support.errors import InputTypeError, InputValueError
from ...support.text import split_outside_brackets, tidy
from ..notation.single_space import SpaceValue, read_single_space, space_text
from ..strategies.automata import Automaton
from ..strategies.kinds import Tabular
from ..strategies.strategy import Strategy
from .space import NAMED_SPACES, AutomatonSpace, Cube, FiniteSpace, Space, WeightedList, listed_weights


@dataclass(frozen=True, init=False, repr=False)
class MixedSpace(WeightedList):
    """Several spaces. A mutant comes from one of the `parts`, which is drawn in proportion to `weights`.

    A part is anything that `strategy_space` takes. As text: "2*reactive + memory-1 + {alld, tft}".
    """

    parts: tuple[SpaceValue, ...]
    weights: tuple[float, ...]

    def __init__(self, parts: str | Iterable[Any], weights: Iterable[float] | None = None) -> None:
        if isinstance(parts, str):
            listed = [_weighted_part(term) for term in terms_of(parts)]
        elif isinstance(parts, Iterable):
            listed = list(parts.items()) if isinstance(parts, Mapping) else [(part, 1) for part in parts]
        else:
            raise InputTypeError(f"A MixedSpace needs a list of spaces, not {parts!r}.")
        if not listed:
            raise InputValueError("A MixedSpace needs at least one part.")
        if any(isinstance(part, MixedSpace) for part, _ in listed):
            raise InputValueError("A part of a MixedSpace can't be mixed itself. List all the parts in one.")
        given = [weight for _, weight in listed] if weights is None else listed_weights(weights)
        self._set_weights(given, len(listed), "parts")
        object.__setattr__(self, "parts", tuple(read_single_space(part) for part, _ in listed))

    @property
    def spaces(self) -> list[Space]:
        """The parts, with each built-in space in place of its name."""
        return [NAMED_SPACES[part] if isinstance(part, str) else part for part in self.parts]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The text of each part."""
        return tuple(f"{{{part}}}" if isinstance(part, FiniteSpace) else space_text(part) for part in self.parts)

    def part_of(self, strategy: Strategy) -> int | None:
        """Return the place of the part that holds `strategy`, or None. Of several, the narrowest is taken."""
        holders = [(_breadth(space), place) for place, space in enumerate(self.spaces) if _holds(space, strategy)]
        return min(holders)[1] if holders else None

    def _label(self, entry: int) -> str:
        return self.names[entry]

    def __str__(self) -> str:
        return " + ".join(self._weighted_labels()) if self.weights != (1,) else f"1*{self.names[0]}"

    def __repr__(self) -> str:
        return f"MixedSpace({str(self)!r})"


def terms_of(text: str) -> list[str]:
    """Split a sum of spaces at its plus signs."""
    return split_outside_brackets(re.sub(r"(?<=[\d.][eE])\+(?=\d)", "", tidy(text)), "+")


def _weighted_part(term: str) -> tuple[str, Any]:
    weighted = re.fullmatch(r"([\d.,/%eE\s-]+)\*(.*)", term, re.DOTALL)
    if weighted and len(split_outside_brackets(weighted[2])) == 1:  # in "2*alld, tft" the weight is ALLD's own
        return weighted[2], weighted[1]
    return term, 1


def _holds(space: Space, strategy: Strategy) -> bool:
    if isinstance(space, FiniteSpace):
        return strategy in space.strategies
    if isinstance(space, Cube):
        genes = strategy.probabilities if isinstance(strategy, Tabular) and type(strategy) is space.kind else ()
        return len(genes) == space.genes and (not space.pure or set(genes) <= {0, 1})
    if isinstance(space, AutomatonSpace):
        return (
            type(strategy) is Automaton
            and len(strategy.cooperates) == space.states
            and set(strategy.cooperates) <= {0, 1}
            and all(row[:2] == row[2:] for row in strategy.transitions)
        )
    return isinstance(strategy, space if isinstance(space, type) else space.kind)


def _breadth(space: Space) -> tuple[int, int]:
    if isinstance(space, FiniteSpace):
        return 0, len(space.strategies)
    kind = space if isinstance(space, type) else space.kind
    return 1 if getattr(space, "pure", False) is True else 2, -len(kind.__mro__)  # a subclass before its base
