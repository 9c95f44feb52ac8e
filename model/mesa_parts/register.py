"""Who the model's players are, and what was changed about them since they last played."""

from collections.abc import Callable, Iterable

import numpy as np
from mesa.discrete_space import Cell

from ...agents.player import Outcome, Player, Traits
from ...agents.strategies.strategy import Strategy, sameness
from ..engines.engine import UNFOLLOWED
from .grid import Nodes
from .snapshot import Numbering, Snapshot


class Register:
    """The `Keeper` of a model's players: a snapshot of them, and the edits that it doesn't show yet."""

    def __init__(self, size: int, nodes: Nodes | None, current: Callable[[], Snapshot]) -> None:
        """Start with room for `size` players. `current` lets edited players play, and hands the result to `accept`."""
        self._nodes, self._current = nodes, current
        blank, zeros = np.full(size, np.nan), np.zeros(size, np.int64)
        self.snapshot = Snapshot((), (), zeros, blank, zeros, blank, blank)
        #: Each player's row of the snapshot. A newcomer borrows a row, which its entry in `_edits` overrides.
        self._rows: dict[Player, int] = {}
        self._edits: dict[Player, Traits] = {}
        #: The players whose edits have taken them out of their lineage, or into a new one.
        self._new_lineages: dict[Player, int] = {}
        self._came_or_went = False
        #: False while the first players are being made.
        self.is_filled = False

    def __contains__(self, player: Player) -> bool:
        return player in self._rows

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def is_edited(self) -> bool:
        return bool(self._edits or self._new_lineages or self._came_or_went)

    def strategy_of(self, player: Player) -> Strategy:
        if player in self._edits:
            return self._edits[player].strategy
        snapshot = self.snapshot  # read once, since SolaraViz may step in another thread
        return snapshot.strategies[snapshot.holds.item(self._rows[player])]

    def noise_of(self, player: Player) -> float:
        return self._edits[player].noise if player in self._edits else self.snapshot.noise.item(self._rows[player])

    def traits_of(self, player: Player) -> Traits:
        return Traits(self.strategy_of(player), self.noise_of(player))

    def outcome_of(self, player: Player) -> Outcome:
        if self.is_filled:
            self._current()
        return self._last_outcome(player)

    def cell_of(self, player: Player) -> Cell | None:
        return None if self._nodes is None else self.nodes().cells[self._rows[player]]

    def nodes(self) -> Nodes:
        """Return the network's cells, with the players standing on them."""
        assert self._nodes is not None
        self._nodes.build(self._rows)
        return self._nodes

    def edit(self, player: Player, traits: Traits) -> None:
        before = self.traits_of(player)
        is_new = sameness(traits.strategy) != sameness(before.strategy)
        if is_new or traits.noise != before.noise:
            self._edits[player] = traits
        if is_new:
            self._new_lineages[player] = UNFOLLOWED

    def set_noise(self, noise: float) -> None:
        """Give every player this noise."""
        self._edits = {player: traits._replace(noise=noise) for player, traits in self._edits.items()}
        self.snapshot = self.snapshot._replace(noise=np.full(len(self.snapshot.noise), noise))

    def set_lineage(self, players: Iterable[Player], lineage: int) -> None:
        self._new_lineages |= dict.fromkeys(players, lineage)

    def add(self, player: Player) -> None:
        """Take in a newcomer. On a network it gets the first empty node."""
        row = 0 if self._nodes is None else self._nodes.take_empty(player)
        self._edits[player] = player._own_traits()
        self._rows[player], self._new_lineages[player], self._came_or_went = row, UNFOLLOWED, True

    def remove(self, player: Player) -> None:
        """Let a player go, with the values that it last had."""
        outcome = Outcome() if player in self._edits else self._last_outcome(player)
        player._keep_own_values(self.traits_of(player), outcome)
        self._came_or_went = True
        row = self._rows.pop(player)
        self._edits.pop(player, None)
        self._new_lineages.pop(player, None)
        if self._nodes is not None:
            self._nodes.leave(row, player)

    def held_strategies(self) -> list[Strategy]:
        if not self.is_edited:
            return list(self.snapshot.strategies)
        return Numbering(map(self.strategy_of, self._rows)).strategies

    def edited(self) -> Snapshot:
        """Return the players with all edits made. Their payoffs are still to be worked out."""
        before, players, places = self.snapshot, self.snapshot.players, self._rows
        rows = np.arange(len(players))
        if self._came_or_went:
            players = self._players_in_order()
            rows = np.array([self._rows[player] for player in players])
            places = {player: place for place, player in enumerate(players)}
        holds, noise, lineages = before.holds[rows], before.noise[rows], before.lineages[rows]
        numbering = Numbering()
        if before.strategies:
            holds = np.array([numbering.number(strategy) for strategy in before.strategies])[holds]
        edited = [places[player] for player in self._edits]
        holds[edited] = [numbering.number(traits.strategy) for traits in self._edits.values()]
        noise[edited] = [traits.noise for traits in self._edits.values()]
        lineages[[places[player] for player in self._new_lineages]] = list(self._new_lineages.values())
        held, holds = np.unique(holds, return_inverse=True)
        known, unknown = numbering.strategies, np.full(len(players), np.nan)
        return Snapshot(players, [known[number] for number in held], holds, noise, lineages, unknown, unknown)

    def accept(self, snapshot: Snapshot) -> None:
        """Make `snapshot`, which has all edits in it, the players' values."""
        rows = self._rows
        if snapshot.players is not self.snapshot.players:
            rows = {player: row for row, player in enumerate(snapshot.players)}
        # One call, which Ctrl-C can't cut in two.
        vars(self).update(snapshot=snapshot.read_only(), _rows=rows, _edits={}, _new_lineages={}, _came_or_went=False)

    def go_back(self, earlier: Snapshot) -> None:
        """Give the players their earlier values. Those who came or went since then have done so for good."""
        if not self._came_or_went and earlier.players is self.snapshot.players:
            self.accept(earlier)
            return
        rows = {player: row for row, player in enumerate(earlier.players)}
        newcomers = {player: self.traits_of(player) for player in self._rows if player not in rows}
        if self._nodes is None:
            self._rows = {player: rows.get(player, 0) for player in self._rows}
        self.snapshot, self._edits, self._came_or_went = earlier, newcomers, True
        self._new_lineages = dict.fromkeys(newcomers, UNFOLLOWED)

    def _last_outcome(self, player: Player) -> Outcome:
        row = self._rows[player]
        return Outcome(self.snapshot.payoffs.item(row), self.snapshot.cooperation.item(row))

    def _players_in_order(self) -> tuple[Player, ...]:
        if self._nodes is None:
            return tuple(self._rows)
        self._nodes.check_full()
        return tuple(sorted(self._rows, key=self._rows.__getitem__))
