"""How often an interval up to a horizon holds the exact mean. `make verify` prints the figures."""

import numpy as np
import pytest
from horizons import ExactRun
from reference import S3

from reciprocity.model import simulate
from reciprocity.model.estimates.direct.bounded_mean import mean_and_interval
from reciprocity.model.estimates.direct.replicates import EngineReplicates
from reciprocity.model.estimates.measurement import Strand
from reciprocity.model.estimates.question import Question
from reciprocity.model.estimates.run_length import RunLength
from reciprocity.model.parameters import Parameters
from reciprocity.model.workers.driver import run

pytestmark = pytest.mark.slow

SEEDS = 200
NAMES = "strategy_space", "update_rule", "population_size", "cost", "mutation_rate", "initial"
MIXING = S3, "synchronous", 8, 0.4, 0.05, {"alld": 6, "allc": 2}
#: About one replicate in ten leaves its start, upwards in one case and downwards in the other.
RARELY_RISES = "alld, gtft(0.1)", "synchronous", 20, 0.4, 0.001, {"alld": 20}
RARELY_FALLS = "alld, gtft(0.25)", "moran", 10, 0.6, 0.002, {"gtft(0.25)": 10}
BRIEF_SPELLS = S3, "rare-mutation", 50, 0.7, 0, {"alld": 50}


@pytest.mark.parametrize(
    ("setting", "horizon", "length", "widest"),
    [
        (MIXING, 50, {"replicates": 10}, 0.6),
        (RARELY_RISES, 100, {"replicates": 10}, 0.45),
        (RARELY_RISES, 200, {"precision": 0.12}, 0.24),
        (RARELY_FALLS, 200, {"replicates": 20}, 0.3),
        (RARELY_FALLS, 200, {"precision": 0.12}, 0.24),
        (BRIEF_SPELLS, 200, {"replicates": 10}, 0.4),
    ],
)
def test_intervals_hold_the_exact_mean(setting, horizon, length, widest):
    given = dict(zip(NAMES, setting, strict=True))
    truth = ExactRun(**given).cooperation(horizon)
    estimates = [simulate(horizon=horizon, rng=seed, **length, **given) for seed in range(SEEDS)]
    means, low, high = np.transpose([(estimate.cooperation, *estimate.interval) for estimate in estimates])
    holds, width = (low <= truth) & (truth <= high), np.median(high - low)
    print(f"{setting} {horizon} {length}: exact {truth:.4f}; {holds.sum()} of {SEEDS} hold it; width {width:.3f}")
    assert holds.mean() >= 0.93 and width <= widest
    if "replicates" in length:  # stopping on the precision favours runs that saw little, and a fixed number does not
        assert means.mean() == pytest.approx(truth, abs=4 * means.std() / SEEDS**0.5)


class CoinReplicates(EngineReplicates):
    """The worst case for skew, at almost no cost: a replicate's mean is 1 with this chance, and otherwise 0."""

    chance, block = 0.0, 10**6

    def run_segment(self, task, strand):
        draws = self.generator().random(task.goal) < self.chance
        results = {"cooperation": 1.0 * draws[:, None]}
        return Strand(task.goal, task.goal, {"results": results})

    def estimate(self, strands):
        return mean_and_interval(self.results("cooperation", self._replicates_needed(strands), strands)[:, 0])


@pytest.mark.parametrize("chance", [0.02, 0.055, 0.07, 0.1, 0.2, 0.5])
def test_stopping_on_the_precision_keeps_the_interval_honest(chance):
    question, parameters, holds = Question(horizon=1), Parameters(), []
    for seed in range(1000):
        work = CoinReplicates(question, RunLength.read(precision=0.05, question=question), seed, parameters)
        work.chance = chance
        _, low, high = run(work)
        holds.append(low <= chance <= high)
    print(f"a chance of {chance}: {np.mean(holds):.1%} hold it")
    assert np.mean(holds) >= 0.93


@pytest.mark.parametrize(("horizon", "replicates", "plain"), [(10**6, 200, 0.198), (10**7, 60, 0.539)])
def test_memory_one_matches_the_plain_runs_of_a_separate_simulator(horizon, replicates, plain):
    given = {"strategy_space": "memory-1", "cost": 0.7, "mutation_rate": 0.03, "initial": "alld"}
    estimate = simulate(horizon=horizon, replicates=replicates, rng=1, **given)
    (low, high), their_error = estimate.interval, 0.016
    print(f"{horizon:.0e}: {estimate.cooperation:.3f} [{low:.3f}, {high:.3f}] against {plain} ± {their_error}")
    assert high - low < 0.2
    assert estimate.cooperation == pytest.approx(plain, abs=np.hypot((high - low) / 2, 2 * their_error))
