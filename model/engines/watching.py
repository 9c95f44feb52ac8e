"""Keeping a `Watch` in plain NumPy, over players who each have a row. `compiled/watching.py` is its twin."""

from collections import Counter

import numpy as np

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import Strategy, sameness
from ...support.arrays import Integers
from .engine import Residents, Roster, Watch


def goal_is_met(watch: Watch, lineages: Integers) -> bool:
    return any(not 0 < np.count_nonzero(lineages == lineage) < goal for lineage, goal in watch.goals.items())


def resident_of(pool: GenePool, roster: Roster) -> Strategy | None:
    """Return the strategy that more than two thirds of the players hold, if there is one."""
    log = ResidentLog(pool)
    log.look(roster.by_player().genotypes, 0, 0.0)
    return next(iter(pool.decode(log.residents().genotypes)), None)


class ResidentLog:
    """The residents of one stretch of generations."""

    def __init__(self, pool: GenePool) -> None:
        self._pool = pool
        self._rows: list[tuple[int, Strategy, float]] = []
        #: The table and the tag of one of the resident's players.
        self._table: np.ndarray | None = None
        self._tag: Strategy | None = None

    def look(self, players: Genotypes, generation: int, cooperation_before: float) -> None:
        size = len(players.tables)
        if 3 * self._copies_of_resident(players) >= size:  # then no other can have more than two thirds
            return
        # A table that most players hold is the median in every column.
        middle = np.partition(players.tables, size // 2, axis=0)[size // 2]
        alike = players.take(np.flatnonzero((players.tables == middle).all(axis=1)))
        if 3 * len(alike.tables) <= 2 * size:
            return
        # Different strategies can have the same table. Each tag is decoded once, and so are all rows without one.
        tags = alike.all_tags().tolist()
        rows = {id(tag): row for row, tag in enumerate(tags)}
        strategies = dict(zip(rows, self._pool.decode(alike.take(np.array([*rows.values()]))), strict=True))
        keys = {tag: sameness(strategy) for tag, strategy in strategies.items()}
        holders = Counter[object]()
        for tag, count in Counter(map(id, tags)).items():
            holders[keys[tag]] += count
        leader = max(keys, key=lambda tag: holders[keys[tag]])
        if 3 * holders[keys[leader]] > 2 * size:
            self._table, self._tag = middle, tags[rows[leader]]
            if not self._rows or sameness(self._rows[-1][1]) != keys[leader]:
                self._rows.append((generation, strategies[leader], cooperation_before))

    def _copies_of_resident(self, players: Genotypes) -> int:
        if self._table is None:
            return 0
        tags = players.all_tags()[(players.tables == self._table).all(axis=1)]
        return list(map(id, tags.tolist())).count(id(self._tag))

    def residents(self) -> Residents:
        generations, strategies, cooperation = zip(*self._rows, strict=True) if self._rows else ((), (), ())
        return Residents(np.array(generations, np.int64), self._pool.encode(strategies), np.array(cooperation))
