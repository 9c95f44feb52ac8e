"""How automata play: against exact values, against the solver for tables, and against a plain linear system."""

import json
from dataclasses import dataclass
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from generators import built_in, chances, error_rates, up_to_memory_two
from hypothesis import given, settings
from hypothesis import strategies as st

from reciprocity.agents import (
    ALLC,
    ALLD,
    CAPRI,
    CTFT,
    GRIM,
    TFT,
    WSLS,
    Automaton,
    Game,
    Reactive,
    StatefulStrategy,
    cooperation_rates,
    payoffs,
)
from reciprocity.agents.games.interaction import Interaction
from reciprocity.agents.play.matches import all_pairs
from reciprocity.agents.strategies.automata import machine_of
from reciprocity.agents.strategies.strategy import lifted_table

CASES = json.loads((Path(__file__).parents[2] / "data" / "automata.json").read_text(encoding="utf-8"))
WITH_SYNERGY = Game(3, 0, 5, 1)
TRIGGER = Automaton([1, 0], [(0, 1), (1, 1)])


@dataclass(frozen=True)
class Grudge(StatefulStrategy):
    rounds: int
    start = 0

    def act(self, state):
        return 0.0 if state else 1.0

    def update(self, state, own, other):
        return state - 1 if state else self.rounds * (other == "D")


def as_automaton(table):
    states = 4**table.memory
    sequels = [[outcome * states // 4 + state // 4 for outcome in range(4)] for state in range(states)]
    return Automaton(lifted_table(table, states), sequels)


@st.composite
def automata(draw):
    states = draw(st.integers(1, 5))
    cooperates = draw(st.lists(st.sampled_from([0, 1, 0.3]), min_size=states, max_size=states))
    state = st.integers(0, states - 1)
    rows = draw(st.lists(st.tuples(state, state, state, state), min_size=states, max_size=states))
    return Automaton(cooperates, rows, draw(state))


def discounted_outcomes(first, second, error_rate, continuation):
    pairs = list(product(range(len(first.cooperates)), range(len(second.cooperates))))
    steps, outcomes = np.zeros((len(pairs), len(pairs))), np.zeros((len(pairs), 4))
    for row, (a, b) in enumerate(pairs):
        p, q = (chance + error_rate * (1 - 2 * chance) for chance in (first.act(a), second.act(b)))
        outcomes[row] = p * q, p * (1 - q), (1 - p) * q, (1 - p) * (1 - q)
        for chance, (own, other) in zip(outcomes[row], product("CD", repeat=2), strict=True):
            steps[row, pairs.index((first.update(a, own, other), second.update(b, other, own)))] += chance
    values = np.linalg.solve(np.eye(len(pairs)) - continuation * steps, (1 - continuation) * outcomes)
    return values[pairs.index((first.start, second.start))]


@pytest.mark.parametrize("case", CASES, ids=range(len(CASES)))
def test_exact_values(case):
    first, second = Automaton(**case["a"]), Automaton(**case["b"])
    rates = cooperation_rates(first, second, case["error_rate"], continuation=case["continuation"])
    assert rates == pytest.approx((case["cooperation_a"], case["cooperation_b"]), abs=1e-11)


@settings(max_examples=60)
@given(built_in, built_in, error_rates, st.sampled_from([1, 0.9, 0]))
def test_a_table_written_as_an_automaton_plays_as_the_table_does(first, second, errors, continuation):
    expected = pytest.approx(payoffs(first, second, WITH_SYNERGY, errors, continuation), abs=1e-11)
    assert payoffs(as_automaton(first), second, WITH_SYNERGY, errors, continuation) == expected
    assert payoffs(as_automaton(first), as_automaton(second), WITH_SYNERGY, errors, continuation) == expected


@settings(max_examples=12)
@given(up_to_memory_two, chances, st.sampled_from([0, 0.05]), st.sampled_from([1, 0.8]))
def test_also_with_phenotypic_noise_and_an_opening(table, opening, errors, continuation):
    other, conditions = Reactive(0.9, 0.2, opening=opening), (WITH_SYNERGY, errors, continuation, (0.3, 0.1))
    assert payoffs(as_automaton(table), other, *conditions) == pytest.approx(payoffs(table, other, *conditions))


@settings(max_examples=80)
@given(automata(), automata(), st.sampled_from([(0, 0.7), (0.02, 0.99), (0.3, 1)]))
def test_any_automata_agree_with_a_linear_system(first, second, conditions):
    errors, continuation = conditions
    expected = discounted_outcomes(first, second, errors, min(continuation, 1 - 1e-9)) @ WITH_SYNERGY.payoffs
    tolerance = 1e-4 if continuation == 1 else 1e-11  # the system can only come near a game without end
    assert payoffs(first, second, WITH_SYNERGY, errors, continuation)[0] == pytest.approx(expected, abs=tolerance)


def test_the_game_grows_endless_before_errors_grow_rare():
    assert cooperation_rates(TRIGGER, ALLC) == (0, 1)
    assert cooperation_rates(TRIGGER, ALLC, continuation=1 - 1e-12) == (1, 1)


@pytest.mark.parametrize("errors", [0, 1e-200, 0.1])
def test_closed_classes_count_by_the_chance_to_end_in_them(errors):
    """After round one it cooperates for ever, or takes turns for ever."""
    judge = Automaton([1, 1, 0, 1], [(1, 2), (1, 1), (3, 3), (2, 2)])
    convinced = 0.3 + errors * 0.4
    expected = convinced * (1 - errors) + (1 - convinced) / 2
    assert cooperation_rates(judge, Reactive(0.3, 0.3), errors)[0] == pytest.approx(expected, abs=1e-14)


def test_a_tables_opening_counts_against_an_automaton_that_never_forgets_it():
    judge = Automaton([1, 1, 0], [(1, 2), (1, 1), (2, 2)])
    assert cooperation_rates(judge, Reactive(1, 0, opening=0.25)) == pytest.approx((0.25, 0.25))


def test_contrite_tft_recovers_from_errors():
    assert cooperation_rates(CTFT, CTFT, 0.01)[0] == pytest.approx(0.98, abs=0.001)
    assert cooperation_rates(CTFT, CTFT) == (1, 1)


def test_the_largest_automata():
    assert cooperation_rates(Grudge(63), ALLD)[0] == pytest.approx(1 / 64)
    first, second = (Automaton(*machine_of(Grudge(rounds))[:2]) for rounds in (63, 20))
    expected = discounted_outcomes(first, second, 0.01, 0.999) @ WITH_SYNERGY.payoffs
    assert payoffs(Grudge(63), Grudge(20), WITH_SYNERGY, 0.01, 0.999)[0] == pytest.approx(expected, abs=1e-10)


def test_each_player_pays_for_its_own_complexity():
    for strategies, complexities in (
        ([ALLD, TFT, Reactive(0.5, 0.5)], [0, 1, 0]),
        ([WSLS, CAPRI, ALLC], [1, 3, 0]),
        ([CTFT, GRIM, Grudge(5), CAPRI], [2, 1, 5, 3]),
    ):
        free, charged = (
            all_pairs(strategies, Interaction(WITH_SYNERGY, error_rate=0.01, complexity_cost=cost)) for cost in (0, 0.1)
        )
        assert (free[0] == charged[0]).all()
        assert free[1] - charged[1] == pytest.approx(0.1 * np.outer(complexities, np.ones(len(strategies))))
