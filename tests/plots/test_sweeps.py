import itertools

import numpy as np
import pandas as pd
import pytest

from reciprocity.plots import plot_curve, plot_heat_map, plot_sweep, save
from reciprocity.plots.style import new_figure


def table_of(**axes):
    table = pd.DataFrame(itertools.product(*axes.values()), columns=list(axes))
    cooperation = np.linspace(0.2, 0.8, len(table))
    return table.assign(cooperation=cooperation, low=cooperation - 0.1, high=cooperation + 0.05, converged=True)


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_curve_is_sorted_labelled_and_has_its_interval():
    ax = plot_sweep(table_of(mutation_rate=[1, 0.01, 0.1], cost=[0.5]))
    assert ax.lines[0].get_xydata() == pytest.approx(np.array([[0.01, 0.5], [0.1, 0.8], [1, 0.2]]))
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == pytest.approx((0.1, 0.85))
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_legend()) == ("Mutation rate u", "Cooperation", None)


@pytest.mark.parametrize(
    ("values", "scale"),
    [([1e-3, 0.01, 0.1, 1], "log"), ([0, 1e-3, 0.01, 1], "symlog"), (np.linspace(0, 1, 51), "linear")],
)
def test_the_axis_suits_the_values(values, scale):
    assert plot_sweep(table_of(mutation_rate=values)).get_xscale() == scale


@pytest.mark.parametrize(
    ("name", "values", "labels"),
    [("update_rule", ["synchronous", "moran"], ["synchronous", "moran"]), ("cost", [np.inf, 1], ["1", "inf"])],
)
def test_values_without_a_scale_stand_side_by_side(name, values, labels):
    assert [label.get_text() for label in plot_sweep(table_of(**{name: values})).get_xticklabels()] == labels


def test_a_family_of_curves_marks_what_has_not_converged():
    table = table_of(cost=[0.5, 0.7], mutation_rate=[0.01, 0.1, 1])
    table.loc[[0, 4], "converged"] = False
    ax = plot_sweep(table)
    assert legend_of(ax) == ["0.5", "0.7", "not converged"]
    hollow = [point for line in ax.lines if line.get_markerfacecolor() == "white" for point in line.get_xydata()]
    assert np.array(hollow) == pytest.approx(table.loc[[0, 4], ["mutation_rate", "cooperation"]].to_numpy())


def test_a_heat_map_puts_each_result_on_its_tile():
    table = table_of(cost=np.arange(7) / 10, mutation_rate=np.logspace(-4, 0, 8))
    expected = table.cooperation.to_numpy(copy=True).reshape(7, 8)
    expected[0, 3] = np.nan
    table.loc[10, "converged"] = False
    ax = plot_sweep(table.drop(index=3).iloc[::-1])
    np.testing.assert_array_equal(ax.collections[0].get_array().filled(np.nan), expected)
    assert ax.lines[0].get_xydata().tolist() == [[2, 1]] and legend_of(ax) == ["not converged"]
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Mutation rate u", "Cost c")


def test_a_given_axes_is_used_and_saved(tmp_path):
    ax = new_figure().add_subplot()
    assert plot_curve(pd.DataFrame({"cost": [0, 1], "cooperation": [1, 0]}), "cost", ax=ax, linestyle=":") is ax
    assert ax.lines[0].get_linestyle() == ":"
    save(ax, tmp_path / "new" / "curve.svg")
    assert "<svg" in (tmp_path / "new" / "curve.svg").read_text()


def test_rows_that_would_hide_each_other_are_refused():
    table = table_of(cost=[0.5, 0.7], benefit=[1, 2], mutation_rate=[0.1, 1])
    with pytest.raises(ValueError, match="but 3 do"):
        plot_sweep(table)
    with pytest.raises(ValueError, match="several results for one cost"):
        plot_curve(table, "cost")
    with pytest.raises(ValueError, match="several results for one cost and benefit"):
        plot_heat_map(table, "cost", "benefit")


@pytest.mark.parametrize("spelling", ["colour", "color"])
def test_a_curve_and_its_band_share_their_colour(spelling):
    ax = plot_curve(table_of(cost=[0.1, 0.2]), "cost", **{spelling: "red"})
    assert (ax.lines[0].get_color(), tuple(ax.collections[0].get_facecolor()[0][:3])) == ("red", (1, 0, 0))
