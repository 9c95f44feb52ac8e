"""Spaces of automata, mixed spaces, and the rows that a gene pool makes of their strategies."""

import math
import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from reciprocity.agents import (
    ALLD,
    AON2,
    CAPRI,
    CTFT,
    TFT,
    WSLS,
    Automaton,
    Counting,
    FiniteSpace,
    MemoryThree,
    MixedSpace,
    Reactive,
    StatefulStrategy,
    StrategySpace,
    payoffs,
)
from reciprocity.agents.games.interaction import Interaction
from reciprocity.agents.notation.space_parsing import read_space
from reciprocity.agents.spaces.gene_pool import GenePool
from reciprocity.agents.spaces.resolve import space_of
from reciprocity.agents.strategies.strategy import lifted_table
from reciprocity.model import ReciprocityModel


@dataclass(frozen=True)
class Sulk(StatefulStrategy):
    rounds: int
    start = 0

    def act(self, state):
        return float(state == 0)

    def update(self, state, own, other):
        return state - 1 if state else self.rounds * (other == "D")

    @classmethod
    def random(cls, rng):
        return cls(int(rng.integers(1, 9)))


def pool_of(text, game_ends=False, guests=()):
    interaction = Interaction(continuation=0.9 if game_ends else 1, complexity_cost=0.1)
    return GenePool(read_space("space", text), interaction, guests)


def test_complexity_is_what_matters_however_long_it_is_written():
    lengthened = [MemoryThree(lifted_table(table, 64)) for table in (ALLD, Reactive(0.5, 0.5), TFT, WSLS, AON2, CAPRI)]
    assert [table.complexity for table in lengthened] == [0, 0, 1, 1, 2, 3]
    assert [s.complexity for s in (Counting(1, 1, 0), CTFT, Sulk(4), Automaton([1, 0], [(0, 0), (0, 1)]))] == [
        2,
        2,
        4,
        0,
    ]


@pytest.mark.parametrize("game_ends", [False, True])
@pytest.mark.parametrize(
    ("text", "guests"),
    [
        ("automata-4", []),
        ("automata-3", [AON2]),
        ("reactive", [CTFT]),
        ("pure-memory-2", []),
        ("reactive + counting-2 + automata-3 + Sulk + {alld, ctft}", []),
    ],
)
def test_a_mutant_has_the_row_of_the_strategy_that_it_stands_for(text, guests, game_ends):
    pool = pickle.loads(pickle.dumps(pool_of(text, game_ends, guests)))
    drawn = pool.draw(np.random.default_rng(1), 300)
    again = pool.encode(pool.decode(drawn))
    assert (again.tables == drawn.tables).all()


@pytest.mark.parametrize(
    ("text", "game_ends", "answers"),
    [
        ("reactive", False, (False, math.inf, 2, True)),
        ("counting-2", True, (False, math.inf, 4, True)),
        ("pure-memory-1", True, (True, 32, 0, False)),
        ("pure-memory-2", False, (False, 65536, 16, False)),
        ("automata-3", True, (False, 18**3, 9, False)),
        ("alld, tft", False, (True, 2, 0, False)),
        ("{alld, tft} + pure-memory-1", False, (False, 18, 0, False)),
        ("Sulk", False, (False, math.inf, 0, False)),
    ],
)
def test_a_space_answers(text, game_ends, answers):
    space = pool_of(text, game_ends).space
    assert (space.is_finite, space.size, space.gene_count, space.is_continuous) == answers


def test_each_part_can_be_searched_however_rare_it_is():
    pool = pool_of("reactive + 1e-9*{wsls, 3*tft} + automata-2")
    (_, square), (chance, pair), (_, automata) = pool.split()
    assert chance == pytest.approx(5e-10) and square.everyone(1e9) is automata.everyone(63) is None
    (members, chances), (machines, _) = pair.everyone(2), automata.everyone(64)
    rows = members.join([square.express(np.array([[1, 0.25]])), members, machines])
    assert pool.decode(rows) == [Reactive(1, 0.25), WSLS, TFT, *space_of("automata-2", Interaction()).strategies]
    assert (pool.parts_of(rows).tolist(), chances.tolist()) == ([0, 1, 1] + [2] * 64, [0.25, 0.75])


