"""Update rules: who revises, and whom each of them copies."""

import inspect
from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal

import numpy as np

from ...agents.strategies.strategy import describe_instance
from ...support.arrays import Integers
from ...support.calls import from_arguments, split_call
from ...support.errors import InputTypeError, InputValueError
from ...support.plugins import Extensible, users_classes
from ...support.text import name_key, suggestion, tidy
from .population import Population

#: "mixture" is a population whose players differ.
Feature = Literal["network", "roles", "mutability", "mixture"]

RULE_CLASSES: dict[str, type["UpdateRule"]] = {}


class UpdateRule(Extensible, ABC):
    """Who revises, and whom they copy. To add a rule, write `revise`. It must keep nothing between calls."""

    #: What the parameter `update_rule` calls a built-in rule.
    name: ClassVar[str]
    #: If True, `revise` runs N times a generation, with payoffs brought up to date between.
    one_at_a_time: ClassVar[bool] = False
    #: If True, all players hold one strategy, and a generation is the whole fate of one mutant.
    mutants_are_rare: ClassVar[bool] = False
    #: Whether strategies spread from player to player.
    copies: ClassVar[bool] = True
    #: The parameters that have no effect under this rule.
    ignores: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if cls.__module__ != __name__:
            RULE_CLASSES[name_key(cls.__name__)] = cls

    @abstractmethod
    def revise(self, population: Population, rng: np.random.Generator) -> tuple[Integers, Integers]:
        """Return who revises, and whom each of them copies. The library lets each mutate instead, with chance u."""

    def check_supports(self, feature: Feature) -> None:
        """Refuse a feature that can't work under this rule, with the reason."""

    def most_strategies(self, size: int) -> int:
        """Return how many strategies `size` players can hold at once."""
        return size

    def revisions_per_generation(self, size: int) -> int:
        """Return how often `revise` runs in a generation."""
        return size if self.one_at_a_time else 1

    def mutants_per_generation(self, size: int, mutation_rate: float) -> float:
        return size * mutation_rate

    def __repr__(self) -> str:
        return describe_instance(self).removesuffix("()")


class Synchronous(UpdateRule):
    """All players compare themselves with a role model at once, from the old payoffs and the old strategies."""

    name = "synchronous"

    def revise(self, population: Population, rng: np.random.Generator) -> tuple[Integers, Integers]:
        return _compare(population, np.arange(population.size), rng)


class Moran(UpdateRule):
    """One random player at a time compares itself with a role model."""

    name = "moran"
    one_at_a_time = True

    def revise(self, population: Population, rng: np.random.Generator) -> tuple[Integers, Integers]:
        return _compare(population, rng.integers(population.size, size=1), rng)


class RareMutation(Moran):
    """The Moran rule as u → 0. Engines draw each mutant's fate at once, from its fixation probability."""

    name = "rare-mutation"
    mutants_are_rare = True
    ignores = ("mutation_rate",)

    def check_supports(self, feature: Feature) -> None:
        reason = {
            "network": "can't run on a network: it rests on the fixation probability of a well-mixed population",
            "roles": "can't run two roles: it rests on the fixation probability of players who are all alike",
            "mutability": "has no mutation_rate for a strategy's mutability to be a factor on",
            "mixture": "needs all players to hold one strategy and one phenotypic_noise",
        }[feature]
        raise InputValueError(f"update_rule = {self.name!r} {reason}. Use 'moran' with a small mutation_rate.")

    def most_strategies(self, size: int) -> int:
        return 1

    def revisions_per_generation(self, size: int) -> int:
        return 1

    def mutants_per_generation(self, size: int, mutation_rate: float) -> float:
        return 1.0


class WrightFisher(UpdateRule):
    """All players at once copy one of their neighbours or themselves, chosen by fitness."""

    name = "wright-fisher"

    def revise(self, population: Population, rng: np.random.Generator) -> tuple[Integers, Integers]:
        players = np.arange(population.size)
        return players, population.fit_neighbours(players, rng, or_self=True)


class DeathBirth(UpdateRule):
    """One random player at a time copies a neighbour, chosen by fitness."""

    name = "death-birth"
    one_at_a_time = True

    def revise(self, population: Population, rng: np.random.Generator) -> tuple[Integers, Integers]:
        player = rng.integers(population.size, size=1)
        return player, population.fit_neighbours(player, rng)


