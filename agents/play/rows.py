"""Strategies as rows of numbers, which is all that engines and solvers see of them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from ...support.arrays import Floats, Integers
from ..games.interaction import Interaction
from ..strategies.automata import MAX_STATES, Automaton, StatefulStrategy, machine_of
from ..strategies.checks import trait_of
from ..strategies.kinds import KIND_BY_LENGTH
from ..strategies.strategy import Strategy, lifted_table, lifting, table_of

#: A state's four transitions travel as one number, whose digits they are in base `MAX_STATES`.
PLACE_VALUES = MAX_STATES ** np.arange(4)
_LENGTHS = (4, 16, 64)


class Genotypes(NamedTuple):
    """Strategies as engines hold them."""

    #: A row for each, in the pool's `RowFormat`.
    tables: Floats
    #: The strategy of each row, which engines carry along unread. None, for one row or for all, means
    #: that the row says it all, which spares making an object for each of a billion mutants.
    tags: np.ndarray | None = None

    def take(self, rows: Integers) -> "Genotypes":
        return Genotypes(self.tables[rows], None if self.tags is None else self.tags[rows])

    @staticmethod
    def join(parts: Sequence["Genotypes"]) -> "Genotypes":
        return Genotypes(
            np.concatenate([part.tables for part in parts]),
            np.concatenate([part.all_tags() for part in parts]),
        )

    def all_tags(self) -> np.ndarray:
        return np.full(len(self.tables), None) if self.tags is None else self.tags


class RowFormat(NamedTuple):
    """The columns of a row, in their order. Strategies can meet only in one format."""

    #: First come this many chances to cooperate: one for each history, or for each state of an automaton.
    entries: int
    #: The opening. Automata always have one: against them, round one can matter for ever.
    game_ends: bool = False
    #: The transitions of each state. Play starts in state 0, and a table is the automaton of its histories.
    automata: bool = False
    #: The complexity.
    charged: bool = False
    #: The part of a mixed space that the strategy came from.
    mixed: bool = False
    #: The arguments of a user's class whose mutants come in blocks. They lie before the part, and no solver reads them.
    arguments: int = 0

    @classmethod
    def fitting(cls, strategies: Sequence[Strategy], game_ends: Interaction | bool, charged: bool = False) -> Self:
        """Return the shortest format in which all of `strategies` can meet."""
        if isinstance(game_ends, Interaction):
            game_ends, charged = game_ends.game_ends, game_ends.complexity_cost != 0
        automata = any(isinstance(strategy, StatefulStrategy) for strategy in strategies)
        longest = max(map(_size, strategies), default=2)
        # The short reactive table has a closed form only in games without end.
        lengths = _LENGTHS if game_ends or automata else (2, *_LENGTHS)
        return cls(min(length for length in lengths if length >= longest), game_ends, automata, charged)

    @property
    def chances(self) -> int:
        """How many of the first columns are probabilities."""
        return self.entries + (self.game_ends or self.automata)

    @property
    def played(self) -> int:
        """How many of the first columns decide the moves. The complexity comes next."""
        return self.chances + self.entries * self.automata

    @property
    def width(self) -> int:
        return self.played + self.charged + self.arguments + self.mixed

    @property
    def argument_columns(self) -> slice:
        return slice(self.width - self.mixed - self.arguments, self.width - self.mixed)

    def fits(self, strategy: Strategy) -> bool:
        return (self.automata or not isinstance(strategy, StatefulStrategy)) and _size(strategy) <= self.entries

    def encode(self, strategies: Sequence[Strategy]) -> Genotypes:
        rows = np.zeros((len(strategies), self.width))
        for row, strategy in zip(rows, strategies, strict=True):
            if isinstance(strategy, StatefulStrategy):
                cooperates, transitions = _states(strategy)
                row[: len(cooperates)] = cooperates
                row[self.chances : self.chances + len(cooperates)] = np.array(transitions) @ PLACE_VALUES
            else:
                table = table_of(strategy)
                row[: self.entries] = table if len(table) == self.entries else lifted_table(strategy, self.entries)
                if self.automata:
                    row[self.chances : self.played] = _transitions_of_table(len(table), self.entries)
            if self.chances > self.entries:
                row[self.entries] = strategy.opening
            if self.charged:
                row[self.played] = trait_of(strategy, "complexity")
        tags = np.empty(len(strategies), dtype=object)
        tags[:] = strategies
        return Genotypes(rows, tags)

    def rows_of_tables(self, chances: Floats, length: int) -> Floats:
        """Return the rows for `chances` that are lifted from tables of `length`, with openings if the game ends."""
        if self.width == self.chances:
            return chances
        rows = np.zeros((len(chances), self.width))
        rows[:, : chances.shape[1]] = chances
        if self.automata:
            rows[:, self.entries] = chances[:, -1 if self.game_ends else 0]
            rows[:, self.chances : self.played] = _transitions_of_table(length, self.entries)
        return rows

    def transitions(self, rows: Floats) -> Integers:
        """Return the next state of automata, by row, state and outcome."""
        return rows[:, self.chances : self.played, None].astype(np.int64) // PLACE_VALUES % MAX_STATES

    def plain_strategies(self, rows: Floats) -> list[Strategy]:
        """Return strategies of the built-in kinds that play as the rows do."""
        chances = rows[:, : self.entries].tolist()
        if self.automata:
            return list(map(Automaton, chances, self.transitions(rows).tolist()))
        openings = rows[:, self.entries if self.game_ends else 0].tolist()
        kind = KIND_BY_LENGTH[self.entries]
        return [kind(*table, opening=opening) for table, opening in zip(chances, openings, strict=True)]


def _size(strategy: Strategy) -> int:
    return len(_states(strategy)[0] if isinstance(strategy, StatefulStrategy) else table_of(strategy))


def _states(strategy: StatefulStrategy) -> tuple[Sequence[float], Sequence[Sequence[int]]]:
    if type(strategy) is Automaton and strategy.start == 0 and len(strategy.cooperates) <= MAX_STATES:
        return strategy.cooperates, strategy.transitions  # as written, so that it has the row of an equal mutant
    return machine_of(strategy)[:2]


@cache
def _transitions_of_table(length: int, entries: int) -> Integers:
    """Of the histories that a lifted table can't tell apart, only the first is used, which keeps chains small."""
    entry = lifting(length, entries)
    first_with_entry = np.unique(entry, return_index=True)[1]
    sequels = np.arange(4) * (entries >> 2) + (np.arange(entries)[:, None] >> 2)
    return first_with_entry[entry[sequels]] @ PLACE_VALUES
