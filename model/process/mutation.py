"""The ways to mutate: afresh from the space, afresh near its edges, by a small step, or in a strategy's own way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...agents.spaces.base import Space
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.checks import can_mutate
from ...agents.strategies.strategy import Strategy
from ...support.arrays import Floats
from ...support.calls import read_call
from ...support.errors import InputValueError
from ...support.text import format_number, read_number


class Mutation:
    """A way to mutate. Its text is the value of the parameter `mutants`."""

    #: Whether a mutant is independent of its parent.
    is_fresh: ClassVar[bool] = True
    #: Whether it calls the method `mutate` of the parent's strategy.
    asks_the_parent: ClassVar[bool] = False

    def check(self, pool: GenePool, held: Sequence[Strategy]) -> None:
        """Refuse a space, or strategies that players hold, on which this way can't work."""

    def needs_python(self, space: Space) -> bool:
        """Return whether a user's code must run between a parent and its mutant."""
        return self.asks_the_parent

    def draw(self, pool: GenePool, rng: np.random.Generator, count: int, role: int = 0) -> Genotypes:
        """Return strategies that have no parent, such as the first players."""
        return pool.draw(rng, count, role)

    def express(self, pool: GenePool, quantiles: Floats) -> Genotypes:
        """Return the strategies of a cube that `draw` makes of these uniform numbers."""
        return pool.express(quantiles)

    def mutate(self, pool: GenePool, parents: Genotypes, rng: np.random.Generator, role: int = 0) -> Genotypes:
        """Return a mutant of each parent."""
        return self.draw(pool, rng, len(parents.tables), role)

    def _check_continuous(self, pool: GenePool) -> None:
        for space in pool.spaces:
            if not space.is_continuous:
                raise InputValueError(
                    f"mutants = {str(self)!r} varies the genes of a continuous space, such as 'memory-1' or your own "
                    f"with a gene_count. The strategy_space {space} draws its own mutants."
                )


@dataclass(frozen=True)
class Uniform(Mutation):
    def __str__(self) -> str:
        return "uniform"


@dataclass(frozen=True)
class UShaped(Mutation):
    def check(self, pool: GenePool, held: Sequence[Strategy]) -> None:
        self._check_continuous(pool)

    def draw(self, pool: GenePool, rng: np.random.Generator, count: int, role: int = 0) -> Genotypes:
        return self.express(pool.role(role), rng.random((count, pool.role(role).gene_count)))

    def express(self, pool: GenePool, quantiles: Floats) -> Genotypes:
        """Beta(½, ½) is the arcsine law, and its inverse is far cheaper than `rng.beta`."""
        return pool.express(np.sin(np.pi / 2 * quantiles) ** 2)

    def __str__(self) -> str:
        return "u-shaped"


@dataclass(frozen=True)
class Local(Mutation):
    #: How far each gene can move.
    step: float

    is_fresh = False

    def check(self, pool: GenePool, held: Sequence[Strategy]) -> None:
        self._check_continuous(pool)
        if str(pool.spaces[0]) != str(pool.spaces[-1]):
            raise InputValueError("Local mutants need one space for both roles. Leave out second_space or mutants.")
        genes, chances = self._genes_of(pool, held), pool.format.chances
        if not self.needs_python(pool.space):  # rows can hold an opening that is no gene
            differs = (pool.express(genes).tables[:, :chances] != pool.encode(held).tables[:, :chances]).any(axis=1)
            if differs.any():
                raise _outside(pool, held[differs.argmax()])

    def needs_python(self, space: Space) -> bool:
        return not space.genes_are_chances

    def draw(self, pool: GenePool, rng: np.random.Generator, count: int, role: int = 0) -> Genotypes:
        if self.needs_python(pool.space):
            return self.express(pool.role(role), rng.random((count, pool.role(role).gene_count)))
        return pool.draw(rng, count, role)

    def express(self, pool: GenePool, quantiles: Floats) -> Genotypes:
        if self.needs_python(pool.space):  # as objects, which know their genes
            return pool.encode_new(pool.space.strategies_at(quantiles), str(pool.space))
        return pool.express(quantiles)

    def steps(self, pool: GenePool, rng: np.random.Generator, count: int, role: int = 0) -> Floats:
        """Return `count` rows of a built-in space: what to add to a parent's chances, and the rest of the row."""
        return pool.role(role).express(rng.uniform(-self.step, self.step, (count, pool.gene_count))).tables

    def mutate(self, pool: GenePool, parents: Genotypes, rng: np.random.Generator, role: int = 0) -> Genotypes:
        if self.needs_python(pool.space):
            genes = self._genes_of(pool, pool.decode(parents))
            return self.express(pool.role(role), _reflected(genes + rng.uniform(-self.step, self.step, genes.shape)))
        tables, chances = self.steps(pool, rng, len(parents.tables), role), pool.format.chances
        tables[:, :chances] = _reflected(parents.tables[:, :chances] + tables[:, :chances])
        return Genotypes(tables)

    @staticmethod
    def _genes_of(pool: GenePool, strategies: Sequence[Strategy]) -> Floats:
        genes = np.empty((len(strategies), pool.gene_count))
        for row, strategy in zip(genes, strategies, strict=True):
            if (found := pool.space.genes_of(strategy)) is None:
                raise _outside(pool, strategy)
            row[:] = found
        return genes

    def __str__(self) -> str:
        return f"local({format_number(self.step)})"


def _outside(pool: GenePool, strategy: Strategy) -> InputValueError:
    return InputValueError(
        f"Local mutants step from a player's own genes, but {strategy} lies outside the strategy_space {pool.space}."
    )


def _reflected(values: Floats) -> Floats:
    """Reflect at 0, and then at 1."""
    return np.minimum(np.abs(values), 2 - np.abs(values))


@dataclass(frozen=True)
class Own(Mutation):
    is_fresh = False
    asks_the_parent = True

    def mutate(self, pool: GenePool, parents: Genotypes, rng: np.random.Generator, role: int = 0) -> Genotypes:
        return pool.mutate(parents, rng)

    def __str__(self) -> str:
        return "own"


def default_mutants(*spaces: Space) -> str:
    """Return what `mutants` is when it is left out: a class that says how it mutates is taken at its word."""
    parts = (part for space in spaces for _, part in space.split())
    return str(Own() if all(all(map(can_mutate, part.strategies or [part.kind])) for part in parts) else Uniform())


def refuse_unused_mutate(pool: GenePool) -> None:
    """For a setting that leaves `mutants` out: where only some classes define `mutate`, the user must choose."""
    if pool.mutating_classes and default_mutants(*pool.spaces) != str(Own()):
        name = pool.mutating_classes[0]
        raise InputValueError(
            f"{name} defines mutate, but the strategy_space {pool.space} holds strategies that don't. Give "
            f"mutants='uniform' to draw every mutant from that space, or use only classes like {name} in it."
        )


MUTANTS = tuple(map(str, (Uniform(), UShaped(), Local(0.05), Own())))


def read_mutation(name: str, value: Any) -> Mutation:
    known = {"uniform": Uniform, "u-shaped": UShaped, "local": lambda step: Local(_read_step(step)), "own": Own}
    return read_call(name, value, known, "'uniform', 'u-shaped', 'local(step)' or 'own'")


def _read_step(step: Any) -> float:
    step = read_number("the step", step, 0, 1)
    if step == 0:
        raise InputValueError("the step must be above 0.")
    return step
