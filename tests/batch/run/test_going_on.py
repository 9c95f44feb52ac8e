"""Long cells: stopped half way, refined, and spread over workers. Segments are made short, so that cells are long."""

import json
import shutil
import threading
from concurrent.futures import Future, ThreadPoolExecutor

import pytest
from pandas.testing import assert_frame_equal

from reciprocity.batch import load
from reciprocity.batch.run.runner import _work_of, run_cells
from reciprocity.batch.store import checkpoints
from reciprocity.batch.store.records import records_for
from reciprocity.batch.store.table import describe_cells
from reciprocity.batch.study.grid import grid_cells
from reciprocity.model import ReciprocityModel, exact
from reciprocity.model.estimates import cost
from reciprocity.model.workers import scheduler, turns

GRID = {"strategy_space": "alld, gtft(0.1), allc", "population_size": 10, "mutation_rate": 0.2}
REQUESTS = [{"generations": 500_000}, {"precision": 0.02}, {"horizon": 100_000, "replicates": 3}]


@pytest.fixture(autouse=True)
def short_turns(monkeypatch):
    monkeypatch.setattr(cost.Cost, "segment", 0)
    monkeypatch.setattr(cost.Cost, "segment_length", lambda *_: 25_000)
    monkeypatch.setattr(scheduler, "TURN_SECONDS", 0)
    monkeypatch.setattr(checkpoints, "SECONDS_BETWEEN_WRITES", 0)


def interrupt(inline, out, options):
    def after_three_turns(_):
        if len(inline.turns) >= 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_cells(grid_cells(GRID, **options), out=out, seed=1, executor=inline, progress=after_three_turns)


@pytest.mark.parametrize("options", REQUESTS, ids=str)
def test_an_interrupted_cell_repeats_no_segment(inline, quick, simulated, tmp_path, monkeypatch, options):
    interrupt(inline, tmp_path, options)
    assert len(simulated) == 3
    resumed = quick(GRID, **options, out=tmp_path)
    assert sum(simulated) == resumed.generations[0]
    monkeypatch.setattr(scheduler, "TURN_SECONDS", 1e9)
    assert_frame_equal(resumed, quick(GRID, **options), check_exact=True)
    assert len(inline.turns) == 1


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({"precision": 0.05}, {"precision": 0.004}),
        ({"horizon": 100, "replicates": 4}, {"horizon": 100, "replicates": 12}),
        ({"horizon": 100, "replicates": 4}, {"horizon": 100, "precision": 0.2}),
        ({"horizon": 100, "precision": 0.3}, {"horizon": 100, "precision": 0.1}),
    ],
    ids=str,
)
def test_asking_for_more_goes_on_from_what_is_stored(quick, simulated, tmp_path, first, then):
    rough, fine = (quick(GRID, **options, out=tmp_path) for options in (first, then))
    assert rough.generations[0] < fine.generations[0] == sum(simulated)
    assert len(list(tmp_path.glob("strands/*"))) == 1
    assert_frame_equal(fine, quick(GRID, **then), check_exact=True)


def test_takeovers_go_on_from_their_stored_panels(inline, quick, tmp_path):
    grid = {"strategy_space": GRID["strategy_space"], "population_size": 10, "update_rule": "rare-mutation"}
    options = {"horizon": 1e9, "method": "takeovers"}
    quick(grid, **options, replicates=4, out=tmp_path)
    table = quick(grid, **options, replicates=5, out=tmp_path)
    assert [len(turn.tasks) for turn in inline.turns] == [1]
    assert (table.method[0], table.replicates[0], table.converged[0]) == ("takeovers", 5, True)
    assert table.cooperation[0] == pytest.approx(exact.stationary(**grid).cooperation, abs=1e-6)
    assert_frame_equal(table, quick(grid, **options, replicates=5), check_exact=True)
    assert_frame_equal(load(tmp_path), table, check_exact=True)


def test_fewer_replicates_are_the_first_of_those_stored(quick, simulated, tmp_path):
    _, few = (quick(GRID, horizon=100, replicates=count, out=tmp_path) for count in (8, 3))
    assert sum(simulated) == 800
    assert_frame_equal(few, quick(GRID, horizon=100, replicates=3), check_exact=True)


