"""Users' classes and spaces with a `gene_count`: cubes of genes, like the built-in ones."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from ...support.arrays import Floats
from ...support.errors import InputValueError
from ...support.text import read_whole_number
from ..games.interaction import Interaction
from ..play.rows import Genotypes, RowFormat, has_states
from ..strategies.checks import check_mutant, own_generator, trait_of
from ..strategies.kinds import BUILT_IN_KINDS
from ..strategies.strategy import GENES_NOTE, Strategy, attributes_of, hashable
from .base import Space, StrategySpace, encode_mutants
from .blocks import block_of
from .users import SampledSpace

MAX_GENES = 1024
#: What a row holds in place of arguments, if its strategy is no instance that the space can make.
NO_ARGUMENT = -1e30
#: A user's code gets no gene of exactly 0 or 1, as it would get none from `rng.random`.
_EDGE = 2.0**-53
_PROBES = 96
#: In the search for a strategy's genes: what counts as a match, and the step that finds a slope.
_MATCH, _NUDGE = 1e-9, 1e-6


@dataclass(frozen=True, repr=False)
class Fields(StrategySpace):
    """The space that a class with a `gene_count` stands for: its genes are its first arguments."""

    kind: type[Strategy]
    gene_count: int

    def __repr__(self) -> str:
        return self.kind.__name__


class GeneSpace(SampledSpace):
    """A space with `express`. Its mutants come in blocks, unless arrays in their fields would change an answer."""

    def __init__(self, source: StrategySpace, game_ends: bool = False) -> None:
        super().__init__(source)
        self._own_genes = read_whole_number(f"{source}.gene_count", getattr(source, "gene_count", 0), 1, MAX_GENES)
        #: A built-in kind's opening is one more gene. A user's class says itself how it opens.
        self._opens = game_ends and self.kind in BUILT_IN_KINDS
        self._argument_count = self._block_width()
        self.in_bulk |= self._argument_count > 0

    @property
    def gene_count(self) -> int:
        return self._own_genes + self._opens

    @property
    def argument_count(self) -> int:
        return self._argument_count

    def under(self, interaction: Interaction) -> Space:
        opens = interaction.game_ends and self.kind in BUILT_IN_KINDS
        if opens and type(self.source).sample_openings is not StrategySpace.sample_openings:
            return SampledSpace(self.source)  # its openings are no genes
        return self if opens == self._opens else GeneSpace(self.source, interaction.game_ends)

    def holds(self, strategy: Strategy) -> bool:
        return type(strategy) is self.kind and self.genes_of(strategy) is not None

    @property
    def _origin(self) -> str:
        return f"{self}.gene_count = {self._own_genes}" if isinstance(self.source, Fields) else f"{self}.express"

    def _instances(self, rng: np.random.Generator, count: int) -> list[Any]:
        return self._made_from(self._arguments_at(rng.random((count, self._own_genes))))

    def _arguments_at(self, genes: Floats) -> np.ndarray:
        return self._as_rows(self.source.express(genes[:, : self._own_genes].clip(_EDGE, 1 - _EDGE)), len(genes))

    def examples(self) -> Sequence[Strategy]:
        together, alone = self._arguments_at(self._probes)[-1:], self._arguments_at(self._probes[-1:])
        if not _are_alike(*self._made_from(np.concatenate([together, alone]))):
            raise InputValueError(
                f"{self._origin} must make each row from that row's genes alone, and draw no random numbers. "
                "If it needs more of them, raise the gene_count."
            )
        return super().examples()

    def draw(self, rng: np.random.Generator, count: int, format: RowFormat) -> Genotypes:
        return self.rows_at(rng.random((self.gene_count, count)).T, format)  # each gene's values side by side

    def rows_at(self, genes: Floats, format: RowFormat) -> Genotypes:
        if not self.in_bulk:
            return encode_mutants(format, self.strategies_at(genes))
        arguments = self._arguments_at(genes)
        if self.kind in BUILT_IN_KINDS:
            chances = self._chances(arguments)
            return Genotypes(self._layout.rows(np.c_[chances, genes[:, -1]] if self._opens else chances, format))
        block = block_of(self.kind, arguments)
        rows = block.rows(format) if block else encode_mutants(format, self.strategies_at(genes)).tables
        rows[:, format.argument_columns][:, : self._argument_count] = arguments
        return Genotypes(rows)

    def decode(self, rows: Floats, format: RowFormat) -> list[Strategy]:
        if not self._argument_count:
            return super().decode(rows, format)
        arguments = rows[:, format.argument_columns][:, : self._argument_count]
        is_own = arguments[:, 0] != NO_ARGUMENT
        own, guests = iter(self._made_from(arguments[is_own])), iter(format.plain_strategies(rows[~is_own]))
        return [next(own if row_is_own else guests) for row_is_own in is_own]

    def arguments_of(self, strategy: Strategy) -> Sequence[float] | None:
        if self._argument_count and type(strategy) is self.kind:
            arguments = list(_numbers_in(attributes_of(strategy)))[: self._argument_count]
            with suppress(InputValueError):
                if hashable(attributes_of(*self._made_from(np.array([arguments])))) == hashable(
                    attributes_of(strategy)
                ):
                    return arguments
        return None

    def strategies_at(self, genes: Floats) -> list[Strategy]:
        """Each keeps a note of its genes, since several rows of them may give one strategy."""
        arguments = self._arguments_at(genes)
        if self._opens:
            strategies = self._layout.strategies(np.c_[self._chances(arguments), genes[:, -1]])
        else:
            strategies = [check_mutant(strategy, self._origin) for strategy in self._made_from(arguments)]
        for strategy, its_genes in zip(strategies, genes.tolist(), strict=True):
            vars(strategy)[GENES_NOTE] = tuple(its_genes)
        return strategies

    def genes_of(self, strategy: Strategy) -> Floats | None:
        if (target := self._numbers_of(strategy)) is None:
            return None
        fields = target[: self.gene_count] if isinstance(self.source, Fields) else ()
        genes = np.clip(vars(strategy).get(GENES_NOTE, fields), 0, 1)
        if len(genes) != self.gene_count:
            genes = self._probes[np.abs(self._numbers_of_probes - target).sum(axis=1).argmin()]
        for _ in range(30):  # Gauss–Newton, within the cube
            [numbers] = self._numbers_at(genes[None])
            if np.allclose(numbers, target, _MATCH, _MATCH):
                return genes
            nudges = np.where(genes < 0.5, _NUDGE, -_NUDGE)
            slopes = (self._numbers_at(genes + np.diag(nudges)) - numbers).T / nudges
            genes, before = (genes + np.linalg.lstsq(slopes, target - numbers, 1e-8)[0]).clip(0, 1), genes
            if np.abs(genes - before).max() < 1e-13:
                break
        return None

    def _numbers_of(self, strategy: Strategy) -> Floats | None:
        """Return the numbers that tell a strategy of this kind from another, or None for any other kind."""
        if self.kind in BUILT_IN_KINDS:
            return self._layout.probabilities_of(strategy, self._opens)
        numbers = np.fromiter(_numbers_in(attributes_of(strategy)), float)
        return numbers if type(strategy) is self.kind and len(numbers) == self._numbers_of_probes.shape[1] else None

    def _numbers_at(self, genes: Floats) -> Floats:
        if self.kind in BUILT_IN_KINDS:
            return np.c_[self._chances(self._arguments_at(genes)), genes[:, self._own_genes :]]
        strategies = self._made_from(self._arguments_at(genes))
        return np.array([list(_numbers_in(attributes_of(strategy))) for strategy in strategies])

    @cached_property
    def _numbers_of_probes(self) -> Floats:
        return self._numbers_at(self._probes)

    @property
    def _probes(self) -> Floats:
        """Genes on which the user's code is tried out. Many crowd the faces, where it may take another branch."""
        rng, shape = own_generator(), (_PROBES, self.gene_count)
        distances = 10 ** rng.uniform(-6, 0, shape) / 2
        return np.choose(rng.integers(3, size=shape), [rng.random(shape), distances, 1 - distances])

    def _block_width(self) -> int:
        """Return how many arguments the user's class takes, if a block answers as its instances do, and else 0."""
        arguments = self._arguments_at(self._probes)
        if self.kind in BUILT_IN_KINDS or arguments.dtype != float or arguments.ndim != 2:
            return 0
        instances = [check_mutant(strategy, self._origin) for strategy in self._made_from(arguments)]
        block = None if has_states(instances[0]) else block_of(self.kind, arguments)
        if block is None or len({instance.memory for instance in instances}) > 1:
            return 0
        pairs = [(block.tables, [s._behaviour for s in instances]), (block.openings, [s.opening for s in instances])]
        if block.complexity is not None:
            pairs.append((block.complexity, [trait_of(instance, "complexity") for instance in instances]))
        agrees = all(np.shape(a) == np.shape(b) and np.allclose(a, b, 1e-12, 1e-15) for a, b in pairs)
        return arguments.shape[1] * agrees


def _numbers_in(value: Any) -> Iterator[float]:
    if isinstance(value, Real | np.bool_):
        yield float(value)
    elif isinstance(value, dict | list | tuple | np.ndarray):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _numbers_in(item)


def _are_alike(first: Strategy, second: Strategy) -> bool:
    one, other = (list(_numbers_in(attributes_of(strategy))) for strategy in (first, second))
    return len(one) == len(other) and np.allclose(one, other, _MATCH, _MATCH)
