"""One measurement on any number of workers."""

import os
import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from functools import partial

import numba
import psutil
import pytest

from reciprocity.agents import Reactive, StrategySpace
from reciprocity.model.estimates import cost
from reciprocity.model.estimates.methods import measurement
from reciprocity.model.estimates.question import Question
from reciprocity.model.estimates.run_length import RunLength
from reciprocity.model.workers import driver, turns
from reciprocity.model.workers.pool import WorkerPool

THREE = {"strategy_space": "alld, gtft(0.1), allc", "population_size": 10, "mutation_rate": 0.2}


def three_replicates(horizon, **keywords):
    question = Question.read(horizon=horizon)
    return measurement(question, RunLength.read(replicates=3, question=question), 5, THREE | keywords)


@pytest.fixture(autouse=True)
def short_segments(monkeypatch):
    monkeypatch.setattr(cost.Cost, "segment", 0)
    monkeypatch.setattr(cost.Cost, "segment_length", lambda *_: 25_000)
    monkeypatch.setattr(driver, "SECONDS_ALONE", 0)


def test_several_workers_give_the_estimate_of_one(monkeypatch):
    monkeypatch.setattr(driver, "WorkerPool", ThreadPoolExecutor)
    threads, seen, work_on = set(), [], turns.work_on
    monkeypatch.setattr(turns, "work_on", lambda turn: threads.add(threading.current_thread()) or work_on(turn))
    estimate = driver.run(three_replicates(100_000), 2, lambda *progress: seen.append(progress))
    assert threads and seen[-1] == (300_000, 300_000)
    assert estimate.interval == driver.run(three_replicates(100_000)).interval


def test_a_wait_for_the_compiler_starts_no_workers(monkeypatch):
    clock, work = [0], three_replicates(100_000)
    advance = work.advance

    def compiling_first(*arguments):
        if not clock[0]:
            clock[0] += numba.njit(lambda: 60)()
        return advance(*arguments)

    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(type(work), "advance", staticmethod(compiling_first))
    monkeypatch.setattr(driver, "SECONDS_ALONE", 2)
    monkeypatch.setattr(driver, "WorkerPool", lambda _: pytest.fail("workers were started"))
    assert driver.run(work, 2).replicates == 3


def test_an_interruption_leaves_something_of_each_strand():
    def interrupt(*_):
        if len(strands) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        driver.run(three_replicates(10**9), 1, interrupt, strands := {})
    assert all(0 < strand.generations < 10**9 for strand in strands.values())


def test_a_class_that_cannot_travel_is_refused_only_if_workers_were_asked_for():
    class Guarded(StrategySpace):
        kind, lock = Reactive, threading.Lock()

        def sample(self, rng, count):
            return rng.random((count, 2))

    with pytest.raises(TypeError, match="Guarded can't be sent to a worker"):
        driver.run(three_replicates(2, strategy_space=Guarded), 2)
    assert driver.run(three_replicates(2, strategy_space=Guarded), None).replicates == 3


@pytest.mark.skipif(os.name == "nt", reason="counts file descriptors")
def test_a_worker_takes_two_file_descriptors():
    with WorkerPool(1, ready=1):  # the first also starts processes that all share
        before = psutil.Process().num_fds()
        with WorkerPool(3, ready=3):
            assert psutil.Process().num_fds() - before <= 2 * 3


def test_a_job_does_not_start_again_on_a_worker_that_the_shutdown_has_yet_to_end(tmp_path, monkeypatch):
    starts, end = tmp_path / "starts", WorkerPool._end
    job = f"import time; print(1, file=open({str(starts)!r}, 'a'), flush=True); time.sleep(600)"
    pool = WorkerPool(2, ready=2)
    future = pool.submit(partial(exec, job, {}))
    while not (future.done() or starts.exists()):
        time.sleep(0.02)

    def end_and_wait(self, pipe):
        end(self, pipe)
        if threading.current_thread() is threading.main_thread():
            wait([future], timeout=20)

    monkeypatch.setattr(WorkerPool, "_end", end_and_wait)
    pool.shutdown()
    assert isinstance(future.exception(), CancelledError) and len(starts.read_text().split()) <= 1
