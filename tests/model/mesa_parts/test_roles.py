"""The Mesa model with two roles, and with the other ways to play."""

import copy
import pickle
from dataclasses import dataclass

import networkx
import numpy as np
import pytest
from models import LIVELY, everything, on_both_engines, run, stepped, strategies

from reciprocity.agents import ALLC, ALLD, TFT, Game, Player, RepeatedGame, StochasticGame, payoffs

UNEQUAL = {"cost": 0.1, "second_game": Game.donation(0.6)}


@on_both_engines
def test_each_role_plays_the_other_and_earns_by_its_own_game(engine):
    model = run(0, initial=[ALLC, ALLD, ALLC, ALLC], population_size=4, engine=engine, **UNEQUAL)
    assert model.agents.get("role") == model.snapshot().roles.tolist() == [0, 0, 1, 1]
    assert model.agents.get("payoff") == pytest.approx([0.9, 1, -0.1, -0.1])
    assert (model.cooperation_0, model.cooperation_1, model.payoff_0) == pytest.approx((0.5, 1, 0.95))
    assert np.nanmean(model.payoff_matrix, axis=1) == pytest.approx(model.agents.get("payoff"))
    model.cost = 0.2
    assert (model.payoff_0, model.payoff_1) == pytest.approx((0.9, -0.1))


@on_both_engines
@pytest.mark.parametrize("rule", ["synchronous", "introspection"])
def test_each_roles_means_count_every_generation_after_the_warm_up(engine, rule):
    given = LIVELY | UNEQUAL | {"engine": engine, "update_rule": rule, "second_space": "alld, tft", "warm_up": 4}
    model = run(4, **given)
    each = run(12, **given | {"generations_per_step": 1}).datacollector.get_model_vars_dataframe()[5:]
    row = model.datacollector.get_model_vars_dataframe().iloc[-1]
    for (role, name), mean in model.roles.stack().items():
        assert mean == pytest.approx(row[f"mean_{name}_{role}"]) == pytest.approx(each[f"{name}_{role}"].mean())
    assert model.roles.cooperation.mean() == pytest.approx(model.mean_cooperation)
    assert set(strategies(model)[5:]) <= {ALLD, TFT} and not set(strategies(model)[:5]) & {ALLD, TFT}
    twin = pickle.loads(pickle.dumps(model))
    assert everything(stepped(twin, 3)) == everything(stepped(model, 3))


def test_a_new_player_takes_the_role_of_a_removed_one():
    model = run(0, initial=ALLD, population_size=4, **UNEQUAL)
    first, _, third, _ = model.agents
    with pytest.raises(ValueError, match="Remove one player first"):
        Player(model, ALLC)
    with pytest.raises(ValueError, match="role can't be set"):
        first.role = 1
    third.remove()
    first.remove()
    newcomers = [Player(model, ALLC) for _ in range(2)]
    assert [player.role for player in (first, third, copy.copy(newcomers[1]), *newcomers)] == [0, 1, 1, 0, 1]
    assert [player.payoff for player in newcomers] == pytest.approx([0.4, -0.1])


def test_what_roles_rule_out_and_what_needs_them():
    with pytest.raises(ValueError, match="record_takeovers can't be used with roles"):
        run(0, record_takeovers=True, **UNEQUAL)
    plain = run(0, population_size=2)
    assert (plain.roles, plain.snapshot().roles, plain.agents.get("role")) == (None, None, [0, 0])
    assert not hasattr(plain, "payoff_1")


@dataclass(frozen=True)
class Bonus(RepeatedGame):
    bonus: float

    def play(self, own, other):
        return own.q, other.p + self.bonus * own.q


COMMONS = StochasticGame([Game.donation(1, 1.8), Game.donation(1, 1.3)], transitions=[[1, 0, 0], [1, 1, 1]])


@pytest.mark.parametrize(
    "way", [{"turns": "alternating"}, {"perception_error": 0.05}, {"game": COMMONS}, {"game": Bonus(0.5)}], ids=str
)
def test_a_running_model_can_change_to_another_way_to_play(way):
    model = run(engine="numpy", record_takeovers=True, **LIVELY)
    model.set_parameters(**way)
    (first, second, *_), matrix = strategies(stepped(model)), model.payoff_matrix
    assert (matrix[0, 1], matrix[1, 0]) == pytest.approx(payoffs(first, second, **way))
    assert model.agents.get("payoff") == pytest.approx((matrix.sum(axis=1) - matrix.diagonal()) / 9)
    assert everything(stepped(pickle.loads(pickle.dumps(model)))) == everything(stepped(model))


def test_the_grid_has_the_weights_by_which_players_earn():
    model = run(network=networkx.karate_club_graph(), mutation_rate=0.3, engine="numpy")
    model.migration = 0.5
    weights, matrix = networkx.to_numpy_array(stepped(model).grid.G), model.payoff_matrix
    assert weights.max() > 1
    assert model.agents.get("payoff") == pytest.approx((weights * matrix).sum(axis=1) / weights.sum(axis=1))
