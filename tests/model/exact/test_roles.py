"""Two roles and introspection, solved exactly."""

import json
import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.special import expit

from reciprocity.agents import ALLC, ALLD, GTFT, TFT, Game, cooperation_rates, payoffs
from reciprocity.model import exact

CASES = json.loads((Path(__file__).parents[2] / "data" / "ways_to_play.json").read_text(encoding="utf-8"))["roles"]
PAIR = {"population_size": 2, "update_rule": "introspection", "mutation_rate": 0}


@pytest.mark.parametrize("case", CASES, ids=range(len(CASES)))
def test_exact_values(case):
    result = exact.stationary(**{name: value for name, value in case.items() if name not in ("cooperation", "payoffs")})
    assert result.roles.cooperation.tolist() == pytest.approx(case["cooperation"], abs=1e-11)
    assert result.roles.payoff.tolist() == pytest.approx(case["payoffs"], abs=1e-11)
    assert result.cooperation == pytest.approx(np.mean(case["cooperation"]))
    assert result.as_dict()["roles"]["payoff"] == result.roles.payoff.tolist()
    assert "role 1" in str(result)


def chain_of_players(rule, spaces, games, beta, u):
    """Return each role's cooperation and payoff, from a chain whose state is the strategy of each of four players."""
    roles = [0, 0, 1, 1] if len(spaces) == 2 else [0] * 4
    states = list(product(*(spaces[role] for role in roles)))
    pairs = list(product({one for space in spaces for one in space}, repeat=2))
    rates = {pair: cooperation_rates(*pair)[0] for pair in pairs}
    earnings = [{pair: payoffs(*pair, game)[0] for pair in pairs} for game in games]

    def mean(values, state, player, own=None):
        others = [j for j in range(4) if j != player and (len(spaces) == 1 or roles[j] != roles[player])]
        return np.mean([values[own or state[player], state[j]] for j in others])

    def fates(state, i):
        """Return the chance that player i takes each strategy of its space in one step."""
        earned = np.array([mean(earnings[roles[j]], state, j) for j in range(4)])
        space, peers = spaces[roles[i]], [j for j in range(4) if j != i and roles[j] == roles[i]]
        fitness, offers = np.exp(beta * earned), []
        if rule == "introspection":
            gaps = [mean(earnings[roles[i]], state, i, one) - earned[i] for one in space]
            offers = [(one, expit(beta * gap) / len(space)) for one, gap in zip(space, gaps, strict=True)]
        elif rule in ("moran", "synchronous"):
            offers = [(state[j], expit(beta * (earned[j] - earned[i])) / len(peers)) for j in peers]
        elif rule == "birth-death":
            offers = [(state[j], 4 * fitness[j] / fitness.sum() / len(peers)) for j in peers]
        else:
            circle = peers + [i] * (rule == "wright-fisher")
            offers = [(state[j], fitness[j] / fitness[circle].sum()) for j in circle]
        revises = sum(chance for _, chance in offers) if rule == "birth-death" else 1
        takes = {one: u * revises / len(space) + (1 - u) * sum(p for s, p in offers if s == one) for one in space}
        return takes | {state[i]: 1 - sum(chance for one, chance in takes.items() if one != state[i])}

    steps = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        each = [fates(state, i) for i in range(4)]
        if rule in ("synchronous", "wright-fisher"):
            steps[row] = [math.prod(fate[one] for fate, one in zip(each, target, strict=True)) for target in states]
        else:
            for i, fate in enumerate(each):
                for one, chance in fate.items():
                    steps[row, states.index((*state[:i], one, *state[i + 1 :]))] += chance / 4
    shares = null_space(steps.T - np.eye(len(states)))[:, 0]
    shares /= shares.sum()
    by_player = [[[mean(rates, state, i), mean(earnings[roles[i]], state, i)] for i in range(4)] for state in states]
    return np.tensordot(shares, by_player, 1).reshape(len(spaces), -1, 2).mean(axis=1)


