"""What `sweep` computes, and which cells it reuses."""

import re
import tempfile
import tracemalloc
from concurrent.futures import BrokenExecutor, Future
from dataclasses import replace

import networkx
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from reciprocity.agents import Game, Reactive, StrategySpace
from reciprocity.batch import load, sweep
from reciprocity.batch.run.runner import run_cells
from reciprocity.batch.store.keys import cell_seed
from reciprocity.batch.store.records import records_for
from reciprocity.batch.store.results import CellResult
from reciprocity.batch.store.table import make_table
from reciprocity.batch.study.cells import Cell
from reciprocity.batch.study.grid import grid_cells
from reciprocity.model import exact, simulate
from reciprocity.model.estimates.run_length import RunLength
from reciprocity.model.parameters import Parameters

THREE = {"strategy_space": "alld, gtft(0.1), allc", "population_size": 10}
SHORT = RunLength.read(64)


class Brittle(StrategySpace):
    """Passes the checks before a sweep, which draw few mutants, and fails in its cell."""

    kind = Reactive

    def sample(self, rng, count):
        if count > 16:
            raise RuntimeError("no more\nmutants")
        return rng.random((count, 2))


def test_each_row_is_the_estimate_for_its_parameters(quick):
    table = quick({"cost": [0.3, 0.7], "mutation_rate": [0.1, 0.5], "population_size": 10}, generations=1000)
    assert table[["cost", "mutation_rate"]].to_numpy().tolist() == [[0.3, 0.1], [0.3, 0.5], [0.7, 0.1], [0.7, 0.5]]
    for row in table.itertuples():
        setting = {"cost": row.cost, "mutation_rate": row.mutation_rate, "population_size": 10}
        alone = simulate(generations=1000, rng=cell_seed(1, Cell(Parameters(**setting), SHORT)), **setting)
        assert (row.cooperation, (row.low, row.high)) == (alone.cooperation, alone.interval)
        assert (row.converged, row.generations, row.mean_payoff) == (alone.converged, 1000, alone.mean_payoff)


def test_exact_cells(quick):
    table = quick(THREE | {"update_rule": ["moran", "synchronous", "rare-mutation"]}, exact=True)
    for row in table.itertuples():
        solved = exact.stationary(**THREE, update_rule=row.update_rule)
        assert row.low == row.cooperation == row.high == solved.cooperation
        assert [row.frequency_1, row.frequency_2, row.frequency_3] == solved.frequencies.tolist()
    assert table.converged.all()


def test_exact_and_simulated_cells_do_not_stand_in_for_each_other(quick, tmp_path):
    quick(THREE, out=tmp_path)
    assert quick(THREE, out=tmp_path, exact=True).generations[0] == 0
    assert quick(THREE, out=tmp_path).generations[0] == 64
    assert quick.ran == 0


@pytest.mark.parametrize(
    ("name", "values", "shown"),
    [
        ("game", ["3,0,5,1", Game(3, 1, 5, 0), [4, 0, 3, 1]], ["3,0,5,1", "3,1,5,0", "4,0,3,1"]),
        ("game", [3, 0, 5, 1], ["3,0,5,1"]),
        ("continuation", [0.5, 1], [0.5, 1]),
        ("mutants", ["uniform", "U-shaped", "local(0.1)"], ["uniform", "u-shaped", "local(0.1)"]),
        ("selection_strength", [0, "inf"], [0, np.inf]),
    ],
)
def test_other_parameters_are_swept(quick, tmp_path, name, values, shown):
    table = quick({name: values, "population_size": 10}, out=tmp_path)
    assert table[name].tolist() == shown
    assert table.cooperation.nunique() == len(shown)
    assert_frame_equal(load(tmp_path), table, check_exact=True)


def test_a_cell_is_the_same_in_any_grid_and_order_but_not_for_another_seed(quick):
    first = quick({"cost": [0.3, 0.7], "mutation_rate": 0.1})
    second = quick({"Mutation-Rate": "1e−1", "benefit": 1, "cost": ["0,7", 0.4, 0.3]})
    assert second.cooperation[[2, 0]].tolist() == first.cooperation.tolist()
    assert not set(quick({"cost": [0.3, 0.7], "mutation_rate": 0.1}, rng=2).cooperation) & set(first.cooperation)


