"""Real worker processes: a slow cell, a crash, Ctrl-C, `kill -9`, and a Dask cluster that loses a worker."""

import json
import os
import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest
from pandas.testing import assert_frame_equal

from reciprocity.batch import load, sweep

STUDY = """
[parameters]
strategy_space = ["Hurdle(0)", "Hurdle(1)", "Hurdle(2)", "Hurdle(3)", "Hurdle(4)"]
population_size = 10
[run]
generations = 64
seed = 1
"""


LONG = {"population_size": 10, "mutation_rate": 0.5}, {"horizon": 2_000_000, "replicates": 2}
#: Kills itself as soon as both of the cell's replicates are under way.
KILLED = f"""
from types import SimpleNamespace

import psutil
from reciprocity.batch.store import checkpoints
from reciprocity.model.workers import scheduler
from reciprocity.batch.study.grid import grid_cells
from reciprocity.batch.run.runner import run_cells

scheduler.TURN_SECONDS = checkpoints.SECONDS_BETWEEN_WRITES = 0
# A slow write puts off the next, perhaps until the cell is over. On a stopped clock every turn is written.
checkpoints.time = SimpleNamespace(monotonic=lambda: 0)
save = checkpoints.Checkpoints.save

def save_and_die(self, record, job):
    save(self, record, job)
    if len(job.strands) == 2:
        psutil.Process().kill()

checkpoints.Checkpoints.save = save_and_die
run_cells(grid_cells({LONG[0]}, **{LONG[1]}), out="killed", seed=1, workers=2)
"""


@pytest.fixture(scope="module")
def killed(tmp_path_factory):
    """The folder that a sweep leaves when it is killed in the middle of its one cell."""
    folder = tmp_path_factory.mktemp("long")
    assert subprocess.run([sys.executable, "-c", KILLED], cwd=folder).returncode in (-9, 15)
    return folder / "killed"


@pytest.mark.end_to_end
def test_a_cell_that_is_killed_half_way_goes_on_to_the_very_same_result(killed, quick, simulated, tmp_path):
    (file,) = killed.glob("strands/*.json")
    done = [strand["generations"] for strand in json.loads(file.read_text())["strands"].values()]
    assert stored(killed) == 0 and 0 < min(done) < 2_000_000
    resumed = quick(LONG[0], **LONG[1], out=shutil.copytree(killed, tmp_path / "copy"))
    assert sum(simulated) == 2 * 2_000_000 - sum(done)
    assert_frame_equal(resumed, quick(LONG[0], **LONG[1]), check_exact=True)


def command(course, *flags):
    (course.folder / "study.toml").write_text(STUDY)
    return [sys.executable, "-m", "reciprocity.cli", "sweep", "study.toml", "--plugin", "course.py", *flags]


def stored(folder):
    return len(list(folder.glob("cells/[!.]*.json")))


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
@pytest.mark.end_to_end
def test_an_interrupted_command_leaves_no_worker_and_goes_on_where_it_stopped(course, quick, how):
    if how == "ctrl-c" and os.name == "nt":
        pytest.skip("signals a process group")
    hold, out = course.order("wait", 2), course.folder / "study"
    options = {"cwd": course.folder, "stderr": subprocess.PIPE, "text": True}
    # A test run in the background ignores Ctrl-C, and would pass that on to the command.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command(course, "--workers", "2"), start_new_session=True, **options) as run:
        signal.signal(signal.SIGINT, handler)
        try:
            # While one worker is stuck, the other does all the rest.
            course.wait_until(lambda: run.poll() is not None or (stored(out) == 4 and course.starts(2)))
            children = psutil.Process(run.pid).children(recursive=True)
            assert len(set(course.starts())) == 2 and set(course.starts()) <= {child.pid for child in children}
            run.kill() if how == "kill" else os.killpg(run.pid, signal.SIGINT)
            course.wait_until(lambda: not any(map(alive, children)))
            errors = run.communicate()[1]
        finally:
            hold.unlink()
            run.kill()
    assert "Traceback" not in errors
    if how == "ctrl-c":
        assert run.returncode == 130 and "Under way: strategy_space = Hurdle(number=2)." in errors
        assert len((out / "results.csv").read_text().splitlines()) == 1 + 4
    with pytest.warns(UserWarning, match=r"1 of 5 cells are missing: strategy_space = Hurdle\(number=2\)"):
        assert len(load(out)) == 4
    assert "4 reused" in subprocess.run(command(course), check=True, **options).stderr
    assert [len(course.starts(number)) for number in range(5)] == [1, 1, 2, 1, 1]
    assert_frame_equal(load(out), quick(course.grid(5)), check_exact=True)


