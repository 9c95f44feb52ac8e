"""Each shortcut must leave the distribution after one generation exactly as it is."""

import math
from collections import Counter

import numpy as np
import pytest
from literal import Few, Law, fit_of_transitions
from scipy import stats

from reciprocity.agents import ALLC, ALLD, GRIM, GTFT, WSLS, FiniteSpace, Game, MemoryOne, Reactive, payoffs
from reciprocity.model import ReciprocityModel, exact
from reciprocity.model.engines.choice import choose_engine
from reciprocity.model.engines.engine import Roster
from reciprocity.model.parameters import Parameters

REACTIVE = (ALLD, GTFT(0.1), ALLC)
MEMORY_ONE = (MemoryOne(0.1, 0, 0.2, 0), WSLS, GRIM)
GAME = Game.donation(0.3)
#: With some sixty seeded tests, a true law falls below this in one suite of 170.
SIGNIFICANCE = 1e-4

LOOPS = {
    "numpy": ("numpy", REACTIVE, FiniteSpace),
    "finite": ("compiled", REACTIVE, FiniteSpace),
    "reactive": ("compiled", REACTIVE, Few),
    "memo": ("compiled", MEMORY_ONE, Few),
}


def walk(loop, steps, stride=1, **given):
    """Return the counts of three strategies, every `stride` generations."""
    name, strategies, space = LOOPS[loop]
    parameters = Parameters(strategy_space=space(strategies), game=GAME, **given)
    pool, rng, size = parameters.gene_pool(), np.random.default_rng(1), parameters.population_size
    players = [strategies[i % 3 * (parameters.update_rule != "rare-mutation")] for i in range(size)]
    roster = Roster.of(pool.encode(list(Counter(players))), list(Counter(players).values()), 0.0)
    engine = choose_engine(name, parameters, roster)(parameters, pool, roster, rng)
    tables, path = pool.encode(strategies).tables, []
    for _ in range(steps):
        engine.advance(stride)
        census = engine.census().roster
        path.append(tuple((census.counts @ (census.genotypes.tables[:, None] == tables).all(axis=2)).tolist()))
    return path


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("rule", ["synchronous", "moran"])
@pytest.mark.parametrize(
    ("size", "beta", "u"), [(2, 3, 0.3), (4, 4, 0.15), (4, math.inf, 0.2), (5, 0, 0.03), (3, 1e6, 0.9), (3, 2, 1)]
)
def test_one_generation_follows_the_exact_row(loop, rule, size, beta, u):
    steps = 2000 if loop == "numpy" else 6000
    path = walk(loop, steps, update_rule=rule, population_size=size, selection_strength=beta, mutation_rate=u)
    assert fit_of_transitions(path, getattr(Law(LOOPS[loop][1], GAME, beta, u), rule)) > SIGNIFICANCE


@pytest.mark.parametrize(("loop", "size", "u"), [("memo", 16, 0.5), ("reactive", 24, 0.8)])
def test_games_that_serve_both_players_follow_the_exact_row(loop, size, u):
    """So many mutants leave memory-1 without its memo, and give reactive players more than two vectors of slots."""
    path = walk(loop, 6000, population_size=size, selection_strength=8, mutation_rate=u)
    assert fit_of_transitions(path, Law(LOOPS[loop][1], GAME, 8, u).synchronous) > SIGNIFICANCE


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"strategy_space": "memory-1"},
        {"strategy_space": "memory-1", "continuation": 0.9, "game": Game(3, 0, 5, 1)},
        {"strategy_space": "memory-1 + {alld, tft, grim}"},
    ],
)
def test_games_that_serve_both_players_give_each_its_own_payoff(given):
    model = ReciprocityModel(population_size=60, mutation_rate=0.4, generations_per_step=300, rng=1, **given)
    model.step()
    players, play = list(model.agents), {name: given[name] for name in given.keys() - {"strategy_space"}}
    for player in players[::12]:
        games = [payoffs(player.strategy, other.strategy, **play)[0] for other in players if other is not player]
        assert player.payoff == pytest.approx(np.mean(games), abs=1e-12)


@pytest.mark.parametrize(("beta", "u"), [(5, 0.1), (math.inf, 0.2), (0, 0.01), (2, 1)])
def test_multinomial_draws_follow_the_exact_row(beta, u):
    path = walk("finite", 8000, population_size=9, selection_strength=beta, mutation_rate=u)
    assert fit_of_transitions(path, Law(REACTIVE, GAME, beta, u).synchronous) > SIGNIFICANCE


