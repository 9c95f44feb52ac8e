"""The choice of a method, and what is said where none can answer."""

import json

import numpy as np
import pytest
from horizons import ExactRun
from reference import S3

from reciprocity.model import exact, simulate
from reciprocity.model.estimates import auto, run_length
from reciprocity.model.estimates.methods import measurement
from reciprocity.model.estimates.question import Question
from reciprocity.model.estimates.run_length import RunLength
from reciprocity.model.estimates.takeovers import method
from reciprocity.model.workers import driver

pytestmark = pytest.mark.end_to_end

EASY = {"strategy_space": S3, "population_size": 10, "cost": 0.4, "mutation_rate": 0.05}
#: Each strategy holds the population for millions of generations.
SLOW = {"strategy_space": "alld, gtft(0.24)", "population_size": 30, "cost": 0.6, "mutation_rate": 1e-4}
#: Neither strategy ever gives way, and so many mutants arrive that the population never holds only one.
STUCK = {"strategy_space": "alld, allc", "game": "3,0,2,1", "population_size": 120, "mutation_rate": 0.1}


@pytest.fixture(autouse=True)
def hurry(monkeypatch):
    monkeypatch.setattr(auto, "PILOT_SECONDS", 0.05)
    monkeypatch.setattr(auto, "PATIENCE_SECONDS", 2)
    monkeypatch.setattr(method, "GRADES", [method.Grade(96, 6e4)])


def test_chains_that_mix_give_the_answer_and_with_no_precision_aim_for_a_hundredth():
    estimate = simulate(rng=1, **EASY)
    assert (estimate.method, estimate.converged, estimate.precision) == ("direct", True, 0.01)
    assert estimate.cooperation == simulate(method="direct", rng=1, **EASY).cooperation
    assert estimate.half_width <= 0.01


@pytest.mark.parametrize("question", [{}, {"horizon": 100}, {"method": "takeovers"}])
def test_where_a_hundredth_is_dear_a_twentieth_has_converged_unless_a_precision_was_given(question, monkeypatch):
    monkeypatch.setattr(run_length, "DEAR_SECONDS", 0)
    monkeypatch.setattr(method, "GRADES", [method.Grade(96, 6e3)])
    given = EASY | {"population_size": 16, "cost": 0.6, "mutation_rate": 0.01, "rng": 1} | question
    estimate = simulate(**given)
    assert estimate.converged and 0.01 < estimate.half_width <= estimate.precision == 0.05
    finer = simulate(precision=0.9 * estimate.half_width, **given)
    assert finer.converged and finer.generations > estimate.generations


def test_chains_that_do_not_mix_give_way_to_takeovers():
    estimate, truth = simulate(precision=0.1, rng=1, **SLOW), exact.stationary(**SLOW).cooperation
    assert (estimate.method, estimate.converged) == ("takeovers", True)
    assert estimate.interval[0] < truth < estimate.interval[1]


def test_a_rare_part_that_holds_the_population_for_ever_is_found():
    space = "{" + ", ".join(f"({i / 100}, 0)" for i in range(20)) + "} + 0.0001*{wsls}"
    estimate = simulate(strategy_space=space, cost=0.3, update_rule="rare-mutation", rng=1)
    assert estimate.converged and estimate.cooperation == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("given", [STUCK, STUCK | {"population_size": 2500}, STUCK | {"max_generations": 1e8}])
def test_where_no_method_can_answer_that_is_found_early_and_there_is_no_estimate(given):
    estimate = simulate(rng=1, **given)
    assert np.isnan([estimate.cooperation, estimate.mean_payoff]).all() and not estimate.converged
    assert estimate.interval[0] < 0.1 and estimate.interval[1] > 0.8
    assert estimate.generations < 1e7
    assert estimate.advice.startswith("For an answer, ") and "give a horizon" in estimate.advice


def test_a_run_that_is_cut_short_has_no_estimate_but_one_of_fixed_length_has_its_mean():
    assert np.isnan(simulate(method="direct", max_generations=10**5, rng=1, **STUCK).cooperation)
    fixed = simulate(generations=10**5, rng=1, **STUCK)
    assert (fixed.method, fixed.converged) == ("direct", False) and 0 < fixed.cooperation < 1


def test_a_horizon_gets_the_cheapest_method_that_holds():
    short = simulate(horizon=100, precision=0.1, rng=1, **EASY)
    assert short.method == "direct" and short.generations == 100 * short.replicates

    mixing = simulate(horizon=10**10, initial="alld", rng=1, **EASY)
    assert (mixing.method, mixing.converged, mixing.horizon) == ("direct", True, 10**10) and mixing.generations < 1e8
    assert mixing.cooperation == pytest.approx(exact.stationary(**EASY).cooperation, abs=2 * mixing.half_width)

    slow = simulate(horizon=10**10, precision=0.1, rng=1, **SLOW)
    assert (slow.method, slow.converged) == ("takeovers", True)


def test_replicates_answer_where_the_cheaper_methods_fail(monkeypatch):
    monkeypatch.setattr(auto, "DEAR_SECONDS", 0)
    monkeypatch.setattr(auto, "SHORT_SPAN", 0)
    monkeypatch.setattr(method.Takeovers, "seconds_for", lambda self, half_width: 0)
    given = EASY | {"update_rule": "synchronous", "initial": {"alld": 10}}
    estimate = simulate(horizon=40, precision=0.1, rng=1, **given)
    assert (estimate.method, estimate.converged) == ("direct", True)
    assert estimate.interval[0] < ExactRun(**given).cooperation(40) < estimate.interval[1]


def test_workers_change_nothing(monkeypatch):
    monkeypatch.undo()  # workers would not see the changes
    monkeypatch.setattr(driver, "SECONDS_ALONE", 0)
    given = {"precision": 0.005, "rng": 1} | EASY
    alone, together = (simulate(workers=count, **given) for count in (1, 2))
    assert json.dumps(alone.as_dict()) == json.dumps(together.as_dict())


@pytest.mark.parametrize(
    ("given", "horizon", "generations"),
    [(EASY, None, None), (EASY, None, 10**6), (EASY, 3000, None), (SLOW, None, None)],
)
def test_there_is_an_estimate_wherever_a_run_is_stopped(given, horizon, generations, monkeypatch):
    monkeypatch.setattr("reciprocity.model.estimates.cost.Cost.segment", 2e-3)
    question = Question.read(horizon)
    length = RunLength.read(generations, 0.2 if horizon or given is SLOW else 0.004, question=question)
    work, strands, intervals = measurement(question, length, 1, given), {}, []

    def look(done, planned):
        if work.has_estimate(strands):
            intervals.append(work.estimate(strands).interval)

    assert driver.run(work, 1, look, strands).interval == intervals[-1]
    assert len(intervals) > 3 and all(0 <= low <= high <= 1 for low, high in intervals)
