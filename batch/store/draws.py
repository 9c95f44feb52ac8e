"""Some of a user's space's strategies, as numbers. They show a change in anything that its code reads, even a file.

Keys are made from these numbers, so how they are drawn and laid out never changes, whatever the engines do.
"""

from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from ...agents.spaces.mixed import MixedSpace
from ...agents.spaces.space import NAMED_SPACES, FiniteSpace
from ...agents.strategies.automata import Automaton, StatefulStrategy, machine_of
from ...agents.strategies.kinds import BUILT_IN_KINDS
from ...agents.strategies.strategy import table_of

_DRAWS = 256
_MOST_STATES = 64


def drawn_rows(space: Any) -> list[Any]:
    """Return a row for each of some mutants, or for each member of a set: in games without end, and with one."""
    found = []
    with suppress(Exception):  # code that fails here fails in its cells too, where it is recorded
        for game_ends in (False, True):
            found.append(_rows(space, game_ends).astype(np.float32).tolist())  # the last bits differ between machines
    return found


def _rows(space: Any, game_ends: bool) -> np.ndarray:
    rng, is_mixed = np.random.default_rng(0), isinstance(space, MixedSpace)
    parts = space.parts if is_mixed else [space]
    places = _choices(space.weights, rng, _DRAWS) if is_mixed else np.zeros(_DRAWS, int)
    drawn = [_draw(part, rng, int((places == place).sum()), game_ends) for place, part in enumerate(parts)]
    listed = [strategy for part in parts if isinstance(part, FiniteSpace) for strategy in part.strategies]
    strategies = listed if isinstance(space, FiniteSpace) else [drawn[place].pop(0) for place in places]

    automata = any(isinstance(strategy, StatefulStrategy) for strategy in strategies + listed)
    longest = max(len(_states(strategy)[0]) for strategy in strategies + listed)
    if any(issubclass(_kind(part), StatefulStrategy) for part in parts):
        longest = _MOST_STATES
    entries = min(length for length in (4 if game_ends or automata else 2, 4, 16, 64) if length >= longest)
    rows = np.array([_row(strategy, entries, automata, game_ends) for strategy in strategies])
    return np.column_stack([rows, places]) if is_mixed else rows


def _kind(part: Any) -> type:
    """Return the class of a user's mutants."""
    return part if isinstance(part, type) else object if isinstance(part, str | FiniteSpace) else part.kind


def _choices(weights: tuple[float, ...], rng: np.random.Generator, count: int) -> np.ndarray:
    return np.searchsorted(np.cumsum(weights)[:-1] / sum(weights), rng.random(count), side="right")


def _draw(part: Any, rng: np.random.Generator, count: int, game_ends: bool) -> list[Any]:
    if isinstance(part, type):
        return [part.random(rng) for _ in range(count)]
    if isinstance(part, FiniteSpace):
        return [part.strategies[place] for place in _choices(part.weights, rng, count)]
    if isinstance(part, str):
        return _draw_built_in(NAMED_SPACES[part], rng, count, game_ends)
    drawn = part.sample(rng, count) if count else []
    rows = [list(row) if np.iterable(row) else [row] for row in np.array(drawn, dtype=object).tolist()]
    if game_ends and part.kind in BUILT_IN_KINDS:
        openings = np.ravel(part.sample_openings(rng, count))
        return [part.kind(*row, opening=opening) for row, opening in zip(rows, openings, strict=True)]
    return [part.kind(*row) for row in rows]


def _draw_built_in(space: Any, rng: np.random.Generator, count: int, game_ends: bool) -> list[Any]:
    if space.kind is Automaton:
        moves = rng.integers(2, size=(count, space.states))
        sequels = rng.integers(space.states, size=(count, 2, space.states))
        return list(map(Automaton, moves, sequels.transpose(0, 2, 1)))
    uniform = partial(rng.integers, 2, dtype=np.bool_) if space.pure else rng.random
    genes = uniform(size=(count, space.genes))
    openings = uniform(size=count).astype(float) if game_ends else [None] * count
    return [space.kind(*row, opening=opening) for row, opening in zip(genes, openings, strict=True)]


def _states(strategy: Any) -> tuple[Any, Any]:
    """Return the chances to cooperate, and each state's next ones, which a table doesn't have."""
    if type(strategy) is Automaton and strategy.start == 0:
        return strategy.cooperates, strategy.transitions
    return machine_of(strategy)[:2] if isinstance(strategy, StatefulStrategy) else (table_of(strategy), None)


def _row(strategy: Any, entries: int, automata: bool, game_ends: bool) -> list[float]:
    chances, transitions = _states(strategy)
    if transitions is None:  # a table is the automaton of its histories, with the newest round in the highest bits
        repeated = [
            history * max(len(chances), min(entries, 4)) // entries % len(chances) for history in range(entries)
        ]
        sequels = [(outcome * entries + history) // 4 for history, outcome in product(range(entries), range(4))]
        chances = [chances[entry] for entry in repeated]
        transitions = [repeated.index(repeated[sequel]) for sequel in sequels] if automata else []
    packed = (np.reshape(transitions, (-1, 4)) @ _MOST_STATES ** np.arange(4)).tolist()
    padding = [0] * (entries - len(chances))
    return [*chances, *padding, *[strategy.opening] * (automata or game_ends), *packed, *padding]
