"""Users' cubes of genes, like the built-in ones."""

from collections.abc import Sequence
from contextlib import suppress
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
from ..strategies.strategy import GENES_NOTE, Strategy, attributes_of, hashable
from .base import Space, StrategySpace
from .blocks import block_of
from .users import UsersSpace

MAX_GENES = 1024
#: What a row holds in place of arguments, if its strategy is no instance that the space can make.
NO_ARGUMENT = -1e30
#: A user's code gets no gene of exactly 0 or 1, as it would get none from `rng.random`.
_EDGE = 2.0**-53
_PROBES = 96
#: In the search for a strategy's genes: what counts as a match, and the step that finds a slope.
_MATCH, _NUDGE = 1e-9, 1e-6


class GeneSpace(UsersSpace):
    """A class or a space with a `gene_count`. Mutants come in blocks, unless arrays in the fields change an answer."""

    def __init__(self, source: Any, game_ends: bool = False) -> None:
        super().__init__(source)
        self._own_genes = read_whole_number(f"{self}.gene_count", source.gene_count, 1, MAX_GENES)
        #: A built-in kind's opening is one more gene. A user's class says itself how it opens.
        self._opens = game_ends and self._is_tabular
        self._argument_count = self._block_width()
        self.in_bulk |= self._argument_count > 0

    @property
    def gene_count(self) -> int:
        return self._own_genes + self._opens

    @property
    def argument_count(self) -> int:
        return self._argument_count

    def under(self, interaction: Interaction) -> Space:
        if not (interaction.game_ends and self._is_tabular):
            return self
        draws_openings = type(self.source).sample_openings is not StrategySpace.sample_openings
        return UsersSpace(self.source) if draws_openings else GeneSpace(self.source, game_ends=True)

    def holds(self, strategy: Strategy) -> bool:
        return type(strategy) is self.kind and self.genes_of(strategy) is not None

    @property
    def _origin(self) -> str:
        return f"{self}.gene_count = {self._own_genes}" if self.source is self.kind else f"{self}.express"

    def _instances(self, rng: np.random.Generator, count: int) -> list[Any]:
        return self._made_from(self._arguments_at(rng.random((count, self._own_genes))))

    def _arguments_at(self, genes: Floats) -> np.ndarray:
        genes = genes[:, : self._own_genes].clip(_EDGE, 1 - _EDGE)
        return genes if self.source is self.kind else self._as_rows(self.source.express(genes), len(genes))

    def examples(self) -> Sequence[Strategy]:
        together, alone = (_numbers(self.strategies_at(genes)[-1]) for genes in (self._probes[-8:], self._probes[-1:]))
        if together.shape != alone.shape or not np.allclose(together, alone, _MATCH, _MATCH):
            raise InputValueError(
                f"{self._origin} must make each row from that row's genes alone, and draw no random numbers. "
                "If it needs more of them, raise the gene_count."
            )
        return super().examples()

    draw = Space.draw

    def rows_at(self, genes: Floats, format: RowFormat) -> Genotypes:
        if not self.in_bulk:
            return super().rows_at(genes, format)
        arguments = self._arguments_at(genes)
        if self._is_tabular:
            chances = self._chances(arguments)
            return Genotypes(self._layout.rows(np.c_[chances, genes[:, -1]] if self._opens else chances, format))
        block = block_of(self.kind, arguments)
        rows = block.rows(format) if block else super().rows_at(genes, format).tables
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
            arguments = _numbers(strategy)[None, : self._argument_count]
            with suppress(InputValueError):
                [again] = self._made_from(arguments)
                if hashable(attributes_of(again)) == hashable(attributes_of(strategy)):
                    return arguments[0].tolist()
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
        if self._is_tabular and (table := self._layout.probabilities_of(strategy, self._opens)) is not None:
            return self._search(_numbers(*self._layout.strategies(table[None])), strategy)
        return self._search(_numbers(strategy), strategy) if type(strategy) is self.kind else None

    def _search(self, target: Floats, strategy: Strategy) -> Floats | None:
        if len(target) != self._numbers_of_probes.shape[1]:
            return None
        fields = target[: self.gene_count] if self.source is self.kind else ()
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

    def _numbers_at(self, genes: Floats) -> Floats:
        return np.array(list(map(_numbers, self.strategies_at(genes))))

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
        if self._is_tabular or arguments.dtype != float or arguments.ndim != 2:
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


def _numbers(value: Any) -> Floats:
    """Return all numbers in a strategy's attributes, which tell it from others of its kind."""
    if isinstance(value, Strategy):
        return _numbers(list(attributes_of(value).values()))
    if isinstance(value, np.ndarray):
        return _numbers(value.tolist())
    if isinstance(value, list | tuple):
        return np.concatenate([[], *map(_numbers, value)])
    return np.array([value] if isinstance(value, Real | np.bool_) else [], float)
