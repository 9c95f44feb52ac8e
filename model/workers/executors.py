"""What the scheduler needs to know of an executor: how many workers it has, and whether it is lost."""

import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import suppress
from typing import Any

from ...support.errors import InputTypeError

_SECONDS_BETWEEN_COUNTS = 10


class ExecutorLost(ConnectionError):
    """The executor has stopped working, through no fault of any job."""


class Workers:
    """Any `concurrent.futures.Executor`, or a Dask client."""

    def __init__(self, executor: Any) -> None:
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        if isinstance(executor, type) or not hasattr(executor, "submit"):
            raise InputTypeError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}.")
        self._executor = executor
        # Executors have no public way to ask these two. Without them all works too, but a long job is spread later.
        self._dask_client = getattr(executor, "_client", None) if hasattr(executor, "_wrap_future") else None
        self.known_size: int | None = getattr(executor, "_max_workers", None)
        self._counted = -float("inf")

    def size(self) -> int | None:
        """Return the number of workers, or None if it is not known. A cluster may grow and shrink."""
        if self._dask_client is not None and time.monotonic() > self._counted + _SECONDS_BETWEEN_COUNTS:
            self._check_connection()
            with suppress(OSError):
                self.known_size = sum(self._dask_client.nthreads().values()) or None
            self._counted = time.monotonic()
        return self.known_size

    def submit(self, function: Callable[[], bytes]) -> Future[bytes]:
        self._check_connection()
        try:
            return self._executor.submit(function)
        except (BrokenExecutor, CancelledError) as problem:
            raise self._lost(problem) from None
        except Exception:
            self._check_connection()
            raise

    def result(self, future: Future[bytes]) -> bytes:
        try:
            return future.result()
        except (BrokenExecutor, CancelledError) as problem:
            raise self._lost(problem) from None

    def _check_connection(self) -> None:
        if self._dask_client is not None and self._dask_client.status != "running":
            raise self._lost(None) from None

    def _lost(self, problem: BaseException | None) -> ExecutorLost:
        if self._dask_client is not None:
            return ExecutorLost("The connection to the Dask scheduler was lost, or the scheduler cancelled the work.")
        if isinstance(problem, BrokenExecutor):
            return ExecutorLost(f"The executor has stopped working: {str(problem).rstrip('.')}.")
        return ExecutorLost("The executor cancelled the work: it was shut down, or its scheduler was lost.")