def test_cells_have_their_own_random_numbers(quick):
    # Without selection the cost has no effect, so only the seeds tell these cells apart.
    assert quick({"cost": [0.3, 0.7], "selection_strength": 0}).cooperation.nunique() == 2


def test_a_grid_that_grows_runs_only_its_new_cells(quick, tmp_path):
    quick({"cost": [0.1, 0.3, 0.5]}, out=tmp_path)
    finer = {"cost": np.linspace(0, 0.7, 8) + 2e-16 * (np.arange(8) > 0)}
    table = quick(finer, out=tmp_path)
    assert quick.ran == 5
    assert table.cost.tolist() == finer["cost"].tolist()
    assert_frame_equal(table, quick(finer))


def test_more_precision_reruns_only_the_cells_that_fall_short(quick, tmp_path):
    grid = THREE | {"mutation_rate": [0.05, 1]}
    rough = quick(grid, precision=0.1, out=tmp_path)
    loose, tight = (rough.high - rough.low) / 2
    assert rough.converged.all() and loose > 2 * tight
    precision = 0.6 * loose
    fine = quick(grid, precision=precision, out=tmp_path)
    assert quick.ran == 1
    assert_frame_equal(fine, quick(grid, precision=precision), check_exact=True)
    assert_frame_equal(quick(grid, precision=0.1, out=tmp_path), rough, check_exact=True)
    assert quick.ran == 0


def test_a_cell_that_hit_its_limit_runs_again_only_with_another_limit(quick, tmp_path):
    assert not quick({}, precision=0.01, max_generations=500, out=tmp_path).converged[0]
    quick({}, precision=0.001, max_generations=500, out=tmp_path)
    assert quick.ran == 0
    assert quick({}, precision=0.01, max_generations=900, out=tmp_path).generations[0] == 900


def test_a_result_of_takeovers_answers_no_request_for_the_direct_method():
    automatic, direct = (records_for(grid_cells({}, precision=0.1, method=name))[0] for name in ("auto", "direct"))
    for method, answered in (("takeovers", False), ("direct", True)):
        stored = replace(automatic, result=CellResult(None, True, 0.5, 0.45, 0.55, method=method))
        assert direct.answered_by([stored]).is_finished == answered
        assert make_table([stored]).method[0] == method


def test_a_fixed_length_is_kept_to(quick, tmp_path):
    for generations in (20_000, 10_000):
        table = quick(THREE | {"mutation_rate": 1}, generations=generations, out=tmp_path)
        assert (table.converged[0], table.generations[0]) == (True, generations)


def test_a_failing_cell_is_recorded_and_tried_again(quick, tmp_path):
    for to_run in (3, 1):
        with pytest.warns(UserWarning, match="1 of 3 cells failed: strategy_space = Brittle"):
            table = quick({"strategy_space": ["reactive", Brittle, "alld, tft"]}, out=tmp_path)
        assert quick.ran == to_run
    assert table.error.dropna().to_dict() == {1: "RuntimeError: no more mutants"}
    assert table.cooperation.isna().tolist() == [False, True, False]
    with pytest.warns(UserWarning, match="failed"):
        assert_frame_equal(load(tmp_path), table)


