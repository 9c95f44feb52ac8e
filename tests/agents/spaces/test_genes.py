"""Users' classes and spaces with a `gene_count` get all that built-in ones have, and play as they are written."""

import math
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

from reciprocity.agents import (
    ALLC,
    CTFT,
    TFT,
    WSLS,
    Automaton,
    MemoryOne,
    MixedSpace,
    Reactive,
    StatefulStrategy,
    Strategy,
    StrategySpace,
    payoffs,
)
from reciprocity.agents.games.interaction import Interaction
from reciprocity.agents.spaces.gene_pool import GenePool, Genotypes
from reciprocity.model import ReciprocityModel
from reciprocity.support.errors import InputError

SIGNIFICANCE = 1e-4
ENDLESS, ENDING = Interaction(), Interaction(continuation=0.9, complexity_cost=0.1)


@dataclass(frozen=True)
class Chilly(Strategy):
    warmth: float
    chill: float
    memory = 2
    gene_count = 2

    def respond(self, own, other):
        return self.warmth * (1 - self.chill) ** other.count("D")


@dataclass(frozen=True)
class Pair(Strategy):
    a: float
    b: float
    gene_count = 2

    def respond(self, own, other):
        return self.a if other == "C" else self.b


def pair_with(**members):
    return type("Variant", (Pair,), members)


def in_place(self, own, other):
    chance = self.a
    chance *= self.b if other == "D" else 1
    chance *= self.a
    return chance


@dataclass(frozen=True)
class Brooding(StatefulStrategy):
    patience: float
    gene_count = 1
    start = 0

    def act(self, state):
        return float(state == 0)

    def update(self, state, own, other):
        return state - 1 if state else [1, 2, 3][int(3 * self.patience)] * (other == "D")


class Halved(Strategy):
    gene_count = 1

    def __init__(self, gene):
        self.chance = gene / 2

    def respond(self, own, other):
        return self.chance


class NeverFirst(StrategySpace):
    kind = MemoryOne
    gene_count = 3

    def express(self, genes):
        return np.column_stack([np.ones(len(genes)), genes])


class Triangle(StrategySpace):
    kind = Pair
    gene_count = 2

    def express(self, genes):
        return np.column_stack([genes[:, 0], genes[:, 0] * genes[:, 1]])


class Coins(StrategySpace):
    kind = Reactive
    gene_count = 2

    def express(self, genes):
        return genes.round()


class Triggers(StrategySpace):
    kind = Automaton
    gene_count = 1

    def express(self, genes):
        return [([1, mercy], [(0, 1), (0, 1)]) for mercy in genes[:, 0]]


IN_BLOCKS = {
    "arithmetic": Chilly,
    "constant": pair_with(respond=lambda self, own, other: 1 if other == "C" else self.b),
    "where": pair_with(respond=lambda self, own, other: np.where(self.a > 0.5, self.b, other == "C")),
    "in place": pair_with(respond=in_place),
    "opening": pair_with(opening=property(lambda self: 1 - self.b)),
    "complexity": pair_with(complexity=property(lambda self: 3 * self.a)),
    "constructor": Halved,
    "table space": NeverFirst(),
    "class space": Triangle(),
    "mixture": MixedSpace([Chilly, Pair, NeverFirst(), "reactive"]),
}
ONE_BY_ONE = {
    "if": pair_with(respond=lambda self, own, other: self.a if self.b > 0.5 else 0.0),
    "min": pair_with(respond=lambda self, own, other: min(self.a, self.b)),
    "math": pair_with(respond=lambda self, own, other: math.sqrt(self.a)),
    "mean": pair_with(respond=lambda self, own, other: np.mean([self.a, self.b])),
    "rare branch": pair_with(respond=lambda self, own, other: 1 if np.allclose(self.a, 0.3, atol=1e-3) else self.b),
    "sum of truths": pair_with(respond=lambda self, own, other: ((self.a > 0.99) + (self.b > 0.99)) / 2),
    "opening with if": pair_with(opening=property(lambda self: 1 if self.b > 0.5 else 0)),
    "memory": pair_with(memory=property(lambda self: 1 + int(2 * self.a))),
    "states": Brooding,
    "automata": Triggers(),
}


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize(("interaction", "guests"), [(ENDLESS, []), (ENDING, []), (ENDLESS, [CTFT])])
@pytest.mark.parametrize("name", [*IN_BLOCKS, *ONE_BY_ONE])
def test_a_mutant_plays_as_the_instance_that_it_comes_back_as(name, interaction, guests, rng):
    pool = GenePool((IN_BLOCKS | ONE_BY_ONE)[name], interaction, guests)
    assert pool.draws_in_bulk == (name in IN_BLOCKS)
    drawn, played = pool.draw(rng, 60), pool.format.played + pool.format.charged
    strategies = pool.decode(drawn)
    assert all(map(pool.space.holds, strategies)) and len(set(strategies)) == 60
    assert pool.encode(strategies).tables[:, :played] == pytest.approx(drawn.tables[:, :played], rel=1e-12)


