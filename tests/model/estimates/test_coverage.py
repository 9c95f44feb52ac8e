"""How often a long-run interval, converged or not, holds the exact value. `make verify` prints the figures."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from reference import S3

from reciprocity.agents import FiniteSpace, MemoryOne, Reactive, StrategySpace
from reciprocity.model import exact, simulate
from reciprocity.model.estimates.direct import starts

pytestmark = pytest.mark.slow

#: Space, rule, N, c, u, the length of the run, the least share that must converge, and the widest median interval.
SETTINGS = [
    (S3, "synchronous", 20, 0.5, 0.2, {"generations": 10**5}, 0.9, 0.015),
    (S3, "moran", 12, 0.4, 0.05, {"precision": 0.01}, 0.9, 0.02),
    (S3, "rare-mutation", 10, 0.4, 0, {"precision": 0.01}, 0.9, 0.02),
    (S3, "synchronous", 30, 0.7, 0.01, {"generations": 10**6}, 0.8, 0.15),
    (S3, "synchronous", 30, 0.7, 0.002, {"precision": 0.03}, 0.9, 0.06),
    (S3, "rare-mutation", 50, 0.7, 0, {"generations": 10**6}, 0.9, 0.03),
    (S3, "rare-mutation", 50, 0.7, 0, {"generations": 10**5}, 0.7, 0.1),
    (S3, "synchronous", 30, 0.7, 0.01, {"generations": 6 * 10**4}, 0, 0.6),
    (S3, "synchronous", 30, 0.7, 0.002, {"generations": 6 * 10**4}, 0, 0.9),
]


@dataclass(frozen=True)
class Levels(StrategySpace):
    """Each gene takes one of a few values. To `simulate` it is no finite set, yet it has exact values."""

    kind: type
    #: For each gene, its values and their weights.
    genes: tuple

    @property
    def gene_count(self):
        return len(self.genes)

    def express(self, genes):
        columns = zip(self.genes, genes.T, strict=True)
        return np.transpose([np.take(v, np.cumsum(w).searchsorted(g * sum(w)), mode="clip") for (v, w), g in columns])

    def as_set(self):
        values, weights = zip(*self.genes, strict=True)
        return FiniteSpace([self.kind(*row) for row in product(*values)], map(np.prod, product(*weights)))


def score(truth, seeds, **given):
    """Return the estimates, which of them hold the truth, which converged, and their median width."""
    estimates = [simulate(method="direct", rng=seed, **given) for seed in range(seeds)]
    low, high = np.transpose([estimate.interval for estimate in estimates])
    holds, converged = (low <= truth) & (truth <= high), np.array([estimate.converged for estimate in estimates])
    width = np.median(high - low)
    print(
        f"{ {name: str(value)[:30] for name, value in given.items()} }: exact {truth:.4f}; median width {width:.4f}; "
        f"{holds[converged].sum()} of {converged.sum()} converged hold it, "
        f"and {holds[~converged].sum()} of the other {(~converged).sum()}"
    )
    return estimates, holds, converged, width


@pytest.mark.parametrize(("space", "rule", "size", "cost", "u", "length", "converging", "widest"), SETTINGS)
def test_intervals_hold_the_exact_value(space, rule, size, cost, u, length, converging, widest):
    given = {"strategy_space": space, "update_rule": rule, "population_size": size, "cost": cost}
    given |= {"mutation_rate": u} if u else {}
    _, holds, converged, width = score(exact.stationary(**given).cooperation, 200, **length, **given)
    assert holds.mean() >= 0.9 and width <= widest
    assert converged.mean() >= converging
    assert not converging or holds[converged].mean() >= 0.9


@pytest.mark.parametrize(
    ("space", "size", "cost", "u", "generations", "truth"),
    [(S3, 100, 0.7, 0.01, 2 * 10**6, 0.127), ("alld, gtft(0.25)", 40, 0.6, 1e-4, 10**8, 0.0023)],
)
def test_a_run_that_looks_settled_is_never_called_converged(space, size, cost, u, generations, truth):
    given = {"strategy_space": space, "population_size": size, "cost": cost, "mutation_rate": u}
    _, holds, converged, _ = score(truth, 30, generations=generations, **given)
    assert not converged.any()
    assert holds.mean() >= 0.9


def test_the_start_from_the_hardest_cooperator_brings_in_what_the_other_chains_miss(monkeypatch):
    # One draw in 100 is nice enough to last.
    other_gene = (0.02, 0.35, 0.65, 0.98), (1, 1, 1, 1)
    space = Levels(MemoryOne, (((0.05, 0.5, 0.9, 0.9999), (33, 33, 33, 1)), *[other_gene] * 3))
    given = {"update_rule": "rare-mutation", "population_size": 200, "cost": 0.8}
    truth = exact.stationary(strategy_space=space.as_set(), **given).cooperation
    estimates, holds, _, _ = score(truth, 50, strategy_space=space, generations=10**5, **given)
    assert holds.mean() >= 0.9
    # Where that chain lasts, the interval has to reach up to it. Counted in, it would add an eighth to the mean.
    left_out = [estimate.cooperation for estimate in estimates if estimate.chains_left_out]
    widths = [np.ptp(estimate.interval) for estimate in estimates if not estimate.chains_left_out]
    assert len(left_out) >= 10 and np.mean(left_out) == pytest.approx(truth, abs=0.05)
    assert len(widths) >= 10 and np.median(widths) < 0.6

    monkeypatch.setattr(starts, "_contenders", lambda parameters, part, count, rng: part.express(np.zeros((1, 4))))
    _, holds, _, _ = score(truth, 50, strategy_space=space, generations=10**5, **given)
    assert holds.mean() < 0.8, "this setting must need that start"


def test_a_run_waits_for_the_rare_long_spells_of_a_nearly_continuous_space():
    # Uniform on 24 cells that shrink towards both edges, where the strategies that last are.
    steps = np.linspace(0, 1, 25)
    edges = steps**3 / (steps**3 + (1 - steps) ** 3)
    space = Levels(Reactive, ((tuple((edges[1:] + edges[:-1]) / 2), tuple(np.diff(edges))),) * 2)
    given = {"update_rule": "rare-mutation", "cost": 0.7}
    truth = exact.stationary(strategy_space=space.as_set(), **given).cooperation
    _, holds, converged, _ = score(truth, 20, strategy_space=space, precision=0.02, **given)
    assert converged.all()
    assert holds.sum() >= 17  # with a true coverage of 95%, fewer has a chance of 2%


def test_a_run_waits_for_the_few_pure_memory_two_strategies_that_last():
    # A run that stops before it has met one gives about 0.21; long ones give over 0.35.
    given = {"strategy_space": "pure-memory-2", "error_rate": 0.001, "cost": 0.95, "mutation_rate": 0.001}
    estimates = [simulate(method="direct", precision=0.05, max_generations=3e7, rng=seed, **given) for seed in range(6)]
    print([(estimate.cooperation, estimate.interval, estimate.converged) for estimate in estimates])
    assert all(estimate.generations >= 2e7 and estimate.interval[1] > 0.3 for estimate in estimates)
    assert np.mean([estimate.interval for estimate in estimates]) > 0.3  # chains that disagree give no point
    assert np.median([np.ptp(estimate.interval) for estimate in estimates]) < 0.5
