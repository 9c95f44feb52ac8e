"""The two figures that the paper doesn't have, on made-up results."""

import math

import numpy as np
import pytest

from reciprocity.batch.paper.catalogue import FIGURES
from reciprocity.batch.paper.effort import Effort
from reciprocity.batch.store.results import CellResult


def table_of(name, top):
    """`top(setting)` is the height of the hump, which is at u = 0.01. A point is 0.1 lower for each shorter decade."""

    def result(cell):
        height = top(cell.parameters) - 0.1 * (cell.parameters.mutation_rate != 0.01)
        trace = [[10**9 // 10**cut, height - 0.1 * cut, 0, 1] for cut in (4, 3, 1, 0)]
        return CellResult(height, height - 0.004, height + 0.002, converged=True, mixed=True, trace=trace)

    return FIGURES[name].table(FIGURES[name].points(Effort.STANDARD), lambda cells: list(map(result, cells)))


def thresholds(top):
    table = table_of("lowest-benefit", top)
    return table[table["role"] == "threshold"].set_index(["strategy_space", "population_size"])


def test_the_lowest_benefit_is_where_the_top_crosses_one_half():
    found = thresholds(lambda setting: 0.5 + 0.2 * (1 / setting.cost - 1.2))
    assert len(found) == 8
    assert list(found.loc[("memory-1", 100), ["benefit", "benefit_low", "benefit_high"]]) == pytest.approx(
        [1.2, 1.19, 1.22]
    )


def test_a_threshold_beyond_the_costs_is_bounded_on_one_side():
    columns = ["benefit", "benefit_low", "benefit_high"]
    np.testing.assert_allclose(
        thresholds(lambda _: 0.8).loc[("reactive", 200), columns].astype(float), [math.nan, 1, 1 / 0.9]
    )
    np.testing.assert_allclose(
        thresholds(lambda _: 0.3).loc[("reactive", 200), columns].astype(float), [math.nan, 1.25, math.inf]
    )


def test_a_low_hump_that_rises_to_the_last_rate_before_the_valley_has_its_top_there():
    table = table_of("lowest-benefit", lambda setting: 0.1 + 2 * setting.mutation_rate)
    tops = table.query("role == 'best u' and strategy_space == 'memory-1' and population_size == 50")
    assert list(tops["mutation_rate"]) == [0.1, 0.1, 0.1]


def test_the_picture_of_the_lowest_benefit_shows_the_thresholds():
    table = table_of("lowest-benefit", lambda setting: 0.5 + 0.2 * (1 / setting.cost - 1.2))
    (ax,) = FIGURES["lowest-benefit"].draw(table).axes
    np.testing.assert_allclose(ax.lines[1].get_ydata(), [math.nan, 1.2, 1.2, 1.2])


def test_the_horizon_figure_follows_each_bar_back_in_time():
    table = table_of("horizon", lambda setting: 1.5 - setting.cost)
    assert set(table["mutation_rate"]) == {0.01}
    axes = FIGURES["horizon"].draw(table).axes
    assert [len(ax.lines) for ax in axes] == [1, 3, 3]
    np.testing.assert_allclose(axes[0].lines[0].get_xydata(), [[1e6, 0.5], [1e8, 0.7], [1e9, 0.8]])


@pytest.mark.parametrize(("scatter", "panels"), [(0.2, 6), (0.5, 32), (5, 64)])
def test_a_curve_against_the_horizon_takes_more_panels_until_all_of_it_is_narrow(scatter, panels):
    def result(cell):
        count = cell.length.replicates or 1
        reach = scatter / math.sqrt(count) if cell.parameters.cost == 0.8 else 0.01
        trace = [[10**5, 0.5, 0, 1], [10**7, 0.5, 0.5 - reach, 0.5], [10**9, 0.5, 0.49, 0.51]]
        height = 0.5 - 0.1 * (cell.parameters.mutation_rate != 0.01)
        return CellResult(height, height, height, converged=True, mixed=True, generations=count, trace=trace)

    figure = FIGURES["horizon"]
    table = figure.table(figure.points(Effort.STANDARD), lambda cells: list(map(result, cells)))
    assert set(table.query("cost == 0.8")["generations"]) == {panels}
    assert set(table.query("cost == 0.7")["generations"]) == {6}


def test_a_curve_keeps_its_narrowest_answer_where_the_method_gives_up():
    counts = set()

    def result(cell):
        count = cell.length.replicates or 1
        counts.add(count)
        reach = 0.5 if count >= 32 else 0.5 / math.sqrt(count)
        height = 0.5 - 0.1 * (cell.parameters.mutation_rate != 0.01)
        trace = [[10**7, 0.5, 0.5 - reach, 0.5]]
        return CellResult(height, height, height, converged=count < 32, mixed=True, generations=count, trace=trace)

    figure = FIGURES["horizon"]
    table = figure.table(figure.points(Effort.STANDARD), lambda cells: list(map(result, cells)))
    assert set(table["generations"]) == {16} and max(counts) == 32
