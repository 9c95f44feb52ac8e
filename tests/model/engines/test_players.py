"""Who holds what after a generation, player by player, against the exact rows."""

import math
from functools import cache

import networkx as nx
import numpy as np
import pytest
from literal import Few, LawOnGraph, fit_of_transitions
from runs import COPYING, RULES, SIGNIFICANCE, Run, slow
from scipy import stats

from reciprocity.agents import ALLC, ALLD, FiniteSpace, Game, Reactive
from reciprocity.model import Network

#: A triangle with a tail: its degrees are 2, 2, 3 and 1.
PAW = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3)])
WEIGHTED_PAW = nx.Graph([(*edge, {"weight": weight}) for edge, weight in zip(PAW.edges, (1, 9, 0.3, 4), strict=True)])
GRAPHS = {"paw": PAW, "weighted": WEIGHTED_PAW, "pairs": nx.Graph([(0, 1), (2, 3)]), "three": nx.complete_graph(3)}
TWO = (ALLD, Reactive(0.9, 0.3))
THREE = (*TWO, ALLC)
GAME = Game.donation(0.3)

selections = pytest.mark.parametrize(("beta", "u"), [slow(0, 0.1), (6, 0.2), (math.inf, 0.3)])
engines = pytest.mark.parametrize(
    ("engine", "space"), [("numpy", FiniteSpace), ("compiled", FiniteSpace), ("compiled", Few)]
)
#: Where loops are compiled again for one more feature, the quick tests leave out the costlier kind of space.
fewer_engines = pytest.mark.parametrize(
    ("engine", "space"),
    [("numpy", FiniteSpace), ("compiled", FiniteSpace), slow("compiled", Few)],
)


@cache
def rows_on(graph, strategies, rule, beta, u, migration=0):
    return LawOnGraph(GRAPHS[graph], strategies, GAME, beta, u, migration).rows(rule)


def walk(engine, space, strategies, rule, beta, u, **given):
    given |= {"selection_strength": beta, "mutation_rate": u, "game": GAME, "strategy_space": space(strategies)}
    return Run(engine, update_rule=rule, **given).walk(700 if engine == "numpy" else 3000, strategies)


@engines
@selections
@pytest.mark.parametrize("rule", RULES)
def test_a_well_mixed_population_follows_the_row_of_the_complete_graph(engine, space, rule, beta, u):
    path = walk(engine, space, THREE, rule, beta, u, population_size=3)
    assert fit_of_transitions(path, rows_on("three", THREE, rule, beta, u).get) > SIGNIFICANCE


@fewer_engines
@pytest.mark.parametrize(("beta", "u"), [slow(0, 0.1), (6, 0.2), slow(math.inf, 0.3)])
@pytest.mark.parametrize("rule", RULES)
def test_an_irregular_graph_follows_the_exact_row(engine, space, rule, beta, u):
    path = walk(engine, space, TWO, rule, beta, u, network=Network(PAW))
    assert fit_of_transitions(path, rows_on("paw", TWO, rule, beta, u).get) > SIGNIFICANCE


@fewer_engines
@pytest.mark.parametrize(
    ("graph", "migration", "beta"), [("weighted", 0.15, 6), slow("weighted", 1, math.inf), slow("pairs", 0.4, 3)]
)
@pytest.mark.parametrize("rule", RULES)
def test_weights_and_migration_follow_the_exact_row(engine, space, rule, graph, migration, beta):
    path = walk(engine, space, TWO, rule, beta, 0.15, network=Network(GRAPHS[graph]), migration=migration)
    assert fit_of_transitions(path, rows_on(graph, TWO, rule, beta, 0.15, migration).get) > SIGNIFICANCE


@pytest.mark.slow
@engines
@selections
@pytest.mark.parametrize("rule", RULES)
def test_weights_alone_follow_the_exact_row(engine, space, rule, beta, u):
    path = walk(engine, space, TWO, rule, beta, u, network=Network(WEIGHTED_PAW))
    assert fit_of_transitions(path, rows_on("weighted", TWO, rule, beta, u).get) > SIGNIFICANCE


