"""The takeover method against exact values. Comparisons with plain runs are in test_takeovers_verified.py."""

import numpy as np
import pytest

from reciprocity.agents import ALLC, ALLD, GTFT, WSLS, FiniteSpace, MemoryOne, Reactive, StrategySpace
from reciprocity.model import exact, simulate
from reciprocity.model.engines.compiled.trials import PASSING
from reciprocity.model.engines.engine import Roster
from reciprocity.model.engines.trial_engine import TrialEngine
from reciprocity.model.estimates.takeovers import method, one_panel, panel, splitting
from reciprocity.model.estimates.takeovers.chain import ResidentChain
from reciprocity.model.estimates.takeovers.panel_rates import PanelTrials
from reciprocity.model.estimates.takeovers.set_rates import SetTrials
from reciprocity.model.estimates.takeovers.tally import Endings
from reciprocity.model.parameters import Parameters

S3 = (ALLD, GTFT(0.1), ALLC)
SMALL = {"strategy_space": FiniteSpace(S3), "population_size": 20, "cost": 0.5, "mutation_rate": 0.01}


@pytest.fixture
def small_panels(monkeypatch):
    monkeypatch.setattr(method, "GRADES", [method.Grade(96, 1e4)])


def test_the_chain_gives_the_mean_of_every_stretch_of_generations():
    rng = np.random.default_rng(1)
    rates, start = rng.random((4, 4)) / 5 * (1 - np.eye(4)), rng.dirichlet(np.ones(4))
    step = rates + np.diag(1 - rates.sum(axis=1))
    path = np.array([start @ np.linalg.matrix_power(step, generation) for generation in range(1, 38)])
    found = ResidentChain(rates, np.zeros((4, 1)), start).time_shares([6, 21, 37], warm_up=5)
    np.testing.assert_allclose(found, [path[5:horizon].mean(axis=0) for horizon in (6, 21, 37)], rtol=1e-12)


def test_the_chain_keeps_its_digits_when_takeovers_are_very_rare():
    chain = ResidentChain(np.array([[0, 1e-17], [3e-17, 0]]), np.zeros((2, 1)), np.array([1.0, 0]))
    assert chain.time_shares([10**17], 0)[0, 1] == pytest.approx((1 + np.expm1(-4) / 4) / 4, rel=1e-9)
    assert chain.long_run_shares() == pytest.approx([0.75, 0.25], rel=1e-9)


@pytest.mark.parametrize("mutants", ["uniform", "u-shaped"])
def test_a_panel_crowds_the_edges_but_its_weights_give_the_space_back(mutants):
    parameters, rng = Parameters(cost=0.8, mutants=mutants), np.random.default_rng(1)
    pool = parameters.gene_pool()
    panels = [panel.draw_panel(parameters, pool, 200, [1e8], rng) for _ in range(4)]
    tables, weights = np.vstack([p.members.tables for p in panels]), np.concatenate([p.weights for p in panels])
    near_edge = tables[:, 0] > 0.999
    true_share = 1e-3 if mutants == "uniform" else 2 / np.pi * np.arcsin(np.sqrt(1e-3))
    assert near_edge.mean() > 0.1
    assert weights.sum() / 4 == pytest.approx(1, rel=0.2)
    assert weights @ near_edge / 4 == pytest.approx(true_share, rel=0.3)


def test_a_panel_holds_many_of_the_cooperators_that_last_even_where_the_guess_favours_defectors():
    """One mutant in 1e5 lies in this corner. With only a few of them in each panel, estimates come out too low."""
    parameters = Parameters(cost=0.9, population_size=200)
    members = panel.draw_panel(parameters, parameters.gene_pool(), 160, [5e8], np.random.default_rng(1)).members
    assert ((members.tables[:, 0] > 0.999) & (members.tables[:, 1] < 0.01)).sum() >= 20


def parts_given_to(members, weights, stranger):
    """Return how the members share a takeover by a passing mutant."""
    parameters, rng = Parameters(cost=0.9, population_size=200), np.random.default_rng(1)
    pool = parameters.gene_pool()
    engine = TrialEngine(parameters, pool, Roster.of(pool.encode([ALLD]), [200], 0.0), rng)
    drawn, start = panel.Panel(pool.encode(members), np.array(weights)), panel.Panel(pool.encode([ALLD]), np.ones(1))
    zero = np.zeros(1, int)
    exits = Endings(zero, zero, np.ones(1), zero, zero + PASSING, pool.encode([stranger]).tables)
    successors, parts = PanelTrials(parameters, pool, engine, drawn, start, rng)._successors(exits)
    return np.bincount(successors[0], parts[0], len(members))


def test_an_ordinary_passing_cooperator_is_not_taken_for_one_that_lasts():
    members = [Reactive(0.1, 0.01), Reactive(0.99, 0.06), Reactive(0.9998, 0.002)]
    assert parts_given_to(members, [0.999, 1e-3, 1e-7], Reactive(0.995, 0.04))[1] > 0.999


