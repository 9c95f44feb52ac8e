"""Estimate the long run behind a curve's dots. It takes a process: a thread would hold up the frames."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.pool import Pool
from pathlib import Path
from typing import Any

from ...model.parameters import Parameters
from ...support.errors import InputError
from ...support.plugins import load_plugin, plugin_files
from .curve import Curve, LongRun

_PRECISION = 0.05
#: Processor time for one estimate, compilation included.
_MOST_SECONDS = 180


class Estimator:
    def __init__(self, announce: Callable[[], None]) -> None:
        """Another thread calls `announce` whenever a curve has got an estimate."""
        self._announce = announce
        self._pool: Pool | None = None
        self._job: tuple[Curve, float] | None = None

    def work_on(self, curve: Curve) -> None:
        """Start on the curve's next estimate, unless one is under way. A rate between the dots gives way to a dot."""
        rate = curve.next_to_estimate()
        if (job := self._job) and (job[0] is not curve or (job[1] not in curve.dots and rate in curve.dots)):
            self.close()
        if self._job or rate is None:
            return

        def deliver(result: LongRun | BaseException) -> None:
            if not isinstance(result, LongRun | InputError | TimeoutError):
                logging.getLogger(__name__).error("The lab could not estimate the long run.", exc_info=result)
            curve.long_runs = curve.long_runs | {rate: result if isinstance(result, LongRun) else LongRun()}
            self._job = None
            self._announce()

        self._job = curve, rate
        self._pool = self._pool or multiprocessing.get_context("spawn").Pool(1, _prepare, [[*plugin_files()]])
        self._pool.apply_async(_estimate, (curve.parameters, rate), callback=deliver, error_callback=deliver)

    def close(self) -> None:
        if self._pool:
            self._pool.terminate()
        self._pool = self._job = None


def _prepare(plugins: list[Path]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # at Ctrl-C, the server ends this process
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(19)
    for plugin in plugins:
        with suppress(InputError):  # it was edited or moved meanwhile. The pool would start new processes for ever
            load_plugin(plugin)


def _end_with_the_server() -> None:
    """A server that is killed can't end this process, and may leave it waiting for a lock."""
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)


def _estimate(parameters: Parameters, rate: float) -> LongRun:
    from ...model.estimates.simulation import simulate  # slow to import, so it waits for the low priority

    deadline = time.process_time() + _MOST_SECONDS

    def check_time(*_: int) -> None:
        if time.process_time() > deadline:
            raise TimeoutError

    setting: dict[str, Any] = parameters.as_dict() | {"mutation_rate": rate}
    estimate = simulate(**setting, precision=_PRECISION, rng=0, progress=check_time)
    return LongRun(estimate.cooperation, *estimate.interval, estimate.converged)
