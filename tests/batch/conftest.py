import time
from concurrent.futures import Executor, Future

import pytest

from reciprocity.batch import sweep
from reciprocity.batch.run import runner
from reciprocity.model.estimates.direct.long_run import LongRun
from reciprocity.model.estimates.direct.model_replicates import ModelReplicates
from reciprocity.model.estimates.direct.replicates import EngineReplicates
from reciprocity.support.plugins import load_plugin

COURSE = '''
import multiprocessing
import os
import pathlib
import time

from reciprocity.agents import Reactive, StrategySpace

FOLDER = os.path.dirname(__file__)


class Hurdle(StrategySpace):
    """Reactive strategies. In a worker it first notes its start, and then does as the files beside it say."""

    kind = Reactive

    def __init__(self, number):
        self.number = number

    def sample(self, rng, count):
        if multiprocessing.parent_process() and not hasattr(self, "started"):
            self.started, folder = True, pathlib.Path(FOLDER)
            (folder / f"start-{self.number}-{os.getpid()}-{time.time_ns()}").touch()
            while (folder / f"wait-{self.number}").exists():
                time.sleep(0.02)
            if (folder / f"crash-{self.number}").exists():
                os._exit(1)
        return rng.random((count, 2))
'''


class Course:
    """A plugin whose cells can be held up or crashed, and which tells how often and where each one started."""

    def __init__(self, folder):
        self.folder, self.plugin = folder, folder / "course.py"
        self.plugin.write_text(COURSE)
        self.hurdle = load_plugin(self.plugin).Hurdle

    def grid(self, count):
        return {"strategy_space": [self.hurdle(number) for number in range(count)], "population_size": 10}

    def order(self, what, number):
        file = self.folder / f"{what}-{number}"
        file.touch()
        return file

    def starts(self, number="*"):
        """Return the process of each start."""
        return [int(file.name.split("-")[2]) for file in self.folder.glob(f"start-{number}-*")]

    @staticmethod
    def wait_until(condition):
        deadline = time.monotonic() + 300  # there may be compiling to do
        while not condition():
            assert time.monotonic() < deadline, "gave up waiting"
            time.sleep(0.02)


class Inline(Executor):
    """Runs each turn at once, in this process, and counts the cells that had one."""

    def __init__(self):
        self.turns = []

    @property
    def ran(self):
        return len({id(turn.work.cell) for turn in self.turns})

    def submit(self, fn, /, *args, **kwargs):
        self.turns.append(fn.args[0].open())
        future = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@pytest.fixture
def course(tmp_path):
    return Course(tmp_path)


@pytest.fixture
def inline():
    return Inline()


@pytest.fixture
def simulated(monkeypatch):
    """A list of the generations of each segment that this process has simulated."""
    segments = []

    def counting(run_segment):
        def run_and_count(self, task, strand):
            further = run_segment(self, task, strand)
            segments.append(further.generations - (strand.generations if strand else 0))
            return further

        return run_and_count

    for method in (LongRun, EngineReplicates, ModelReplicates):
        monkeypatch.setattr(method, "run_segment", counting(method.run_segment))
    monkeypatch.setattr(runner, "compile_for", lambda cells: None)
    return segments


@pytest.fixture
def quick(inline):
    """`sweep` with short cells in this process. `quick.ran` is how many the last call ran."""

    def run(grid, **options):
        inline.turns.clear()
        length = {} if {"precision", "exact", "horizon", "replicates"} & set(options) else {"generations": 64}
        try:
            return sweep(grid, **{"executor": inline, "rng": 1} | length | options)
        finally:
            run.ran = inline.ran

    return run
