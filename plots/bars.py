"""Cooperation, or another measure, as groups of bars."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patches import Patch

from ..agents.strategies.strategy import Strategy
from ..support.errors import InputValueError
from .colours import BLACK, CATEGORIES
from .labels import label_of, labels_of
from .measures import check_columns, with_measure, with_named_gaps
from .style import UNCONVERGED, axes_or_new, label_axes

_GROUP_WIDTH = 0.8
_HATCH = "////"


def plot_bars(
    table: pd.DataFrame,
    x: str,
    by: str,
    *,
    y: str | Strategy = "cooperation",
    ax: Axes | None = None,
    notes: str | None = None,
    colours: Sequence[str] = CATEGORIES,
) -> Axes:
    """Draw the measure `y` as a group of bars for each value of the column `x`, with a bar for each value of `by`.

    Its interval is drawn if the table has one, and a bar is hatched where `converged` is false.
    `notes` names a column of texts to write above the bars.
    """
    check_columns(table, x, by, notes)
    table, measure = with_measure(with_named_gaps(table, x, by), y)
    if table.empty or table.duplicated([x, by]).any():
        raise InputValueError(
            f"The table must have rows, and at most one for each {x} and {by}. Select the rows to draw."
        )
    ax = axes_or_new(ax)
    groups, kinds = list(dict.fromkeys(table[x])), list(dict.fromkeys(table[by]))
    groups = groups if any(isinstance(group, str) for group in groups) else sorted(groups)
    width, hatched = _GROUP_WIDTH / len(kinds), False
    colour_of = {kind: colours[place % len(colours)] for place, kind in enumerate(kinds)}
    for row in table.to_dict("records"):
        at = groups.index(row[x]) + (kinds.index(row[by]) + 0.5) * width - _GROUP_WIDTH / 2
        height, colour = row[measure.column], colour_of[row[by]]
        if np.isfinite(height):
            doubtful = not row.get("converged", True)
            hatched |= doubtful
            look = {"facecolor": "white", "hatch": _HATCH} if doubtful else {"facecolor": to_rgba(colour, 0.8)}
            ax.bar(at, height, 0.92 * width, edgecolor=colour, linewidth=0.8, **look)  # pyright: ignore[reportArgumentType]
        low, top = np.nan_to_num([row.get(measure.low, height), row.get(measure.high, height)])
        if top > low:
            ax.plot([at, at], [low, top], color=BLACK if np.isfinite(height) else colour, lw=1.2, marker="_", ms=5)
        if notes is not None and isinstance(row[notes], str):
            place = {"xytext": (0, 3), "textcoords": "offset points", "ha": "center", "va": "bottom"}
            ax.annotate(row[notes], (at, top), rotation=90, fontsize="small", **place)
    keys = [
        Patch(color=colour, alpha=0.8, label=label)
        for colour, label in zip(colour_of.values(), labels_of(kinds), strict=True)
    ]
    keys += hatched * [Patch(facecolor="white", edgecolor=BLACK, hatch=_HATCH, label=UNCONVERGED)]
    title = label_of(by) if not isinstance(kinds[0], str) else None
    ax.legend(handles=keys, title=title, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    ax.set_xticks(range(len(groups)), labels_of(groups))
    ax.set_xlim(-0.6, len(groups) - 0.4)
    label_axes(ax, label_of(x), label_of(measure.column))
    headroom = 0.02 if notes is None else 0.32
    if measure.is_share:
        ax.set(yticks=np.linspace(0, 1, 6), ylim=(0, 1 + headroom))
        ax.spines["left"].set_bounds(0, 1)
    else:
        ax.margins(y=headroom)
    return ax
