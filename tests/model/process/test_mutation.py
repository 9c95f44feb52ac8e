"""What a strategy class decides for itself: its mutants, its mutation rate and its cost."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

from reciprocity.agents import ALLD, TFT, FiniteSpace, Reactive, Strategy, payoffs
from reciprocity.model import ReciprocityModel
from reciprocity.model.parameters import Parameters

SIGNIFICANCE = 1e-4


@dataclass(frozen=True)
class Descendant(Strategy):
    """It always defects, and counts the mutations behind it."""

    depth: int = 0

    def respond(self, own, other):
        return 0.0

    @classmethod
    def random(cls, rng):
        return cls()

    def mutate(self, rng):
        return Descendant(self.depth + 1)


@dataclass(frozen=True)
class Restless(Strategy):
    mutability: float

    def respond(self, own, other):
        return 0.0

    @classmethod
    def random(cls, rng):
        return cls(1.0)


@pytest.mark.parametrize("network", [None, "ring"])
def test_own_mutants_come_from_the_players_own_strategy(network):
    first = [Descendant(10 * place) for place in range(6)]
    model = ReciprocityModel(
        strategy_space=Descendant, mutants="own", mutation_rate=1, initial=first, population_size=6, network=network,
        generations_per_step=3,
    )  # fmt: skip
    model.step()
    assert model.engine == "numpy"
    assert [player.strategy.depth for player in model.agents] == [3, 13, 23, 33, 43, 53]


def test_rare_own_mutants_descend_from_the_resident():
    given = {"update_rule": "rare-mutation", "population_size": 2, "generations_per_step": 400, "rng": 1}
    model = ReciprocityModel(strategy_space=Descendant, mutants="own", **given)
    model.step()
    assert stats.binomtest(next(iter(model.agents)).strategy.depth, 400, 1 / 2).pvalue > SIGNIFICANCE


def test_own_mutants_need_a_class_with_mutate_and_the_numpy_engine():
    with pytest.raises(ValueError, match="Reactive has no method mutate"):
        Parameters(mutants="own")
    with pytest.raises(ValueError, match=r"mutants = 'own'.*numpy"):
        ReciprocityModel(strategy_space=Descendant, mutants="own", engine="compiled")


@pytest.mark.parametrize("space", [Descendant, [Descendant()]], ids=str)
@pytest.mark.parametrize(("given", "depth"), [({}, 3), ({"mutants": "uniform"}, 0)], ids=str)
def test_mutate_is_called_unless_other_mutants_are_asked_for(space, given, depth):
    model = ReciprocityModel(strategy_space=space, mutation_rate=1, population_size=4, generations_per_step=3, **given)
    model.step()
    assert {player.strategy.depth for player in model.agents} == {depth}


def test_mutants_that_were_left_out_follow_a_new_space():
    own = Parameters().replace(strategy_space=Descendant)
    assert (own.mutants, own.replace(strategy_space="reactive").mutants) == ("own", "uniform")
    assert Parameters(mutants="uniform").replace(strategy_space=Descendant).changed()["mutants"] == "uniform"


@pytest.mark.parametrize("given", [{"strategy_space": [Descendant(), TFT]}, {"initial": Descendant()}], ids=str)
def test_where_only_some_classes_have_mutate_the_user_must_choose(given):
    with pytest.raises(ValueError, match=r"Descendant defines mutate.*mutants='uniform'"):
        ReciprocityModel(population_size=4, **given)
    assert ReciprocityModel(population_size=4, mutants="uniform", **given).mutants == "uniform"


@pytest.mark.parametrize("network", [None, "ring"])
@pytest.mark.parametrize(("mutability", "chance"), [(0, 0), (0.5, 0.1), (3, 0.6), (50, 1)])
def test_mutability_is_a_factor_on_the_holders_rate(network, mutability, chance):
    model = ReciprocityModel(
        strategy_space="tft", initial=Restless(mutability), mutation_rate=0.2, population_size=600, network=network,
        generations_per_step=1, rng=1,
    )  # fmt: skip
    model.step()
    assert stats.binomtest(sum(player.strategy == TFT for player in model.agents), 600, chance).pvalue > SIGNIFICANCE


def test_imitation_passes_the_mutability_on():
    """Whoever holds the stable strategy never mutates, so it ends up as the only one, and stays."""
    space = FiniteSpace([Restless(0), Restless(1)], [1, 9])
    model = ReciprocityModel(
        strategy_space=space, mutation_rate=0.9, population_size=6, generations_per_step=300, rng=1
    )
    model.step()
    assert model.engine == "numpy"
    assert {player.strategy for player in model.agents} == {Restless(0)}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"strategy_space": Restless, "engine": "compiled"}, "mutability.*numpy"),
        ({"initial": Restless(2), "engine": "compiled"}, "mutability.*numpy"),
        ({"strategy_space": Restless, "update_rule": "rare-mutation"}, "rare-mutation.*mutability"),
    ],
    ids=str,
)
def test_a_mutability_is_never_ignored(given, message):
    with pytest.raises(ValueError, match=message):
        ReciprocityModel(population_size=4, **given)


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
@pytest.mark.parametrize("network", [None, "ring"])
@pytest.mark.parametrize("mutants", ["uniform", "local(0.1)"])
def test_every_mutant_pays_for_its_own_memory(engine, network, mutants):
    model = ReciprocityModel(
        population_size=3, network=network, mutants=mutants, complexity_cost=0.25, mutation_rate=0.8, engine=engine,
        initial=[ALLD, Reactive(0.5, 0.5), TFT], rng=1,
    )  # fmt: skip
    for _ in range(12):
        model.step()
        for player in model.agents:
            own = player.strategy
            earned = np.mean([payoffs(own, other.strategy)[0] for other in model.agents if other is not player])
            assert player.payoff == pytest.approx(earned - 0.25 * (own.p != own.q), abs=1e-12)
