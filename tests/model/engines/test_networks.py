"""Both engines on networks, and under the rules that choose by fitness."""

import json
import math
import tracemalloc
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from reference import setting
from runs import COPYING, ENGINES, RULES, SIGNIFICANCE, Run, assert_agrees, slow
from scipy import stats

from reciprocity.agents import ALLC, ALLD, GTFT, Game, Reactive, RepeatedGame, Strategy, cooperation_rates, payoffs
from reciprocity.model import Network, exact
from reciprocity.model.engines.compiled.by_player.board import Weights, fill_aliases
from reciprocity.model.engines.engine import Watch
from reciprocity.model.engines.watching import ResidentLog
from reciprocity.model.parameters import Parameters
from reciprocity.model.process.structure import Structure

#: Long-run values from exact chains that were solved independently of this library.
POPULATIONS, WEIGHTED = (
    json.loads((Path(__file__).parents[2] / "data" / name).read_text(encoding="utf-8"))
    for name in ("populations.json", "weighted_networks.json")
)


@dataclass(frozen=True)
class Forgiver(Strategy):
    chance: float

    def respond(self, own, other):
        return 1.0 if other == "C" else self.chance

    @classmethod
    def random(cls, rng):
        return cls(rng.random())


def reference_settings():
    for number, case in enumerate(POPULATIONS):
        given = setting(case)
        name, graph = given.pop("graph"), nx.empty_graph(case["population_size"])
        graph.add_edges_from(given.pop("edges"))
        label = f"{number}-{case['update_rule']}"
        yield pytest.param(given | {"network": Network(graph)}, case, id=f"{label}-{name}")
        if name == "complete":
            yield pytest.param(given, case, id=f"{label}-well-mixed")


@pytest.mark.parametrize(("given", "case"), list(reference_settings()))
@pytest.mark.end_to_end
def test_the_compiled_engines_find_the_exact_value(given, case):
    assert_agrees(Run("compiled", **given).stretches(200_000), [case["cooperation"], *case["frequencies"]])


@pytest.mark.slow
@pytest.mark.parametrize(("given", "case"), list(reference_settings()))
def test_the_numpy_engine_finds_the_exact_value(given, case):
    """A run this short can miss the rare excursions, and then its own scatter understates its error several times.

    So the error is also measured from fifty times as many stretches of the same length, on the compiled engine.
    """
    generations = round(600 / case["mutation_rate"])
    error = Run("compiled", **given).stretches(50 * generations, count=50 * 40).std(axis=0) / math.sqrt(40)
    assert_agrees(Run("numpy", **given).stretches(generations), [case["cooperation"], *case["frequencies"]], error)


@pytest.mark.parametrize(("engine", "generations"), [("compiled", 1_000_000), slow("numpy", 20_000)])
@pytest.mark.parametrize("case", WEIGHTED, ids=lambda case: f"{case['update_rule']}-{case['migration']}")
@pytest.mark.end_to_end
def test_weights_and_migration_give_the_exact_value(engine, generations, case):
    given, graph = setting(case), nx.empty_graph(8)
    graph.add_weighted_edges_from(given.pop("edges"))
    stretches = Run(engine, network=Network(graph), **given).stretches(generations)
    assert_agrees(stretches[:, 0], case["cooperation"])


@pytest.mark.parametrize("rule", RULES[:2])
def test_the_complete_graph_is_the_well_mixed_model(rule):
    given = {"strategy_space": "alld, gtft(0.1), allc", "cost": 0.4, "mutation_rate": 0.1, "update_rule": rule}
    stretches = Run("compiled", network=Network(nx.complete_graph(12)), **given).stretches(200_000)
    expected = exact.stationary(population_size=12, **given)
    assert_agrees(stretches, [expected.cooperation, *expected.frequencies])


@pytest.mark.parametrize("rule", COPYING)
def test_the_complete_graph_is_well_mixed_with_local_mutants_too(rule):
    given = {"population_size": 12, "cost": 0.1, "mutation_rate": 0.2, "mutants": "local(0.5)", "update_rule": rule}
    samples = [
        Run("compiled", network=network, **given).stretches(40_000)[:, 0]
        for network in (None, Network(nx.complete_graph(12)))
    ]
    assert stats.ttest_ind(*samples).pvalue > SIGNIFICANCE


