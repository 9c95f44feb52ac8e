"""The Python side of `Slots`: making room for them, and seating a roster."""

import numpy as np

from ...agents.play.arena import Arena
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import sameness
from ...support.arrays import Integers, aligned
from ...support.compiled.lanes import LANES, whole_vectors
from ...support.memory import check_memory_for
from .compiled.state import KIN, LABELS, LINEAGE, NOBODY, ORIGIN, UNDRAWN, Log, Memo, Slots, new_status
from .engine import UNFOLLOWED, Roster
from .mutants import kin_of

_LOG_ROWS = 256
#: With more players, a random start would take over 60 MB.
_LARGEST_MEMORY_ONE_MEMO = 2000


def new_slots(arena: Arena, size: int, slots: int, finite: bool, *, with_memo: bool = True) -> Slots:
    capacity = whole_vectors(slots) + LANES  # the search for an empty slot may read one vector further
    remembers = with_memo and (finite or _is_worth_a_memo(arena, size))
    if remembers:
        remedy = "Use fewer players, or give initial, so that they don't all start with a strategy of their own."
        check_memory_for(f"The games among {slots:,} strategies", 16 * capacity**2, remedy)
    return Slots(
        size=size,
        status=new_status(),
        counts=aligned(capacity // 2).view(np.int32),
        tables=np.zeros((capacity, arena.width)),
        profiles=arena.blank_profiles(capacity),
        labels=np.zeros((capacity, LABELS), np.int64),
        payoffs=aligned(capacity),
        cooperation=aligned(capacity),
        time_held=aligned(whole_vectors(slots) if finite else 0),
        members=np.zeros((2, size + 1), np.uint32),
        memo=Memo(aligned(capacity, capacity), aligned(capacity, capacity)) if remembers else None,
        log=Log(
            np.zeros(_LOG_ROWS, np.int64),
            np.zeros(_LOG_ROWS),
            np.zeros((_LOG_ROWS, arena.width)),
            np.zeros((_LOG_ROWS, LABELS), np.int64),
        ),
    )


def _is_worth_a_memo(arena: Arena, size: int) -> bool:
    """Reactive pairs are quicker to solve each time than to store, and memory-1 pairs nearly so."""
    is_memory_one = arena.entries == 4 and not arena.format.automata
    return arena.rules.solver is not None and not (is_memory_one and size > _LARGEST_MEMORY_ONE_MEMO)


def contents(population: Slots, with_memo: bool) -> list[np.ndarray]:
    """Return views of all that a generation leaves behind."""
    span = int(population.status[0]["span"])  # pyright: ignore[reportIndexIssue]
    arrays = [np.asarray(population.status), population.counts, population.time_held, population.members]
    arrays += [population.tables[:span], population.profiles[:, :span], population.labels[:span]]
    arrays += [population.payoffs[:span], population.cooperation[:span]]
    return arrays + [memo[:span, :span] for memo in population.memo or () if with_memo]


def fill(population: Slots, arrays: list[np.ndarray], with_memo: bool) -> None:
    """Copy the `contents` of a population with no more slots into this one."""
    np.asarray(population.status)[:] = arrays[0]
    population.counts[len(arrays[1]) :] = 0
    for target, source in zip(contents(population, with_memo), arrays, strict=True):
        target[: len(source)] = source


def by_slot(pool: GenePool, roster: Roster) -> tuple[Roster, Integers]:
    """Return `roster` with one row for each strategy and lineage, and where each old row went.

    A finite set's members all come first, in order.
    """
    members = pool.members or Genotypes(roster.genotypes.tables[:0])
    tags, first = roster.genotypes.all_tags(), len(members.tables)
    entries, listed = pool.entries_of(tags), roster.genotypes.tables is members.tables
    slots: dict[object, int] = {}
    firsts, counts, places = [], [0] * first, np.zeros(len(tags), np.int64)
    for row, (count, lineage) in enumerate(zip(roster.counts.tolist(), roster.lineages.tolist(), strict=True)):
        if lineage == UNFOLLOWED and entries[row] < first:
            places[row] = row if listed else entries[row]
        elif count:
            key = lineage, None if tags[row] is None else sameness(tags[row]), roster.genotypes.tables[row].tobytes()
            if slots.setdefault(key, len(counts)) == len(counts):
                firsts.append(row)
                counts.append(0)
            places[row] = slots[key]
        if count:
            counts[places[row]] += count
    rows = np.array(firsts, np.int64)
    seated = Roster.of(Genotypes.join([members, roster.genotypes.take(rows)]), np.array(counts), roster.noise[0])
    seated.lineages[first:] = roster.lineages[rows]
    return seated, places


def place(population: Slots, arena: Arena, pool: GenePool, roster: Roster) -> None:
    """Give each row of `roster` its slot."""
    span, (tables, _), counts = len(roster.counts), roster.genotypes, roster.counts
    population.counts[:span], population.tables[:span] = counts, tables
    population.profiles[:, :span] = arena.profiles(tables)[:, :span]
    labels = population.labels[:span]
    labels[:, ORIGIN], labels[:, KIN], labels[:, LINEAGE] = ~np.arange(span), _kin(pool, roster), roster.lineages
    status = np.asarray(population.status)[0]
    status["span"], status["crowd"] = span, counts.argmax()
    status["resident"], status["next_change"] = NOBODY, UNDRAWN


def seat(population: Slots, arena: Arena, pool: GenePool, roster: Roster) -> None:
    """Give each row of `roster` its slot, and let all play all."""
    place(population, arena, pool, roster)
    span, counts = len(roster.counts), roster.counts
    # A few rows at a time: without a memo, nothing as large as span × span is ever held.
    for start in range(0, span, 16 * LANES):
        rows = slice(start, min(start + 16 * LANES, span))
        firsts = np.ascontiguousarray(population.profiles[:, rows])
        matrices = arena.matrices(firsts, population.profiles, rows.stop - start, span)
        for means, matrix in zip((population.cooperation, population.payoffs), matrices, strict=True):
            means[rows] = ((matrix * counts).sum(axis=1) - matrix.diagonal(start)) / (population.size - 1)
        for memo, matrix in zip(population.memo or (), matrices, strict=False):
            memo[:span, rows] = matrix.T
    status = np.asarray(population.status)[0]
    status["cooperation"] = np.average(population.cooperation[:span], weights=counts)
    status["payoff"] = np.average(population.payoffs[:span], weights=counts)


def _kin(pool: GenePool, roster: Roster) -> list[int]:
    tags = roster.genotypes.all_tags().tolist()
    if pool.members is None and pool.draws_in_bulk:  # its mutants have no tags, and one may equal a tagged strategy
        tagged = [row for row, tag in enumerate(tags) if tag is not None]
        for row, plain in zip(tagged, pool.decode(Genotypes(roster.genotypes.tables[tagged])), strict=True):
            tags[row] = None if tags[row] == plain else tags[row]
    return [kin_of(tag) for tag in tags]
