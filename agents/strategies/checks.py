"""Find out before a run what is wrong with a user's strategy, and say it."""

import copy
import pickle
import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ...support.errors import InputTypeError, InputValueError
from ...support.text import read_number, read_probability
from .automata import OUTCOMES, StatefulStrategy, machine_of
from .strategy import Strategy, attributes_of, hashable, histories, is_built_in, lifted_table

#: How many questions are asked again at random.
_QUESTIONS = 96
#: `mutate` is tried out on up to this many strategies of a class, and on their descendants for as many steps.
_TRIALS = 8

#: A method's name, its arguments, and the answer that it gave at first.
Question = tuple[str, tuple[Any, ...], Any]


def check_strategy(strategy: Strategy) -> Strategy:
    """Return `strategy`, after finding now what would go wrong with it in the middle of a run."""
    if is_built_in(strategy):
        return strategy
    if "_checked" not in vars(strategy):
        unasked = _copy_of(strategy)
        _check_basics(strategy)
        _check_steady(strategy, unasked)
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


def own_generator(seed: int = 0) -> np.random.Generator:
    """Trying out a user's code must not use up the run's random numbers."""
    return np.random.default_rng(seed)


def check_seeded(origin: str, draw: Callable[[np.random.Generator], Sequence[Any]]) -> None:
    """Refuse a user's method whose strategies or numbers don't follow from its `rng`."""

    def drawn(seed: int) -> list[Any]:
        values = draw(own_generator(seed))
        return [hashable([s._behaviour, s.opening]) if isinstance(s, Strategy) else repr(s) for s in values]

    first = drawn(0)
    repeats_itself = len(set(first)) > 2 and first == drawn(1) == drawn(2)
    if repeats_itself or first != drawn(0) or _draws_globally(lambda: drawn(0)):
        raise InputValueError(
            f"{origin} does not draw from its `rng` alone, so its mutants would not follow the run's seed. "
            "Take every random number from that argument, as in rng.random()."
        )


def can_mutate(strategy: Strategy | type[Strategy]) -> bool:
    return callable(getattr(strategy, "mutate", None))


def mutant_of(parent: Any, rng: np.random.Generator, thoroughly: bool = False) -> Strategy:
    """Return what the parent's own `mutate` makes."""
    name = type(parent).__name__
    if not can_mutate(parent):
        raise InputValueError(
            f"mutants = 'own' asks each strategy for its mutant, but {name} has no method mutate(self, rng). "
            "Use only classes that have one, in the strategy_space and in `initial`, or give mutants='uniform'."
        )
    before, mutant = hashable(attributes_of(parent)), parent.mutate(rng)
    if hashable(attributes_of(parent)) != before:
        raise InputValueError(
            f"{name}.mutate must return a new strategy and leave `self` alone, since players share it."
        )
    return check_mutant(mutant, f"{name}.mutate", thoroughly)


def family_of(strategies: Sequence[Strategy]) -> list[Strategy]:
    """Return some strategies of one class with their checked descendants."""
    rng, family = own_generator(), list(strategies[:_TRIALS])
    for parent in range(len(family) * _TRIALS):
        family.append(mutant_of(family[parent], rng, thoroughly=True))
    check_seeded(f"{type(family[0]).__name__}.mutate", lambda rng: [mutant_of(family[0], rng) for _ in family])
    return family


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


def _check_steady(strategy: Strategy, unasked: Strategy) -> None:
    """Ask again, in another order. A strategy is read once, so its answers must depend on their arguments alone."""
    name, questions = type(strategy).__name__, _questions(strategy)
    if isinstance(strategy, StatefulStrategy):
        methods, remedy = f"{name}.act or .update", "Put all that it remembers into the state that `update` returns."
    else:
        methods, remedy = f"{name}.respond", "To keep a state, subclass StatefulStrategy and write `act` and `update`."
    advice = f"{remedy} For a random move, return its probability."
    attributes = _snapshot(strategy)
    if _draws_globally(lambda: _ask_again(strategy, questions, advice)):
        raise InputValueError(f"{methods} draws random numbers, but it is read only once. {advice}")
    # A cache may fill `self`, but it is full by now, and changes no answer.
    was_changed = _snapshot(unasked) != attributes
    for method, arguments, answer in questions:
        getattr(strategy, method)(*arguments)
        if _snapshot(strategy) != attributes or (
            was_changed and getattr(_copy_of(unasked), method)(*arguments) != answer
        ):
            raise InputValueError(f"{methods} keeps state on `self`, but all its holders share a strategy. {remedy}")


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


def _ask_again(strategy: Strategy, questions: Sequence[Question], advice: str) -> None:
    for method, arguments, first in [*reversed(questions), *random.Random(0).choices(questions, k=_QUESTIONS)]:
        answer = getattr(strategy, method)(*arguments)
        if (answer if method == "update" else float(answer)) != first:
            raise InputValueError(
                f"{type(strategy).__name__}.{method}({', '.join(map(repr, arguments))}) gave {first!r} and then "
                f"{answer!r}, so it keeps state on the instance or draws random numbers. {advice}"
            )


def _copy_of(strategy: Strategy) -> Strategy:
    with suppress(Exception):  # what can't be copied is judged as it is
        return copy.deepcopy(strategy)
    return strategy


def _snapshot(strategy: Strategy) -> Any:
    with suppress(Exception):  # a pickle sees into attributes, but not all can be pickled
        return pickle.dumps(attributes_of(strategy))
    return hashable(attributes_of(strategy))


def _draws_globally(action: Callable[[], object]) -> bool:
    """Return whether it draws from Python's or NumPy's own generator, twice over: another thread may have drawn."""
    for _ in range(2):
        before = _global_generators()
        action()
        if _global_generators() == before:
            return False
    return True


def _global_generators() -> Any:
    return random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002
