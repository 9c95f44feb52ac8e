import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import pytest
from reference import S3

from reciprocity.agents import (
    ALLD,
    CTFT,
    GTFT,
    TFT,
    WSLS,
    Automaton,
    Game,
    MemoryOne,
    Reactive,
    Strategy,
    StrategySpace,
    examine,
    payoffs,
)
from reciprocity.agents.games.interaction import Interaction
from reciprocity.agents.referee.resistance import Invasion
from reciprocity.agents.spaces.resolve import space_of
from reciprocity.agents.spaces.space import NAMED_SPACES
from reciprocity.model import exact


@dataclass(frozen=True)
class Square(StrategySpace):
    kind = Reactive

    def sample(self, rng, count):
        return rng.random((count, 2))


@dataclass(frozen=True)
class Forgiving(Strategy):
    forgiveness: float

    def respond(self, own, other):
        return 0.9 if other == "C" else self.forgiveness


def test_matrices_are_labelled_and_face_the_stated_way():
    strategies, game = [ALLD, TFT, WSLS], Game(3, 0, 5, 1)
    earned = exact.payoff_matrix(strategy_space=strategies, game=game, error_rate=0.01)
    invades = exact.invasion_matrix(strategy_space=strategies, game=game, error_rate=0.01, population_size=20)
    assert list(earned.index) == list(invades.columns) == ["ALLD", "TFT", "WSLS"]
    for row, column in product(strategies, repeat=2):
        assert earned.loc[str(row), str(column)] == pytest.approx(payoffs(row, column, game, 0.01)[0])
        fixes = exact.log_fixation_probability(column, row, game=game, error_rate=0.01, population_size=20)
        assert math.log(invades.loc[str(row), str(column)]) == pytest.approx(fixes)


def test_mutants_resisted_in_a_finite_set_follows_the_weights():
    chances = exact.invasion_matrix(strategy_space=S3).loc["GTFT(0.1)"]
    resisted = exact.mutants_resisted("gtft(0.1)", strategy_space="3*alld, gtft(0.1), 2*allc")
    assert resisted == pytest.approx(6 / (chances @ [3, 1, 2]), rel=1e-12)
    assert exact.mutants_resisted(ALLD, strategy_space="allc", selection_strength="inf") == math.inf


@pytest.mark.parametrize("space", ["reactive", "memory-1", S3])
def test_without_selection_a_resident_resists_as_many_mutants_as_there_are_players(space):
    assert exact.mutants_resisted(WSLS, strategy_space=space, selection_strength=0) == pytest.approx(100, rel=0.005)


def test_a_game_without_differences_is_neutral_however_strong_the_selection():
    assert exact.mutants_resisted(ALLD, game="1,1,1,1", selection_strength="inf") == pytest.approx(100, rel=0.005)


def graded_nodes(borders, order):
    """Return Gauss–Legendre nodes and weights on panels that shrink towards 0 and 1."""
    borders = np.unique([*borders, *(1 - np.array(borders))])
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = np.diff(borders)[:, None] / 2
    return (borders[:-1, None] + half * (nodes + 1)).ravel(), (half * weights).ravel()


def memory_one_payoff(own, other, cost):
    own, other = np.broadcast_arrays(own, other[..., [0, 2, 1, 3]])
    steps = np.stack([own * other, own * (1 - other), (1 - own) * other, (1 - own) * (1 - other)], axis=-2) - np.eye(4)
    steps[..., 3, :] = 1
    return np.linalg.solve(steps, np.eye(4)[3]) @ [1 - cost, -cost, 1, 0]


def resisted_by_quadrature(resident, mutants, weights, cost, size):
    pairs = product([mutants, np.array(resident, float)], repeat=2)
    mm, mr, rm, rr = (memory_one_payoff(own, other, cost) for own, other in pairs)
    exponent, total = 0, 1
    for k in range(1, size):
        exponent += 10 * ((k * rm + (size - k - 1) * rr) - ((k - 1) * mm + (size - k) * mr)) / (size - 1)
        total += np.exp(np.minimum(exponent, 600))
    return 1 / (weights @ (1 / total))


@pytest.mark.parametrize(
    ("resident", "cost", "size"),
    [(ALLD, 0.7, 100), (GTFT(1 / 3), 0.5, 100), pytest.param(ALLD, 0.5, 1000, marks=pytest.mark.slow)],
)
def test_mutants_resisted_among_reactive_strategies_agrees_with_quadrature(resident, cost, size):
    nodes, weights = graded_nodes([0, *np.geomspace(1e-6, 0.5, 20)], 4)
    mutants = np.tile(list(product(nodes, repeat=2)), 2)
    expected = resisted_by_quadrature(2 * resident.table, mutants, np.outer(weights, weights).ravel(), cost, size)
    assert exact.mutants_resisted(resident, cost=cost, population_size=size) == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(("resident", "cost"), [(MemoryOne(0, 0, 0, 0), 0.7), (WSLS, 0.3)])
