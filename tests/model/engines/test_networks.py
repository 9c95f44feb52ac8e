"""Both engines on networks, and under the rules that choose by fitness."""

import copy
import json
import math
import pickle
import tracemalloc
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from literal import Few, LawOnGraph, fit_of_transitions
from reference import setting
from scipy import stats

from reciprocity.agents import ALLC, ALLD, GTFT, FiniteSpace, Game, Reactive, Strategy, cooperation_rates, payoffs
from reciprocity.model import Network, exact
from reciprocity.model.engines.choice import choose_engine
from reciprocity.model.engines.engine import Roster, Watch
from reciprocity.model.engines.watching import ResidentLog
from reciprocity.model.parameters import Parameters

RULES = ["synchronous", "moran", "wright-fisher", "death-birth", "birth-death"]
ENGINES = ["numpy", "compiled"]
#: A triangle with a tail: its degrees are 2, 2, 3 and 1.
PAW = nx.Graph([(0, 1), (0, 2), (1, 2), (2, 3)])
TWO = (ALLD, Reactive(0.9, 0.3))
GAME = Game.donation(0.3)
SIGNIFICANCE = 1e-4
#: Long-run values from exact chains that were solved independently of this library.
POPULATIONS = json.loads((Path(__file__).parents[2] / "data" / "populations.json").read_text(encoding="utf-8"))


@dataclass(frozen=True)
class Forgiver(Strategy):
    chance: float

    def respond(self, own, other):
        return 1.0 if other == "C" else self.chance

    @classmethod
    def random(cls, rng):
        return cls(rng.random())


class Run:
    def __init__(self, engine, players=None, lineages=None, seed=1, **given):
        self.parameters = parameters = Parameters(**given)
        self.pool, rng = parameters.gene_pool(players or ()), np.random.default_rng(seed)
        size = parameters.population_size
        first = self.pool.encode(players) if players else self.pool.draw(rng, size)
        roster = Roster.of(first, np.ones(size, int), parameters.phenotypic_noise)
        roster.lineages[:] = lineages or 0
        self.engine = choose_engine(engine, parameters, roster)(parameters, self.pool, roster, rng)

    @property
    def players(self):
        return self.pool.decode(self.engine.census().roster.by_player().genotypes)

    def walk(self, steps, strategies):
        tables, path = self.pool.encode(strategies).tables, []
        for _ in range(steps):
            self.engine.advance(1)
            held = self.engine.census().roster.by_player().genotypes.tables
            path.append(tuple((held[:, None] == tables).all(axis=2).argmax(axis=1).tolist()))
        return path

    def stretches(self, generations, count=40):
        """Return the cooperation, and then each entry's share, in each of `count` stretches."""
        length, rows = generations // count, []
        for _ in range(count + 1):
            before, totals = self.engine.time_held(), self.engine.advance(length)
            rows.append([totals.cooperation, *(self.engine.time_held() - before)])
        return np.array(rows[1:]) / length


@cache
def rows_on_the_paw(rule, beta, u):
    return LawOnGraph(PAW, TWO, GAME, beta, u).rows(rule)


@pytest.mark.parametrize(("engine", "space"), [("numpy", FiniteSpace), ("compiled", FiniteSpace), ("compiled", Few)])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("beta", "u"), [(0, 0.1), (6, 0.2), (math.inf, 0.3)])
def test_one_generation_on_an_irregular_graph_follows_the_exact_row(engine, space, rule, beta, u):
    given = {"selection_strength": beta, "mutation_rate": u, "game": GAME, "strategy_space": space(TWO)}
    path = Run(engine, network=Network(PAW), update_rule=rule, **given).walk(1000 if engine == "numpy" else 3000, TWO)
    assert fit_of_transitions(path, rows_on_the_paw(rule, beta, u).get) > SIGNIFICANCE


@pytest.mark.parametrize(("engine", "space"), [("numpy", FiniteSpace), ("compiled", FiniteSpace), ("compiled", Few)])
@pytest.mark.parametrize("rule", RULES[2:])
@pytest.mark.parametrize(("beta", "u"), [(0, 0.1), (6, 0.2), (math.inf, 0.3)])
def test_one_well_mixed_generation_follows_the_row_of_the_complete_graph(engine, space, rule, beta, u):
    three = (*TWO, ALLC)
    rows = LawOnGraph(nx.complete_graph(3), three, GAME, beta, u).rows(rule)

    def row_of(state):
        row = defaultdict(float)
        for after, chance in rows[state].items():
            row[tuple(sorted(after))] += chance
        return row

    given = {"selection_strength": beta, "mutation_rate": u, "game": GAME, "strategy_space": space(three)}
    path = Run(engine, population_size=3, update_rule=rule, **given).walk(800 if engine == "numpy" else 2000, three)
    assert fit_of_transitions([tuple(sorted(state)) for state in path], row_of) > SIGNIFICANCE


