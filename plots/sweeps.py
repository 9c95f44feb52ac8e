"""Cooperation, or another measure, against one or two settings, from a sweep's table.

The measure is a column, or a strategy for its share. Its interval is drawn if the table has one: `low` and `high`
for cooperation, and NAME_low and NAME_high for others. Where `converged` is false the point is marked, and
where there is no estimate the interval is drawn alone.
"""

import math
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..agents.strategies.strategy import Strategy
from ..model.parameters import SPECS
from ..support.errors import InputValueError
from .colours import BLACK, BLUE, CATEGORIES, GREEN, VERMILION
from .labels import label_of, labels_of
from .measures import Measure, check_columns, with_measure, with_named_gaps
from .style import (
    ABUNDANCE_MAP,
    COOPERATION_MAP,
    INTERVAL_ONLY,
    PANEL,
    UNCONVERGED,
    axes_or_new,
    label_axes,
    legend_beside,
    new_figure,
)

_MOST_CURVES = 6
_PANELS_IN_A_ROW = 3
_MOST_MARKERS = 40
_MOST_TICKS = 11
_LABEL_WIDTH = 24
_LINE_STYLES = ("-", "--", ":", "-.")


def plot_sweep(table: pd.DataFrame, ax: Axes | None = None, *, y: str | Strategy = "cooperation") -> Axes:
    """Draw a curve of `y` if one setting varies in `table`; if two do, a few curves or else a heat map."""
    varied = axes_of(table)
    table = with_named_gaps(table, *varied)
    check_drawable(varied)
    # Numbers make a better horizontal axis than names, and many values a better one than few.
    x, *others = sorted(varied, key=lambda name: (_is_scale(table, name), len(_levels(table, name))), reverse=True)
    if not others and y == "cooperation" and "cooperation_0" in table:
        ax = axes_or_new(ax)
        for role, colour in enumerate((VERMILION, GREEN)):
            plot_curve(table, x, y=f"cooperation_{role}", ax=ax, label=f"role {role}", colour=colour)
        return plot_curve(table, x, ax=ax, label="all")
    if not others:
        return plot_curve(table, x, y=y, ax=ax)
    if len(_levels(table, others[0])) <= _MOST_CURVES:
        return plot_curves(table, x, others[0], y=y, ax=ax)
    return plot_heat_map(table, x, others[0], value=y, ax=ax)


def axes_of(table: pd.DataFrame) -> list[str]:
    """Return the settings that vary on their own. One that only follows another, as u = 1/N does, is no axis.

    Settings are the parameters, and any other column before `cooperation`, such as a horizon.
    """
    before = takewhile(lambda name: name != "cooperation", table.columns)
    others = [name for name in before if name not in SPECS and all(map(np.isscalar, table[name].dropna()))]
    others.sort(key=lambda name: len(_levels(table, name)))  # a running number comes last, and follows the rest
    table, axes = with_named_gaps(table, *table.filter(["second_game", "second_space"])), []

    def follows(name: str, leaders: list[str]) -> bool:
        return bool(leaders) and not table.drop_duplicates([*leaders, name]).duplicated(leaders).any()

    for name in [name for name in (*SPECS, *others) if name in table and name != "replicate"]:
        follows_one = any(follows(name, [axis]) for axis in axes)
        if len(_levels(table, name)) > 1 and not follows_one and (name in SPECS or not follows(name, axes)):
            axes.append(name)
    return axes


def check_drawable(varied: list[str]) -> None:
    if not 1 <= len(varied) <= 2:
        found = f"{len(varied)} do: {', '.join(varied)}" if varied else "none does"
        raise InputValueError(f"A plot needs one or two parameters that vary, but {found}.")


def plot_curve(
    table: pd.DataFrame,
    x: str,
    *,
    y: str | Strategy = "cooperation",
    ax: Axes | None = None,
    label: str | None = None,
    colour: str = BLUE,
    **line: Any,
) -> Axes:
    """Draw `y` against the column `x`.

    `colour`, or Matplotlib's `color`, holds for the interval too. Other keywords, such as `linestyle`, go to the line.
    """
    check_columns(table, x)
    table, measure = with_measure(with_named_gaps(table, x), y)
    ax = axes_or_new(ax)
    _draw_curve(ax, table, x, measure, table, {"color": colour, "label": label} | line)
    legend_beside(ax)
    return ax


