"""Rare mutations beside the best mutation rate: the search for that rate, and its table, bars and claims."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....plots.bars import plot_bars
from ....plots.colours import BLACK, VERMILION
from ..declaration import select, tabulate
from ..effort import Budget, Effort
from ..grids import CURVE, RARE
from ..points import Point, Run, points
from ..shapes import Curve, best_rate, curve, falls_somewhere, known
from ..verdicts import NO_DATA, Finding, Verdict, exceeds, values

#: A "substantial" gain in cooperation.
LIFT = 0.25

_RARE, _SEARCH, BEST = "rare mutations", "search", "best u"

BAR = Budget(widest=0.05, aim=0.02, mutants=2e10)
#: In a small population C rises slowly with b/c, so a threshold needs finer heights.
_BAR_OF_FEW_PLAYERS = BAR._replace(aim=0.01)
#: At low costs or among few players the top is flat, and chains mix so fast that the rates can still be told apart.
_FLAT_SEARCH = Budget(widest=0.1, aim=0.005, mutants=2e8)
#: By the space, and whether N is 200 or more. If so, the search ends before the cliff; if not, in the valley.
_SEARCHED = {
    ("reactive", False): (0.003, 0.01, 0.02, 0.03, 0.05, 0.2),
    ("reactive", True): (0.003, 0.01, 0.02),
    ("memory-1", False): (0.01, 0.03, 0.05, 0.1, 0.4),
    ("memory-1", True): (0.01, 0.02),
}
#: A search that ends at this rate or sooner has no point in the valley, so its highest point is the top.
BEFORE_THE_VALLEY = 0.1
_SEARCHED_AT_LENGTH = (0.003, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.4)


def search_points(effort: Effort, space: str, size: int, costs: Sequence[float], with_rare: bool = True) -> list[Point]:
    """Return rare mutations, and the rates among which the best is sought, at each cost."""
    rates, asked = _SEARCHED_AT_LENGTH if effort is Effort.PAPER else _SEARCHED[space, size >= 200], []
    for cost in costs:
        setting = partial(points, effort, strategy_space=space, population_size=size, cost=cost)
        asked += setting(BAR, mutation_rate=RARE) * with_rare
        if cost < 0.5 or (space == "reactive" and size < 100):
            asked += setting(_FLAT_SEARCH, mutation_rate=sorted({0.003, *rates}))
        else:
            asked += setting(CURVE, mutation_rate=rates)
    return asked


def search_and_repeat(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return a row for each point, and one more for the top of each hump. The column `role` tells them apart."""
    table = tabulate(asked, run)
    table["role"] = np.where(table["mutation_rate"] == 0, _RARE, _SEARCH)
    best = tops(asked, table)
    return pd.concat([table, *([tabulate(best, run).assign(role=BEST)] if best else [])], ignore_index=True)


def tops(asked: Sequence[Point], table: pd.DataFrame) -> list[Point]:
    """Return the top of each hump in the table of these points, to be measured again."""
    found = []
    for _, rows in table.groupby(["strategy_space", "population_size", "cost"], sort=False):
        if (rate := _top_of(curve(rows))) is not None:
            found.append(as_bar(asked[select(rows, mutation_rate=rate).index[0]]))
    return found


def _top_of(searched: Curve) -> float | None:
    stops_on_the_hump = 0 < max(searched, default=0) <= BEFORE_THE_VALLEY
    return (
        max(known(searched), key=lambda rate: searched[rate].mean, default=None)
        if stops_on_the_hump
        else best_rate(searched)
    )


def likely_repeats(asked: Sequence[Point]) -> list[Point]:
    return [as_bar(point) for point in asked if point.parameters.mutation_rate == 0.01 and point.budget != BAR]


def as_bar(top: Point) -> Point:
    """The highest of several noisy points is too high, so its height comes from a fresh seed."""
    budget = BAR if top.parameters.population_size >= 100 else _BAR_OF_FEW_PLAYERS
    is_headline = (top.parameters.population_size, top.parameters.cost) == (100, 0.7)
    return top if top.budget is None else replace(top, budget=budget, replicate=1, in_full=is_headline)


def draw_bars(ax: Axes, table: pd.DataFrame) -> None:
    rare = select(table, role=_RARE)
    best = rare.loc[:, ["cost"]].merge(select(table, role=BEST), how="left").assign(role=BEST)
    best["note"] = [_note(table, cost, rate) for cost, rate in zip(best["cost"], best["mutation_rate"], strict=True)]
    bars = pd.concat([rare, best], ignore_index=True)
    bars["ratio"] = (1 / bars["cost"]).round(2)
    plot_bars(bars, "ratio", "role", ax=ax, notes="note", colours=(BLACK, VERMILION))
    ax.set_xlabel("Benefit-to-cost ratio b/c")


def _note(table: pd.DataFrame, cost: float, rate: float) -> str:
    if not np.isnan(rate):
        return f"u = {rate:.2g}"
    return "no hump" if _without_a_hump(search(table, cost)).verdict == Verdict.FAILS else "undecided"


def lifts(table: pd.DataFrame, by: float) -> list[Finding]:
    """Return, for each b/c < 2, whether the best rate adds more than `by` to the cooperation of rare mutations."""
    rare, best = values(select(table, role=_RARE), "cost"), values(select(table, role=BEST), "cost")
    findings = []
    for cost in sorted((cost for cost in rare if cost > 0.5), reverse=True):
        finding = exceeds(best[cost], rare[cost], by) if cost in best else _without_a_hump(search(table, cost))
        findings.append(finding.about(ratio(cost)))
    return findings


def search(table: pd.DataFrame, cost: float) -> pd.DataFrame:
    return select(table, role=_SEARCH, cost=cost)


def ratio(cost: float) -> str:
    return f"b/c = {1 / cost:.3g}"


def _without_a_hump(rows: pd.DataFrame) -> Finding:
    if len(rows) < 2:
        return NO_DATA
    if falls_somewhere(curve(rows)).verdict == Verdict.FAILS:
        return Finding(Verdict.FAILS, "no hump")
    return Finding(Verdict.UNDECIDED, "no hump seen, but the intervals leave room for one")
