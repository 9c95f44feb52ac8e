"""Each rule that has a theory is solved, and all else is refused with the reason."""

import json
import math
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from reference import S3, assert_matches, setting

from reciprocity.agents import ALLD, TFT, FiniteSpace, Strategy
from reciprocity.model import exact
from reciprocity.model.parameters import SPECS, Parameters
from reciprocity.model.process.rules import Moran

POPULATIONS = json.loads((Path(__file__).parents[2] / "data" / "populations.json").read_text(encoding="utf-8"))
WELL_MIXED = [case for case in POPULATIONS if case["graph"] == "complete"]
FUNCTIONS = {
    "stationary": partial(exact.stationary, strategy_space=S3, population_size=4),
    "log_fixation_probability": partial(exact.log_fixation_probability, TFT, ALLD),
    "fixation_exponent": partial(exact.fixation_exponent, "(0.9, 0.4)", ALLD),
    "mutants_resisted": partial(exact.mutants_resisted, TFT, strategy_space=S3),
    "invasion_matrix": partial(exact.invasion_matrix, strategy_space=S3),
    "payoff_matrix": partial(exact.payoff_matrix, strategy_space=S3),
    "selection_gradient": partial(exact.selection_gradient, "(0.9, 0.2)"),
    "trajectory": partial(exact.trajectory, [0.2, 0.5, 0.3], [1], strategy_space=S3),
    "replicator": partial(exact.trajectory, [0.2, 0.5, 0.3], [1], "replicator", strategy_space=S3),
}
OTHER_VALUES = {
    "population_size": 7, "cost": 0.3, "benefit": 2, "selection_strength": 2, "mutation_rate": 0.2,
    "phenotypic_noise": 0.1, "error_rate": 0.1, "strategy_space": "allc, tft, atft", "update_rule": "death-birth",
    "game": "3,0,5,2", "continuation": 0.5, "mutants": "u-shaped", "network": "ring", "complexity_cost": 0.05,
    "turns": "alternating", "perception_error": 0.1, "migration": 0.1, "second_game": "3,0,5,2", "second_space": "tft",
}  # fmt: skip


class Stubborn(Moran):
    def revise(self, population, rng):
        return np.array([0]), np.array([0])


@dataclass(frozen=True)
class Restless(Strategy):
    mutability = 2

    def respond(self, own, other):
        return 0.5


def numbers(result):
    return np.asarray(result.frequencies if isinstance(result, exact.Stationary) else result)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_parameter_counts_or_is_refused_or_draws_a_warning(function, recwarn):
    for name in SPECS:
        # Turns matter to these strategies only in a game that ends, against co-players who respond.
        solve = partial(
            FUNCTIONS[function], **{"continuation": 0.5, "phenotypic_noise": 0.5} if name == "turns" else {}
        )
        usual = numbers(solve())
        assert not recwarn
        try:
            found = numbers(solve(**{name: OTHER_VALUES[name]}))
            changed = found.shape != usual.shape or not np.allclose(found, usual, rtol=1e-11, atol=0)
        except ValueError as refusal:
            assert name in str(refusal)
        else:
            if (function, name) == ("payoff_matrix", "second_game"):  # it shows what the first role earns
                continue
            assert changed != any(f"does not depend on {name}" in str(warning.message) for warning in recwarn), name
        recwarn.clear()


def test_a_whole_setting_draws_no_warning(recwarn):
    exact.payoff_matrix(**Parameters(strategy_space=S3, population_size=7, mutation_rate=0.3).as_dict())
    assert not recwarn


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize(
    ("given", "message"),
    [({"network": "ring"}, "^Exact results need a well-mixed"), ({"update_rule": Stubborn()}, "no exact.*Stubborn")],
)
def test_networks_and_users_rules_are_refused(function, given, message):
    with pytest.raises(ValueError, match=message):
        FUNCTIONS[function](**given)


@pytest.mark.parametrize("function", ["stationary", "trajectory"])
def test_a_mutability_is_refused_where_it_would_matter(function):
    with pytest.raises(ValueError, match="mutability"):
        FUNCTIONS[function](strategy_space=[ALLD, TFT, Restless()])


def test_a_set_that_draws_in_its_own_way_is_not_solved_by_its_weights():
    class FirstOnly(FiniteSpace):
        def sample(self, rng, count):
            return np.zeros(count, int)

    with pytest.raises(TypeError, match="redefines `sample`"):
        exact.stationary(strategy_space=FirstOnly(S3))


