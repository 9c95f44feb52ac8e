"""The record behind `ReciprocityModel.takeovers`: which strategy was the resident, and from when."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import Strategy, sameness
from ...support.arrays import Floats, Integers
from ..engines.engine import Totals
from .snapshot import Snapshot


class _Accessions(NamedTuple):
    """Residents in a row. Making a strategy of each would slow a run with many, so that waits until they are read."""

    generations: list[int] | Integers
    #: The population's cooperation, summed over all generations before each one's first.
    cooperation_before: list[float] | Floats
    residents: Sequence[Strategy] | tuple[GenePool, Genotypes]


class _Now(NamedTuple):
    generation: int
    #: The population's cooperation summed from generation 0 to this one, and in this one alone.
    cooperation_sum: float
    cooperation: float
    #: The `sameness` of the resident, or None.
    resident: Hashable
    entries: int


class Reigns:
    """A strategy is the resident from when more than two thirds of the players hold it, until another is."""

    def __init__(self) -> None:
        self._entries: list[_Accessions] = []
        self._now = _Now(0, 0.0, 0.0, None, 0)
        self._last_decoded: tuple[Hashable, Hashable] | None = None

    def start(self, players: Snapshot, cooperation: float) -> None:
        """Begin again from the players of generation 0."""
        self.go_back(_Now(-1, 0.0, 0.0, None, 0))
        self.add_generation(players, cooperation)

    def add_generation(self, players: Snapshot, cooperation: float) -> None:
        """Note one more generation, from the players at its end."""
        generation, cooperation_sum, _, resident, _ = self._now
        counts = players.counts
        leader = players.strategies[int(counts.argmax())]
        if 3 * counts.max() > 2 * len(players.holds) and sameness(leader) != resident:
            resident = sameness(leader)
            self._entries.append(_Accessions([generation + 1], [cooperation_sum], [leader]))
        self._now = _Now(generation + 1, cooperation_sum + cooperation, cooperation, resident, len(self._entries))

    def add_stretch(self, totals: Totals, pool: GenePool) -> None:
        """Note the generations of one call to an engine that watched for residents."""
        generation, cooperation_sum, cooperation, resident, _ = self._now
        assert totals.residents is not None
        generations, genotypes, cooperation_before = totals.residents
        if (count := len(generations)) and not (count == 1 and self._is_known(genotypes, resident)):
            first, last = map(sameness, pool.decode(genotypes.take(np.array([0, -1]))))
            self._last_decoded = _last_row(genotypes), last
            new = np.arange(int(first == resident), count)
            if len(new):
                when, before = generation + generations[new], cooperation_sum + cooperation_before[new]
                self._entries.append(_Accessions(when, before, (pool, genotypes.take(new))))
            resident = last
        generation, cooperation_sum = generation + totals.generations, cooperation_sum + totals.cooperation
        self._now = _Now(generation, cooperation_sum, cooperation, resident, len(self._entries))

    def end_stretch(self, cooperation: float) -> None:
        """Note the cooperation of the last generation, which an engine's totals don't tell."""
        self._now = self._now._replace(cooperation=cooperation)

    def table(self) -> pd.DataFrame:
        now, entries = self._now, self._entries
        starts = np.concatenate([*(entry.generations for entry in entries), [now.generation]]).astype(np.int64)
        sums = np.concatenate([*(e.cooperation_before for e in entries), [now.cooperation_sum - now.cooperation]])
        durations = np.diff(starts)
        # A resident that took over just now has only this moment to show.
        cooperation = np.where(durations > 0, np.diff(sums) / np.maximum(durations, 1), now.cooperation)
        strategies = pd.Series([strategy for entry in entries for strategy in _strategies(entry)], dtype=object)
        return pd.DataFrame(
            {
                "generation": starts[:-1],
                "strategy": strategies,
                "duration": durations,
                "cooperation": cooperation.clip(0, 1),
            }
        )

    def bookmark(self) -> _Now:
        return self._now

    def go_back(self, bookmark: _Now) -> None:
        del self._entries[bookmark.entries :]
        self._now = bookmark

    def _is_known(self, genotypes: Genotypes, resident: Hashable) -> bool:
        """Most stretches only name the old resident again, and that can be seen without decoding it."""
        return self._last_decoded == (_last_row(genotypes), resident)


def _last_row(genotypes: Genotypes) -> Hashable:
    tag = genotypes.all_tags()[-1]
    return genotypes.tables[-1].tobytes() if tag is None else sameness(tag)


def _strategies(entry: _Accessions) -> Sequence[Strategy]:
    match entry.residents:
        case (GenePool() as pool, Genotypes() as genotypes):
            return pool.decode(genotypes)
        case strategies:
            return strategies
