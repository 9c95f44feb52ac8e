"""Memory-1 strategies: cooperation against the cost, and against the mutation rate."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ..declaration import Claim, Declaration, select
from ..effort import Effort
from ..grids import CLOSE_CALL, CURVE, RARE, costs, few_rates
from ..layout import curves, letter, setting, titled_figure
from ..points import Point, points, with_budget
from ..shapes import MUCH, curve, little_at_high_cost, valley_and_hump
from ..verdicts import Finding, between, some, values

_RATES, _COSTS = (RARE, 0.01, 0.05), (0.7, 0.8)


def _points(effort: Effort) -> list[Point]:
    memory_one = partial(points, effort, CURVE, strategy_space="memory-1")
    asked = [
        *memory_one(population_size=effort.grid((20, 100), (20, 50, 100)), cost=costs(effort), mutation_rate=_RATES),
        *memory_one(cost=_COSTS, mutation_rate=few_rates(effort)),
    ]
    return with_budget(asked, CLOSE_CALL, strategy_space="memory-1", cost=0.6, mutation_rate=0.01)


def _draw(table: pd.DataFrame) -> Figure:
    figure = titled_figure("Memory-1 strategies", 11.5, 7)
    axes = list(figure.subplot_mosaic("aabbcc;dddeee").values())
    for ax, rate in zip(axes[:3], _RATES, strict=True):
        curves(ax, select(table, mutation_rate=rate), "cost", by="population_size")
    for ax, cost in zip(axes[3:], _COSTS, strict=True):
        rows = select(table, population_size=100, cost=cost, update_rule="synchronous")
        curves(ax, rows, "mutation_rate", by="population_size")
    letter(axes, [*(setting("mutation_rate", rate) for rate in _RATES), *(f"c = {cost}, N = 100" for cost in _COSTS)])
    legend_beside(*axes[:2], *axes[3:], axes[2])
    return figure


def _little_without_mutation(table: pd.DataFrame) -> Finding:
    return little_at_high_cost(select(table, mutation_rate=RARE))


def _much_with_mutation(table: pd.DataFrame, rate: float) -> Finding:
    by_cost = values(select(table, population_size=100, mutation_rate=rate), "cost")
    return some(between(point, low=MUCH).about(f"c = {cost}") for cost, point in by_cost.items() if cost > 0.5)


def _valley_and_hump(table: pd.DataFrame, cost: float) -> Finding:
    return valley_and_hump(curve(select(table, population_size=100, cost=cost)))


MEMORY_ONE = Declaration(
    "memory-1",
    "Memory-1 strategies: cooperation against the cost, and against the mutation rate",
    _points,
    _draw,
    [
        Claim("With rare mutations, C ≤ 0.25 at every c > 0.5", _little_without_mutation),
        *(
            Claim(f"At u = {rate} and N = 100, C ≥ ½ at some c > 0.5", partial(_much_with_mutation, rate=rate))
            for rate in _RATES[1:]
        ),
        *(Claim(f"A valley and a hump at c = {cost}", partial(_valley_and_hump, cost=cost)) for cost in _COSTS),
    ],
)
