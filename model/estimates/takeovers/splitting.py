"""Following mutants through rising numbers of players, with more copies of those that get far.

A branch is one trial under way, with a weight. At each level, a branch that is expected to go on in c copies passes
on 1/c of its weight to each. So weighted sums keep their expectation, whichever branches are favoured, and a takeover
with a chance of 1e-9 is seen in some thousand trials.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....support.arrays import Floats, Integers
from ...engines.compiled.trials import EXCURSION, OUT_OF_TIME, REACHED, RISING, Saved
from ...engines.trial_engine import Results, TrialEngine
from .chain import systematic

#: An excursion that lasts this many generations without reaching its next level is cut off.
LONGEST_EXCURSION = 1_000_000
#: Where renewals are on average more generations apart than this, they are too rare for the method.
LONGEST_CYCLE = 1000
#: Beyond this many generations for each player, half of the branches are dropped whenever the time has doubled.
_PATIENCE = 5
#: So many of the waiting branches go on in any case, so that an excursion without end is seen.
_ALWAYS_KEPT = 2
_LEAST_BRANCHES = 6


class Branches(NamedTuple):
    #: Effort is shared out among groups. Each has one resident.
    groups: Integers
    mutants: Integers
    weights: Floats
    #: The population of each, among the saved ones.
    origins: Integers
    #: The players of its challenger.
    sizes: Integers
    #: The generations since its excursion began, but for those that were skipped.
    ages: Integers
    #: The first trial that it descends from.
    roots: Integers

    @classmethod
    def first(cls, groups: Integers, mutants: Integers, weights: Floats, size: int) -> "Branches":
        """Return branches that have yet to start, each from the population of its group."""
        return cls(groups, mutants, weights, groups, np.full_like(groups, size), 0 * groups, 0 * groups)

    def take(self, rows: np.ndarray) -> "Branches":
        return Branches._make(column[rows] for column in self)


class Stretch(NamedTuple):
    """Branches after one trial each."""

    branches: Branches
    results: Results
    in_excursion: bool
    #: Which of them were given up, still under way.
    cut_off: np.ndarray


#: Returns some ways to rate the branches. Each way decides on an equal part of a group's effort.
Appeal = Callable[[Branches], list[Floats]]


class Ladder(NamedTuple):
    """The numbers of players at which branches split."""

    levels: list[int]
    #: The number of branches falls with this power of the level: late ones cost more, and tell less.
    thinning: float


def new_ladder(size: int, widest_step: int, thinning: float) -> Ladder:
    """The steps are so short that a mutant at a disadvantage still gets from one level to the next."""
    levels = [1]
    while levels[-1] < 0.75 * size:
        levels.append(levels[-1] + max(1, min(levels[-1] // 3, widest_step)))
    return Ladder(levels, thinning)


def split(branches: Branches, numbers: Floats, appeal: Appeal, rng: np.random.Generator) -> Branches:
    """Return about `numbers[g]` branches for each group g that has any."""
    groups, ratings = branches.groups, appeal(branches)
    expected = np.zeros(len(groups))
    for rating in ratings:
        expected += (rating + 1e-300) / np.bincount(groups, rating + 1e-300)[groups]
    expected *= numbers[groups] / len(ratings)
    parents = systematic(expected, rng)
    return branches.take(parents)._replace(weights=branches.weights[parents] / expected[parents])


class Splitting(NamedTuple):
    engine: TrialEngine
    strategies: Saved
    size: int
    #: A tried mutant starts an excursion with this many players. It is 0 if all trials are excursions from the start.
    threshold: int
    ladder: Ladder
    rng: np.random.Generator

    def follow(self, branches: Branches, starts: Saved, efforts: Floats, appeal: Appeal) -> Iterator[Stretch]:
        """Take the first branches through all levels, and then to their renewals."""
        # Where a threshold is set, each first branch begins with a random player's mutation into its mutant.
        mutating = self.rng.integers(self.size, size=len(branches.groups)) if self.threshold else None
        reached = int(self.threshold > 0)
        branches = branches._replace(roots=self.rng.integers(2**62) + np.arange(len(branches.groups)))
        for goal in [level for level in self.ladder.levels if level > reached] + [self.size + 1]:
            survivors: list[tuple[Branches, Saved]] = []
            for stretch in self.run_to(goal, branches, starts, mutating):
                yield stretch
                survivors.append((stretch.branches.take(stretch.results.outcomes == REACHED), stretch.results.finals))
            if not survivors:
                return
            (branches, starts), mutating = _joined(survivors), None
            numbers = np.maximum(efforts / goal**self.ladder.thinning, _LEAST_BRANCHES)
            branches = split(branches, numbers, appeal, self.rng)

    def cycle_lengths(self, residents: Integers) -> Integers:
        """Return how many generations of work it takes, from each of these residents, until the next renewal."""
        rows, limits = (residents, residents, np.full_like(residents, -1)), (0, self.size + 1, 5 * LONGEST_CYCLE)
        return self.engine.run(EXCURSION, limits, self.strategies, self.strategies, *rows).worked

    def run_to(self, goal: int, branches: Branches, starts: Saved, mutating: Integers | None) -> Iterator[Stretch]:
        """Run the branches until each is decided, dropped or cut off."""
        kind, spent, length = RISING if goal <= self.threshold else EXCURSION, 0, _PATIENCE * self.size
        while count := len(branches.groups):
            rows = branches.origins, branches.mutants, np.full(count, -1) if mutating is None else mutating
            results = self.engine.run(kind, (self.threshold, goal, length), self.strategies, starts, *rows)
            ages = branches.ages + results.worked * (kind == EXCURSION)
            branches = branches._replace(origins=np.arange(count), sizes=results.sizes, ages=ages)
            spent, waiting = spent + length, results.outcomes == OUT_OF_TIME
            yield Stretch(branches, results, kind == EXCURSION, waiting & (spent >= LONGEST_EXCURSION))
            if spent >= LONGEST_EXCURSION:
                return
            kept = max(0.5, min(_ALWAYS_KEPT / max(waiting.sum(), 1), 1))
            branches = branches.take(systematic(kept * waiting, self.rng))
            branches = branches._replace(weights=branches.weights / kept)
            starts, mutating, length = results.finals, None, spent


def _joined(parts: list[tuple[Branches, Saved]]) -> tuple[Branches, Saved]:
    if len(parts) == 1:
        return parts[0]
    moved, ends, columns = [], [np.zeros(1, np.int64)], []
    for branches, saved in parts:
        moved.append(branches._replace(origins=branches.origins + sum(map(len, ends)) - 1))
        ends.append(saved.ends[1:] + ends[-1][-1])
        columns.append([column[: saved.ends[-1]] for column in saved[1:]])
    together = Branches._make(map(np.concatenate, zip(*moved, strict=True)))
    saved = Saved(np.concatenate(ends), *map(np.concatenate, zip(*columns, strict=True)))
    return together.take(np.argsort(together.groups, kind="stable")), saved
