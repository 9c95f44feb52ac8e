"""Two workers against one, and `mesa.batch_run` against the engine's own speed.

Run it on a quiet machine with at least two cores: `python benchmarks/sweeps.py`. It takes about two minutes,
and exits with status 1 if a ratio falls short of its target.
"""

import inspect
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import mesa

from reciprocity.batch import sweep
from reciprocity.model import ReciprocityModel

GRID = {"cost": {"from": 0.05, "to": 0.8, "steps": 16}, "mutation_rate": [0.01, 0.02]}
GENERATIONS_PER_CELL = 6 * 10**6
STEPS, GENERATIONS_PER_STEP = 50, 5 * 10**5
REPEATS = 3


def seconds_for(function: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def whole_sweep(workers: int) -> float:
    """Time all of it: starting the workers and storing the cells too."""
    with tempfile.TemporaryDirectory() as out:
        return seconds_for(
            sweep, GRID, generations=GENERATIONS_PER_CELL, out=out, workers=workers, rng=1, progress=False
        )


def engine_alone() -> float:
    """Time the same run as `through_batch_run` in a single step, which is one call of the engine."""
    return seconds_for(ReciprocityModel(generations_per_step=STEPS * GENERATIONS_PER_STEP, rng=1).step)


def through_batch_run() -> float:
    """Time it from the call to the rows. The step that Mesa 3.3 runs and throws away counts against it."""
    settings = {"generations_per_step": GENERATIONS_PER_STEP, "rng": 1}
    seeds = {"rng": [1]} if "rng" in inspect.signature(mesa.batch_run).parameters else {}
    return seconds_for(mesa.batch_run, ReciprocityModel, settings, max_steps=STEPS, display_progress=False, **seeds)


def report(label: str, reference: float, measured: float, target: float) -> bool:
    ratio = reference / measured
    print(f"{label}: {measured:.1f} s against {reference:.1f} s, {ratio:.2f} times the speed (target {target:g})")
    return ratio >= target


def main() -> int:
    sweep({}, generations=100, workers=1, progress=False)  # compile, or load from the cache
    alone, batched = map(min, zip(*((engine_alone(), through_batch_run()) for _ in range(REPEATS)), strict=True))
    met = [
        report(f"batch_run (Mesa {mesa.__version__}) against the engine", alone, batched, 0.9),
        report("two workers against one", whole_sweep(1), whole_sweep(2), 1.7),
    ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
