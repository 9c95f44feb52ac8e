"""Numbers, settings and strategies, in the few characters that the page has room for."""

import math
import re
from functools import cache

import numpy as np

from ...agents.strategies.automata import StatefulStrategy, machine_of
from ...agents.strategies.informed import Informed
from ...agents.strategies.named import BY_NAME, name_of
from ...agents.strategies.strategy import MAX_MEMORY, Strategy, is_built_in, lifted_table
from ...model.parameters import SPECS
from ...support.arrays import Floats
from ...support.plugins import is_ours
from ...support.printing import with_short_numbers
from ...support.text import format_number

ORDINALS = ("first", "second", "third", "fourth")
#: A strategy is "near" a classic if no entry differs by more than this.
_NEAR = 0.1


def value_text(value: object) -> str:
    """Return what a control shows for a plain value. It reads back as exactly that value."""
    return "" if value is None else format_number(value) if isinstance(value, float) else str(value)


def setting(name: str, value: object) -> str:
    """Return "u = 0.01": a label that ends in a single letter is called by it."""
    symbol = SPECS[name].label.split()[-1]
    return f"{symbol if len(symbol) == 1 else name} = {value_text(value)}"


def rate(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.2f}"


def compact(number: float, digits: int = 3) -> str:
    """Return 950, 12.5k, 3M or 1.2G."""
    number = float(f"{number:.{digits}g}")
    thousands = min(int(math.log10(max(number, 1))) // 3, 4)
    return f"{number / 1000**thousands:.{max(digits, 3)}g}{['', 'k', 'M', 'G', 'T'][thousands]}"


def brief(strategy: Strategy) -> str:
    """Return the strategy's text with long numbers cut to three digits, and without a user's names of fields."""
    text = with_short_numbers(str(strategy), 3)
    return text if is_ours(type(strategy)) else re.sub(r"\w+=", "", text)


def known_as(strategy: Strategy, with_opening: bool) -> str:
    """Return a user's own name for the strategy, or that of a classic that plays (almost) like it, or nothing."""
    if isinstance(strategy, Informed):
        names = [known_as(table, with_opening) for table in strategy.tables]
        return " / ".join(name or "…" for name in names) if any(names) else ""
    if not is_built_in(strategy) or name_of(strategy):
        return brief(strategy)
    behaviour = _behaviour(strategy)
    if behaviour is None:
        return ""
    names, classics = _classics()
    differences = abs(classics - behaviour)
    distances = (differences if with_opening else differences[:, :-1]).max(axis=1)
    name = names[distances.argmin()]
    return name if distances.min() == 0 else f"≈ {name}" if distances.min() <= _NEAR else ""


def _behaviour(strategy: Strategy) -> Floats | None:
    """Return the table for the longest memory, then the opening. An automaton that remembers longer has none."""
    if not isinstance(strategy, StatefulStrategy):
        return np.append(lifted_table(strategy, 4**MAX_MEMORY), strategy.opening)
    machine = machine_of(strategy)
    states = np.arange(len(machine.states))
    for _ in range(MAX_MEMORY):
        states = np.array(machine.transitions)[states]
    # A row for each history, newest round first, and a column for each state that it may have begun in.
    tables = np.array(machine.cooperates)[states].T.reshape(4**MAX_MEMORY, -1)
    return None if np.ptp(tables, axis=1).any() else np.append(tables[:, 0], strategy.opening)


@cache
def _classics() -> tuple[list[str], Floats]:
    behaviours = {name: _behaviour(classic) for name, classic in BY_NAME.items()}
    tables = {name: behaviour for name, behaviour in behaviours.items() if behaviour is not None}
    return list(tables), np.array(list(tables.values()))
