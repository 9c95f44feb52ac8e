"""What a name in a text stands for, when users' classes are named as well as our own strategies."""

import difflib
import re
from collections.abc import Callable, Iterable

from ...support.calls import meant_name
from ...support.grammar import Call
from ...support.plugins import users_classes
from ...support.text import name_key
from ..strategies.automata import Automaton
from ..strategies.informed import Informed
from ..strategies.kinds import BUILT_IN_KINDS
from ..strategies.named import BY_NAME, GTFT, LONG_NAMES, zero_determinant
from ..strategies.strategy import Strategy

Meaning = Strategy | Callable[..., Strategy]

_BUILDERS = (*BUILT_IN_KINDS, Automaton, Informed, GTFT, zero_determinant)
_OURS: dict[str, Meaning] = {**{build.__name__: build for build in _BUILDERS}, **BY_NAME, **LONG_NAMES}
_SPELLINGS = {name_key(name): name for name in _OURS}


def strategy_names() -> list[str]:
    return [*_OURS, *(kind.__name__ for kind in users_classes(Strategy).values())]


def meaning_of(node: Call) -> Meaning | None:
    key = name_key(node.name)
    ours, theirs = _SPELLINGS.get(key), users_classes(Strategy).get(key)
    if ours is None or (theirs and node.arguments and isinstance(_OURS[ours], Strategy)):  # ours takes no brackets
        return theirs
    return theirs if theirs and meant_name(node.name, [ours, theirs.__name__]) != ours else _OURS[ours]


def slip_for(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the name which `name` misspells, or nothing.

    Mere likeness won't do: OTFT, AON4 and hard-tit-for-tat are strategies of their own, which we lack.
    """
    typed = name_key(name[:100])
    for option in known:
        key = name_key(option)
        if len(key) <= 5:  # an acronym: one more letter, or another, makes another strategy
            is_slip = (len(typed), set(typed), typed[:1]) == (len(key), set(key), key[:1])
        else:
            is_slip = difflib.SequenceMatcher(None, typed, key).ratio() > 0.85
        if is_slip and re.findall(r"\d+", key) == re.findall(r"\d+", typed):
            return f" Did you mean {option!r}?"
    return ""
