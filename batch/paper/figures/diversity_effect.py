"""Reactive and memory-1 strategies: rare mutations beside the best mutation rate."""

from functools import partial
from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ..declaration import Claim, Declaration, select
from ..effort import Effort
from ..grids import bar_costs
from ..layout import letter, panels
from ..points import Point
from ..shapes import best_rate, curve, top_within
from ..verdicts import Finding, every, some
from .best_rate import LIFT, draw_bars, lifts, likely_repeats, ratio, search, search_and_repeat, search_points

_SPACES, _SIZES = ("reactive", "memory-1"), (100, 200)
_PANELS = list(product(_SPACES, _SIZES))
_BEST_RATES = {"reactive": (0.01, 0.03), "memory-1": (0.03, 0.05)}


def _points(effort: Effort) -> list[Point]:
    return [point for space, size in _PANELS for point in search_points(effort, space, size, bar_costs(effort))]


def _draw(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 2, "Rare mutations beside the best mutation rate", width=4.6)
    for ax, (space, size) in zip(axes, _PANELS, strict=True):
        draw_bars(ax, select(table, strategy_space=space, population_size=size))
    letter(axes, [f"{space.capitalize()}, N = {size}" for space, size in _PANELS])
    legend_beside(axes[0], axes[2], axes[3], axes[1])
    return figure


def _lifts_somewhere(table: pd.DataFrame, space: str, size: int) -> Finding:
    return some(lifts(select(table, strategy_space=space, population_size=size), LIFT))


def _lifts_everywhere(table: pd.DataFrame, space: str, size: int) -> Finding:
    return every(lifts(select(table, strategy_space=space, population_size=size), 0))


def _best_rate_in_range(table: pd.DataFrame, space: str) -> Finding:
    rows = select(table, strategy_space=space, population_size=100)
    by_cost = {cost: curve(search(rows, cost)) for cost in sorted(set(rows["cost"]), reverse=True)}
    return every(
        top_within(points, *_BEST_RATES[space]).about(ratio(cost))
        for cost, points in by_cost.items()
        if best_rate(points)
    )


DIVERSITY_EFFECT = Declaration(
    "diversity-effect",
    "Reactive and memory-1 strategies: rare mutations beside the best mutation rate, against b/c",
    _points,
    _draw,
    [
        *(
            Claim(f"{space.capitalize()}, N = {size}: mutation lifts C {text}", partial(check, space=space, size=size))
            for space, size in _PANELS
            for text, check in (
                (f"by more than {LIFT} at some b/c < 2", _lifts_somewhere),
                ("at every b/c from 1.11 to below 2", _lifts_everywhere),
            )
        ),
        *(
            Claim(
                f"{space.capitalize()}, N = 100: the best u is {low} to {high} wherever there is a hump",
                partial(_best_rate_in_range, space=space),
            )
            for space, (low, high) in _BEST_RATES.items()
        ),
    ],
    table=search_and_repeat,
    later_points=lambda effort: likely_repeats(_points(effort)),
)
