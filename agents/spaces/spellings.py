"""One table at several lengths: ALLD is Reactive(0, 0), and in the space pure-memory-1 it is MemoryOne(0, 0, 0, 0)."""

from ..strategies.kinds import KIND_BY_LENGTH, Tabular
from ..strategies.strategy import Strategy, is_built_in
from .base import Space
from .tables import TableLayout


def spellings(strategy: Strategy) -> list[Strategy]:
    """Return the strategy, and then its table at each length that can hold it. Only a built-in table has others."""
    found = [strategy]
    if is_built_in(strategy) and isinstance(strategy, Tabular):
        for length, kind in KIND_BY_LENGTH.items():
            if (table := TableLayout(kind, length).probabilities_of(strategy, game_ends=False)) is not None:
                found.append(kind(*table.tolist(), opening=strategy.opening))
    return list(dict.fromkeys(found))


def as_listed_in(space: Space, strategy: Strategy) -> Strategy:
    """Return the strategy as a finite set or a mixed space spells it, so that it counts towards a share there."""
    return next(filter(space.holds, spellings(strategy)), strategy) if space.names else strategy