def test_the_genes_are_the_fields_and_never_quite_0_or_1():
    pool = GenePool(Chilly, ENDLESS)
    assert pool.decode(pool.express(np.array([[0.25, 0.75]]))) == [Chilly(0.25, 0.75)]
    pool = GenePool(Brooding, ENDLESS)
    assert [sulk.complexity for sulk in pool.decode(pool.express(np.array([[0.0], [1.0]])))] == [1, 3]


def test_rows_say_which_instance_they_are_without_a_tag():
    pool = pickle.loads(pickle.dumps(GenePool(Pair, ENDLESS, [WSLS])))
    rows = pool.encode([Pair(0.1, 0.2), WSLS]).tables
    assert pool.decode(Genotypes(rows)) == [Pair(0.1, 0.2), WSLS]


@pytest.mark.parametrize(("space", "count"), [(Chilly, 2), (Triangle(), 2), (NeverFirst(), 4), ("memory-1", 5)])
def test_only_a_built_in_kind_draws_its_opening(space, count):
    assert GenePool(space, ENDING).gene_count == count


def test_openings_that_a_space_draws_itself_are_kept(rng):
    class Openers(NeverFirst):
        def sample_openings(self, rng, count):
            return np.full(count, 0.25)

    pool = GenePool(Openers(), ENDING)
    assert {(mutant.opening, mutant.probabilities[0]) for mutant in pool.decode(pool.draw(rng, 9))} == {(0.25, 1)}


def test_a_space_holds_what_its_genes_can_give():
    nice, triangle = GenePool(NeverFirst(), ENDLESS).space, GenePool(Triangle(), ENDLESS).space
    assert [nice.holds(s) for s in (WSLS, MemoryOne(1, 0.3, 0.2, 0.1), MemoryOne(0.99, 0, 0, 1))] == [True, True, False]
    assert [triangle.holds(s) for s in (Pair(0.5, 0.4), Pair(0.4, 0.5), TFT)] == [True, False, False]
    assert triangle.genes_of(Pair(0.5, 0.4)) == pytest.approx([0.5, 0.8])
    assert nice.genes_of(ALLC) == pytest.approx([1, 1, 1])


def test_a_strategy_counts_for_a_users_cube_before_a_built_in_one():
    assert list(map(MixedSpace(["memory-1", NeverFirst()]).part_of, [WSLS, MemoryOne(0.5, 0, 0, 1)])) == [1, 0]


def test_settings_that_are_annotated_as_fields_cost_no_speed():
    @dataclass(frozen=True)
    class Annotated(Chilly):
        memory: int = 2
        gene_count: int = 2

    assert GenePool(Annotated, ENDLESS).draws_in_bulk


def test_nice_versions_are_found_among_any_genes(rng):
    shy = pair_with(respond=lambda self, own, other: 1 - self.b if other == "C" else self.a)
    genes = rng.random((5, 2))
    assert GenePool(shy, ENDLESS).nice_versions(genes).tolist() == [[a, 0] for a in genes[:, 0]]


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
@pytest.mark.parametrize("name", ["complexity", "if"])
def test_players_hold_the_users_instances_and_earn_by_them(engine, name):
    kind = (IN_BLOCKS | ONE_BY_ONE)[name]
    setting = {"population_size": 8, "mutation_rate": 0.3, "complexity_cost": 0.1, "generations_per_step": 30}
    model = ReciprocityModel(strategy_space=kind, engine=engine, initial="tft", rng=1, **setting)
    model.step()
    first, *others = model.agents
    assert {type(player.strategy) for player in model.agents} == {kind}
    earned = np.mean([payoffs(first.strategy, other.strategy)[0] for other in others])
    assert first.payoff == pytest.approx(earned - 0.1 * first.strategy.complexity)


