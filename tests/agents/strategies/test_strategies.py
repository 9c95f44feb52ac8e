import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from generators import built_in, chances
from hypothesis import given
from hypothesis import strategies as st

from reciprocity.agents import (
    ALLC,
    ALLD,
    AON2,
    GTFT,
    TF2T,
    TFT,
    WSLS,
    Counting,
    FiniteSpace,
    Game,
    MemoryOne,
    MemoryTwo,
    Reactive,
    ReactiveN,
    Strategy,
    cooperation_rates,
    parse_strategy,
)
from reciprocity.agents.notation.games import read_game
from reciprocity.agents.strategies.strategy import table_of
from reciprocity.support.text import read_number, read_whole_number


@dataclass(frozen=True)
class Patient(Strategy):
    mercy: float
    memory = 2

    def respond(self, own, other):
        return self.mercy if other == "DD" else 1.0


@pytest.mark.parametrize(
    ("text", "strategy"),
    [
        ("GTFT(0.1)", GTFT(0.1)),
        (" gtft( 1/3 ) ", GTFT(1 / 3)),
        ("gtft(0,1)", GTFT(0.1)),
        ("gtft(q=1e−3)", GTFT(0.001)),
        ("Tit-for-Tat", TFT),
        ("win-stay, lose-shift", WSLS),
        ("All D", ALLD),
        ("'allc'", ALLC),
        ("[1, 0, 0, 1]", WSLS),
        ("1 0 0 1", WSLS),
        ("1,0,0,1", WSLS),
        ("CDDC", WSLS),
        ("(C, D, D, C)", WSLS),
        ("1001", WSLS),
        ("(1, 1/3)", GTFT(1 / 3)),
        ("(1, ⅓)", GTFT(1 / 3)),
        ("(1; 0,5)", GTFT(0.5)),
        ("(0,9, 0,1)", Reactive(0.9, 0.1)),
        ("1111101011111010", TF2T),
        ("1001 0000 0000 1001", AON2),
        ("memory_one(1, 0, 0, 1)", WSLS),
        ("Reactive(p=1, q=0.2)", GTFT(0.2)),
        ("reactive(1, 0, opening=0)", Reactive(1, 0, opening=0)),
        ("counting(1, 0.7, 0.4)", Counting(1, 0.7, 0.4)),
        ("ReactiveN(1, 0, 0, 1)", ReactiveN(1, 0, 0, 1)),
        ("patient(0.25)", Patient(0.25)),
        (repr(Patient(0.5)), Patient(0.5)),
        ((1, 0), TFT),
        ((True, np.False_), TFT),
        (np.array([1, 0, 0, 1]), WSLS),
    ],
)
def test_strategies_as_people_type_them(text, strategy):
    assert parse_strategy(text) == strategy


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wlsl", "Did you mean 'WSLS'"),
        ("1, 0, 1", "not 3"),
        ("", "not 0"),
        ("(1, 1.5)", "from 0 to 1"),
        ("(1, nan)", "nan"),
        ("gtft", r"takes \(q\)"),
        ("tft(1)", "no arguments"),
        ("(0,1, 0,1)", "ambiguous"),
        ("0,5", "decimal comma"),
        ("Counting(1, 1, 1, 1, 1)", "limit is 3"),
        ("MemoryTwo(1, 0)", "16"),
        ("__import__('os')", "Unknown strategy"),
        ("(1, 1/0)", "1/0"),
        ("gtft(0.1", "gtft"),
    ],
)
def test_a_bad_strategy_gets_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        parse_strategy(text)


@given(built_in, st.none() | chances)
def test_a_strategy_survives_text_and_pickling(strategy, opening):
    strategy = type(strategy)(*strategy.probabilities, opening=opening)
    copies = parse_strategy(str(strategy)), parse_strategy(repr(strategy)), pickle.loads(pickle.dumps(strategy))
    assert set(copies) == {strategy}


@given(st.lists(st.tuples(built_in, st.floats(1e-9, 1e9)), min_size=1, max_size=3))
def test_a_finite_set_reads_back_as_itself(entries):
    space = FiniteSpace(*zip(*entries, strict=True))
    assert FiniteSpace(str(space)) == space


def test_strategies_are_immutable():
    with pytest.raises(AttributeError):
        TFT.probabilities = (0, 0)


