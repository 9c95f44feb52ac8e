"""The stored folder: what it holds, what it refuses, and what survives."""

import csv
import errno
import json
import os
import shutil
import socket
from pathlib import Path

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from reciprocity.batch import load
from reciprocity.batch.store import files
from reciprocity.batch.store.folder import Store
from reciprocity.batch.store.keys import cell_keys, cell_seed
from reciprocity.batch.store.table import as_csv
from reciprocity.batch.study.cells import Cell
from reciprocity.batch.study.grid import grid_cells
from reciprocity.model.parameters import SPECS, Parameters

GRID = {"cost": [0.1, 0.2, 0.3, 0.4], "population_size": 10}
FORMAT_1 = Path(__file__).parent / "format_1"
FORMAT_1_GRID = {"strategy_space": ["reactive", "2*alld, gtft(0.1)"], "selection_strength": [10, "inf"], "cost": 0.7}
FORMAT_2 = Path(__file__).parent / "format_2"
THREE = {"strategy_space": "alld, gtft(0.1), allc", "population_size": 10}
#: What made each folder, with the seed 7.
STUDIES = {
    FORMAT_1: (FORMAT_1_GRID, {"generations": 1000}),
    FORMAT_2: (THREE | {"selection_strength": [10, "inf"]}, {"horizon": 100, "initial": "alld", "replicates": 2}),
}


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def read_csv(folder):
    return pd.read_csv(folder / "results.csv")


def test_the_folder_says_how_it_was_made(quick, tmp_path):
    table = quick(GRID | {"selection_strength": "inf"}, out=tmp_path, rng=12)
    assert_frame_equal(read_csv(tmp_path), table, rtol=1e-14, atol=1e-15)  # pandas may misread the last bit
    paths = [tmp_path / "sweep.json", *tmp_path.glob("cells/*")]
    manifest, *cells = (json.loads(file.read_text(), parse_constant=pytest.fail) for file in paths)
    assert len(cells) == len(manifest["cells"]) == 4
    for stored in (manifest, *cells):
        assert (stored["format"], stored["seed"]) == (3, 12)
        assert {"reciprocity", "numpy", "numba", "python"} <= set(stored["versions"])
    assert all(list(cell["parameters"]) == list(SPECS) for cell in cells)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("stored", [FORMAT_1, FORMAT_2], ids=["format 1", "format 2"])
def test_each_format_is_still_read_and_its_cells_reused(quick, tmp_path, stored):
    assert_frame_equal(load(stored), read_csv(stored), rtol=1e-14, atol=1e-15)
    folder, (grid, options) = shutil.copytree(stored, tmp_path / "copy"), STUDIES[stored]
    assert_frame_equal(quick(grid, **options, out=folder, rng=7), load(stored))
    assert quick.ran == 0
    assert_frame_equal(load(folder), load(stored))


@pytest.mark.filterwarnings("error")
def test_a_cell_of_format_2_gets_more_replicates(quick, tmp_path):
    folder = shutil.copytree(FORMAT_2, tmp_path / "copy")
    grid, options = STUDIES[FORMAT_2]
    assert quick(grid, **options | {"replicates": 3}, out=folder, rng=7).replicates.tolist() == [3, 3]


def test_a_strategy_that_has_since_got_a_name_keeps_its_key():
    # What release 0.1.0 gave for TFT-ATFT and AON3, written as tables.
    grid = {"strategy_space": "alld, 2*tft_atft, aon3"}
    assert cell_keys(grid_cells(grid)) == ["6c3b69a740a28966f8e5"]


def test_the_seeds_of_format_1_stay():
    # The first 32 digits of the SHA-256 of `[7, {"cost": 0.7}]`.
    assert (
        cell_seed(7, Cell(Parameters(cost=0.7), Store(FORMAT_1).last_study()[0].length))
        == 0x2734DFB6048F0C6B2598A1C1FB4DE313
    )


def rewrite(folder, **changes):
    manifest = folder / "sweep.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | changes))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda folder: rewrite(folder, seed=2), "seed 2, not 1"),
        (lambda folder: rewrite(folder, format=99), "format 99, which is newer"),
        (lambda folder: rewrite(folder, seed=None), "damaged"),
        (lambda folder: (folder / "sweep.json").write_text('{"format": 1, "seed": 1}'), "another program"),
        (lambda folder: (folder / "sweep.json").write_bytes(b"\xff{"), "damaged"),
    ],
)
def test_a_folder_that_is_not_this_sweeps_is_left_alone(quick, tmp_path, spoil, message):
    quick({}, out=tmp_path)
    spoil(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=message):
        quick(GRID, out=tmp_path)
    assert contents(tmp_path) == before


def test_someones_files_are_left_alone(quick, tmp_path):
    (tmp_path / "results.csv").write_text("mine")
    for out, message in ((tmp_path, "other files"), (tmp_path / "results.csv", "is a file")):
        with pytest.raises(ValueError, match=message):
            quick(GRID, out=out)
    assert contents(tmp_path) == {tmp_path / "results.csv": b"mine"}


