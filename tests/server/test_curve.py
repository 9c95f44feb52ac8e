"""The dots of the curve, and the estimates behind them."""

import io
import threading
from contextlib import closing

import pandas as pd
import pytest

from reciprocity.model import exact
from reciprocity.model.parameters import Parameters
from reciprocity.server.experiment.curve import Curve, LongRun
from reciprocity.server.experiment.estimator import Estimator
from reciprocity.server.experiment.lab import Lab
from reciprocity.server.experiment.presets import PRESETS, Preset
from reciprocity.server.export import curves_csv
from reciprocity.support.plugins import load_plugin


def run(lab, generations):
    while generations:
        generations -= lab.advance(generations)
    return lab.observer.running_mean


def test_each_setting_keeps_its_dots_until_they_are_cleared():
    lab = Lab(PRESETS[0], seed=1)
    rare = run(lab, 300)
    lab.change("mutation_rate", "0.5")  # never played
    lab.change("mutation_rate", "1")
    high = run(lab, 100)
    lab.change("mutation_rate", "0.0001")
    both = (3 * rare + run(lab, 100)) / 4
    expected = {1e-4: pytest.approx((400, both)), 1: pytest.approx((100, high))}
    for name, other, first in (("cost", "0.3", "0.6"), ("population_size", "10", "100")):
        lab.change(name, other)
        assert lab.curve.dots == {}
        run(lab, 7)
        lab.change(name, first)
        assert lab.curve.dots == expected

    lab.curve.long_runs = {1: LongRun(0.5, 0.49, 0.51, True)}
    table = pd.read_csv(io.StringIO(curves_csv(lab))).fillna(0)
    columns = ["cost", "population_size", "mutation_rate", "generations", "long_run_low"]
    assert table[columns].to_numpy().tolist() == [
        [0.6, 100, 1e-4, 400, 0], [0.6, 100, 1, 100, 0.49], [0.3, 100, 1e-4, 7, 0], [0.6, 10, 1e-4, 7, 0]
    ]  # fmt: skip
    lab.curve.clear()
    assert pd.read_csv(io.StringIO(curves_csv(lab))).generations.tolist() == [7, 7]


def test_reset_drops_a_dot_that_only_remembers_its_start_and_keeps_a_settled_one():
    lab = Lab(Preset("", "", {"mutation_rate": 0}, initial="ALLC"), seed=1)
    run(lab, 1000)
    for long_run in (LongRun(), LongRun(low=0.0, high=1.0), LongRun(0.05, 0.02, 0.08, True)):
        lab.curve.long_runs = {0: long_run}
        assert not lab.curve.is_settled(0)
    lab.reset()
    assert lab.curve.dots == {}

    run(lab, 1000)
    lab.curve.long_runs = {0: LongRun(0.95, 0.92, 0.98, True)}
    lab.reset()
    run(lab, 10)
    assert lab.curve.is_settled(0) and lab.curve.dots[0].generations == 1000


def test_the_dots_are_estimated_first_and_then_the_rates_between_them():
    curve, order = Curve(Parameters()), []
    for rate in (0.02, 0.3):
        curve.add(rate, 1, 0.5)
    while (rate := curve.next_to_estimate()) is not None:
        order.append(rate)
        curve.long_runs[rate] = LongRun(0.5, 0.4, 0.6, True)
    assert order == [0.3, 0.02, 0.15, 0.05]
    curve.long_runs = {0.3: LongRun(), 0.02: LongRun()}
    assert curve.next_to_estimate() is None


def test_a_plugin_that_no_longer_loads_does_not_hold_up_the_estimates(tmp_path):
    (plugin := tmp_path / "moved.py").touch()
    load_plugin(plugin)
    plugin.unlink()
    curve, found = Curve(Parameters(strategy_space="alld, allc", population_size=10)), threading.Event()
    curve.add(0.05, 1, 0.5)
    with closing(Estimator(found.set)) as estimator:
        estimator.work_on(curve)
        assert found.wait(timeout=240)
    assert curve.long_runs[0.05].converged


def test_the_estimates_hold_the_exact_values_and_are_unknown_without_a_long_run():
    setting = {"strategy_space": "alld, gtft(0.1), allc", "population_size": 10, "cost": 0.2}
    lab, found = Lab(Preset("", "", setting, initial="ALLC"), seed=1), threading.Semaphore(0)
    estimator = Estimator(found.release)
    for rate in ("0.05", "0"):
        lab.change("mutation_rate", rate)
        run(lab, 1)
        estimator.work_on(lab.curve)
        assert found.acquire(timeout=240)
    estimator.close()
    long_run = lab.curve.long_runs[0.05]
    assert long_run.converged and long_run.high - long_run.low <= 0.1
    assert long_run.cooperation == pytest.approx(exact.stationary(**setting, mutation_rate=0.05).cooperation, abs=0.05)
    assert not lab.curve.long_runs[0].converged and not lab.curve.is_settled(0)
