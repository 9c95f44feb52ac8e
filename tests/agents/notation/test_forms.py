"""Strategies, sets and games as papers, spreadsheets and other programs write them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from generators import of_kind
from hypothesis import given

from reciprocity.agents import (
    ALLC,
    ALLD,
    AON2,
    AON3,
    CAPRI,
    CTFT,
    GRIM,
    GTFT,
    STFT,
    TFT,
    TFT_ATFT,
    WSLS,
    Automaton,
    Counting,
    FiniteSpace,
    Game,
    Informed,
    MemoryOne,
    MemoryThree,
    MemoryTwo,
    MixedSpace,
    Reactive,
    ReactiveN,
    RepeatedGame,
    StochasticGame,
    Strategy,
    parse_strategy,
    payoffs,
    zero_determinant,
)
from reciprocity.agents.notation.games import read_game
from reciprocity.agents.notation.space_parsing import read_space
from reciprocity.agents.spaces.informed import InformedSpace
from reciprocity.agents.strategies.strategy import histories
from reciprocity.support import plugins
from reciprocity.support.errors import InputError
from reciprocity.support.text import read_number, read_whole_number

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
AXELROD = Game(3, 0, 5, 1)


@pytest.mark.parametrize(
    ("value", "strategy"),
    [
        ("p=0.9, q=0.2", Reactive(0.9, 0.2)),
        ("(q = 0,2; p = 0,9)", Reactive(0.9, 0.2)),
        ("y=0, p=1, q=0", STFT),
        ("p_DD=1, p_CC=1, p_CD=0, p_DC=0", WSLS),
        ({"pR": 1, "pT": 0.5, "pS": 0, "pP": 1}, MemoryOne(1, 0, 0.5, 1)),
        (pd.Series({"q": 0.1, "p": 1}), GTFT(0.1)),
        ("(1, 1/3, opening=1)", GTFT(1 / 3)),
        ("(CDDC, opening=0)", MemoryOne(1, 0, 0, 1, opening=0)),
        ("Suspicious TFT", STFT),
        ("Informed(wsls, alld)", Informed(WSLS, ALLD)),
        ("Informed(1001,00,(1; 0,5), ctft)", Informed(WSLS, ALLD, GTFT(0.5), CTFT)),
        ("win-stay, lose-shift", WSLS),
        ("(C, D, D, C)", WSLS),
        ("1, +0.5", GTFT(0.5)),
        ("(1; 0,1)", GTFT(0.1)),
        ("gtft(0,01)", GTFT(0.01)),
        ("(1, 0; opening=0)", STFT),
        ("[1, 0,\n 0, 1]", WSLS),
        ("1001 0000 0000 1001", AON2),
        ("“Counting(1; 0,5; 10%)”", Counting(1, 0.5, 0.1)),
        ("Reactive([np.float64(1.0), 10^-1])", GTFT(0.1)),
        ("zero-determinant(1/3, 0, 0.5, game=donation(0.3))", zero_determinant(1 / 3, 0, 0.5, cost=0.3)),
        ("contrite tit-for-tat", CTFT),
        ("TFT-ATFT", TFT_ATFT),
        ("(cdcddccdcdccdccd, order=by-player)", TFT_ATFT),
        ("MemoryTwo(CDCDDCCDCDCCDCCD, order='By player')", TFT_ATFT),
        ("ReactiveN(1, 0.1, 0.6, 0.3, order='oldest-first')", ReactiveN(1, 0.6, 0.1, 0.3)),
        (
            "automaton(cooperates=[1, 1/3], transitions=[(0, 1), (0, 0)], start=1)",
            Automaton([1, 1 / 3], [(0, 1), (0, 0)], 1),
        ),
        ("Automaton('CDC', [[0, 1, 2, 0], [0, 1, 0, 1], [0, 0, 2, 2]])", CTFT),
        ("zero-determinant(1/3, 1, 3/26, game=(3, 0, 5, 1))", zero_determinant(1 / 3, 1, 3 / 26, AXELROD)),
    ],
)
def test_strategies(value, strategy):
    assert parse_strategy(value) == strategy
    assert parse_strategy(str(strategy)) == parse_strategy(repr(strategy)) == strategy
    if isinstance(value, str):
        assert read_space("space", value) == FiniteSpace([strategy])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(1, 1, 1/3)", r"write \(1, 0.333333, opening=1\)"),
        ("(1;1,1/3)", r"write \(1, 0.333333, opening=1\)"),
        ("(0; 0.9,0.1)", r"write \(0.9, 0.1, opening=0\)"),
        ("(0; 1,0)", "ambiguous.*opening"),
        ("(1;0,1)", "ambiguous.*opening"),
        ("(1; 1, 0, 0)", "commas between all"),
        ("0,01", "not 1"),
        ("(1½)", "1½"),
        ("[1 0; 0 0]", "not the 2 rows"),
        ("informed(memory-1)", "no single strategy"),
        ("2*tft", "not the list"),
        ("gtft(q=0.1, q=0.2)", "given twice"),
        ("gtft(0.1))", "out of place"),
        ("zero-determinant(0.5, 0, 0.1)", "none is known here"),
        ("p=0.9, r=0.2", "named p and q"),
        ("(1, 0, order=backwards)", "order must be one of"),
        ("Automaton([1, 0], [(0, 2), (0, 0)])", "from 0 to 1, not 2"),
        ("Automaton([1, 0], [(0, 1)])", "not 2 and 1"),
        ("Automaton([1], [(0, 0, 0)])", "4 next states"),
        ("Automaton([1], [__import__('os')])", "must be"),
        ("Automaton([1 0], [(0, 1)", "Automaton"),
    ],
)
def test_a_bad_strategy_gets_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_strategy(text)


@pytest.mark.parametrize(
    "name",
    ["AON4", "OTFT", "2TFT", "TF3T", "TTFT", "ZDGTFT", "hard-tit-for-tat", "two-tits-for-tat", "CAPRI-3", "soft-grim"],
)
def test_a_name_that_we_lack_gets_no_other_strategy_as_its_nearest(name):
    for read in parse_strategy, lambda text: read_space("space", text):
        with pytest.raises(ValueError) as problem:
            read(name)
        assert "Did you mean" not in str(problem.value)


@given(of_kind(MemoryThree, 64))
def test_each_order_reads_its_index_as_documented(strategy):
    def listed(index_of):
        by_index = sorted(histories(3), key=lambda history: index_of(*history))
        return [strategy.respond(*history) for history in by_index]

    by_player = listed(lambda own, other: own[::-1] + other[::-1])
    oldest_first = listed(lambda own, other: [*zip(own, other, strict=True)][::-1])
    assert parse_strategy(by_player, order="by-player") == MemoryThree(oldest_first, order="oldest-first") == strategy


def test_an_order_for_a_ready_made_table_is_refused():
    for table in MemoryTwo(np.arange(16) / 16), MemoryTwo(AON2.probabilities):
        with pytest.raises(ValueError, match=r"made already.*MemoryTwo\(..., order='by-player'\)"):
            FiniteSpace([table], order="by-player")
    listed = FiniteSpace([WSLS, CAPRI, "cdcddccdcdccdccd"], order="by-player")
    assert listed.strategies == (WSLS, CAPRI, TFT_ATFT)


AXELROD_ROWS = [(1, "C", 1, "C"), (1, "D", 2, "D"), (2, "C", 1, "D"), (2, "D", 2, "D")]


@pytest.mark.parametrize("table", [AXELROD_ROWS, AXELROD_ROWS[:2], str(AXELROD_ROWS), tuple(AXELROD_ROWS)])
def test_a_finite_state_table_of_axelrod_points_to_its_reader(table):
    for read in parse_strategy, FiniteSpace:
        with pytest.raises(ValueError, match=r"Automaton\.from_axelrod"):
            read(table)


@pytest.fixture
def Grim(monkeypatch):
    monkeypatch.setattr(plugins, "_CLASSES", [])

    @dataclass(frozen=True)
    class Grim(Strategy):
        mercy: float = 0.1
        after: object = None

        def respond(self, own, other):
            return self.mercy

    return Grim


def test_only_the_exact_spelling_tells_a_users_class_from_a_classic(Grim):
    assert FiniteSpace("Grim, grim(0,3; none), GRIM").strategies == (Grim(), Grim(0.3), GRIM)
    for read in parse_strategy, FiniteSpace, lambda text: read_space("space", text):
        with pytest.raises(ValueError, match=r"built-in GRIM or your class Grim. Spell it exactly"):
            read("grim")


def test_a_class_with_the_very_name_of_a_classic_needs_its_brackets(Grim):
    mine = type("TFT", (Grim,), {})
    assert type(parse_strategy("TFT()")) is mine
    with pytest.raises(ValueError, match="Rename your class"):
        parse_strategy("TFT")


@pytest.mark.parametrize("after", [GTFT(0.2), ((1, 2.5), (3,)), "a (b), c", True, -1e-30])
def test_a_users_class_reads_back_whatever_its_fields_hold(Grim, after):
    assert parse_strategy(repr(Grim(0.5, after))) == Grim(0.5, after)


TABLE = {"CC": [1, 1], "CD": [0, 0.5], "DC": [0, 1], "DD": [1, 0]}
TWO = [WSLS, MemoryOne(1, 0.5, 1, 0)]


@pytest.mark.parametrize(
    ("value", "strategies", "weights"),
    [
        ("[1 0.3; 0 0]", [GTFT(0.3), ALLD], None),
        ("[1, 0.3;\n 0, 0;]", [GTFT(0.3), ALLD], None),
        ("[1 0; 0 0; 1 1]", [TFT, ALLD, ALLC], None),
        ("[[1.  0.3]\n [0.  0. ]]", [GTFT(0.3), ALLD], None),
        ("[[1 0.3] [0 0]]", [GTFT(0.3), ALLD], None),
        ("(0,9; 0,2)", [Reactive(0.9, 0.2)], None),
        ("[1; 0; 0; 1]", [WSLS], None),
        ("{'ALLD': 2, 'TFT': 1}", [ALLD, TFT], [2, 1]),
        ("[1 0\n0 0\n1 1]", [TFT, ALLD, ALLC], None),
        ("[1,0.3;0,0]", [GTFT(0.3), ALLD], None),
        ("[[1,0],[0,0]]", [TFT, ALLD], None),
        ("1001,00", [WSLS, ALLD], None),
        ("'alld', 'tft'", [ALLD, TFT], None),
        ("0,5*alld,2*win-stay, lose-shift;\r\n", [ALLD, WSLS], [0.5, 2]),
        ("2*alld + tft", [ALLD, TFT], [2, 1]),
        ({"ALLD": 2, "TFT": 1}, [ALLD, TFT], [2, 1]),
        (Counter([ALLD, TFT, ALLD]), [ALLD, TFT], [2, 1]),
        (pd.Series(["alld", "tft", "alld"]).value_counts(), [ALLD, TFT], [2, 1]),
        (pd.Series(["alld", "tft"]), [ALLD, TFT], None),
        ({"mine": (1, 0.3), "theirs": ALLD}, [GTFT(0.3), ALLD], None),
        ({"tft", "alld"}, [ALLD, TFT], None),
        (np.array([[1, 0.3], [0, 0]]), [GTFT(0.3), ALLD], None),
        (pd.DataFrame(TABLE), TWO, None),
        (pd.DataFrame(TABLE)[["DD", "DC", "CD", "CC"]].add_prefix("p_").assign(name="x", Weight=[3, 1]), TWO, [3, 1]),
        (pd.DataFrame([[1, 0.3], [0, 0]]), [GTFT(0.3), ALLD], None),
        (pd.DataFrame({"Unnamed: 0": [0], "p": [1], "q": [0], "opening": [0]}), [STFT], None),
        (pd.DataFrame({"strategy": ["alld", "tft"], "weight": [2, 1]}), [ALLD, TFT], [2, 1]),
    ],
)
def test_finite_sets(value, strategies, weights):
    assert read_space("space", value) == FiniteSpace(strategies, weights)


@pytest.mark.parametrize("text", ["[1,0; 0,0]", "[1 0\n0 0]"])
def test_a_matrix_that_could_be_one_strategy_is_refused(text):
    for read in parse_strategy, FiniteSpace:
        with pytest.raises(ValueError, match=r"ambiguous.*for 2 write '\(1, 0\), \(0, 0\)'"):
            read(text)


def test_a_weight_that_could_hold_moves_is_refused():
    with pytest.raises(ValueError, match="could be a weight, or moves and a weight"):
        FiniteSpace("10,5*alld")


def test_a_frame_with_unknown_columns_is_refused():
    with pytest.raises(ValueError, match="This one has alpha, beta"):
        FiniteSpace(pd.DataFrame({"alpha": [1], "beta": [0]}))


@pytest.mark.parametrize(
    "value",
    [
        np.array([[3, 0], [5, 1]]),
        [[3, 0], [5, 1]],
        np.array([3.0, 0, 5, 1]),
        "[[3, 0], [5, 1]]",
        "[[3. 0.]\n [5. 1.]]",
        "[3 0; 5 1]",
        "[3, 0; 5, 1]",
        "3,0;5,1",
        "3,0; 0; 5; 1",
        "{'R': 3, 'S': 0, 'T': 5, 'P': 1}",
        "r=3, p=1, s=0, t=5",
        {"T": 5, "R": 3, "P": 1, "S": 0},
        pd.DataFrame([[1, 5], [0, 3]], index=["Defect", "Cooperate"], columns=["D", "C"]),
        pd.DataFrame([[3, 0], [5, 1]]),
    ],
)
def test_games(value):
    assert read_game("game", value) == AXELROD


@pytest.mark.parametrize(
    "value", [np.eye(3), [[(3, 3), (0, 5)], [(5, 0), (1, 1)]], [[3, 0], [5]], {"R": 1}, "[3 0; 5]"]
)
def test_what_is_no_game_is_refused(value):
    with pytest.raises(InputError, match="R, S, T, P"):
        read_game("game", value)


@pytest.mark.parametrize(
    ("value", "order"), [("3,1,0,5", "R, P, S, T"), ((2, 0, -1, 3), "R, P, S, T"), ("5,3,1,0", "T, R, P, S")]
)
def test_a_dilemma_in_another_order_is_refused(value, order):
    with pytest.raises(ValueError, match=f"in the order {order}, but not in ours.*Name them"):
        read_game("game", value)


@pytest.mark.parametrize("value", ["R=3, S=1, T=0, P=5", "[3 1; 0 5]", [[3, 1], [0, 5]], str(Game(3, 1, 0, 5))])
def test_a_game_whose_order_is_stated_is_never_in_doubt(value):
    assert read_game("game", value) == Game(3, 1, 0, 5)


@pytest.mark.parametrize(
    "text",
    [
        "StochasticGame([Game(3, 0, 5, 1), donation(1, 1.5)], transitions=[[1,0,0],[1,1,0.5]])",
        "StochasticGame(transitions=[1 0 0; 1 1 1/2], games=['3,0,5,1', Game.donation(1, 1.5)])",
        "stochastic((3,0,5,1), donation(benefit=1,5, cost=1), transitions=[[1, 0, 0], [1, 1, [0.5, 0.5]]])",
    ],
)
def test_stochastic_games(text):
    game = StochasticGame([AXELROD, Game.donation(1, 1.5)], [[1, 0, 0], [1, 1, 0.5]])
    assert read_game("game", text) == read_game("game", str(game)) == game


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("stochastic(donation(1, 2), donation(1, 3))", "transitions"),
        ("stochastic((3,1,0,5), (3,0,5,1), transitions=[[1,0,0],[1,1,1]])", "ambiguous"),
        ("stocastic()", "Did you mean 'stochastic'"),
    ],
)
def test_a_bad_stochastic_game_gets_its_cause(text, message):
    with pytest.raises(ValueError, match=message):
        read_game("game", text)


@pytest.mark.parametrize(
    ("text", "tables"),
    [
        ("informed(Pure Memory 1)", "pure-memory-1"),
        ("Informed(memory-1)", "memory-1"),
        ("informed(alld, 2*wsls)", FiniteSpace("alld, 2*wsls")),
        ("informed(reactive + {alld, ctft})", MixedSpace("reactive + {alld, ctft}")),
    ],
)
def test_informed_spaces(text, tables):
    space = InformedSpace(tables)
    assert read_space("space", text) == read_space("space", str(space)) == space
    assert read_space("space", f"2*{text} + reactive") == MixedSpace([space, "reactive"], [2, 1])


def test_a_users_game(monkeypatch):
    monkeypatch.setattr(plugins, "_CLASSES", [])

    @dataclass(frozen=True)
    class Kin(RepeatedGame):
        relatedness: float
        stage: Game = AXELROD

        def play(self, own, other):
            return 1, self.relatedness

    assert read_game("game", "kin(0.2)") == read_game("game", str(Kin(0.2))) == Kin(0.2)
    with pytest.raises(ValueError, match="missing a required argument: 'relatedness'"):
        read_game("game", Kin)
    with pytest.raises(ValueError, match="one 2×2 game"):
        parse_strategy("zero-determinant(0.5, 0, 0.1)", game=Kin(0.2))


def test_points_between_thousands():
    for text, options in ("10.000", "10 or 10000"), ("2.500", "2500"):
        with pytest.raises(ValueError, match=f"ambiguous.*Write {options}"):
            read_whole_number("N", text, 2)
    assert [read_whole_number("N", text, 2) for text in ("1.000.000", "10'000", "10.0")] == [10**6, 10**4, 10]
    assert (read_number("x", "1.000"), read_number("x", "1.234,5")) == (1, 1234.5)


@pytest.mark.parametrize(
    "values",
    [
        [Game(3, 0, 5, 1), Game(10, 0, 5, 1), Game(-1, 0, 5, 1)],
        [GTFT(0.1), WSLS, CTFT, GTFT(1e-5), AON3],
        [FiniteSpace("alld, tft"), FiniteSpace("alld"), MixedSpace("reactive + memory-1"), "memory-1"],
    ],
)
def test_pandas_can_group_by_games_strategies_and_spaces(values):
    sizes = pd.DataFrame({"key": values * 2, "other": 1}).groupby(["key", "other"]).size()
    assert sizes.tolist() == [2] * len(values)
    assert sorted(values) == sorted(reversed(values))


def test_numbers_sort_by_size():
    assert GTFT(1e-5) < GTFT(0.1) <= GTFT(0.1) < GTFT(0.25)
    assert Game(-1, 0, 5, 1) < Game(3, 0, 5, 1) < Game(10, 0, 5, 1)


def test_press_and_dysons_extortioner():
    extortioner = zero_determinant(slope=1 / 3, baseline=1, phi=3 / 26, game=AXELROD)
    assert extortioner.probabilities == pytest.approx((11 / 13, 1 / 2, 7 / 26, 0))
    assert payoffs(extortioner, ALLC, AXELROD) == pytest.approx((41 / 11, 21 / 11))


def test_a_generous_zero_determinant_strategy_binds_automata_too():
    generous = zero_determinant(0.7, 0.7, 0.5, cost=0.3)
    assert generous.probabilities[0] == 1
    own, other = payoffs(generous, Automaton([0.2, 0.9], [(1, 0), (0, 1)]), cost=0.3)
    assert other - 0.7 == pytest.approx(0.7 * (own - 0.7))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((1 / 3, 1, 1), "and 0.230769"), ((1 / 3, 1, 0), "phi must"), ((0.5, 4, 0.1), "No strategy")],
)
def test_an_impossible_zero_determinant_strategy(arguments, message):
    with pytest.raises(ValueError, match=message):
        zero_determinant(*arguments, game=AXELROD)


def test_payoffs_take_cost_and_benefit():
    assert payoffs(ALLC, ALLD, cost=0.3, benefit=2) == (-0.3, 2)
    with pytest.raises(ValueError, match="either game or cost"):
        payoffs(ALLC, ALLD, AXELROD, cost=0.3)


@pytest.mark.parametrize("form", ["{}", "alld, 2*{}", "alld + {}", "{{alld, {}}} + reactive"])
def test_a_zero_determinant_strategy_in_text_is_made_for_the_game_at_hand(form):
    expected = read_space("space", form.format(zero_determinant(0.5, 1, 0.1, AXELROD)))
    assert read_space("space", form.format("zero-determinant(0.5, 1, 0.1)"), AXELROD) == expected
    assert read_space("space", form.format("zero-determinant(0.5, 1, 0.1, '3,0,5,1')"), Game.donation()) == expected
