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
from .base import Space, check_fit
from .gene_pool import GenePool
from .resolve import SpaceValue, as_space
from .space import MAX_FINITE_SET, FiniteSpace


@dataclass(frozen=True, repr=False)
class InformedSpace(Space):
    """The value of the parameter, before the number of environments is known."""

    tables: SpaceValue

    kind = Informed

    def under(self, interaction: Interaction) -> Space:
        first, count = self._inner, interaction.environments
        if count < 2:
            raise InputValueError(f"The space {self} needs a StochasticGame with two or more environments as the game.")
        space = _ByEnvironment(self.tables, interaction)
        if first.is_finite and first.size**count <= MAX_FINITE_SET:
            members = [Informed(*tables) for tables in product(first.strategies, repeat=count)]
            return FiniteSpace(members, map(math.prod, product(first.chances, repeat=count)))
        return space

    def holds(self, strategy: Strategy) -> bool:
        return isinstance(strategy, Informed) and all(map(self._inner.holds, strategy.tables))

    @cached_property
    def _inner(self) -> Space:
        return as_space(self.tables)

    def __repr__(self) -> str:
        return f"informed({{{self._inner}}})" if self._inner.is_finite else f"informed({self._inner})"


class _ByEnvironment(InformedSpace):
    """Its genes are those of each environment in turn. Only the first has an opening among them."""

    def __init__(self, tables: SpaceValue, interaction: Interaction) -> None:
        super().__init__(tables)
        self._count, self._pool = interaction.environments, GenePool(self._inner, interaction)
        if self._pool.mutating_classes or self._pool.has_mutability:
            raise InputValueError(f"The space {self} can't use the `mutate` or `mutability` of a single table.")
        self._first = self._inner.under(interaction)
        self._later = self._inner.under(replace(interaction, continuation=1))
        self.in_bulk = self._first.in_bulk and not self._first.names and not any(map(has_states, self.examples()))
        self.genes_are_chances = self._first.genes_are_chances

    @property
    def levels(self) -> tuple[int, ...]:
        return self._first.levels + self._later.levels * (self._count - 1)

    @property
    def gene_count(self) -> int:
        return self._first.gene_count and self._first.gene_count + self._later.gene_count * (self._count - 1)

    @property
    def argument_count(self) -> int:
        return self._count * self._first.argument_count

    def examples(self) -> Sequence[Strategy]:
        return [Informed(*[table] * self._count) for _, part in self._pool.split() for table in part.space.examples()]

    def draw(self, rng: np.random.Generator, count: int, format: RowFormat) -> Genotypes:
        if self.in_bulk:
            return self._joined([self._first.draw(rng, count, format) for _ in range(self._count)], format)
        tables = (self._pool.decode(self._pool.draw(rng, count)) for _ in range(self._count))
        return format.encode(check_fit(list(map(Informed, *tables)), str(self), format))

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

    def _by_environment(self, genes: Floats) -> list[Floats]:
        first, later = np.split(genes, [self._first.gene_count], axis=1)
        opening = first[:, self._later.gene_count :]
        return [first, *(np.hstack([part, opening]) for part in np.split(later, self._count - 1, axis=1))]

    def _tables_of(self, strategy: Strategy) -> Sequence[Strategy]:
        return strategy.tables if isinstance(strategy, Informed) else [strategy] * self._count
