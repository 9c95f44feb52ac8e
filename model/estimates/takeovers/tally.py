"""What trials have shown so far, for each group of branches. Rounds of trials count in proportion to their effort."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....support.arrays import Floats, Integers
from ...engines.compiled.trials import RENEWED
from .splitting import Stretch

#: An excursion older than this many generations is a plain run in all but name.
LONG_EXCURSION = 20_000


class Endings(NamedTuple):
    """Branches that reached a renewal, or were cut off."""

    groups: Integers
    mutants: Integers
    weights: Floats
    roots: Integers
    #: The entry or the lineage, and the table, of the strategy that most players then hold.
    entries: Integers
    tables: Floats


class Tally:
    def __init__(self, groups: int, columns: int) -> None:
        self.efforts = np.zeros(groups)
        self._sums, self._endings = np.zeros((groups, columns)), list[Endings]()
        self._long, self._cut_off, self._grains, self._ages = np.zeros((4, groups))

    def add(self, stretch: Stretch, efforts: Floats) -> None:
        branches, results, count = stretch.branches, stretch.results, len(efforts)
        weights = branches.weights * efforts[branches.groups]
        numbers = np.bincount(branches.groups, minlength=count)
        np.divide(np.bincount(branches.groups, weights, count), numbers, out=self._grains, where=numbers > 0)
        if not stretch.in_excursion:
            return
        for column, values in enumerate(results.sums.T):
            self._sums[:, column] += np.bincount(branches.groups, weights * values, count)
        self._ages += np.bincount(
            branches.groups, weights * results.worked * (branches.ages - results.worked / 2), count
        )
        overtime = np.clip(results.worked - np.maximum(LONG_EXCURSION - (branches.ages - results.worked), 0), 0, None)
        self._long += np.bincount(branches.groups, weights * overtime, count)
        self._cut_off += np.bincount(branches.groups, weights * stretch.cut_off, count)
        ended = np.flatnonzero((results.outcomes == RENEWED) | stretch.cut_off)
        rows, ending = results.commonest_rows(ended), branches.take(ended)
        winners = results.finals.entries[rows], results.finals.tables[rows]
        self._endings.append(Endings(ending.groups, ending.mutants, weights[ended], ending.roots, *winners))

    def keep_endings(self, wanted: Callable[[Endings], np.ndarray]) -> None:
        """Forget the endings that were no takeovers."""
        endings = Endings._make(map(np.concatenate, zip(*self._endings, strict=True)))
        kept = wanted(endings)
        self._endings = [Endings._make(column[kept] for column in endings)]

    @property
    def exits(self) -> Endings:
        [exits] = self._endings
        return exits._replace(weights=exits.weights / self.efforts[exits.groups])

    @property
    def sums(self) -> Floats:
        """For each group, the generations of excursions, and the sums over them of the population's means."""
        return self._sums / self.efforts[:, None]

    @property
    def ages(self) -> Floats:
        """The sum over the generations of excursions of how old they were."""
        return self._ages / self.efforts

    @property
    def long(self) -> Floats:
        """The generations of excursions after they have become long."""
        return self._long / self.efforts

    @property
    def cut_off(self) -> Floats:
        """The weight of the excursions that were cut off."""
        return self._cut_off / self.efforts

    @property
    def grains(self) -> Floats:
        """The weight that one more success would have had, at the highest level that was tried."""
        return self._grains / self.efforts