@pytest.mark.parametrize(
    ("grid", "options", "message"),
    [
        ({"mutation_rate": [0.1, 2]}, {}, "mutation_rate must be"),
        ({"mutaton_rate": 0.1}, {}, "Did you mean 'mutation_rate'"),
        ({"cost": []}, {}, "no values"),
        ({"cost": 0.1, "Cost": 0.2}, {}, "twice"),
        ({"precision": [0.1]}, {}, "option of the whole run"),
        ({"game": "3,0,5,1", "cost": [0.1, 0.2]}, {}, "not both"),
        ({"strategy_space": ["reactive", "alld, tft"], "mutants": "u-shaped"}, {}, "mutants"),
        ({"strategy_space": ["alld, tft", "reactive"]}, {"exact": True}, "not finite"),
        (THREE, {"exact": True, "precision": 0.1}, "take no precision"),
        ({"population_size": [2, 10_000]}, {"generations": 1e15}, "above the limit"),
        ({name: np.linspace(0, 0.5, 101) for name in ("cost", "error_rate", "mutation_rate")}, {}, "1,030,301 cells"),
        ({"population_size": range(2, 10**15)}, {}, "limit of 1,000,000"),
        ({}, {"workers": 0}, "workers must be"),
        ({}, {"rng": -1}, "seed"),
        ({}, {"executor": "dask"}, "executor must be"),
        ([0.1], {}, "must be a dict"),
        ([], {}, "or a list of dicts"),
        ([{"cost": np.linspace(0, 0.5, 600_000)}] * 2, {}, "first 2 grids have 1,200,000 cells"),
        ({"replicates": [2, 4]}, {"horizon": 10}, "option of the whole run"),
        ({"horizon": [10, 20]}, {"horizon": 10}, "horizon is given twice"),
        ({}, {"replicates": 4}, "needs a horizon"),
        ({}, {"initial": "alld"}, "needs a horizon"),
        ({"population_size": [10, 20]}, {"horizon": 10, "initial": {"alld": 9, "tft": 1}}, "add up to .* 20"),
        (THREE, {"exact": True, "horizon": 10}, "take no horizon"),
        ({}, {"horizon": 10, "method": "magic"}, "method must be"),
        ({"strategy_space": "memory-1"}, {"abundance": True}, "reactive strategies"),
        ({}, {"abundance": True, "horizon": 10, "initial": "wsls"}, "reactive strategies"),
    ],
)
def test_a_mistake_is_found_before_anything_runs(quick, tmp_path, grid, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        quick(grid, out=tmp_path / "out", **options)
    assert quick.ran == 0 and not (tmp_path / "out").exists()


def test_a_list_of_grids_gives_the_cells_of_each(quick):
    grids = [{"population_size": n, "mutation_rate": 1 / n, "cost": [0.3, 0.5]} for n in (4, 10)]
    table = quick(grids)
    assert table[["population_size", "mutation_rate"]].to_numpy().tolist() == [[4, 0.25]] * 2 + [[10, 0.1]] * 2
    assert table.cooperation.tolist() == [value for grid in grids for value in quick(grid).cooperation]


@pytest.mark.parametrize("grid", [{"cost": [0.3, 0.5, 0.1 + 0.2]}, [{"cost": [0.3, 0.5]}, {"cost": "0,3"}]])
def test_a_repeated_value_is_one_run_and_gets_a_warning(quick, grid):
    with pytest.warns(UserWarning, match="repeats 1 of its cells, such as cost = 0.3.*no replicate"):
        table = quick(grid)
    assert quick.ran == 2 and table.cooperation[0] == table.cooperation[2]


@pytest.mark.parametrize("values", [[1 - 1e-13, 1], {"from": 1 - 1e-13, "to": 1, "steps": 2}])
def test_a_game_that_hardly_ever_ends_is_not_the_game_without_end(quick, values):
    grid = {"strategy_space": "alld, tft", "population_size": 4, "update_rule": "moran", "continuation": values}
    assert quick(grid, exact=True).cooperation.tolist() == pytest.approx([0.9793, 0.4518], abs=1e-4)


def test_each_row_with_a_horizon_is_what_simulate_gives(quick, tmp_path):
    options = {"horizon": 50, "warm_up": 10, "replicates": 5}
    table = quick(THREE | {"initial": ["allc", {"alld": 9, "allc": 1}]}, **options, out=tmp_path)
    assert table.initial.tolist() == ["ALLC", "ALLC: 1, ALLD: 9"] and table.cooperation[0] > table.cooperation[1]
    cell = grid_cells(THREE, initial="allc", **options)[0]
    alone, row = simulate(**THREE, initial="allc", **options, rng=cell_seed(1, cell)), table.iloc[0]
    assert (row.cooperation, (row.low, row.high)) == (alone.cooperation, alone.interval)
    assert (row.horizon, row.warm_up, row.replicates, row.method, row.generations) == (50, 10, 5, "direct", 250)
    assert {name: row[f"share_{name}"] for name in ("ALLD", "GTFT(0.1)", "ALLC")} == alone.shares
    assert_frame_equal(load(tmp_path), table, check_exact=True)
    trace = load(tmp_path, trace=True).query("initial == 'ALLC'")
    assert_frame_equal(trace[alone.trace.columns], alone.trace, check_exact=True)


def test_no_question_is_answered_by_another_ones_cell(quick, tmp_path):
    asked = {"horizon": 20, "replicates": 2}
    for change in ({}, {"horizon": 21}, {"warm_up": 1}, {"initial": "alld"}, {"generations_per_step": 5}):
        quick(THREE, **asked | change, out=tmp_path)
        assert quick.ran == 1
    quick(THREE, **asked, warm_up=0, initial="random", method="Direct", out=tmp_path)
    assert quick.ran == 0


def test_shares_go_by_name_across_sets(quick):
    table = quick({"strategy_space": ["alld, allc", "allc, tft, allc"], "population_size": 4}, exact=True)
    assert table.share_ALLC.tolist() == [table.frequency_2[0], table.frequency_1[1] + table.frequency_3[1]]
    assert table.share_ALLD.isna().tolist() == [False, True]


def test_automata_mixed_spaces_and_a_complexity_cost_are_swept(quick, tmp_path):
    grid = {"strategy_space": "2*memory-1 + automata-2", "complexity_cost": [0, 1], "population_size": 10}
    table = quick(grid, horizon=200, replicates=2, out=tmp_path)
    assert table.complexity_cost.tolist() == [0, 1] and table.mean_payoff[1] < 0 <= table.mean_payoff[0]
    assert (table["share_memory-1"] + table["share_automata-2"]).tolist() == pytest.approx([1, 1])
    assert_frame_equal(load(tmp_path), table, check_exact=True)


def test_abundance_is_a_column_of_histograms_that_the_csv_leaves_out(quick, tmp_path):
    grid = {"strategy_space": "(0.9, 0.1)", "population_size": 10}
    for table in (quick(grid, abundance=True, out=tmp_path), load(tmp_path)):
        assert table.abundance[0].shape == (25, 25) and table.abundance[0][22, 2] == 1
    assert "abundance" not in (tmp_path / "results.csv").read_text() and "abundance" not in quick(grid, out=tmp_path)


def test_a_network_is_keyed_by_its_graph(quick, tmp_path):
    edges, out = tmp_path / "edges.csv", tmp_path / "out"
    edges.write_text("0,1\n1,2\n2,3\n3,0\n")
    grid = {"population_size": 4, "strategy_space": "alld, tft"}
    table = quick(grid | {"network": [None, "ring"]}, out=out)
    assert table.network.tolist() == ["well-mixed", "ring"] and "network" not in quick(grid)
    for same in (networkx.cycle_graph(4), edges):
        assert quick(grid | {"network": same}, out=out).cooperation[0] == table.cooperation[1]
        assert quick.ran == 0
    edges.write_text("0,1\n1,2\n2,3\n")
    quick(grid | {"network": edges}, out=out)
    assert quick.ran == 1


@pytest.mark.parametrize("how", ["cancelled", "broken"])
def test_a_lost_executor_is_reported_once_and_fails_no_cell(inline, quick, tmp_path, how):
    class Failing(type(inline)):
        def submit(self, fn):
            if len(self.turns) < 2:
                return super().submit(fn)
            if how == "broken":
                raise BrokenExecutor("a process ended")
            future = Future()
            future.cancel()
            return future

    grid = {"cost": [0.1, 0.2, 0.3, 0.4, 0.5], "population_size": 4}
    with pytest.warns(UserWarning, match="The executor .* 3 of 5 cells have not finished") as caught:
        table = quick(grid, executor=Failing(), out=tmp_path)
    assert len(caught) == 1 and table.cooperation.notna().sum() == len(list(tmp_path.glob("cells/*"))) == 2
    assert_frame_equal(quick(grid, out=tmp_path), quick(grid), check_exact=True)


def test_a_list_of_single_strategies_is_refused_with_both_ways_out(quick):
    with pytest.raises(ValueError, match=r"""one set, write "ALLD, TFT".* write \[\['ALLD'\], \['TFT'\]\]"""):
        quick({"strategy_space": ["alld", "tft"]})
    assert quick({"strategy_space": [["ALLD"], ["TFT"]]}).cooperation.tolist() == [0, 0.5]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("options", "runs"), [({}, 1), ({"horizon": 9, "replicates": 2, "generations_per_step": 3}, 3)]
)
def test_a_parameter_without_effect_gives_one_result(quick, tmp_path, options, runs):
    grid = {"update_rule": "rare-mutation", "mutation_rate": [0.001, 0.01, 0.1], "population_size": 10}
    table = quick(grid, **options, out=tmp_path)
    assert (quick.ran, table.cooperation.nunique()) == (runs, 1) and table.mutation_rate.tolist() == grid[
        "mutation_rate"
    ]
    assert_frame_equal(load(tmp_path), table)


