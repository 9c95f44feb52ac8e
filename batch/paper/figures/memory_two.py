"""Pure memory-2 strategies: a map of cooperation over the cost and the mutation rate."""

import math
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from ....model.estimates.question import Question
from ....plots.sweeps import plot_heat_map
from ..declaration import Claim, Declaration, select, tabulate
from ..effort import Budget, Effort
from ..grids import powers_of_ten
from ..layout import panels, power
from ..points import Point, Run, points
from ..shapes import MUCH, Curve, best_rate, curve, describe, never_above, valley_beyond
from ..verdicts import NO_DATA, Finding, between, every, some

_COSTS = (0.05, 0.15, 0.25, 0.35, 0.45, 0.55, 0.65, 0.75, 0.85, 0.95)
_BUDGET = Budget(widest=0.15, aim=0.05, mutants=2e8)
#: The paper's means are over the second half of so many generations, from so many runs.
_HORIZON, _RUNS = 10**8, 35


def _points(effort: Effort) -> list[Point]:
    asked = points(
        effort,
        _BUDGET,
        strategy_space="pure-memory-2",
        error_rate=0.001,
        cost=_COSTS,
        mutation_rate=powers_of_ten(-3.6, 5 if effort is Effort.PAPER else 2.5),
    )
    return [_up_to(replace(point, replicates=_RUNS if effort is Effort.PAPER else None), _HORIZON) for point in asked]


def _up_to(point: Point, horizon: int) -> Point:
    return replace(point, question=Question(horizon, warm_up=horizon // 2))


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    """A tile that the budget leaves without an estimate gets one at a horizon that is shorter by powers of ten."""

    def shortened(point: Point) -> Point:
        mutants = point.parameters.mutants_per_generation * _HORIZON / _BUDGET.mutants
        return _up_to(point, _HORIZON // 10 ** min(max(math.ceil(math.log10(_RUNS * mutants)), 0), 7))

    is_missing = tabulate(asked, run)["cooperation"].isna()
    return tabulate([shortened(p) if missing else p for p, missing in zip(asked, is_missing, strict=True)], run)


def _draw(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, "Pure memory-2 strategies, ε = 0.001, N = 100", width=5.4, height=5.2)
    exponents = [round(math.log10(rate), 1) for rate in table["mutation_rate"]]
    plot_heat_map(table.assign(exponent=exponents), "cost", "exponent", ax=ax)
    ax.set_ylabel("Mutation rate, log₁₀ u")
    across, up = sorted(set(table["cost"])), sorted(set(table["mutation_rate"]))
    for row in table.loc[table["horizon"] < _HORIZON].to_dict("records"):
        tile = across.index(row["cost"]), up.index(row["mutation_rate"])
        ax.annotate(power(row["horizon"]), tile, ha="center", va="center", fontsize="x-small", backgroundcolor="white")
    figure.supxlabel(
        f"Means over the second half of {power(_HORIZON)} generations from a random start,\nor of the number on a tile."
    )
    return figure


def _only_in_the_middle(points: Curve) -> Finding:
    """Is C above ½ at some rate, but below it at the lowest rate and at some higher one?"""
    if len(points) < 3:
        return NO_DATA
    lowest, *others = points
    verdict = some(
        every([between(points[lowest], high=MUCH), between(points[top], low=MUCH), between(points[valley], high=MUCH)])
        for top in others
        for valley in others
        if top < valley < 1
    ).verdict
    top = best_rate(points) or lowest
    return Finding(verdict, describe(points, lowest, top, valley_beyond(points, top)))


def _needs_middling_rate(table: pd.DataFrame) -> Finding:
    return some(_only_in_the_middle(curve(select(table, cost=cost))).about(f"c = {cost}") for cost in _COSTS[1:-1])


def _cheap_needs_no_mutation(table: pd.DataFrame) -> Finding:
    points = curve(select(table, cost=_COSTS[0]))
    return between(points[min(points)], low=MUCH) if points else NO_DATA


def _dear_never_cooperates(table: pd.DataFrame) -> Finding:
    points = curve(select(table, cost=_COSTS[-1]))
    return never_above({rate: point for rate, point in points.items() if rate < 1}, MUCH, "u")


MEMORY_TWO = Declaration(
    "memory-2",
    "Pure memory-2 strategies: a map of cooperation over the cost and the mutation rate",
    _points,
    _draw,
    [
        Claim(
            "At some middling cost, C ≥ ½ at a middling u, but not at the lowest u or in a valley above",
            _needs_middling_rate,
        ),
        Claim("At c = 0.05, C ≥ ½ even at the lowest u", _cheap_needs_no_mutation),
        Claim("At c = 0.95, C ≤ ½ at every u below 1", _dear_never_cooperates),
    ],
    table=_table,
)
