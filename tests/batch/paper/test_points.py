"""Which method answers a point, at which horizon, and at what cost."""

import numpy as np
import pandas as pd
import pytest

from reciprocity.batch import work
from reciprocity.batch.paper.best_rate import DEAREST
from reciprocity.batch.paper.caption import caption
from reciprocity.batch.paper.catalogue import FIGURES
from reciprocity.batch.paper.declaration import tabulate
from reciprocity.batch.paper.effort import Effort
from reciprocity.batch.paper.grids import CLOSE_CALL, CURVE
from reciprocity.batch.paper.layout import curves, panels
from reciprocity.batch.paper.points import points
from reciprocity.batch.store.results import CellResult
from reciprocity.batch.turns import compute

MEMORY_TWO = {"strategy_space": "pure-memory-2", "error_rate": 0.001}


def around(mean, reach, **rest):
    return CellResult(mean, mean - reach, mean + reach, **rest)


def row_for(results, effort=Effort.STANDARD, **setting):
    """Return the point's row if its attempts give these results in turn, and the cells that were run."""
    ran, left = [], list(results)

    def run(cells):
        ran.extend(cells)
        return [left.pop(0) for _ in cells]

    table = tabulate(points(effort, CURVE, **setting), run)
    assert left == []
    return table.iloc[0], ran


def test_chains_that_have_mixed_settle_a_point_though_they_miss_the_aim():
    row, (cell,) = row_for([around(0.6, 0.07, mixed=True)], mutation_rate=0.01)
    assert list(row[["method", "horizon", "converged"]]) == ["long run", 10**9, True]
    assert cell.length.precision == CURVE.aim


@pytest.mark.parametrize("long_run", [around(0.2, 0.001, mixed=False), around(0.2, 0.11, mixed=True)])
def test_takeovers_follow_a_long_run_that_has_not_mixed_or_is_too_wide(long_run):
    row, ran = row_for([long_run, around(0.7, 0.09, converged=True)], mutation_rate=0.01)
    assert list(row[["method", "horizon", "cooperation", "converged"]]) == ["takeovers", 10**9, 0.7, True]
    assert (ran[1].question.horizon, ran[1].question.initial, ran[1].length.precision) == (10**9, None, 0.1)


def test_where_no_method_settles_a_point_the_narrowest_stands_and_is_marked():
    row, _ = row_for([around(0.2, 0.05, mixed=False), around(0.5, 0.5)], mutation_rate=0.01)
    assert list(row[["method", "cooperation", "converged"]]) == ["long run", 0.2, False]


def test_a_long_run_that_stays_too_wide_is_given_more_generations():
    results = [around(0.1, 0.11, mixed=False), around(0.5, 0.5), around(0.15, 0.08, mixed=True)]
    row, (first, _, last) = row_for(results, mutation_rate=0.05)
    assert list(row[["method", "cooperation", "converged"]]) == ["long run", 0.15, True]
    assert (last.length.max_generations, last.length.precision) == (4 * first.length.max_generations, CURVE.widest)


@pytest.mark.parametrize(("method", "is_marked"), [("exact", False), ("takeovers", True)])
def test_an_estimate_is_drawn_with_markers_even_if_it_needed_no_generations(method, is_marked):
    table = pd.DataFrame({"cost": [0.2, 0.5], "cooperation": 0.3, "low": 0.2, "high": 0.4, "converged": True})
    _, (ax,) = panels(1, 1, "")
    curves(ax, table.assign(population_size=100, method=method, generations=0), "cost", by="population_size")
    assert any(line.get_marker() == "o" and len(line.get_xdata()) for line in ax.lines) == is_marked


@pytest.mark.parametrize("name", ["characteristic-curve", "memory-1", "phenotypic"])
def test_a_close_call_names_a_point_of_its_figure(name):
    assert [point.budget for point in FIGURES[name].points(Effort.STANDARD)].count(CLOSE_CALL) == 1


@pytest.mark.parametrize(("reach", "is_settled"), [(0.049, True), (0.06, False)])
def test_the_dearest_bar_is_one_long_run_of_many_horizons(reach, is_settled):
    (point,) = (p for p in FIGURES["characteristic-curve"].points(Effort.STANDARD) if p.parameters == DEAREST)
    ran = []
    table = tabulate([point], lambda cells: ran.extend(cells) or [around(0.4, reach, mixed=True)])
    assert list(table.iloc[0][["method", "horizon", "converged"]]) == ["long run", 10**9, is_settled]
    assert [(cell.length.precision, cell.length.max_generations) for cell in ran] == [(0.05, 12 * 10**9)]


def test_the_cliff_is_left_out_but_for_the_papers_effort():
    cliff = {"strategy_space": "memory-1", "cost": 0.7, "mutation_rate": 0.2}
    row, _ = row_for([], **cliff)
    assert row["method"] == "left out"
    assert np.isnan(row["cooperation"])
    row, _ = row_for([around(0.3, 0.05, converged=True)], Effort.PAPER, **cliff)
    assert list(row[["method", "horizon"]]) == ["replicates", 10**9]


def test_memory_two_names_its_shorter_horizon():
    results = [around(0.2, 0.2, mixed=False), around(0.4, 0.1, converged=True)]
    row, (_, cell) = row_for(results, mutation_rate=0.01, **MEMORY_TWO)
    assert list(row[["method", "horizon"]]) == ["replicates", 10**6]
    assert (cell.question.horizon, cell.question.warm_up) == (10**6, 5 * 10**5)
    assert "second half of 1e8" in caption(row.to_frame().T)
    assert "shorter horizon" in caption(row.to_frame().T)


def test_the_papers_effort_has_its_grid_and_protocol_for_memory_two():
    cells = [cell for point in FIGURES["memory-2"].points(Effort.PAPER) for cell in point.attempts()]
    protocols = {(cell.question.horizon, cell.question.warm_up, cell.length.replicates) for cell in cells}
    assert (len(cells), protocols) == (190, {(10**8, 5 * 10**7, 35)})
    rates = sorted({cell.parameters.mutation_rate for cell in cells})
    np.testing.assert_allclose(np.log10(rates), np.linspace(-3.6, 0, 19), atol=1e-5)


@pytest.mark.parametrize("effort", Effort)
def test_no_long_run_outlasts_the_horizon_and_no_timing_sets_a_length(effort, monkeypatch):
    monkeypatch.setattr(work, "_PAIR_TIME", None)  # the fit of timings now fails if it is asked
    asked = [point for name in ("diversity-effect", "memory-1", "memory-2") for point in FIGURES[name].points(effort)]
    for point in asked:
        for cell in point.attempts():
            if cell.question.horizon is None:
                assert cell.length.max_generations <= point.horizon
            elif point.parameters.strategy_space != "pure-memory-2":
                assert cell.question.horizon == 10**9


def test_a_real_long_run_says_whether_its_chains_have_mixed():
    def mixed(mutants):
        (point,) = points(Effort.STANDARD, CURVE._replace(aim=1e-6, mutants=mutants), mutation_rate=1)
        result = compute(point.attempts()[0])
        assert not result.converged
        return result.mixed

    assert (mixed(0), mixed(1e6)) == (False, True)
