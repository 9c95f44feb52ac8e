"""The population that a run starts from: everything that `initial` may be, for the model, `simulate` and sweeps."""

import numbers
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

import numpy as np

from ..agents.notation.parsing import matrix_rows, parse_strategy
from ..agents.spaces.gene_pool import GenePool
from ..agents.spaces.space import FiniteSpace
from ..agents.spaces.spellings import as_listed_in
from ..agents.strategies.strategy import Strategy, is_built_in, sameness
from ..support.errors import InputError, InputValueError, warn
from ..support.text import name_key, read_whole_number, split_outside_brackets, tidy, unwrap
from .engines.engine import Roster
from .parameters import Parameters

_COUNT = r"(?P<count>[-+]?\d[\d.,_]*(?:[eE]\d+)?%?)"
#: One item of a text of counts: "alld: 90" or "alld=90", and "90*alld" or "90 alld".
_COUNTED = (
    re.compile(rf"(?P<strategy>.+?)\s*[:=]\s*{_COUNT}"),
    re.compile(rf"{_COUNT}(?:\s*[*×]\s*|\s+x\s+|\s+(?=[^\W\d]|\())(?P<strategy>.+)"),
)


@dataclass(frozen=True)
class Initial:
    """`counts[i]` players in a row hold `strategies[i]`. With no strategies, all are drawn from the space."""

    strategies: tuple[Strategy, ...] = ()
    counts: tuple[int, ...] = ()
    #: Whether each player's place was given. Otherwise players on a network are placed at random.
    has_places: bool = False

    @property
    def is_random(self) -> bool:
        return not self.strategies

    def pool(self, parameters: Parameters) -> GenePool:
        """Return a gene pool whose tables are long enough for these strategies."""
        return parameters.gene_pool(list({sameness(strategy): strategy for strategy in self.strategies}.values()))

    def as_listed(self, parameters: Parameters) -> "Initial":
        """Return the same players, with each table at the length that the space has it, if it does."""
        tables = {strategy for strategy in self.strategies if is_built_in(strategy)}
        listed = {table: as_listed_in(parameters.space, table) for table in tables}
        return replace(self, strategies=tuple(listed[s] if is_built_in(s) else s for s in self.strategies))

    def roster(self, parameters: Parameters, pool: GenePool, rng: np.random.Generator) -> Roster:
        """Return the first players of one run. Whatever is random about them is drawn anew at each call."""
        noise, places_matter = parameters.phenotypic_noise, not parameters.well_mixed
        if not self.is_random:
            roster = Roster.of(pool.encode(self.strategies), np.array(self.counts), noise)
            if self.has_places or not places_matter or len(self.strategies) == 1:
                return roster
            rows = rng.permutation(np.repeat(np.arange(len(self.counts)), self.counts))
            return Roster.of(roster.genotypes.take(rows), np.ones_like(rows), noise)
        draws = 1 if parameters.rule.mutants_are_rare else parameters.population_size
        players_each = parameters.population_size // draws
        if pool.members is None or places_matter:
            return Roster.of(parameters.mutation.draw(pool, rng, draws), np.full(draws, players_each), noise)
        drawn = np.bincount(pool.draw_entries(rng, draws), minlength=len(pool.members.tables))
        return Roster.of(pool.members, players_each * drawn, noise)

    def players(self, parameters: Parameters, rng: np.random.Generator) -> list[Strategy]:
        """Return the first strategy of each player of one run."""
        pool = self.pool(parameters)
        roster = self.roster(parameters, pool, rng)
        rows = np.repeat(np.arange(len(roster.counts)), roster.counts)
        if self.is_random and pool.members is not None:  # draws from a finite set come counted, and so in order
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
        check_mixture(parameters)
    initial.pool(parameters)  # refuses strategies that can't mutate as the setting asks
    return initial


def check_mixture(parameters: Parameters) -> None:
    """Refuse players who differ, if the update rule needs them all alike."""
    if parameters.rule.mutants_are_rare:
        raise InputValueError(
            "Under update_rule 'rare-mutation' all players hold one strategy and one phenotypic_noise. "
            "Use 'moran' or 'synchronous' for a mixed population."
        )


def _read(value: Any, parameters: Parameters) -> Initial:
    if value is None or isinstance(value, Initial):
        return value or Initial()
    if isinstance(value, str):
        return _read_text(tidy(value), parameters)
    if isinstance(value, Mapping) or _is_series_of_counts(value, parameters):
        return _counted(value.items())
    if isinstance(value, Strategy) or not np.iterable(value):
        return _uniform(parse_strategy(value), parameters)
    if hasattr(value, "columns"):  # a DataFrame, whose rows a finite set knows how to read
        return _placed(list(FiniteSpace(value).strategies))
    entries = list(value)
    if entries and all(isinstance(entry, numbers.Number | np.bool_) for entry in entries):
        return _uniform(_from_numbers(entries, parameters), parameters)
    return _placed(entries)