@pytest.mark.parametrize(("mutants", "law"), [("uniform", stats.uniform), ("u-shaped", stats.arcsine)])
def test_the_law_of_the_genes(mutants, law):
    model = ReciprocityModel(strategy_space=Pair, mutants=mutants, mutation_rate=1, population_size=400, rng=1)
    model.step()
    assert stats.kstest([player.strategy.b for player in model.agents], law.cdf).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    ("space", "start", "genes_of"),
    [
        (Chilly, Chilly(0.5, 0.5), lambda s: (s.warmth, s.chill)),
        (NeverFirst(), MemoryOne(1, 0.5, 0.5, 0.5), lambda s: s.probabilities[1:]),
        (Triangle(), Pair(0.5, 0.25), lambda s: (s.a, s.b / s.a)),
    ],
)
def test_local_mutants_step_in_the_genes(space, start, genes_of):
    setting = {"mutants": "local(0.1)", "mutation_rate": 1, "population_size": 100, "generations_per_step": 1}
    model = ReciprocityModel(strategy_space=space, initial=start, rng=1, **setting)
    model.step()
    genes = np.ravel([genes_of(player.strategy) for player in model.agents])
    assert stats.kstest(genes, stats.uniform(0.4, 0.2).cdf).pvalue > SIGNIFICANCE


def test_genes_that_a_strategy_does_not_show_are_inherited():
    """From uniform genes, a step of at most 0.1 crosses ½ with the chance 0.05, and later ones do so just as often."""
    setting = {"mutants": "local(0.1)", "mutation_rate": 1, "population_size": 300, "generations_per_step": 1}
    model = ReciprocityModel(strategy_space=Coins(), rng=1, **setting)
    before = np.array([player.strategy.probabilities for player in model.agents])
    model.step()
    changes = (before != [player.strategy.probabilities for player in model.agents]).sum()
    assert stats.binomtest(int(changes), 600, 0.05).pvalue > SIGNIFICANCE


def test_local_mutants_refuse_a_start_outside_the_space():
    with pytest.raises(ValueError, match="ALLD lies outside the strategy_space NeverFirst"):
        ReciprocityModel(strategy_space=NeverFirst(), mutants="local(0.1)", initial="alld")


def never_first_with(**members):
    return type("FaultyCube", (NeverFirst,), members)()


@pytest.mark.parametrize(
    ("space", "message"),
    [
        (pair_with(gene_count=3), "gene_count = 3 gave a row that is no Variant"),
        (pair_with(gene_count=1.5), "gene_count must be a whole number"),
        (pair_with(gene_count=-1), "gene_count must be"),
        (pair_with(respond=lambda self, own, other: self.a + self.b), r"respond\('C', 'C'\) must be"),
        (pair_with(gene_count=2, random=classmethod(lambda cls, rng: cls(1, 1))), "keep only one"),
        (never_first_with(gene_count=2), "express gave a row that is no MemoryOne"),
        (never_first_with(gene_count=None), "needs a gene_count"),
        (never_first_with(express=lambda self, genes: genes[:1]), "express must return .* rows"),
        (never_first_with(express=lambda self, genes: np.random.default_rng().random((len(genes), 4))), "genes alone"),
        (never_first_with(gene_count=4, express=lambda self, genes: genes / genes.max()), "genes alone"),
    ],
)
def test_a_faulty_cube_is_refused_before_the_run(space, message):
    with pytest.raises(InputError, match=message):
        GenePool(space, ENDLESS)


def test_a_wrong_answer_at_rare_genes_never_reaches_an_engine():
    pool = GenePool(pair_with(respond=lambda self, own, other: self.a + (self.b == 0.5)), ENDLESS)
    with pytest.raises(InputError, match=r"Variant\(a=0.25, b=0.5\).respond"):
        pool.express(np.array([[0.1, 0.1], [0.25, 0.5]]))


def test_the_nearer_of_gene_count_and_random_counts(rng):
    class Fixed(Pair):
        @classmethod
        def random(cls, rng):
            return cls(1, 0)

    class Free(Fixed):
        gene_count = 2

    assert GenePool(Fixed, ENDLESS).draw(rng, 1).tags.tolist() == [Fixed(1, 0)]
    assert GenePool(Free, ENDLESS).gene_count == 2
