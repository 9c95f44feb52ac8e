"""Phenotypic noise in place of mutation, for reactive strategies and the reduced set."""

from collections.abc import Sequence
from functools import partial
from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from ....plots.colours import GREY
from ....plots.style import legend_beside
from ..declaration import Claim, Declaration, select
from ..effort import Effort
from ..grids import CLOSE_CALL, CURVE, RARE, REDUCED_SET, exact_rates, rates
from ..layout import curves, draw_curve, letter, panels, setting
from ..points import Point, points, with_budget
from ..shapes import MUCH, Curve, curve, higher_top, hump, never_above, valley_and_hump
from ..verdicts import Finding, every

_NAMES = {"reactive": "Reactive", REDUCED_SET: "ALLD, GTFT(0.1), ALLC"}
_RATES = {"reactive": (RARE, 1e-3), REDUCED_SET: (RARE, 1e-4, 1e-3)}
_COSTS = (0.6, 0.7)
_FEW_NOISES = (1e-3, 0.01, 0.05, 0.1, 0.2, 0.5, 1.0)
_PANELS = list(product(_NAMES, _COSTS))


def _points(effort: Effort) -> list[Point]:
    asked = []
    for space in _NAMES:
        setting = partial(points, effort, CURVE, strategy_space=space, cost=_COSTS)
        for rate in _RATES[space]:
            asked += setting(mutation_rate=rate, phenotypic_noise=_grid(effort, space, is_dear=rate != RARE))
        asked += setting(mutation_rate=_grid(effort, space, is_dear=False))  # the hump to compare with
    return with_budget(asked, CLOSE_CALL, cost=0.6, mutation_rate=1e-3, phenotypic_noise=0.1)


def _grid(effort: Effort, space: str, is_dear: bool) -> Sequence[float]:
    if space == REDUCED_SET:
        return exact_rates(effort)
    return _FEW_NOISES if is_dear and effort is not Effort.PAPER else rates(effort, 1e-3)


def _draw(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 2, "Phenotypic noise in place of mutation, N = 100", width=4.5)
    for ax, (space, cost) in zip(axes, _PANELS, strict=True):
        rows = select(table, strategy_space=space, cost=cost)
        genetic = select(rows, phenotypic_noise=0)
        draw_curve(ax, genetic, "mutation_rate", "μ = 0, against u", GREY, linestyle=":", marker="")
        curves(ax, rows.loc[rows["phenotypic_noise"] > 0], "phenotypic_noise", by="mutation_rate")
    letter(axes, [f"{_NAMES[space]}, c = {cost}" for space, cost in _PANELS])
    legend_beside(*axes[:2])
    legend_beside(*axes[2:])
    return figure


def _against_noise(table: pd.DataFrame, space: str, cost: float, rate: float) -> Curve:
    return curve(select(table, strategy_space=space, cost=cost, mutation_rate=rate), "phenotypic_noise")


def _valley_and_hump(table: pd.DataFrame, space: str, cost: float) -> Finding:
    return every(
        valley_and_hump(_against_noise(table, space, cost, rate)).about(setting("mutation_rate", rate))
        for rate in _RATES[space]
    )


def _lower_than_genetic(table: pd.DataFrame, space: str, cost: float) -> Finding:
    genetic = hump(curve(select(table, strategy_space=space, cost=cost, phenotypic_noise=0)))
    return every(
        higher_top(genetic, hump(_against_noise(table, space, cost, rate))).about(setting("mutation_rate", rate))
        for rate in _RATES[space]
    )


def _never_above_half(table: pd.DataFrame, rate: float) -> Finding:
    points = _against_noise(table, REDUCED_SET, 0.7, rate)
    return never_above({noise: point for noise, point in points.items() if noise < 1}, MUCH, "μ")


PHENOTYPIC = Declaration(
    "phenotypic",
    "Reactive strategies and the reduced set: cooperation against phenotypic noise",
    _points,
    _draw,
    [
        *(
            Claim(f"{_NAMES[space]}, c = {cost}: {text}", partial(check, space=space, cost=cost))
            for space, cost in _PANELS
            for text, check in (
                ("a valley and a hump against μ", _valley_and_hump),
                ("the hump against u is higher than that against μ", _lower_than_genetic),
            )
        ),
        *(
            Claim(
                f"{_NAMES[REDUCED_SET]}, c = 0.7, {setting('mutation_rate', rate)}: C ≤ ½ at every μ below 1",
                partial(_never_above_half, rate=rate),
            )
            for rate in _RATES[REDUCED_SET]
        ),
    ],
)
