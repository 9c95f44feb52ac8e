"""The sweeps that each release stored open whole, and their finished cells are not run again."""

import json
import shutil
from pathlib import Path

import former_studies
import pandas as pd
import pytest
import released
from pandas.testing import assert_frame_equal

from reciprocity.batch import load, sweep
from reciprocity.batch.store.keys import cell_keys, cell_seed
from reciprocity.batch.store.older import FormerKeys
from reciprocity.batch.store.records import records_for
from reciprocity.batch.study.cells import Cell
from reciprocity.batch.study.grid import grid_cells
from reciprocity.model.estimates.question import Question
from reciprocity.model.estimates.run_length import RunLength
from reciprocity.model.parameters import Parameters

DIRECT = Question(method="direct")
HERE = Path(__file__).parent
FORMER_KEYS = json.loads((HERE / "former_keys.json").read_bytes())


def keys_in_a_folder(cells, stored):
    former = FormerKeys(stored, {})
    return [former.key_of(cell, key) for cell, key in zip(cells, cell_keys(cells), strict=True)]


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_cells_are_found_under_their_keys_and_keep_their_seeds(release):
    keys, names, seeds = zip(*json.loads((HERE / release / "cells.json").read_bytes()), strict=True)
    length = RunLength(None, 0.05, 10**9)
    cells = [Cell(Parameters(**setting), length, question=DIRECT) for setting in released.SETTINGS]
    cells.append(Cell(Parameters(), RunLength.read(generations=1000), replicate=2, abundance=True))
    cells.append(Cell(Parameters(strategy_space="alld, tft", update_rule="moran"), None))
    cells += [Cell(Parameters(**setting), length, question=DIRECT) for setting in released.LATER_SETTINGS]
    cells = cells[: len(keys)]
    assert keys_in_a_folder(cells, keys) == list(keys)
    for cell, record, name, seed in zip(cells, records_for(cells), names, seeds, strict=True):
        assert record.name[20:] == name[20:]
        assert record.unused or str(cell_seed(7, cell)) == seed


@pytest.mark.parametrize("place", range(len(former_studies.SAME)))
def test_a_former_cell_is_found_where_it_is_the_same(place):
    (grid, options), keys = former_studies.SAME[place], FORMER_KEYS["SAME"][place]
    assert keys_in_a_folder(grid_cells(grid, **options), keys) == keys


@pytest.mark.parametrize("place", range(len(former_studies.IN_DOUBT)))
def test_a_former_cell_that_may_have_had_other_values_is_not_used(place):
    (grid, options), keys = former_studies.IN_DOUBT[place], FORMER_KEYS["IN_DOUBT"][place]
    assert keys_in_a_folder(grid_cells(grid, **options), keys) != keys


def test_a_former_cell_answers_only_for_the_code_that_first_used_it(tmp_path, monkeypatch):
    grid, options = released.SWEEPS["rule"]
    folder = shutil.copytree(HERE / "0.2.0/sweeps/rule", tmp_path / "copy")
    for cells in (1, 2):
        sweep(grid, **options, out=folder, workers=1, progress=False)
        assert len(list(folder.glob("cells/*"))) == cells
        monkeypatch.setattr(released.Voter.revise, "bias", 0.1, raising=False)  # no former key shows this


@pytest.mark.parametrize("stored", sorted(HERE.glob("*/sweeps/*")), ids=lambda folder: folder.name)
def test_sweep_folders_open_whole_and_their_cells_are_not_run_again(stored, tmp_path):
    then = pd.read_csv(stored / "results.csv")
    assert_frame_equal(load(stored).drop(columns="abundance", errors="ignore"), then, rtol=1e-14, atol=1e-15)
    folder, (grid, options) = shutil.copytree(stored, tmp_path / "copy"), released.SWEEPS[stored.name]
    options = options | {"method": "direct"} if stored.name == "unconverged" else options
    table = sweep(grid, **options, out=folder, rng=7, workers=1, progress=False)
    assert table.cooperation.tolist() == load(stored).cooperation.tolist() == load(folder).cooperation.tolist()
    assert [file.read_bytes() for file in sorted(folder.glob("cells/*"))] == [
        file.read_bytes() for file in sorted(stored.glob("cells/*"))
    ]


def test_a_former_cell_that_had_not_converged_gets_the_new_choice_and_stays_stored(tmp_path):
    stored, (grid, options) = HERE / "0.2.0/sweeps/unconverged", released.SWEEPS["unconverged"]
    folder = shutil.copytree(stored, tmp_path / "copy")
    table = sweep(grid, **options, out=folder, workers=1, progress=False)
    assert table.cooperation.isna()[0] and table.low[0] < table.high[0]
    assert_frame_equal(load(folder), table)
    assert load(folder, everything=True).cooperation.dropna().tolist() == load(stored).cooperation.tolist()
