"""A space made of other spaces."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...support.errors import InputTypeError, InputValueError
from ..notation.single_space import read_single_space, space_text, weighted_parts
from ..strategies.strategy import Strategy
from .base import Space
from .resolve import SpaceValue, as_space
from .space import FiniteSpace, WeightedList


@dataclass(frozen=True, init=False, repr=False)
class MixedSpace(WeightedList):
    """Several spaces. A mutant comes from one of the `parts`, which is drawn in proportion to `weights`.

    A part is anything that `strategy_space` takes. As text: "2*reactive + memory-1 + {alld, tft}".
    """

    parts: tuple[SpaceValue, ...]
    weights: tuple[float, ...]

    is_mixed = True

    def __init__(self, parts: str | Iterable[Any], weights: Iterable[float] | None = None) -> None:
        if isinstance(parts, str):
            listed = weighted_parts(parts)
        elif isinstance(parts, Iterable):
            listed = list(parts.items()) if isinstance(parts, Mapping) else [(part, 1) for part in parts]
        else:
            raise InputTypeError(f"A MixedSpace needs a list of spaces, not {parts!r}.")
        if not listed:
            raise InputValueError("A MixedSpace needs at least one part.")
        if any(isinstance(part, MixedSpace) for part, _ in listed):
            raise InputValueError("A part of a MixedSpace can't be mixed itself. List all the parts in one.")
        given = [weight for _, weight in listed] if weights is None else weights
        self._set_weights(given, len(listed), "parts")
        object.__setattr__(self, "parts", tuple(read_single_space(part) for part, _ in listed))

    @cached_property
    def spaces(self) -> list[Space]:
        return list(map(as_space, self.parts))

    def split(self) -> list[tuple[float, Space]]:
        return list(zip(self.chances.tolist(), self.spaces, strict=True))

    @property
    def size(self) -> float:
        return sum(space.size for space in self.spaces)

    @cached_property
    def names(self) -> tuple[str, ...]:  # pyright: ignore[reportIncompatibleMethodOverride]
        """The text of each part."""
        return tuple(f"{{{part}}}" if isinstance(part, FiniteSpace) else space_text(part) for part in self.parts)

    def place_of(self, strategy: Strategy) -> int | None:
        """Return the place of the part that holds `strategy`, or None. Of several, the narrowest is taken."""
        places = sorted(range(len(self.parts)), key=lambda place: _breadth(self.spaces[place]))
        return next((place for place in places if self.spaces[place].holds(strategy)), None)

    part_of = place_of

    def __str__(self) -> str:
        return " + ".join(self._weighted_names()) if self.weights != (1,) else f"1*{self.names[0]}"


def _breadth(space: Space) -> tuple[bool, float, int, bool]:
    """A subclass is narrower than its base, and a user's cube than the built-in one of its kind."""
    is_users_cube = space.is_continuous and not space.genes_are_chances
    return not space.is_finite, space.size, -len(space.kind.__mro__), not is_users_cube
