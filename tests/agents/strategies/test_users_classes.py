"""A user's class plays as it is written, or is refused with the reason."""

import copy
import pickle
import random
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pytest

from reciprocity.agents import (
    ALLC,
    ALLD,
    TFT,
    Automaton,
    FiniteSpace,
    MemoryOne,
    Reactive,
    StatefulStrategy,
    Strategy,
    StrategySpace,
    cooperation_rates,
    parse_strategy,
)
from reciprocity.agents.games.interaction import Interaction
from reciprocity.agents.spaces.gene_pool import GenePool
from reciprocity.agents.strategies.strategy import sameness, table_of
from reciprocity.model import ReciprocityModel
from reciprocity.support import plugins
from reciprocity.support.errors import InputError

global_draw = np.random.rand


@pytest.fixture(autouse=True)
def forget_new_classes(monkeypatch):
    monkeypatch.setattr(plugins, "_CLASSES", list(plugins._CLASSES))


@pytest.fixture
def rng():
    return np.random.default_rng(1)


class Editable(Strategy):
    def __init__(self, q):
        self.q = q

    def respond(self, own, other):
        return 1.0 if other == "C" else self.q


class Switched(Reactive):
    def __init__(self, p, q, on=True, colour="red"):
        super().__init__(p, q)
        self.on, self.colour = on, colour

    def respond(self, own, other):
        return super().respond(own, other) * self.on


def test_a_respond_that_keeps_state_is_refused_and_points_to_stateful_strategies():
    class Sorry(Strategy):
        contrite = False

        def respond(self, own, other):
            was, self.contrite = self.contrite, own + other == "DC"
            return float(was or other == "C")

    with pytest.raises(ValueError, match=r"Sorry\.respond.*keeps state.*StatefulStrategy"):
        cooperation_rates(Sorry(), TFT)


def test_a_respond_that_changes_self_is_refused_whatever_it_answers():
    class Noting(Strategy):
        def respond(self, own, other):
            self.last = other
            return 0.5

    with pytest.raises(ValueError, match=r"Noting\.respond keeps state on `self`.*StatefulStrategy"):
        parse_strategy(Noting())


def test_state_that_the_first_question_sets_for_good_is_found():
    class Won(Strategy):
        trusts = False

        def respond(self, own, other):
            self.trusts |= other == "C"
            return float(self.trusts)

    with pytest.raises(ValueError, match="keeps state on `self`"):
        parse_strategy(Won())


def test_state_that_shows_only_after_many_rounds_is_found():
    class Tiring(Strategy):
        rounds = 0

        def respond(self, own, other):
            self.rounds += 1
            return float(self.rounds < 1000)

    with pytest.raises(ValueError, match="keeps state"):
        parse_strategy(Tiring())


@pytest.mark.parametrize(
    ("draw", "chance"),
    [(random.random, 1e-9), (np.random.rand, 1e-9), (np.random.default_rng(0).random, 0.1)],
)
def test_a_respond_that_draws_is_refused(draw, chance):
    class Moody(Strategy):
        def respond(self, own, other):
            return float(other == "C" or draw() < chance)

    with pytest.raises(ValueError, match=r"random numbers.*return its probability"):
        parse_strategy(Moody())


def test_a_class_that_only_caches_is_accepted_in_silence():
    class Thrifty(Strategy):
        def __init__(self):
            self.known = {}

        @cached_property
        def mercy(self):
            return 0.25

        def respond(self, own, other):
            return self.known.setdefault(other, 1.0 if other == "C" else self.mercy)

    with warnings.catch_warnings(action="error"):
        assert cooperation_rates(Thrifty(), ALLD) == (0.25, 0)


def test_an_instance_that_is_edited_after_use_is_refused_but_a_copy_may_be():
    strategy = Editable(0.2)
    assert cooperation_rates(strategy, ALLD)[0] == pytest.approx(0.2)
    strategy.label = "harmless"
    for child in copy.copy(strategy), copy.deepcopy(strategy), pickle.loads(pickle.dumps(strategy)):
        child.q = 0.7
        assert cooperation_rates(child, ALLD)[0] == pytest.approx(0.7)
    space = FiniteSpace([strategy])
    strategy.q = 0.9
    with pytest.raises(ValueError, match="edited after"):
        cooperation_rates(strategy, ALLD)
    with pytest.raises(ValueError, match="edited after"):
        GenePool(space, Interaction())


