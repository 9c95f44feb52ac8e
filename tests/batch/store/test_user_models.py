"""Sweeps of users' subclasses and update rules."""

import itertools
import sys
from types import ModuleType

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from reciprocity.batch import load, sweep
from reciprocity.batch.store.keys import cell_keys, cell_seed
from reciprocity.batch.study.grid import grid_cells
from reciprocity.batch.study.study_file import read_study
from reciprocity.model import simulate
from reciprocity.support.plugins import load_plugin

SOURCE = """
import os

import numpy as np

from reciprocity.model import ReciprocityModel, UpdateRule

SHOCK_AT = 2
LATER = SHOCK_AT + 1
LOG = []


def doubled(cost):
    return 2 * cost


class Jolted(ReciprocityModel):
    def __init__(self, later_cost=0.4, cost=0.25, schedule=None, **keywords):
        super().__init__(cost=cost, **keywords)
        self.later_cost = later_cost

    def model_reporters(self):
        return super().model_reporters() | {"twice": lambda model: doubled(model.cost), "cost": "cost"}

    def step(self):
        LOG.append(os.getpid())
        if self.generation >= LATER:
            self.cost = self.later_cost
        super().step()


class Follow(UpdateRule):
    def __init__(self, choose=np.argmax):
        self.choose = choose

    def revise(self, population, rng):
        return np.arange(population.size), np.full(population.size, self.choose(population.payoffs))
"""
GRID = {"population_size": 4, "strategy_space": "alld, tft"}
RUN = {"horizon": 6, "replicates": 2}


@pytest.fixture
def define(tmp_path):
    numbers = itertools.count()

    def write_and_load(source=SOURCE):
        file = tmp_path / f"models_{next(numbers)}.py"
        file.write_text(source)
        return load_plugin(file)

    return write_and_load


def key(grid=(), **options):
    return cell_keys(grid_cells(GRID | dict(grid), **RUN, **options))[0]


def test_a_subclass_is_swept_over_its_own_keywords_with_a_column_for_each_reporter(quick, define, tmp_path):
    model, grid = define().Jolted, GRID | {"later_cost": [0.35, 0.45]}
    table = quick(grid, model=model, **RUN, out=tmp_path / "out")
    assert table[["cost", "later_cost", "model"]].to_numpy().tolist() == [[0.25, c, "Jolted"] for c in (0.35, 0.45)]
    assert table.twice.tolist() == pytest.approx([0.6, 0.7]) == (2 * table.cost_mean).tolist()
    seed = cell_seed(1, grid_cells(grid, model=model, **RUN)[0])
    alone = simulate(**GRID, later_cost=0.35, model=model, **RUN, rng=seed)
    assert table.loc[0, ["twice", "twice_low", "twice_high"]].tolist() == alone.measures.loc["twice"].tolist()
    assert table.loc[0, ["cooperation", "low", "high"]].tolist() == [alone.cooperation, *alone.interval]
    assert_frame_equal(load(tmp_path / "out"), table, check_exact=True)
    quick(grid, model=model, **RUN, out=tmp_path / "out")
    assert quick.ran == 0


def test_a_value_that_is_our_default_but_not_the_subclasss_reaches_it(quick, define):
    table = quick([GRID, GRID | {"cost": 0.5}], model=define().Jolted, **RUN)
    assert table.cost.tolist() == [0.25, 0.5] and quick.ran == 2


def test_a_misspelt_keyword_is_found_before_anything_runs(quick, define):
    with pytest.raises(TypeError, match="Did you mean 'later_cost'"):
        quick(GRID | {"later_cots": 0.4}, model=define().Jolted, **RUN)
    assert quick.ran == 0


@pytest.mark.parametrize("has_source", [True, False])
@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        (">= LATER", "> LATER", False),
        ("SHOCK_AT = 2", "SHOCK_AT = 1", False),
        ("2 * cost", "3 * cost", False),
        ("later_cost=0.4", "later_cost=0.3", False),
        ("import os", "# Moved down a line.\nimport os", True),
        ("np.argmax", "np.argmin", True),
    ],
)
def test_an_edit_of_what_a_model_uses_changes_its_key(define, has_source, old, new, is_same):
    def model_from(source):
        if has_source:
            return define(source).Jolted
        exec(source, notebook := {"__name__": "notebook"})
        return notebook["Jolted"]

    assert (key(model=model_from(SOURCE)) == key(model=model_from(SOURCE.replace(old, new)))) == is_same


