"""Chains start only on what a space holds, and on all that may last there."""

import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from reciprocity.agents import MemoryOne, MemoryTwo, Reactive, Strategy, StrategySpace
from reciprocity.model import simulate
from reciprocity.model.estimates.direct.starts import draw_starts, generations_to_explore
from reciprocity.model.initial import Initial
from reciprocity.model.parameters import Parameters


class Drawn(StrategySpace):
    def __init__(self, kind, draw):
        self.kind, self.draw = kind, draw

    def sample(self, rng, count):
        return self.draw(rng, count)


@dataclass(frozen=True)
class OwnMemoryOne(Strategy):
    chances: tuple

    def respond(self, own, other):
        return self.chances[2 * (own == "D") + (other == "D")]

    @classmethod
    def random(cls, rng):
        return cls(tuple(rng.random(4).tolist()))


@dataclass(frozen=True)
class OwnPureMemoryTwo(Strategy):
    bits: int
    memory = 2

    def respond(self, own, other):
        return self.bits >> int((own + other).replace("C", "0").replace("D", "1"), 2) & 1

    @classmethod
    def random(cls, rng):
        return cls(int(rng.integers(2**16)))


@dataclass(frozen=True)
class FourGenes(Strategy):
    cc: float
    cd: float
    dc: float
    dd: float
    gene_count = 4

    def respond(self, own, other):
        return getattr(self, (own + other).lower())


def starts_of(space):
    parameters = Parameters(strategy_space=space, population_size=10)
    starts = draw_starts(parameters, parameters.gene_pool(), Initial(), np.random.default_rng(1))
    return [start.population for start in starts]


def uniform_starts(space):
    pool = Parameters(strategy_space=space).gene_pool()
    return [pool.decode(start.genotypes)[0] for start in starts_of(space) if len(start.counts) == 1]


@pytest.mark.parametrize("space", ["memory-1", FourGenes, "memory-1 + {alld, allc}"])
def test_a_cooperator_that_evolution_never_found_bounds_the_rate_but_does_not_lift_it(space):
    given = {"population_size": 200, "cost": 0.9, "mutation_rate": 0.001}
    estimate = simulate(strategy_space=space, generations=10**5, rng=1, **given)
    assert not estimate.converged and estimate.interval[1] > 0.9
    assert estimate.interval[0] <= estimate.cooperation < estimate.statistical_interval[1] < 0.5
    assert estimate.mean_payoff == pytest.approx(0.1 * estimate.cooperation)
    assert estimate.chains_left_out == 1 and "left out of the mean" in " ".join(str(estimate).split())


def test_the_sample_of_a_users_class_holds_that_class_alone():
    estimate = simulate(strategy_space=OwnMemoryOne, population_size=10, generations=600, rng=1)
    assert {type(strategy) for strategy in pickle.loads(pickle.dumps(estimate)).strategies} == {OwnMemoryOne}


@pytest.mark.parametrize(
    ("space", "needed"),
    [
        ("pure-memory-2", 2e6),
        (Drawn(MemoryTwo, lambda rng, n: rng.random((n, 16)) < 0.5), 2e6),
        (OwnPureMemoryTwo, 2e6),
        ("pure-memory-2 + 3*reactive", 8e6),
        (OwnMemoryOne, 2e6),
        ("memory-2", 0),
        (Drawn(MemoryOne, lambda rng, n: rng.integers(2, size=(n, 4))), 0),
    ],
)
def test_a_space_whose_lasting_strategies_cannot_be_sought_must_be_explored(space, needed):
    parameters = Parameters(strategy_space=space)
    assert generations_to_explore(parameters, parameters.gene_pool()) == needed


def test_each_strategy_of_a_small_space_gets_a_chain_as_in_a_finite_set():
    assert len(set(uniform_starts(Drawn(MemoryOne, lambda rng, n: rng.integers(2, size=(n, 4)))))) == 16


def test_a_space_that_only_looks_like_a_cube_gets_no_start_outside_it():
    def nearly_independent(rng, count):
        genes = rng.random((count, 4))
        return 0.99 * genes + 0.01 * genes[:, [1, 0, 3, 2]]

    space, mixing = Drawn(MemoryOne, nearly_independent), np.kron(np.eye(2), [[0.99, 0.01], [0.01, 0.99]])
    genes = np.vstack([start.genotypes.tables for start in starts_of(space)]) @ np.linalg.inv(mixing)
    assert genes.min() >= 0 and genes.max() <= 1
    estimate = simulate(strategy_space=space, cost=0.7, mutation_rate=0.03, generations=10**5, rng=1)
    assert estimate.cooperation < 0.2 and estimate.chains_left_out == 0


TWENTY = ", ".join(f"({i / 100}, 0)" for i in range(20))


@pytest.mark.parametrize("space", [f"{{{TWENTY}}} + 0.0001*{{wsls}}", f"{TWENTY}, 0.0001*wsls"])
def test_a_rare_part_or_member_that_lasts_gets_a_chain(space):
    estimate = simulate(strategy_space=space, cost=0.3, update_rule="rare-mutation", generations=10**5, rng=1)
    assert not estimate.converged and estimate.interval[1] == pytest.approx(1)


def test_each_part_of_a_mixed_space_gets_a_chain():
    kinds = {type(strategy).__name__ for strategy in uniform_starts("reactive + 1e-9*memory-1 + 1e-9*automata-3")}
    assert kinds == {"Reactive", "MemoryOne", "Automaton"}


def test_a_population_that_does_not_fit_into_memory_is_refused_before_any_generation(monkeypatch):
    monkeypatch.setattr("reciprocity.support.memory.free_memory", lambda: 1e9)
    with pytest.raises(MemoryError, match="GB"):
        simulate(strategy_space="memory-2", population_size=10_000, progress=lambda done, _: pytest.fail("it ran"))


@pytest.mark.parametrize(
    ("draw", "is_inside"),
    [
        (lambda rng, n: rng.uniform(0.2, 0.8, (n, 2)), lambda p, q: (abs(p - 0.5) <= 0.3) & (abs(q - 0.5) <= 0.3)),
        (lambda rng, n: rng.dirichlet([1, 1, 1], n)[:, :2], lambda p, q: p + q <= 1),
        (
            lambda rng, n: (
                0.5 + 0.5 * np.sqrt(rng.random((n, 1))) * np.cos(rng.uniform(0, 2 * np.pi, (n, 1)) - [0, np.pi / 2])
            ),
            lambda p, q: np.hypot(p - 0.5, q - 0.5) <= 0.5,
        ),
    ],
    ids=["a smaller square", "a triangle", "a disc"],
)
def test_no_chain_starts_outside_a_space_that_does_not_fill_the_square(draw, is_inside):
    for start in starts_of(Drawn(Reactive, draw)):
        assert is_inside(*start.genotypes.tables.T).all()
