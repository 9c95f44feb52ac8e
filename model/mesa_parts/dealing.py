"""Between the players and an engine: a roster goes in, and each census is dealt back."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import Strategy
from ...support.arrays import Integers
from ..engines.engine import Census, Roster
from .snapshot import Numbering, Snapshot

#: As far as NumPy's own `PCG64.jumped` goes. A power of two would give streams that are alike.
_JUMP = 210306068529402873165736369884012333109


def roster_by_player(players: Snapshot, pool: GenePool) -> Roster:
    each_role = Genotypes.join([pool.encode(players.strategies, role) for role in range(pool.role_count)])
    genotypes = each_role.take(
        players.holds + len(players.strategies) * (0 if players.roles is None else players.roles)
    )
    return Roster(genotypes, np.ones_like(players.holds), players.noise.copy(), players.lineages.copy())


def roster_by_count(players: Snapshot, pool: GenePool) -> Roster:
    """Return a row for each group of players who are alike. Who is in which group has no say in their order."""
    strategies = players.strategies
    ranks = np.argsort(sorted(range(len(strategies)), key=lambda place: repr(strategies[place])))
    groups = _groups(ranks[players.holds], players.lineages, players.lineages.max())
    if (players.noise != players.noise[0]).any():
        groups = groups * len(groups) + np.unique(players.noise, return_inverse=True)[1]
    _, firsts, counts = np.unique(groups, return_index=True, return_counts=True)
    genotypes = pool.encode(strategies).take(players.holds[firsts])
    return Roster(genotypes, counts, players.noise[firsts], players.lineages[firsts])


class CensusReader:
    """Turns each census of one engine into the next snapshot."""

    def __init__(self, pool: GenePool, keeps_players: bool, seed: np.random.SeedSequence) -> None:
        self.pool, self._keeps_players = pool, keeps_players
        self._rng = np.random.Generator(np.random.PCG64(seed))
        self._first_state = self._rng.bit_generator.state
        #: The strategies of the last census, by their tables. Most are still there at the next.
        self._decoded: dict[Hashable, Strategy] = {}

    def strategy(self, genotypes: Genotypes, row: int) -> Strategy:
        known = self._decoded.get(genotypes.tables[row].tobytes()) if genotypes.all_tags()[row] is None else None
        return self.pool.decode(genotypes.take(np.array([row])))[0] if known is None else known

    def snapshot(self, census: Census, before: Snapshot, generations: int) -> Snapshot:
        numbering = Numbering()
        holds, lineages = self._number(census.roster.genotypes, numbering), census.roster.lineages
        strategies = tuple(numbering.strategies)
        if self._keeps_players:
            rows = np.arange(len(holds))
        else:
            # Each generation has its own part of a stream, which has no say in the run.
            stream: Any = self._rng.bit_generator
            stream.state = self._first_state
            stream.advance(generations * _JUMP % 2**128)
            most = before.lineages.max()  # a run founds no lineage
            renumbered = np.array([numbering.number(strategy) for strategy in before.strategies])
            old_groups = _groups(renumbered[before.holds], before.lineages, most)
            rows = _rows_of_players(old_groups, _groups(holds, lineages, most), census.roster.counts, self._rng)
        payoffs, cooperation = census.payoffs[rows], np.minimum(np.maximum(census.cooperation, 0), 1)[rows]
        now = Snapshot(
            before.players, strategies, holds[rows], before.noise, lineages[rows], payoffs, cooperation, before.roles
        )
        return now.read_only()

    def _number(self, genotypes: Genotypes, numbering: Numbering) -> Integers:
        """Return the number of each row's strategy."""
        tables = np.ascontiguousarray(genotypes.tables)
        as_bytes = tables.view(f"V{tables.shape[1] * tables.itemsize}").ravel().tolist()
        tags = genotypes.all_tags().tolist()
        keys = [table if tag is None else id(tag) for table, tag in zip(as_bytes, tags, strict=True)]
        row_of = dict(zip(keys, range(len(keys)), strict=True))
        known: dict[Hashable, Any] = {key: self._decoded.get(key, tags[row]) for key, row in row_of.items()}
        if new := [key for key, strategy in known.items() if strategy is None]:
            rows = np.array([row_of[key] for key in new])
            known.update(zip(new, self.pool.decode(genotypes.take(rows)), strict=True))
        self._decoded = {key: strategy for key, strategy in known.items() if isinstance(key, bytes)}
        number_of = {key: numbering.number(strategy) for key, strategy in known.items()}
        return np.fromiter(map(number_of.__getitem__, keys), np.int64, len(keys))


def _groups(holds: Integers, lineages: Integers, most: int) -> Integers:
    """Return one number for each pair of a strategy and a lineage, of which none is above `most`."""
    return holds * (most + 1) + lineages if most else holds


def _rows_of_players(old_groups: Integers, groups: Integers, counts: Integers, rng: np.random.Generator) -> Integers:
    """Return each player's row of a census. As many as can stay in their group do, and the rest are dealt at random."""
    # Several rows may be one group, and then the first stands for all.
    first_row: dict[int, int] = {}
    firsts = [first_row.setdefault(group, row) for row, group in enumerate(groups.tolist())]
    gone = len(groups)
    row_of_group = np.full(max(groups.max(), old_groups.max()) + 1, gone, np.min_scalar_type(gone))
    row_of_group[groups] = firsts
    rows = row_of_group[old_groups]
    members = np.bincount(rows, minlength=gone + 1)
    surplus = members - np.bincount(firsts, counts, gone + 1).astype(np.int64)
    if not surplus.any():
        return rows.astype(np.intp)

    by_row, ends = rows.argsort(kind="stable"), members.cumsum()
    for row in (surplus[:gone] > 0).nonzero()[0].tolist():
        chosen = rng.choice(members[row], surplus[row], replace=False, shuffle=False)
        rows[by_row[ends[row] - members[row] + chosen]] = gone
    free_places = np.arange(gone).repeat(np.maximum(-surplus[:gone], 0))
    rng.shuffle(free_places)
    rows[rows == gone] = free_places
    return rows.astype(np.intp)
