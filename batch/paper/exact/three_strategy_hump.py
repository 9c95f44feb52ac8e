"""The reduced set: the valley and the hump, with even and with biased mutation."""

from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from ....plots.style import legend_beside
from ..declaration import Claim, Declaration, select
from ..effort import Effort
from ..grids import REDUCED_SET, exact_rates, space_name
from ..layout import curves, letter, panels
from ..points import Point, points
from ..shapes import curve, valley_and_hump
from ..verdicts import Finding

_SPACES = {"1:1:1": REDUCED_SET, "2:1:1": space_name("2*alld, gtft(0.1), allc")}


def _points(effort: Effort) -> list[Point]:
    costs = effort.grid((0.6, 0.7, 0.8), (0.5, 0.6, 0.7, 0.8))
    return points(effort, strategy_space=tuple(_SPACES.values()), cost=costs, mutation_rate=exact_rates(effort))


def _draw(table: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, "ALLD, GTFT(0.1) and ALLC: the valley and the hump, N = 100")
    for ax, space in zip(axes, _SPACES.values(), strict=True):
        curves(ax, select(table, strategy_space=space), "mutation_rate", by="cost")
    letter(axes, [f"Mutants in the ratio {weights}" for weights in _SPACES])
    legend_beside(*axes)
    return figure


def _valley_and_hump(table: pd.DataFrame, space: str) -> Finding:
    return valley_and_hump(curve(select(table, strategy_space=space, cost=0.7)))


THREE_STRATEGY_HUMP = Declaration(
    "three-strategy-hump",
    "ALLD, GTFT(0.1) and ALLC: cooperation against the mutation rate, with two kinds of mutation (exact)",
    _points,
    _draw,
    [
        Claim(f"A valley and a hump at c = 0.7 with weights {weights}", partial(_valley_and_hump, space=space))
        for weights, space in _SPACES.items()
    ],
)
