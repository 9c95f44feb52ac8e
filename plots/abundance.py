"""Which chances to cooperate a population's strategies have, and for how much of the time.

`shares[i, j]` is the share of time in the i-th bin of p and the j-th bin of q, as in `numpy.histogram2d(p, q)`.
An `Estimate` serves as well. Its tables may have any length, and `x` and `y` choose two of their entries, such as "CD".
"""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from numpy.typing import ArrayLike

from ..model.estimates.estimate import Estimate
from ..support.arrays import Floats
from ..support.errors import InputValueError
from .entries import REACTIVE, Entries
from .labels import italic
from .style import ABUNDANCE_MAP, COOPERATION_MAP, SQUARE_TICKS, label_square, new_figure

#: A bar this much lower than the tallest has no height to see.
_FLAT = 0.005

Entry = str | int | None


def plot_abundance(
    shares: ArrayLike | Estimate,
    *,
    x: Entry = None,
    y: Entry = None,
    ax: Axes | None = None,
    floor: float = 1e-5,
    colour_bar: bool = True,
) -> Axes:
    """Draw `shares` as a heat map, on a logarithmic scale from `floor` to 1.

    Without `x` and `y`, tables that are not reactive get a column for each of their entries.
    """
    if not 0 < floor < 1:
        raise InputValueError(f"floor must be between 0 and 1, not {floor}.")
    source = Entries.of(shares) if isinstance(shares, Estimate) else shares
    ax = new_figure().add_subplot() if ax is None else ax
    if isinstance(source, Entries) and source.names != REACTIVE and x is None and y is None:
        grid, count = np.array([source.histogram(place) for place in range(len(source.names))]), len(source.names)
        ax.set_xticks((np.arange(count) + 0.5) / count, source.names, rotation=90 * (count > 4))
        ax.tick_params(axis="x", labelsize="xx-small" if count > 16 else "medium")
        ax.set(xlabel="After these moves: own, then the other's", ylabel="Chance to cooperate")
        ax.vlines(np.arange(1, count) / count, 0, 1, color="white", zorder=2)
    else:
        grid, names = _square(source, x, y)
        label_square(ax)
        if names != REACTIVE:
            ax.set(xlabel=f"Chance to cooperate after {names[0]}", ylabel=f"Chance to cooperate after {names[1]}")
    edges = (np.linspace(0, 1, bins + 1) for bins in grid.shape)
    mesh = ax.pcolormesh(*edges, np.maximum(grid, floor).T, cmap=ABUNDANCE_MAP, norm=LogNorm(floor, 1))
    if colour_bar:
        ax.figure.colorbar(mesh, cax=ax.inset_axes((1.05, 0, 0.05, 1)), label="Share of time")
    return ax


def plot_abundance_bars(
    shares: ArrayLike | Estimate,
    *,
    x: Entry = None,
    y: Entry = None,
    ax: Axes | None = None,
    tallest: float | None = None,
) -> Axes:
    """Draw `shares` as bars on a linear scale up to `tallest`, and return the 3D Axes.

    For p and q, a bar's colour is its strategy's cooperation with itself. An ordinary `ax` gets the bars inside it.
    """
    grid, names = _square(Entries.of(shares) if isinstance(shares, Estimate) else shares, x, y)
    space = _three_dimensional(ax)
    width, depth = 1 / grid.shape[0], 1 / grid.shape[1]
    p, q = (np.indices(grid.shape).reshape(2, -1) + 0.5) * [[width], [depth]]
    tallest = tallest or float(grid.max()) or 1
    colours = COOPERATION_MAP(q / (1 - p + q)) if names == REACTIVE else ABUNDANCE_MAP(np.full(grid.size, 0.6))
    colours[grid.ravel() < _FLAT * tallest] = 1  # white, or the floor would outshine the peaks
    space.bar3d(p - width / 2, q - depth / 2, 0, width, depth, grid.ravel(), color=colours, shade=False)
    space.collections[-1].set(edgecolor="#00000050", linewidth=0.2)
    space.set(xlabel=italic(names[0]), ylabel=italic(names[1]), xticks=SQUARE_TICKS, yticks=SQUARE_TICKS[1:])
    space.set_zlabel("Share of time", labelpad=10)
    space.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, tallest))
    space.view_init(elev=28, azim=-115)
    space.set_box_aspect(None, zoom=0.88)
    return space


def _square(source: ArrayLike | Entries, x: Entry, y: Entry) -> tuple[Floats, list[str]]:
    """Return the shares by two entries, and their names. By default these are a table's first and its last."""
    if isinstance(source, Entries):
        places = source.place_of(0 if x is None else x), source.place_of(source.names[-1] if y is None else y)
        return source.histogram(*places), [source.names[place] for place in places]
    if x is not None or y is not None:
        raise InputValueError("x and y choose among the entries of an Estimate. A histogram has its two already.")
    grid = np.asarray(source, float)
    if grid.ndim != 2 or grid.size == 0:
        raise InputValueError(
            f"shares must have a row for each bin of p and a column for each of q, not the shape {grid.shape}."
        )
    if not ((grid >= 0) & (grid <= 1)).all():
        raise InputValueError("shares must lie between 0 and 1. Divide counts by their sum.")
    return grid, REACTIVE


def _three_dimensional(ax: Axes | None) -> Any:
    if ax is None:
        return new_figure().add_subplot(projection="3d")
    if ax.name == "3d":
        return ax
    ax.set_axis_off()
    return ax.inset_axes((0, 0, 1, 1), projection="3d")