@pytest.mark.parametrize(("loop", "size"), [("reactive", 150), ("reactive", 400), ("memo", 200), ("finite", 100_000)])
def test_large_populations_have_the_right_mean_and_spread(loop, size):
    """Here the crowd's table runs out, slots are added and moved, and binomials are drawn by rejection."""
    law, path = (
        Law(LOOPS[loop][1], GAME, 1, 0.05),
        walk(loop, 2500, population_size=size, selection_strength=1, mutation_rate=0.05),
    )
    fates = np.array([[law.fates(counts, own) for own in range(3)] for counts in path[:-1]])
    before = np.array(path[:-1])[:, :, None]
    scores = (path[1:] - (before * fates).sum(axis=1)) / np.sqrt((before * fates * (1 - fates)).sum(axis=1))
    assert np.abs(scores.mean(axis=0)).max() < 4 / math.sqrt(len(scores))
    assert np.abs(scores.var(axis=0) - 1).max() < 4 * math.sqrt(2 / len(scores))


@pytest.mark.parametrize(("loop", "size"), [("reactive", 4), ("finite", 4), ("finite", 9)])
@pytest.mark.parametrize("rule", ["synchronous", "moran"])
def test_jumps_over_uniform_generations_keep_the_time(loop, size, rule):
    """At u = 1e-9 nearly all time is skipped, and the rate of takeovers must still be N·u·ρ = u when β = 0."""
    u, stride = 1e-9, 10**9
    path = walk(loop, 3000, stride, update_rule=rule, population_size=size, selection_strength=0, mutation_rate=u)
    residents = np.argmax(path, axis=1)
    changes = int((residents[1:] != residents[:-1]).sum())
    assert stats.binomtest(changes, len(path) - 1, 2 / 3 * (1 - math.exp(-u * stride))).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize(("size", "beta"), [(2, 1), (6, 3), (5, 0), (6, math.inf)])
def test_rare_mutants_fix_with_the_fixation_probability(loop, size, beta):
    strategies, given = LOOPS[loop][1], {"population_size": size, "selection_strength": beta}
    states = [tuple(size * (np.arange(3) == i)) for i in range(3)]

    def row_of(state):
        resident = strategies[np.argmax(state)]
        row = {
            target: math.exp(exact.log_fixation_probability(mutant, resident, game=GAME, **given)) / 3
            for target, mutant in zip(states, strategies, strict=True)
            if target != state
        }
        return row | {state: 1 - sum(row.values())}

    path = walk(loop, 3000, update_rule="rare-mutation", **given)
    if len(set(path[100:])) == 1:
        assert row_of(path[-1])[path[-1]] == 1
    else:
        assert fit_of_transitions(path, row_of) > SIGNIFICANCE


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_a_local_mutant_comes_from_the_players_own_strategy(engine):
    """Cooperators would all rather imitate the defectors, but those who mutate stay near their own genes."""
    high, low, children = Reactive(0.9, 0.9), Reactive(0.1, 0.1), 0
    for seed in range(40):
        model = ReciprocityModel(
            initial=[high] * 30 + [low] * 70, mutants="local(0.01)", mutation_rate=0.5,
            selection_strength=math.inf, engine=engine, rng=seed,
        )  # fmt: skip
        model.step()
        children += sum(player.strategy.p > 0.5 and player.strategy != high for player in model.agents)
    assert stats.binomtest(children, 40 * 30, 0.5).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_local_steps_are_uniform_and_reflected(engine):
    model = ReciprocityModel(
        population_size=1000, initial=Reactive(1, 0.5), mutants="local(0.2)", mutation_rate=1, engine=engine, rng=1
    )
    model.step()
    p, q = np.array([player.strategy.probabilities for player in model.agents]).T
    assert stats.kstest(p, stats.uniform(0.8, 0.2).cdf).pvalue > SIGNIFICANCE
    assert stats.kstest(q, stats.uniform(0.3, 0.4).cdf).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(("mutants", "law"), [("uniform", stats.uniform()), ("u-shaped", stats.beta(0.5, 0.5))])
def test_fresh_mutants_and_their_openings_follow_the_kernel(mutants, law):
    model = ReciprocityModel(
        population_size=600, initial=ALLD, mutants=mutants, mutation_rate=1, continuation=0.9, engine="compiled", rng=1
    )
    model.step()
    genes = np.array([(*player.strategy.probabilities, player.strategy.opening) for player in model.agents])
    assert min(stats.kstest(column, law.cdf).pvalue for column in genes.T) > SIGNIFICANCE
