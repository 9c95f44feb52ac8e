"""Strategies as rows of numbers, which is all that engines and solvers see of them."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple, Self

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputValueError
from ..games.interaction import Interaction
from ..strategies.automata import MAX_STATES, Automaton, StatefulStrategy, machine_of
from ..strategies.checks import trait_of
from ..strategies.informed import Informed
from ..strategies.kinds import KIND_BY_LENGTH
from ..strategies.strategy import Strategy, lifted_table, lifting, sameness, table_of

#: A state's four transitions travel as one number, whose digits they are in base `MAX_STATES`.
PLACE_VALUES = MAX_STATES ** np.arange(4)
_LENGTHS = (4, 16, 64)
#: In one pair's chain, which takes 16 bytes for each two states.
_MOST_STATES = 3 * MAX_STATES**2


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
    """The columns of a row. Strategies can meet only in one format.

    In order: a table for each environment, the opening, the transitions, the place in `listed`, the complexity, the
    role, a user's arguments, and the part of a mixed space. All but the first table are there only if needed.
    """

    #: A table has this many chances to cooperate: one for each history, or for each state of an automaton.
    entries: int
    game_ends: bool = False
    #: Whether rows have transitions, and so always an opening. Play starts in state 0, and a table is the automaton
    #: of its histories.
    automata: bool = False
    charged: bool = False
    mixed: bool = False
    #: How many arguments a user's class has whose mutants come in blocks. No solver reads them.
    arguments: int = 0
    #: How many tables a row has: more than one only if some strategy is `Informed`.
    environments: int = 1
    roles: bool = False
    #: Under a `RepeatedGame`, all strategies that can ever meet, if they are known beforehand.
    listed: tuple[Strategy, ...] = ()

    @classmethod
    def fitting(cls, strategies: Sequence[Strategy], interaction: Interaction, complete: bool = False) -> Self:
        """Return the shortest format in which `strategies` can meet. They are `complete` if no others will come."""
        rounds, longest = interaction.rounds, max(map(_size, strategies), default=2)
        # Players who remember different histories, or whose first round matters for ever, need the general solver.
        own_chains = any(map(has_states, strategies)) or (interaction.perception_error > 0 and longest > 4)
        automata = own_chains or (rounds.start_matters and not interaction.game_ends)
        is_plain = not (automata or interaction.game_ends or interaction.environments > 1 or rounds.seatings > 1)
        entries = min(length for length in (2, *_LENGTHS)[not is_plain :] if length >= longest)
        if own_chains and (states := longest**2 * len(rounds.phases)) > _MOST_STATES:
            raise InputValueError(
                f"In this game a pair of strategies with {longest} states or histories each is a chain of up to "
                f"{states:,} states, above the limit of {_MOST_STATES:,}. Use shorter memories or fewer environments."
            )
        listed = {sameness(one): one for one in strategies} if complete and interaction.is_users_own else {}
        return cls(
            entries,
            interaction.game_ends,
            automata,
            charged=interaction.complexity_cost != 0,
            environments=_count_tables(strategies, interaction),
            roles=interaction.second_game is not None,
            listed=tuple(listed.values()),
        )

    @property
    def chances(self) -> int:
        """How many of the first columns are probabilities. If there is an opening, it is the last of them."""
        return self.environments * self.entries + (self.game_ends or self.automata)

    @property
    def played(self) -> int:
        """How many of the first columns decide the moves. The complexity comes next."""
        return self.chances + self.entries * self.automata + bool(self.listed)

    @property
    def role_column(self) -> int:
        return self.played + self.charged

    @property
    def width(self) -> int:
        return self.role_column + self.roles + self.arguments + self.mixed

    @property
    def argument_columns(self) -> slice:
        return slice(self.width - self.mixed - self.arguments, self.width - self.mixed)

    @property
    def _transition_columns(self) -> slice:
        return slice(self.chances, self.chances + self.entries)

    def fits(self, strategy: Strategy) -> bool:
        has_room = _size(strategy) <= self.entries and len(_tables(strategy)) in (1, self.environments)
        if self.listed:
            return sameness(strategy) in map(sameness, self.listed)
        return has_room and (self.automata or not has_states(strategy))

    def encode(self, strategies: Sequence[Strategy], role: "int | Integers" = 0) -> Genotypes:
        rows = np.zeros((len(strategies), self.width))
        places = {sameness(strategy): place for place, strategy in enumerate(self.listed)}
        for row, strategy in zip(rows, strategies, strict=True):
            tables = _tables(strategy)
            for environment in range(self.environments):
                self._write_table(row, environment, tables[environment % len(tables)])
            if self.automata and has_states(strategy):
                transitions = np.array(_states(tables[0])[1]) @ PLACE_VALUES
                row[self.chances : self.chances + len(transitions)] = transitions
            elif self.automata:
                row[self._transition_columns] = _transitions_of_table(_size(strategy), self.entries)
            if self.game_ends or self.automata:
                row[self.chances - 1] = strategy.opening
            if places:
                row[self.played - 1] = places[sameness(strategy)]
            if self.charged:
                row[self.played] = trait_of(strategy, "complexity")
        if self.roles:
            rows[:, self.role_column] = role
        tags = np.empty(len(strategies), dtype=object)
        tags[:] = strategies
        return Genotypes(rows, tags)

    def _write_table(self, row: Floats, environment: int, strategy: Strategy) -> None:
        if isinstance(strategy, StatefulStrategy):
            table = _states(strategy)[0]
        elif len(table := table_of(strategy)) != self.entries:
            table = lifted_table(strategy, self.entries)
        row[environment * self.entries : environment * self.entries + len(table)] = table

    def rows_of_tables(self, chances: Floats, length: int) -> Floats:
        """Return the rows for `chances` that are lifted from tables of `length`, with openings if the game ends."""
        if self.width == chances.shape[1]:
            return chances
        rows = np.zeros((len(chances), self.width))
        for start in range(0, self.environments * self.entries, self.entries):
            rows[:, start : start + self.entries] = chances[:, : self.entries]
        if self.game_ends or self.automata:
            rows[:, self.chances - 1] = chances[:, -1 if self.game_ends else 0]
        if self.automata:
            rows[:, self._transition_columns] = _transitions_of_table(length, self.entries)
        return rows

    def join_environments(self, parts: Sequence[Floats]) -> Floats:
        """Return informed rows, from the rows of each environment's tables. All tables have the same length."""
        rows = parts[0].copy()
        for environment, part in enumerate(parts[1:], 1):
            rows[:, environment * self.entries : (environment + 1) * self.entries] = part[:, : self.entries]
        if self.charged:
            rows[:, self.played] = np.max([part[:, self.played] for part in parts], axis=0)
        return rows

    def in_environment(self, rows: Floats, environment: int) -> Floats:
        """Return rows that play one environment's table everywhere. All other columns stay as they are."""
        table = rows[:, environment * self.entries : (environment + 1) * self.entries]
        return np.hstack([*[table] * self.environments, rows[:, self.environments * self.entries :]])

    def transitions(self, rows: Floats) -> Integers:
        """Return the next state of automata, by row, state and outcome."""
        return rows[:, self._transition_columns, None].astype(np.int64) // PLACE_VALUES % MAX_STATES

    def plain_strategies(self, rows: Floats) -> list[Strategy]:
        """Return strategies of the built-in kinds that play as the rows do."""
        if self.environments > 1:
            parts = (self._plain_tables(self.in_environment(rows, place)) for place in range(self.environments))
            return list(map(Informed, *parts))
        return self._plain_tables(rows)

    def _plain_tables(self, rows: Floats) -> list[Strategy]:
        chances = rows[:, : self.entries].tolist()
        if self.automata:
            return list(map(Automaton, chances, self.transitions(rows).tolist()))
        openings = rows[:, self.chances - 1 if self.game_ends else 0].tolist()
        kind = KIND_BY_LENGTH[self.entries]
        return [kind(*table, opening=opening) for table, opening in zip(chances, openings, strict=True)]


def _tables(strategy: Strategy) -> Sequence[Strategy]:
    """Return what it plays in each environment, or just itself if that is the same in all."""
    if not isinstance(strategy, Informed):
        return (strategy,)
    return strategy.automata if strategy.keeps_a_state else strategy.tables


def _count_tables(strategies: Sequence[Strategy], interaction: Interaction) -> int:
    informed = [strategy for strategy in strategies if isinstance(strategy, Informed)]
    count = len(informed[0].tables) if informed and interaction.is_users_own else interaction.environments
    for strategy in informed:
        if len(strategy.tables) != count:
            raise InputValueError(
                f"{strategy} has tables for {len(strategy.tables)} environments, but the game has {count}. "
                "Give a StochasticGame with an environment for each table."
            )
    return count if informed else 1


def has_states(strategy: Strategy) -> bool:
    return strategy.keeps_a_state if isinstance(strategy, Informed) else isinstance(strategy, StatefulStrategy)


def _size(strategy: Strategy) -> int:
    return max(
        len(_states(part)[0] if isinstance(part, StatefulStrategy) else table_of(part)) for part in _tables(strategy)
    )


def _states(strategy: Any) -> tuple[Sequence[float], Sequence[Sequence[int]]]:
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
