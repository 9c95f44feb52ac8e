"""The population that a run starts from: everything that `initial` may be, for the model, `simulate` and sweeps."""

import numbers
import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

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
    initial = _read(value, parameters)
    if initial.is_random:
        return initial
    size, given = parameters.population_size, sum(initial.counts)
    if given != size and initial.has_places:
        raise InputValueError(
            f"initial must be one strategy or population_size = {size} of them, not {given}. "
            "To say how many hold each, write 'alld: 90, tft: 10'."
        )
    if given != size:
        raise InputValueError(f"The counts in initial must add up to population_size = {size}, not {given}.")
    if len(initial.strategies) > 1:
        parameters.rule.check_supports("mixture")
    initial.pool(parameters)  # refuses strategies that can't mutate as the setting asks
    return initial


def _read(value: Any, parameters: Parameters) -> Initial:
    if value is None or isinstance(value, Initial):
        return value or Initial()
    if isinstance(value, str):
        return _read_text(value, parameters)
    if isinstance(value, Mapping) or _is_series_of_counts(value, parameters):
        return _counted(list(value.items()), parameters)
    if isinstance(value, Strategy) or not np.iterable(value):
        return _uniform(value, parameters)
    if hasattr(value, "columns"):  # a DataFrame
        return _listed(listing(value), parameters)
    entries = list(value)
    if entries and all(isinstance(entry, numbers.Number | np.bool_) for entry in entries):
        _check_numbers(entries, parameters)
        return _uniform(entries, parameters)
    return _placed(entries, parameters)


def _is_series_of_counts(value: Any, parameters: Parameters) -> bool:
    """Whether `value` is like the result of pandas' `value_counts`."""
    if not (hasattr(value, "items") and getattr(value, "dtype", np.dtype(object)).kind in "iu"):
        return False
    return value.index.dtype.kind not in "iu" and value.sum() == parameters.population_size


def _read_text(text: str, parameters: Parameters) -> Initial:
    group = as_group(parse(text, most=max(MAX_TERMS, parameters.population_size)))
    words = [entry.text for entry in split_at_commas(group).entries]
    if len(words) == 1 and name_key(words[0]) == "random":
        return Initial()
    if len(words) > 1 and len(group.rows) == 1 and all(re.fullmatch(r"0|[1-9]\d{0,2}", word) for word in words):
        _check_numbers([*map(int, words)], parameters)
    match listing(group):
        case [(strategy, None)]:
            return _uniform(strategy, parameters)
        case listed:
            return _listed(listed, parameters)


def _listed(listed: Listing, parameters: Parameters) -> Initial:
    uncounted = [entry for entry, count in listed if count is None]
    if len(uncounted) == len(listed):
        return _placed(uncounted, parameters)
    if uncounted:
        raise InputValueError(
            f"initial gives no count for {brief(uncounted[0].text)}. Write it as in 'alld: 90, tft: 10'."
        )
    return _counted(listed, parameters)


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


def _uniform(entry: Any, parameters: Parameters) -> Initial:
    return Initial((parameters.read_strategy(entry),), (parameters.population_size,))


def _placed(entries: list[Any], parameters: Parameters) -> Initial:
    if not entries:
        raise InputValueError("initial is empty. Give a strategy, or leave it out for random draws.")
    # A million players are a few strategies many times over, so read each once.
    keys = [entry if isinstance(entry, str | Node) else id(entry) for entry in entries]
    distinct = dict(zip(keys, entries, strict=True))
    read = {key: parameters.read_strategy(entry) for key, entry in distinct.items()}
    runs = [list(run) for _, run in groupby((read[key] for key in keys), key=sameness)]
    return Initial(tuple(run[0] for run in runs), tuple(map(len, runs)), has_places=True)


def _counted(listed: Listing, parameters: Parameters) -> Initial:
    counts: Counter[Hashable] = Counter()
    strategies: dict[Hashable, Strategy] = {}
    for key, count in listed:
        strategy = parameters.read_strategy(key)
        strategies[sameness(strategy)] = strategy
        counts[sameness(strategy)] += read_whole_number(f"The number of {strategy} players in initial", count, 0)
    held = +counts
    if not held:
        raise InputValueError("The counts in initial add up to 0. Leave it out for random draws.")
    return Initial(tuple(strategies[key] for key in held), tuple(held.values()))
