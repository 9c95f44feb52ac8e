"""Find out before a run what is wrong with a user's strategy, and say it."""

import pickle
import random
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...support.errors import InputTypeError, InputValueError, warn
from ...support.text import read_number, read_probability
from .automata import OUTCOMES, StatefulStrategy, machine_of
from .strategy import Strategy, attributes_of, histories, is_built_in, lifted_table

#: How many questions are asked again: of every strategy, and of one that changes itself as it answers.
_QUESTIONS, _QUESTIONS_IN_DOUBT = 96, 4096

#: A method's name, its arguments, and the answer that it gave at first.
Question = tuple[str, tuple[Any, ...], Any]


def check_strategy(strategy: Strategy) -> Strategy:
    """Return `strategy`, after finding now what would go wrong with it in the middle of a run."""
    if is_built_in(strategy):
        return strategy
    if "_checked" not in vars(strategy):
        _check_basics(strategy)
        _check_steady(strategy)
        vars(strategy)["_checked"] = True
    elif strategy._observe() != strategy._behaviour:
        raise InputValueError(
            f"{strategy!r} was edited after it was first used, and now plays differently. A strategy is a value that "
            "many players share: make a new one, as dataclasses.replace does, and write @dataclass(frozen=True)."
        )
    return strategy


def check_mutant(strategy: Any, origin: str, thoroughly: bool = False) -> Strategy:
    """Return what a user's method made. Once some of its class were checked `thoroughly`, the basics will do."""
    if not isinstance(strategy, Strategy):
        raise InputTypeError(f"{origin} must return a strategy, not {strategy!r}.")
    if not (thoroughly or is_built_in(strategy) or "_checked" in vars(strategy)):
        _check_basics(strategy)
        vars(strategy)["_checked"] = True
        return strategy
    return check_strategy(strategy)


def trait_of(strategy: Strategy, name: str) -> float:
    """Return the strategy's `complexity` or `mutability`."""
    value = getattr(strategy, name)
    if callable(value):
        raise InputTypeError(f"{type(strategy).__name__}.{name} must be a number: put @property above the method.")
    if isinstance(value, float | int | np.bool_) and 0 <= value <= 1e100:
        return float(value)
    return read_number(f"{strategy!r}.{name}", value, 0, 1e100)


def _check_basics(strategy: Strategy) -> None:
    name = type(strategy).__name__
    _ = strategy._behaviour
    try:
        hash(strategy)
    except TypeError:
        raise InputTypeError(f"{name} must be hashable: write @dataclass(frozen=True), with no list fields.") from None
    opening = read_probability(f"{name}.opening", strategy.opening)
    if isinstance(strategy, StatefulStrategy) and opening != machine_of(strategy).cooperates[0]:
        raise InputValueError(f"{name} opens with act(start), so it can't have another `opening`. Add a first state.")


def _check_steady(strategy: Strategy) -> None:
    """Ask again, in another order. A strategy is read once, so its answers must depend on their arguments alone."""
    name, questions = type(strategy).__name__, _questions(strategy)
    if isinstance(strategy, StatefulStrategy):
        methods, remedy = f"{name}.act or .update", "Put all that it remembers into the state that `update` returns."
    else:
        methods, remedy = f"{name}.respond", "To keep a state, subclass StatefulStrategy and write `act` and `update`."
    advice = f"{remedy} For a random move, return its probability."
    attributes, generators = _snapshot(strategy), _global_generators()
    _ask_again(strategy, questions, _QUESTIONS, advice)
    if _global_generators() != generators:
        generators = _global_generators()  # once more, since another thread may have drawn
        _ask_again(strategy, questions, _QUESTIONS, advice)
        if _global_generators() != generators:
            raise InputValueError(f"{methods} draws random numbers, but it is read only once. {advice}")
    if _snapshot(strategy) != attributes:
        _ask_again(strategy, questions, _QUESTIONS_IN_DOUBT, advice)
        warn(f"{methods} changes the strategy's attributes. It is read only once, so that has no effect. {remedy}")


def _questions(strategy: Strategy) -> Sequence[Question]:
    if isinstance(strategy, StatefulStrategy):
        cooperates, transitions, states = machine_of(strategy)
        return [("act", (state,), chance) for state, chance in zip(states, cooperates, strict=True)] + [
            ("update", (state, *outcome), states[target])
            for state, targets in zip(states, transitions, strict=True)
            for outcome, target in zip(OUTCOMES, targets, strict=True)
        ]
    asked = histories(strategy.memory)
    if len(strategy._behaviour) > len(asked):
        raise InputValueError(f"{type(strategy).__name__}.memory is shorter than its table.")
    answers = lifted_table(strategy, len(asked)).tolist()
    return [("respond", history, answer) for history, answer in zip(asked, answers, strict=True)]


def _ask_again(strategy: Strategy, questions: Sequence[Question], count: int, advice: str) -> None:
    for method, arguments, first in [*reversed(questions), *random.Random(0).choices(questions, k=count)]:
        answer = getattr(strategy, method)(*arguments)
        if (answer if method == "update" else float(answer)) != first:
            raise InputValueError(
                f"{type(strategy).__name__}.{method}({', '.join(map(repr, arguments))}) gave {first!r} and then "
                f"{answer!r}, so it keeps state on the instance or draws random numbers. {advice}"
            )


def _snapshot(strategy: Strategy) -> bytes | None:
    with suppress(Exception):  # what can't be pickled is judged by its answers alone
        return pickle.dumps(attributes_of(strategy))


def _global_generators() -> Any:
    return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002
