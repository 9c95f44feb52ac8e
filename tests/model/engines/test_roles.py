"""Two roles, and introspection, on both engines."""

import json
import math
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from literal import Few, LawOnGraph, fit_of_transitions
from runs import ENGINES, RULES, SIGNIFICANCE, Run, assert_agrees, slow
from scipy import special

from reciprocity.agents import ALLC, ALLD, FiniteSpace, Game, Reactive, cooperation_rates, payoffs

#: Long-run values from exact chains that were solved independently of this library.
CASES = json.loads((Path(__file__).parents[2] / "data" / "two_roles.json").read_text(encoding="utf-8"))
LISTS = (ALLD, Reactive(0.9, 0.3)), (ALLD, ALLC)
GAMES = Game.donation(0.3), Game(1.5, 0.1, 1.6, 0.4)
lengths = pytest.mark.parametrize(("engine", "share"), [("compiled", 1), slow("numpy", 0.05)])


@cache
def rows_of_two_pairs(rule, beta):
    plays, looks = nx.complete_bipartite_graph(2, 2), nx.Graph([(0, 1), (2, 3)])
    lists, games = ([first, first, second, second] for first, second in (LISTS, GAMES))
    return LawOnGraph(plays, lists, games, beta, 0.2, looks=looks).rows(rule)


def role_means(run, generations):
    """Return each role's cooperation and payoff in each of forty stretches."""
    length = int(generations) // 40
    return np.array([run.engine.advance(length).roles for _ in range(41)])[1:] / length


@pytest.mark.parametrize(
    ("engine", "space"),
    [("numpy", FiniteSpace), ("compiled", FiniteSpace), slow("compiled", Few)],
)
@pytest.mark.parametrize("beta", [4, slow(math.inf)])
@pytest.mark.parametrize("rule", [*RULES[:2], *map(slow, RULES[2:5]), "introspection"])
def test_one_generation_follows_the_exact_row(engine, space, rule, beta):
    given = {"strategy_space": space(LISTS[0]), "second_space": space(LISTS[1]), "game": GAMES[0]}
    given |= {"second_game": GAMES[1], "selection_strength": beta, "mutation_rate": 0.2, "update_rule": rule}
    path = Run(engine, population_size=4, **given).walk(700 if engine == "numpy" else 3000, *LISTS)
    assert fit_of_transitions(path, rows_of_two_pairs(rule, beta).get) > SIGNIFICANCE


@lengths
@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['update_rule']}-{case['population_size']}")
def test_each_role_has_its_exact_cooperation_and_payoff(engine, share, case):
    given = dict(case)
    expected = np.transpose([given.pop("cooperation"), given.pop("payoffs")])
    given |= {name: Game(*case[name]) for name in ("game", "second_game")}
    assert_agrees(role_means(Run(engine, **given), share * 400_000), expected)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("rule", "spaces"),
    [
        ("synchronous", ("memory-1", "alld, tft, wsls")),
        ("introspection", ("reactive", "memory-1")),
        ("moran", ("alld, tft", "alld, tft")),
    ],
)
def test_a_player_plays_the_other_role_and_earns_by_its_own_game(engine, rule, spaces):
    given = {"game": GAMES[0], "second_game": GAMES[1], "strategy_space": spaces[0], "second_space": spaces[1]}
    run = Run(engine, population_size=12, mutation_rate=0.1, error_rate=0.01, update_rule=rule, **given)
    for generations in (0, 300 if engine == "compiled" else 10):
        run.engine.advance(generations)
        last = run.engine.advance(1) if generations else None
        census, players = run.engine.census(), run.players
        for player, (own, role) in enumerate(zip(players, run.roles, strict=True)):
            others = players[:6] if role else players[6:]
            earned = np.mean([payoffs(own, other, GAMES[role], error_rate=0.01)[0] for other in others])
            rate = np.mean([cooperation_rates(own, other, error_rate=0.01)[0] for other in others])
            assert (census.payoffs[player], census.cooperation[player]) == pytest.approx((earned, rate), abs=1e-12)
            assert run.parameters.spaces[role].holds(own)
    means = np.reshape([census.cooperation, census.payoffs], (2, 2, 6)).mean(axis=2).T
    np.testing.assert_allclose(last.roles, means, atol=1e-12)
    assert (last.cooperation, last.payoff) == pytest.approx(means.mean(axis=0))


def test_generations_in_which_each_role_is_uniform_are_skipped_and_counted():
    given = {"strategy_space": "alld, allc", "game": GAMES[0], "second_game": GAMES[1], "mutation_rate": 0}
    totals = Run("compiled", [ALLC, ALLC, ALLD, ALLD], population_size=4, **given).engine.advance(10**15)
    np.testing.assert_allclose(totals.roles / 10**15, [[1, -0.3], [0, 1.6]], atol=1e-12)


@lengths
def test_introspection_between_unconditional_players_has_the_published_form(engine, share):
    """Couto, Giaimo and Hilbe (2022), equation 20."""
    given = {"game": Game.donation(0.1), "second_game": Game.donation(0.6), "strategy_space": "allc, alld"}
    run = Run(engine, population_size=2, update_rule="introspection", mutation_rate=0, selection_strength=3, **given)
    assert_agrees(role_means(run, share * 200_000)[:, :, 0], special.expit(-3 * np.array([0.1, 0.6])))


@pytest.mark.parametrize(
    ("cost", "expected"), [slow(0.1, (0.559, 0.566)), slow(0.3, (0.248, 0.288)), (0.5, (0.091, 0.142))]
)
def test_a_longer_memory_earns_less_under_introspection(cost, expected):
    """Schmid, Hilbe, Chatterjee and Nowak (2022), table 1: simulated, and given to three digits."""
    given = {"strategy_space": "memory-1", "second_space": "reactive", "cost": cost, "selection_strength": 100}
    means = role_means(Run("compiled", population_size=2, update_rule="introspection", mutation_rate=0, **given), 4e6)
    assert_agrees(means[:, :, 1], expected, least_error=0.001)
