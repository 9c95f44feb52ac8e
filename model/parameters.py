"""The parameters of the process, defined and checked once.

The model, `simulate`, `exact`, sweeps, the command's flags and the page's controls are all made from `SPECS`.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any

from ..agents.games.game import read_benefit, read_cost
from ..agents.games.interaction import TURNS, AnyGame, Interaction, read_error_rate, read_turns
from ..agents.notation.games import played_game, read_game
from ..agents.notation.parsing import parse_strategy
from ..agents.notation.single_space import space_text
from ..agents.notation.space_parsing import read_space
from ..agents.spaces.base import Space
from ..agents.spaces.gene_pool import GenePool
from ..agents.spaces.resolve import SpaceValue, space_of
from ..agents.spaces.space import NAMED_SPACES, FiniteSpace
from ..agents.strategies.strategy import Strategy
from ..support.errors import InputTypeError, InputValueError, warn
from ..support.text import read_number, read_probability, read_whole_number, suggestion
from .process.mutation import MUTANTS, Mutation, default_mutants, read_mutation, refuse_unused_mutate
from .process.named_networks import NETWORKS, NetworkValue, family_of, named_network, read_network
from .process.network import Network
from .process.rules import RULES, UpdateRule, read_rule
from .process.selection import Selection

UPDATE_RULES = tuple(RULES)
MAX_POPULATION = 1_000_000
#: Where every player may hold a strategy of its own, time and memory can grow with N².
MAX_DIVERSE_POPULATION = 10_000


@dataclass(frozen=True)
class Spec:
    """All that the rest of the library knows about one parameter."""

    default: Any
    #: Takes the parameter's name and a value or its text; returns the clean value, or raises.
    read: Callable[[str, Any], Any]
    #: For axes and controls.
    label: str
    help: str
    #: Whether it can change in a running model.
    live: bool = True
    #: What a slider spans, which may be less than what is allowed.
    span: tuple[float, float] | None = None
    log: bool = False
    #: What a menu offers, which may be less than what is allowed.
    choices: tuple[str, ...] = ()


def _parameter(*arguments: Any, **options: Any) -> Any:
    return field(metadata={"spec": Spec(*arguments, **options)})


@dataclass(frozen=True, init=False)
class Parameters:
    """One checked setting. Values may be given as text. With a `game`, `cost` and `benefit` are None."""

    population_size: int = _parameter(
        100, partial(read_whole_number, low=2, high=MAX_POPULATION), "Population size N",
        "The number of players, at least 2.", live=False, span=(2, 1000), log=True,
    )  # fmt: skip
    cost: float | None = _parameter(
        0.5, read_cost, "Cost c", "What a player pays to cooperate, at least 0.", span=(0, 1),
    )  # fmt: skip
    benefit: float | None = _parameter(
        1.0, read_benefit, "Benefit b", "What the other player gains from it, above 0.", span=(0.1, 5),
    )  # fmt: skip
    selection_strength: float = _parameter(
        10.0, partial(read_number, low=0, infinite=True), "Selection strength β",
        "How much payoffs matter in imitation: 0 (not at all) to inf.", span=(0.01, 1000), log=True,
    )  # fmt: skip
    mutation_rate: float = _parameter(
        0.01, read_probability, "Mutation rate u",
        "The chance that a revising player mutates instead of imitating, 0 to 1.", span=(1e-5, 1), log=True,
    )  # fmt: skip
    phenotypic_noise: float = _parameter(
        0.0, read_probability, "Phenotypic noise μ",
        "The chance to play a random reactive strategy in a pairing, 0 to 1.", span=(1e-4, 1), log=True,
    )  # fmt: skip
    error_rate: float = _parameter(
        0.0, read_error_rate, "Error rate ε",
        "The chance that a move comes out wrong, 0 to 0.5; 0 is the limit of rare errors.", span=(1e-4, 0.5), log=True,
    )  # fmt: skip
    strategy_space: SpaceValue = _parameter(
        "reactive", read_space, "Strategy space",
        "Where mutants come from: a name such as memory-1, a list such as 'alld, gtft(0.1), allc', "
        "a mixture such as 'reactive + memory-1', or your own class.",
        live=False, choices=tuple(NAMED_SPACES),
    )  # fmt: skip
    update_rule: str | UpdateRule = _parameter(
        "synchronous", read_rule, "Update rule",
        f"Who revises, and whom they copy: {', '.join(RULES)}, or your own class.", live=False, choices=UPDATE_RULES,
    )  # fmt: skip
    game: AnyGame | None = _parameter(
        None, read_game, "Game R,S,T,P",
        "In place of cost and benefit: any symmetric 2×2 game, such as 3,0,5,1, a StochasticGame, or your own class.",
    )  # fmt: skip
    continuation: float = _parameter(
        1.0, read_probability, "Continuation δ", "The chance of another round, 0 to 1.", span=(0, 1),
    )  # fmt: skip
    mutants: str = _parameter(
        "uniform", lambda name, value: str(read_mutation(name, value)), "Mutants",
        "How a mutant is drawn: uniform, u-shaped, local(step), or own (the default for a class with mutate).",
        choices=MUTANTS,
    )  # fmt: skip
    network: NetworkValue = _parameter(
        None, read_network, "Network",
        f"Who plays and imitates whom: {', '.join(NETWORKS)}, "
        "or a file, as in edges.csv or contacts.dat(source=1, target=2).",
        live=False, choices=NETWORKS,
    )  # fmt: skip
    complexity_cost: float = _parameter(
        0.0, partial(read_number, low=0), "Complexity cost",
        "What a player pays for each round that its strategy remembers, or each state after the first; at least 0.",
        span=(0, 0.2),
    )  # fmt: skip
    turns: str = _parameter(
        "simultaneous", read_turns, "Turns", "Whether the two move at once or in turn: simultaneous or alternating.",
        choices=TURNS,
    )  # fmt: skip
    perception_error: float = _parameter(
        0.0, read_error_rate, "Perception error",
        "The chance that a player sees the other's move wrongly, 0 to 0.5.", span=(1e-4, 0.5), log=True,
    )  # fmt: skip
    migration: float = _parameter(
        0.0, read_probability, "Migration m",
        "On a network, the chance that a revising player looks to all the others, 0 to 1.", span=(1e-4, 1), log=True,
    )  # fmt: skip
    second_game: AnyGame | None = _parameter(
        None, read_game, "Second role's game",
        "What the second half of the players earn by. It makes two roles, and each plays only the other.", live=False,
    )  # fmt: skip
    second_space: SpaceValue | None = _parameter(
        None, read_space, "Second role's strategies",
        "Where the mutants of the second half of the players come from. It makes two roles too.",
        live=False, choices=tuple(NAMED_SPACES),
    )  # fmt: skip

    #: If not, `mutants` follows the space.
    mutants_given = True

    def __init__(self, **given: Any) -> None:
        values = {name: spec.default for name, spec in SPECS.items()}
        for name, value in given.items():
            if name not in SPECS:
                raise InputTypeError(f"Unknown parameter {name!r}.{suggestion(name, SPECS)}")
            if (value is not None or name not in _OPTIONAL) and name not in _SPACES:
                values[name] = SPECS[name].read(name, value)
        game = played_game(values["game"], given.get("cost"), given.get("benefit"))
        if values["game"] is not None:
            values.update(cost=None, benefit=None)
        for name in _SPACES:  # text may name a strategy that is made for the game, if there is only one
            if name in given and (given[name] is not None or name not in _OPTIONAL):
                values[name] = read_space(name, given[name], None if values["second_game"] else game)
        if isinstance(values["network"], Network) and "population_size" not in given:
            values["population_size"] = SPECS["population_size"].read("The network's size", values["network"].size)
        self.__dict__.update(values, mutants_given=given.get("mutants") is not None)
        if not self.mutants_given:
            self.__dict__["mutants"] = default_mutants(*self.spaces)
        self._check_together()

    def __getstate__(self) -> dict[str, Any]:
        return self.as_dict() | {"mutants_given": self.mutants_given}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before a parameter was added has that parameter's default."""
        vars(self).update({name: state.get(name, spec.default) for name, spec in SPECS.items()})
        vars(self)["mutants_given"] = state.get("mutants_given", True)

    def _check_together(self) -> None:
        _ = self.interaction
        if self.cost is not None and self.benefit is not None and self.cost >= self.benefit:
            warn(f"cost = {self.cost:g} is not below benefit = {self.benefit:g}, so mutual cooperation does not pay.")
        if self.role_count > 1:
            self._check_roles()
        if not self.well_mixed:
            self._check_network()
        elif not all(space.is_finite for space in self.spaces) and self.rule.most_strategies(self.population_size) > 1:
            self.check_diverse(f"the strategy_space {space_text(self.strategy_space)}")
        _ = self.has_mutability  # making a gene pool checks the space

    def _check_network(self) -> None:
        if isinstance(self.network, str):
            family_of(self.network).check(self.population_size)
        elif self.network is not None and self.network.size != self.population_size:
            raise InputValueError(
                f"population_size = {self.population_size:,} does not fit the network, which has "
                f"{self.network.size:,} nodes. Leave population_size out."
            )
        self.rule.check_supports("network")

    def _check_roles(self) -> None:
        self.rule.check_supports("roles")
        if not self.well_mixed:
            raise InputValueError(
                "Two roles can't stand on a network: each player plays all those of the other role. "
                "Leave out the network, or second_game and second_space."
            )
        if self.population_size % 2:
            raise InputValueError(f"Two roles need an even population_size, not {self.population_size:,}.")
        if isinstance(self.update_rule, str) and self.rule.copies and self.population_size < 4:
            raise InputValueError(
                f"Under the {self.update_rule} rule a player copies others of its own role, so two roles need a "
                "population_size of at least 4. For two players, use update_rule 'introspection'."
            )

    def too_diverse(self, subject: str) -> str | None:
        """Return the refusal of a population too large for N×N values, or None."""
        if self.population_size <= MAX_DIVERSE_POPULATION:
            return None
        return (
            f"population_size = {self.population_size:,} is above the limit of {MAX_DIVERSE_POPULATION:,} for "
            f"{subject}. A finite set on the compiled engine takes up to {MAX_POPULATION:,}."
        )

    def check_diverse(self, subject: str) -> None:
        if refusal := self.too_diverse(subject):
            raise InputValueError(refusal)

    def replace(self, **changes: Any) -> "Parameters":
        """Return these parameters with `changes`. A new game replaces cost and benefit, and a new graph the size."""
        values = self.as_dict() | ({} if self.mutants_given else {"mutants": None})
        if changes.get("game") is not None:
            values.update(cost=None, benefit=None)
        if "network" in changes:
            changes["network"] = read_network("network", changes["network"])
            if isinstance(changes["network"], Network):
                del values["population_size"]
        return Parameters(**values | changes)

    def as_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in SPECS}

    def as_plain(self) -> dict[str, int | float | str | None]:
        """Return every parameter as a number, None, or the text that reads back as it. A graph is only described."""
        return {name: _plain(value) for name, value in self.as_dict().items()}

    def changed(self) -> dict[str, int | float | str]:
        """Return, as in `as_plain`, the parameters that differ from their defaults."""
        defaults = {name: spec.default for name, spec in SPECS.items()} | {"mutants": default_mutants(*self.spaces)}
        return {name: value for name, value in self.as_plain().items() if value not in (None, defaults[name])}

    def __repr__(self) -> str:
        return f"Parameters({describe(self.changed())})"

    @cached_property
    def played_game(self) -> AnyGame:
        """The game that is played: `game`, or else the donation game."""
        return played_game(self.game, self.cost, self.benefit)

    def read_strategy(self, value: Any) -> Strategy:
        return parse_strategy(value, game=None if self.second_game else self.played_game)

    @cached_property
    def interaction(self) -> Interaction:
        return Interaction(
            self.played_game,
            turns=self.turns,
            error_rate=self.error_rate,
            perception_error=self.perception_error,
            continuation=self.continuation,
            noise=self.phenotypic_noise,
            complexity_cost=self.complexity_cost,
            second_game=(self.second_game or self.played_game) if self.role_count > 1 else None,
        )

    @property
    def role_count(self) -> int:
        return 1 if self.second_game is None and self.second_space is None else 2

    @property
    def effective(self) -> "Parameters":
        """The same setting, with each parameter that the process can't depend on at its default."""
        idle = {name: SPECS[name].default for name in self._idle() if getattr(self, name) != SPECS[name].default}
        return self.replace(**idle) if idle else self

    def _idle(self) -> Iterator[str]:
        yield from self.rule.ignores
        if self.well_mixed:
            yield "migration"
        # If all who revise mutate, nobody compares payoffs. Under birth-death they still decide who revises.
        all_mutate = self.mutation_rate == 1 and "mutation_rate" not in self.rule.ignores and not self.has_mutability
        if all_mutate and isinstance(self.update_rule, str) and self.update_rule != "birth-death":
            yield "selection_strength"

    @property
    def rule(self) -> UpdateRule:
        return RULES[self.update_rule] if isinstance(self.update_rule, str) else self.update_rule

    @property
    def well_mixed(self) -> bool:
        """Whether there is no network, so that only the number of players with each strategy matters."""
        return self.network is None

    @property
    def graph(self) -> Network | None:
        """What `network` stands for. A built-in one is made on first use."""
        return named_network(self.network, self.population_size) if isinstance(self.network, str) else self.network

    @cached_property
    def mutation(self) -> Mutation:
        return read_mutation("mutants", self.mutants)

    @cached_property
    def selection(self) -> Selection:
        return Selection(self.selection_strength, self.interaction.tie)

    @property
    def game_ends(self) -> bool:
        return self.continuation < 1

    @property
    def mutants_per_generation(self) -> float:
        return self.rule.mutants_per_generation(self.population_size, self.mutation_rate)

    @cached_property
    def space(self) -> Space:
        """What `strategy_space` stands for. A small pure space is spelt out as its list."""
        return space_of(self.strategy_space, self.interaction)

    @cached_property
    def spaces(self) -> tuple[Space, ...]:
        """The space of each role."""
        second = self.space if self.second_space is None else space_of(self.second_space, self.interaction)
        return (self.space, second)[: self.role_count]

    @property
    def finite_space(self) -> FiniteSpace | None:
        return self.space if isinstance(self.space, FiniteSpace) else None

    @cached_property
    def has_mutability(self) -> bool:
        """Whether the space's strategies have mutation rates of their own."""
        return self.gene_pool().has_mutability

    def gene_pool(self, guests: Sequence[Strategy] = ()) -> GenePool:
        second_space, own_mutants = self.spaces[1] if self.role_count > 1 else None, self.mutation.asks_the_parent
        pool = GenePool(self.space, self.interaction, guests, own_mutants=own_mutants, second_space=second_space)
        if not self.mutants_given:
            refuse_unused_mutate(pool)
        self.mutation.check(pool, guests)
        if pool.has_mutability:
            self.rule.check_supports("mutability")
        return pool


SPECS: Mapping[str, Spec] = {parameter.name: parameter.metadata["spec"] for parameter in fields(Parameters)}
_SPACES = ("strategy_space", "second_space")
#: For these, None means "not given".
_OPTIONAL = ("game", "cost", "benefit", "mutants", "second_game", "second_space")


def describe(values: Mapping[str, Any]) -> str:
    """Return `values` as the keyword arguments of a Python call."""
    return ", ".join(
        f"{name}={'inf'!r}" if value == math.inf else f"{name}={value!r}" for name, value in values.items()
    )


def _plain(value: Any) -> int | float | str | None:
    if value is None or isinstance(value, int | float):
        return value
    return str(value) if isinstance(value, AnyGame | Network | UpdateRule) else space_text(value)
