"""The exact distribution over the compositions of the reduced set, with ALLC and without it."""

import math
from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec

from ....model.exact import stationary
from ....plots.simplex import plot_simplex
from ....plots.sweeps import plot_curve
from ..declaration import Claim, Declaration, select, tabulate
from ..effort import Effort
from ..grids import RARE, REDUCED_SET, exact_rates, powers_of_ten
from ..layout import letter, titled_figure
from ..points import Point, Run, points
from ..shapes import ROUNDING, curve
from ..verdicts import NO_DATA, Finding, Value, between, every, values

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


def _draw_with_allc(table: pd.DataFrame) -> Figure:
    figure = titled_figure("ALLD, GTFT(0.1) and ALLC: the population's composition, c = 0.7, N = 100", 13, 6)
    letter(*draw_simplexes(figure, figure.add_gridspec()[0], table, ("ALLD", "GTFT", "ALLC")))
    return figure


def _mean_of_all_pairs(table: pd.DataFrame) -> Finding:
    return between(curve(table).get(1), 5.1 / 9 - ROUNDING, 5.1 / 9 + ROUNDING)


def _cooperates_in_the_middle(table: pd.DataFrame) -> Finding:
    return every(between(curve(table).get(rate), 0.85, 0.95).about(f"u = {rate:.2g}") for rate in SIMPLEX_RATES[3:5])


def _ends_in_alld(table: pd.DataFrame) -> Finding:
    findings = []
    for rate in SIMPLEX_RATES[6:]:
        shares = select(points_of(table), mutation_rate=rate)[MEAN_SHARES[0]].tolist()
        findings.append((between(Value.exactly(shares[0]), low=0.95) if shares else NO_DATA).about(f"u = {rate:.2g}"))
    return every(findings)


THREE_STRATEGIES = Declaration(
    "three-strategies",
    "ALLD, GTFT(0.1) and ALLC: the distribution on the simplex at eight mutation rates (exact)",
    lambda effort: simplex_points(effort, REDUCED_SET),
    _draw_with_allc,
    [
        Claim("At u = 1, C = 5.1/9", _mean_of_all_pairs),
        Claim("At log10 u = −1.2 and −1.6, C is within 0.05 of 0.9", _cooperates_in_the_middle),
        Claim("From log10 u = −2.4 down, ALLD's mean share is at least 0.95", _ends_in_alld),
    ],
    table=with_compositions,
)


_SPACE = "alld, gtft(0.1), alld"


def _points_of_without_allc(effort: Effort) -> list[Point]:
    line = points(effort, strategy_space=_SPACE, cost=0.7, mutation_rate=(RARE, *exact_rates(effort)))
    return line + simplex_points(effort, _SPACE)


def _draw_without_allc(table: pd.DataFrame) -> Figure:
    figure = titled_figure("ALLD, GTFT(0.1) and a second ALLD, c = 0.7, N = 100", 13, 8.8)
    grid = figure.add_gridspec(2, 1, height_ratios=(1, 2.5))
    ax = figure.add_subplot(grid[0])
    plot_curve(select(points_of(table), update_rule="moran"), "mutation_rate", ax=ax, marker="")
    axes, titles = draw_simplexes(figure, grid[1], table, ("ALLD", "GTFT", "ALLD"))
    letter([ax, *axes], ["Cooperation against the mutation rate", *titles])
    return figure


def _tends_to_one(table: pd.DataFrame) -> Finding:
    if not (points := curve(table)):
        return NO_DATA
    limit = values(table, "mutation_rate").get(RARE)
    return every(
        [between(points[min(points)], low=0.99).about(f"u = {min(points):g}"), between(limit, low=0.99).about("u → 0")]
    )


WITHOUT_ALLC = Declaration(
    "without-allc",
    "ALLD, GTFT(0.1) and a second ALLD: cooperation against the mutation rate, and the simplex (exact)",
    _points_of_without_allc,
    _draw_without_allc,
    [Claim("C tends to 1 as u → 0 (at least 0.99)", _tends_to_one)],
    table=with_compositions,
)