def test_a_passing_mutant_that_is_a_member_stands_for_itself():
    members = [Reactive(0.1, 0.01), Reactive(0.99, 0.06), Reactive(0.9998, 0.002)]
    assert parts_given_to(members, [0.999, 1e-3, 1e-7], members[2]).tolist() == [0, 0, 1]


def test_only_the_first_panels_ask_if_renewals_are_frequent_enough(small_panels, monkeypatch):
    lengths = iter([1, 1])
    monkeypatch.setattr(SetTrials, "cycle_length", lambda self, span: next(lengths, 2 * splitting.LONGEST_CYCLE))
    assert simulate(**SMALL, method="takeovers", replicates=4, workers=1, rng=1).converged
    assert "seldom comes back" in simulate(**SMALL, method="takeovers", replicates=4, workers=1, rng=1).advice


def test_an_excursion_counts_whoever_ends_as_the_resident(monkeypatch):
    """GTFT falls in two steps: ALLC drifts up, and ALLD then invades. Here the set is run as a large one would be."""
    monkeypatch.setattr(one_panel, "MAX_SMALL_SET", 0)
    monkeypatch.setattr(method, "GRADES", [method.Grade(96, 1e4)])
    setting = SMALL | {"population_size": 30, "cost": 0.6}
    truth, estimate = exact.stationary(**setting), simulate(method="takeovers", replicates=4, rng=1, **setting)
    assert estimate.cooperation == pytest.approx(truth.cooperation, abs=0.05)
    assert estimate.frequencies == pytest.approx(truth.frequencies, abs=0.06)
    monkeypatch.setattr(PanelTrials, "is_takeover", staticmethod(lambda endings: endings.entries == 2))
    assert simulate(method="takeovers", replicates=1, rng=1, **setting).cooperation > truth.cooperation + 0.2


def test_a_finite_set_gets_the_exact_rate_shares_and_payoff():
    estimate, truth = simulate(method="takeovers", precision=0.03, rng=1, **SMALL), exact.stationary(**SMALL)
    assert estimate.converged
    assert estimate.method == "takeovers"
    assert estimate.interval[0] < truth.cooperation < estimate.interval[1]
    assert estimate.frequencies == pytest.approx(truth.frequencies, abs=0.03)
    assert estimate.mean_payoff == pytest.approx(truth.mean_payoff, abs=0.02)
    assert estimate.strategies.count(ALLD) / len(estimate.strategies) == pytest.approx(truth.frequencies[0], abs=0.05)


def test_one_lucky_takeover_does_not_pick_the_group_that_measures_a_rate():
    parameters, rng = Parameters(**SMALL), np.random.default_rng(1)
    pool = parameters.gene_pool()
    engine = TrialEngine(parameters, pool, Roster.of(pool.encode([ALLD]), [20], 0.0), rng)
    survey = SetTrials(parameters, engine, np.eye(3)[0], rng)
    survey._tally.efforts += 1
    # GTFT replaces ALLD thirty times in its own group of the first half, and in ten heavy copies in ALLC's.
    groups, weights, ones = np.array([2] * 30 + [4] * 10), np.array([1e-8] * 30 + [1e-5] * 10), np.ones(40, int)
    survey._tally._endings = [Endings(groups, ones, weights, np.arange(40), ones, np.zeros((40, 0)))]
    assert survey._picks()[0, 0, 1] == 1


def test_the_trace_follows_the_start_and_the_same_seed_gives_the_same_result(small_panels):
    def trace(initial):
        given = SMALL | {"mutation_rate": 1e-5, "horizon": 10**9, "initial": initial, "replicates": 4}
        return simulate(method="takeovers", rng=1, **given).trace.set_index("horizon").cooperation

    from_outside, from_defectors = trace(Reactive(1, 0.05)), trace({"alld": 19, "allc": 1})
    assert from_outside[2000] > 0.95
    assert from_defectors[2000] < 0.05
    assert from_outside[10**9] == pytest.approx(from_defectors[10**9], abs=0.1)
    assert trace(Reactive(1, 0.05)).equals(from_outside)


def test_rare_mutations_in_a_finite_set_are_exact_however_rare_the_takeovers():
    given = {"strategy_space": "alld, gtft(0.1), alld", "update_rule": "rare-mutation", "selection_strength": 1e4}
    estimate, truth = simulate(method="takeovers", rng=1, **given), exact.stationary(**given)
    assert estimate.converged
    assert estimate.frequencies == pytest.approx(truth.frequencies, abs=1e-9)


def test_residents_say_who_lasts_how_long_and_who_ends_it():
    given = {"strategy_space": FiniteSpace(S3), "update_rule": "rare-mutation", "cost": 0.65}
    residents = simulate(method="takeovers", **given).residents
    chances = np.array([[np.exp(exact.log_fixation_probability(m, r, cost=0.65)) * (m != r) for m in S3] for r in S3])
    shares = exact.stationary(**given).frequencies
    order = np.argsort(-shares)
    assert list(residents.columns) == ["strategy", "share", "lifetime", "successor"]
    assert list(residents.strategy) == [S3[place] for place in order]
    assert list(residents.share) == pytest.approx(shares[order])
    assert list(residents.lifetime) == pytest.approx(3 / chances.sum(axis=1)[order])
    assert list(residents.successor) == [S3[place] for place in chances.argmax(axis=1)[order]]
    assert simulate(generations=100, **given).residents is None


