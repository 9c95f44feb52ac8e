"""How the tallest bars of `diversity-effect` depend on the length of a run."""

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ....plots.trace import plot_trace
from ..declaration import Declaration, select, tabulate
from ..effort import Effort
from ..layout import colour_of, letter, panels
from ..points import Point, Run
from .best_rate import likely_repeats, ratio, search_points, tops

#: The costs in each panel.
_COSTS = {("reactive", 200): (0.7,), ("memory-1", 100): (0.7, 0.8, 0.9), ("memory-1", 200): (0.7, 0.8, 0.9)}
_SHORTEST = 10**6


def _points(effort: Effort) -> list[Point]:
    shown = effort.grid([(("memory-1", 100), (0.7,))], list(_COSTS.items()))
    return [point for panel, costs in shown for point in search_points(effort, *panel, costs)]


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return a row for the top of each hump at each horizon of its trace."""
    bars = tops(asked, tabulate(asked, run))
    results = run([bar.cell for bar in bars])
    table = tabulate(bars, lambda _: results)
    rows = [
        row | dict(zip(("horizon", "cooperation", "low", "high"), traced, strict=True))
        for row, result in zip(table.to_dict("records"), results, strict=True)
        for traced in result.trace or ()
        if traced[0] >= _SHORTEST
    ]
    return pd.DataFrame(rows, columns=table.columns)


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
