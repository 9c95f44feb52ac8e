"""Bars, the simplex, abundance and payoffs, drawn from a user's own data."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from reciprocity.plots import plot_abundance, plot_abundance_bars, plot_bars, plot_payoffs, plot_simplex

NAMES = ("left", "top", "right")
BARS = pd.DataFrame(
    {
        "cost": [0.7, 0.5, 0.7, 0.5],
        "update_rule": ["moran", "moran", "synchronous", "synchronous"],
        "cooperation": [0.1, 0.2, 0.3, 0.4],
        "low": [0.1, 0.15, 0.0, 0.39],
        "high": [0.1, 0.25, 0.9, 0.41],
        "converged": [True, True, False, True],
    }
)
DRAWINGS = {
    "bars": lambda **options: plot_bars(BARS, "cost", "update_rule", **options),
    "simplex": lambda **options: plot_simplex([[2, 0, 0], [0, 1, 1]], [0.5, 0.5], NAMES, **options),
    "abundance": lambda **options: plot_abundance(np.eye(2) / 2, **options),
    "abundance bars": lambda **options: plot_abundance_bars(np.eye(2) / 2, **options),
    "payoffs": lambda **options: plot_payoffs([[3, 0], [5, 1]], "CD", **options),
}


@pytest.mark.parametrize("name", DRAWINGS)
def test_a_drawing_goes_into_the_users_axes_or_a_new_figure(name):
    figure = Figure()
    ax = figure.add_subplot()
    drawn = DRAWINGS[name](ax=ax)
    assert drawn is ax or drawn in ax.child_axes
    assert drawn.has_data()
    figure.savefig(io.BytesIO(), dpi=30)
    assert DRAWINGS[name]().figure is not figure


@pytest.mark.parametrize(("name", "projection"), [("simplex", "ternary"), ("abundance bars", "3d")])
def test_axes_of_the_right_projection_are_used_as_they_are(name, projection):
    ax = Figure().add_subplot(projection=projection)
    assert DRAWINGS[name](ax=ax) is ax


def test_bars_stand_in_groups_with_intervals_and_are_hatched_if_unconverged():
    ax = DRAWINGS["bars"]()
    bars = sorted(ax.patches, key=lambda bar: bar.get_x())
    assert [bar.get_height() for bar in bars] == [0.2, 0.4, 0.1, 0.3]
    assert [bool(bar.get_hatch()) for bar in bars] == [False, False, False, True]
    assert sorted(tuple(line.get_ydata()) for line in ax.lines) == [(0.0, 0.9), (0.15, 0.25), (0.39, 0.41)]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["moran", "synchronous", "not converged"]


@pytest.mark.parametrize("corner", range(3))
def test_a_uniform_population_is_drawn_at_the_corner_with_its_name(corner):
    ax = plot_simplex([10 * np.eye(3)[corner]], [1.0], NAMES, mean=np.eye(3)[corner])
    ax.figure.savefig(io.BytesIO(), dpi=ax.figure.dpi)
    tiles, (ring,) = ax.collections[0], ax.lines
    tile = tiles.get_transform().transform(tiles.get_paths()[0].vertices[:6]).mean(axis=0)
    labels = {side.label.get_text(): side.label.get_window_extent() for side in (ax.taxis, ax.laxis, ax.raxis)}
    assert min(labels, key=lambda name: np.hypot(*(labels[name].corners().mean(axis=0) - tile))) == NAMES[corner]
    np.testing.assert_allclose(ring.get_transform().transform(ring.get_xydata())[0], tile, atol=1e-6)


def test_abundance_has_p_across_and_q_up():
    shares = np.zeros((4, 4))
    shares[3, 0] = 1  # p near 1, q near 0
    mesh = plot_abundance(shares).collections[0]
    row, column = np.unravel_index(mesh.get_array().argmax(), (4, 4))
    assert tuple(mesh.get_coordinates()[row, column]) == (0.75, 0)


def test_a_payoff_stands_in_its_players_row():
    ax = DRAWINGS["payoffs"]()
    assert {text.get_position(): text.get_text() for text in ax.texts}[1, 0] == "0"
    assert ax.yaxis_inverted()


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot_bars(BARS, "benefit", "update_rule"), "no column 'benefit'"),
        (lambda: plot_bars(BARS, "converged", "update_rule"), "at most one"),
        (lambda: plot_simplex([[1, 1]], [1], NAMES), "three strategies"),
        (lambda: plot_simplex([[1, 1, 0]], [0.5, 0.5], NAMES), "one share for each"),
        (lambda: plot_abundance([0.5, 0.5]), "a row for each bin"),
        (lambda: plot_abundance_bars([[10, 20]]), "Divide counts"),
        (lambda: plot_payoffs([[1, 2]], "CD"), "2 rows of 2"),
    ],
)
def test_data_of_the_wrong_shape_is_refused(draw, message):
    with pytest.raises(ValueError, match=message):
        draw()
