"""Following chosen players, and all who copy them, to the generation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...agents.player import Player
from ...agents.strategies.strategy import Strategy
from ...support.arrays import Integers
from ...support.pickles import PickledByName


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


def _of_fate(name: str, meaning: str) -> Any:
    return property(lambda lineage: getattr(lineage._current_fate(), name), doc=meaning)


class Lineage(PickledByName):
    """The players given to `ReciprocityModel.follow`, and all who have their strategy from them by imitation.

    A mutant leaves it, even if it draws the same strategy, and so does a player who is given another strategy.

    Attributes:
        number: its entry in `Snapshot.lineages`.
        strategy: what all its players hold.
        start: the generation at which it was founded.
        founders: how many players it had then.
    """

    count = _of_fate("count", "How many players it has now.")
    peak = _of_fate("peak", "The most that it has had.")
    peak_generation = _of_fate("peak_generation", "The generation at which it first had them.")
    takeover = _of_fate("takeover", "The first generation at whose end it had every player, or None.")
    extinction = _of_fate("extinction", "The first generation at whose end it had none, or None.")

    def __init__(self, number: int, strategy: Strategy, start: int, founders: int, model: Any) -> None:
        self.number, self.strategy, self.start, self.founders = number, strategy, start, founders
        #: None once it is no longer followed.
        self._model = model
        #: The fields of its last `Fate`. While it lives and is followed, the model's state has a newer one.
        self._last = vars(Fate(founders, founders, start))

    @property
    def players(self) -> list[Player]:
        """Its players now. The list is empty once it is no longer followed."""
        if self._model is None:
            return []
        snapshot = self._model.snapshot()
        return [snapshot.players[place] for place in np.flatnonzero(snapshot.lineages == self.number).tolist()]

    def _current_fate(self) -> Fate:
        fates = {} if self._model is None else self._model._keeper.current().fates
        return fates.get(self) or Fate(**self._last)

    def __repr__(self) -> str:
        fate = ", ".join(f"{name}={value}" for name, value in vars(self._current_fate()).items())
        return f"Lineage({self.founders} × {self.strategy}, start={self.start}, {fate})"


def fates_after(
    fates: Mapping[Lineage, Fate], generation: int, lineages: Integers, counts: Integers | None = None
) -> dict[Lineage, Fate]:
    """Return the fates of those that live on, given the lineage of each row of players, and their number if not 1."""
    if not fates:
        return {}
    sizes = np.bincount(lineages, counts, max(lineage.number for lineage in fates) + 1).astype(np.int64)
    now = {each: fate.after(generation, sizes.item(each.number), int(sizes.sum())) for each, fate in fates.items()}
    for lineage, fate in now.items():
        if not fate.count:
            lineage._last = vars(fate)
    return {lineage: fate for lineage, fate in now.items() if fate.count}
