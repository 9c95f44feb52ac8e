"""The record behind `ReciprocityModel.takeovers`: which strategy was the resident, and from when."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ...agents.strategies.strategy import Strategy, sameness
from ...support.arrays import Floats, Integers
from ..engines.engine import Totals
from .dealing import CensusReader


class Stretch(NamedTuple):
    """Residents in a row, and those before them."""

    generations: Integers
    #: The population's cooperation, summed over all generations before each one's first.
    cooperation_before: Floats
    #: Making a strategy of each would slow a run with many, so that waits until they are read.
    strategies: Callable[[], Sequence[Strategy]]
    earlier: "Stretch | None" = None


class Takeovers(NamedTuple):
    """The residents that the engines have reported so far."""

    latest: Stretch | None = None
    #: The `sameness` of the last of them.
    resident: Hashable = None
    #: The population's cooperation summed from generation 0 to the last, and in the last alone.
    cooperation_sum: float = 0.0
    cooperation: float = 0.0

    @classmethod
    def of(cls, generations: list[int], sums: list[float], strategies: list[Strategy], *cooperation: float) -> Self:
        """Return the record with these `columns`, `cooperation_sum` and `cooperation`."""
        resident = sameness(strategies[-1]) if strategies else None
        return cls(Stretch(np.array(generations), np.array(sums), strategies.copy), resident, *cooperation)

    def after(self, generation: int, totals: Totals, reader: CensusReader) -> "Takeovers":
        """Return the record with the residents of the generations that followed `generation`."""
        assert totals.residents is not None
        generations, genotypes, cooperation_before = totals.residents
        latest, resident = self.latest, self.resident
        if count := len(generations):
            first, last = (sameness(reader.strategy(genotypes, row)) for row in (0, -1))
            new, resident = np.arange(int(first == resident), count), last
            if len(new):
                when, before = generation + generations[new], self.cooperation_sum + cooperation_before[new]
                latest = Stretch(when, before, partial(reader.pool.decode, genotypes.take(new)), latest)
        return Takeovers(latest, resident, self.cooperation_sum + totals.cooperation)

    def columns(self) -> tuple[list[int], list[float], list[Strategy]]:
        """Return each resident's generation, the cooperation summed before it, and its strategy."""
        stretches, stretch = [], self.latest
        while stretch is not None:
            stretches.append(stretch)
            stretch = stretch.earlier
        stretches.reverse()
        return (
            [generation for stretch in stretches for generation in stretch.generations.tolist()],
            [total for stretch in stretches for total in stretch.cooperation_before.tolist()],
            [strategy for stretch in stretches for strategy in stretch.strategies()],
        )

    def table(self, generation: int) -> pd.DataFrame:
        starts, sums, strategies = self.columns()
        durations = np.diff([*starts, generation])
        means = np.diff([*sums, self.cooperation_sum - self.cooperation]) / np.maximum(durations, 1)
        return pd.DataFrame(
            {
                "generation": np.array(starts, np.int64),
                "strategy": pd.Series(strategies, dtype=object),
                "duration": durations,
                # A resident that took over just now has only this moment to show.
                "cooperation": np.where(durations > 0, means, self.cooperation).clip(0, 1),
            }
        )
