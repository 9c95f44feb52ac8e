"""The entries of the tables that an estimate's players held, as histograms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..agents.strategies.automata import StatefulStrategy
from ..agents.strategies.informed import Informed
from ..agents.strategies.strategy import Strategy, histories, lifted_table, lifting, memory_of, table_of
from ..model.estimates.estimate import Estimate
from ..support.arrays import Floats
from ..support.errors import InputValueError

ABUNDANCE_BINS = 25
REACTIVE = ["p", "q"]


class Entries(NamedTuple):
    names: list[str]
    #: A row for each strategy, and how much time it stands for.
    values: Floats
    weights: Floats

    @classmethod
    def of(cls, estimate: Estimate) -> "Entries":
        """Take the sample of players, or where the method keeps none, the residents. Tables are cut to what matters."""
        strategies, shares = list(estimate.strategies), np.ones(len(estimate.strategies))
        if not strategies and (residents := estimate.residents) is not None:
            strategies, shares = list(residents["strategy"]), residents["share"].to_numpy(float)
        if not strategies:
            raise InputValueError("This estimate has no sample of its strategies.")
        count = max(len(strategy.tables) if isinstance(strategy, Informed) else 1 for strategy in strategies)
        parts = [strategy.tables if isinstance(strategy, Informed) else [strategy] * count for strategy in strategies]
        names, values = zip(*map(_tables, zip(*parts, strict=True)), strict=True)
        named = [name + f" in {place}" * (count > 1) for place, part in enumerate(names, 1) for name in part]
        return cls(named, np.hstack(values), shares)

    def histogram(self, *entries: str | int) -> Floats:
        """Return the share of time in each bin of one entry, or in each pair of bins of two."""
        chosen = self.values[:, [self.place_of(entry) for entry in entries]]
        times = np.histogramdd(chosen, ABUNDANCE_BINS, [(0, 1)] * len(entries), weights=self.weights)[0]
        return times / times.sum()

    def place_of(self, entry: str | int) -> int:
        places = {name.lower(): place for place, name in enumerate(self.names)}
        places |= {str(place): place for place in places.values()}
        if str(entry).lower() not in places:
            raise InputValueError(f"These tables have no entry {entry!r}. They have {', '.join(self.names)}.")
        return places[str(entry).lower()]


def _tables(strategies: Sequence[Strategy]) -> tuple[list[str], Floats]:
    for strategy in strategies:
        if isinstance(strategy, StatefulStrategy):
            raise InputValueError(f"Only tables have entries to draw, but this estimate's sample holds {strategy}.")
    length = max(len(table_of(strategy)) for strategy in strategies)
    tables = np.array([lifted_table(strategy, length) for strategy in strategies])
    if (tables == tables[:, [0, -1]][:, lifting(2, length)]).all():
        return REACTIVE, tables[:, [0, -1]]
    return [own + "/" * (length > 4) + other for own, other in histories(memory_of(length))], tables
