"""Panels, titles and legends, the same in every figure."""

from collections.abc import Sequence
from itertools import pairwise
from string import ascii_lowercase
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...plots.colours import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION
from ...plots.style import NO_INTERVAL, new_figure
from ...plots.sweeps import plot_curve
from .declaration import select, simulated
from .verdicts import ONE_RUN

_SYMBOLS = {"cost": "c", "population_size": "N", "mutation_rate": "u", "generosity": "q"}
#: A value keeps its colour from figure to figure.
_COLOURS: dict[str, dict[Any, str]] = {
    "cost": {0.1: BLACK, 0.2: BLACK, 0.3: GREY, 0.4: SKY}
    | {0.5: BLUE, 0.6: GREEN, 0.7: ORANGE, 0.8: VERMILION, 0.9: PURPLE},
    "population_size": {20: ORANGE, 50: GREEN, 100: BLUE, 200: VERMILION, 1000: BLACK},
    "mutation_rate": {0: BLACK, 1e-4: BLUE, 1e-3: VERMILION},
    "generosity": {0.1: BLUE, 0.2: SKY, 0.246: BLACK, 0.25: GREEN, 0.3: ORANGE, 0.4: VERMILION},
}
_DASHED = {("cost", 0.1)}


def panels(rows: int, columns: int, title: str, width: float = 4.3, height: float = 3.3) -> tuple[Figure, list[Axes]]:
    figure = titled_figure(title, columns * width + 1.3, rows * height + 0.4)
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def titled_figure(title: str, width: float, height: float) -> Figure:
    figure = new_figure(width, height)
    figure.suptitle(title, fontweight="bold")
    return figure


def setting(column: str, value: Any) -> str:
    return "u → 0" if (column, value) == ("mutation_rate", 0) else f"{_SYMBOLS[column]} = {value:g}"


def colour_of(column: str, value: Any) -> str:
    return _COLOURS[column][value]


def curves(ax: Axes, table: pd.DataFrame, x: str, by: str) -> None:
    for level, rows in table.groupby(by):
        dashes = "--" if (by, level) in _DASHED else "-"
        markers = {"marker": ""} if simulated(rows).empty else {}  # an exact curve is a plain line
        draw_curve(ax, rows, x, setting(by, level), colour_of(by, level), linestyle=dashes, **markers)
    for band in ax.collections:  # paler than a single curve's, because several overlap
        band.set_alpha(0.13)


def draw_curve(ax: Axes, rows: pd.DataFrame, x: str, label: str, colour: str, **style: Any) -> None:
    """Draw one curve, with a diamond on each point that is one run."""
    if len(once := select(rows.reindex(columns=[x, "cooperation", "method"]), method=ONE_RUN)):
        ax.plot(once[x], once["cooperation"], "D", color=colour, markerfacecolor="white", markersize=7, zorder=4)
        ax.plot([], [], "D", color=BLACK, markerfacecolor="white", label=NO_INTERVAL)
        rows = rows.assign(converged=rows["converged"] | (rows["method"] == ONE_RUN))  # for no second marker
    plot_curve(rows, x, ax=ax, label=label, colour=colour, **style)


def letter(axes: Sequence[Axes], titles: Sequence[str]) -> None:
    for ax, mark, title in zip(axes, ascii_lowercase, titles, strict=False):
        ax.set_title(rf"$\bf{{{mark}}}$   {title}", loc="left", fontsize="medium")
    for left, right in reversed(list(pairwise(axes))):  # panels side by side that show one quantity name it once
        is_alike = (left.get_ylabel(), left.get_ylim()) == (right.get_ylabel(), right.get_ylim())
        if is_alike and left.get_position().y0 == right.get_position().y0:
            right.set_ylabel("")


def caption(simulated_rows: pd.DataFrame) -> str:
    span = " to ".join(dict.fromkeys(power(pick(simulated_rows["horizon"])) for pick in (min, max)))
    return f"Simulated points are means over {span} generations from a random start, with 95% intervals."


def power(generations: float) -> str:
    digit, exponent = f"{generations:.0e}".split("e")
    return f"{digit}e{int(exponent)}"
