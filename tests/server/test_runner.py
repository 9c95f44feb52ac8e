"""The thread behind a tab, with the test in the browser's place."""

import threading
from contextlib import contextmanager
from dataclasses import dataclass

import numba
import pytest

from reciprocity.agents import Strategy
from reciprocity.server.experiment.estimator import Estimator
from reciprocity.server.experiment.lab import Lab
from reciprocity.server.experiment.presets import Preset
from reciprocity.server.export import history_csv
from reciprocity.server.runner import Runner

SMALL = Preset("Small", "Watch.", {"population_size": 10}, speed=100)


@pytest.fixture(autouse=True)
def no_estimates(monkeypatch):
    monkeypatch.setattr(Estimator, "work_on", lambda *_: None)


@contextmanager
def opened(preset=SMALL, draws=True):
    """Yield a runner, and a function that waits until a condition holds."""
    runner, changed, others = Runner(preset, seed=1), threading.Condition(), set(threading.enumerate())

    def refresh():
        if draws:
            runner.drawn(runner.frame_number)
        with changed:
            changed.notify_all()

    def wait_until(condition):
        with changed:
            assert changed.wait_for(condition, timeout=240)

    runner.open(refresh)
    (thread,) = set(threading.enumerate()) - others
    wait_until(lambda: runner.frame)
    yield runner, wait_until
    runner.close()
    thread.join(timeout=240)
    assert not thread.is_alive()


def generation(runner):
    return int(runner.export(history_csv).splitlines()[-1].split(",")[0])


def test_steps_add_up_exactly_even_when_each_takes_many_frames():
    with opened() as (runner, wait_until):
        runner.change("speed", "1e6")
        runner.step()
        runner.step()
        wait_until(lambda: "2,000,000" in runner.frame.readings and not runner.running)
        assert generation(runner) == 2_000_000


def test_a_tab_that_draws_nothing_gets_no_further():
    with opened(draws=False) as (runner, wait_until):
        runner.play()
        for speed in range(1, 7):  # each request is answered with a frame
            runner.change("speed", str(speed))
            wait_until(lambda speed=speed: runner.frame.controls["speed"].text == str(speed))
        assert generation(runner) <= 100
        before = generation(runner)
        runner.drawn(runner.frame_number + 1)
        wait_until(lambda: generation(runner) > before)


def test_a_compilation_is_announced_and_pause_answers_during_it(monkeypatch):
    finish, advance = threading.Event(), Lab.advance

    def compile_and_advance(lab, generations):
        numba.njit(lambda: 1)()
        finish.wait(240)
        return advance(lab, generations)

    monkeypatch.setattr(Lab, "advance", compile_and_advance)
    with opened() as (runner, wait_until):
        wait_until(lambda: not runner.notice)
        runner.play()
        wait_until(lambda: "Compiling" in runner.notice)
        runner.pause()
        assert not runner.running
        finish.set()
        wait_until(lambda: not runner.notice)


def test_a_class_that_fails_in_mid_run_stops_it_with_a_message():
    broken = threading.Event()

    @dataclass(frozen=True)
    class Brittle(Strategy):
        chance: float

        def respond(self, own, other):
            return 1 / 0 if broken.is_set() else self.chance

        @classmethod
        def random(cls, rng):
            return cls(rng.random())

    with opened(Preset("", "", {"strategy_space": Brittle})) as (runner, wait_until):
        broken.set()
        runner.play()
        wait_until(lambda: "ZeroDivisionError" in runner.errors.get("run", ""))
        assert not runner.running
        runner.load(SMALL)
        wait_until(lambda: runner.frame.preset == SMALL.name and not runner.errors)


def test_a_refusal_goes_when_it_is_taken_back_or_the_settings_change():
    with opened() as (runner, wait_until):
        for name, text in (("network", None), ("population_size", "9")):
            runner.change("network", "lattice")
            wait_until(lambda: "network" in runner.errors)
            runner.change(name, text)
            wait_until(lambda: not runner.errors)
            assert runner.frame.controls["network"].text == ""
