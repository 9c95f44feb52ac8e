import itertools

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

from reciprocity.agents import GTFT
from reciprocity.plots import plot_bars, plot_curve, plot_curves, plot_heat_map, plot_sweep, save
from reciprocity.plots.style import new_figure
from reciprocity.plots.sweeps import axes_of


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
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_legend()) == ("Mutation rate $u$", "Cooperation", None)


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
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Mutation rate $u$", "Cost $c$")


def test_two_columns_give_panels_with_one_legend_and_one_label_for_each_axis():
    table = table_of(cost=[0.5, 0.7], population_size=[10, 20, 30, 40], mutation_rate=[0.01, 0.1])
    figure = plot_curves(table, "mutation_rate", by=["cost", "population_size"]).figure
    assert [ax.get_title() for ax in figure.axes] == [f"Population size $N$ = {size}" for size in (10, 20, 30, 40)]
    assert list(figure.axes[1].lines[1].get_ydata()) == table.query("cost == 0.7").cooperation[2:4].tolist()
    assert [legend_of(ax) for ax in figure.axes if ax.get_legend()] == [["0.5", "0.7"]]
    labels = [text.get_text() for text in figure.findobj(Text)]
    assert labels.count("Cooperation") == labels.count("Mutation rate $u$") == 1


def test_panels_take_the_place_of_a_given_axes():
    other, ax = (figure := new_figure()).subplots(2)
    plot_curves(
        table_of(cost=[0.5], benefit=[1, 2], mutation_rate=[0.01, 0.1]), "mutation_rate", ["cost", "benefit"], ax=ax
    )
    assert figure.axes[0] is other and [ax.get_ylabel() for ax in figure.axes[1:]] == ["Cooperation", ""]


def test_a_legend_covers_no_data():
    ax = plot_sweep(table_of(cost=[0.5, 0.7], mutation_rate=[0.01, 0.1, 1]).assign(low=0, high=1))
    ax.figure.draw_without_rendering()
    legend = ax.get_legend().get_window_extent()
    assert ax.bbox.x1 <= legend.x0 and legend.x1 <= ax.figure.bbox.x1


def test_where_there_is_no_estimate_the_interval_is_drawn_alone():
    table = table_of(cost=[0.1, 0.2, 0.3], benefit=[1])
    table.loc[2, ["cooperation", "low", "high", "converged"]] = np.nan, 0.1, 0.9, False
    ax = plot_curve(table, "cost")
    band, whisker = ax.collections
    assert band.get_paths()[0].vertices[:, 0].max() == 0.2 and legend_of(ax) == ["interval only"]
    assert whisker.get_segments()[0].tolist() == [[0.3, 0.1], [0.3, 0.9]]
    bars = plot_bars(table, "cost", "benefit")
    assert len(bars.patches) == 2 and list(bars.lines[2].get_ydata()) == [0.1, 0.9]
    tiles, *halves = plot_heat_map(table, "cost", "benefit").collections
    assert [tuple(half.get_facecolor()[0]) for half in halves] == [tiles.to_rgba(0.1), tiles.to_rgba(0.9)]


def test_each_role_gets_a_curve():
    table = table_of(second_game=[None, "3,0,5,1"]).assign(cooperation_0=[None, 0.1], cooperation_1=[None, 0.9])
    ax = plot_sweep(table)
    assert legend_of(ax) == ["role 0", "role 1", "all"] and [line.get_ydata()[1] for line in ax.lines] == [
        0.1,
        0.9,
        0.8,
    ]
    assert [label.get_text() for label in ax.get_xticklabels()] == ["none", "3,0,5,1"]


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


def test_any_measure_is_drawn_with_its_own_interval_and_scale():
    table = table_of(cost=[0.1, 0.2]).assign(wealth=[3, 5], wealth_low=[2, 4], wealth_high=[4, 7])
    ax = plot_sweep(table, y="wealth")
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    assert (list(ax.lines[0].get_ydata()), band.min(), band.max(), ax.get_ylabel()) == ([3, 5], 2, 7, "Wealth")
    assert ax.get_ylim()[1] > 7
    assert not plot_curve(table.assign(mean_payoff=1.0), "cost", y="mean_payoff").collections


@pytest.mark.parametrize("y", ["gtft(0.15)", "(1, 0.15)", GTFT(0.1 + 0.05), "share_GTFT(0.15000000000000002)"])
def test_a_share_is_drawn_by_any_name_of_its_strategy(y):
    table = table_of(cost=[0.1, 0.2], benefit=[1, 2]).assign(share_ALLD=0.0)
    table[f"share_{GTFT(0.1 + 0.05)}"] = [0.1, 0.2, 0.3, 0.4]
    ax = plot_curves(table, "cost", "benefit", y=y)
    assert (list(ax.lines[1].get_ydata()), ax.get_ylabel()) == ([0.2, 0.4], "Share of GTFT(0.15)")
    assert plot_heat_map(table, "benefit", "cost", value=y).collections[0].get_array().ravel().tolist()[2] == 0.3
    assert [bar.get_height() for bar in plot_bars(table, "cost", "benefit", y=y).patches] == [0.1, 0.2, 0.3, 0.4]


def test_a_measure_that_the_table_lacks_is_refused():
    with pytest.raises(ValueError, match=r"no column 'coperation'\. Did you mean 'cooperation'"):
        plot_curve(table_of(cost=[0.1, 0.2]), "cost", y="coperation")


@pytest.mark.parametrize(
    ("rates", "labels"),
    [
        ([0.1 + 0.05, 1 / 3, 0.99999], ["GTFT(0.15)", "GTFT(0.3333)", "GTFT(0.99999)"]),
        ([0.123451, 0.123459], ["GTFT(0.12345)", "GTFT(0.12346)"]),
    ],
)
def test_legends_round_numbers_as_far_as_they_stay_apart(rates, labels):
    table = table_of(cost=[0.1, 0.2], strategy_space=[str(GTFT(rate)) for rate in rates])
    assert legend_of(plot_curves(table, "cost", "strategy_space")) == labels


def test_a_setting_that_follows_another_is_no_axis():
    table = table_of(population_size=[25, 50, 100], horizon=[10, 1000])
    table.insert(1, "mutation_rate", 1 / table["population_size"])
    table.insert(0, "RunId", range(6))
    assert axes_of(table.assign(generations=range(6))) == ["population_size", "horizon"]
    assert legend_of(plot_sweep(table)) == ["10", "1000"]


def test_a_table_of_format_1_gives_its_shares_by_name():
    table = table_of(strategy_space=["ALLD, TFT", "TFT, ALLD, ALLD", "reactive"], cost=[0.5]).set_axis([7, 7, 3])
    table = table.assign(frequency_1=[0.9, 0.5, None], frequency_2=[0.1, 0.3, None], frequency_3=[None, 0.2, None])
    drawn = plot_bars(table, "strategy_space", "cost", y="alld").patches
    assert [bar.get_height() for bar in drawn][:2] == pytest.approx([0.9, 0.5])
    assert plot_curve(table[:1], "cost", y="tft").lines[0].get_ydata() == pytest.approx([0.1])
    assert "share_ALLD" not in table


def test_a_share_is_found_at_whatever_length_a_set_spells_the_strategy():
    shares = {"share_ALLD": [0.9, None], "share_MemoryOne(0, 0, 0, 0)": [None, 0.3]}
    table = table_of(cost=[0.4, 0.5]).assign(**shares)
    assert plot_curve(table, "cost", y="alld").lines[0].get_ydata() == pytest.approx([0.9, 0.3])
