"""Reactive strategies: cooperation against the mutation rate, for the whole range of costs."""

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ..declaration import Declaration
from ..effort import Effort
from ..grids import CURVE, costs, rates
from ..layout import curves, panels
from ..points import Point, points


def _points(effort: Effort) -> list[Point]:
    return points(effort, CURVE, cost=costs(effort), mutation_rate=rates(effort))


def _draw(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, "Reactive strategies at every cost, N = 100", width=6.6, height=4.2)
    curves(ax, table, "mutation_rate", by="cost")
    legend_beside(ax)
    return figure


ALL_COSTS = Declaration(
    "all-costs", "Reactive strategies: cooperation against the mutation rate, for c = 0.1 to 0.9", _points, _draw
)
