"""The look that all pictures share. Nothing here touches pyplot, so no display is needed."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ..support.arrays import Floats
from ..support.errors import InputValueError
from .colours import ABUNDANCE_SCALE, COOPERATION_SCALE, STREAM

COOPERATION_MAP = LinearSegmentedColormap.from_list("cooperation", COOPERATION_SCALE).with_extremes(bad="#BBBBBB")
ABUNDANCE_MAP = LinearSegmentedColormap.from_list("abundance", ABUNDANCE_SCALE).with_extremes(bad="#BBBBBB")

#: The width and height of one panel, in inches.
PANEL = (6.4, 4.2)
SQUARE_TICKS = (0, 0.5, 1)
#: What marks mean. A legend lists these after the curves.
_MARKS = UNCONVERGED, INTERVAL_ONLY, NO_INTERVAL = "not converged", "interval only", "one run, no interval"


def new_figure(width: float = PANEL[0], height: float = PANEL[1]) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None) -> Axes:
    """Return `ax`, or the Axes of a new figure, without the top and right of its frame."""
    ax = new_figure().add_subplot() if ax is None else ax
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label_axes(ax: Axes, across: str, up: str) -> None:
    """Label both axes, but one that panels share only at the edge of their grid."""
    place = ax.get_subplotspec()
    if not (place and len(ax.get_shared_x_axes().get_siblings(ax)) > 1) or place.is_last_row():
        ax.set_xlabel(across)
    if not (place and len(ax.get_shared_y_axes().get_siblings(ax)) > 1) or place.is_first_col():
        ax.set_ylabel(up)


def legend_beside(*axes: Axes, title: str | None = None) -> None:
    """Give `axes` one legend, to the right of the last, where it can cover no data."""
    entries = {}
    for ax in axes:
        handles, labels = ax.get_legend_handles_labels()
        if (legend := ax.get_legend()) is not None:
            entries |= dict(zip((text.get_text() for text in legend.get_texts()), legend.legend_handles, strict=True))
            legend.remove()
        entries |= dict(zip(labels, handles, strict=True))
    if labels := sorted(entries, key=lambda label: label in _MARKS):
        place: Any = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
        axes[-1].legend([entries[label] for label in labels], labels, title=title, **place)


def label_square(ax: Axes) -> None:
    """Make `ax` the square of reactive strategies."""
    ax.set(xlabel="$p$, after cooperation", ylabel="$q$, after defection", xlim=(0, 1), ylim=(0, 1), aspect="equal")
    ax.set(xticks=SQUARE_TICKS, yticks=SQUARE_TICKS)


def draw_streams(ax: Axes, across: Floats, up: Floats, velocity: Floats) -> None:
    """Draw the paths that follow `velocity`, which has a row for each of `up`, and is NaN where there are none."""
    # Only the direction counts. Speeds differ by powers of ten, which would stop the slow paths short.
    speed = np.hypot(velocity[..., 0], velocity[..., 1])
    directions = velocity / np.where(speed > 0, speed, 1)[..., None]
    # A path ends where the direction turns round, or it would zigzag along that line.
    turns = np.zeros(speed.shape, bool)
    turns[1:] |= (directions[1:] * directions[:-1]).sum(axis=-1) < 0
    turns[:, 1:] |= (directions[:, 1:] * directions[:, :-1]).sum(axis=-1) < 0
    directions[turns] = np.nan
    rightwards, upwards = np.moveaxis(directions, -1, 0)
    ax.streamplot(across, up, rightwards, upwards, density=0.9, color=STREAM, linewidth=0.6, arrowsize=0.8, zorder=3)


def check_format(path: Path) -> None:
    """Refuse a name that ends in no format that can be written."""
    formats = FigureCanvasBase.get_supported_filetypes()
    if path.suffix.lower().removeprefix(".") not in formats:
        raise InputValueError(f"A picture's name must end in .png, .pdf, .svg or another format, not {path.name!r}.")


def save(picture: Figure | Axes, path: str | PathLike[str]) -> None:
    """Save a figure, or the figure that an Axes belongs to, in the format that the name ends in."""
    figure = picture if isinstance(picture, Figure) else picture.figure.figure
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(Path(path), dpi=200)
