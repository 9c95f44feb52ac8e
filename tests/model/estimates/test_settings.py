"""Whatever the Mesa model can run, `simulate` can measure."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from reciprocity.agents import MixedSpace, Strategy
from reciprocity.model import UpdateRule, exact, simulate
from reciprocity.model.estimates.cost import Cost

LENGTHS = [{"generations": 20_000}, {"horizon": 1000, "warm_up": 100, "replicates": 20}]


@pytest.mark.parametrize("length", [*LENGTHS, LENGTHS[1] | {"generations_per_step": 50}])
def test_a_mixed_space_has_the_shares_of_the_set_that_it_spells_out(length):
    given = {"population_size": 6, "cost": 0.4, "mutation_rate": 0.3}
    alld, gtft, allc = exact.stationary(strategy_space="4*alld, gtft(0.1), allc", **given).frequencies
    estimate = simulate(strategy_space=MixedSpace(["alld", "gtft(0.1), allc"], [2, 1]), rng=1, **length, **given)
    assert estimate.frequencies == pytest.approx([alld, gtft + allc], abs=0.04)
    assert estimate.shares == dict(zip(["{ALLD}", "{GTFT(0.1), ALLC}"], estimate.frequencies, strict=True))
    assert "share of {ALLD}" in str(estimate)
    assert set(map(str, pickle.loads(pickle.dumps(estimate)).strategies)) == {"ALLD", "GTFT(0.1)", "ALLC"}


class CopyTheNext(UpdateRule):
    def revise(self, population, rng):
        players = np.arange(population.size)
        return players, np.roll(players, 1)


@pytest.mark.parametrize("length", [{"generations": 3000}, {"horizon": 150, "replicates": 20}])
def test_a_users_rule_runs_on_the_engine_that_can(length):
    # This rule ignores payoffs, so strategies are as common as their mutants.
    given = {"strategy_space": "3*alld, allc", "population_size": 4, "mutation_rate": 0.3}
    assert simulate(update_rule=CopyTheNext(), rng=1, **length, **given).cooperation == pytest.approx(0.25, abs=0.04)


def test_players_keep_their_places_on_a_network_from_segment_to_segment(monkeypatch):
    monkeypatch.setattr(Cost, "segment", 1e-9)
    given = {"strategy_space": "alld, allc", "population_size": 4, "mutation_rate": 0, "network": "ring"}
    given |= {"update_rule": CopyTheNext(), "horizon": 5, "replicates": 1, "cost": 0.2}
    # Two TFT cooperate half the time with each other, and never with ALLD.
    apart, together = (simulate(initial=row, **given) for row in (["tft", "alld"] * 2, ["tft", "tft", "alld", "alld"]))
    assert (apart.cooperation, together.cooperation) == pytest.approx((0, 1 / 8))


@dataclass(frozen=True)
class Flipper(Strategy):
    """A defector's mutant always cooperates. A cooperator mutates twice as often, and its mutant defects."""

    cooperates: bool

    @property
    def mutability(self):
        return 1 + self.cooperates

    def respond(self, own, other):
        return self.cooperates

    def mutate(self, rng):
        return Flipper(not self.cooperates)

    @classmethod
    def random(cls, rng):
        return cls(bool(rng.integers(2)))


class KeepOwn(UpdateRule):
    def revise(self, population, rng):
        return np.arange(population.size), np.arange(population.size)


@pytest.mark.parametrize("length", [{"generations": 1500}, {"horizon": 100, "warm_up": 20, "replicates": 12}])
def test_strategies_may_make_their_own_mutants(length):
    given = {"strategy_space": Flipper, "mutants": "own", "population_size": 6, "mutation_rate": 0.25}
    assert simulate(update_rule=KeepOwn(), rng=1, **length, **given).cooperation == pytest.approx(1 / 3, abs=0.03)


def test_a_mutation_rate_for_rare_mutations_gets_a_warning_only_where_it_was_set(recwarn):
    given = {"update_rule": "rare-mutation", "strategy_space": "alld, tft", "population_size": 4}
    with pytest.warns(UserWarning, match="mutation_rate = 0.1 has no effect"):
        whole_setting = simulate(mutation_rate=0.1, horizon=5, replicates=2, **given).parameters.as_dict()
    for setting in (given, given | {"mutation_rate": 0}, whole_setting):
        simulate(horizon=5, replicates=2, **setting)
    assert not recwarn


@pytest.mark.parametrize("how", [{}, {"engine": "numpy"}])
@pytest.mark.parametrize(
    ("space", "initial", "name"),
    [
        ("pure-memory-1", "alld", "MemoryOne(0, 0, 0, 0)"),
        ("alld, tft", "MemoryOne(1, 0, 1, 0)", "TFT"),
        ("{allc} + memory-1", "tft", "memory-1"),
    ],
)
def test_a_start_counts_towards_the_share_of_the_same_table_at_another_length(space, initial, name, how):
    estimate = simulate(
        strategy_space=space, initial=initial, mutation_rate=0, population_size=4, horizon=3, replicates=2, **how
    )
    assert estimate.shares[name] == pytest.approx(1)
    assert estimate.initial.lower() == initial.lower()


def test_a_start_from_outside_the_set_has_its_share_printed():
    given = {"strategy_space": "alld, tft", "mutation_rate": 0, "population_size": 4, "horizon": 3, "replicates": 2}
    assert ("share outside the space", "1") in simulate(initial="allc", **given).rows()
