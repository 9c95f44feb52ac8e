"""Worker processes on this machine, which neither take each other down nor outlive the command."""

import importlib
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import Pipe
from queue import Empty, SimpleQueue
from typing import Any

import loky
import psutil
from loky.backend.process import LokyProcess

from ...support.errors import InputValueError
from ...support.text import read_whole_number

MAX_WORKERS = 1024
#: A worker can be killed through no fault of its job. A job that loses this many is to blame.
_ATTEMPTS = 3
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_FILES_PER_WORKER, _SPARE_FILES = 2, 32


def read_workers(workers: Any) -> int:
    """Return the number of workers. By default there is one for each core that this process may use."""
    return loky.cpu_count() if workers is None else read_whole_number("workers", workers, 1, MAX_WORKERS)


class WorkerDied(Exception):
    pass


class WorkerPool(Executor):
    """An executor with a pipe to each process. In a shared queue, one death would fail the tasks of all.

    Loky starts a process without running the user's script again, so scripts need no `__main__` guard.
    `ready` processes start at once, and the rest only when there is work for them.
    """

    def __init__(self, count: int, ready: int = 0) -> None:
        _allow_open_files(count)
        self._max_workers = count
        self._threads = ThreadPoolExecutor(count)
        self._lock = threading.Lock()
        self._closed = False
        self._processes: dict[Any, LokyProcess] = {}
        self._idle: SimpleQueue[Any] = SimpleQueue()
        for _ in range(min(ready, count)):
            self._idle.put(self._start())

    def submit(self, fn: Callable[[], Any], /) -> Future[Any]:  # pyright: ignore[reportIncompatibleMethodOverride]
        return self._threads.submit(self._run, fn)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End the processes at once, whatever they are running."""
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
        for pipe in list(self._processes):
            self._end(pipe)
        self._threads.shutdown(wait=wait)

    def _run(self, function: Callable[[], Any]) -> Any:
        for _ in range(_ATTEMPTS):
            pipe = self._free_worker()
            try:
                pipe.send(function)
                result = pipe.recv()
            except (EOFError, OSError):
                self._end(pipe)
            else:
                self._idle.put(pipe)
                return result
        raise WorkerDied(f"its process ended {_ATTEMPTS} times. It may have crashed, or run out of memory.")

    def _free_worker(self) -> Any:
        with self._lock:
            if self._closed:  # or a job whose worker `shutdown` has ended would start again on the next one
                raise CancelledError
            try:
                return self._idle.get_nowait()
            except Empty:
                return self._start()

    def _start(self) -> Any:
        ours, theirs = Pipe()
        with theirs:
            process = LokyProcess(target=_serve, args=(theirs, os.getpid()), env=_ONE_THREAD)
            process.start()
        self._processes[ours] = process
        return ours

    def _end(self, pipe: Any) -> None:
        if process := self._processes.pop(pipe, None):
            with suppress(psutil.NoSuchProcess):
                worker = psutil.Process(process.pid)
                for doomed in [*worker.children(recursive=True), worker]:
                    with suppress(psutil.NoSuchProcess):
                        doomed.kill()
            process.join()


def _allow_open_files(workers: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    needed = psutil.Process().num_fds() + _FILES_PER_WORKER * workers + _SPARE_FILES
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft != resource.RLIM_INFINITY and soft < needed:
        try:
            resource.setrlimit(resource.RLIMIT_NOFILE, (needed, hard))
        except (ValueError, OSError):
            raise InputValueError(
                f"{workers:,} workers need {needed:,} open files, but this system allows {soft:,}. "
                "Use fewer workers, or raise the limit with `ulimit -n`."
            ) from None


def _serve(pipe: Any, command: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the command, which then ends its workers
    threading.Thread(target=_exit_after, args=(command,), daemon=True).start()
    warnings.filterwarnings("ignore", "cost = ")  # the command has said so already
    importlib.import_module("..estimates.methods", __package__)  # while the command is still loading compiled code
    with suppress(EOFError, OSError):
        while True:
            result = pipe.recv()()
            sys.stdout.flush()  # what a user's code has printed, since this process will end by being killed
            pipe.send(result)


def _exit_after(command: int) -> None:
    """End this process when the command has ended. After `kill -9` nobody else will."""
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(command)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.25)
    os._exit(1)
