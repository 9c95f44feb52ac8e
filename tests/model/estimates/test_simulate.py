import pickle
from collections import Counter

import numpy as np
import pytest
from reference import S3
from scipy import signal

from reciprocity.agents import FiniteSpace, Reactive
from reciprocity.model import exact, simulate
from reciprocity.model.estimates.direct.diagnostics import diagnose

SMALL = {"strategy_space": S3, "population_size": 10, "cost": 0.4, "mutation_rate": 0.05}


@pytest.mark.parametrize("rule", ["synchronous", "moran", "rare-mutation"])
def test_it_runs_until_precise_and_finds_the_exact_values(rule):
    given = SMALL | {"strategy_space": "alld, gtft(0.1), allc, alld", "update_rule": rule}
    if rule == "rare-mutation":
        del given["mutation_rate"]
    estimate, truth = simulate(precision=0.004, rng=1, **given), exact.stationary(**given)
    low, high = estimate.interval
    assert estimate.converged
    assert (high - low) / 2 <= 0.004
    assert estimate.cooperation == pytest.approx(truth.cooperation, abs=high - low)
    assert estimate.mean_payoff == pytest.approx(truth.mean_payoff, abs=high - low)
    assert estimate.frequencies == pytest.approx(truth.frequencies, abs=0.015)


def test_the_sample_of_strategies_is_bounded_and_follows_time_held():
    short, long = (simulate(generations=generations, rng=1, **SMALL) for generations in (10**4, 10**7))
    assert len(short.strategies) == len(long.strategies)
    sampled = Counter(long.strategies)
    shares = [sampled[strategy] / len(long.strategies) for strategy in FiniteSpace(S3).strategies]
    assert shares == pytest.approx(long.frequencies, abs=0.04)


def test_a_continuous_space_gives_strategies_and_no_frequencies():
    estimate = pickle.loads(pickle.dumps(simulate(generations=10**4, mutation_rate=1, rng=1)))
    assert estimate.frequencies is None
    assert {type(strategy) for strategy in estimate.strategies} == {Reactive}
    grid, _, _ = np.histogram2d(*np.transpose([strategy.probabilities for strategy in estimate.strategies]), bins=25)
    assert grid.min() > 0


@pytest.mark.parametrize("generations", [1, 7, 1000, 12_345])
def test_it_runs_exactly_as_many_generations_as_asked(generations):
    reports = []
    estimate = simulate(generations=generations, rng=1, progress=lambda *report: reports.append(report))
    assert (estimate.generations, reports[-1]) == (generations, (generations, generations))
    assert not estimate.converged
    assert estimate.interval[0] <= estimate.cooperation <= estimate.interval[1]


@pytest.mark.parametrize(("progress", "shown"), [(True, "1,000 of 1,000 generations"), (False, "")])
def test_progress_is_a_bar_on_standard_error(capsys, progress, shown):
    simulate(generations=1000, progress=progress)
    out, error = capsys.readouterr()
    assert out == "" and shown in error and bool(error) == progress


def test_it_gives_up_at_max_generations_and_says_what_to_do():
    estimate = simulate(precision=1e-5, max_generations=10**6, rng=1, **SMALL)
    assert 0.95e6 < estimate.generations <= 1e6
    assert not estimate.converged
    assert "wider than ±1e-05" in estimate.advice
    assert "max_generations" in str(estimate)


@pytest.mark.parametrize(("network", "advised"), [(None, True), ("ring", False)])
def test_the_exact_value_is_advised_only_where_there_is_one(network, advised):
    assert ("reciprocity exact" in simulate(generations=100, network=network, rng=1, **SMALL).advice) == advised


def test_the_same_seed_gives_the_same_estimate():
    first, again, other = (simulate(generations=10**5, rng=seed).as_dict() for seed in (1, np.int64(1), 2))
    assert first == again != other


def test_a_stuck_run_is_not_called_precise():
    estimates = [simulate(strategy_space=S3, cost=0.7, generations=2_000_000, rng=seed) for seed in range(4)]
    for estimate in estimates:
        (low, high), (least, most) = estimate.interval, estimate.statistical_interval
        assert not estimate.converged
        assert low < 0.127 < high and low <= least < most <= high
        assert "disagree" in estimate.advice and "give a horizon" in estimate.advice
    assert any("statistical interval" in str(estimate) for estimate in estimates)


