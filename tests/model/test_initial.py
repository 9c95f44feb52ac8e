from collections import Counter

import numpy as np
import pandas as pd
import pytest

from reciprocity.agents import ALLC, ALLD, GTFT, TFT, MemoryOne, Reactive, zero_determinant
from reciprocity.model.initial import read_initial
from reciprocity.model.parameters import Parameters


def players(value, **given):
    parameters = Parameters(**given)
    initial = read_initial(value, parameters)
    assert read_initial(str(initial), parameters).is_random == initial.is_random
    return initial.players(parameters, np.random.default_rng(1))


@pytest.mark.parametrize(
    "value",
    [
        {"alld": 1900, "gtft(0.1)": 100, "wsls": 0}, {ALLD: 1900.0, (1, 0.1): "100"},
        Counter({ALLD: 1000, "alld": 900, GTFT(0.1): 100}), pd.Series({"alld": 1900, "gtft(0.1)": 100}),
        "alld: 1900, gtft(0.1): 100", "ALLD=1900; (1, 0.1)=100", '{"alld": 1900, "gtft(0.1)": 100}',
        "1900*alld, 100*gtft(0.1)", "1900 ALLD + 100 GTFT(0,1)", "1,900×alld,100×(1,0.1)", "alld=1,900,gtft(0.1)=1e2",
        "alld: 1900\r\ngtft(1/10): 100\r\n", "1900 x alld, 100 x gtft(0.1)",
    ],
    ids=repr,
)  # fmt: skip
def test_counts_as_people_write_them(value):
    assert players(value, population_size=2000) == [ALLD] * 1900 + [GTFT(0.1)] * 100


@pytest.mark.parametrize("value", [(1, 0.1), np.array([1, 0.1]), "1, 0.1", "(1, 0.1)", GTFT(0.1), "gtft(0.1): 2"])
def test_one_strategy_for_all(value):
    assert players(value, population_size=2) == [GTFT(0.1)] * 2


@pytest.mark.parametrize(
    "value",
    [
        [TFT, "allc", (1, 0)],
        "tft, allc, (1, 0)",
        "['tft', 'allc', 'tft']",
        "[1 0; 1 1; 1 0]",
        pd.DataFrame({"p": 1, "q": [0, 1, 0]}),
    ],
)
def test_a_strategy_for_each(value):
    assert players(value, population_size=3) == [TFT, ALLC, TFT]


@pytest.mark.parametrize("value", [None, "tft", {"alld": 1, (1 / 3, 0.2): 2}, [TFT, Reactive(0.1, 1e-9), TFT]])
def test_the_text_reads_back(value):
    parameters = Parameters(population_size=3)
    initial = read_initial(value, parameters)
    assert read_initial(str(initial), parameters) == initial


def test_the_order_of_counts_is_no_part_of_their_text():
    texts = {str(read_initial(value, Parameters())) for value in ("alld: 90, tft: 10", {"tft": 10, "alld": 90})}
    assert texts == {"ALLD: 90, TFT: 10"}


def test_random_draws():
    assert len(set(players(None))) == 100
    assert len(set(players("random", update_rule="rare-mutation"))) == 1
    assert players(None, strategy_space="3*alld, tft", population_size=10**4).count(TFT) == pytest.approx(2500, abs=200)


@pytest.mark.parametrize("value", [(0, 1, 1, 1), "0, 1, 1, 1", np.array([0, 1, 1, 1])])
def test_numbers_that_could_be_one_for_each_player_are_refused(value):
    for space in "alld, tft", "reactive":
        with pytest.raises(ValueError, match=r"ambiguous.*write 'MemoryOne\(0, 1, 1, 1\)'"):
            players(value, population_size=4, strategy_space=space)
    assert players(value, population_size=4, strategy_space="memory-1") == [MemoryOne(0, 1, 1, 1)] * 4
    assert players(value, population_size=5, strategy_space="alld, tft") == [MemoryOne(0, 1, 1, 1)] * 5


@pytest.mark.parametrize("form", ["{}", "{}: 2", "{0}, {0}"])
def test_a_zero_determinant_strategy_is_made_for_the_runs_game(form):
    held = players(form.format("zero-determinant(0.5, 0, 0.1)"), population_size=2, cost=0.2)
    assert held == [zero_determinant(0.5, 0, 0.1, cost=0.2)] * 2


def test_each_role_starts_from_its_own_space_or_its_own_places():
    roles = {"population_size": 4, "strategy_space": "alld", "second_space": "tft"}
    assert players(None, **roles) == [ALLD, ALLD, TFT, TFT]
    assert players("tft, allc, allc, alld", **roles) == [TFT, ALLC, ALLC, ALLD]
    dealt = players("alld: 50, tft: 50", **roles | {"population_size": 100})
    assert dealt.count(TFT) == 50 and 15 < dealt[:50].count(TFT) < 35


def test_a_table_is_listed_as_the_space_of_its_role_has_it():
    setting = {"population_size": 4, "strategy_space": "pure-memory-1", "second_space": "alld, tft"}
    parameters = Parameters(**setting)
    listed = read_initial("alld", parameters).as_listed(parameters)
    assert listed.players(parameters, np.random.default_rng(1)) == [MemoryOne(0, 0, 0, 0)] * 2 + [ALLD] * 2


def test_a_text_may_list_as_many_strategies_as_there_are_players():
    given = {"population_size": 10_002, "strategy_space": "alld, tft"}
    assert read_initial("alld, tft, " * 5001, Parameters(**given)).counts == (1,) * 10_002


@pytest.mark.parametrize(
    ("value", "given", "message"),
    [
        ({"alld": 90, "tft": 5}, {}, "add up to population_size = 100, not 95"),
        ({"alld": 0.9, "tft": 0.1}, {}, "number of ALLD players in initial must be a whole number"),
        ("alld: 110, tft: -10", {}, "number of TFT players"),
        ("alld: 90, tft", {}, "no count for TFT"),
        ("alld: 90, tfft: 10", {}, "Unknown strategy 'tfft'"),
        ("alld, tft", {}, "population_size = 100 of them, not 2"),
        ("0.1, 0.2, 0.3", {}, "not 3"),
        ("[1,0; 0,0]", {"population_size": 2}, "ambiguous"),
        ("[1 0\n0 0]", {}, "ambiguous"),
        ({}, {}, "empty"),
        ({"alld": 0}, {}, "add up to population_size = 100, not 0"),
        ([], {}, "empty"),
        ((90, 10), {"strategy_space": "alld, tft"}, "no bare places or counts"),
        ((0, 1, 1), {"strategy_space": "alld, tft", "population_size": 3}, "no bare places or counts"),
        ({"alld": 90, "tft": 10}, {"update_rule": "rare-mutation"}, "hold one strategy"),
        ("wsls", {"mutants": "local(0.1)"}, "outside the strategy_space"),
    ],
)
def test_mistakes_are_named(value, given, message):
    with pytest.raises(ValueError, match=message):
        read_initial(value, Parameters(**given))
