"""Run one measurement to its end. The result is the same for any number of workers."""

import math
import time
from typing import Any

from ...support.compiled.jit import on_compilation
from ...support.errors import InputTypeError
from ..estimates.estimate import Estimate
from ..estimates.measurement import Measurement, ProgressCallback, Strand
from .executors import Workers
from .pool import WorkerPool, read_workers
from .scheduler import Job, Scheduler
from .turns import advance_all
from .user_code import modules_to_send

#: About what it takes to start workers. A run that is over by then starts none.
SECONDS_ALONE = 2.0
#: Short, so that the progress moves.
_TURN_SECONDS = 2.0


def run(
    measurement: Measurement,
    workers: Any = 1,
    progress: ProgressCallback | None = None,
    strands: dict[int, Strand] | None = None,
) -> Estimate:
    """Return the estimate. `workers=None` uses the cores that it can. `strands` is filled as the work goes on."""
    count, job, modules = read_workers(workers), Job(measurement), []
    job.strands = {} if strands is None else strands
    if count > 1:
        named = measurement.parameters.as_dict() | {"model": measurement.question.model, "measurement": measurement}
        try:
            modules = modules_to_send(named.items())
        except InputTypeError:
            if workers is not None:
                raise
            count = 1
    if count > 1 and not _ends_soon(measurement, job.strands, progress):
        with WorkerPool(count) as pool:
            Scheduler(Workers(pool), modules, lambda _: progress and progress(*job.progress)).run(
                [job], 1, _TURN_SECONDS
            )
        if job.result is not None:
            return job.result
    # If a worker has failed, its segment is still to do, and fails here again with its traceback.
    advance_all(measurement, job.strands, math.inf, progress)
    return measurement.estimate(job.strands)


def _ends_soon(measurement: Measurement, strands: dict[int, Strand], progress: ProgressCallback | None) -> bool:
    """Work alone for a while, and return whether that was enough. A wait for the compiler says nothing of the work."""
    compiled: list[bool] = []
    with on_compilation(lambda: compiled.append(True)):
        is_over = advance_all(measurement, strands, time.monotonic() + SECONDS_ALONE, progress)
    return is_over or (bool(compiled) and _ends_soon(measurement, strands, progress))
