"""The closed form for memory-1 against elimination, which solves the same pair once it is lifted to memory 2."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reciprocity.agents import Game
from reciprocity.agents.games.interaction import TURNS, Interaction
from reciprocity.agents.play.arena import Arena
from reciprocity.agents.play.rows import RowFormat
from reciprocity.agents.strategies.strategy import lifting

tiny = st.floats(-300, 0).map(lambda power: 10**power)
small = st.floats(-16, 0).map(lambda power: 10**power)
entries = st.sampled_from([0.0, 1.0]) | tiny | small | small.map(lambda gap: 1 - gap)
tables = st.lists(st.lists(entries, min_size=5, max_size=5), min_size=2, max_size=9).map(np.array)


def arena(length, **conditions):
    paid_for_mutual_cooperation = Interaction(Game(1, 0, 0, 0), **conditions)
    return Arena(RowFormat(length, paid_for_mutual_cooperation.game_ends), paid_for_mutual_cooperation)


@pytest.mark.parametrize(
    ("error_rate", "continuation"), [(0.0, 1), (1e-9, 1), (0.01, 1), (0.0, 0.9), (1e-9, 0), (0.0, 1 - 1e-12)]
)
@given(tables, st.sampled_from(TURNS))
def test_the_closed_form_keeps_the_digits_of_elimination(error_rate, continuation, tables, turns):
    def solve(length):
        columns = [*lifting(4, length), *[4] * (continuation < 1)]
        return arena(length, error_rate=error_rate, continuation=continuation, turns=turns).round_robin(
            tables[:, columns]
        )

    np.testing.assert_allclose(solve(4), solve(16), rtol=1e-12, atol=1e-100)


@given(tables, st.sampled_from(TURNS))
def test_a_pair_does_not_depend_on_the_pairs_beside_it(tables, turns):
    play = arena(4, turns=turns).round_robin
    assert (np.array(play(tables[:, :4]))[:, :2, :2] == play(tables[:2, :4])).all()
