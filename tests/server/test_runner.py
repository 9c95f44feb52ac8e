"""The thread behind a tab, with the test in the browser's place."""

import json
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass

import numba
import pytest

from reciprocity.agents import Strategy
from reciprocity.server.experiment.estimator import Estimator
from reciprocity.server.experiment.lab import Lab
from reciprocity.server.experiment.presets import Preset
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
            runner.drawn(runner.status["number"])
        with changed:
            changed.notify_all()

    def wait_until(condition):
        with changed:
            assert changed.wait_for(condition, timeout=240)

    runner.open(refresh)
    (thread,) = set(threading.enumerate()) - others
    wait_until(lambda: not runner.status["notice"])
    yield runner, wait_until
    runner.close()
    thread.join(timeout=240)
    assert not thread.is_alive()


def generation(runner):
    return int(re.search(r'id="generation">([\d,]+)', runner.pictures["readings"])[1].replace(",", ""))


def text_of(runner, name):
    return json.loads(runner.setting_json)["controls"][name]["text"]


def test_steps_add_up_exactly_even_when_each_takes_many_frames():
    with opened() as (runner, wait_until):
        runner.request(1, "change", "speed", "1e6")
        runner.request(2, "step")
        runner.request(3, "step")
        wait_until(lambda: runner.status["answered"] == 3 and not runner.status["running"])
        runner.request(4, "download", "history.csv")
        wait_until(lambda: runner.file["number"])
        assert [line.split(",")[0] for line in runner.file["text"].splitlines()[1:]] == ["0", "1000000", "2000000"]


def test_a_tab_that_draws_nothing_gets_no_further():
    with opened(draws=False) as (runner, wait_until):
        runner.request(0, "play")
        for speed in range(1, 7):  # each request is answered with a frame
            runner.request(speed, "change", "speed", str(speed))
            wait_until(lambda speed=speed: runner.status["answered"] == speed)
            assert text_of(runner, "speed") == str(speed)
        before = generation(runner)
        assert before <= 100
        runner.drawn(runner.status["number"] + 1)
        wait_until(lambda: generation(runner) > before)


def test_a_compilation_is_announced_and_pause_answers_during_it(monkeypatch):
    finish, advance = threading.Event(), Lab.advance

    def compile_and_advance(lab, generations):
        numba.njit(lambda: 1)()
        finish.wait(240)
        return advance(lab, generations)

    monkeypatch.setattr(Lab, "advance", compile_and_advance)
    with opened() as (runner, wait_until):
        runner.request(1, "play")
        wait_until(lambda: "Compiling" in runner.status["notice"])
        runner.request(2, "pause")
        assert not runner.status["running"]
        finish.set()
        wait_until(lambda: not runner.status["notice"])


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
        runner.request(1, "play")
        wait_until(lambda: "ZeroDivisionError" in runner.status["errors"].get("run", ""))
        assert not runner.status["running"]
        runner.request(2, "load", "The hump")
        wait_until(lambda: text_of(runner, "mutation_rate") == "0.02" and not runner.status["errors"])


def test_a_refusal_goes_when_it_is_taken_back_or_the_settings_change():
    with opened() as (runner, wait_until):
        for name, text in (("network", None), ("population_size", "9")):
            runner.request(0, "change", "network", "lattice")
            wait_until(lambda: "network" in runner.status["errors"])
            runner.request(0, "change", name, text)
            wait_until(lambda: not runner.status["errors"])
            assert text_of(runner, "network") == ""
