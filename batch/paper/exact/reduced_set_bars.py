"""The reduced set: rare mutations beside the best mutation rate, exactly."""

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ..best_rate import LIFT, draw_bars, lifts, search_and_repeat
from ..declaration import Claim, Declaration
from ..effort import Effort
from ..grids import RARE, REDUCED_SET, bar_costs, exact_rates
from ..layout import panels
from ..points import Point, points
from ..verdicts import every, some


def _points(effort: Effort) -> list[Point]:
    return points(
        effort, strategy_space=REDUCED_SET, cost=bar_costs(effort), mutation_rate=(RARE, *exact_rates(effort))
    )


def _draw(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, "ALLD, GTFT(0.1) and ALLC: rare mutations beside the best rate", width=6.4, height=4)
    draw_bars(ax, table)
    legend_beside(ax)
    return figure


REDUCED_SET_BARS = Declaration(
    "reduced-set-bars",
    "ALLD, GTFT(0.1) and ALLC: rare mutations beside the best mutation rate, against b/c (exact)",
    _points,
    _draw,
    [
        Claim(f"Mutation lifts C by more than {LIFT} at some b/c < 2", lambda table: some(lifts(table, LIFT))),
        Claim("Mutation lifts C at every b/c from 1.11 to below 2", lambda table: every(lifts(table, 0))),
    ],
    table=search_and_repeat,
)
