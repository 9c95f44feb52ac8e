"""How the tallest bars of `diversity-effect` depend on the length of a run."""

from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ....plots.trace import plot_trace
from ..best_rate import likely_repeats, ratio, search_points, tops
from ..declaration import Declaration, select, table_of, tabulate
from ..effort import Effort
from ..grids import CURVE
from ..layout import colour_of, letter, panels
from ..points import Answer, Point, Run, answer

#: The costs in each panel. At higher costs the takeover method can't give a narrow curve for reactive strategies.
_COSTS = {("reactive", 200): (0.7,), ("memory-1", 100): (0.7, 0.8, 0.9), ("memory-1", 200): (0.7, 0.8, 0.9)}
#: Below this the takeover method, which takes each takeover as sudden, gets vague.
_SHORTEST = 10**6
#: A bar is sized for the last horizon. Its curve is less certain where it is steep, so it may go on to more panels.
_MORE_PANELS = (16, 32, 64)


def _points(effort: Effort) -> list[Point]:
    shown = effort.grid([(("memory-1", 100), (0.7,))], list(_COSTS.items()))
    return [point for panel, costs in shown for point in search_points(effort, *panel, costs)]


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return a row for the top of each hump at each horizon."""
    best = tops(asked, tabulate(asked, run))
    latest = answers = answer(best, run)
    for panel_count in _MORE_PANELS:
        best = [_narrowed(point, found, panel_count) for point, found in zip(best, latest, strict=True)]
        latest = answer(best, run)
        answers = [min(pair, key=_reach) for pair in zip(answers, latest, strict=True)]
    table = table_of(best, answers)
    rows = [
        row | {"horizon": int(horizon), "cooperation": cooperation, "low": low, "high": high}
        for row, found in zip(table.to_dict("records"), answers, strict=True)
        for horizon, cooperation, low, high in _drawn_trace(found)
    ]
    return pd.DataFrame(rows, columns=table.columns)


def _narrowed(point: Point, found: Answer, panel_count: int) -> Point:
    """Return the point with this many panels, unless its curve is narrow enough or the method has given up on it."""
    if point.budget is None or not found.result.converged or _reach(found) <= point.effort.scaled(CURVE).widest:
        return point
    return replace(point, budget=point.budget._replace(panels=panel_count))


def _reach(found: Answer) -> float:
    return max((max(mean - low, high - mean) for _, mean, low, high in _drawn_trace(found)), default=0)


def _drawn_trace(found: Answer) -> list[tuple[int, float, float, float]]:
    return [row for row in found.result.trace or () if row[0] >= _SHORTEST]


def _draw(table: pd.DataFrame) -> Figure:
    shown = [(space, size) for space, size in _COSTS if len(select(table, strategy_space=space, population_size=size))]
    figure, axes = panels(1, max(len(shown), 1), "At low benefits, cooperation depends on the horizon", width=3.9)
    for ax, (space, size) in zip(axes, shown, strict=False):
        for cost in sorted(set(table["cost"])):
            rows = select(table, strategy_space=space, population_size=size, cost=cost)
            if len(rows):
                plot_trace(rows, ax=ax, label=ratio(cost), colour=colour_of("cost", cost))
    letter(axes, [f"{space.capitalize()}, N = {size}, best u" for space, size in shown])
    legend_beside(*axes)
    return figure


AGAINST_THE_HORIZON = Declaration(
    "horizon",
    "Not in the paper: cooperation at the best mutation rate, against the length of a run",
    _points,
    _draw,
    table=_table,
    later_points=lambda effort: likely_repeats(_points(effort)),
)
