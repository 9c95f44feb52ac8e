"""The takeover method against exact values and plain runs, and the default method on the headline. Each test prints."""

import math
from dataclasses import dataclass

import numpy as np
import pytest

from reciprocity.agents import Game, StochasticGame, Strategy
from reciprocity.model import exact, simulate

pytestmark = pytest.mark.slow

S3 = "alld, gtft(0.1), allc"
MEMORY_ONE = {"strategy_space": "memory-1"}
HEADLINE = MEMORY_ONE | {"cost": 0.7, "mutation_rate": 0.03}
SMALL = {"population_size": 40, "cost": 0.4, "mutation_rate": 0.02, "horizon": 2 * 10**5}
COMMONS = StochasticGame([Game.donation(0.5, 1), Game.donation(0.5, 0.7)], [[1, 0, 0], [1, 1, 1]])


@dataclass(frozen=True)
class Grudging(Strategy):
    warmth: float
    chill: float
    remorse: float
    gene_count = 3

    def respond(self, own, other):
        return self.warmth if other == "C" else self.chill * (self.remorse if own == "C" else 1)


#: A setting, and the mean of plain runs with its standard error. Where that is None, they are run here.
AGAINST_PLAIN_RUNS = [
    # From a separate simulator.
    (HEADLINE | {"initial": "alld", "horizon": 10**7}, (0.539, 0.016)),
    ({"population_size": 200, "cost": 0.9, "initial": "alld", "horizon": 10**8}, (0.392, 0.025)),
    # From 100 to 400 of our own replicates, which take up to two minutes for each setting.
    ({"horizon": 10**6}, (0.772, 0.008)),
    (SMALL | {"population_size": 50, "mutation_rate": 0.03, "phenotypic_noise": 0.01, "horizon": 3e5}, (0.700, 0.007)),
    (SMALL | {"update_rule": "moran"}, (0.492, 0.007)),
    (MEMORY_ONE | {"population_size": 50, "mutation_rate": 0.05, "horizon": 5e5}, (0.617, 0.014)),
    (MEMORY_ONE | {"mutation_rate": 0.003, "error_rate": 0.001, "horizon": 3e6}, (0.501, 0.010)),
    (MEMORY_ONE | {"population_size": 150, "update_rule": "rare-mutation", "horizon": 1e7}, (0.478, 0.012)),
    (MEMORY_ONE | {"population_size": 60, "game": "3,0,5,1", "selection_strength": 1, "mutation_rate": 0.02,
                   "continuation": 0.999, "mutants": "u-shaped", "horizon": 3e5}, (0.671, 0.006)),
    (SMALL | MEMORY_ONE | {"turns": "alternating"}, None),
    (SMALL | MEMORY_ONE | {"perception_error": 0.01}, None),
    (SMALL | {"strategy_space": "informed(memory-1)", "game": COMMONS, "cost": None}, None),
    (SMALL | {"strategy_space": "informed(pure-memory-1)", "game": COMMONS, "cost": None, "error_rate": 0.01}, None),
    (SMALL | {"strategy_space": Grudging}, None),
    (SMALL | {"strategy_space": "reactive + memory-1"}, None),
]  # fmt: skip


def shown(estimate):
    return f"{estimate.cooperation:.3f} [{estimate.interval[0]:.3f}, {estimate.interval[1]:.3f}]"


def finite_settings():
    rng = np.random.default_rng(1)
    sets = [S3, "alld, gtft(0.2)", "alld, tft, wsls", "2*alld, gtft(0.15), allc", "alld, grim, wsls"]
    for place in range(115):
        rule = "moran" if place % 4 == 3 else "synchronous"
        yield {
            "strategy_space": sets[place % len(sets)],
            "update_rule": rule,
            "population_size": int(rng.integers(14, 32)),
            "selection_strength": float(rng.choice([5, 10, 30])),
            "cost": round(rng.uniform(0.3, 0.7), 2),
            "mutation_rate": float(f"{10 ** rng.uniform(-4, -1.5):.1g}"),
            "error_rate": float(rng.choice([0, 0.01])),
            "turns": "alternating" if place % 7 == 6 else "simultaneous",
        }


