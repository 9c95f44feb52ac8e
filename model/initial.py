"""The population that a run starts from: everything that `initial` may be, for the model, `simulate` and sweeps."""

import numbers
import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any, cast

import numpy as np

from ..agents.notation.lists import Listing, listing
from ..agents.play.rows import Genotypes
from ..agents.spaces.base import Space
from ..agents.spaces.gene_pool import GenePool
from ..agents.spaces.spellings import as_listed_in
from ..agents.strategies.strategy import Strategy, is_built_in, sameness
from ..support.errors import InputError, InputValueError
from ..support.grammar import MAX_TERMS, Node, as_group, parse, split_at_commas
from ..support.text import brief, name_key, read_whole_number
from .engines.engine import Roster
from .parameters import Parameters


@dataclass(frozen=True)
class Initial:
    """`counts[i]` players in a row hold `strategies[i]`. With no strategies, all are drawn from the space."""

    strategies: tuple[Strategy, ...] = ()
    counts: tuple[int, ...] = ()
    #: Whether each player's place was given. Otherwise places on a network, and roles, are dealt at random.
    has_places: bool = False
    #: Whether `roster` writes each table at the length that its role's space has it.
    is_listed: bool = False

    @property
    def is_random(self) -> bool:
        return not self.strategies

    def pool(self, parameters: Parameters) -> GenePool:
        """Return a gene pool whose tables are long enough for these strategies."""
        return parameters.gene_pool(list({sameness(strategy): strategy for strategy in self.strategies}.values()))

    def as_listed(self, parameters: Parameters) -> "Initial":
        """Return the same players, with each table at the length that the space has it, if it does."""
        if parameters.role_count > 1:  # who has which role is not known yet
            return replace(self, is_listed=True)
        return replace(self, strategies=self._listed_in(parameters.space))

    def _listed_in(self, space: Space) -> tuple[Strategy, ...]:
        listed = {table: as_listed_in(space, table) for table in set(filter(is_built_in, self.strategies))}
        return tuple(listed[strategy] if is_built_in(strategy) else strategy for strategy in self.strategies)

    def roster(self, parameters: Parameters, pool: GenePool, rng: np.random.Generator) -> Roster:
        """Return the first players of one run. Whatever is random about them is drawn anew at each call."""
        noise, places_matter = parameters.phenotypic_noise, not parameters.well_mixed
        if parameters.role_count > 1:
            return Roster.of(self._by_role(parameters, pool, rng), np.ones(parameters.population_size, int), noise)
        if not self.is_random:
            roster = Roster.of(pool.encode(self.strategies), np.array(self.counts), noise)
            if self.has_places or not places_matter or len(self.strategies) == 1:
                return roster
            rows = rng.permutation(np.repeat(np.arange(len(self.counts)), self.counts))
            return Roster.of(roster.genotypes.take(rows), np.ones_like(rows), noise)
        draws = parameters.rule.most_strategies(parameters.population_size)
        players_each = parameters.population_size // draws
        if pool.members is None or places_matter:
            return Roster.of(parameters.mutation.draw(pool, rng, draws), np.full(draws, players_each), noise)
        drawn = np.bincount(pool.draw_entries(rng, draws), minlength=len(pool.members.tables))
        return Roster.of(pool.members, players_each * drawn, noise)

    def _by_role(self, parameters: Parameters, pool: GenePool, rng: np.random.Generator) -> Genotypes:
        """Return a row for each player. The first half have role 0."""
        if self.is_random:
            half = parameters.population_size // 2
            return Genotypes.join([parameters.mutation.draw(pool, rng, half, role) for role in (0, 1)])
        rows = np.repeat(np.arange(len(self.counts)), self.counts)
        halves = np.split(rows if self.has_places else rng.permutation(rows), 2)
        spelt = [self._listed_in(space) if self.is_listed else self.strategies for space in parameters.spaces]
        return Genotypes.join([pool.encode(spelt[role], role).take(halves[role]) for role in (0, 1)])

    def players(self, parameters: Parameters, rng: np.random.Generator) -> list[Strategy]:
        """Return the first strategy of each player of one run."""
        pool = self.pool(parameters)
        roster = self.roster(parameters, pool, rng)
        rows = np.repeat(np.arange(len(roster.counts)), roster.counts)
        # Draws from one finite set come counted, and so in order.
        if self.is_random and pool.members is not None and parameters.role_count == 1:
            rng.shuffle(rows)
        strategies = pool.decode(roster.genotypes)
        return [strategies[row] for row in rows.tolist()]

    def __str__(self) -> str:
        """Return the text that reads back as these players. The order of a dict of counts makes no difference."""
        if len(self.strategies) <= 1:
            return str(self.strategies[0]) if self.strategies else "random"
        rows = zip(map(str, self.strategies), self.counts, strict=True)
        if self.has_places:
            return ", ".join(text for text, count in rows for _ in range(count))
        return ", ".join(f"{text}: {count}" for text, count in sorted(rows))


