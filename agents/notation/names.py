"""What a name in a text stands for, when users' classes are named as well as our own strategies."""

import difflib
import re
from collections.abc import Callable, Iterable

from ...support.errors import warn
from ...support.text import name_key
from ..strategies.automata import Automaton
from ..strategies.kinds import BUILT_IN_KINDS
from ..strategies.named import GTFT, LATER_LONG_NAMES, LATER_NAMED, LONG_NAMES, NAMED
from ..strategies.strategy import STRATEGY_CLASSES, Strategy

Meaning = Strategy | Callable[..., Strategy]

_FIRST: dict[str, Meaning] = {**{kind.__name__: kind for kind in BUILT_IN_KINDS}, **NAMED, "GTFT": GTFT, **LONG_NAMES}
_LATER: dict[str, Meaning] = {"Automaton": Automaton, **LATER_NAMED, **LATER_LONG_NAMES}
BUILT_IN_NAMES = _FIRST | _LATER
_SPELLINGS = {name_key(name): name for name in BUILT_IN_NAMES}


def strategy_names() -> dict[str, Meaning]:
    """Return what each name stands for when it is spelt exactly."""
    return {**_LATER, **{kind.__name__: kind for kind in STRATEGY_CLASSES.values()}, **_FIRST}


def meaning_of(name: str, has_arguments: bool = False) -> Meaning | None:
    key = name_key(name.replace(",", ""))
    ours, theirs = _SPELLINGS.get(key), STRATEGY_CLASSES.get(key)
    if ours is None:
        return theirs
    if theirs is not None and has_arguments and isinstance(BUILT_IN_NAMES[ours], Strategy):
        return theirs  # ours takes none
    return theirs if theirs and means_users_class(name, theirs, ours, ours in _LATER) else BUILT_IN_NAMES[ours]


def means_users_class(typed: str, theirs: type, ours: str, ours_is_newer: bool) -> bool:
    """Decide between a user's class and a built-in name that differ at most in case and punctuation.

    The exact spelling decides. Otherwise the text keeps the meaning that it had in release 0.1.0, with a warning.
    """
    if (typed == theirs.__name__) != (typed == ours):
        return typed != ours
    chosen = ours_is_newer and typed.casefold() == theirs.__name__.casefold()
    meanings = f"the built-in {ours}", f"your class {theirs.__name__}"
    remedy = "Rename the class." if ours == theirs.__name__ else "Spell it exactly as the one that you mean."
    warn(f"{typed!r} is read as {meanings[chosen]}, but could also mean {meanings[not chosen]}. {remedy}")
    return chosen


def slip_for(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the name which `name` misspells, or nothing.

    Mere likeness won't do: OTFT, AON4 and hard-tit-for-tat are strategies of their own, which we lack.
    """
    typed = name_key(name)
    for option in known:
        key = name_key(option)
        if re.findall(r"\d+", key) != re.findall(r"\d+", typed):
            continue
        edits = difflib.SequenceMatcher(None, typed, key).get_opcodes()
        slips = sum(max(end - start, last - first) for edit, start, end, first, last in edits if edit != "equal")
        swapped = slips <= 2 and sorted(typed) == sorted(key)
        if len(key) <= 5:  # an acronym: one more letter, or another, makes another strategy
            is_slip = slips <= 2 and len(typed) == len(key) and set(typed) == set(key) and typed[0] == key[0]
        else:
            is_slip = slips <= 1 or swapped
        if is_slip:
            return f" Did you mean {option!r}?"
    return ""