@pytest.mark.parametrize("damage", ["cut", "edited", "another seed's"])
def test_bad_strands_are_set_aside_and_the_cell_starts_again(inline, quick, tmp_path, damage):
    options = REQUESTS[2]
    interrupt(inline, tmp_path, options)
    (file,) = tmp_path.glob("strands/*")
    data = json.loads(file.read_text())
    if damage == "edited":
        data["strands"]["0"]["reached"] += 1
    data["seed"] += damage == "another seed's"
    file.write_text(json.dumps(data)[: 100 if damage == "cut" else None])
    with pytest.warns(UserWarning, match=f"{file.name}.*set aside"):
        assert_frame_equal(quick(GRID, **options, out=tmp_path), quick(GRID, **options), check_exact=True)


def test_a_turn_that_ends_just_after_a_write_is_stored_without_waiting_for_the_next(inline, tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "SECONDS_BETWEEN_WRITES", 0.5)

    written, stalled = [], []

    class Stalling(type(inline)):
        """After two turns it keeps the rest waiting, and gives up after a minute."""

        def submit(self, fn):
            if len(self.turns) < 2:
                return super().submit(fn)
            stalled.append(future := Future())
            return future

    def write_json(file, data, indent):
        written.append(not any(future.cancelled() for future in stalled))
        if len(written) == 2:
            raise KeyboardInterrupt

    patience = threading.Timer(60, lambda: stalled[0].cancel())
    patience.start()
    monkeypatch.setattr(checkpoints, "write_json", write_json)
    with pytest.raises(KeyboardInterrupt):
        run_cells(grid_cells(GRID, **REQUESTS[2]), out=tmp_path, seed=1, executor=Stalling())
    patience.cancel()
    assert written[:2] == [True, True]


def test_a_finished_folder_needs_no_strands(quick, tmp_path):
    table = quick(GRID, horizon=100, replicates=2, out=tmp_path)
    shutil.rmtree(tmp_path / "strands")
    assert_frame_equal(quick(GRID, horizon=100, replicates=2, out=tmp_path), table)
    assert quick.ran == 0


def test_a_long_cell_shows_its_progress(inline):
    seen = []
    run_cells(grid_cells(GRID, **REQUESTS[2]), seed=1, executor=inline, progress=seen.append)
    during = [status.seconds_left for status in seen[1:] if not status.done]
    assert len(during) > 3 and min(during) > 0 and str(seen[-1]) == "1 of 1 cells"


def test_no_time_is_promised_for_a_last_cell_that_runs_until_it_is_precise(inline):
    seen = []
    run_cells(grid_cells(GRID | {"cost": [0.5, 0.6]}, **REQUESTS[1]), seed=1, executor=inline, progress=seen.append)
    last = [status for status in seen if status.done == 1]
    assert last[-1].seconds_left is None


def test_a_cell_with_a_high_limit_counts_for_no_more_of_the_time_left():
    low, high = (grid_cells({"mutation_rate": 1}, horizon=10**9, max_generations=most)[0] for most in (10**7, 10**11))
    assert high.likely_seconds > 10 * low.likely_seconds and _work_of(high) == _work_of(low)


def test_a_cell_among_many_kinds_is_named_by_what_is_unusual():
    changes = {"cost": 0.7, "error_rate": 0.1, "turns": "alternating", "network": "ring", "continuation": 0.9}
    cells = [cell for name, value in changes.items() for cell in grid_cells({name: value}, generations=10)]
    assert describe_cells(records_for(cells)) == [f"{name} = {value}" for name, value in changes.items()]
    assert describe_cells(records_for(cells[:2])) == ["cost = 0.7, error_rate = 0", "cost = 0.5, error_rate = 0.1"]


def test_one_cells_replicates_run_side_by_side(quick, simulated, monkeypatch):
    monkeypatch.setattr(scheduler, "TURN_SECONDS", 1e9)
    meeting, work_on = threading.Barrier(3, timeout=60), turns.work_on

    def work_when_three_do(turn):
        meeting.wait()
        return work_on(turn)

    monkeypatch.setattr(turns, "work_on", work_when_three_do)
    with ThreadPoolExecutor(3) as executor:
        table = quick(GRID, model=ReciprocityModel, horizon=1, replicates=3, executor=executor)
    assert table.replicates[0] == 3