@pytest.mark.slow
def test_cooperators_on_a_ring_need_the_published_ratio():
    """Ohtsuki and Nowak (2006): under death–birth with weak selection, b/c must exceed 2 + 4/(N − 4), here 3."""
    (low, low_error), (high, high_error) = ring_lead(2.5), ring_lead(3.5)
    assert low < -4 * low_error and high > 4 * high_error
    threshold = 2.5 + low / (low - high)  # where the line through the two leads crosses 0
    print(f"ALLC is the commoner above b/c = {threshold:.3f} ± {low_error / (high - low) / math.sqrt(2):.3f}")
    assert threshold == pytest.approx(3, abs=0.15)


def ring_lead(ratio):
    """Return by how much the share of ALLC exceeds ½, and the standard error."""
    given = {"network": "ring", "population_size": 8, "update_rule": "death-birth", "strategy_space": "alld, allc"}
    run = Run("compiled", cost=1, benefit=ratio, selection_strength=0.05, mutation_rate=1e-5, **given)
    shares = run.stretches(10**11)[:, 2]
    return shares.mean() - 0.5, stats.sem(shares)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "given",
    [
        *({"update_rule": rule} for rule in RULES),
        {"strategy_space": "memory-1", "game": Game(3, 0, 5, 1), "continuation": 0.9, "error_rate": 0.01},
        {"strategy_space": "pure-memory-2"},
        {"strategy_space": "alld, wsls, tf2t"},
        {"strategy_space": Forgiver},
        {"strategy_space": [GTFT(share / 100) for share in range(70)]},  # too many for a memo of all pairs
        # Each of these has loops of its own to compile.
        slow({"phenotypic_noise": 0.2}),
        slow({"strategy_space": "automata-3 + memory-1", "error_rate": 0.01}),
    ],
    ids=str,
)
def test_payoffs_and_cooperation_are_means_over_neighbours(engine, given):
    run = Run(engine, network="scale-free(2)", population_size=25, mutation_rate=0.1, **given)
    run.engine.advance(40)  # beyond the first block of mutants
    last, census, players, parameters = run.engine.advance(1), run.engine.census(), run.players, run.parameters
    rules = {name: getattr(parameters, name) for name in ("error_rate", "continuation", "phenotypic_noise")}
    for player, own in enumerate(players):
        others = [players[other] for other in parameters.graph.neighbours(player)]
        earned = np.mean([payoffs(own, other, parameters.played_game, **rules)[0] for other in others])
        rate = np.mean([cooperation_rates(own, other, **rules)[0] for other in others])
        assert (census.payoffs[player], census.cooperation[player]) == pytest.approx((earned, rate), abs=1e-12)
    assert (last.payoff, last.cooperation) == pytest.approx((census.payoffs.mean(), census.cooperation.mean()))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rule", RULES[:2])
def test_a_neutral_lineage_on_a_ring_is_followed_to_its_end(engine, rule):
    given = {"network": "ring", "population_size": 5, "update_rule": rule, "mutation_rate": 0}
    run, rng = Run(engine, [ALLD] * 5, lineages=[7, 0, 0, 0, 0], **given), np.random.default_rng(2)
    ends = []
    for _ in range(300):
        assert run.restart(rng).advance(10**6, Watch(goals={7: 5})).generations < 1000
        ends.append(int((run.engine.census().roster.lineages == 7).sum()))
    assert set(ends) == {0, 5}
    assert stats.binomtest(ends.count(5), len(ends), 1 / 5).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("engine", ENGINES)
def test_the_logged_residents_are_those_that_a_census_finds(engine):
    given = {"network": "lattice", "population_size": 9, "mutation_rate": 0.02, "selection_strength": 1}
    watched, counted, expected = Run(engine, **given), Run(engine, **given), []
    for generation in range(1, 601):
        counted.engine.advance(1)
        players = counted.players
        leader = max(players, key=players.count)
        if players.count(leader) > 6 and (not expected or expected[-1][1] != leader):
            expected.append((generation, leader))
    residents = watched.engine.advance(600, Watch(residents=True)).residents
    assert len(expected) > 3
    assert list(zip(residents.generations, watched.pool.decode(residents.genotypes), strict=True)) == expected