@pytest.mark.end_to_end
def test_a_dead_worker_is_replaced_and_only_a_cell_that_keeps_crashing_fails(course, quick):
    hold = course.order("wait", 0)
    course.order("crash", 1)
    children = set(psutil.Process().children())
    with ThreadPoolExecutor(1) as background, pytest.warns(UserWarning, match="1 of 4 cells failed"):
        running = background.submit(sweep, course.grid(4), generations=64, workers=2, rng=1)
        try:
            course.wait_until(lambda: course.starts(0) or running.done())
            victim = psutil.Process(course.starts(0)[0])
            victim.kill()
            course.wait_until(lambda: not alive(victim))
        finally:
            hold.unlink()
        table = running.result()
    assert [len(course.starts(number)) for number in range(4)] == [2, 3, 1, 1]
    assert table.error[1].startswith("WorkerDied")
    assert_frame_equal(table.drop(index=1, columns="error"), quick(course.grid(4)).drop(index=1), check_exact=True)
    assert not {child.pid for child in set(psutil.Process().children()) - children} & set(course.starts())


@pytest.mark.end_to_end
def test_a_dask_cluster_that_loses_a_worker_gives_the_local_table(course, quick, killed):
    distributed = pytest.importorskip("distributed")
    hold = course.order("wait", 2)
    shape = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    with distributed.LocalCluster(**shape, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        with subprocess.Popen(command(course, "--scheduler", cluster.scheduler_address), cwd=course.folder) as run:
            try:
                course.wait_until(lambda: course.starts(2) or run.poll() is not None)
                victim = psutil.Process(course.starts(2)[0])
                assert victim in psutil.Process().children(recursive=True) and victim.ppid() != run.pid
                victim.kill()
                course.wait_until(lambda: not alive(victim))
            finally:
                hold.unlink()
        assert run.returncode == 0 and len(course.starts(2)) == 2
        local = quick(course.grid(5))
        assert_frame_equal(load(course.folder / "study"), local, check_exact=True)
        with distributed.Client(cluster) as client:
            assert_frame_equal(sweep(course.grid(5), generations=64, rng=1, executor=client), local, check_exact=True)
            out = shutil.copytree(killed, course.folder / "long")
            resumed = sweep(LONG[0], **LONG[1], out=out, executor=client)
            assert_frame_equal(resumed, quick(LONG[0], **LONG[1]), check_exact=True)


@pytest.mark.end_to_end
def test_a_lost_dask_scheduler_is_reported_once(course):
    distributed = pytest.importorskip("distributed")
    shape = {"n_workers": 0, "processes": False, "protocol": "tcp://", "host": "127.0.0.1"}
    with distributed.LocalCluster(**shape, dashboard_address="127.0.0.1:0") as cluster:
        flags = "--scheduler", cluster.scheduler_address
        run = subprocess.Popen(command(course, *flags), cwd=course.folder, stderr=subprocess.PIPE, text=True)
        course.wait_until(lambda: len(cluster.scheduler.tasks) == 5 or run.poll() is not None)
    errors = run.communicate()[1]
    assert run.returncode == 1 and errors.count("Dask scheduler was lost") == 1 and "5 of 5 cells have not" in errors
    assert "Traceback" not in errors and "CancelledError" not in errors and stored(course.folder / "study") == 0
