"""No text gets anything but its value or a short message."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reciprocity.agents import FiniteSpace, MixedSpace, parse_strategy
from reciprocity.model.initial import read_initial
from reciprocity.model.parameters import Parameters
from reciprocity.support.errors import InputError

MANY = 100_000
READERS = {
    "strategy": parse_strategy,
    "set": FiniteSpace,
    "mixture": MixedSpace,
    "initial": lambda text: read_initial(text, Parameters()),
    **{
        name: lambda text, name=name: Parameters(**{name: text})
        for name in ("strategy_space", "game", "mutants", "update_rule", "network", "cost", "population_size")
    },
}
HUGE = {
    "list": "alld, " * MANY,
    "sum": "reactive + " * MANY + "reactive",
    "numbers": "1," * MANY + "1",
    "words": "tft " * MANY,
    "digits": "1" * MANY,
    "weights": "2*" * MANY + "tft",
    "brackets": "(" * MANY + "1, 0" + ")" * MANY,
    "calls": "ring(" * MANY + ")" * MANY,
}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("shape", HUGE)
def test_a_huge_text_gets_a_short_message(reader, shape):
    with pytest.raises(InputError) as problem:
        READERS[reader](HUGE[shape])
    assert len(str(problem.value)) < 400


@pytest.mark.parametrize(("shape", "limit"), [("list", "10,000 terms"), ("calls", "10 levels")])
def test_the_message_names_the_limit(shape, limit):
    with pytest.raises(InputError, match=limit):
        Parameters(strategy_space=HUGE[shape])


PIECES = [*"()[]{},;:=*+ \n'/.-%01C", "0.5", "inf", "tft", "gtft", "reactive", "Automaton", "game", "order", "p", "q"]


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_a_jumble_is_read_or_refused_with_a_message(text):
    for name in "strategy", "set", "strategy_space", "game", "initial":
        with suppress(InputError):
            assert READERS[name](text) is not None