@pytest.mark.parametrize("seed", range(5))
def test_a_chain_starts_among_cooperators_who_last_even_if_they_are_too_rare_to_draw(seed):
    estimate = simulate(strategy_space="memory-1", population_size=200, cost=0.75, generations=10**5, rng=seed)
    assert not estimate.converged
    assert estimate.interval[1] > 0.9


def test_chains_in_a_large_pure_space_must_have_explored_it_however_well_they_agree():
    given = {"strategy_space": "pure-memory-2", "error_rate": 0.001, "cost": 0.1, "population_size": 20}
    estimate = simulate(mutation_rate=0.05, selection_strength=1, generations=100_000, rng=1, **given)
    assert estimate.r_hat < 1.1 and estimate.effective_samples > 100
    assert not estimate.converged and "at least 2e+06 generations" in estimate.advice


def test_without_mutation_there_is_no_estimate_and_the_interval_covers_every_start():
    estimate = simulate(strategy_space=S3, mutation_rate=0, rng=1)
    assert (estimate.converged, estimate.interval) == (False, (0, 1))
    assert np.isnan([estimate.cooperation, estimate.mean_payoff, *estimate.frequencies]).all()
    assert "depends on the start" in estimate.advice and "unknown" in str(estimate)


def test_chains_must_agree_on_shares_too():
    assert not simulate(strategy_space="gtft(0.1), allc", mutation_rate=1e-12, generations=10**6, rng=1).converged
    assert simulate(strategy_space="allc", generations=10**4, rng=1).converged


@pytest.mark.parametrize(
    "bad", [{"precision": 0}, {"generations": 0.5}, {"max_generations": "many"}, {"generations": 1e17}, {"rng": -1}]
)
def test_a_bad_length_or_seed_is_named(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        simulate(**bad)


@pytest.mark.parametrize("correlation", [0, 0.4])
def test_intervals_cover_the_mean_of_correlated_series(correlation):
    noise = np.random.default_rng(1).normal(0, 0.01, (300, 8, 96))
    diagnoses = [diagnose(0.5 + run, 24, np.empty((0, 8, 96))) for run in signal.lfilter([1], [1, -correlation], noise)]
    assert 0.93 <= np.mean([low < 0.5 < high for _, (low, high), *_ in diagnoses]) < 1
    expected = 8 * 72 * (1 - correlation) / (1 + correlation)
    assert np.median([diagnosis.effective_samples for diagnosis in diagnoses]) == pytest.approx(expected, rel=0.15)


def test_a_slow_way_in_widens_the_interval_even_if_nothing_is_seen_afterwards():
    batches = np.zeros((8, 64))
    batches[0, :10] = 1
    diagnosis = diagnose(batches, 16, np.empty((0, 8, 64)))
    assert diagnosis.interval[1] == pytest.approx(3 * 10 / (8 * 48))
    assert not diagnosis.mixed and diagnosis.effective_samples == pytest.approx(8 * 48 / 10)


@pytest.mark.parametrize("start", [3, 30], ids=["in the warm-up", "after it"])
def test_an_excursion_counts_whole_wherever_it_lies(start):
    batches = np.zeros((8, 64))
    batches[2, start : start + 4] = 1
    mean, (_, high), *_ = diagnose(batches, 16, np.empty((0, 8, 64)))
    assert high - mean >= 3 * 4 * (1 - mean) / (8 * 48)


def test_an_interval_covers_a_chain_that_is_stuck_but_not_one_that_is_merely_slow():
    slow = np.full((8, 64), 0.1)
    for chain, start in enumerate(range(16, 48, 4)):
        slow[chain, start : start + 16] = 0.9
    stuck = np.vstack([slow[:-1], np.full(64, 0.9)])
    slow, stuck = (diagnose(batches, 16, np.empty((0, 8, 64))) for batches in (slow, stuck))
    assert not slow.mixed and not stuck.mixed
    assert 0.1 < slow.interval[0] < slow.interval[1] < 0.6
    assert 0.1 < stuck.interval[0] < stuck.interval[1] == pytest.approx(0.9)
