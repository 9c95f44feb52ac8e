"""Spaces with a table for each environment, and pools with a space for each role."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import stats

from reciprocity.agents import ALLC, ALLD, TFT, WSLS, Game, Informed, MemoryOne, MixedSpace, StochasticGame, Strategy
from reciprocity.agents.games.interaction import Interaction
from reciprocity.agents.notation.space_parsing import read_space
from reciprocity.agents.spaces.gene_pool import GenePool, Genotypes
from reciprocity.agents.spaces.informed import InformedSpace
from reciprocity.model.process.mutation import Local, UShaped

COMMONS = Interaction(StochasticGame([Game.donation(1, 1.8), Game.donation(1, 1.3)], [[1, 0, 0], [1, 1, 1]]))
ENDING = replace(COMMONS, continuation=0.9, complexity_cost=0.1)


@dataclass(frozen=True)
class Lenient(Strategy):
    mercy: float
    gene_count = 1

    def respond(self, own, other):
        return 1 if other == "C" else self.mercy


def informed(tables):
    return InformedSpace(read_space("space", tables))


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.mark.parametrize("interaction", [COMMONS, ENDING], ids=["endless", "ending"])
@pytest.mark.parametrize(
    "space",
    [
        *map(informed, ["reactive", "pure-memory-2", Lenient, "automata-3", "reactive + {wsls, tf2t}"]),
        MixedSpace([informed("alld, wsls"), informed(Lenient), informed("memory-1"), "automata-2", Lenient]),
    ],
    ids=str,
)
def test_a_mutant_has_the_row_of_the_strategy_that_it_stands_for(space, interaction, rng):
    pool = GenePool(space, interaction)
    drawn = pool.draw(rng, 50)
    assert all(map(pool.space.holds, pool.decode(drawn)))
    assert (pool.encode(pool.decode(drawn)).tables == drawn.tables).all()


def test_a_small_one_is_a_finite_set():
    pure = GenePool(informed("pure-memory-1"), COMMONS).space
    assert (len(set(pure.strategies)), pure.strategies[9]) == (256, Informed(MemoryOne(0, 0, 0, 0), WSLS))
    assert GenePool(informed("pure-memory-1"), ENDING).space.size == 512
    weighted = GenePool(informed("3*alld, tft"), COMMONS).space
    assert weighted.strategies == (Informed(ALLD, ALLD), Informed(ALLD, TFT), Informed(TFT, ALLD), Informed(TFT, TFT))
    assert weighted.chances * 16 == pytest.approx([9, 3, 3, 1])


@pytest.mark.parametrize(("tables", "count"), [("memory-1", 9), (Lenient, 2)])
def test_a_continuous_one_is_a_cube_of_independent_genes(tables, count, rng):
    pool = GenePool(informed(tables), ENDING)
    assert (pool.gene_count, pool.is_continuous, pool.draws_in_bulk) == (count, True, True)
    genes = np.array([pool.space.genes_of(strategy) for strategy in pool.decode(pool.draw(rng, 300))])
    assert stats.kstest(genes.ravel(), stats.uniform.cdf).pvalue > 1e-4
    assert np.abs(np.triu(np.corrcoef(genes.T), 1)).max() < 4.5 / 300**0.5
    mutants = pool.decode(Local(0.1).mutate(pool, pool.express(genes), rng))
    assert 0.09 < np.abs([pool.space.genes_of(mutant) for mutant in mutants] - genes).max() < 0.1 + 1e-9


def test_it_needs_environments():
    with pytest.raises(ValueError, match=r"informed\(\{ALLD, TFT\}\) needs a StochasticGame"):
        GenePool(informed("alld, tft"), Interaction())


def test_each_role_draws_from_its_own_space(rng):
    pool = GenePool("memory-1", Interaction(), second_space=MixedSpace([Lenient, "alld"]))
    drawn = Genotypes.join([pool.draw(rng, 40, role) for role in (0, 1)])
    strategies = pool.decode(drawn)
    assert {type(s) for s in strategies[:40]} == {MemoryOne} and {type(s) for s in strategies[40:]} == {
        Lenient,
        type(ALLD),
    }
    assert pool.roles_of(drawn).tolist() == [0] * 40 + [1] * 40
    assert (pool.encode(strategies, pool.roles_of(drawn)).tables == drawn.tables).all()


def test_the_members_of_two_finite_roles_follow_each_other(rng):
    pool = GenePool(read_space("space", "alld, tft"), Interaction(), second_space=read_space("space", "allc, alld"))
    assert (pool.decode(pool.members), pool.roles_of(pool.members).tolist()) == ([ALLD, TFT, ALLC, ALLD], [0, 0, 1, 1])
    assert set(pool.draw_entries(rng, 40, role=1)) == {2, 3}
    assert pool.entries_of([ALLD, ALLD, TFT], np.array([0, 1, 1])).tolist() == [0, 3, 4]


def test_ways_to_mutate_follow_the_role(rng):
    pool = GenePool("memory-1", Interaction(), second_space=Lenient)
    assert {type(mutant) for mutant in pool.decode(UShaped().draw(pool, rng, 5, role=1))} == {Lenient}
    with pytest.raises(ValueError, match="one space for both roles"):
        Local(0.1).check(pool, [])
