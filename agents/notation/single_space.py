"""Every way to give a space that is not mixed, brought to one form."""

import re
from collections.abc import Mapping, Set
from typing import Any, cast

from ...support.calls import from_arguments, split_call
from ...support.errors import InputTypeError, InputValueError
from ...support.text import name_key, split_outside_brackets, suggestion, tidy, unwrap
from ..spaces.space import NAMED_SPACES, SPACE_CLASSES, AutomatonSpace, Cube, FiniteSpace, Space, StrategySpace
from ..strategies.kinds import BUILT_IN_KINDS
from ..strategies.strategy import STRATEGY_CLASSES, Strategy, check_memory
from .names import meaning_of, means_users_class, slip_for, strategy_names

#: The name of a built-in space, a space, or a class whose `random` draws the mutants.
SpaceValue = str | Space

_NAME_BY_KEY = {name_key(name): name for name in NAMED_SPACES} | {
    "reactive1": "reactive",
    "counting1": "reactive",
}


def read_single_space(value: Any) -> SpaceValue:
    if isinstance(value, str):
        return _parse(tidy(value))
    if isinstance(value, Cube | AutomatonSpace):
        return value.name
    if isinstance(value, type) and issubclass(value, StrategySpace):
        return value()
    if isinstance(value, StrategySpace):
        return value
    if isinstance(value, type) and issubclass(value, Strategy):
        if value in BUILT_IN_KINDS and name_key(value.__name__) in _NAME_BY_KEY:
            return _NAME_BY_KEY[name_key(value.__name__)]
        return value
    if isinstance(value, list | tuple):
        _refuse_spaces_among(value)
        return FiniteSpace(value)
    if isinstance(value, Mapping | Set) or hasattr(value, "__array__"):
        return FiniteSpace(cast(Any, value))
    if isinstance(value, Strategy):
        return FiniteSpace([value])
    raise InputTypeError(f"expected a name, a list of strategies, a StrategySpace or a Strategy class, not {value!r}.")


def space_text(space: SpaceValue) -> str:
    """Return the text that reads back as `space`."""
    return space.__name__ if isinstance(space, type) else str(space)


def _parse(text: str) -> SpaceValue:
    call = split_call(text)
    if call is None or "," in call[0]:
        _refuse_spaces_among([item.rpartition("*")[2] for item in split_outside_brackets(unwrap(text))])
        return FiniteSpace(text)
    name, arguments = call
    key = name_key(name)
    if arguments is None and key in _NAME_BY_KEY:
        ours, theirs = _NAME_BY_KEY[key], SPACE_CLASSES.get(key) or STRATEGY_CLASSES.get(key)
        is_newer = isinstance(NAMED_SPACES[ours], AutomatonSpace)
        return read_single_space(theirs) if theirs and means_users_class(name, theirs, ours, is_newer) else ours
    if key in SPACE_CLASSES:
        return from_arguments(text, SPACE_CLASSES[key], arguments or "")
    if arguments is not None:
        return FiniteSpace(text)
    meaning = meaning_of(name)
    if isinstance(meaning, type) and issubclass(meaning, Strategy):
        return meaning
    if isinstance(meaning, Strategy):
        return FiniteSpace([meaning])
    if meaning is not None or re.fullmatch("[cd]+", key):
        return FiniteSpace(text)
    if longer := re.fullmatch(r"(?:pure)?(?:memory|reactive|counting)(\d+)", key):
        check_memory(repr(text), int(longer[1]))
    spaces = [*NAMED_SPACES, *(space.__name__ for space in SPACE_CLASSES.values())]
    raise InputValueError(
        f"unknown space {text!r}.{slip_for(text, [*spaces, *strategy_names()]) or suggestion(text, spaces)} "
        f"Use one of {', '.join(NAMED_SPACES)}, a list such as 'alld, gtft(0.1), allc', a mixture such as "
        "'reactive + memory-1', or a class of your own (load its file with --plugin)."
    )


def _refuse_spaces_among(entries: Any) -> None:
    for entry in entries:
        key = name_key(entry) if isinstance(entry, str) else ""
        if isinstance(entry, StrategySpace) or (key in _NAME_BY_KEY and key not in STRATEGY_CLASSES):
            raise InputValueError(
                f"a list holds single strategies, but {entry} is a whole space. To draw from several spaces, "
                "join them with +, as in 'reactive + memory-1', or use MixedSpace."
            )
