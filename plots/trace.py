"""How the mean cooperation of a run depends on its length."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ..model.estimates.estimate import Estimate
from ..support.errors import InputValueError
from .style import label_axes
from .sweeps import plot_curve


def plot_trace(estimate: Estimate | pd.DataFrame, *, ax: Axes | None = None, **line: Any) -> Axes:
    """Draw an estimate's `trace`: the mean up to each horizon, with its interval. Keywords are as in `plot_curve`."""
    trace = estimate.trace if isinstance(estimate, Estimate) else estimate
    if trace is None:
        raise InputValueError("This estimate has no trace, because it is a long-run rate. Give simulate a horizon.")
    ax = plot_curve(trace, "horizon", ax=ax, **line)
    label_axes(ax, "Horizon, in generations", "Mean cooperation up to the horizon")
    return ax
