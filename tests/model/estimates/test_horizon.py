"""Runs of a given length, on a bare engine."""

import json
import pickle
from collections import Counter

import numpy as np
import pytest
from horizons import ExactRun
from reference import S3
from scipy import stats

from reciprocity.agents import ALLC, ALLD, FiniteSpace
from reciprocity.model import simulate
from reciprocity.model.estimates.direct.bounded_mean import mean_and_interval

SMALL = {"strategy_space": S3, "population_size": 6, "cost": 0.4, "mutation_rate": 0.05}
#: Every player mutates to ALLC in the first generation, so each mean is known without error.
SWITCH = {"strategy_space": "allc", "population_size": 6, "mutation_rate": 1, "initial": "alld"}


@pytest.mark.parametrize("rule", ["synchronous", "moran", "rare-mutation"])
def test_it_finds_the_exact_mean_at_every_horizon_of_its_trace(rule):
    given = SMALL | {"update_rule": rule, "initial": {"alld": 6}}
    estimate, truth = simulate(horizon=30, warm_up=4, precision=0.04, rng=1, **given), ExactRun(**given)
    trace, (low, high) = estimate.trace, estimate.interval
    assert list(trace.horizon) == [5, 6, 9, 14, 24, 30]
    assert tuple(trace.iloc[-1]) == (30, estimate.cooperation, low, high)
    expected = [truth.cooperation(horizon, 4) for horizon in trace.horizon]
    assert (abs(trace.cooperation - expected) < trace.high - trace.low).all()
    assert estimate.converged and max(high - estimate.cooperation, estimate.cooperation - low) <= 0.04
    assert estimate.generations == 30 * estimate.replicates
    assert estimate.mean_payoff == pytest.approx(0.6 * estimate.cooperation)
    assert estimate.frequencies == pytest.approx(truth.shares(30, 4), abs=0.08)
    sampled = Counter(map(str, estimate.strategies))
    assert {name: sampled[name] / sampled.total() for name in sampled} == pytest.approx(estimate.shares, abs=0.04)


def test_the_start_itself_does_not_count():
    estimate = simulate(horizon=3, replicates=2, rng=1, **SWITCH)
    assert (list(estimate.trace.cooperation), set(estimate.strategies)) == ([1, 1, 1], {ALLC})


def test_counts_may_hold_guests_from_outside_the_space():
    given = {"strategy_space": "allc", "population_size": 4, "mutation_rate": 0, "selection_strength": "inf"}
    estimate = simulate(horizon=200, warm_up=100, initial={"alld": 1, "allc": 3}, replicates=3, rng=1, **given)
    assert (estimate.cooperation, estimate.shares, set(estimate.strategies)) == (0, {"ALLC": 0}, {ALLD})
    assert "generations 101 to 200, starting from ALLC: 3, ALLD: 1" in str(estimate)


def test_each_replicate_draws_its_own_start():
    given = {"strategy_space": "alld, allc", "population_size": 2, "mutation_rate": 0, "selection_strength": 0}
    estimate = simulate(horizon=50, replicates=150, rng=1, update_rule="moran", **given)
    assert estimate.cooperation == pytest.approx(0.5, abs=0.15)


def test_a_strategy_that_is_listed_twice_has_one_share_by_name():
    space = FiniteSpace("alld, allc, alld", weights=[1, 4, 3])
    estimate = simulate(strategy_space=space, population_size=6, mutation_rate=1, horizon=2000, replicates=1, rng=1)
    assert estimate.frequencies == pytest.approx([1 / 8, 4 / 8, 3 / 8], abs=0.02)
    assert estimate.shares == pytest.approx({"ALLD": 0.5, "ALLC": 0.5}, abs=0.02)


def test_the_default_cap_on_generations_does_not_apply():
    estimate = simulate(horizon=10**10, precision=0.2, rng=1, **SMALL | {"mutation_rate": 0, "initial": "alld"})
    assert estimate.converged and estimate.generations > 10**11


def test_a_cap_that_is_given_ends_the_run_with_advice():
    estimate = simulate(horizon=100, precision=0.001, max_generations=2050, rng=1, **SMALL)
    assert (estimate.converged, estimate.replicates, estimate.generations) == (False, 20, 2000)
    assert "max_generations" in estimate.advice


def test_replicates_is_the_least_number_when_there_is_a_precision():
    counts = [simulate(horizon=1, replicates=20, precision=p, rng=1, **SWITCH).replicates for p in (None, 0.5, 0.1)]
    assert counts[0] == counts[1] == 20 < counts[2]


def test_an_estimate_is_plain_data_and_pickles():
    estimate = simulate(horizon=20, replicates=3, rng=1)
    copy = pickle.loads(pickle.dumps(estimate))
    assert json.dumps(copy.as_dict()) == json.dumps(estimate.as_dict())
    assert copy.as_dict()["trace"] == estimate.trace.to_dict("list")
    assert (copy.method, copy.strategies, copy.measures) == ("direct", estimate.strategies, None)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"horizon": 0}, "horizon must be a whole number"),
        ({"horizon": 1e17}, "horizon would take the run"),
        ({"horizon": 10, "warm_up": 10}, "leaves nothing"),
        ({"horizon": 10, "generations": 100}, "in place of generations"),
        ({"horizon": 10, "replicates": 0}, "replicates must be"),
        ({"horizon": 10, "replicates": 10**7}, "replicates must be"),
        ({"horizon": 10, "replicates": 5, "max_generations": 49}, "below the 5 × 10"),
        ({"horizon": 10, "initial": {"alld": 99}}, "add up to population_size"),
        ({"horizon": 10, "method": "drect"}, "Did you mean 'direct'"),
        ({"replicates": 5}, "replicates needs a horizon"),
        ({"warm_up": 5}, "warm_up needs a horizon"),
        ({"initial": "alld"}, "initial needs a horizon"),
        ({"generations_per_step": 5}, "only up to a horizon"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        simulate(**given)


@pytest.mark.parametrize(("events", "count"), [(1, 2), (0, 20), (1, 20), (20, 20), (3, 100), (500, 1000)])
def test_for_values_of_0_and_1_the_interval_is_that_of_clopper_and_pearson(events, count):
    _, *interval = mean_and_interval(1.0 * (np.arange(count) < events))
    assert interval == pytest.approx(stats.binomtest(events, count).proportion_ci(), abs=0.001)


def test_the_interval_is_the_one_that_random_weights_give():
    rng = np.random.default_rng(1)
    values, weights = 2 + 3 * rng.beta(0.3, 2, 12), rng.dirichlet(np.ones(13), 200_000)
    ends = np.quantile(weights @ np.append(values, 2), 0.025), np.quantile(weights @ np.append(values, 5), 0.975)
    assert mean_and_interval(values, 2, 5)[1:] == pytest.approx(ends, abs=0.005)