def test_a_list_of_huge_grids_is_refused_before_it_is_spelt_out(quick):
    tracemalloc.start()
    with pytest.raises(ValueError, match="first 2 grids have 2,000,000 cells"):
        quick([{"cost": {"from": 0, "to": 0.9, "steps": 1e6}}] * 200)
    peak, _ = tracemalloc.get_traced_memory()[1], tracemalloc.stop()
    assert peak < 1e8


def test_an_interrupted_sweep_without_a_folder_keeps_its_cells_and_says_where(inline, quick, tmp_path, monkeypatch):
    class Hanging(type(inline)):
        def submit(self, fn):
            return super().submit(fn) if len(self.turns) < 2 else Future()

    def interrupt_at_the_last(status):
        if status.done == 2 and status.under_way:
            assert re.search(r"Under way: cost = 0.\d$", str(status))
            raise KeyboardInterrupt

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    grid = {"cost": [0.1, 0.2, 0.3], "population_size": 4}
    with pytest.raises(KeyboardInterrupt) as raised:
        run_cells(grid_cells(grid, generations=64), seed=1, executor=Hanging(), progress=interrupt_at_the_last)
    (folder,), (note,) = tmp_path.iterdir(), raised.value.__notes__
    with pytest.warns(UserWarning, match="1 of 3 cells are missing"):
        (missing,) = load(folder).attrs["missing"]
    assert f"kept in {folder}" in note and f"Under way: cost = {missing['cost']}." in note
    resumed = quick(grid, out=folder, rng=None)
    assert quick.ran == 1
    assert_frame_equal(resumed, quick(grid), check_exact=True)