def _is_series_of_counts(value: Any, parameters: Parameters) -> bool:
    """Whether `value` is like the result of pandas' `value_counts`."""
    if not (hasattr(value, "items") and getattr(value, "dtype", np.dtype(object)).kind in "iu"):
        return False
    return value.index.dtype.kind not in "iu" and value.sum() == parameters.population_size


def _read_text(text: str, parameters: Parameters) -> Initial:
    if name_key(text) == "random":
        return Initial()
    if len(rows := matrix_rows(text)) == parameters.population_size:
        return _placed(rows)
    whole_numbers = re.split(r"[,;\s]+", unwrap(text))
    if len(whole_numbers) > 1 and all(re.fullmatch(r"0|[1-9]\d{0,2}", number) for number in whole_numbers):
        return _uniform(_from_numbers([int(number) for number in whole_numbers], parameters), parameters)
    try:
        return _uniform(parse_strategy(text), parameters)
    except InputError:
        items = _items(text)
        matches = [next(filter(None, (form.fullmatch(item) for form in _COUNTED)), None) for item in items]
        if not any(re.search(r"[^\W\d]{2}|[(\[]|[01]{4}", item) for item in items) or matches == [None]:
            raise  # it was meant as one strategy
    if not any(matches):
        return _placed(items)
    if None in matches:
        raise InputValueError(
            f"initial gives no count for {items[matches.index(None)]!r}. Write it as in 'alld: 90, tft: 10'."
        )
    return _counted((match["strategy"], match["count"]) for match in matches if match)


def _items(text: str) -> list[str]:
    """Cut a list at its commas and plus signs, but not at a comma between thousands."""
    text = re.sub(r"(?<![\d.,(\[])\d{1,3}(,\d{3})+(?![\d.])", lambda number: number[0].replace(",", ""), unwrap(text))
    return split_outside_brackets(re.sub(r"(?<![\d.][eE])\+", ",", text))


def _from_numbers(entries: list[Any], parameters: Parameters) -> Strategy:
    """Return the strategy with these probabilities. In a finite set, whole numbers may be meant another way."""
    space, size = parameters.finite_space, parameters.population_size
    whole = all(isinstance(entry, numbers.Integral) for entry in entries)
    members = space.strategies if space is not None and whole else ()
    could_be_places = len(entries) == size and all(0 <= entry < len(members) for entry in entries)
    could_be_counts = len(entries) == len(members) and sum(entries) == size
    try:
        strategy = parse_strategy(entries)
    except InputError as problem:
        if not (could_be_places or could_be_counts):
            raise
        raise InputValueError(
            "initial takes strategies, and no bare places or counts. List the strategy of each player, "
            "or say how many hold each, as in 'alld: 90, tft: 10'."
        ) from problem
    if could_be_places:
        warn(
            f"initial = {tuple(map(int, entries))} is ambiguous, and is read as one strategy for all: {strategy}. "
            f"If it means places in the set, write initial={[str(members[entry]) for entry in entries]}. "
            f"If it means one strategy, write initial={str(strategy)!r}."
        )
    return strategy


def _uniform(strategy: Strategy, parameters: Parameters) -> Initial:
    return Initial((strategy,), (parameters.population_size,))


def _placed(entries: list[Any]) -> Initial:
    if not entries:
        raise InputValueError("initial is empty. Give a strategy, or leave it out for random draws.")
    # A million players are a few objects many times over, so read each object once.
    by_identity = {id(entry): entry for entry in entries}
    read = {identity: parse_strategy(entry) for identity, entry in by_identity.items()}
    runs = [list(run) for _, run in groupby((read[id(entry)] for entry in entries), key=sameness)]
    strategies, counts = tuple(run[0] for run in runs), tuple(map(len, runs))
    return Initial(strategies, counts, has_places=True)


def _counted(items: Iterable[tuple[Any, Any]]) -> Initial:
    counts: Counter[Hashable] = Counter()
    strategies: dict[Hashable, Strategy] = {}
    for key, count in items:
        strategy = parse_strategy(key)
        strategies[sameness(strategy)] = strategy
        counts[sameness(strategy)] += read_whole_number(f"The number of {strategy} players in initial", count, 0)
    held = +counts
    if not held:
        raise InputValueError("The counts in initial add up to 0. Leave it out for random draws.")
    return Initial(tuple(strategies[key] for key in held), tuple(held.values()))