def test_a_subclass_of_a_built_in_kind_keeps_its_added_genes():
    assert Switched(1, 1) == Switched(1, 1) != Switched(1, 1, colour="blue")
    assert repr(Switched(1, 0.5, False)) == "Switched(1, 0.5, on=False, colour='red')"
    assert parse_strategy(repr(Switched(1, 0.5, False))) == Switched(1, 0.5, False)


def test_strategies_that_compare_equal_are_not_merged():
    @dataclass(frozen=True)
    class Hidden(Strategy):
        chance: float = field(compare=False)
        colour: str = field(default="red", compare=False)

        def respond(self, own, other):
            return self.chance

    for players in (
        [Switched(1, 1), Switched(1, 1, False), Switched(1, 1, False, "blue"), Switched(1, 1, False)],
        [Hidden(1), Hidden(0), Hidden(0, "blue"), Hidden(0)],
    ):
        assert len(set(map(sameness, players))) == 3
        for engine in ("numpy", "compiled"):
            setting = {"population_size": 4, "mutation_rate": 0, "strategy_space": "alld, allc", "engine": engine}
            model = ReciprocityModel(initial=players, **setting)
            assert model.cooperation == pytest.approx(0.25)
            assert [player.strategy.colour for player in model.agents] == ["red", "red", "blue", "red"]


def test_a_dataclass_below_a_built_in_kind_works_or_is_told_how():
    @dataclass(frozen=True)
    class Marked(Reactive):
        mark: int

    assert table_of(parse_strategy(Marked([1, 0.3], None, 5))) == (1, 0.3)
    assert Marked((1, 0.3), None, 5) != Marked((1, 0.3), None, 6)
    with pytest.raises(TypeError, match=r"Marked is a dataclass.*subclass Strategy"):
        Marked(1, 0.3, 5)
    with pytest.raises(ValueError, match="from 0 to 1"):
        Marked((1, 3), None, 5)
    with pytest.raises(InputError, match=r"Marked needs.*random"):
        GenePool(Marked, Interaction())


def test_a_subclass_with_longer_memory_still_finds_the_last_move():
    class Longer(Reactive):
        memory = 2

        def respond(self, own, other):
            return super().respond(own, other)

    assert parse_strategy(Longer(1, 0)).complexity == 1


def test_a_subclass_that_changes_what_play_never_reads_is_refused():
    class Halved(Reactive):
        q = property(lambda self: self.probabilities[1] / 2)

    with pytest.raises(TypeError, match="redefines `q`"):
        parse_strategy(Halved(1, 0.5))


def test_a_finite_set_draws_by_its_weights_alone():
    class Loaded(FiniteSpace):
        def sample(self, rng, count):
            return [0] * count

    with pytest.raises(TypeError, match=r"Loaded redefines `sample`.*Give weights"):
        GenePool(Loaded([ALLD, ALLC]), Interaction())


@pytest.mark.parametrize("openings", [0.5, [0.5], [2] * 5, [np.nan] * 5, "CCCCC", np.ones((5, 2))])
def test_bad_openings_never_reach_an_engine(openings, rng):
    class Openers(StrategySpace):
        kind = MemoryOne

        def sample(self, rng, count):
            return rng.random((count, 4))

        def sample_openings(self, rng, count):
            return openings

    with pytest.raises(InputError, match=r"Openers\.sample_openings"):
        GenePool(Openers(), Interaction(continuation=0.5)).draw(rng, 5)


def drawn_by(**members):
    return type("Unseeded", (Editable,), members)


def sampled_by(**members):
    members = {"kind": Reactive, "sample": lambda self, rng, count: rng.random((count, 2))} | members
    return type("Unseeded", (StrategySpace,), members)()


