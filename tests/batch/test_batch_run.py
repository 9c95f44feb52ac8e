"""Mesa's own `batch_run`, on whichever Mesa is installed."""

import gc
import inspect
import json
import os
import runpy
import subprocess
import sys
import weakref
from pathlib import Path

import mesa
import networkx
import pytest

from reciprocity.agents import ALLD, TFT, FiniteSpace, Game
from reciprocity.model import Network, ReciprocityModel

pytestmark = pytest.mark.filterwarnings("ignore:The `iterations` keyword")

SCRIPT = """
import json
from dataclasses import dataclass

import mesa

from reciprocity.agents import Strategy
from reciprocity.support.compiled.jit import on_compilation
from reciprocity.model import ReciprocityModel


@dataclass(frozen=True)
class Lenient(Strategy):
    mercy: float

    def respond(self, own, other):
        return self.mercy if other == "D" else 0.9

    @classmethod
    def random(cls, rng):
        return cls(rng.random())


class Watched(ReciprocityModel):
    compiled = False

    def __init__(self, case, rng=None, **options):
        with on_compilation(lambda: setattr(self, "compiled", True)):
            super().__init__(rng=case, **options)
            super().step()

    def model_reporters(self):
        return super().model_reporters() | {"compiled": "compiled"}


if __name__ == "__main__":
    settings = {"strategy_space": [Lenient, "reactive"], "case": [1, 2], "generations_per_step": 20}
    for processes in (1, 2):
        rows = mesa.batch_run(Watched, settings, number_processes=processes, max_steps=3, display_progress=False)
        print(json.dumps(sorted((row["RunId"], row["mean_cooperation"], row["compiled"]) for row in rows)))
"""

PEAKS_OF_MEMORY = """
import gc
import tracemalloc

import mesa

from reciprocity.model import ReciprocityModel

for runs in (1, 100, 1000):
    gc.collect()
    tracemalloc.start()
    mesa.batch_run(ReciprocityModel, {"generations_per_step": 10}, iterations=runs, max_steps=1, display_progress=False)
    print(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
"""


def printed_by(script, folder):
    (folder / "script.py").write_text(script)
    run = subprocess.run([sys.executable, "script.py"], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return [json.loads(line) for line in run.stdout.splitlines()]


def batch_run(settings, model=ReciprocityModel, **options):
    return mesa.batch_run(model, settings, display_progress=False, **options)


def test_replicates_differ_and_end_with_the_last_step():
    settings = {"cost": [0.5, 0.7], "generations_per_step": 50, "warm_up": 50}
    rows = batch_run(settings, iterations=3, max_steps=4)
    assert sorted(row["cost"] for row in rows) == [0.5] * 3 + [0.7] * 3
    assert len({row["mean_cooperation"] for row in rows}) == 6
    assert {(row["Step"], row["generation"]) for row in rows} == {(4, 200)}


def test_a_seeded_row_is_that_of_the_model_run_by_hand():
    settings = {"generations_per_step": 50, "population_size": 10}
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        rows = batch_run(settings, rng=[5, 6], max_steps=3)
    else:
        rows = batch_run(settings | {"rng": [5, 6]}, max_steps=3)
    for seed, row in zip((5, 6), rows, strict=True):
        model = ReciprocityModel(**settings, rng=seed)
        for _ in range(3):
            model.step()
        assert row["mean_cooperation"] == model.mean_cooperation


def test_no_single_value_is_mistaken_for_a_list():
    settings = {"strategy_space": FiniteSpace([ALLD, TFT]), "game": Game(3, 0, 5, 1), "initial": TFT}
    rows = batch_run(settings, max_steps=3, data_collection_period=1)
    assert [row["generation"] for row in rows] == [0, 1, 2, 3]


@pytest.mark.parametrize("graph", [networkx.cycle_graph(5), networkx.grid_2d_graph(2, 3), networkx.cycle_graph("abc")])
def test_a_graph_must_be_wrapped_or_mesa_sweeps_its_nodes(graph):
    with pytest.raises((TypeError, ValueError), match=r"Network\(graph\)"):
        batch_run({"network": graph}, max_steps=1)
    [row] = batch_run({"network": Network(graph)}, max_steps=1)
    assert row["generation"] == 1


def test_mesa_runs_a_step_too_many_before_3_5():
    class Counted(ReciprocityModel):
        def step(self):
            steps.append(self.steps)
            super().step()

    steps = []
    [row] = batch_run({"population_size": 4}, Counted, max_steps=3)
    assert (row["generation"], len(steps)) == (3, 4 if mesa.__version__.startswith(("3.3.", "3.4.")) else 3)


@pytest.mark.end_to_end
def test_workers_run_a_users_class_and_subclass_from_the_cache(tmp_path):
    alone, in_workers = printed_by(SCRIPT, tmp_path)
    assert in_workers == [[number, cooperation, False] for number, cooperation, _ in alone]
    assert len({cooperation for _, cooperation, _ in alone}) == 4


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_no_model_outlives_its_run(engine):
    models = weakref.WeakSet()

    class Counted(ReciprocityModel):
        def step(self):
            models.add(self)
            super().step()

    rows = batch_run({"engine": engine, "population_size": 10}, Counted, iterations=20, max_steps=1)
    gc.collect()
    assert len(rows) == 20 and not models


@pytest.mark.slow
def test_memory_stays_flat_over_a_thousand_runs(tmp_path):
    """In a process of its own: the more objects that earlier tests leave, the later Python frees finished models."""
    _, hundred, thousand = printed_by(PEAKS_OF_MEMORY, tmp_path)
    assert thousand < 2 * hundred + 1000 * 2000  # a row takes under 2 kB


@pytest.mark.filterwarnings("error:The `iterations` keyword")
def test_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(os.fspath(Path(__file__).parents[2] / "examples" / "batch_run.py"))
    summary = example["main"](mutants_per_step=10, replicates=2, processes=1)
    assert summary.cooperation[1.0] == pytest.approx(0.5, abs=0.05)
    assert (tmp_path / "batch_run.png").read_bytes().startswith(b"\x89PNG")