def test_two_sweeps_do_not_write_to_one_folder(quick, tmp_path):
    with Store(tmp_path, 1).writing([]), pytest.raises(ValueError, match="Another sweep is running"):
        quick(GRID, out=tmp_path)
    assert len(quick(GRID, out=tmp_path)) == 4


def test_load_names_a_folder_without_a_sweep(tmp_path):
    with pytest.raises(ValueError, match="nowhere holds no sweep"):
        load(tmp_path / "nowhere")


@pytest.mark.parametrize("writes", range(7))
def test_a_full_disk_loses_no_stored_cell(quick, tmp_path, monkeypatch, writes):
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space left"):
        patch.setattr(os, "fsync", fsync)
        quick(GRID, out=tmp_path)
    assert not list(tmp_path.rglob("*.part"))
    table = quick(GRID, out=tmp_path)
    assert quick.ran == 4 - max(writes - 2, 0)  # the manifest and the empty table are written first
    assert_frame_equal(table, quick(GRID), check_exact=True)
    assert_frame_equal(read_csv(tmp_path), table)


def cell_file(folder, cost):
    return next(file for file in folder.glob("cells/*") if json.loads(file.read_text())["parameters"]["cost"] == cost)


def edit(file, result=(), **changes):
    data = json.loads(file.read_text())
    file.write_text(json.dumps(data | changes | {"result": data["result"] | dict(result)}))


def replace_by(make):
    def spoil(file):
        file.unlink()
        make(file)

    return spoil


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda file: file.write_bytes(b""), "damaged"),
        (lambda file: file.write_bytes(file.read_bytes()[:200]), "damaged"),
        (lambda file: file.write_bytes(b"[]"), "damaged"),
        (lambda file: file.write_text('{"format": 2, "seed": 1}'), "lacks 'key'"),
        (lambda file: edit(file, seed=2), "the seed 2, not 1"),
        (lambda file: edit(file, format=99), "newer format"),
        (lambda file: edit(file, length=[]), "its length is"),
        (lambda file: edit(file, parameters={"cost": [0.3]}), "its parameters is"),
        (lambda file: edit(file, parameters={"cost": 0.9, "population_size": 10}), "another cell"),
        (lambda file: shutil.copy(cell_file(file.parent.parent, 0.1), file), "another cell"),
        (lambda file: edit(file, {"cooperation": None}), "cooperation is None"),
        (lambda file: edit(file, {"cooperation": 7}), "cooperation is 7"),
        (lambda file: edit(file, {"cooperation": "0.5"}), "cooperation is '0.5'"),
        (lambda file: edit(file, {"low": 1}), "low is 1"),
        (lambda file: edit(file, {"generations": "many"}), "generations is 'many'"),
        (lambda file: edit(file, {"frequencies": [0.5, None]}), "frequencies is None"),
        (replace_by(Path.mkdir), "no file"),
        pytest.param(
            replace_by(lambda file: file.symlink_to("nowhere")),
            "leads nowhere",
            marks=pytest.mark.skipif(os.name == "nt", reason="needs the right to make links"),
        ),
    ],
)
def test_a_bad_cell_is_named_set_aside_and_run_again(quick, tmp_path, spoil, reason):
    grid = GRID | {"cost": [0.1, 0.3]}
    whole = quick(grid, out=tmp_path)
    file = cell_file(tmp_path, 0.3)
    spoil(file)
    with pytest.warns(UserWarning, match=f"{file.name} .*{reason}.*left out|1 of 2 cells are missing") as caught:
        partial = load(tmp_path)
    assert len(caught) == 2 and os.path.lexists(file)
    assert partial.cost.tolist() == [0.1] and [cell["cost"] for cell in partial.attrs["missing"]] == [0.3]
    with pytest.warns(UserWarning, match=f"{file.name} .*{reason}.*set aside"):
        assert_frame_equal(quick(grid, out=tmp_path), whole)
    assert quick.ran == 1 and os.path.lexists(tmp_path / "set-aside" / file.name)
    assert_frame_equal(load(tmp_path), whole)


@pytest.mark.parametrize("left", [None, b"", b"\0" * 50, b'{\n "kind": "reciprocity sweep",\n "form'])
@pytest.mark.parametrize("stored", [FORMAT_1, FORMAT_2], ids=["format 1", "format 2"])
def test_a_lost_manifest_is_rebuilt_from_the_cells(quick, tmp_path, stored, left):
    folder = shutil.copytree(stored, tmp_path / "copy")
    (folder / "sweep.json").unlink() if left is None else (folder / "sweep.json").write_bytes(left)
    with pytest.warns(UserWarning, match="missing or empty"):
        assert sorted(load(folder).cooperation) == sorted(load(stored).cooperation)
    with pytest.raises(ValueError, match="seed 7, not 1"):
        quick(GRID, out=folder)
    with pytest.warns(UserWarning, match="It is rebuilt") as caught:
        table = quick(STUDIES[stored][0], **STUDIES[stored][1], out=folder, rng=None)
    assert quick.ran == 0 and len(caught) == 1
    assert_frame_equal(load(folder), table)


