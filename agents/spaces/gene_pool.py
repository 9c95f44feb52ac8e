"""The border between strategies and engines: strategies go in as rows of numbers, and come back as themselves."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from ...support.arrays import Floats, Integers
from ..games.interaction import Interaction
from ..play.rows import Genotypes as Genotypes
from ..play.rows import RowFormat, has_states
from ..strategies.automata import MAX_STATES
from ..strategies.checks import can_mutate, check_mutant, family_of, mutant_of, trait_of
from ..strategies.strategy import Strategy, attributes_of, defines, is_built_in
from .base import Space, check_fit
from .genes import NO_ARGUMENT
from .resolve import SpaceValue, space_of
from .users import has_one_memory


class GenePool:
    """Draws mutants from a space, and translates between strategies and `Genotypes`.

    `guests` are strategies that players hold, in the space or not. Rows are long enough for them too, and with
    `own_mutants` for whatever `mutate` makes. There are two roles if there is a `second_space` or a second game.
    """

    def __init__(
        self,
        space: SpaceValue,
        interaction: Interaction,
        guests: Sequence[Strategy] = (),
        *,
        own_mutants: bool = False,
        second_space: SpaceValue | None = None,
    ) -> None:
        self.space = space_of(space, interaction)
        #: The space of each role.
        self.spaces = [self.space]
        if second_space is not None or interaction.second_game is not None:
            self.spaces.append(self.space if second_space is None else space_of(second_space, interaction))
        #: For each role, the spaces that its rows come from. Where there are several, a row's last column says which.
        self._sources = [[part.under(interaction) for _, part in space.split()] for space in self.spaces]
        #: Where the rows of this pool lie, if it is one that `role` or `split` made.
        self._role = self._part = 0

        sources = [source for parts in self._sources for source in parts]
        examples = [source.examples() for source in sources]
        known = [*chain(*examples), *guests]
        may_grow = any(not s.in_bulk and any(map(has_states, some)) for s, some in zip(sources, examples, strict=True))
        if own_mutants:
            families = [family_of([s for s in known if type(s) is kind]) for kind in dict.fromkeys(map(type, known))]
            known += [strategy for family in families for strategy in family]
            may_grow |= not all(map(has_one_memory, families))
        complete = all(space.is_finite for space in self.spaces) and not own_mutants
        self.format = RowFormat.fitting(known, interaction, complete)._replace(
            roles=self.role_count > 1,
            mixed=any(space.is_mixed for space in self.spaces),
            arguments=max(source.argument_count for source in sources),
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
        return all(part.space.in_bulk for role in range(self.role_count) for _, part in self.role(role).split())

    # Strategies and rows. `roles` is one for all, or one for each.

    def encode(self, strategies: Sequence[Strategy], roles: int | Integers = 0) -> Genotypes:
        pools = [self.role(role) for role in np.broadcast_to(roles, len(strategies)).tolist()]
        parts = [pool._part_for(strategy) for pool, strategy in zip(pools, strategies, strict=True)]
        return self._labelled(self.format.encode(strategies), [pool._role for pool in pools], parts)

    def encode_new(self, strategies: Sequence[Any], origin: str, roles: int | Integers = 0) -> Genotypes:
        """Check and encode what a user's method returned in the middle of a run."""
        return self.encode(check_fit([check_mutant(new, origin) for new in strategies], origin, self.format), roles)

    def decode(self, genotypes: Genotypes) -> list[Strategy]:
        strategies, (roles, parts) = genotypes.all_tags().tolist(), (self.roles_of(genotypes), self.parts_of(genotypes))
        untagged = np.array([tag is None for tag in strategies], bool)
        for role, part in set(zip(roles[untagged].tolist(), parts[untagged].tolist(), strict=True)):
            rows = np.flatnonzero(untagged & (roles == role) & (parts == part))
            decoded = self._source(role, part).decode(genotypes.tables[rows], self.format)
            for row, strategy in zip(rows.tolist(), decoded, strict=True):
                strategies[row] = strategy
        return strategies

    def _source(self, role: int, part: int) -> Space:
        return self._sources[role][part] if part < len(self._sources[role]) else Space()

    def _part_for(self, strategy: Strategy) -> int:
        if not self.space.is_mixed:
            return self._part
        return len(self.space.names) if (place := self.space.place_of(strategy)) is None else place

    def _labelled(self, genotypes: Genotypes, roles: Any, parts: Any) -> Genotypes:
        """Write into the rows where each came from, so that `decode` needs no tag."""
        tables, tags = genotypes
        if self.format.roles:
            tables[:, self.format.role_column] = roles
        if self.format.mixed:
            tables[:, -1] = parts
        if self.format.arguments and tags is not None:
            sources = map(self._source, self.roles_of(genotypes), self.parts_of(genotypes))
            for row, tag, source in zip(tables, tags, sources, strict=True):
                arguments = source.arguments_of(tag) or [NO_ARGUMENT] * source.argument_count
                row[self.format.argument_columns][: len(arguments)] = arguments
        return genotypes

    # Mutants.

    def draw(self, rng: np.random.Generator, count: int, role: int = 0) -> Genotypes:
        """Return `count` independent draws from the role's space."""
        if self.role_count > 1:
            return self.role(role).draw(rng, count)
        if self.members is not None:
            return self.members.take(self.draw_entries(rng, count))
        if not self.space.is_mixed:
            return self._labelled(self.space.draw(rng, count, self.format), self._role, self._part)
        parts, pools = self.space.sample(rng, count), [pool for _, pool in self.split()]
        tables, tags = np.empty((count, self.format.width)), np.full(count, None)
        for part in np.unique(parts).tolist():
            rows = np.flatnonzero(parts == part)
            tables[rows], tags[rows] = pools[part].draw(rng, len(rows))
        has_tags = any(pool.space.is_finite or not pool.space.in_bulk for pool in pools)
        return Genotypes(tables, tags if has_tags else None)

    def mutate(self, parents: Genotypes, rng: np.random.Generator) -> Genotypes:
        """Return the mutant that each parent's own `mutate` makes. One of its parent's class stays in that part."""
        strategies, roles, parts = self.decode(parents), self.roles_of(parents), self.parts_of(parents)
        mutants = [mutant_of(parent, rng) for parent in strategies]
        for row, (parent, mutant, pool) in enumerate(zip(strategies, mutants, map(self.role, roles), strict=True)):
            if type(mutant) is not type(parent) and pool.space.holds(mutant):
                parts[row] = pool._part_for(mutant)
        return self._labelled(self.format.encode(check_fit(mutants, "mutate", self.format)), roles, parts)

    def mutability(self, genotypes: Genotypes) -> Floats:
        """Return each row's factor on the mutation rate."""
        return np.array([trait_of(strategy, "mutability") for strategy in self.decode(genotypes)])

    def everyone(self, most: float) -> tuple[Genotypes, Floats] | None:
        """Return all strategies with their chances, unless they are more than `most` or the space is mixed."""
        space = self.space
        if space.size > most or not (space.is_finite or space.levels):
            return None
        if space.is_finite:
            return self.encode(space.strategies), space.chances
        return self.express(space.every_gene()), np.full(int(space.size), 1 / space.size)

    # A finite set. With two roles, the second one's list follows the first's.

    @cached_property
    def members(self) -> Genotypes | None:
        """The entries of a finite set, or None for any other space."""
        if not all(space.is_finite for space in self.spaces):
            return None
        return Genotypes.join([self.encode(space.strategies, role) for role, space in enumerate(self.spaces)])

    def draw_entries(self, rng: np.random.Generator, count: int, role: int = 0) -> Integers:
        """Return `count` independent draws from a finite set, as places in `members`."""
        return self.spaces[role].sample(rng, count) + role * len(self.space.strategies)

    def entries_of(self, tags: np.ndarray, roles: int | Integers = 0) -> Integers:
        """Return the place of each strategy in `members`, and one past the last for a strategy outside them."""
        entries = np.full(len(tags), 0 if self.members is None else len(self.members.tables))
        for row, role in enumerate(np.broadcast_to(roles, len(tags)).tolist() if self.members else ()):
            if tags[row] is not None and (place := self.spaces[role].place_of(tags[row])) is not None:
                entries[row] = place + role * len(self.space.strategies)
        return entries

    # Roles and parts. Each has a pool of its own, whose rows are rows of this one.

    @property
    def role_count(self) -> int:
        return len(self.spaces)

    def role(self, role: int) -> "GenePool":
        return self._role_pools[role] if self.role_count > 1 else self

    def roles_of(self, genotypes: Genotypes) -> Integers:
        tables = genotypes.tables
        return tables[:, self.format.role_column].astype(np.int64) if self.format.roles else np.zeros(len(tables), int)

    @property
    def parts(self) -> tuple[str, ...]:
        """The names of a mixed space's parts. Other spaces have none."""
        return self.space.names if self.space.is_mixed else ()

    def parts_of(self, genotypes: Genotypes) -> Integers:
        """Return the part that each row came from, and one past the last for a guest that belongs to none."""
        tables = genotypes.tables
        return tables[:, -1].astype(np.int64) if self.format.mixed else np.zeros(len(tables), np.int64)

    def split(self) -> list[tuple[float, "GenePool"]]:
        """Return a pool for each part of the space, with its share of the mutants."""
        if not self.space.is_mixed:
            return [(1.0, self.role(0))]
        return list(zip(self.space.chances.tolist(), self._part_pools, strict=True))

    @cached_property
    def _role_pools(self) -> list["GenePool"]:
        return [self._within(space, role, 0) for role, space in enumerate(self.spaces)]

    @cached_property
    def _part_pools(self) -> list["GenePool"]:
        return [self._within(space, self._role, part) for part, space in enumerate(self._sources[self._role])]

    def _within(self, space: Space, role: int, part: int) -> "GenePool":
        pool = object.__new__(GenePool)
        vars(pool).update(attributes_of(self), space=space, spaces=[space], _role=role, _part=part)
        return pool

    # A cube of genes.

    @property
    def gene_count(self) -> int:
        return self.space.gene_count

    @property
    def is_continuous(self) -> bool:
        return self.space.is_continuous

    def express(self, genes: Floats) -> Genotypes:
        """Return the strategy of each row of genes."""
        return self._labelled(self.space.rows_at(genes, self.format), self._role, self._part)

    def nice_versions(self, genes: Floats) -> Floats:
        """Return the genes, each moved to 0 or 1 where that makes its strategy less likely to defect first."""
        first_moves = [0, self.format.chances - 1] if self.format.game_ends else [0]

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
