"""ALLD against one GTFT: no valley and no hump, and the threshold of generosity."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ....agents.strategies.strategy import table_of
from ....model.exact import generosity_threshold
from ....plots.colours import BLACK, BLUE, GREY, VERMILION
from ....plots.style import legend_beside
from ..declaration import Claim, Declaration, select, tabulate
from ..effort import Effort
from ..grids import RARE, exact_rates
from ..layout import curves, letter, panels
from ..points import Point, Run, points
from ..shapes import curve, monotone
from ..verdicts import Finding, between, every, values

_COST, _LARGE = 0.6, 1000
_GENEROSITIES = (0.1, 0.2, 0.25, 0.3, 0.4)
#: Just above the threshold for N = 100, q*·(1 − 2/N), where the rising and the falling curves meet.
_BORDERLINE = 0.246


def _points(effort: Effort) -> list[Point]:
    across = effort.grid(range(6, 500, 12), range(2, 500, 6))
    near = [f"alld, gtft({thousandths / 1000})" for thousandths in across]
    spaces = [f"alld, gtft({q})" for q in (*_GENEROSITIES, _BORDERLINE)]
    return [
        *points(effort, strategy_space=spaces, cost=_COST, mutation_rate=exact_rates(effort)),
        *points(effort, strategy_space=near, population_size=(20, 100, _LARGE), cost=_COST, mutation_rate=RARE),
    ]


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    spaces = [point.parameters.finite_space for point in asked]
    generosities = [table_of(space.strategies[1])[1] for space in spaces if space is not None]
    return tabulate(asked, run).assign(generosity=generosities, threshold=generosity_threshold(_COST))


def _draw(table: pd.DataFrame) -> Figure:
    figure, (by_rate, by_generosity, threshold) = panels(1, 3, "ALLD and GTFT(q)", width=4.4)
    curves(by_rate, select(table, update_rule="moran"), "mutation_rate", by="generosity")
    curves(by_generosity, select(table, mutation_rate=RARE), "generosity", by="population_size")
    by_generosity.axvline(generosity_threshold(_COST), color=GREY, linestyle=":")
    by_generosity.annotate(" q*", (generosity_threshold(_COST), 0.9))
    by_generosity.set(xlabel="Generosity q", xscale="linear")
    costs = np.linspace(0, 1, 101)
    limits = [generosity_threshold(cost) for cost in costs]
    threshold.fill_between(costs, 0, limits, color=BLUE, alpha=0.2, linewidth=0)
    threshold.fill_between(costs, limits, 1, color=VERMILION, alpha=0.2, linewidth=0)
    threshold.plot(costs, limits, color=BLACK)
    threshold.text(0.1, 0.15, "C → 1")
    threshold.text(0.6, 0.7, "C → 0")
    threshold.set(xlabel="Cost c", ylabel="Generosity q", xlim=(0, 1), ylim=(0, 1))
    titles = [f"c = {_COST}, N = 100", f"c = {_COST}, u → 0", "u → 0, large N: q* = (1 − c) / (1 + c)"]
    letter([by_rate, by_generosity, threshold], titles)
    legend_beside(by_rate)
    legend_beside(by_generosity)
    return figure


def _monotone(table: pd.DataFrame, generosities: tuple[float, ...]) -> Finding:
    rows = select(table, update_rule="moran")
    return every(monotone(curve(select(rows, generosity=q))).about(f"q = {q}") for q in generosities)


def _threshold_divides(table: pd.DataFrame) -> Finding:
    points = values(select(table, mutation_rate=RARE, population_size=_LARGE), "generosity")
    below = {q: point for q, point in points.items() if q < generosity_threshold(_COST)}
    above = {q: point for q, point in points.items() if q > generosity_threshold(_COST)}
    least, most = min(below, key=lambda q: below[q].low, default=0), max(above, key=lambda q: above[q].high, default=0)
    return every(
        [
            between(below.get(least), low=0.5).about(f"lowest below q*, at q = {least}"),
            between(above.get(most), high=0.5).about(f"highest above q*, at q = {most}"),
        ]
    )


TWO_STRATEGIES = Declaration(
    "two-strategies",
    "ALLD and GTFT(q): cooperation against the mutation rate, and the threshold q* (exact)",
    _points,
    _draw,
    [
        Claim("C is monotone in u at q = 0.1, 0.2, 0.25, 0.3 and 0.4", lambda table: _monotone(table, _GENEROSITIES)),
        Claim(
            f"C is monotone in u even at the threshold for N = 100, q = {_BORDERLINE}",
            lambda table: _monotone(table, (_BORDERLINE,)),
        ),
        Claim(f"With rare mutations and N = {_LARGE}, C > ½ below q* = 0.25 and C < ½ above it", _threshold_divides),
    ],
    table=_table,
)
