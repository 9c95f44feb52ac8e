"""What draws from a space show about it. Spaces with one distribution look alike here, whoever wrote them."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...support.arrays import Floats
from ..parameters import Parameters
from ..process.mutation import UShaped

#: From each part of the space. A rare part of a mixed space gets what this many rounds of draws give it.
_DRAWS, _MOST_ROUNDS = 1024, 32
#: With fewer draws than this, nothing is concluded about a part.
_ENOUGH_DRAWS = 256
#: A gene that is drawn this near to 0 or 1 is taken to reach it. A uniform one fails to once in 30,000 surveys.
_NEAR_THE_EDGE = 0.01
#: In standard errors.
_CHANCE_CORRELATION = 5
#: With more than this share of the draws distinct, a space is larger than a finite set can be.
_NEARLY_ALL = 0.9

#: About 30 for each pure memory-2 strategy. With under a million, an estimate can be too low by 0.2.
_MUTANTS_TO_EXPLORE = 2_000_000
#: From this mutation rate up, no single strategy holds a population for long.
_RESTLESS = 0.1


class Survey:
    """A space that is not a finite set, as its draws show it. One that is not mixed has one part."""

    def __init__(self, pool: GenePool) -> None:
        # A generator of its own: what a space is taken for must not depend on the seed.
        rng, parts = np.random.default_rng(0), range(max(len(pool.parts), 1))
        draws = pool.draw(rng, _DRAWS)
        for _ in range(_MOST_ROUNDS - 1):
            if np.bincount(pool.parts_of(draws), minlength=len(parts)).min() < _DRAWS:
                draws = Genotypes.join([draws, pool.draw(rng, _DRAWS)])
        self._pool, self._draws, part_of_draw = pool, draws, pool.parts_of(draws)
        rows = {part: np.flatnonzero(part_of_draw == part) for part in parts}
        self._parts = {
            part: _Part(pool, draws.take(its_rows[:_DRAWS]), len(its_rows) / len(part_of_draw))
            for part, its_rows in rows.items()
            if len(its_rows) >= _ENOUGH_DRAWS
        }

    @cached_property
    def distinct(self) -> Genotypes:
        """The draws, with each row once."""
        rows = {table.tobytes(): row for row, table in enumerate(self._draws.tables)}
        return self._draws.take(np.array(list(rows.values())))

    @cached_property
    def large_pure_share(self) -> float:
        """The share of mutants from the rarest part that is large and holds only pure strategies, or 0."""
        return min((part.share for part in self._parts.values() if part.is_large_and_pure), default=0)

    def near_the_edges(self, rng: np.random.Generator, count: int) -> Genotypes:
        """Return draws whose free genes favour the ends of their ranges, where the long-lived strategies are."""
        return self._altered(self._pool.draw(rng, count), lambda part, chances: part.near_the_edges(rng, len(chances)))

    def nice_versions(self, genotypes: Genotypes) -> Genotypes:
        """Return these strategies, changed to defect first as rarely as free genes allow."""
        return self._altered(genotypes, _Part.nice_versions)

    def without_stand_ins(self, sample: Genotypes) -> Genotypes:
        """Return the sample without the plain tables that stood in for a user's class, unless that leaves none."""
        tagged_parts = [place for place, part in self._parts.items() if part.has_tags]
        untagged = np.array([tag is None for tag in sample.all_tags()])
        genuine = np.flatnonzero(~(untagged & np.isin(self._pool.parts_of(sample), tagged_parts)))
        return sample.take(genuine) if len(genuine) else sample

    def _altered(self, genotypes: Genotypes, change: "Callable[[_Part, Floats], Floats]") -> Genotypes:
        tables, tags, chances = genotypes.tables.copy(), genotypes.all_tags().copy(), self._pool.format.chances
        for place, part in self._parts.items():
            if part.has_free_genes:
                rows = self._pool.parts_of(genotypes) == place
                tables[rows, :chances] = change(part, tables[rows, :chances])
        # Only a class's author could say which arguments give a table. So a plain table stands in for it.
        tags[(tables != genotypes.tables).any(axis=1)] = None
        return Genotypes(tables, tags)


class _Part:
    """The draws from one part. A gene is a column of their chances to cooperate, together with its copies."""

    def __init__(self, pool: GenePool, draws: Genotypes, share: float) -> None:
        self.share, self.has_tags = share, draws.all_tags()[0] is not None
        self._format, self._rows = pool.format, draws.tables[:, : pool.format.played]
        columns = [column.tobytes() for column in self._rows[:, : pool.format.chances].T]
        first_copies, self._gene_in_column = np.unique([columns.index(c) for c in columns], return_inverse=True)
        self._genes = self._rows[:, first_copies]

    @property
    def is_large_and_pure(self) -> bool:
        is_pure = bool((self._genes == self._genes.round()).all())
        return is_pure and len({row.tobytes() for row in self._rows}) > _NEARLY_ALL * len(self._rows)

    @cached_property
    def has_free_genes(self) -> bool:
        """Whether genes are drawn independently, so that any combination of their values lies in the space."""
        if np.ptp(self._rows[:, self._format.chances :], axis=0).any():
            return False  # automata that differ in their transitions
        # Distances from the middle show dependence that the values themselves hide, as in a disc.
        features = np.stack([self._genes, np.abs(self._genes - np.median(self._genes, axis=0))])
        features = (features - features.mean(axis=1, keepdims=True)) / (features.std(axis=1, keepdims=True) + 1e-9)
        standard_errors = features.transpose(0, 2, 1) @ features / len(self._genes) ** 0.5
        return bool(np.abs(np.triu(standard_errors, 1)).max() < _CHANCE_CORRELATION)

    def near_the_edges(self, rng: np.random.Generator, count: int) -> Floats:
        ranks = np.arange(len(self._genes))
        places = UShaped.genes_at(rng.random((len(self._ranges), count))) * ranks[-1]
        genes = [
            np.interp(place, ranks, values) if _is_continuous(values) else values[place.round().astype(int)]
            for place, values in zip(places, self._ranges, strict=True)
        ]
        return np.transpose(genes)[:, self._gene_in_column]

    def nice_versions(self, chances: Floats) -> Floats:
        first_moves = self._gene_in_column[[0, -1] if self._format.game_ends else [0]]
        return np.where(np.isin(self._gene_in_column, first_moves), self._ranges[self._gene_in_column, -1], chances)

    @cached_property
    def _ranges(self) -> Floats:
        """A row for each gene: its draws in order, and for a continuous one out to the edges that it nears."""
        ranges = np.sort(self._genes.T)
        for values in filter(_is_continuous, ranges):
            values[0] = 0 if values[0] < _NEAR_THE_EDGE else values[0]
            values[-1] = 1 if values[-1] > 1 - _NEAR_THE_EDGE else values[-1]
        return ranges


def _is_continuous(values: Floats) -> bool:
    return len(np.unique(values)) > len(values) / 2


def generations_to_explore(parameters: Parameters, survey: Survey | None = None) -> float:
    """Return how long a run must last before its chains' agreement counts.

    In a large pure space, a handful of strategies can hold the population for most of the time. No start is likely
    to be one of them, so until mutation has had time to find them, all chains agree on too low a rate.
    """
    long_spells = parameters.rule.mutants_are_rare or 0 < parameters.mutation_rate < _RESTLESS
    if not long_spells or parameters.finite_space is not None:
        return 0
    share = (survey or Survey(parameters.gene_pool())).large_pure_share
    return _MUTANTS_TO_EXPLORE / (share * parameters.mutants_per_generation) if share else 0
