"""The border between strategies and engines: strategies go in as rows of numbers, and come back as themselves."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputValueError
from ..play.rows import Genotypes as Genotypes
from ..play.rows import RowFormat
from ..strategies.automata import MAX_STATES
from ..strategies.checks import check_mutant, trait_of
from ..strategies.kinds import KIND_BY_LENGTH
from ..strategies.strategy import Strategy, attributes_of, hashable, is_built_in, sameness
from .mixed import MixedSpace
from .sources import Genes, Members, encode_mutants, has_one_memory, source_for
from .space import Cube, Space

#: `mutate` is tried out on up to this many strategies of each class, and on their descendants for as many steps.
_TRIALS = 8


class GenePool:
    """Draws mutants from a space, and translates between strategies and `Genotypes`.

    `guests` are strategies that players hold, in the space or not. Rows are long enough for them too, and with
    `own_mutants` for whatever `mutate` makes. If `charged`, they also hold the complexity.
    """

    def __init__(
        self,
        space: Space,
        game_ends: bool,
        guests: Sequence[Strategy] = (),
        *,
        charged: bool = False,
        own_mutants: bool = False,
    ) -> None:
        self.space, self.game_ends = space, game_ends
        self._mixture = space if isinstance(space, MixedSpace) else None
        self._sources = [source_for(part) for part in (self._mixture.spaces if self._mixture else [space])]
        known = [*(example for source in self._sources for example in source.examples), *guests]
        may_grow = any(source.may_grow for source in self._sources)
        if own_mutants:
            families = _families(known)
            known += [strategy for family in families for strategy in family]
            may_grow |= not all(map(has_one_memory, families))
        self.format = RowFormat.fitting(known, game_ends, charged)._replace(mixed=self._mixture is not None)
        if may_grow:  # every strategy fits among automata, and a small one still plays quickly there
            self.format = self.format._replace(entries=MAX_STATES, automata=True)
        for source in self._sources:
            source.format = self.format
        users = [strategy for strategy in known if not is_built_in(strategy)]
        #: The names of the classes that define `mutate`.
        self.mutating_classes = sorted({type(strategy).__name__ for strategy in users if _can_mutate(strategy)})
        #: Whether any strategy can have a `mutability` other than 1.
        self.has_mutability = any("mutability" in vars(s) or hasattr(type(s), "mutability") for s in users)
        for trait in ["mutability"] * self.has_mutability + ["complexity"] * charged:
            for strategy in users:
                trait_of(strategy, trait)
        #: The entries of a finite set.
        self.members = self._source.genotypes if isinstance(self._source, Members) else None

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
        return all(source.in_bulk for source in self._sources)

    @property
    def is_continuous(self) -> bool:
        """Whether every gene may take any value from 0 to 1."""
        return isinstance(self.space, Cube) and not self.space.pure

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of a mixed space's parts. Other spaces have none."""
        return self._mixture.names if self._mixture else ()

    @property
    def part_count(self) -> int:
        return len(self.parts)

    def parts_of(self, genotypes: Genotypes) -> Integers:
        """Return the part that each row came from, and `part_count` for a guest that belongs to none."""
        return genotypes.tables[:, -1].astype(np.int64) if self._mixture else np.zeros(len(genotypes.tables), np.int64)

    def encode(self, strategies: Sequence[Strategy]) -> Genotypes:
        genotypes = self.format.encode(strategies)
        if self._mixture:
            parts = map(self._mixture.part_of, strategies)
            genotypes.tables[:, -1] = [self.part_count if part is None else part for part in parts]
        return genotypes

    def decode(self, genotypes: Genotypes) -> list[Strategy]:
        strategies = genotypes.all_tags().tolist()
        untagged = np.array([row for row, tag in enumerate(strategies) if tag is None], np.int64)
        parts = self.parts_of(genotypes)[untagged]
        for part in set(parts.tolist()):
            rows = untagged[parts == part]
            decode = self._sources[part].decode if part < len(self._sources) else self.format.plain_strategies
            for row, strategy in zip(rows.tolist(), decode(genotypes.tables[rows]), strict=True):
                strategies[row] = strategy
        return strategies

    def draw(self, rng: np.random.Generator, count: int) -> Genotypes:
        """Return `count` independent draws from the space."""
        if self._mixture is None:
            return self._sources[0].draw(rng, count)
        parts = self._mixture.sample(rng, count)
        tables, tags = np.empty((count, self.format.width)), np.full(count, None)
        for part in np.unique(parts).tolist():
            rows = np.flatnonzero(parts == part)
            tables[rows], tags[rows] = self._sources[part].draw(rng, len(rows))
        tables[:, -1] = parts
        tagged = any(isinstance(source, Members) or not source.in_bulk for source in self._sources)
        return Genotypes(tables, tags if tagged else None)

    def mutate(self, parents: Genotypes, rng: np.random.Generator) -> Genotypes:
        """Return the mutant that each parent's own `mutate` makes."""
        strategies = self.decode(parents)
        mutants = [_mutant_of(parent, rng) for parent in strategies]
        genotypes = encode_mutants(self.format, mutants)
        if self._mixture:
            for row, parent, mutant, part in zip(
                genotypes.tables, strategies, mutants, self.parts_of(parents), strict=True
            ):
                new_part = None if type(mutant) is type(parent) else self._mixture.part_of(mutant)
                row[-1] = part if new_part is None else new_part
        return genotypes

    def mutability(self, genotypes: Genotypes) -> Floats:
        """Return each row's factor on the mutation rate."""
        return np.array([1.0 if tag is None else trait_of(tag, "mutability") for tag in genotypes.all_tags()])

    def draw_entries(self, rng: np.random.Generator, count: int) -> Integers:
        """Return `count` independent draws from a finite set, as places in `members`."""
        assert isinstance(self._source, Members)
        return self._source.draw_entries(rng, count)

    def entries_of(self, tags: np.ndarray) -> Integers:
        """Return the place of each strategy in a finite set, and one past the last for a strategy outside it."""
        if self.members is None:
            return np.zeros(len(tags), np.int64)
        outside = len(self.members.tables)
        return np.array(
            [outside if tag is None else self._places.get(sameness(tag), outside) for tag in tags], np.int64
        )

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        """A strategy that is listed twice has its first place."""
        assert self.members is not None
        return {sameness(member): place for place, member in reversed(list(enumerate(self.members.all_tags())))}

    @property
    def gene_count(self) -> int:
        """How many probabilities make a strategy of a built-in kind, its opening included if the game ends."""
        return self._genes.genes + self.game_ends

    def tables_of(self, genes: Floats) -> Floats:
        """Return the rows of the strategies of a built-in kind that have these genes."""
        return self._genes.tables_of(genes)

    def genes_of(self, tables: Floats) -> Floats:
        return self._genes.genes_of(tables)

    @property
    def _source(self) -> Any:
        """The one source of a space that is not mixed."""
        return None if self._mixture else self._sources[0]

    @property
    def _genes(self) -> Genes:
        assert isinstance(self._source, Genes)
        return self._source

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "format" in state:
            vars(self).update(state)
        else:  # from release 0.1.0; a guest keeps the rows as long as they were
            guest = KIND_BY_LENGTH[state["entries"]](np.zeros(state["entries"]))
            self.__init__(state["space"], state["game_ends"], [guest])