def plot_curves(
    table: pd.DataFrame, x: str, by: str | Sequence[str], *, y: str | Strategy = "cooperation", ax: Axes | None = None
) -> Axes:
    """Draw `y` against the column `x`, one curve for each value of the column `by`.

    With two columns in `by`, each value of the second gets a panel, in the place of `ax`. The first panel is returned.
    """
    columns = [by] if isinstance(by, str) else list(by)
    if not 1 <= len(columns) <= 2:
        raise InputValueError(f"by takes one column for the curves, and may have a second for panels, not {columns}.")
    check_columns(table, x, *columns)
    table, measure = with_measure(with_named_gaps(table, x, *columns), y)
    panels = [(axes_or_new(ax), table)] if len(columns) == 1 else _panels(table, columns[1], ax)
    levels = _levels(table, columns[0])
    for place, (level, label) in enumerate(zip(levels, labels_of(levels, width=_LABEL_WIDTH), strict=True)):
        lap, colour = divmod(place, len(CATEGORIES))
        line = {"color": CATEGORIES[colour], "label": label}
        line |= {"linestyle": _LINE_STYLES[lap % len(_LINE_STYLES)]} if lap else {}
        for panel, rows in panels:
            _draw_curve(panel, rows.loc[rows[columns[0]] == level], x, measure, table, line)
    axes = [panel for panel, _ in panels]
    if len(axes) > 1 and ax is None:
        axes[0].figure.supxlabel(label_of(x), fontsize="medium")
        axes[0].figure.supylabel(label_of(measure.column), fontsize="medium")
        for panel in axes:
            panel.set(xlabel="", ylabel="")
    legend_beside(*axes, axes[_grid_shape(len(axes))[1] - 1], title=label_of(columns[0]))
    return axes[0]


def _grid_shape(panels: int) -> tuple[int, int]:
    rows = math.ceil(panels / _PANELS_IN_A_ROW)
    return rows, math.ceil(panels / rows)


def _panels(table: pd.DataFrame, column: str, ax: Axes | None) -> list[tuple[Axes, pd.DataFrame]]:
    """Return a titled panel for each value in the column, with its rows."""
    levels = _levels(table, column)
    down, across = _grid_shape(len(levels))
    if ax is None:
        grid = new_figure(0.5 * PANEL[0] * across + 1.5, 0.65 * PANEL[1] * down + 0.5).add_gridspec(down, across)
    elif place := ax.get_subplotspec():
        grid = place.subgridspec(down, across)
        ax.remove()
    else:
        raise InputValueError("Panels take the place of ax, so it must be a subplot.")
    axes = list(np.ravel(grid.subplots(sharex=True, sharey=True, squeeze=False)))
    for spare in range(len(levels), len(axes)):
        axes[spare].remove()
        axes[spare - across].tick_params(labelbottom=True)
    for panel, label in zip(axes, labels_of(levels, width=_LABEL_WIDTH), strict=False):
        axes_or_new(panel).set_title(f"{label_of(column)} = {label}", fontsize="medium")
    return [(panel, table.loc[table[column] == level]) for panel, level in zip(axes, levels, strict=False)]


def plot_heat_map(
    table: pd.DataFrame,
    x: str,
    y: str,
    *,
    value: str | Strategy = "cooperation",
    ax: Axes | None = None,
    colour_bar: bool = True,
) -> Axes:
    """Draw the measure `value` as a colour, one tile for each `x` and `y`. A tile without a result is grey."""
    check_columns(table, x, y)
    table, measure = with_measure(with_named_gaps(table, x, y), value)
    _check_one_row_each(table, [x, y], measure)
    ax = axes_or_new(ax)
    across, up = _levels(table, x), _levels(table, y)
    columns, rows = _places(table, x, across), _places(table, y, up)
    tiles = np.full((len(up), len(across)), np.nan)
    tiles[rows, columns] = table[measure.column]
    colours = COOPERATION_MAP if measure.is_cooperation else ABUNDANCE_MAP
    lowest, highest = (0, 1) if measure.is_share else (None, None)
    mesh = ax.pcolormesh(range(len(across)), range(len(up)), tiles, cmap=colours, vmin=lowest, vmax=highest)
    heights, low, high = measure.values_in(table)
    for ends, side in ((low, -0.5), (high, 0.5)):  # a tile without an estimate is cut in two, for its interval's ends
        if (alone := np.isnan(heights) & np.isfinite(ends)).any():
            halves = np.column_stack([columns, rows])[alone, None] + [(-0.5, 0.5), (0.5, -0.5), (side, side)]
            ax.add_collection(
                PolyCollection(list(halves), facecolors=mesh.to_rgba(ends[alone]), edgecolors=BLACK, lw=0.3)
            )
    if colour_bar:
        ax.figure.colorbar(mesh, ax=ax, label=label_of(measure.column))
    if (doubtful := _unconverged(table, measure)).any():
        ax.plot(columns[doubtful], rows[doubtful], "x", color=BLACK, markersize=5, label=UNCONVERGED)
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), frameon=False, borderpad=0, handletextpad=0)
    ax.set_xticks(*_ticks(across), rotation=45, ha="right", rotation_mode="anchor")
    ax.set_yticks(*_ticks(up))
    label_axes(ax, label_of(x), label_of(y))
    return ax


