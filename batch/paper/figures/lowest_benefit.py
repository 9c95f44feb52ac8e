"""The lowest b/c at which the top of the hump reaches one half."""

import math
from itertools import pairwise

import pandas as pd
from matplotlib.figure import Figure

from ....plots.colours import BLUE, GREY, VERMILION
from ....plots.style import legend_beside
from ..declaration import Declaration, select
from ..effort import Effort
from ..layout import panels
from ..points import HORIZON, Point, Run
from ..shapes import MUCH
from ..verdicts import values
from .best_rate import BEFORE_THE_VALLEY, BEST, likely_repeats, search_and_repeat, search_points

#: Costs on both sides of each threshold. From N = 100 up they are those of `diversity-effect`, and share its cells.
_COSTS = {
    ("reactive", 25): (0.32, 0.34, 0.36),
    ("reactive", 50): (0.49, 0.52, 0.55),
    ("reactive", 100): (0.7, 0.8),
    ("reactive", 200): (0.8, 0.9),
    ("memory-1", 25): (0.42, 0.445, 0.47),
    ("memory-1", 50): (0.7, 0.8, 0.9),
    ("memory-1", 100): (0.8, 0.9),
    ("memory-1", 200): (0.8, 0.9),
}
_THRESHOLD = "threshold"
_COLOURS = {"reactive": BLUE, "memory-1": VERMILION}


def _points(effort: Effort) -> list[Point]:
    rows = effort.grid([row for row in _COSTS if row[1] == 25], list(_COSTS))
    asked = [point for row in rows for point in search_points(effort, *row, _COSTS[row], with_rare=False)]
    # Only the hump's height counts here, and a point beyond the valley would hide a hump that is lower than it.
    return [point for point in asked if point.parameters.mutation_rate <= BEFORE_THE_VALLEY]


def crossing(heights: dict[float, float]) -> float:
    """Return the lowest b/c at which the line through these heights, by cost, rises to one half. NaN if it doesn't."""
    for (below, low), (above, high) in pairwise(sorted((1 / cost, height) for cost, height in heights.items())):
        if low < MUCH <= high:
            return below + (above - below) * (MUCH - low) / (high - low)
    return math.nan


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return the rows of the search, and then one for each threshold. An end that the costs leave open is 1 or inf."""
    table, rows = search_and_repeat(asked, run), []
    for space, size in dict.fromkeys(zip(table["strategy_space"], table["population_size"], strict=True)):
        setting = {"strategy_space": space, "population_size": size}
        best = values(select(table, role=BEST, **setting), "cost")
        middle, least, most = (
            crossing({cost: getattr(top, end) for cost, top in best.items()}) for end in ("mean", "high", "low")
        )
        # Where all heights lie on one side of one half, the threshold is beyond the outermost cost.
        if math.isnan(least):
            least = max((1 / cost for cost, top in best.items() if top.high < MUCH), default=1)
        if math.isnan(most):
            most = min((1 / cost for cost, top in best.items() if top.low >= MUCH), default=math.inf)
        found = {"benefit": middle, "benefit_low": least, "benefit_high": most}
        rows.append(setting | {"method": "interpolated", "horizon": HORIZON, "role": _THRESHOLD} | found)
    return pd.concat([table, pd.DataFrame(rows)], ignore_index=True)


def _draw(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, "The lowest benefit that sustains cooperation", width=5.6, height=4)
    thresholds = select(table, role=_THRESHOLD)
    for (space, colour), shift in zip(_COLOURS.items(), (0.985, 1.015), strict=True):
        rows = select(thresholds, strategy_space=space)
        sizes = rows["population_size"] * shift
        ax.vlines(sizes, rows["benefit_low"], rows["benefit_high"].clip(upper=4), color=colour)
        ax.plot(sizes, rows["benefit"], "o-", color=colour, markersize=4, label=space.capitalize())
    ax.axhline(1, color=GREY, linestyle=":")
    ax.set(xscale="log", xlabel="Population size N", ylabel="b/c at which C = ½ at the best u", ylim=(0.9, 3.3))
    sizes = sorted({size for _, size in _COSTS})
    ax.set_xticks(sizes, map(str, sizes))
    ax.minorticks_off()
    ax.legend()
    legend_beside(ax)
    return figure


LOWEST_BENEFIT = Declaration(
    "lowest-benefit",
    "Not in the paper: the lowest b/c at which the best mutation rate gives C = ½, against N",
    _points,
    _draw,
    table=_table,
    later_points=lambda effort: likely_repeats(_points(effort)),
)