def test_histories_run_newest_move_first():
    assert ReactiveN(0.99, 0.6, 0.1, 0.3).respond("CC", "DC") == 0.1
    assert Counting(1, 0.7, 0.4, 0.2).respond("DDD", "DCD") == 0.4
    assert MemoryOne(0.1, 0.2, 0.3, 0.4).respond("C", "D") == 0.2
    assert MemoryTwo(np.arange(16) / 16).respond("DC", "CD") == (8 + 1) / 16
    assert table_of(Patient(0)) == TF2T.table


@pytest.mark.parametrize(
    ("text", "space"),
    [
        ("{ALLD; Tit-for-Tat}", FiniteSpace([ALLD, TFT])),
        ("(1, 1e-3)", FiniteSpace([GTFT(0.001)])),
        ("(1,0), (0,0)", FiniteSpace([TFT, ALLD])),
        ("0,5*alld, gtft(0,1)", FiniteSpace([ALLD, GTFT(0.1)], [0.5, 1])),
        ("1001,2*alld", FiniteSpace([WSLS, ALLD], [1, 2])),
    ],
)
def test_finite_sets_as_people_type_them(text, space):
    assert FiniteSpace(text) == space


def test_weights_in_a_finite_set():
    space = FiniteSpace("2*alld, gtft(0.1), allc")
    assert space == FiniteSpace([ALLD, GTFT(0.1), ALLC], weights=[2, 1, 1])
    drawn = np.bincount(space.sample(np.random.default_rng(1), 100_000)) / 100_000
    assert drawn == pytest.approx([0.5, 0.25, 0.25], abs=0.006)


@pytest.mark.parametrize("weights", [[1], [1, -1], [1, 0], [1, float("nan")]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(ValueError, match="weights"):
        FiniteSpace([ALLD, ALLC], weights)


@pytest.mark.parametrize("answer", [1.5, float("nan"), "C", None])
def test_a_response_that_is_no_probability_names_the_class_and_the_history(answer):
    with pytest.raises(ValueError, match=r"Patient.*respond\('CC', 'DD'\)"):
        cooperation_rates(Patient(answer), TFT)


def test_longer_memory_is_refused_with_the_reason():
    class Elephant(Patient):
        memory = 4

    with pytest.raises(ValueError, match=r"Elephant has memory 4.*4\*\*n states"):
        parse_strategy(Elephant(0.1))


def test_a_users_fields_may_have_any_name():
    @dataclass(frozen=True)
    class Lookup(Strategy):
        table: tuple
        probabilities: str

        def respond(self, own, other):
            return self.table[0]

    assert cooperation_rates(Lookup((0.25, 0.9), "mine"), ALLD) == (0.25, 0)


def test_a_users_strategy_may_have_an_opening():
    @dataclass(frozen=True)
    class Wary(Strategy):
        opening: float
        trust: float

        def respond(self, own, other):
            return self.trust

    assert cooperation_rates(Wary(0.25, 1), Patient(0), continuation=0) == (0.25, 1)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1e−3", 0.001),
        ("0,5", 0.5),
        ("0,001", 0.001),
        (" 1/4 ", 0.25),
        ("1,000,000", 1e6),
        ("5%", 0.05),
        ("10^-2", 0.01),
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert read_number("x", text) == number


@pytest.mark.parametrize(
    ("text", "message"), [("1,500", "ambiguous"), ("10²", "10²"), ("1,2,3", "x must"), ("", "x must")]
)
def test_an_unclear_number_is_not_guessed(text, message):
    with pytest.raises(ValueError, match=message):
        read_number("x", text)


def test_whole_numbers_as_people_type_them():
    texts = "1e6", 1e6, "1_000_000", "1 000 000", np.int64(10**6)
    assert {read_whole_number("x", text, 0) for text in texts} == {10**6}
    assert read_whole_number("x", "1,000", 0) == 1000
    assert read_whole_number("x", str(2**100 + 1), 0) == 2**100 + 1


@pytest.mark.parametrize(
    "text", ["3,0,5,1", "(3, 0, 5, 1)", "Game(3, 0, 5, 1)", "3 0 5 1", "R=3, T=5, S=0, P=1", "3,0; 0; 5; 1"]
)
def test_games_as_people_type_them(text):
    assert read_game("game", text) == Game(3, 0, 5, 1)
