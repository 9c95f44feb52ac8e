"""Everything that the parameter `strategy_space` accepts, brought to one form."""

import re
from typing import Any

from ...support.errors import InputError, InputTypeError, InputValueError
from ..spaces.mixed import MixedSpace, terms_of
from ..spaces.space import MAX_FINITE_SET, NAMED_SPACES, FiniteSpace, Space
from .parsing import parse_strategy
from .single_space import SpaceValue as SpaceValue
from .single_space import read_single_space
from .single_space import space_text as space_text


def read_space(name: str, value: Any) -> SpaceValue:
    try:
        return _read_sum(value) if isinstance(value, str) and _is_sum(value) else read_single_space(value)
    except InputError as problem:
        kind = InputTypeError if isinstance(problem, TypeError) else InputValueError
        raise kind(f"{name}: {problem}") from problem


def space_of(value: SpaceValue, game_ends: bool) -> Space:
    """Return the space that `value` stands for. A small pure space is spelt out as its list."""
    if not isinstance(value, str):
        return value
    space = NAMED_SPACES[value]
    is_small = space.pure and space.pure_count(game_ends) <= MAX_FINITE_SET
    return space.pure_strategies(game_ends) if is_small else space


def _is_sum(text: str) -> bool:
    """A weight before one whole space, as in "1*reactive", makes a sum too. In "1, +0.5" the plus is a sign."""
    if len(terms_of(text)) > 1:
        return not re.fullmatch(r"[\d\s.,;/%eE+-]*", text)
    weighted = re.fullmatch(r"\s*[\d.e-]+\s*\*\s*([^\W\d][\w-]*|\{.*\}|\w+\([^*]*\))\s*", text)
    if not weighted or weighted[1].startswith("{"):
        return bool(weighted)
    try:
        parse_strategy(weighted[1])
    except InputError:
        return True
    return False


def _read_sum(text: str) -> SpaceValue:
    mixed = MixedSpace(text)
    singles = [part.strategies[0] for part in mixed.parts if isinstance(part, FiniteSpace) and len(part.weights) == 1]
    # "alld + tft" is a finite set, which `exact` can solve.
    return FiniteSpace(singles, mixed.weights) if len(singles) == len(mixed.parts) and "{" not in text else mixed
