"""Requests whose keys release 0.2.0 recorded in release/former_keys.json. The source here is part of the keys."""

import math
import os
from dataclasses import dataclass

import numpy as np

from reciprocity.agents import (
    Automaton,
    FiniteSpace,
    Game,
    MemoryOne,
    MixedSpace,
    Player,
    Reactive,
    StatefulStrategy,
    Strategy,
    StrategySpace,
)
from reciprocity.model import ReciprocityModel, UpdateRule

MERCY = 0.5
SHOCK_AT = 2
LATER = SHOCK_AT + 1
STEEPNESS = math.log(2)
STAG_HUNT = Game(4, 0, 3, 2)
LOG = []
FROM_OUTSIDE = float(os.environ.get("NO_SUCH_VARIABLE", "2"))
TABLE = {"k": 2}


@dataclass(frozen=True)
class Lenient(Strategy):
    share: float

    def respond(self, own, other):
        return MERCY * self.share if other == "D" else 1.0

    @classmethod
    def random(cls, rng):
        return cls(rng.random())


@dataclass(frozen=True)
class Drifter(Lenient):
    memory = 2
    mutability = 0.5

    def mutate(self, rng):
        return Drifter(self.share * rng.random())


@dataclass(frozen=True)
class Sulker(StatefulStrategy):
    rounds: int
    start = 0

    def act(self, state):
        return float(state == 0)

    def update(self, state, own, other):
        return self.rounds if other == "D" else max(state - 1, 0)

    @classmethod
    def random(cls, rng):
        return cls(int(rng.integers(1, 4)))


class Undecorated(Strategy):
    memory = 0

    def __init__(self, chance):
        self.chance = chance

    def respond(self, own, other):
        return self.chance


class Tagged(Reactive):
    def __init__(self, p, q, tag="red"):
        super().__init__(p, q)
        object.__setattr__(self, "tag", tag)


class Box(StrategySpace):
    kind = Reactive

    def __init__(self, top=1.0):
        self.top = top

    def sample(self, rng, count):
        return self.top * rng.random((count, 2))


class Lenients(StrategySpace):
    kind = Lenient

    def sample(self, rng, count):
        return rng.random(count)


class Corners(StrategySpace):
    kind = MemoryOne

    def sample(self, rng, count):
        return rng.integers(2, size=(count, 4))


class Shocked(ReciprocityModel):
    def __init__(self, later_cost=0.4, schedule=None, **keywords):
        super().__init__(**keywords)
        self.later_cost = later_cost

    def step(self):
        LOG.append(self.generation)
        if self.generation >= LATER and STAG_HUNT.R > STEEPNESS:
            self.cost = self.later_cost
        super().step()


class Thrifty(Player):
    savings = 0.0

    def step(self):
        self.savings += MERCY * self.payoff


class Follower(UpdateRule):
    def __init__(self, choose=np.argmax):
        self.choose = choose

    def revise(self, population, rng):
        return np.arange(population.size), np.full(population.size, self.choose(population.payoffs))


class Steered(ReciprocityModel):
    def step(self):
        self.benefit = FROM_OUTSIDE
        super().step()


class Tabled(ReciprocityModel):
    def step(self):
        self.benefit = TABLE["k"]
        super().step()


SMALL = {"population_size": 4}
SHORT = {"horizon": 4, "replicates": 2}
SPACES = [
    "aon3, capri, 2*tft_atft",
    "reactive + {aon3, alld, capri} + 0.5*{tft_atft}",
    "stft, ctft, ReactiveN(1, 0.6, 0.1, 0.3), MemoryOne(1, 0, 1, 0), (1, 1e-5)",
    "1*memory-1",
    "pure-memory-1",
    FiniteSpace([Automaton([1, 0.5], [(0, 1), (1, 0)], start=1), "alld"]),
    Lenient,
    Sulker,
    Tagged,
    Box(),
    Box(0.5),
    Lenients(),
    Corners(),
    FiniteSpace([Undecorated(0.3), Tagged(1, 0.2), "wsls"]),
    FiniteSpace([Sulker(2), "tft", "aon2", "ctft"]),
    MixedSpace([Lenient, "reactive", FiniteSpace("alld, 3*wsls")], [1, 2, 0.5]),
    MixedSpace([Box(), "automata-2", "pure-memory-1"]),
    MixedSpace([Sulker, "counting-2"]),
]
SAME = [
    (SMALL | {"strategy_space": SPACES}, {}),
    (SMALL | {"strategy_space": Drifter, "mutants": ["own", "uniform"], "complexity_cost": [0, 0.1]}, {}),
    (SMALL | {"game": ["R=3, S=1, T=0, P=5", "-1,-3,0,-2"], "selection_strength": [0, "inf"]}, {}),
    (SMALL | {"mutation_rate": 1, "selection_strength": 3}, {}),
    (SMALL | {"initial": ["aon3", "capri: 1, tft: 3", "alld, tft, tft, (0.5, 0.25)", Lenient(0.5)]}, SHORT),
    (SMALL | {"generations_per_step": 2, "update_rule": "rare-mutation", "mutation_rate": 0.3}, SHORT),
    (SMALL | {"later_cost": 0.3, "schedule": [None, np.arange(3.0), [1, 2]]}, SHORT | {"model": Shocked}),
    (SMALL | {"player_class": Thrifty, "update_rule": [Follower(), Follower(np.argmin)]}, SHORT),
]
#: Their former keys were the same for other values of a global.
IN_DOUBT = [(SMALL, SHORT | {"model": Steered}), (SMALL, SHORT | {"model": Tabled})]