@pytest.mark.parametrize(
    ("space", "method"),
    [
        (drawn_by(random=classmethod(lambda cls, rng: cls(random.random()))), "random"),
        (drawn_by(random=classmethod(lambda cls, rng: cls(np.random.default_rng().random()))), "random"),
        (drawn_by(random=classmethod(lambda cls, rng: cls(global_draw() < 1e-9))), "random"),
        (sampled_by(sample=lambda self, rng, count: global_draw(count, 2)), "sample"),
        (sampled_by(sample=lambda self, rng, count: np.random.default_rng(1).random((count, 2))), "sample"),
        (sampled_by(sample_openings=lambda self, rng, count: global_draw(count)), "sample_openings"),
        (FiniteSpace([drawn_by(mutate=lambda self, rng: type(self)(random.random()))(0)]), "mutate"),
    ],
)
def test_drawing_without_the_given_generator_is_refused(space, method):
    with pytest.raises(ValueError, match=rf"Unseeded\.{method} does not draw from its `rng`"):
        GenePool(space, Interaction(continuation=0.5), own_mutants=method == "mutate")


@dataclass(frozen=True)
class Tally(StatefulStrategy):
    ceiling: float
    start = 0

    def act(self, state):
        return 1 / (1 + state)

    def update(self, state, own, other):
        return min(state + (other == "D"), self.ceiling)


def test_the_limit_on_states():
    assert parse_strategy(Tally(63)).complexity == 63
    for ceiling in (64, np.inf):
        with pytest.raises(ValueError, match="Tally can reach more than 64 states"):
            parse_strategy(Tally(ceiling))
    with pytest.raises(ValueError, match="more than 64 states"):
        Automaton([1] * 65, [[min(state + 1, 64)] * 4 for state in range(65)])
    assert Automaton([1] * 65, [(0, 1)] * 65).complexity == 1


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"act": lambda self, state: "C"}, r"act\(0\) must be a number"),
        ({"update": lambda self, state, own, other: [other]}, "hashable"),
        ({"update": lambda self, state, own, other: random.randrange(2)}, "random numbers"),
        ({"opening": 0}, "opens with act"),
    ],
)
def test_a_faulty_stateful_class_is_told_its_fault(members, message):
    with pytest.raises(InputError, match=message):
        parse_strategy(type("Faulty", (Tally,), members)(3))


@dataclass(frozen=True)
class Window(Strategy):
    memory: int
    mutability: float = 1.0

    def respond(self, own, other):
        return float("D" not in other)

    @classmethod
    def random(cls, rng):
        return cls(0)

    def mutate(self, rng):
        return replace(self, memory=min(self.memory + (rng.random() < 0.001), 3), mutability=2 * self.mutability)


def test_own_mutants_may_outgrow_all_that_was_seen_before_the_run(rng):
    pool = GenePool(Window, Interaction(complexity_cost=1), own_mutants=True)
    mutants = pool.mutate(pool.encode([Window(2, 3)] * 4000), rng)
    assert set(pool.decode(mutants)) == {Window(2, 6), Window(3, 6)}
    assert set(mutants.tables[:, pool.format.played]) == {2, 3}
    assert (pool.has_mutability, pool.mutating_classes, set(pool.mutability(mutants))) == (True, ["Window"], {6})


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"mutate": None}, "no method mutate"),
        ({"mutate": lambda self, rng: None}, "must return a strategy"),
        ({"mutate": lambda self, rng: vars(self).update(q=rng.random()) or self}, "leave `self` alone"),
        ({"mutability": -1}, "mutability must be"),
        ({"complexity": float("nan")}, "complexity must be"),
        ({"complexity": lambda self: 1}, "@property"),
    ],
)
def test_faulty_optional_members_are_refused_before_the_run(members, message):
    kind = type("Faulty", (Editable,), {"mutate": lambda self, rng: Editable(0)} | members)
    with pytest.raises(InputError, match=message):
        GenePool(FiniteSpace([kind(0.5)]), Interaction(complexity_cost=1), own_mutants="mutate" in members)


def test_a_mistake_inside_a_property_is_not_taken_for_its_absence():
    class Misspelt(Editable):
        complexity = property(lambda self: self.qq)

    with pytest.raises(AttributeError, match="qq"):
        _ = Misspelt(0).complexity
