"""Both engines against exact and independently simulated long-run values."""

import numpy as np
import pytest
from reference import CASES, setting

from reciprocity.agents import Game
from reciprocity.model import ReciprocityModel, exact, simulate

SMALL = [
    (rule, case)
    for rule in ("moran", "synchronous")
    for case in CASES[rule]
    if case["population_size"] <= 30 and case["mutation_rate"] >= 0.02
]
QUICK_TO_MIX = [(rule, case) for rule, case in SMALL if case["population_size"] <= 10 and case["mutation_rate"] >= 0.1]


def long_run(engine, generations, **given):
    """Return the mean of forty stretches of one run, and its standard error."""
    stretch = generations // 40
    model = ReciprocityModel(engine=engine, generations_per_step=stretch, rng=1, **given)
    for _ in range(41):
        model.step()
    stretches = model.datacollector.get_model_vars_dataframe().step_cooperation[2:]
    return stretches.mean(), stretches.sem()


@pytest.mark.parametrize(("rule", "case"), SMALL)
def test_compiled_engine_finds_the_exact_value(rule, case):
    mean, error = long_run("compiled", 400_000, update_rule=rule, **setting(case))
    assert abs(mean - case["cooperation"]) <= 4 * error + 1e-12


@pytest.mark.parametrize(("rule", "case"), QUICK_TO_MIX)
@pytest.mark.end_to_end
def test_numpy_engine_finds_the_exact_value(rule, case):
    mean, error = long_run("numpy", 2000 if rule == "moran" else 6000, update_rule=rule, **setting(case))
    assert abs(mean - case["cooperation"]) <= 4 * error + 1e-12


# These cases stay in one basin for thousands of generations, so the error bars need long runs.
@pytest.mark.parametrize("case", CASES["simulated"], ids=lambda case: case["strategy_space"])
@pytest.mark.parametrize(
    ("engine", "generations"), [("compiled", 2_000_000), pytest.param("numpy", 400_000, marks=pytest.mark.slow)]
)
def test_engines_agree_with_a_separate_simulator(engine, generations, case):
    if case["update_rule"] == "moran":
        generations //= 4
    mean, error = long_run(engine, generations, **setting(case))
    assert abs(mean - case["cooperation"]) <= 4 * np.hypot(error, case["standard_error"])


@pytest.mark.parametrize("rule", ["synchronous", "moran", "rare-mutation"])
@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_any_game_with_an_end_errors_and_noise(engine, rule):
    given = {
        "strategy_space": "Reactive(1, 0.2, opening=0), 2*wsls, Counting(1, 0.5, 0)", "game": Game(3, 2, 5, 0),
        "continuation": 0.8, "error_rate": 0.02, "phenotypic_noise": 0.1, "population_size": 4,
        "selection_strength": 1, "mutation_rate": 0.2, "update_rule": rule,
    }  # fmt: skip
    mean, error = long_run(engine, 400_000 if engine == "compiled" else 400, **given)
    assert abs(mean - exact.stationary(**given).cooperation) <= 4 * error


@pytest.mark.parametrize(
    "given",
    [
        {"phenotypic_noise": 0.2},
        {"mutants": "local(0.4)", "update_rule": "moran"},
        {"mutants": "local(0.4)", "update_rule": "rare-mutation"},
        {"strategy_space": "counting-2", "mutants": "u-shaped", "continuation": 0.9},
    ],
    ids=str,
)
def test_engines_agree_with_each_other(given):
    given = {"population_size": 5, "cost": 0.1, "mutation_rate": 0.2, "selection_strength": 6} | given
    (slow, slow_error), (fast, fast_error) = long_run("numpy", 4000, **given), long_run("compiled", 200_000, **given)
    assert abs(slow - fast) <= 4 * np.hypot(slow_error, fast_error)


def test_with_nothing_but_mutation_reactive_players_cooperate_half_of_the_time():
    estimate = simulate(mutation_rate=1, generations=20_000, rng=1)
    assert estimate.converged
    assert estimate.cooperation == pytest.approx(0.5, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "expected", "tolerance"),
    [
        ({"cost": 0.5, "selection_strength": 10}, 0.205, 0.009),
        ({"cost": 0.7, "selection_strength": 10}, 0.034, 0.003),
        # Glynatsi, Akin, Nowak and Hilbe (2024), estimated from a figure.
        ({"strategy_space": "reactive"}, 0.21, 0.03),
        ({"strategy_space": "reactive-2"}, 0.36, 0.03),
        ({"strategy_space": "reactive-3", "precision": 0.025}, 0.52, 0.02),  # a pair is a chain of 64 states
        # Glynatsi, McAvoy and Hilbe (2024), with perfect payoff memory; given in whole per cent.
        ({"cost": 1, "benefit": 3, "continuation": 0.999}, 0.52, 0.01),
        ({"cost": 1, "benefit": 10, "continuation": 0.999}, 0.98, 0.01),
    ],
    ids=str,
)
def test_published_rates_with_rare_mutations(given, expected, tolerance):
    estimate = simulate(update_rule="rare-mutation", rng=1, **{"selection_strength": 1, "precision": 0.005} | given)
    print(estimate)
    assert estimate.converged
    assert estimate.interval[0] - tolerance <= expected <= estimate.interval[1] + tolerance
