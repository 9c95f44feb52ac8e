"""Following chosen players, and all who copy them, to the generation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...agents.player import Player
from ...agents.strategies.strategy import Strategy
from ...support.arrays import Integers
from .snapshot import Snapshot


@dataclass(frozen=True)
class Fate:
    count: int
    peak: int
    peak_generation: int
    takeover: int | None = None
    extinction: int | None = None

    def after(self, generation: int, count: int, size: int) -> "Fate":
        """Return the fate of a living lineage that now has `count` of `size` players."""
        peak = (count, generation) if count > self.peak else (self.peak, self.peak_generation)
        takeover = generation if self.takeover is None and count == size else self.takeover
        return Fate(count, *peak, takeover, None if count else generation)

    def goal(self, size: int) -> int:
        """Return the least count that would be news."""
        return min(self.peak + 1, size) if self.takeover is None else self.peak + 1


class Lineage:
    """The players given to `ReciprocityModel.follow`, and all who have their strategy from them by imitation.

    A mutant leaves it, even if it draws the same strategy, and so does a player who is given another strategy.

    Attributes:
        number: its entry in `Snapshot.lineages`.
        strategy: what all its players hold.
        start: the generation at which it was founded.
        founders: how many players it had then.
    """

    def __init__(
        self, number: int, strategy: Strategy, start: int, founders: int, current: Callable[[], Snapshot]
    ) -> None:
        self.number, self.strategy, self.start, self.founders = number, strategy, start, founders
        self._fate = Fate(founders, founders, start)
        #: Brings the model up to date with edits to its players. None once it is no longer followed.
        self._current: Callable[[], Snapshot] | None = current

    @property
    def count(self) -> int:
        return self._current_fate().count

    @property
    def peak(self) -> int:
        """The most players that it has had."""
        return self._current_fate().peak

    @property
    def peak_generation(self) -> int:
        """The generation at which it first had them."""
        return self._current_fate().peak_generation

    @property
    def takeover(self) -> int | None:
        """The first generation at whose end it had every player, or None."""
        return self._current_fate().takeover

    @property
    def extinction(self) -> int | None:
        """The first generation at whose end it had none, or None."""
        return self._current_fate().extinction

    @property
    def players(self) -> list[Player]:
        """Its players now. The list is empty once it is no longer followed."""
        if self._current is None:
            return []
        snapshot = self._current()
        return [snapshot.players[place] for place in np.flatnonzero(snapshot.lineages == self.number).tolist()]

    def _current_fate(self) -> Fate:
        if self._current is not None:
            self._current()
        return self._fate

    def __repr__(self) -> str:
        fate = ", ".join(f"{name}={value}" for name, value in vars(self._current_fate()).items())
        return f"Lineage({self.founders} × {self.strategy}, start={self.start}, {fate})"


class LineageWatch:
    """The living lineages of one model."""

    def __init__(self) -> None:
        self._living: list[Lineage] = []
        self._founded = 0

    def found(self, strategy: Strategy, start: int, founders: int, current: Callable[[], Snapshot]) -> Lineage:
        self._founded += 1
        self._living.append(Lineage(self._founded, strategy, start, founders, current))
        return self._living[-1]

    def drop(self, lineage: Lineage) -> None:
        lineage._current = None
        self._living = [other for other in self._living if other is not lineage]

    def goals(self, size: int) -> dict[int, int]:
        """Return the counts at which an engine must stop, so that no peak or takeover is missed."""
        return {lineage.number: lineage._fate.goal(size) for lineage in self._living}

    def look(self, generation: int, lineages: Integers, counts: Integers | None = None) -> None:
        """Note the population at a generation: the lineage of each row, and its number of players if that isn't 1."""
        if self._living:
            sizes = np.bincount(lineages, counts, self._founded + 1).astype(np.int64)
            for lineage in self._living:
                lineage._fate = lineage._fate.after(generation, sizes.item(lineage.number), int(sizes.sum()))
            self._living = [lineage for lineage in self._living if lineage._fate.count]

    def bookmark(self) -> list[tuple[Lineage, Fate]]:
        return [(lineage, lineage._fate) for lineage in self._living]

    def go_back(self, bookmark: list[tuple[Lineage, Fate]]) -> None:
        for lineage, fate in bookmark:
            lineage._fate = fate
        self._living = [lineage for lineage, _ in bookmark if lineage._current is not None]