def test_mutants_resisted_among_memory_one_strategies_agrees_with_quadrature(resident, cost):
    nodes, weights = graded_nodes([0, 0.002, 0.01, 0.05, 0.2, 0.5], 3)
    mutants, weights = (np.stack(np.meshgrid(*4 * [axis]), axis=-1).reshape(-1, 4) for axis in (nodes, weights))
    expected = resisted_by_quadrature(resident.table, mutants, weights.prod(axis=1), cost, 50)
    found = exact.mutants_resisted(resident, strategy_space="memory-1", cost=cost, population_size=50)
    assert found == pytest.approx(expected, rel=0.01)


@pytest.mark.slow
def test_a_users_space_is_integrated_too_and_refused_where_too_few_invade():
    mild = {"population_size": 10, "selection_strength": 1}
    built_in = exact.mutants_resisted(ALLD, **mild)
    assert exact.mutants_resisted(ALLD, strategy_space=Square(), **mild) == pytest.approx(built_in, rel=0.01)
    with pytest.raises(ValueError, match="too few can take over"):
        exact.mutants_resisted(ALLD, strategy_space=Square(), population_size=10, selection_strength=1e4, cost=0.9)


@pytest.mark.parametrize("cost", [0.2, 0.5, 0.8])
@pytest.mark.parametrize("q", [0, 0.01, 0.15])
def test_the_gradient_in_p_changes_sign_where_p_minus_q_is_the_ratio_of_cost_to_benefit(cost, q):
    below, above = (
        exact.selection_gradient(Reactive(q + cost + shift, q), cost=2 * cost, benefit=2, error_rate=1e-6)
        for shift in (-1e-4, 1e-4)
    )
    assert (below < 0).all() and (above > 0).all()


@pytest.mark.parametrize(("p", "q"), [(0.9, 0.2), (0.1, 0.8), (1, 0.3), (0, 0), (1 - 1e-6, 2e-6), (0.5, 0.5)])
def test_the_gradient_of_a_reactive_strategy_has_a_closed_form(p, q):
    r = p - q
    expected = (r - 0.5) / ((1 - r) ** 2 * (1 + r)) * np.array([q, 1 - p])
    assert exact.selection_gradient(Reactive(p, q)) == pytest.approx(expected, rel=1e-6, abs=1e-9)


def test_the_gradient_has_an_entry_for_each_gene_or_for_each_row_of_a_users_table():
    reactive = exact.selection_gradient("(0.9, 0.2)")
    for strategy in (MemoryOne(0.9, 0.2, 0.9, 0.2), Forgiving(0.2)):
        assert exact.selection_gradient(strategy).reshape(2, 2).sum(axis=0) == pytest.approx(reactive)
    assert exact.selection_gradient("Counting(0.9, 0.5, 0.2)").shape == (3,)


def test_a_payoff_that_jumps_has_no_gradient():
    with pytest.raises(ValueError, match=r"jumps.*error_rate"):
        exact.selection_gradient(TFT)
    assert (exact.selection_gradient(TFT, error_rate=0.01) > 0).all()


def test_a_mixed_space_is_the_weighted_mean_of_its_parts():
    parts = [exact.mutants_resisted(TFT, strategy_space=space) for space in ("reactive", "alld, allc")]
    mixed = exact.mutants_resisted(TFT, strategy_space="3*reactive + {alld, allc}")
    assert 4 / mixed == pytest.approx(3 / parts[0] + 1 / parts[1])


def test_a_table_written_as_an_automaton_gets_the_same_results():
    def results(strategy):
        given = {"error_rate": 0.01, "strategy_space": [ALLD, strategy, WSLS]}
        return [
            exact.invasion_matrix(**given).to_numpy(),
            exact.stationary(population_size=6, **given).frequencies,
            exact.trajectory([0.2, 0.5, 0.3], [5], **given),
            exact.mutants_resisted(strategy, error_rate=0.01, strategy_space="pure-memory-1"),
            exact.selection_gradient(strategy, error_rate=0.01),
        ]

    for table, automaton in zip(results(Reactive(0.9, 0.2)), results(Automaton([0.9, 0.2], [(0, 1)] * 2)), strict=True):
        assert automaton == pytest.approx(table, rel=1e-6)


def test_a_space_of_automata_is_summed_in_full():
    members = space_of("automata-2", Interaction())
    invasion = Invasion(CTFT, Interaction(error_rate=0.01), 100, 10.0)
    listed = invasion.mutants_resisted(NAMED_SPACES["automata-2"])
    assert listed == pytest.approx(exact.mutants_resisted(CTFT, strategy_space=members, error_rate=0.01))


def test_a_sample_without_an_invader_gives_no_number():
    with pytest.raises(ValueError, match="none can take over"):
        exact.mutants_resisted(ALLD, selection_strength="inf")
    report = examine(ALLD, selection_strength="inf")
    assert report.as_dict()["mutants_resisted"] is None
    assert "unknown. Of" in str(report)