def _can_mutate(strategy: Strategy) -> bool:
    return callable(getattr(strategy, "mutate", None))


def _mutant_of(parent: Any, rng: np.random.Generator, thoroughly: bool = False) -> Strategy:
    name = type(parent).__name__
    if not _can_mutate(parent):
        raise InputValueError(
            f"mutants = 'own' asks each strategy for its mutant, but {name} has no method mutate(self, rng). "
            "Give a class that has one as the strategy_space, even if `initial` names all the players."
        )
    before, mutant = hashable(attributes_of(parent)), parent.mutate(rng)
    if hashable(attributes_of(parent)) != before:
        raise InputValueError(
            f"{name}.mutate must return a new strategy and leave `self` alone, since players share it."
        )
    return check_mutant(mutant, f"{name}.mutate", thoroughly)


def _families(strategies: Sequence[Strategy]) -> list[list[Strategy]]:
    """Return, for each class, some of its strategies with their checked descendants."""
    rng, families = np.random.default_rng(0), []
    for kind in dict.fromkeys(map(type, strategies)):
        family = [strategy for strategy in strategies if type(strategy) is kind][:_TRIALS]
        for parent in range(len(family) * _TRIALS):
            family.append(_mutant_of(family[parent], rng, thoroughly=True))
        families.append(family)
    return families