def test_everything_has_the_cells_of_earlier_studies(quick, tmp_path):
    first, second = quick(GRID, out=tmp_path), quick(THREE, horizon=10, replicates=2, out=tmp_path)
    everything = load(tmp_path, everything=True)
    assert len(load(tmp_path)) == 1 and everything.cost.tolist() == [0.1, 0.2, 0.3, 0.4, 0.5]
    assert everything.cooperation.tolist() == [*first.cooperation, *second.cooperation]
    assert everything.horizon.notna().tolist() == [False] * 4 + [True]


@pytest.mark.parametrize("stored", [FORMAT_1, FORMAT_2], ids=["format 1", "format 2"])
def test_an_edited_table_is_kept(quick, tmp_path, stored):
    folder = shutil.copytree(stored, tmp_path / "copy")
    for copy in ("results-edited.csv", "results-edited-2.csv"):
        edited = (folder / "results.csv").read_text().replace("cooperation", copy)
        (folder / "results.csv").write_text(edited)
        with pytest.warns(UserWarning, match=f"has been edited. That version is kept as {copy}"):
            table = quick(GRID, out=folder, rng=7)
        assert (folder / copy).read_text() == edited
        assert_frame_equal(read_csv(folder), table)


def test_a_table_that_is_held_open_stops_no_sweep(quick, tmp_path, monkeypatch):
    quick({}, out=tmp_path)
    replace = Path.replace

    def held(part, file):
        if file.name == "results.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(part, file)

    with monkeypatch.context() as patch, pytest.warns(UserWarning, match="can't be replaced") as caught:
        patch.setattr(Path, "replace", held)
        table = quick(GRID, out=tmp_path)
    assert len(caught) == 1 and len(read_csv(tmp_path)) == 1
    quick(GRID, out=tmp_path)
    assert quick.ran == 0 and [file.name for file in tmp_path.glob("results*")] == ["results.csv"]
    assert_frame_equal(read_csv(tmp_path), table)


def test_a_folder_without_locks_is_explained(quick, tmp_path, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    with pytest.raises(ValueError, match=r"can't be locked .*No locks available.* local disk"):
        quick(GRID, out=tmp_path)


def test_where_the_disk_has_no_locks_a_lease_keeps_out_a_second_sweep_but_ends_with_a_killed_one(
    quick, tmp_path, monkeypatch
):
    def flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    monkeypatch.setattr(files, "LEASE_SECONDS", 1)
    with Store(tmp_path, 1).writing([]):
        marker = (tmp_path / files.LEASE).read_text()
        with pytest.raises(ValueError, match="Another sweep is running"):
            quick(GRID, out=tmp_path)
    assert socket.gethostname() in marker
    (tmp_path / files.LEASE).write_text(marker.replace(socket.gethostname(), "another-node"))
    assert len(quick(GRID, out=tmp_path)) == 4


def test_a_folder_with_no_finished_cell_loads_as_an_empty_table(quick, tmp_path):
    quick(GRID, out=tmp_path)
    shutil.rmtree(tmp_path / "cells")
    with pytest.warns(UserWarning, match="4 of 4 cells are missing"):
        assert load(tmp_path)[["cost", "cooperation"]].empty


def test_a_game_in_the_csv_is_no_formula_and_reads_back(quick, tmp_path):
    table = quick({"game": "-1,-3,0,-2"}, out=tmp_path)
    stored = read_csv(tmp_path)
    assert stored.game[0] == "'-1,-3,0,-2"
    assert Parameters(game=stored.game[0]) == Parameters(game=table.game[0])
    assert stored.mean_payoff[0] < 0


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "\t=1", "\r=1", "a;=1", 'a;"=1'])
@pytest.mark.parametrize("separator", ",;")
def test_no_text_becomes_a_formula(text, separator):
    lines = as_csv(pd.DataFrame({"cost": [0.5], "error": [text]})).splitlines(keepends=True)
    fields = [field.strip().lstrip('"') for row in csv.reader(lines, delimiter=separator) for field in row]
    assert not any(field.startswith(("=", "+", "-", "@")) for field in fields)


@pytest.mark.parametrize("locked", ["", "cells"])
def test_a_read_only_folder_is_refused_before_any_cell_runs_and_still_loads(quick, tmp_path, monkeypatch, locked):
    table, before = quick(GRID, out=tmp_path), contents(tmp_path)
    monkeypatch.setattr(os, "access", lambda path, _: path != tmp_path / locked)  # chmod would not stop root
    with pytest.raises(ValueError, match="no permission to write"):
        quick({"cost": 0.9}, out=tmp_path)
    assert (quick.ran, contents(tmp_path)) == (0, before)
    assert_frame_equal(load(tmp_path), table)