NAMING = """
import functools, os, pathlib, sys, types
import numpy as np
import settings
from reciprocity.model import ReciprocityModel

VALUE = float(os.environ["VALUE"])
{before}

class Naming(ReciprocityModel):
    {within}

    def step(self):
        self.benefit = {expression}
        super().step()
"""


@pytest.mark.parametrize(
    ("before", "within", "expression"),
    [
        ("", "", "VALUE"),
        ("P = {}; P['k'] = VALUE", "", "P['k']"),
        ("P = [1]; P.append(VALUE)", "", "max(p for p in P)"),
        ("P = np.zeros(2000); P[1000] = VALUE", "", "P.sum()"),
        ("P = types.SimpleNamespace(k=VALUE)", "", "P.k"),
        ("settings.K = VALUE", "", "settings.K"),
        ("settings.K = VALUE", "", "vars(settings)['K']"),
        ("settings.K = VALUE", "def k(self):\n        from settings import K\n        return K", "self.k()"),
        ("k = (lambda box: lambda: box[0])([VALUE])", "", "k()"),
        ("k = functools.partial(max, VALUE)", "", "k(1)"),
        ("@functools.cache\ndef k(): return VALUE", "", "k()"),
        ("def k(table={'k': VALUE}): return table['k']", "", "k()"),
        ("class Settings: k = VALUE", "", "Settings.k"),
        ("", "table = {'k': VALUE}", "self.table['k']"),
        ("", "k = property(lambda self: VALUE)", "self.k"),
        ("", "", "float(os.environ['VALUE'])"),
        ("NAME = 'VALUE'", "", "float(os.getenv(NAME))"),
        ("", "", "float(sys.argv[1])"),
        ("", "", "float(np.loadtxt('value.txt'))"),
        ("HERE = pathlib.Path(__file__).parent", "", "float((HERE / 'value.txt').read_text())"),
    ],
)
def test_a_key_follows_each_value_that_the_code_names(define, monkeypatch, tmp_path, before, within, expression):
    monkeypatch.chdir(tmp_path)
    keys = []
    for run, value in enumerate("223"):
        (tmp_path / "value.txt").write_text(value)
        monkeypatch.setenv("VALUE", value)
        monkeypatch.setenv("JOB_NUMBER", str(run))
        monkeypatch.setattr(sys, "argv", ["script.py", value])
        monkeypatch.setitem(sys.modules, "settings", ModuleType("settings"))
        keys.append(key(model=define(NAMING.format(before=before, within=within, expression=expression)).Naming))
    assert keys[0] == keys[1] != keys[2]


def test_a_value_that_cannot_be_told_from_another_is_never_the_same(define):
    model = define(SOURCE.replace("self.cost = self.later_cost", "next(COSTS)") + "COSTS = (c for c in [1])").Jolted
    assert key(model=model) != key(model=model)


def test_values_that_print_alike_are_told_apart(define):
    module, long = define(), np.zeros(5000)
    rules = [module.Follow(choose) for choose in (lambda payoffs: 0, lambda payoffs: 1, np.argmax, np.argmin)]
    assert len({key({"update_rule": rule}) for rule in [*rules, module.Follow()]}) == 4
    schedules = [long, long.copy(), np.where(np.arange(5000) == 2500, 1.0, long)]
    assert len({key({"schedule": [schedule]}, model=module.Jolted) for schedule in schedules}) == 2


def test_a_study_names_a_subclass_and_a_rule_that_workers_get_without_their_file(quick, define, tmp_path):
    module, study = define(), tmp_path / "study.toml"
    study.write_text(
        '[parameters]\npopulation_size = 4\nstrategy_space = "alld, tft"\nupdate_rule = "Follow"\nlater_cost = 0.3\n'
        '[run]\nmodel = "Jolted"\nhorizon = 6\nreplicates = 2'
    )
    grid = GRID | {"update_rule": module.Follow(), "later_cost": 0.3}
    assert cell_keys(read_study(study).cells) == [key(grid, model=module.Jolted)]
    (tmp_path / "models_0.py").unlink()
    step = module.Jolted.step
    table = sweep(grid, model=module.Jolted, **RUN, workers=1, rng=1)
    assert module.LOG == [] and module.Jolted.step is step
    assert_frame_equal(table, quick(grid, model=module.Jolted, **RUN), check_exact=True)
