"""Update rules: who revises, and whom each of them copies."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar, Literal

import numpy as np

from ...agents.strategies.strategy import Strategy, describe_instance
from ...support.arrays import Integers
from ...support.calls import call, read_call
from ...support.errors import InputTypeError, InputValueError
from ...support.grammar import parse
from ...support.plugins import Extensible, users_classes
from .population import Population, checked_players

#: "mixture" is a population whose players differ.
Feature = Literal["network", "roles", "mutability", "mixture"]
#: Who revises, and for each of them the player that it copies or the strategy that it takes.
Revision = tuple[Integers, Integers | list[Strategy]]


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

    @abstractmethod
    def revise(self, population: Population, rng: np.random.Generator) -> Revision:
        """Return who revises, and whom each copies or which strategy each takes. Each mutates instead with chance u."""

    def check_supports(self, feature: Feature) -> None:
        """Refuse a feature that can't work under this rule, with the reason."""

    def most_strategies(self, size: int) -> int:
        """Return how many strategies `size` players can hold at once."""
        return size

    def revisions_per_generation(self, size: int) -> int:
        """Return how often `revise` runs in a generation."""
        return size if self.one_at_a_time else 1

    def mutants_per_generation(self, size: int, mutation_rate: float) -> float:
        """Return how many fresh strategies are drawn in a generation, on average."""
        return size * mutation_rate

    def __repr__(self) -> str:
        return describe_instance(self).removesuffix("()")


class Synchronous(UpdateRule):
    """All players compare themselves with a role model at once, from the old payoffs and the old strategies."""

    name = "synchronous"

    def revise(self, population: Population, rng: np.random.Generator) -> Revision:
        return _compare(population, np.arange(population.size), rng)


class Moran(UpdateRule):
    """One random player at a time compares itself with a role model."""

    name = "moran"
    one_at_a_time = True

    def revise(self, population: Population, rng: np.random.Generator) -> Revision:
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
            "mixture": "can't run a mixed population: under it all players hold one strategy and one phenotypic_noise",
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

    def revise(self, population: Population, rng: np.random.Generator) -> Revision:
        players = np.arange(population.size)
        return players, population.fit_neighbours(players, rng, or_self=True)


class DeathBirth(UpdateRule):
    """One random player at a time copies a neighbour, chosen by fitness."""

    name = "death-birth"
    one_at_a_time = True

    def revise(self, population: Population, rng: np.random.Generator) -> Revision:
        player = rng.integers(population.size, size=1)
        return player, population.fit_neighbours(player, rng)


class BirthDeath(UpdateRule):
    """One parent at a time is chosen from all players by fitness, and a random neighbour copies it."""

    name = "birth-death"
    one_at_a_time = True

    def revise(self, population: Population, rng: np.random.Generator) -> Revision:
        parent = np.array([population.fit_player(rng)])
        return population.random_neighbours(parent, rng), parent


class Introspection(UpdateRule):
    """One random player at a time draws a strategy, and compares its payoff with what it would earn with that."""

    name = "introspection"
    one_at_a_time = True
    copies = False
    ignores = ("migration",)

    def mutants_per_generation(self, size: int, mutation_rate: float) -> float:
        return float(size)

    def revise(self, population: Population, rng: np.random.Generator) -> Revision:
        [player] = players = rng.integers(population.size, size=1)
        strategy = population.draw(player, rng)
        gain = population.payoff_if(player, strategy) - population.payoffs[players]
        return players, [strategy] if rng.random() < population.fermi(gain) else players


def _compare(population: Population, players: Integers, rng: np.random.Generator) -> Revision:
    """Let each player copy a random neighbour with the Fermi chance, and otherwise keep its own strategy."""
    role_models = population.random_neighbours(players, rng)
    chances = population.fermi(population.payoffs[role_models] - population.payoffs[players])
    return players, np.where(rng.random(len(players)) < chances, role_models, players)


RULES: dict[str, UpdateRule] = {
    rule.name: rule
    for rule in (Synchronous(), Moran(), RareMutation(), WrightFisher(), DeathBirth(), BirthDeath(), Introspection())
}
_NAME_BY_CLASS = {type(rule): name for name, rule in RULES.items()}


def read_rule(name: str, value: Any) -> str | UpdateRule:
    """Return the name of a built-in rule, or a user's rule itself."""
    if isinstance(value, type) and issubclass(value, UpdateRule):
        value = call(value, parse(f"{value.__name__}()"))
    if not isinstance(value, UpdateRule):
        known = {word: type(rule) for word, rule in RULES.items()}
        known |= {kind.__name__: kind for kind in users_classes(UpdateRule).values()}
        allowed = f"one of {', '.join(RULES)}, or an UpdateRule of your own (load its file with --plugin)"
        value = read_call(name, value, known, allowed)
    return _NAME_BY_CLASS.get(type(value), value)


def checked_revision(rule: UpdateRule, population: Population, rng: np.random.Generator) -> Revision:
    """Return what `rule.revise` returns, in the form of a `Revision`, or say what is wrong with it."""
    population.let_migrate(rng)
    answer: Any = rule.revise(population, rng)
    if type(rule) in _NAME_BY_CLASS:
        return answer
    method = f"{type(rule).__name__}.revise"
    if not isinstance(answer, tuple | list) or len(answer) != 2:
        raise InputTypeError(
            f"{method} must return two arrays, who revises and whom each of them copies, not {answer!r:.80}."
        )
    revisers = _players(method, answer[0], population.size)
    choices = _strategies(method, answer[1]) or _players(method, answer[1], population.size)
    if len(revisers) != len(choices):
        raise InputValueError(
            f"{method} must return two arrays of the same length, but it gave {len(revisers)} who revise "
            f"and {len(choices)} whom they copy or strategies to take."
        )
    if len(revisers) > 1:
        players, times = np.unique(revisers, return_counts=True)
        if times.max() > 1:
            raise InputValueError(
                f"{method} lets player {players[times.argmax()]} revise more than once at the same time. "
                "List each once, or set one_at_a_time = True."
            )
    if isinstance(choices, np.ndarray) and (strays := population.roles[revisers] != population.roles[choices]).any():
        raise InputValueError(
            f"{method} lets player {revisers[strays][0]} copy player {choices[strays][0]}, who has the other role. "
            "A player can copy only its own role, as its neighbours have."
        )
    return revisers, choices


def _strategies(method: str, given: Any) -> list[Strategy]:
    """Return the strategies in `given`, or none if it names players."""
    if isinstance(given, Strategy):
        return [given]
    if not (isinstance(given, list | tuple) or (isinstance(given, np.ndarray) and given.dtype == object)):
        return []
    strays = [choice for choice in given if not isinstance(choice, Strategy)]
    if strays and (len(strays) < len(given) or isinstance(strays[0], str)):
        raise InputTypeError(
            f"{method} must hand out only strategies or only players, but {strays[0]!r:.80} is no Strategy. "
            "To let player i keep its own, give population.strategies[i]."
        )
    return [] if strays else list(given)


def _players(method: str, given: Any, size: int) -> Integers:
    players = np.atleast_1d(checked_players(f"{method} must return", given, size))
    if players.ndim != 1:
        raise InputTypeError(f"{method} must return players as flat arrays, not {given!r:.80}.")
    return players
