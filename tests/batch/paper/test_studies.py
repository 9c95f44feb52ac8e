"""The figures that the paper doesn't have, on made-up results."""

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
        shorter = {10**power: height - 0.1 * (9 - power) for power in range(5, 10)}
        trace = [(horizon, mean, mean - 0.004, mean + 0.002) for horizon, mean in shorter.items()]
        return CellResult(None, True, height, height - 0.004, height + 0.002, trace=trace)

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
    np.testing.assert_allclose(axes[0].lines[0].get_xydata(), [[1e6, 0.5], [1e7, 0.6], [1e8, 0.7], [1e9, 0.8]])


def test_the_study_of_other_games_draws_each_variant_from_its_own_setting():
    table = table_of(
        "other-games", lambda setting: 0.5 + 10 * setting.perception_error + 0.2 * (not setting.well_mixed)
    )
    drawn = {
        line.get_label(): max(line.get_ydata()) for ax in FIGURES["other-games"].draw(table).axes for line in ax.lines
    }
    assert len(drawn) == 11 and set(table.query("variant == 'ring'").horizon) == {10**6}
    shown = [drawn[name] for name in ("the paper's game", "perception errors of 0.01", "well mixed", "lattice")]
    assert shown == pytest.approx([0.5, 0.6, 0.5, 0.7])
