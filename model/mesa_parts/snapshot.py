"""All players at one moment, as arrays."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...agents.player import Player
from ...agents.strategies.strategy import Strategy, sameness
from ...support.arrays import Floats, Integers


class Snapshot(NamedTuple):
    """Each array has an entry for each player. A step or an edit makes a new snapshot, and never changes one."""

    #: In the order of the network's nodes or of the roles, or else in the order in which they joined.
    players: Sequence[Player]
    #: Each strategy that is held, once.
    strategies: Sequence[Strategy]
    #: The place in `strategies` of the one that each player holds.
    holds: Integers
    noise: Floats
    #: The `number` of each player's lineage, or 0.
    lineages: Integers
    payoffs: Floats
    cooperation: Floats
    #: 0 or 1, if there are roles.
    roles: Integers | None = None

    @property
    def counts(self) -> Integers:
        """How many players hold each of `strategies`."""
        return np.bincount(self.holds, minlength=len(self.strategies))

    def read_only(self) -> "Snapshot":
        for array in self:
            if isinstance(array, np.ndarray):
                array.flags.writeable = False
        return self

    def __repr__(self) -> str:
        return f"Snapshot({len(self.players):,} players, {len(self.strategies):,} strategies)"


NOBODY = Snapshot((), (), np.zeros(0, np.int64), np.zeros(0), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))


class Numbering:
    """Numbers distinct strategies from 0. A user's class may call two equal that differ, so it goes by `sameness`."""

    def __init__(self, strategies: Iterable[Strategy] = ()) -> None:
        self.strategies: list[Strategy] = []
        self._numbers: dict[Hashable, int] = {}
        for strategy in strategies:
            self.number(strategy)

    def number(self, strategy: Strategy) -> int:
        number = self._numbers.setdefault(sameness(strategy), len(self.strategies))
        if number == len(self.strategies):
            self.strategies.append(strategy)
        return number
