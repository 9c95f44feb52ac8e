"""The Python side of `Slots`: making room for them, and seating a roster."""

import numpy as np

from ...agents.play.arena import Arena
from ...agents.play.profiles import ROLE
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import sameness
from ...support.arrays import Integers, aligned
from ...support.compiled.lanes import LANES, whole_vectors
from ...support.memory import check_memory_for
from ..parameters import Parameters
from .compiled.state import KIN, LABELS, LINEAGE, NOBODY, ORIGIN, OUTDATED, UNDRAWN, Log, Memo, Slots, new_status
from .engine import UNFOLLOWED, Roster
from .loops import is_plain_synchronous
from .mutants import kin_of

_LOG_ROWS = 256
#: With more players, a random start would take over 60 MB.
_LARGEST_MEMORY_ONE_MEMO = 2000
_FLOOD_RATE = 0.08


def new_slots(parameters: Parameters, arena: Arena, slots: int, finite: bool, with_memo: bool | None) -> Slots:
    """With `with_memo` None, there is a memo if it is worth its memory."""
    size, roles = parameters.population_size, parameters.role_count
    capacity = whole_vectors(slots) + LANES  # the search for an empty slot may read one vector further
    remembers = _is_worth_a_memo(arena, size) if with_memo is None else with_memo
    kept = 0 if with_memo is None and _mutants_flood(parameters, arena) else capacity
    if remembers:
        remedy = "Use fewer players, or give initial, so that they don't all start with a strategy of their own."
        check_memory_for(f"The games among {slots:,} strategies", 16 * kept**2, remedy)
    profiles = arena.blank_profiles(capacity)
    return Slots(
        size=size,
        game_share=1 / (size - 1) if roles == 1 else roles / size,
        status=new_status(),
        counts=aligned(capacity // 2).view(np.int32),
        tables=np.zeros((capacity, arena.width)),
        profiles=profiles,
        roles=None if roles == 1 else profiles[ROLE],
        labels=np.zeros((capacity, LABELS), np.int64),
        payoffs=aligned(capacity),
        cooperation=aligned(capacity),
        time_held=aligned(whole_vectors(slots) if finite else 0),
        members=np.zeros((2, size + 1), np.uint32),
        memo=Memo(aligned(kept, kept), aligned(kept, kept)) if remembers else None,
        log=Log(
            np.zeros(_LOG_ROWS, np.int64),
            np.zeros(_LOG_ROWS),
            np.zeros((_LOG_ROWS, arena.width)),
            np.zeros((_LOG_ROWS, LABELS), np.int64),
        ),
    )


def _is_worth_a_memo(arena: Arena, size: int) -> bool:
    """Reactive pairs are quicker to solve each time than to store, and memory-1 pairs nearly so."""
    is_too_large = arena.entries == 4 and not arena.format.automata and size > _LARGEST_MEMORY_ONE_MEMO
    return arena.rules is not None and arena.rules.solver is not None and not is_too_large


def _mutants_flood(parameters: Parameters, arena: Arena) -> bool:
    """Return whether most strategies are new in each generation, so that few memory-1 pairs would be met again."""
    is_high = parameters.mutation_rate >= _FLOOD_RATE and parameters.mutants_per_generation >= LANES
    solver = arena.rules and arena.rules.solver
    return is_high and is_plain_synchronous(parameters) and solver is not None and solver.closed_form


def contents(population: Slots, with_memo: bool) -> list[np.ndarray]:
    """Return views of all that a generation leaves behind. The last has a row for each slot in use."""
    span = int(population.status[0]["span"])  # pyright: ignore[reportIndexIssue]
    arrays = [np.asarray(population.status), population.time_held, population.members, population.counts[:span]]
    arrays += [population.tables[:span], population.profiles[:, :span], population.labels[:span]]
    arrays += [memo[:span, :span] for memo in population.memo or () if with_memo]
    return [*arrays, population.payoffs[:span], population.cooperation[:span]]


def fill(population: Slots, arrays: list[np.ndarray], with_memo: bool) -> None:
    """Copy the `contents` of another population into this one."""
    np.asarray(population.status)[:] = arrays[0]
    population.counts[:] = 0
    for target, source in zip(contents(population, with_memo), arrays, strict=True):
        target[:] = source


def by_slot(pool: GenePool, roster: Roster) -> tuple[Roster, Integers]:
    """Return `roster` with one row for each strategy and lineage, and where each old row went.

    A finite set's members all come first, in order.
    """
    members = pool.members or Genotypes(roster.genotypes.tables[:0])
    tags, first = roster.genotypes.all_tags(), len(members.tables)
    entries, listed = pool.entries_of(tags, pool.roles_of(roster.genotypes)), roster.genotypes.tables is members.tables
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


def place(population: Slots, arena: Arena, pool: GenePool, roster: Roster, held: Integers) -> None:
    """Give each row of `roster` its slot, and each player the slot that it holds."""
    span, (tables, _), counts = len(roster.counts), roster.genotypes, roster.counts
    population.counts[:span], population.tables[:span] = counts, tables
    population.profiles[:, :span] = arena.profiles(tables)[:, :span]
    labels = population.labels[:span]
    labels[:, ORIGIN], labels[:, KIN], labels[:, LINEAGE] = ~np.arange(span), _kin(pool, roster), roster.lineages
    status = np.asarray(population.status)[0]
    status["span"], status["crowd"] = span, counts.argmax()
    status["resident"], status["next_change"], status["fitness_sums"] = NOBODY, UNDRAWN, OUTDATED
    status["outsiders"], population.members[0, : len(held)] = population.size, held


def score_all(population: Slots, arena: Arena) -> None:
    """Let all slots play all, and fill the memo."""
    status = np.asarray(population.status)[0]
    span, roles = int(status["span"]), population.roles
    counts = population.counts[:span]
    # A few rows at a time: without a memo, nothing as large as span × span is ever held.
    for start in range(0, span, 16 * LANES):
        rows = slice(start, min(start + 16 * LANES, span))
        firsts = np.ascontiguousarray(population.profiles[:, rows])
        matrices = arena.matrices(firsts, population.profiles, rows.stop - start, span)
        for means, matrix in zip((population.cooperation, population.payoffs), matrices, strict=True):
            played = matrix if roles is None else matrix * (roles[rows, None] != roles[:span])
            means[rows] = ((played * counts).sum(axis=1) - played.diagonal(start)) * population.game_share
        for memo, matrix in zip(population.memo or (), matrices, strict=False):
            memo[:span, rows] = matrix.T if len(memo) else 0
    status["cooperation"] = np.average(population.cooperation[:span], weights=counts)
    status["payoff"] = np.average(population.payoffs[:span], weights=counts)


def _kin(pool: GenePool, roster: Roster) -> list[int]:
    tags = roster.genotypes.all_tags().tolist()
    if pool.members is None and pool.draws_in_bulk:  # its mutants have no tags, and one may equal a tagged strategy
        tagged = [row for row, tag in enumerate(tags) if tag is not None]
        for row, plain in zip(tagged, pool.decode(Genotypes(roster.genotypes.tables[tagged])), strict=True):
            tags[row] = None if tags[row] == plain else tags[row]
    return [kin_of(tag) for tag in tags]
