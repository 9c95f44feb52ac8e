"""Everything that the parameter `strategy_space` accepts, brought to one form."""

from typing import Any

from ...support.errors import InputError, InputTypeError, InputValueError
from ...support.grammar import Sum, Weighted, parse
from ..spaces.mixed import MixedSpace
from ..spaces.resolve import SpaceValue
from ..spaces.space import FiniteSpace
from .single_space import read_single_space, weighted_parts


def read_space(name: str, value: Any, game: Any = None) -> SpaceValue:
    """Return the space that `value` is, lists or spells. `game` is that of `parse_strategy`."""
    try:
        return _read(value, game)
    except InputError as problem:
        kind = InputTypeError if isinstance(problem, TypeError) else InputValueError
        raise kind(f"{name}: {problem}") from problem


def _read(value: Any, game: Any) -> SpaceValue:
    value = parse(value) if isinstance(value, str) else value
    if not isinstance(value, Sum | Weighted):
        return read_single_space(value, game, _read)
    terms = weighted_parts(value)
    parts, weights = [read_single_space(term, game, _read) for term, _ in terms], [weight for _, weight in terms]
    singles = [part.strategies[0] for part in parts if isinstance(part, FiniteSpace) and len(part.weights) == 1]
    # "alld + tft" is a finite set, which `exact` can solve. Braces make a part of a mixture.
    is_set = len(singles) == len(parts) and not any(term.text.startswith("{") for term, _ in terms)
    return FiniteSpace(singles, weights) if is_set else MixedSpace(parts, weights)
