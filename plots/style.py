"""The look that all pictures share. Nothing here touches pyplot, so no display is needed."""

from os import PathLike
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from ..model.parameters import SPECS
from .colours import ABUNDANCE_SCALE, COOPERATION_SCALE

COOPERATION_MAP = LinearSegmentedColormap.from_list("cooperation", COOPERATION_SCALE).with_extremes(bad="#BBBBBB")
ABUNDANCE_MAP = LinearSegmentedColormap.from_list("abundance", ABUNDANCE_SCALE)

#: The width and height of one panel, in inches.
PANEL = (6.4, 4.2)


def new_figure(width: float = PANEL[0], height: float = PANEL[1]) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None) -> Axes:
    """Return `ax`, or the Axes of a new figure, without the top and right of its frame."""
    ax = new_figure().add_subplot() if ax is None else ax
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label_of(column: str) -> str:
    """Return the axis label of a parameter, or of any other column of a table."""
    return SPECS[column].label if column in SPECS else column.replace("_", " ").capitalize()


def save(picture: Figure | Axes, path: str | PathLike[str]) -> None:
    """Save a figure, or the figure that an Axes belongs to, in the format that the name ends in."""
    figure = picture if isinstance(picture, Figure) else picture.figure.figure
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(Path(path), dpi=200)