@pytest.mark.parametrize(
    "rule", ["synchronous", "moran", "wright-fisher", "death-birth", "birth-death", "introspection"]
)
def test_each_rule_against_a_chain_of_single_players(rule):
    spaces, games = ([ALLD, GTFT(0.2), ALLC], [ALLD, TFT]), (Game.donation(0.2), Game(3, 0, 5, 1))
    setting = {"population_size": 4, "selection_strength": 2, "mutation_rate": 0.1, "update_rule": rule}
    result = exact.stationary(
        strategy_space=spaces[0], second_space=spaces[1], game=games[0], second_game=games[1], **setting
    )
    np.testing.assert_allclose(result.roles, chain_of_players(rule, spaces, games, 2, 0.1), atol=1e-9)
    assert result.frequencies[:3].sum() == pytest.approx(0.5)
    alone = exact.stationary(strategy_space=spaces[0], game=games[1], **setting)
    [expected] = chain_of_players(rule, spaces[:1], games[1:], 2, 0.1)
    assert (alone.cooperation, alone.mean_payoff, alone.roles) == (*map(pytest.approx, expected), None)


def test_unconditional_players_cooperate_by_their_own_cost():
    """Couto, Giaimo and Hilbe (2022), equation 20."""
    games = {"game": Game.donation(0.1), "second_game": Game.donation(0.6)}
    result = exact.stationary(strategy_space="alld, allc", selection_strength=5, **games, **PAIR)
    assert result.roles.cooperation.tolist() == pytest.approx(expit([-0.5, -3]))


@pytest.mark.parametrize(
    ("returns", "endowment", "error_rate", "welfare"),
    [((1.3, 1.9), 0.21, 0.043, 1.653478), ((1.6, 1.6), 0.5, 0.019, 1.561812)],
)
def test_the_welfare_of_unequal_players(returns, endowment, error_rate, welfare):
    """Hübner, Staab, Hilbe, Chatterjee and Kleshnina (2024)."""
    held = endowment, 1 - endowment
    given = [held[role] * returns[role] / 2 for role in (0, 1)]
    game, second = (Game(sum(given), given[i], held[i] + given[1 - i], held[i]) for i in (0, 1))
    setting = {"strategy_space": "pure-memory-1", "selection_strength": 1000, "error_rate": error_rate}
    result = exact.stationary(game=game, second_game=second, **setting, **PAIR)
    assert result.roles.payoff.sum() == pytest.approx(welfare, abs=1e-6)


def test_the_payoff_matrix_of_two_roles_is_the_firsts_against_the_seconds():
    matrix = exact.payoff_matrix(strategy_space="alld, allc", second_space="allc, tft, alld", second_game="3,0,5,1")
    assert matrix.to_numpy().tolist() == [[1, 0, 0], [0.5, 0.5, -0.5]]


@pytest.mark.parametrize(
    ("solve", "setting", "message"),
    [
        (exact.stationary, PAIR | {"selection_strength": "inf"}, "depend on the start"),
        (exact.stationary, PAIR | {"second_space": "reactive"}, "finite second_space"),
        (exact.stationary, {"second_space": "pure-memory-1"}, "Too large to solve exactly: 2 and 16 strategies"),
        (exact.stationary, {"second_space": "tft", "population_size": 5}, "even population_size"),
        (exact.stationary, {"second_space": "tft", "population_size": 2}, "at least 4"),
        (exact.stationary, {"second_space": "tft", "update_rule": "rare-mutation"}, "role"),
        (exact.stationary, {"second_space": "tft", "network": "ring"}, "can't stand on a network"),
        (exact.invasion_matrix, {"second_space": "tft"}, "one role"),
        (exact.rest_points, {"second_game": "3,0,5,1"}, "one role"),
    ],
)
def test_refusals(solve, setting, message):
    with pytest.raises(ValueError, match=message):
        solve(strategy_space="alld, allc", **setting)