def test_residents_that_only_compare_equal_are_told_apart():
    class Marked(Reactive):
        def __init__(self, mark):
            super().__init__(0, 0)
            object.__setattr__(self, "mark", mark)

    pool, (first, second) = Parameters().gene_pool(), map(Marked, "ab")
    log = ResidentLog(pool)
    for generation, count in enumerate([4, 3, 2, 1, 0], 1):
        log.look(pool.encode([first] * count + [second] * (4 - count)), generation, 0.0)
    residents = log.residents()
    assert (residents.generations.tolist(), [tag.mark for tag in residents.genotypes.tags]) == ([1, 4], ["a", "b"])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rule", ["synchronous", "wright-fisher"])
def test_a_local_mutant_comes_from_its_own_players_old_strategy(engine, rule):
    first = [Reactive(0.9, 0.9), Reactive(0.1, 0.1)] * 100
    given = {"mutants": "local(0.01)", "mutation_rate": 0.5, "selection_strength": math.inf, "update_rule": rule}
    run = Run(engine, first, network="ring", population_size=200, **given)
    run.engine.advance(1)
    steps = [abs(new.p - old.p) for old, new in zip(first, run.players, strict=True) if new not in first]
    assert len(steps) > 70
    assert max(steps) <= 0.01


@pytest.mark.parametrize("engine", ENGINES)
def test_birth_death_finds_the_one_best_parent_among_many(engine):
    """The lone defector earns most, so its cluster grows at once, and nowhere else can anything change."""
    first = [ALLC] * 700 + [ALLD] + [ALLC] * 299
    given = {"update_rule": "birth-death", "selection_strength": math.inf, "mutation_rate": 0, "cost": 0.9}
    run = Run(engine, first, network="ring", population_size=1000, **given)
    run.engine.advance(1)
    defectors = [player for player, strategy in enumerate(run.players) if strategy == ALLD]
    assert 700 in defectors
    # Each revision is by a neighbour of one of the two ends, which is the outer one half of the time.
    assert stats.binomtest(len(defectors) - 2, 999, 0.5).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.end_to_end
def test_memory_follows_the_edges(engine):
    given = {"network": "ring", "population_size": 20_000}
    Run(engine, network="ring").engine.advance(1)  # compiling takes memory too
    assert Parameters(**given).graph.edge_count == 20_000
    tracemalloc.start()
    try:
        assert 0.4 < Run(engine, **given).engine.advance(1).cooperation < 0.6
        assert tracemalloc.get_traced_memory()[1] < 1500 * 20_000
    finally:
        tracemalloc.stop()


class Nearness(RepeatedGame):
    def play(self, own, other):
        return own.p, other.q - abs(own.p - other.p)


@pytest.mark.parametrize("network", [None, "ring"])
@pytest.mark.parametrize("rule", ["synchronous", "introspection"])
@pytest.mark.parametrize(("space", "engine"), [("reactive", "numpy"), ("alld, tft, gtft(0.3)", "compiled")])
def test_a_users_game_is_compiled_only_in_a_finite_set(network, rule, space, engine):
    given = {"network": network, "population_size": 5, "update_rule": rule, "mutation_rate": 0.3}
    run = Run("auto", game=Nearness(), strategy_space=space, **given)
    run.engine.advance(10)
    census, players = run.engine.census(), run.players
    assert run.engine.name == engine
    for player, own in enumerate(players):
        others = [players[(player + step) % 5] for step in ((1, 4) if network else range(1, 5))]
        expected = np.mean([Nearness().play(own, other) for other in others], axis=0)
        assert (census.cooperation[player], census.payoffs[player]) == pytest.approx(expected)


@pytest.mark.parametrize("spread", [1e-15, 1, 40])
def test_aliases_give_each_link_its_weight(spread):
    graph, rng = nx.barabasi_albert_graph(300, 3, seed=1), np.random.default_rng(1)
    nx.set_edge_attributes(graph, {edge: math.exp(spread * rng.random()) for edge in graph.edges}, "weight")
    network = Network(graph)
    relative = Structure(network.size, network, 0, 1).weights
    weights = Weights(relative, relative.copy(), np.arange(len(relative), dtype=np.uint32))
    fill_aliases(network.starts, weights)
    kept = np.minimum(weights.keeps, 1)
    assert (network.owners[weights.aliases] == network.owners).all()
    np.testing.assert_allclose(kept + np.bincount(weights.aliases, 1 - kept, len(kept)), relative, atol=1e-12)


def test_without_mutants_a_uniform_network_skips_to_the_end():
    run = Run("compiled", [GTFT(0.2)] * 100, network="lattice", mutation_rate=0)
    assert run.engine.advance(10**15).cooperation == pytest.approx(10**15)