@pytest.mark.parametrize("case", WELL_MIXED, ids=lambda case: f"{case['update_rule']}, {case['complexity_cost']}")
def test_reference_long_runs_with_their_complexity_costs(case):
    result = exact.stationary(
        **{name: value for name, value in setting(case).items() if name not in ("graph", "edges")}
    )
    assert_matches([result.cooperation, *result.frequencies], [case["cooperation"], *case["frequencies"]], case)


def test_a_cost_of_complexity_acts_as_a_fixed_gap_in_payoffs():
    """GTFT and ALLC cooperate fully with each other, so the charge for one round of memory is all that parts them."""
    given = {"strategy_space": "gtft(0.1), allc", "complexity_cost": 0.01}
    fixes = np.expm1(-10 * 0.01) / np.expm1(-10 * 0.01 * 100)
    assert exact.payoff_matrix(**given).to_numpy() == pytest.approx(np.array([[0.49, 0.49], [0.5, 0.5]]))
    assert exact.log_fixation_probability("allc", "gtft(0.1)", complexity_cost=0.01) == pytest.approx(np.log(fixes))
    assert exact.mutants_resisted("gtft(0.1)", **given) == pytest.approx(2 / (fixes + 0.01))
    result = exact.stationary(**given, update_rule="rare-mutation")
    assert result.mean_payoff == pytest.approx(0.5 - 0.01 * result.frequencies[0])


def test_the_smallest_space_of_automata_is_a_finite_set():
    given = {"strategy_space": "automata-2", "error_rate": 0.01, "complexity_cost": 0.02}
    shares = exact.stationary(update_rule="rare-mutation", **given).frequencies
    rates = exact.invasion_matrix(**given).to_numpy()
    assert shares @ rates == pytest.approx(shares * rates.sum(axis=1))
    assert len(shares) == 64


def choice_by_fitness(earned, candidates, beta):
    lag = np.round(earned[candidates].max() - earned[candidates], 10)
    fitness = np.zeros(len(earned))
    fitness[candidates] = lag == 0 if beta == math.inf else np.exp(-beta * lag)
    return fitness / fitness.sum()


def step_of_players(rule, held, payoffs, beta, mutants, rate):
    """Return the chance of each next population, player by player, as an array with an axis for each player."""
    size, kinds = len(held), np.eye(len(payoffs))
    earned = (payoffs[np.ix_(held, held)].sum(axis=1) - payoffs[held, held]) / (size - 1)
    everyone, unchanged = np.arange(size), list(kinds[held])

    def outer(fates):
        return np.einsum("a,b,c,d->abcd", *fates)

    def fate(role_models):
        return (1 - rate) * role_models @ kinds[held] + rate * mutants

    def only(player, role_models):
        return outer([*unchanged[:player], fate(role_models), *unchanged[player + 1 :]])

    if rule == "wright-fisher":
        return outer(size * [fate(choice_by_fitness(earned, everyone, beta))])
    if rule == "death-birth":
        return sum(only(i, choice_by_fitness(earned, everyone != i, beta)) for i in everyone) / size
    parents = choice_by_fitness(earned, everyone, beta)
    return sum(parents[j] * only(i, everyone == j) for i in everyone for j in everyone if i != j) / (size - 1)


@pytest.mark.parametrize(
    ("rule", "beta"), [*product(["wright-fisher", "death-birth"], [0, 3, math.inf]), ("birth-death", 3)]
)
def test_the_rules_of_fitness_agree_with_a_chain_over_players(rule, beta):
    given = {"strategy_space": "2*alld, gtft(0.1), allc", "cost": 0.2}
    payoffs, populations = exact.payoff_matrix(**given).to_numpy(), np.array(list(product(range(3), repeat=4)))
    steps = [step_of_players(rule, held, payoffs, beta, np.array([2, 1, 1]) / 4, 0.1).ravel() for held in populations]
    shares = np.linalg.matrix_power(np.array(steps), 2**14)[0]
    result = exact.stationary(update_rule=rule, population_size=4, selection_strength=beta, mutation_rate=0.1, **given)
    assert result.frequencies == pytest.approx(shares @ np.eye(3)[populations].mean(axis=1), rel=1e-9)


def test_birth_death_is_refused_where_the_best_never_revises():
    with pytest.raises(ValueError, match="may never change"):
        exact.stationary(strategy_space=S3, update_rule="birth-death", selection_strength="inf")