#: One strategy for all, N strategies, a dict of counts, the text of any of these, or None for random draws.
InitialValue = Strategy | str | Sequence[Any] | np.ndarray | Mapping[Any, int] | Initial | None


def read_initial(value: InitialValue, parameters: Parameters) -> Initial:
    """Return what `value` stands for, after checking that the setting can start from it."""
    initial = Initial() if value is None or (isinstance(value, str) and name_key(value) == "random") else value
    if not isinstance(initial, Initial):
        initial = _from_listing(_listing(value, parameters), parameters)
    elif initial.is_random:
        return initial
    size, given = parameters.population_size, sum(initial.counts)
    if given != size and initial.has_places:
        raise InputValueError(
            f"initial must be one strategy or population_size = {size} of them, not {given or 'an empty list'}. "
            "To say how many hold each, write 'alld: 90, tft: 10'."
        )
    if given != size:
        raise InputValueError(f"The counts in initial must add up to population_size = {size}, not {given}.")
    if len(initial.strategies) > 1:
        parameters.rule.check_supports("mixture")
    initial.pool(parameters)  # refuses strategies that can't mutate as the setting asks
    return initial


def _listing(value: Any, parameters: Parameters) -> Listing:
    """Return each entry with its count, or with None if it stands for one player."""
    size = parameters.population_size
    if isinstance(value, str):
        group = as_group(parse(value, most=max(MAX_TERMS, size)))
        words = [entry.text for entry in split_at_commas(group).entries]
        if len(group.rows) == 1 and all(re.fullmatch(r"0|[1-9]\d{0,2}", word) for word in words):
            _check_numbers([*map(int, words)], parameters)
        listed = listing(group)
        return [(listed[0][0], size)] if [count for _, count in listed] == [None] else listed
    if isinstance(value, Strategy) or not np.iterable(value):
        return [(value, size)]
    if hasattr(value, "columns"):  # a DataFrame
        return listing(value)
    entries, labelled = list(value), cast(Any, value)
    are_numbers = bool(entries) and all(isinstance(entry, numbers.Number | np.bool_) for entry in entries)
    is_labelled = hasattr(value, "to_dict") and not all(isinstance(label, int) for label in labelled.to_dict())
    if isinstance(value, Mapping) or (are_numbers and is_labelled and sum(entries) == size):  # or `value_counts()`
        return list(labelled.items())
    if are_numbers:
        _check_numbers(entries, parameters)
        return [(entries, size)]
    return [(entry, None) for entry in entries]


def _check_numbers(entries: list[Any], parameters: Parameters) -> None:
    """Numbers are one strategy's probabilities. Refuse whole ones that may be one for each player, or counts."""
    space, size = parameters.space, parameters.population_size
    is_of_the_space = space.is_continuous and len(entries) == space.gene_count - parameters.interaction.game_ends
    is_for_each = len(entries) == size and not is_of_the_space
    are_counts = len(entries) == len(space.strategies) and sum(entries) == size
    if (is_for_each or are_counts) and all(isinstance(entry, numbers.Integral | np.bool_) for entry in entries):
        as_one = ""
        with suppress(InputError):
            as_one = f" For one strategy that all hold, write {str(parameters.read_strategy(entries))!r}."
        raise InputValueError(
            f"initial = {brief([*map(int, entries)])} is ambiguous: initial takes strategies, and no bare places or "
            f"counts. List the strategy of each player, or say how many hold each, as in 'alld: 90, tft: 10'.{as_one}"
        )


def _from_listing(listed: Listing, parameters: Parameters) -> Initial:
    # A million players are a few strategies many times over, so read each once.
    keys = [entry if isinstance(entry, str | Node) else id(entry) for entry, _ in listed]
    read = {key: parameters.read_strategy(entry) for key, (entry, _) in dict(zip(keys, listed, strict=True)).items()}
    if all(count is None for _, count in listed):
        runs = [list(run) for _, run in groupby(map(read.__getitem__, keys), key=sameness)]
        return Initial(tuple(run[0] for run in runs), tuple(map(len, runs)), has_places=True)
    counts: Counter[Hashable] = Counter()
    for key, (_, count) in zip(keys, listed, strict=True):
        if count is None:
            raise InputValueError(f"initial gives no count for {read[key]}. Write it as in 'alld: 90, tft: 10'.")
        counts[sameness(read[key])] += read_whole_number(f"The number of {read[key]} players in initial", count, 0)
    strategies, held = {sameness(strategy): strategy for strategy in read.values()}, +counts
    return Initial(tuple(strategies[key] for key in held), tuple(held.values()))