def reference_settings():
    for number, case in enumerate(POPULATIONS):
        given = setting(case)
        name, graph = given.pop("graph"), nx.empty_graph(case["population_size"])
        graph.add_edges_from(given.pop("edges"))
        label = f"{number}-{case['update_rule']}"
        # On a network, a charge makes each rule's loop compile a second time.
        marks = [pytest.mark.slow] if case["complexity_cost"] and case["update_rule"] != "synchronous" else []
        yield pytest.param(given | {"network": Network(graph)}, case, id=f"{label}-{name}", marks=marks)
        if name == "complete":
            yield pytest.param(given, case, id=f"{label}-well-mixed")


def assert_agrees(stretches, expected, least_error=0.0):
    """With 40 stretches, a right mean is 4.7 standard errors off once in 30,000 times."""
    np.testing.assert_array_less(
        np.abs(stretches.mean(axis=0) - expected), 4.7 * np.maximum(stats.sem(stretches), least_error)
    )


@pytest.mark.parametrize(("given", "case"), list(reference_settings()))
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


@pytest.mark.parametrize("rule", RULES[:2])
def test_the_complete_graph_is_the_well_mixed_model(rule):
    given = {"strategy_space": "alld, gtft(0.1), allc", "cost": 0.4, "mutation_rate": 0.1, "update_rule": rule}
    stretches = Run("compiled", network=Network(nx.complete_graph(12)), **given).stretches(200_000)
    expected = exact.stationary(population_size=12, **given)
    assert_agrees(stretches, [expected.cooperation, *expected.frequencies])


@pytest.mark.parametrize("rule", RULES)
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
        # Each of these has loops of its own to compile.
        pytest.param({"phenotypic_noise": 0.2}, marks=pytest.mark.slow),
        pytest.param({"strategy_space": "automata-3 + memory-1", "error_rate": 0.01}, marks=pytest.mark.slow),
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
@pytest.mark.parametrize("network", [None, "lattice"])
@pytest.mark.parametrize("rule", RULES)
def test_a_run_is_the_same_however_it_is_cut_saved_or_copied(engine, network, rule):
    length = 12 if engine == "numpy" else 600
    given = {"network": network, "population_size": 16, "update_rule": rule, "selection_strength": 2}
    whole, cut = Run(engine, mutation_rate=0.05, **given), Run(engine, mutation_rate=0.05, **given)
    expected = whole.engine.advance(length).cooperation
    early = sum(cut.engine.advance(1, Watch(residents=True)).cooperation for _ in range(length // 3))
    saved, twins = cut.engine.save(), [copy.deepcopy(cut.engine), pickle.loads(pickle.dumps(cut.engine))]
    cut.engine.restore(saved, np.random.default_rng(5))
    cut.engine.advance(length - length // 3)
    assert cut.players != whole.players
    cut.engine.restore(saved)
    for twin in [cut.engine, *twins]:
        cut.engine = twin
        assert early + cut.engine.advance(length - length // 3).cooperation == pytest.approx(expected, rel=1e-12)
        assert cut.players == whole.players


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("rule", RULES[:2])
def test_a_neutral_lineage_on_a_ring_is_followed_to_its_end(engine, rule):
    given = {"network": "ring", "population_size": 5, "update_rule": rule, "mutation_rate": 0}
    run, rng = Run(engine, [ALLD] * 5, lineages=[7, 0, 0, 0, 0], **given), np.random.default_rng(2)
    start, ends = run.engine.save(), []
    for _ in range(300):
        run.engine.restore(start, rng)
        assert run.engine.advance(10**6, Watch(goals={7: 5})).generations < 1000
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


def test_without_mutants_a_uniform_network_skips_to_the_end():
    run = Run("compiled", [GTFT(0.2)] * 100, network="lattice", mutation_rate=0)
    assert run.engine.advance(10**15).cooperation == pytest.approx(10**15)