def test_a_users_space_may_use_any_names():
    @dataclass(frozen=True)
    class Sized(StrategySpace):
        size: float
        names: str
        kind = Reactive

        def draw(self, rng, count):
            return self.size * rng.random((count, 2))

        def sample(self, rng, count):
            return self.draw(rng, count)

    pool = GenePool(Sized(0.1, "small"), Interaction())
    assert 0.09 < pool.draw(np.random.default_rng(1), 100).tables.max() < 0.1
    assert (pool.space.size, pool.space.names) == (math.inf, ())


def test_automata_are_drawn_uniformly():
    pool, everything = pool_of("1*automata-2"), space_of("automata-2", Interaction()).strategies
    drawn = pool.decode(pool.draw(np.random.default_rng(1), 6400))
    counts = np.array([drawn.count(automaton) for automaton in everything])
    assert len(set(everything)) == 64 and counts.sum() == 6400
    assert ((counts - 100) ** 2 / 100).sum() < 104  # χ² with 63 degrees of freedom, p = 0.001


@pytest.mark.parametrize(
    ("text", "space"),
    [
        ("2*reactive + memory-1 + Sulk", MixedSpace(["reactive", "memory-1", Sulk], weights=[2, 1, 1])),
        ("1e+2 * Memory One+0,5*automata 3", MixedSpace({"memory-1": 100, "automata-3": 0.5})),
        ("3*{2*alld, ctft} + reactive", MixedSpace([FiniteSpace("2*alld, ctft"), Reactive], [3, 1])),
        ("2*alld, tft + gtft(1e+0)", MixedSpace(["2*alld, tft", Reactive(1, 1)])),
        ("1*reactive", MixedSpace(["reactive"])),
        ("{alld} + {(1, 0.5)}", MixedSpace([ALLD, "gtft(0.5)"])),
    ],
)
def test_mixed_spaces_as_text(text, space):
    assert read_space("space", text) == read_space("space", str(space)) == space


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("reactive, memory-1", r"join them with \+"),
        (["reactive", "memory-1"], r"join them with \+"),
        ("0*reactive + memory-1", "above 0"),
        ("reactive + memry-1", "Did you mean 'memory-1'"),
        ("automata-5", "unknown space"),
    ],
)
def test_a_bad_mixture_gets_its_cause(value, message):
    with pytest.raises(ValueError, match=message):
        read_space("space", value)


def test_parts_are_drawn_by_weight_and_known_again():
    pool = pool_of("5*memory-1 + 3*pure-memory-1 + Sulk + tft")
    drawn = pool.draw(np.random.default_rng(1), 20_000)
    assert np.bincount(pool.parts_of(drawn)) / 20_000 == pytest.approx([0.5, 0.3, 0.1, 0.1], abs=0.012)
    assert pool.parts_of(pool.encode([WSLS, TFT, Sulk(20), ALLD])).tolist() == [1, 3, 2, 4]


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_a_model_runs_a_mixture_of_tables_and_automata(engine):
    space = MixedSpace(["reactive", "automata-3", Sulk])
    model = ReciprocityModel(strategy_space=space, population_size=30, mutation_rate=0.2, engine=engine, rng=1)
    for _ in range(5):
        model.step()
    players = list(model.agents)
    assert {space.part_of(player.strategy) for player in players} == {0, 1, 2}
    first, *others = players
    assert first.payoff == pytest.approx(np.mean([payoffs(first.strategy, other.strategy)[0] for other in others]))


@pytest.mark.parametrize("engine", ["numpy", "compiled"])
def test_local_mutants_pay_for_their_own_complexity(engine):
    setting = {"strategy_space": "counting-2", "mutants": "local(0.1)", "complexity_cost": 0.1, "initial": "alld"}
    model = ReciprocityModel(population_size=6, mutation_rate=1, engine=engine, rng=1, **setting)
    model.step()
    first, *others = model.agents
    earned = np.mean([payoffs(first.strategy, other.strategy)[0] for other in others])
    assert first.payoff == pytest.approx(earned - 0.2)
