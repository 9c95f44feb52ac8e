"""The spaces `informed(S)`: a strategy from S for each environment of a stochastic game, drawn independently."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from ...support.arrays import Floats
from ...support.errors import InputValueError
from ..games.interaction import Interaction
from ..play.rows import Genotypes, RowFormat, has_states
from ..strategies.informed import Informed
from ..strategies.strategy import Strategy
from .base import Space, encode_mutants
from .gene_pool import GenePool
from .resolve import SpaceValue, as_space
from .space import MAX_FINITE_SET, FiniteSpace


@dataclass(frozen=True, repr=False)
class InformedSpace(Space):
    """Its genes are those of each environment in turn. Only the first has an opening among them."""

    tables: SpaceValue

    kind = Informed
    #: `under` sets it.
    interaction = Interaction()

    def under(self, interaction: Interaction) -> Space:
        if interaction.environments < 2:
            raise InputValueError(f"The space {self} needs a StochasticGame with two or more environments as the game.")
        space = InformedSpace(self.tables)
        vars(space)["interaction"] = interaction
        if space._pool.mutating_classes or space._pool.has_mutability:
            raise InputValueError(f"The space {self} can't use the `mutate` or `mutability` of a single table.")
        return space

    @cached_property
    def _pool(self) -> GenePool:
        return GenePool(self.tables, self.interaction)

    @cached_property
    def _first(self) -> Space:
        return as_space(self.tables).under(self.interaction)

    @cached_property
    def _later(self) -> Space:
        return as_space(self.tables).under(replace(self.interaction, continuation=1))

    @property
    def _count(self) -> int:
        return self.interaction.environments

    @property
    def size(self) -> float:
        return self._first.size * self._later.size ** (self._count - 1)

    @property
    def gene_count(self) -> int:
        return self._first.gene_count and self._first.gene_count + self._later.gene_count * (self._count - 1)

    def holds(self, strategy: Strategy) -> bool:
        return isinstance(strategy, Informed) and all(map(self._first.holds, strategy.tables))

    def listed(self) -> Space:
        if self.size > MAX_FINITE_SET or self._first.is_mixed:
            return self
        if self.gene_count:
            return FiniteSpace(self.strategies_at(self.every_gene()))
        weights = map(math.prod, product(self._first.chances, repeat=self._count))
        return FiniteSpace(
            [Informed(*tables) for tables in product(self._first.strategies, repeat=self._count)], weights
        )

    @property
    def in_bulk(self) -> bool:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self._first.in_bulk and not (self._first.names or self._has_states)

    @property
    def genes_are_chances(self) -> bool:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self._first.genes_are_chances

    @property
    def argument_count(self) -> int:
        return self._count * self._first.argument_count

    def examples(self) -> Sequence[Strategy]:
        parts = (part.under(self.interaction) for _, part in self._first.split())
        return [Informed(*[table] * self._count) for part in parts for table in part.examples()]

    def may_grow(self, examples: Sequence[Strategy]) -> bool:
        return self._has_states

    @cached_property
    def _has_states(self) -> bool:
        return any(map(has_states, self.examples()))

    def draw(self, rng: np.random.Generator, count: int, format: RowFormat) -> Genotypes:
        if self.in_bulk:
            return self._joined([self._first.draw(rng, count, format) for _ in range(self._count)], format)
        tables = (self._pool.decode(self._pool.draw(rng, count)) for _ in range(self._count))
        return encode_mutants(format, list(map(Informed, *tables)))

    def rows_at(self, genes: Floats, format: RowFormat) -> Genotypes:
        if self.in_bulk:
            return self._joined([self._first.rows_at(part, format) for part in self._by_environment(genes)], format)
        return super().rows_at(genes, format)

    def _joined(self, parts: list[Genotypes], format: RowFormat) -> Genotypes:
        rows, each = format.join_environments([part.tables for part in parts]), self._first.argument_count
        if each:
            arguments = [part.tables[:, format.argument_columns][:, :each] for part in parts]
            rows[:, format.argument_columns][:, : self.argument_count] = np.hstack(arguments)
        return Genotypes(rows)

    def decode(self, rows: Floats, format: RowFormat) -> list[Strategy]:
        if not self.in_bulk:
            return super().decode(rows, format)
        parts = [format.in_environment(rows, environment) for environment in range(self._count)]
        for environment, part in enumerate(parts):
            arguments = part[:, format.argument_columns]
            arguments[:] = np.roll(arguments, -environment * self._first.argument_count, axis=1)
        return list(map(Informed, *(self._first.decode(part, format) for part in parts)))

    def arguments_of(self, strategy: Strategy) -> Sequence[float] | None:
        parts = [self._first.arguments_of(table) or () for table in self._tables_of(strategy)]
        return [argument for part in parts for argument in part] if all(parts) else None

    def strategies_at(self, genes: Floats) -> list[Strategy]:
        return list(map(Informed, *map(self._first.strategies_at, self._by_environment(genes))))

    def genes_of(self, strategy: Strategy) -> Floats | None:
        first, *later = found = list(map(self._first.genes_of, self._tables_of(strategy)))
        if any(genes is None for genes in found):
            return None
        return np.concatenate([first, *np.array(later)[:, : self._later.gene_count]])  # pyright: ignore[reportCallIssue, reportArgumentType]

    def every_gene(self) -> Floats:
        rows = product(self._first.every_gene(), *[self._later.every_gene()] * (self._count - 1))
        return np.array(list(map(np.concatenate, rows)))

    def _by_environment(self, genes: Floats) -> list[Floats]:
        first, later = np.split(genes, [self._first.gene_count], axis=1)
        opening = first[:, self._later.gene_count :]
        return [first, *(np.hstack([part, opening]) for part in np.split(later, self._count - 1, axis=1))]

    def _tables_of(self, strategy: Strategy) -> Sequence[Strategy]:
        return strategy.tables if isinstance(strategy, Informed) else [strategy] * self._count

    def __repr__(self) -> str:
        tables = as_space(self.tables)
        return f"informed({{{tables}}})" if tables.is_finite else f"informed({tables})"
