"""One run over time, and who held the population."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter

from ..support.errors import InputValueError, warn
from ..support.text import read_whole_number
from .colours import BLACK, GREY
from .labels import labels_of
from .measures import check_columns
from .style import COOPERATION_MAP, PANEL, axes_or_new, new_figure

if TYPE_CHECKING:
    from ..model.mesa_model import ReciprocityModel

#: Where the band of residents lies, above the scale of cooperation.
_BAND = (1.05, 1.14)
#: A reign this short, as a share of the run, has no room for its number.
_NARROW = 0.018
#: With fewer steps than this, the reigns show more than the model's collector does.
_FEW_STEPS = 50


def plot_history(run: "ReciprocityModel | pd.DataFrame", *, ax: Axes | None = None, named: int = 8) -> Axes:
    """Draw cooperation over time for a model made with `record_takeovers=True`, or for its `takeovers`.

    A band above shows each reign, from red for defection to blue for cooperation. The `named` residents
    that reigned longest are numbered, and named in the legend.
    """
    named = read_whole_number("named", named, 0)
    reigns, steps = _records_of(run)
    if reigns is not None:
        check_columns(reigns, "generation", "strategy", "duration", "cooperation")
        reigns = reigns.loc[reigns["duration"] > 0] if np.any(reigns["duration"].to_numpy()) else None
    if steps is not None and len(steps) > (1 if reigns is None else _FEW_STEPS):
        borders, cooperation = steps["generation"].to_numpy(float), steps["step_cooperation"].to_numpy(float)[1:]
    elif reigns is not None:
        borders, cooperation = _spans(reigns)
    else:
        raise InputValueError("The run has no history yet. Step the model first.")
    ax = axes_or_new(new_figure(1.4 * PANEL[0], 0.9 * PANEL[1]).add_subplot() if ax is None else ax)
    ax.plot(borders, np.append(cooperation, cooperation[-1]), drawstyle="steps-post", color=BLACK, linewidth=0.8)
    ax.set(xlabel="Generation", ylabel="Cooperation", xlim=borders[[0, -1]], ylim=(-0.02, 1.02))
    ax.set_yticks(np.linspace(0, 1, 6))
    ax.xaxis.set_major_formatter(EngFormatter(sep=""))
    if reigns is not None:
        _draw_residents(ax, reigns, named, _NARROW * (borders[-1] - borders[0]))
    return ax


def _records_of(run: "ReciprocityModel | pd.DataFrame") -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """Return the reigns and the collector's rows, as far as `run` has them."""
    if isinstance(run, pd.DataFrame):
        return (None, run) if "step_cooperation" in run else (run, None)
    steps = run.datacollector.get_model_vars_dataframe()
    steps = steps if {"generation", "step_cooperation"} <= set(steps.columns) else None
    try:
        return run.takeovers, steps
    except InputValueError:
        warn("No residents are named, because the model was made without record_takeovers=True.")
        return None, steps


def _spans(reigns: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the borders of the reigns, and the cooperation between them. It is NaN where a row was left out."""
    starts = reigns["generation"].to_numpy(float)
    borders = np.unique([starts, starts + reigns["duration"].to_numpy(float)])
    cooperation = np.full(len(borders) - 1, np.nan)
    cooperation[np.searchsorted(borders, starts)] = reigns["cooperation"]
    return borders, cooperation


def _draw_residents(ax: Axes, reigns: pd.DataFrame, named: int, shortest: float) -> None:
    borders, cooperation = _spans(reigns)
    ax.pcolormesh(borders, _BAND, cooperation[None], cmap=COOPERATION_MAP, vmin=0, vmax=1, rasterized=True)
    ax.set_ylim(top=_BAND[1])
    ax.spines["left"].set_bounds(-0.02, 1)
    ax.text(-0.01, sum(_BAND) / 2, "Resident", transform=ax.get_yaxis_transform(), ha="right", va="center")
    reigns = reigns.assign(name=reigns["strategy"].map(str)).reset_index(drop=True)
    durations: Any = reigns.groupby("name")["duration"]
    is_numbered = reigns.index.isin(durations.idxmax()) | (reigns["duration"] >= shortest)
    long = reigns.loc[is_numbered & reigns["name"].isin(durations.sum().nlargest(named).index)]
    names, free_from = list(dict.fromkeys(long["name"])), -np.inf
    for start, duration, rate, name in long[["generation", "duration", "cooperation", "name"]].itertuples(index=False):
        middle, number = start + duration / 2, str(names.index(name) + 1)
        if duration >= shortest:
            ink = "white" if abs(rate - 0.5) > 0.3 else BLACK
            ax.text(middle, sum(_BAND) / 2, number, color=ink, ha="center", va="center_baseline", size=9)
            ax.vlines([start, start + duration], *_BAND, color="white", linewidth=0.7)
        else:  # its number stands above the band, clear of the one before
            at, pointer = max(middle, free_from), {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
            ax.annotate(number, (middle, _BAND[1]), (at, _BAND[1] + 0.05), ha="center", size=9, arrowprops=pointer)
            free_from = at + shortest
    if names:
        labels = [f"{number}  {label}" for number, label in enumerate(labels_of(names, digits=2, width=36), 1)]
        rates = long.groupby("name")["cooperation"].mean()
        keys = [
            Line2D([], [], linestyle="", marker="s", color=GREY, markerfacecolor=COOPERATION_MAP(rates[name]))
            for name in names
        ]
        look = {"fontsize": "small", "title_fontsize": "small", "frameon": False, "handletextpad": 0}
        ax.legend(keys, labels, title="Longest reigns", loc="upper left", bbox_to_anchor=(1, 1.02), **look)