def test_without_a_seed_a_folder_keeps_its_own(inline, tmp_path):
    first, again, other = (sweep({}, generations=64, executor=inline, out=tmp_path / name) for name in "aab")
    assert first.cooperation[0] == again.cooperation[0] != other.cooperation[0]
    assert inline.ran == 2


def test_replicates_lengths_and_abundance_in_one_call(inline, tmp_path):
    setting = Parameters(strategy_space=[Reactive(0.9, 0.1)], population_size=10)
    cells = [
        Cell(Parameters(), SHORT),
        Cell(Parameters(), SHORT, replicate=1),
        Cell(Parameters(), RunLength.read(128)),
        Cell(Parameters(), SHORT),
        Cell(setting, SHORT, abundance=True),
    ]
    run_cells([Cell(setting, SHORT)], out=tmp_path, seed=1, executor=inline)
    seen = []
    with pytest.warns(UserWarning, match="repeats 1 of its cells"):
        records = run_cells(cells, out=tmp_path, seed=1, executor=inline, progress=seen.append)
    results = [record.result for record in records]
    assert inline.ran == 1 + 4
    assert results[3] == results[0] and results[0].cooperation != results[1].cooperation
    assert results[4].abundance[22][2] == np.sum(results[4].abundance) == 1
    assert [(status.done, status.total) for status in seen] == [(done, 4) for done in range(5)]
    assert seen[0].seconds_left is None and seen[1].seconds_left > 0
    table = make_table(records)
    assert table.replicate.tolist() == [0, 1, 0, 0, 0] and table.generations.tolist() == [64, 64, 128, 64, 64]
    assert run_cells(cells[:3], out=tmp_path, executor=inline) == records[:3]


def test_the_longest_cells_start_first(inline):
    seen = []
    cells = [Cell(Parameters(mutation_rate=rate), SHORT) for rate in (0.01, 1, 0.1)]
    cells.append(Cell(Parameters(mutation_rate=0.09, strategy_space="memory-1"), SHORT))

    class Watching(type(inline)):
        def submit(self, fn):
            seen.append(fn.args[0].open().work.cell.parameters.mutation_rate)
            return super().submit(fn)

    run_cells(cells, executor=Watching())
    assert seen == [1, 0.09, 0.1, 0.01]