class BirthDeath(UpdateRule):
    """One parent at a time is chosen from all players by fitness, and a random neighbour copies it."""

    name = "birth-death"
    one_at_a_time = True

    def revise(self, population: Population, rng: np.random.Generator) -> tuple[Integers, Integers]:
        parent = np.array([population.fit_player(rng)])
        return population.random_neighbours(parent, rng), parent


def _compare(population: Population, players: Integers, rng: np.random.Generator) -> tuple[Integers, Integers]:
    """Let each player copy a random neighbour with the Fermi chance, and otherwise keep its own strategy."""
    role_models = population.random_neighbours(players, rng)
    chances = population.selection.fermi(population.payoffs[role_models] - population.payoffs[players])
    return players, np.where(rng.random(len(players)) < chances, role_models, players)


RULES: dict[str, UpdateRule] = {
    rule.name: rule for rule in (Synchronous(), Moran(), RareMutation(), WrightFisher(), DeathBirth(), BirthDeath())
}
_NAME_BY_KEY = {name_key(name): name for name in RULES}
_NAME_BY_CLASS = {type(rule): name for name, rule in RULES.items()}


def read_rule(name: str, value: Any) -> str | UpdateRule:
    """Return the name of a built-in rule, or a user's rule itself."""
    if isinstance(value, type) and issubclass(value, UpdateRule):
        value = _make(value, "")
    if isinstance(value, UpdateRule):
        return _NAME_BY_CLASS.get(type(value), value)
    word, arguments = (split_call(tidy(value)) if isinstance(value, str) else None) or ("", None)
    if name_key(word) in _NAME_BY_KEY and arguments is None:
        return _NAME_BY_KEY[name_key(word)]
    classes = users_classes(UpdateRule)
    if name_key(word) in classes:
        return _make(classes[name_key(word)], arguments or "")
    known = [*RULES, *(kind.__name__ for kind in classes.values())]
    raise InputValueError(
        f"{name} must be one of {', '.join(RULES)}, or an UpdateRule of your own (load its file with --plugin), "
        f"not {value!r}.{suggestion(str(value), known)}"
    )


def _make(kind: type[UpdateRule], arguments: str) -> UpdateRule:
    if inspect.isabstract(kind):
        raise InputTypeError(f"The update_rule {kind.__name__} needs a method revise(self, population, rng).")
    return from_arguments(f"update_rule = {kind.__name__}({arguments})", kind, arguments)


def checked_revision(rule: UpdateRule, population: Population, rng: np.random.Generator) -> tuple[Integers, Integers]:
    """Return what `rule.revise` returns, as two arrays of players, or say what is wrong with it."""
    answer: Any = rule.revise(population, rng)
    if type(rule) in _NAME_BY_CLASS:
        return answer
    method = f"{type(rule).__name__}.revise"
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputTypeError(
            f"{method} must return two arrays, who revises and whom each of them copies, not {answer!r:.80}."
        )
    revisers, role_models = (_players(method, part, population.size) for part in answer)
    if len(revisers) != len(role_models):
        raise InputValueError(
            f"{method} must return two arrays of the same length, but it gave {len(revisers)} who revise "
            f"and {len(role_models)} whom they copy."
        )
    if len(revisers) > 1:
        players, times = np.unique(revisers, return_counts=True)
        if times.max() > 1:
            raise InputValueError(
                f"{method} lets player {players[times.argmax()]} revise more than once at the same time. "
                "List each once, or set one_at_a_time = True."
            )
    return revisers, role_models


def _players(method: str, given: Any, size: int) -> Integers:
    try:
        players = np.atleast_1d(given)
    except ValueError:  # rows of different lengths
        players = np.array([None])
    if players.ndim != 1 or (len(players) and players.dtype.kind not in "iu"):
        raise InputTypeError(f"{method} must return players as flat arrays of integers, not {given!r:.80}.")
    if len(strays := players[(players < 0) | (players >= size)]):
        raise InputValueError(f"{method} returned the player {strays[0]}, but they are numbered from 0 to {size - 1}.")
    return players.astype(np.int64)
