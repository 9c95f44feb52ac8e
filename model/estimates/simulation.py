"""`simulate`: a cooperation rate with its interval."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...support.errors import InputTypeError, warn
from ...support.seeds import Seed, read_seed
from ..initial import InitialValue
from ..parameters import SPECS, Parameters
from ..workers.driver import run
from .estimate import Estimate
from .measurement import ProgressCallback
from .methods import measurement
from .progress_bar import in_generations, progress_bar
from .question import AUTO, Question
from .run_length import RunLength


def simulate(
    *,
    generations: int | str | None = None,
    precision: float | str | None = None,
    max_generations: int | str | None = None,
    horizon: int | float | str | None = None,
    warm_up: int | float | str = 0,
    initial: InitialValue = None,
    replicates: int | str | None = None,
    method: str = AUTO,
    model: type | str | None = None,
    rng: Seed = None,
    progress: ProgressCallback | bool | None = None,
    workers: int | str | None = 1,
    **parameters: Any,
) -> Estimate:
    """Estimate the cooperation rate, in the long run or up to a horizon, with a 95% interval.

    Args:
        generations: for the long run, simulate exactly this many, all chains together.
        precision: otherwise go on until the interval is within ± this. By default, aim for 0.01, and
            stop at 0.05 where that is dear.
        max_generations: give up on the precision after this many in all.
        horizon: estimate the expected mean over generations `warm_up` + 1 to this, in place of the long run.
        warm_up: how many generations at the start of each replicate don't count.
        initial: where each replicate starts, as for `ReciprocityModel`. By default, from random draws.
        replicates: run exactly this many; with a `precision`, at least this many.
        method: "direct" runs the process, "takeovers" follows only the mutants that matter, and "auto" chooses.
        model: a subclass of `ReciprocityModel` to step up to the horizon. Its reporters are measured too.
        rng: a seed or a generator.
        progress: True for a bar, or a function to call with the generations done and those planned so far.
        workers: how many processes share the work, or None for one on each core. The result is the same.
        **parameters: as for `ReciprocityModel`, and the keywords of `model`.
    """
    if "seed" in parameters:
        raise InputTypeError("Give the seed as rng, as in simulate(rng=1).")
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise InputTypeError(f"progress must be True, False or a function of (done, planned), not {progress!r}.")
    question = Question.read(horizon, warm_up, initial, method, model)
    length = RunLength.read(generations, precision, max_generations, replicates, question)
    work = measurement(question, length, seed_from(rng), parameters)
    warn_of_unused_rate(work.parameters, parameters)
    if callable(progress) or not progress:
        return run(work, workers, progress or None)
    with progress_bar(transient=False) as show:
        return run(work, workers, in_generations(show))


def warn_of_unused_rate(parameters: Parameters, given: Mapping[str, Any]) -> None:
    """Warn of a mutation rate that was set for a rule that has none. A sweep doesn't, since a grid crosses the two."""
    is_set = "mutation_rate" in given and "mutation_rate" in parameters.changed()
    is_whole_setting = given.keys() >= SPECS.keys()  # such as a model's, of which not all is meant to count
    if "mutation_rate" in parameters.rule.ignores and is_set and parameters.mutation_rate > 0 and not is_whole_setting:
        warn(
            f"mutation_rate = {parameters.mutation_rate:g} has no effect: update_rule = {parameters.update_rule!r} is "
            "the limit of rare mutations. For that rate, use 'moran'."
        )


def seed_from(rng: Seed) -> int:
    """Return the one number that all of a measurement's randomness comes from."""
    seed = read_seed(rng)
    return seed if isinstance(seed, int) else int.from_bytes(np.random.default_rng(seed).bytes(16))