def test_a_first_resident_from_outside_the_space_keeps_its_name(small_panels):
    given = {"update_rule": "rare-mutation", "cost": 0.2, "initial": WSLS, "horizon": 1000, "replicates": 1}
    assert simulate(method="takeovers", rng=1, **given).residents.strategy[0] == WSLS


class Nice(StrategySpace):
    kind = MemoryOne
    gene_count = 3

    def express(self, genes):
        return np.column_stack([1 - genes[:, 0] ** 2, genes[:, 1:], genes[:, 1]])


@pytest.mark.parametrize("space", ["reactive", Nice, "reactive + 0.1*{wsls, alld}"])
@pytest.mark.end_to_end
def test_rare_mutants_from_cubes_and_mixtures_agree_with_plain_runs(monkeypatch, space):
    monkeypatch.setattr(method, "GRADES", [method.Grade(48, 1e4)])
    given = {"strategy_space": space, "update_rule": "rare-mutation", "population_size": 20, "cost": 0.3, "rng": 1}
    estimate, plain = simulate(method="takeovers", replicates=4, **given), simulate(generations=2e5, **given)
    assert estimate.converged and estimate.half_width < 0.05
    assert estimate.cooperation == pytest.approx(plain.cooperation, abs=estimate.half_width + plain.half_width)
    assert estimate.residents.share.sum() == pytest.approx(1) and estimate.residents.share.is_monotonic_decreasing
    assert all(map(estimate.parameters.space.holds, estimate.residents.strategy))


def test_a_horizon_within_a_long_coexistence_has_no_estimate_and_the_trace_leaves_it_out(small_panels):
    given = {"game": "1,1,4,0", "population_size": 40, "mutation_rate": 1e-4, "strategy_space": "alld, allc, 0.2*tft"}
    given |= {"initial": "alld", "method": "takeovers", "replicates": 4, "rng": 1}
    short = simulate(horizon=1000, **given)
    assert np.isnan(short.cooperation) and not short.converged
    assert short.interval[0] < 0.117 < short.interval[1]  # from 1,500 plain replicates
    assert short.trace is None
    assert simulate(horizon=10**7, **given).trace.horizon.min() > 1000


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"population_size": 100, "mutation_rate": 0.5}, "seldom comes back"),
        ({"horizon": 100}, "horizon is too short"),
        ({"replicates": 2}, "at least 4"),
        (
            {"strategy_space": "alld, gtft(0.2)", "selection_strength": "inf", "mutation_rate": 1e-9, "cost": 0.6},
            "too seldom",
        ),
    ],
)
def test_it_says_when_it_is_not_to_be_trusted(small_panels, given, reason):
    estimate = simulate(method="takeovers", rng=1, **{"replicates": 4} | SMALL | given)
    assert not estimate.converged
    assert reason in estimate.advice
    assert np.isnan(estimate.cooperation) == ("replicates" not in given)


def test_excursions_that_are_cut_off_leave_the_answer_open(small_panels, monkeypatch):
    monkeypatch.setattr(splitting, "LONGEST_EXCURSION", 1000)
    snowdrift = {"strategy_space": "alld, allc, tft", "game": "3,2,4,0", "population_size": 20, "mutation_rate": 1e-4}
    estimate = simulate(method="takeovers", horizon=10**9, initial="tft", replicates=4, rng=1, **snowdrift)
    assert "cut off" in estimate.advice
    assert estimate.interval == (0, 1)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"strategy_space": "memory-2"}, "not memory-2"),
        ({"strategy_space": "pure-memory-2"}, "up to 8 genes"),
        ({"second_space": "alld"}, "two roles"),
        ({"update_rule": "death-birth"}, "not death-birth"),
        ({"network": "ring"}, "network"),
        ({"mutants": "local(0.1)"}, "their parent"),
        ({"mutation_rate": 0}, "mutation_rate of at least"),
        ({"population_size": 5000}, "at most 2,000"),
        ({"max_generations": 1000}, "needs about"),
    ],
)
def test_other_settings_are_refused_with_the_reason(given, reason):
    with pytest.raises(ValueError, match=reason):
        simulate(method="takeovers", **given)


def test_a_limit_ends_the_panels(small_panels):
    whole = simulate(**SMALL, method="takeovers", replicates=32, rng=1)
    limit = whole.generations // 3
    capped = simulate(**SMALL, method="takeovers", precision=whole.half_width, max_generations=limit, rng=1)
    assert not capped.converged and "raise max_generations" in capped.advice
    assert 0.7 * limit < capped.generations < 1.2 * limit


def test_plain_chains_that_do_not_mix_point_to_the_method():
    slow = {"strategy_space": FiniteSpace(S3), "cost": 0.7, "generations": 20_000, "rng": 1}
    assert "takeovers" in simulate(**slow).advice