@pytest.mark.parametrize("space", [FiniteSpace, Few])
def test_players_are_followed_through_several_generations_at_a_time(space):
    """With six players, the crowd's own choices and its mutants meet in one generation."""
    law = LawOnGraph(nx.complete_graph(6), TWO, GAME, 2, 0.15)
    matrix = np.array([list(row.values()) for row in law.rows("synchronous").values()])
    rows = dict(zip(law.states, np.linalg.matrix_power(matrix, 2), strict=True))
    given = {"selection_strength": 2, "mutation_rate": 0.15, "game": GAME, "strategy_space": space(TWO)}
    path = Run("compiled", population_size=6, **given).walk(20_000, TWO, stride=2)
    assert fit_of_transitions(path, lambda state: dict(zip(law.states, rows[state], strict=True))) > SIGNIFICANCE


@pytest.mark.parametrize(("size", "u"), [(40, 0.02), (400, 0.3)])
@pytest.mark.parametrize("rule", COPYING[:2])
def test_every_player_keeps_its_strategy_as_often_as_it_should(rule, size, u):
    """Slots are moved and players lined up anew on the way, and at N = 400 the crowd's table runs out."""
    run = Run("compiled", population_size=size, mutation_rate=u, selection_strength=0, update_rule=rule)
    history = []
    for _ in range(1100):
        run.engine.advance(1)
        history.append(run.engine.census().roster.genotypes.tables[:, 0])
    history = np.array(history)
    # Only a player whose strategy nobody shares is sure to lose it by any imitation, and it can hardly get it back.
    is_alone = np.array([(row[:, None] == row).sum(axis=1) == 1 for row in history[:-1]])
    kept, changes = history[1:] == history[:-1], u + (1 - u) / 2
    if rule == "synchronous":
        for generations in (slice(None), slice(255, None, 256)):
            alone = is_alone[generations]
            assert stats.binomtest(kept[generations][alone].sum(), alone.sum(), 1 - changes).pvalue > SIGNIFICANCE
    # No player is favoured by its number.
    assert stats.chisquare((~kept).sum(axis=0)[np.arange(size).reshape(4, -1)].sum(axis=1)).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("rule", [*RULES, "rare-mutation"])
def test_following_the_players_changes_nothing_else(rule):
    given = {"population_size": 30, "mutation_rate": 0.05, "update_rule": rule, "players": [ALLD] * 30}
    followed, counted = (Run("compiled", follow=follow, **given) for follow in (True, False))
    assert followed.engine.advance(700) == counted.engine.advance(700)
    assert sorted(map(repr, followed.players)) == sorted(map(repr, counted.players))


@pytest.mark.parametrize("rule", COPYING)
def test_a_local_mutant_is_a_step_from_its_own_players_strategy(rule):
    given = {"mutants": "local(1e-9)", "mutation_rate": 0.3, "selection_strength": 0, "update_rule": rule}
    first, descendants = [Reactive(0.1, 0.1)] * 14 + [Reactive(0.9, 0.9)] * 6, 0
    run, rng = Run("compiled", first, population_size=20, **given), np.random.default_rng(1)
    shares = []
    for _ in range(150):
        engine, before = run.restart(rng), run.engine.census().roster.genotypes.tables[:, 0]
        for _ in range(6):
            engine.advance(1)
            after = engine.census().roster.genotypes.tables[:, 0]
            is_new, steps = ~np.isin(after, before), np.abs(after - before)
            assert run.parameters.rule.one_at_a_time or (steps[is_new] < 1e-8).all()
            before, descendants = after, descendants + is_new.sum()
        shares.append((before > 0.5).mean())
    assert descendants > 1000
    assert stats.ttest_1samp(shares, 0.3).pvalue > SIGNIFICANCE  # neutral drift keeps the mean
