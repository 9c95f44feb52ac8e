"""Two roles, and introspection."""

import numpy as np
import pytest

from reciprocity.agents import Game
from reciprocity.model import exact, simulate

ROLES = {"strategy_space": "alld, tft, wsls", "second_space": "alld, allc", "error_rate": 0.05}
ROLES |= {"game": Game.donation(0.1), "second_game": Game.donation(0.6), "selection_strength": 3}
INTROSPECTION = {"update_rule": "introspection", "population_size": 2, "mutation_rate": 0}
LENGTHS = [{}, {"horizon": 2000, "warm_up": 100, "replicates": 60}]


@pytest.mark.parametrize("length", [*LENGTHS, LENGTHS[1] | {"generations_per_step": 500}])
@pytest.mark.parametrize("rule", [INTROSPECTION, {"update_rule": "moran", "population_size": 4, "mutation_rate": 0.1}])
def test_each_role_has_its_means_and_intervals(rule, length):
    estimate, truth = simulate(rng=1, **ROLES, **rule, **length), exact.stationary(**ROLES, **rule)
    roles = estimate.roles
    assert estimate.converged and list(roles.index) == [0, 1]
    for name in ("cooperation", "payoff"):
        width = roles[f"{name}_high"] - roles[f"{name}_low"]
        assert ((width > 0) & (width < 0.15) & (abs(roles[name] - truth.roles[name]) < width)).all()
    assert roles.cooperation.mean() == pytest.approx(estimate.cooperation)
    assert estimate.frequencies == pytest.approx(truth.frequencies, abs=0.04)
    assert estimate.shares["ALLC in role 1"] == estimate.frequencies[-1]
    assert estimate.as_dict()["roles"] == roles.to_dict("list") and "payoff of role 1" in str(estimate)


def test_roles_with_a_continuous_or_mixed_space_have_no_shares():
    given = INTROSPECTION | {"strategy_space": "reactive + {wsls}", "second_space": "allc", "selection_strength": 0}
    estimate = simulate(rng=1, **given)
    assert estimate.converged and estimate.frequencies is None
    assert estimate.roles.cooperation[1] == pytest.approx(1)


def test_introspection_needs_no_mutation_and_no_roles():
    given = INTROSPECTION | {"strategy_space": "pure-memory-1", "error_rate": 0.01, "cost": 0.2}
    estimate = simulate(rng=1, **given)
    assert estimate.converged and estimate.roles is None and estimate.generations < 1e7
    assert np.isclose(estimate.cooperation, exact.stationary(**given).cooperation, atol=2 * estimate.half_width)
