"""Reactive strategies: cooperation against the cost, and against the mutation rate."""

from dataclasses import replace
from functools import partial
from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ..declaration import Claim, Declaration, select
from ..effort import Effort
from ..grids import CLOSE_CALL, CURVE, RARE, costs, rates
from ..layout import curves, letter, panels
from ..points import HORIZON, Point, points, with_budget
from ..shapes import best_rate, curve, little_at_high_cost, top_within, valley_and_hump
from ..verdicts import Finding, between, every, values

_SIZES, _COSTS = (100, 200), (0.5, 0.6, 0.7, 0.8)
#: Where the hump drops into the valley, chains need long, and one whole run would take half an hour.
_CLIFF = CURVE._replace(mutants=1e10)


def _points(effort: Effort) -> list[Point]:
    asked = [
        *points(effort, CURVE, population_size=_SIZES, cost=_COSTS, mutation_rate=rates(effort)),
        *points(effort, CURVE, population_size=(20, 50, *_SIZES), cost=costs(effort), mutation_rate=(RARE, 0.01)),
    ]
    cliff = points(effort, CURVE, population_size=200, cost=_COSTS, mutation_rate=(0.1, 0.15))
    asked = [
        replace(point, budget=_CLIFF, one_run_length=HORIZON // 10) if point in cliff else point for point in asked
    ]
    return with_budget(asked, CLOSE_CALL, population_size=200, cost=0.6, mutation_rate=0.05)


def _draw(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 2, "Reactive strategies: the characteristic curve, the valley and the hump")
    for ax, rate in zip(axes[:2], (RARE, 0.01), strict=True):
        curves(ax, select(table, mutation_rate=rate), "cost", by="population_size")
    for ax, size in zip(axes[2:], _SIZES, strict=True):
        rows = select(table, population_size=size, cost=_COSTS, update_rule="synchronous")
        curves(ax, rows, "mutation_rate", by="cost")
    letter(axes, ["Rare mutations, u → 0", "u = 0.01", *(f"N = {size}" for size in _SIZES)])
    legend_beside(*axes[:2])
    legend_beside(*axes[2:])
    return figure


def _little_without_mutation(table: pd.DataFrame) -> Finding:
    return little_at_high_cost(select(table, mutation_rate=RARE))


def _half_by_chance(table: pd.DataFrame) -> Finding:
    points = [
        point
        for size in _SIZES
        for point in values(select(table, population_size=size, mutation_rate=1), "cost").values()
    ]
    finding = every(between(point, 0.49, 0.51) for point in points)
    if not points:
        return finding
    return Finding(finding.verdict, f"furthest from ½: {max(points, key=lambda point: abs(point.mean - 0.5))}")


def _valley_and_hump(table: pd.DataFrame, size: int, cost: float) -> Finding:
    return valley_and_hump(curve(select(table, population_size=size, cost=cost)))


def _hump_near_a_hundredth(table: pd.DataFrame, size: int) -> Finding:
    by_cost = {cost: curve(select(table, population_size=size, cost=cost)) for cost in _COSTS}
    return every(
        top_within(points, 0.003, 0.03).about(f"c = {cost}") for cost, points in by_cost.items() if best_rate(points)
    )


CHARACTERISTIC_CURVE = Declaration(
    "characteristic-curve",
    "Reactive strategies: cooperation against the cost, and against the mutation rate",
    _points,
    _draw,
    [
        Claim("With rare mutations, C ≤ 0.25 at every c > 0.5", _little_without_mutation),
        Claim("At u = 1, C is within 0.01 of ½", _half_by_chance),
        *(
            Claim(f"A valley and a hump at N = {size}, c = {cost}", partial(_valley_and_hump, size=size, cost=cost))
            for size, cost in product(_SIZES, _COSTS)
        ),
        *(
            Claim(
                f"Every hump at N = {size} has its top near u = 0.01 (0.003 to 0.03)",
                partial(_hump_near_a_hundredth, size=size),
            )
            for size in _SIZES
        ),
    ],
)


def _points_of_all_costs(effort: Effort) -> list[Point]:
    return points(effort, CURVE, cost=costs(effort), mutation_rate=rates(effort))


def _draw_all_costs(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, "Reactive strategies at every cost, N = 100", width=6.6, height=4.2)
    curves(ax, table, "mutation_rate", by="cost")
    legend_beside(ax)
    return figure


ALL_COSTS = Declaration(
    "all-costs",
    "Reactive strategies: cooperation against the mutation rate, for c = 0.1 to 0.9",
    _points_of_all_costs,
    _draw_all_costs,
)
