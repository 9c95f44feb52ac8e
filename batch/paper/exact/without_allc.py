"""The reduced set with a second ALLD in place of ALLC."""

import pandas as pd
from matplotlib.figure import Figure

from ....plots.sweeps import plot_curve
from ..declaration import Claim, Declaration, select
from ..effort import Effort
from ..grids import RARE, exact_rates
from ..layout import letter, titled_figure
from ..points import Point, points
from ..shapes import curve
from ..verdicts import NO_DATA, Finding, between, every, values
from .compositions import draw_simplexes, points_of, simplex_points, with_compositions

_SPACE = "alld, gtft(0.1), alld"


def _points(effort: Effort) -> list[Point]:
    line = points(effort, strategy_space=_SPACE, cost=0.7, mutation_rate=(RARE, *exact_rates(effort)))
    return line + simplex_points(effort, _SPACE)


def _draw(table: pd.DataFrame) -> Figure:
    figure = titled_figure("ALLD, GTFT(0.1) and a second ALLD, c = 0.7, N = 100", 13, 8.8)
    grid = figure.add_gridspec(2, 1, height_ratios=(1, 2.5))
    ax = figure.add_subplot(grid[0])
    plot_curve(select(points_of(table), update_rule="moran"), "mutation_rate", ax=ax, marker="")
    axes, titles = draw_simplexes(figure, grid[1], table, ("ALLD", "GTFT", "ALLD"))
    letter([ax, *axes], ["Cooperation against the mutation rate", *titles])
    return figure


def _tends_to_one(table: pd.DataFrame) -> Finding:
    if not (points := curve(table)):
        return NO_DATA
    limit = values(table, "mutation_rate").get(RARE)
    return every(
        [between(points[min(points)], low=0.99).about(f"u = {min(points):g}"), between(limit, low=0.99).about("u → 0")]
    )


WITHOUT_ALLC = Declaration(
    "without-allc",
    "ALLD, GTFT(0.1) and a second ALLD: cooperation against the mutation rate, and the simplex (exact)",
    _points,
    _draw,
    [Claim("C tends to 1 as u → 0 (at least 0.99)", _tends_to_one)],
    table=with_compositions,
)