def against_exact(seed, setting):
    estimate = simulate(method="takeovers", precision=0.05, rng=seed, **setting)
    truth = exact.stationary(**setting).cooperation
    print(*setting.values(), f"exact {truth:.4g}, takeovers {estimate.cooperation:.4g}", estimate.interval, flush=True)
    return estimate.converged, estimate.interval[0] <= truth <= estimate.interval[1], estimate.cooperation - truth


def against_plain_runs(seed, setting, plain):
    if plain is None:
        runs = simulate(replicates=150, rng=seed, **setting)
        plain = runs.cooperation, np.ptp(runs.interval) / 4
    estimate = simulate(method="takeovers", replicates=16, rng=seed, **setting)
    print(f"{setting}: plain {plain[0]:.3f} ± {plain[1]:.3f}, takeovers {shown(estimate)}", flush=True)
    assert estimate.converged
    return estimate.cooperation - plain[0], math.hypot(estimate.half_width, 2.6 * plain[1])


def test_intervals_hold_the_exact_values_of_finite_sets():
    converged, holds, errors = np.transpose([against_exact(*case) for case in enumerate(finite_settings())])
    holds, errors = holds[converged == 1], errors[converged == 1]
    print(f"{holds.sum():.0f} of {len(holds)} converged intervals hold the exact value; mean error {errors.mean():.4f}")
    assert len(holds) >= 100 and holds.mean() >= 0.93


def test_estimates_are_those_of_plain_runs_on_average():
    differences, allowed = np.transpose([against_plain_runs(n, *case) for n, case in enumerate(AGAINST_PLAIN_RUNS)])
    print(f"Over {len(differences)} settings, takeovers less plain runs is {differences.mean():+.4f} on average")
    assert abs(differences.mean()) <= 0.01
    assert (abs(differences) <= allowed).all()


@pytest.mark.parametrize(
    ("cost", "rate", "replicates", "plain", "error"), [(0.9, 0.01, 24, 0.417, 0.012), (0.8, 0.02, 6, 0.86, 0.01)]
)
def test_where_a_few_cooperators_last_very_long(cost, rate, replicates, plain, error):
    """The plain runs took 1e10 and 1e9 generations."""
    setting = {"population_size": 200, "cost": cost, "mutation_rate": rate, "horizon": 10**9}
    estimate = simulate(method="takeovers", replicates=replicates, rng=1, **setting)
    print(f"{setting}: plain {plain} ± {error}, takeovers {shown(estimate)}")
    assert abs(estimate.cooperation - plain) <= math.hypot(estimate.half_width, 2 * error)


def test_a_set_that_plain_runs_get_wrong():
    """The exact value is 0.127. It takes a minute to work out, and the tests of `exact` do that."""
    estimate = simulate(method="takeovers", strategy_space=S3, cost=0.7, mutation_rate=0.01, precision=0.03, rng=1)
    print(shown(estimate))
    assert estimate.converged and estimate.interval[0] <= 0.127 <= estimate.interval[1]


@pytest.mark.parametrize("size", [30, 60, 100])
def test_rising_barriers_give_the_exact_value_or_none(size):
    setting = {"strategy_space": "alld, gtft(0.24)", "cost": 0.6, "mutation_rate": 1e-4, "population_size": size}
    converged, holds, _ = against_exact(1, setting)
    assert (converged or size > 30) and holds


def test_the_headline_needs_no_options():
    estimate = simulate(rng=1, **HEADLINE)
    print(shown(estimate), f"by {estimate.method}, from {estimate.generations:.2g} generations")
    assert (estimate.method, estimate.converged) == ("takeovers", True) and estimate.half_width <= 0.05
    # One run of 6e9 generations of a separate simulator gave 0.844, with a standard error of 0.019.
    assert abs(estimate.cooperation - 0.844) <= math.hypot(estimate.half_width, 2 * 0.019)
