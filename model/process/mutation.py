"""The ways to mutate: afresh from the space, afresh near its edges, by a small step, or in a strategy's own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import Strategy
from ...support.arrays import Floats
from ...support.calls import from_arguments, split_call
from ...support.errors import InputValueError
from ...support.text import format_number, name_key, read_number, suggestion, tidy


class Mutation:
    """A way to mutate. Its text is the value of the parameter `mutants`."""

    #: Whether it calls the method `mutate` of the parent's strategy.
    asks_the_parent: ClassVar[bool] = False

    def check(self, pool: GenePool, held: Sequence[Strategy]) -> None:
        """Refuse a space, or strategies that players hold, on which this way can't work."""

    def draw(self, pool: GenePool, rng: np.random.Generator, count: int) -> Genotypes:
        """Return strategies that have no parent, such as the first players."""
        return pool.draw(rng, count)

    def mutate(self, pool: GenePool, parents: Genotypes, rng: np.random.Generator) -> Genotypes:
        """Return a mutant of each parent."""
        return self.draw(pool, rng, len(parents.tables))

    def _check_continuous(self, pool: GenePool) -> None:
        if not pool.is_continuous:
            name = getattr(pool.space, "__name__", pool.space)
            raise InputValueError(
                f"mutants = {str(self)!r} varies the probabilities in a built-in continuous space, such as 'reactive' "
                f"or 'memory-1'. The strategy_space {name} draws its own mutants."
            )


@dataclass(frozen=True)
class Uniform(Mutation):
    def __str__(self) -> str:
        return "uniform"


@dataclass(frozen=True)
class UShaped(Mutation):
    def check(self, pool: GenePool, held: Sequence[Strategy]) -> None:
        self._check_continuous(pool)

    def draw(self, pool: GenePool, rng: np.random.Generator, count: int) -> Genotypes:
        return Genotypes(pool.tables_of(self.genes_at(rng.random((count, pool.gene_count)))))

    @staticmethod
    def genes_at(quantiles: Floats) -> Floats:
        """Beta(½, ½) is the arcsine law, and its inverse is far cheaper than `rng.beta`."""
        return np.sin(np.pi / 2 * quantiles) ** 2

    def __str__(self) -> str:
        return "u-shaped"


@dataclass(frozen=True)
class Local(Mutation):
    #: How far each gene can move.
    step: float

    def check(self, pool: GenePool, held: Sequence[Strategy]) -> None:
        self._check_continuous(pool)
        tables = pool.encode(held).tables
        outside = np.flatnonzero((pool.tables_of(pool.genes_of(tables)) != tables).any(axis=1))
        if len(outside):
            raise InputValueError(
                f"Local mutants step from a player's own entries, but {held[outside[0]]} "
                f"lies outside the strategy_space {pool.space}."
            )

    def steps(self, pool: GenePool, rng: np.random.Generator, count: int) -> Floats:
        """Return `count` rows: what to add to a parent's chances, and then the rest of its mutant's row."""
        return pool.tables_of(rng.uniform(-self.step, self.step, (count, pool.gene_count)))

    def mutate(self, pool: GenePool, parents: Genotypes, rng: np.random.Generator) -> Genotypes:
        tables, chances = self.steps(pool, rng, len(parents.tables)), pool.format.chances
        moved = np.abs(parents.tables[:, :chances] + tables[:, :chances])
        tables[:, :chances] = np.minimum(moved, 2 - moved)  # reflected at 0, then at 1
        return Genotypes(tables)

    def __str__(self) -> str:
        return f"local({format_number(self.step)})"


@dataclass(frozen=True)
class Own(Mutation):
    asks_the_parent = True

    def mutate(self, pool: GenePool, parents: Genotypes, rng: np.random.Generator) -> Genotypes:
        return pool.mutate(parents, rng)

    def __str__(self) -> str:
        return "own"


MUTANTS = tuple(map(str, (Uniform(), UShaped(), Local(0.05), Own())))


def read_mutation(name: str, value: Any) -> Mutation:
    word, arguments = (split_call(tidy(value)) if isinstance(value, str) else None) or ("", None)
    match name_key(word), arguments:
        case "uniform", None:
            return Uniform()
        case "ushaped", None:
            return UShaped()
        case "own", None:
            return Own()
        case "local", str():
            return Local(from_arguments(f"{name} = {value}", _read_step, arguments))
    raise InputValueError(
        f"{name} must be 'uniform', 'u-shaped', 'local(step)' or 'own', not {value!r}.{suggestion(str(value), MUTANTS)}"
    )


def _read_step(step: Any) -> float:
    step = read_number("the step", step, 0, 1)
    if step == 0:
        raise InputValueError("the step must be above 0.")
    return step
