"""What a figure is made of."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ..store.results import CellResult
from .effort import Effort
from .points import Point, Run
from .verdicts import ONE_RUN, Finding

_SETTINGS = (
    "strategy_space",
    "update_rule",
    "population_size",
    "cost",
    "mutation_rate",
    "phenotypic_noise",
    "error_rate",
)
_OUTCOMES = ("cooperation", "low", "high", "converged", "generations")


def tabulate(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return a row for each point. Under rare mutations the `mutation_rate` reads 0."""
    rows = [_row(*pair) for pair in zip(asked, run([point.cell for point in asked]), strict=True)]
    return pd.DataFrame(rows, columns=pd.Index([*_SETTINGS, "method", "horizon", *_OUTCOMES]))


def tabulate_curves(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return the same, with one whole run for each point that has no estimate, so that no curve has a gap."""
    results = dict(zip(asked, run([point.cell for point in asked]), strict=True))
    alone = {point: once for point in asked if math.isnan(results[point].cooperation) and (once := point.one_run)}
    for point, result in zip(alone, run([once.cell for once in alone.values()]) if alone else (), strict=True):
        results[point] = replace(result, method=ONE_RUN, converged=False, low=math.nan, high=math.nan)
    return tabulate([alone.get(point, point) for point in asked], lambda _: [results[point] for point in asked])


@dataclass(frozen=True)
class Claim:
    text: str
    check: Callable[[pd.DataFrame], Finding]


@dataclass(frozen=True)
class Declaration:
    """A figure. Its drawing and its claims see only its table, so the CSV holds all that is behind them."""

    name: str
    summary: str
    points: Callable[[Effort], list[Point]]
    draw: Callable[[pd.DataFrame], Figure]
    claims: Sequence[Claim] = ()
    #: Makes the table from the points, where that is more than a row for each.
    table: Callable[[list[Point], Run], pd.DataFrame] = tabulate_curves
    #: Stand-ins for the points that `table` will choose once it has seen the others, to estimate the cost.
    later_points: Callable[[Effort], list[Point]] = lambda effort: []


def select(table: pd.DataFrame, **values: Any) -> pd.DataFrame:
    """Return the rows that have these values, or one of them where a tuple is given."""
    for column, value in values.items():
        table = table.loc[table[column].isin(value if isinstance(value, tuple) else [value])]
    return table


def simulated(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that come from a simulation."""
    table = table.reindex(columns=table.columns.union(["horizon", "converged"], sort=False))
    return table.dropna(subset=["horizon", "converged"])


def _row(point: Point, result: CellResult) -> list[Any]:
    setting = point.parameters.as_plain() | ({"mutation_rate": 0.0} if point.parameters.rule.mutants_are_rare else {})
    horizon = None if point.budget is None else point.question.horizon
    return [*map(setting.get, _SETTINGS), result.method, horizon, *(getattr(result, name) for name in _OUTCOMES)]
