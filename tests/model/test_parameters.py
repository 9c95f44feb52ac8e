import pickle
from dataclasses import dataclass

import numpy as np
import pytest

from reciprocity.agents import ALLD, FiniteSpace, Game, MemoryOne, Strategy, StrategySpace
from reciprocity.model.parameters import SPECS, Parameters


@pytest.mark.parametrize(
    ("name", "value", "allowed"),
    [
        ("population_size", 1, "from 2"),
        ("population_size", 10.5, "whole"),
        ("population_size", 10**9, "1,000,000"),
        ("cost", -1, "at least 0"),
        ("cost", float("inf"), "at least 0"),
        ("benefit", 0, "above 0"),
        ("selection_strength", float("nan"), "or inf"),
        ("mutation_rate", 1.5, "0 to 1"),
        ("error_rate", 0.6, "0.5"),
        ("phenotypic_noise", "lots", "0 to 1"),
        ("continuation", 2, "0 to 1"),
        ("game", "3,0,5", "four payoffs"),
        ("update_rule", "synchronus", "Did you mean 'synchronous'"),
        ("strategy_space", "reactiv", "Did you mean 'reactive'"),
        ("strategy_space", "memory-4", "limit is 3"),
        ("mutants", "local(2)", "0 to 1"),
        ("mutants", "u-shape", "'u-shaped'"),
    ],
)
def test_a_wrong_value_is_named_with_what_is_allowed(name, value, allowed):
    with pytest.raises(ValueError, match=allowed) as problem:
        Parameters(**{name: value})
    assert name in str(problem.value)
    assert str(value) in str(problem.value)


@pytest.mark.parametrize(
    "given", [{"cost": [0.5]}, {"mutation_rate": True}, {"population_size": None}, {"strategy_space": 3}]
)
def test_a_wrong_type_is_named(given):
    with pytest.raises(TypeError, match=next(iter(given))):
        Parameters(**given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"game": "3,0,5,1", "cost": 0.5}, "either game or cost"),
        ({"population_size": 20_000}, "limit of 10,000"),
        ({"strategy_space": "alld, allc", "mutants": "u-shaped"}, "draws its own mutants"),
        ({"strategy_space": "pure-memory-2", "mutants": "local(0.1)"}, "draws its own mutants"),
    ],
)
def test_values_that_do_not_fit_together(given, message):
    with pytest.raises(ValueError, match=message):
        Parameters(**given)


def test_an_unknown_parameter_gets_the_nearest():
    with pytest.raises(TypeError, match="Did you mean 'mutation_rate'"):
        Parameters(mutationrate=0.1)


def test_a_cost_above_the_benefit_warns_at_the_users_line():
    with pytest.warns(UserWarning, match="does not pay") as warned:
        Parameters(cost=1)
    assert warned[0].filename == __file__


@pytest.mark.parametrize("text", ["memory-1", "Memory 1", "memory_one", " MEMORY1 ", "MemoryOne", MemoryOne])
def test_spaces_as_people_type_them(text):
    assert Parameters(strategy_space=text).strategy_space == "memory-1"


@pytest.mark.parametrize(
    "given",
    [
        {"strategy_space": FiniteSpace([ALLD, MemoryOne(1, 0.5, 0, 1 / 3)], [2, 1]), "game": Game(3, 0, 5, 1.5)},
        {"strategy_space": "alld", "selection_strength": "inf", "update_rule": "Rare Mutation"},
        {"strategy_space": "counting-3", "mutants": "Local(0,05)", "cost": np.float32(0.25), "population_size": "1e3"},
    ],
)
def test_every_value_reads_back_from_its_text_and_is_not_iterable(given):
    parameters = Parameters(**given)
    assert parameters.changed().keys() == given.keys()
    assert Parameters(**{name: str(value) for name, value in parameters.changed().items()}) == parameters
    assert pickle.loads(pickle.dumps(parameters)) == parameters
    assert not any(np.iterable(value) and not isinstance(value, str) for value in parameters.as_dict().values())


def test_defaults_pass_their_own_checks():
    assert Parameters(**{name: spec.default for name, spec in SPECS.items()}).changed() == {}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (lambda count: np.full((count, 4), 1.5), "Broken.*1.5"),
        (lambda count: np.full((count, 4), np.nan), "Broken.*nan"),
        (lambda count: np.zeros((count, 3)), "Broken.*not 3"),
        (lambda count: np.zeros((1, 4)), "Broken.*rows"),
    ],
)
def test_a_broken_space_is_found_before_any_work(rows, message):
    class Broken(StrategySpace):
        kind = MemoryOne

        def sample(self, rng, count):
            return rows(count)

    with pytest.raises(ValueError, match=message):
        Parameters(strategy_space=Broken())


def test_a_class_without_random_is_told_so():
    @dataclass(frozen=True)
    class Fixed(Strategy):
        def respond(self, own, other):
            return 1

    with pytest.raises(ValueError, match=r"Fixed needs a gene_count, or a classmethod random"):
        Parameters(strategy_space=Fixed)
