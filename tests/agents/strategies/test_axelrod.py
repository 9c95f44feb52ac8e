"""Finite-state tables in the form of the Axelrod library."""

from enum import Enum

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reciprocity.agents import Automaton

GRUDGER = [(1, "C", 1, "C"), (1, "D", 2, "D"), (2, "C", 2, "D"), (2, "D", 2, "D")]
STATES, MOVES = st.sampled_from([0, 3, 7]), st.sampled_from("CD")


@given(st.lists(st.tuples(STATES, MOVES), min_size=6, max_size=6), STATES, MOVES, st.lists(st.tuples(MOVES, MOVES)))
def test_it_moves_as_the_table_says_whatever_its_own_errors(targets, state, move, rounds):
    table = dict(zip([(state, other) for state in (0, 3, 7) for other in "CD"], targets, strict=True))
    automaton = Automaton.from_axelrod([(*key, *target) for key, target in table.items()], state, move)
    ours = automaton.start
    for own, other in rounds:
        assert automaton.act(ours) == (move == "C")
        (state, move), ours = table[state, other], automaton.update(ours, own, other)
    assert automaton.act(ours) == (move == "C")


def test_moves_may_be_actions_that_print_as_letters():
    class Action(Enum):
        C, D = 0, 1

        def __str__(self):
            return self.name

    rows = tuple((state, Action[other], target, Action[move]) for state, other, target, move in GRUDGER)
    assert Automaton.from_axelrod(rows, initial_action=Action.C) == Automaton([1, 0], [(0, 1), (1, 1)])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((GRUDGER[:3],), "no row for the state 2 and the other's D"),
        ((GRUDGER, 0), "no row for the state 0"),
        (([*GRUDGER, (2, "D", 1, "C")],), "two rows for the state 2"),
        ((GRUDGER, 1, 1), "'C' or 'D', not 1"),
        ((GRUDGER[0],), "Each row is"),
        (([(n, other, (n + 1) % 65, "C") for n in range(65) for other in "CD"],), "more than 64"),
    ],
)
def test_a_faulty_table_is_told_its_fault(arguments, message):
    with pytest.raises(ValueError, match=message):
        Automaton.from_axelrod(*arguments)


def test_a_table_in_the_wrong_place_is_pointed_to_the_right_one():
    with pytest.raises(ValueError, match="from_axelrod"):
        Automaton(GRUDGER, 1, "C")