def _draw_curve(
    ax: Axes, table: pd.DataFrame, x: str, measure: Measure, family: pd.DataFrame, line: dict[str, Any]
) -> None:
    """Draw `table` on a horizontal axis that suits the whole `family` of curves."""
    _check_one_row_each(table, [x], measure)
    levels, scale = _levels(family, x), _is_scale(family, x)
    table = table.iloc[np.argsort(_places(table, x, levels))]
    at = table[x].to_numpy(float) if scale else _places(table, x, levels)
    (heights, low, high), colour = measure.values_in(table), line["color"]
    style: dict[str, Any] = {"marker": "o" if len(table) <= _MOST_MARKERS else "", "markersize": 4}
    if scale:
        _choose_scale(ax, x, levels)
    else:
        style |= {"linestyle": "", "marker": "o", "markersize": 6}
        ax.set_xticks(range(len(levels)), labels_of(levels, width=_LABEL_WIDTH))
        ax.set_xlim(-0.5, len(levels) - 0.5)
    if measure.low in table and scale and len(table) > 1:
        ax.fill_between(at, low, high, where=list(np.isfinite(heights)), color=colour, alpha=0.2, linewidth=0)
    # A band needs two estimates side by side.
    is_known = np.pad(np.isfinite(heights + low), 1)
    if (in_no_band := np.isfinite(low) & ~(scale & is_known[1:-1] & (is_known[:-2] | is_known[2:]))).any():
        ax.vlines(at[in_no_band], low[in_no_band], high[in_no_band], color=colour)
    ax.plot(at, heights, **style | line)
    if (doubtful := _unconverged(table, measure)).any():
        ax.plot(at[doubtful], heights[doubtful], "o", color=colour, markerfacecolor="white", markersize=6, zorder=3)
        ax.plot([], [], "o", color=BLACK, markerfacecolor="white", markersize=6, label=UNCONVERGED)
    if (alone := np.isnan(heights) & np.isfinite(low)).any():
        ax.plot(np.tile(at[alone], 2), np.append(low[alone], high[alone]), "_", color=colour)
        ax.plot([], [], "|", color=BLACK, markersize=10, label=INTERVAL_ONLY)
    label_axes(ax, label_of(x), label_of(measure.column))
    if measure.is_share:
        ax.set_ylim(-0.02, 1.02)
    ax.grid(axis="y", color="#E8E8E8")
    ax.set_axisbelow(True)


def _choose_scale(ax: Axes, column: str, levels: list[float]) -> None:
    """Take a logarithmic axis where it spreads the values more evenly than a linear one."""
    positive = np.array([level for level in levels if level > 0])
    if levels[0] < 0 or len(positive) < 2 or positive[-1] < 20 * positive[0]:
        return
    if len(positive) == 2:
        uneven = column in SPECS and SPECS[column].log
    else:
        uneven = _widest_gap(np.log(positive)) < _widest_gap(positive)
    if uneven and levels[0] > 0:
        ax.set_xscale("log")
    elif uneven:  # with room for 0 at the left
        ax.set_xscale("symlog", linthresh=10 ** np.floor(np.log10(positive[0])), linscale=0.5)


def _widest_gap(values: np.ndarray) -> float:
    return np.diff(values).max() / np.ptp(values)


def _levels(table: pd.DataFrame, column: str) -> list[Any]:
    """Return the values in a column: numbers from the lowest, and names as they come."""
    values = list(dict.fromkeys(table[column].dropna().tolist()))
    return values if any(isinstance(value, str) for value in values) else sorted(values)


def _is_scale(table: pd.DataFrame, column: str) -> bool:
    return all(not isinstance(level, str) and np.isfinite(level) for level in _levels(table, column))


def _places(table: pd.DataFrame, column: str, levels: list[Any]) -> np.ndarray:
    return pd.Index(levels).get_indexer(pd.Index(table[column]))


def _unconverged(table: pd.DataFrame, measure: Measure) -> np.ndarray:
    converged = table["converged"].to_numpy(bool) if "converged" in table else True
    return np.isfinite(table[measure.column].to_numpy(float)) & np.logical_not(converged)


def _check_one_row_each(table: pd.DataFrame, columns: list[str], measure: Measure) -> None:
    if table.drop_duplicates([*columns, measure.column]).duplicated(columns).any():
        raise InputValueError(
            f"The table has several results for one {' and '.join(columns)}. Select the rows to draw."
        )


def _ticks(levels: list[Any]) -> tuple[range, list[str]]:
    """Label every tile, or where they are many, the evenly spaced ones with the roundest values."""
    labels, least = labels_of(levels, 3, _LABEL_WIDTH), math.ceil(len(levels) / _MOST_TICKS)
    strides = range(least, 3 * least) if least > 1 else [1]
    choices = (range(first, len(levels), stride) for stride in strides for first in range(stride))
    places = min(choices, key=lambda places: np.mean([len(labels[place].lstrip("0.")) for place in places]))
    return places, [labels[place] for place in places]
