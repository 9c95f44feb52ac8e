"""The border between strategies and engines: strategies go in as rows of numbers, and come back as themselves."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from ...support.arrays import Floats, Integers
from ..games.interaction import Interaction
from ..play.rows import Genotypes as Genotypes
from ..play.rows import RowFormat
from ..strategies.automata import MAX_STATES
from ..strategies.checks import can_mutate, family_of, mutant_of, trait_of
from ..strategies.strategy import Strategy, defines, is_built_in
from .base import Space, encode_mutants
from .genes import NO_ARGUMENT
from .resolve import SpaceValue, space_of
from .users import has_one_memory


class GenePool:
    """Draws mutants from a space, and translates between strategies and `Genotypes`.

    `guests` are strategies that players hold, in the space or not. Rows are long enough for them too, and with
    `own_mutants` for whatever `mutate` makes.
    """

    def __init__(
        self,
        space: SpaceValue,
        interaction: Interaction | bool,
        guests: Sequence[Strategy] = (),
        *,
        charged: bool = False,
        own_mutants: bool = False,
    ) -> None:
        if not isinstance(interaction, Interaction):
            interaction = Interaction(continuation=0.5 if interaction else 1, complexity_cost=float(charged))
        self.space, self.game_ends = space_of(space, interaction), interaction.game_ends
        #: The spaces that rows come from. Where there are several, a row's last column says which.
        self._sources: list[Space] = [part.under(interaction) for _, part in self.space.split()]
        self._first_source = 0

        known, may_grow = list(guests), False
        for source in self._sources:
            examples = source.examples()
            known, may_grow = [*examples, *known], may_grow or source.may_grow(examples)
        if own_mutants:
            families = [family_of([s for s in known if type(s) is kind]) for kind in dict.fromkeys(map(type, known))]
            known += [strategy for family in families for strategy in family]
            may_grow |= not all(map(has_one_memory, families))
        self.format = RowFormat.fitting(known, interaction)._replace(
            mixed=self.space.is_mixed, arguments=max(source.argument_count for source in self._sources)
        )
        if may_grow:  # every strategy fits among automata, and a small one still plays quickly there
            self.format = self.format._replace(entries=MAX_STATES, automata=True)

        users = [strategy for strategy in known if not is_built_in(strategy)]
        #: The names of the classes that define `mutate`.
        self.mutating_classes = sorted({type(strategy).__name__ for strategy in users if can_mutate(strategy)})
        #: Whether any strategy can have a `mutability` other than 1.
        self.has_mutability = any(defines(strategy, "mutability") for strategy in users)
        for trait in ["mutability"] * self.has_mutability + ["complexity"] * self.format.charged:
            for strategy in users:
                trait_of(strategy, trait)

    @property
    def entries(self) -> int:
        """How many chances to cooperate a row begins with: 2, 4, 16 or 64."""
        return self.format.entries

    @property
    def holds_tables(self) -> bool:
        """Whether those chances follow histories, with mutual cooperation first, and not states of automata."""
        return not self.format.automata

    @property
    def draws_in_bulk(self) -> bool:
        """Whether a mutant costs nanoseconds, because no Python runs for it."""
        return all(source.in_bulk for source in self._own_sources)

    # Strategies and rows.

    def encode(self, strategies: Sequence[Strategy]) -> Genotypes:
        return self._labelled(self.format.encode(strategies), self._sources_of(strategies))

    def encode_mutants(self, mutants: Sequence[Strategy]) -> Genotypes:
        """Encode strategies that the pool has not seen before, and refuse any that is too long for its rows."""
        return self._labelled(encode_mutants(self.format, mutants), self._sources_of(mutants))

    def decode(self, genotypes: Genotypes) -> list[Strategy]:
        strategies = genotypes.all_tags().tolist()
        untagged = np.array([row for row, tag in enumerate(strategies) if tag is None], np.int64)
        sources = self._sources_in(genotypes)[untagged]
        for source in set(sources.tolist()):
            rows = untagged[sources == source]
            space = self._sources[source] if source < len(self._sources) else Space()
            for row, strategy in zip(rows.tolist(), space.decode(genotypes.tables[rows], self.format), strict=True):
                strategies[row] = strategy
        return strategies

    def _sources_of(self, strategies: Sequence[Strategy]) -> list[int]:
        """A guest that belongs to no part gets the number after the last."""
        if not self.space.is_mixed:
            return [self._first_source] * len(strategies)
        places = map(self.space.place_of, strategies)
        return [len(self._sources) if place is None else self._first_source + place for place in places]

    def _sources_in(self, genotypes: Genotypes) -> Integers:
        tables = genotypes.tables
        return tables[:, -1].astype(np.int64) if self.format.mixed else np.zeros(len(tables), np.int64)

    def _labelled(self, genotypes: Genotypes, sources: Any) -> Genotypes:
        """Write into the rows where each came from, so that `decode` needs no tag."""
        tables, tags = genotypes
        if self.format.mixed:
            tables[:, -1] = sources
        if self.format.arguments and tags is not None:
            for row, tag, source in zip(tables, tags, self._sources_in(genotypes), strict=True):
                arguments = source < len(self._sources) and self._sources[source].arguments_of(tag)
                arguments = arguments or [NO_ARGUMENT]
                row[self.format.argument_columns][: len(arguments)] = arguments
        return genotypes

    # Mutants.

    def draw(self, rng: np.random.Generator, count: int) -> Genotypes:
        """Return `count` independent draws from the space."""
        if self.members is not None:
            return self.members.take(self.draw_entries(rng, count))
        if not self.space.is_mixed:
            return self._labelled(self.space.draw(rng, count, self.format), self._first_source)
        parts, pools = self.space.sample(rng, count), self.split()
        tables, tags = np.empty((count, self.format.width)), np.full(count, None)
        for part in np.unique(parts).tolist():
            rows = np.flatnonzero(parts == part)
            tables[rows], tags[rows] = pools[part][1].draw(rng, len(rows))
        return Genotypes(tables, tags if any(source.has_tags for source in self._own_sources) else None)

    def draw_strategy(self, rng: np.random.Generator) -> Strategy:
        return self.decode(self.draw(rng, 1))[0]

    def mutate(self, parents: Genotypes, rng: np.random.Generator) -> Genotypes:
        """Return the mutant that each parent's own `mutate` makes. One of its parent's class stays in that part."""
        strategies = self.decode(parents)
        mutants = [mutant_of(parent, rng) for parent in strategies]
        sources = self._sources_in(parents)
        for row, (parent, mutant) in enumerate(zip(strategies, mutants, strict=True)):
            if type(mutant) is not type(parent) and self.space.holds(mutant):
                [sources[row]] = self._sources_of([mutant])
        return self._labelled(encode_mutants(self.format, mutants), sources)

    def mutability(self, genotypes: Genotypes) -> Floats:
        """Return each row's factor on the mutation rate."""
        return np.array([trait_of(strategy, "mutability") for strategy in self.decode(genotypes)])

    def everyone(self, most: float) -> tuple[Genotypes, Floats] | None:
        """Return all strategies with their chances, unless they are more than `most` or the space is mixed."""
        space = self.space
        if space.is_mixed or space.size > most or space.size == np.inf:
            return None
        if self.members is not None:
            return self.members, space.chances
        return self.express(space.every_gene()), np.full(int(space.size), 1 / space.size)

    # A finite set.

    @cached_property
    def members(self) -> Genotypes | None:
        """The entries of a finite set, or None for any other space."""
        return self.encode(self.space.strategies) if self.space.is_finite else None

    def draw_entries(self, rng: np.random.Generator, count: int) -> Integers:
        """Return `count` independent draws from a finite set, as places in `members`."""
        return self.space.sample(rng, count)

    def entries_of(self, tags: np.ndarray) -> Integers:
        """Return the place of each strategy in a finite set, and one past the last for a strategy outside it."""
        if not self.space.is_finite:
            return np.zeros(len(tags), np.int64)
        places = (None if tag is None else self.space.place_of(tag) for tag in tags)
        return np.array([self.space.size if place is None else place for place in places], np.int64)

    # A mixed space.

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of a mixed space's parts. Other spaces have none."""
        return self.space.names if self.space.is_mixed else ()

    def parts_of(self, genotypes: Genotypes) -> Integers:
        """Return the part that each row came from, and one past the last for a guest that belongs to none."""
        return self._sources_in(genotypes)

    def split(self) -> list[tuple[float, "GenePool"]]:
        """Return a pool for each part, with its share of the mutants. Their rows are rows of this pool."""
        return self._split if self.space.is_mixed else [(1.0, self)]

    @cached_property
    def _split(self) -> list[tuple[float, "GenePool"]]:
        places = range(self._first_source, len(self._sources))
        chances = self.space.chances.tolist()
        return [(chance, self._of(self._sources[place], place)) for chance, place in zip(chances, places, strict=False)]

    def _of(self, space: Space, first_source: int) -> Self:
        pool = copy.copy(self)
        pool.space, pool._first_source = space, first_source
        for cached in ("members", "_split"):
            vars(pool).pop(cached, None)
        return pool

    @property
    def _own_sources(self) -> list[Space]:
        return self._sources[self._first_source :][: len(self.space.split())]

    # A cube of genes.

    @property
    def gene_count(self) -> int:
        return self.space.gene_count

    @property
    def is_continuous(self) -> bool:
        return self.space.is_continuous

    def express(self, genes: Floats) -> Genotypes:
        """Return the strategy of each row of genes."""
        return self._labelled(self.space.rows_at(genes, self.format), self._first_source)

    def nice_versions(self, genes: Floats) -> Floats:
        """Return the genes, each moved to 0 or 1 where that makes its strategy less likely to defect first."""
        first_moves = [0, self.format.entries] if self.format.game_ends else [0]

        def niceness(genes: Floats) -> Floats:
            return self.express(genes).tables[:, first_moves].sum(axis=1)

        best = niceness(genes)
        for gene in range(self.gene_count):
            for end in (1, 0):
                moved = genes.copy()
                moved[:, gene] = end
                is_nicer = (found := niceness(moved)) > best
                genes, best = np.where(is_nicer[:, None], moved, genes), np.maximum(found, best)
        return genes

    def tables_of(self, genes: Floats) -> Floats:
        return self.express(genes).tables
