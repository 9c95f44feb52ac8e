"""What a point asks for, and what becomes of one without an estimate."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reciprocity.batch.paper.catalogue import FIGURES
from reciprocity.batch.paper.declaration import tabulate, tabulate_curves
from reciprocity.batch.paper.effort import Effort
from reciprocity.batch.paper.grids import CLOSE_CALL, CURVE
from reciprocity.batch.paper.layout import curves, panels
from reciprocity.batch.paper.points import points
from reciprocity.batch.paper.shapes import best_rate, curve, never_above
from reciprocity.batch.store.results import CellResult
from reciprocity.plots.style import legend_beside

UNKNOWN = CellResult(None, False, math.nan, 0.1, 0.9, method="direct")


def around(mean, method="direct"):
    return CellResult(None, True, mean, mean - 0.01, mean + 0.01, method=method)


@pytest.mark.parametrize("effort", [Effort.STANDARD, Effort.PAPER])
def test_every_point_is_one_cell_at_the_papers_horizon_that_chooses_its_method(effort):
    cells = [point.cell for name in ("diversity-effect", "memory-1") for point in FIGURES[name].points(effort)]
    assert {(cell.question.horizon, cell.question.initial, cell.is_automatic) for cell in cells} == {
        (10**9, None, True)
    }


def test_the_quick_effort_sketches_all_but_the_headline():
    cells = []
    figure = FIGURES["diversity-effect"]

    def run(asked):
        cells.extend(asked)
        return [around(0.8 if cell.parameters.mutation_rate == 0.03 else 0.1) for cell in asked]

    figure.table(figure.points(Effort.QUICK), run)
    measured = [cell.parameters for cell in cells if cell.length.generations is None]
    assert [(setting.population_size, setting.cost, setting.mutation_rate) for setting in measured] == [
        (100, 0.7, 0.03)
    ] * 2


def test_a_point_without_an_estimate_is_no_top_but_counts_in_a_verdict():
    asked = points(Effort.QUICK, CURVE, mutation_rate=[0.001, 0.01, 0.1])
    table = tabulate(asked, lambda cells: [UNKNOWN, around(0.3, "takeovers"), around(0.1)])
    assert table.method.tolist() == ["direct", "takeovers", "direct"] and best_rate(curve(table)) == 0.01
    finding = never_above(curve(table), 0.5, "u")
    assert (finding.verdict, finding.evidence) == ("undecided", "up to [0.10, 0.90]*, at u = 0.001")


@pytest.mark.parametrize(("effort", "horizon"), [(Effort.STANDARD, 10**8), (Effort.PAPER, 10**9)])
def test_a_point_without_an_estimate_gets_one_run_on_which_no_verdict_leans(effort, horizon):
    def result(cell):
        if cell.length.replicates == 1:
            return CellResult(None, True, 0.15, 0.0, 1.0, method="direct")
        return UNKNOWN if cell.parameters.mutation_rate == 0.2 else around(0.3)

    asked = [replace(point, one_run_length=10**8) for point in points(effort, CURVE, mutation_rate=[0.01, 0.2, 0.5])]
    table = tabulate_curves(asked, lambda cells: list(map(result, cells)))
    assert table.method.tolist() == ["direct", "one run", "direct"] and table.horizon[1] == horizon
    assert table.cooperation[1] == 0.15 and table.loc[1, ["low", "high"]].isna().all()
    assert best_rate(curve(table)) is None and never_above(curve(table), 0.5, "u").verdict == "undecided"
    _, (ax,) = panels(1, 1, "")
    curves(ax, table, "mutation_rate", by="cost")
    assert [line.get_xydata().tolist() for line in ax.lines if line.get_marker() == "D"] == [[[0.2, 0.15]], []]
    legend_beside(ax)
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["c = 0.5", "one run, no interval"]


@pytest.mark.parametrize(("effort", "rates"), [(Effort.STANDARD, {0.1, 0.15}), (Effort.PAPER, set())])
def test_only_the_cliff_of_200_players_has_shorter_runs_and_never_at_the_papers_effort(effort, rates):
    alone = [point.one_run for name in ("characteristic-curve", "memory-1") for point in FIGURES[name].points(effort)]
    shorter = [point.parameters for point in alone if point.question.horizon < 10**9]
    assert {(each.population_size, each.mutation_rate) for each in shorter} == {(200, rate) for rate in rates}


@pytest.mark.parametrize(("horizon", "is_marked"), [(None, False), (10**9, True)])
def test_only_an_estimate_is_drawn_with_markers(horizon, is_marked):
    table = pd.DataFrame({"cost": [0.2, 0.5], "cooperation": 0.3, "low": 0.2, "high": 0.4, "converged": True})
    _, (ax,) = panels(1, 1, "")
    curves(ax, table.assign(population_size=100, horizon=horizon), "cost", by="population_size")
    assert any(line.get_marker() == "o" and len(line.get_xdata()) for line in ax.lines) == is_marked


@pytest.mark.parametrize("name", ["characteristic-curve", "memory-1", "phenotypic"])
def test_a_close_call_names_a_point_of_its_figure(name):
    assert [point.budget for point in FIGURES[name].points(Effort.STANDARD)].count(CLOSE_CALL) == 1


def test_a_tile_of_memory_two_without_an_estimate_gets_a_shorter_horizon():
    def result(cell):
        assert cell.question.warm_up == cell.question.horizon // 2
        return UNKNOWN if (cell.parameters.mutation_rate, cell.question.horizon) == (0.01, 10**8) else around(0.4)

    figure = FIGURES["memory-2"]
    table = figure.table(figure.points(Effort.STANDARD), lambda cells: list(map(result, cells)))
    assert table.groupby(table.mutation_rate == 0.01).horizon.unique().map(list).tolist() == [[10**8], [10**6]]
    assert [text.get_text() for text in figure.draw(table).axes[0].texts] == ["1e6"] * 10


def test_the_papers_effort_has_its_grid_and_protocol_for_memory_two():
    cells = [point.cell for point in FIGURES["memory-2"].points(Effort.PAPER)]
    protocols = {(cell.question.horizon, cell.question.warm_up, cell.length.replicates) for cell in cells}
    assert (len(cells), protocols) == (190, {(10**8, 5 * 10**7, 35)})
    rates = sorted({cell.parameters.mutation_rate for cell in cells})
    np.testing.assert_allclose(np.log10(rates), np.linspace(-3.6, 0, 19), atol=1e-5)
