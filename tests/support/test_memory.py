import subprocess
import sys
import tracemalloc
from types import SimpleNamespace

import numpy as np
import proclimits
import psutil
import pytest

from reciprocity.model import ReciprocityModel, exact, simulate
from reciprocity.model.engines.well_mixed import CompiledEngine
from reciprocity.model.initial import Initial
from reciprocity.model.parameters import Parameters
from reciprocity.support import memory


@pytest.mark.parametrize(
    "work",
    [
        lambda: simulate(population_size=10_000, strategy_space="memory-2", horizon=1, replicates=1),
        lambda: ReciprocityModel(population_size=6000, engine="numpy", initial="tft"),
        lambda: ReciprocityModel(population_size=10**6, strategy_space="alld, tft"),
        lambda: exact.stationary(population_size=400, strategy_space="alld, tft, allc", update_rule="moran"),
    ],
)
def test_a_need_beyond_the_free_memory_is_refused_with_its_size(work, monkeypatch):
    monkeypatch.setattr(memory, "free_memory", lambda: 4e8)
    with pytest.raises(MemoryError, match=r"would take \d\.\d GB of memory, but only 0.4 GB are free"):
        work()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_the_limit_of_the_process_counts():
    script = (
        "import resource; resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9));"
        "from reciprocity.support.memory import free_memory; print(free_memory())"
    )
    assert 0 < float(subprocess.check_output([sys.executable, "-c", script])) < 1e9


def test_the_limit_of_a_job_counts_and_swap_is_not_asked_for(monkeypatch):
    monkeypatch.delattr(psutil, "swap_memory")  # it can raise on Windows
    assert memory.free_memory() > 1000
    monkeypatch.setattr(proclimits, "get_memory_budget", lambda: SimpleNamespace(available=1000))
    assert memory.free_memory() == 1000


def test_a_large_random_population_of_memory_one_stores_no_pairs():
    parameters, rng = Parameters(population_size=5000, strategy_space="memory-1"), np.random.default_rng(1)
    pool = parameters.gene_pool()
    CompiledEngine(
        parameters.replace(population_size=2),
        pool,
        Initial().roster(parameters.replace(population_size=2), pool, rng),
        rng,
    )
    tracemalloc.start()
    CompiledEngine(parameters, pool, Initial().roster(parameters, pool, rng), rng)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 * 5000**2 / 8
