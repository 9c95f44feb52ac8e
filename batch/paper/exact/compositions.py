"""The exact distribution over a population's compositions: the table and the simplexes of two figures."""

import math
from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from ....model.exact import stationary
from ....plots.simplex import plot_simplex
from ..declaration import select, tabulate
from ..effort import Effort
from ..grids import powers_of_ten
from ..points import Point, Run, points

#: From u = 1 down, in steps of 10^−0.4.
SIMPLEX_RATES = tuple(reversed(powers_of_ten(-2.8, 2.5)))
_COUNTS = ["count_1", "count_2", "count_3"]
MEAN_SHARES = ["mean_share_1", "mean_share_2", "mean_share_3"]
#: Rarer compositions are left out of the table, and are white in the picture.
_FLOOR = 1e-5


def simplex_points(effort: Effort, space: str) -> list[Point]:
    return points(effort, strategy_space=space, cost=0.7, mutation_rate=SIMPLEX_RATES)


def with_compositions(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return a row for each point, and then one for each composition at the rates that have a simplex."""
    table, parts = tabulate(asked, run), []
    for row, point in enumerate(asked):
        if (rate := table.at[row, "mutation_rate"]) in SIMPLEX_RATES:
            result = stationary(**point.parameters.as_dict())
            table.loc[row, MEAN_SHARES] = result.frequencies
            kept = result.distribution >= _FLOOR
            counts = pd.DataFrame(result.compositions[kept], columns=pd.Index(_COUNTS))
            parts.append(counts.assign(mutation_rate=rate, share_of_time=result.distribution[kept]))
    return pd.concat([table, *parts], ignore_index=True)


def points_of(table: pd.DataFrame) -> pd.DataFrame:
    return table.dropna(subset="cooperation")


def draw_simplexes(
    figure: Figure, where: SubplotSpec, table: pd.DataFrame, names: Sequence[str]
) -> tuple[list[Axes], list[str]]:
    """Draw a simplex for each rate in two rows, and return them with their titles."""
    grid, axes, titles = where.subgridspec(2, len(SIMPLEX_RATES) // 2), [], []
    for place, rate in enumerate(SIMPLEX_RATES):
        rows = select(table, mutation_rate=rate)
        point, states = points_of(rows).iloc[0], rows.dropna(subset="share_of_time")
        axes.append(figure.add_subplot(grid[place]))
        shares, mean = states["share_of_time"], point[MEAN_SHARES]
        plot_simplex(states[_COUNTS], shares, names, ax=axes[-1], mean=mean, floor=_FLOOR, colour_bar=False)
        exponent = f"{math.log10(rate):.1f}".removesuffix(".0")
        titles.append(f"u = $10^{{{exponent}}}$,  C = {point['cooperation']:.2f}")
    simplex = axes[0].child_axes[0]
    figure.colorbar(simplex.collections[0], ax=axes, label="Share of time in a composition", shrink=0.7, pad=0.02)
    figure.legend(*simplex.get_legend_handles_labels(), loc="outside lower center", frameon=False)
    return axes, titles
