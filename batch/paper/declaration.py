"""What a figure is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .effort import Effort
from .points import LONG_RUN_RATE, REPLICATES, TAKEOVERS, Answer, Point, Run, answer
from .verdicts import Finding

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
    """Return a row for each point."""
    return table_of(asked, answer(asked, run))


def table_of(asked: Sequence[Point], answers: Sequence[Answer]) -> pd.DataFrame:
    """Under rare mutations the `mutation_rate` reads 0."""
    rows = [_row(point, found) for point, found in zip(asked, answers, strict=True)]
    return pd.DataFrame(rows, columns=pd.Index([*_SETTINGS, "method", "horizon", *_OUTCOMES]))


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
    table: Callable[[list[Point], Run], pd.DataFrame] = tabulate
    #: Stand-ins for the points that `table` will choose once it has seen the others, to estimate the cost.
    later_points: Callable[[Effort], list[Point]] = lambda effort: []


def select(table: pd.DataFrame, **values: Any) -> pd.DataFrame:
    """Return the rows that have these values, or one of them where a tuple is given."""
    for column, value in values.items():
        table = table.loc[table[column].isin(value if isinstance(value, tuple) else [value])]
    return table


def simulated(table: pd.DataFrame) -> pd.DataFrame:
    """Return the rows that come from a simulation."""
    table = table.reindex(columns=table.columns.union(["method", "converged"], sort=False))
    return select(table, method=(LONG_RUN_RATE, TAKEOVERS, REPLICATES))


def _row(point: Point, found: Answer) -> list[Any]:
    setting = point.parameters.as_plain() | ({"mutation_rate": 0.0} if point.parameters.rule.mutants_are_rare else {})
    outcomes = (getattr(found.result, name) for name in _OUTCOMES)
    return [*(setting[name] for name in _SETTINGS), found.method, found.horizon, *outcomes]
