"""Who plays whom, and who looks to whom."""

from functools import cached_property

import numpy as np

from ...support.arrays import Floats, Integers
from .network import Network


class Structure:
    """Two graphs over the players: of *co-players*, whom they play, and of *neighbours*, whom they may copy.

    Both are the `network`, or else link everybody. With two roles, a player's neighbours are the others of its own
    role, and its co-players are those of the other. Migration widens only the neighbours, for one revision.
    """

    def __init__(self, size: int, network: Network | None, migration: float, role_count: int) -> None:
        self.size, self.network, self.role_count = size, network, role_count
        self.migration, self.role_size = 0.0 if network is None else migration, size // role_count

    @cached_property
    def roles(self) -> Integers:
        return np.arange(self.size) // self.role_size

    def peers(self, player: int) -> Integers:
        """Return all players of the same role, the player included."""
        return np.arange(self.role_size) + self.roles[player] * self.role_size

    def neighbours(self, player: int) -> Integers:
        return self.other_peers(player) if self.network is None else self.network.neighbours(player)

    def other_peers(self, player: int) -> Integers:
        return np.delete(self.peers(player), player % self.role_size)

    def co_players(self, player: int) -> Integers:
        return self.neighbours(player) if self.role_count == 1 else self.peers(self.size - 1 - player)

    def mean_for(self, player: int, values: Floats) -> float:
        """Return the mean of a value for each of a player's co-players."""
        if self.network is None:
            return float(values.mean())
        return float(values @ self.weights[self.network.starts[player] :][: len(values)]) / len(values)

    def means(self, values: Floats, players: Integers | None = None) -> Floats:
        """On a network, return these players' means, or everybody's. The last axis of `values` runs over all links."""
        assert self.network is not None
        if players is None:
            return np.add.reduceat(values * self.weights, self.network.starts[:-1], axis=-1) / self.network.degrees
        links, firsts = self.network.links_of(players)
        sums = np.add.reduceat(values[..., links] * self.weights[links], firsts, axis=-1)
        return sums / self.network.degrees[players]

    def random_peers(self, players: Integers, rng: np.random.Generator) -> Integers:
        """Return for each of `players` another of its role, each as likely as any other."""
        places = players % self.role_size  # a shift of 1 to n − 1 places reaches everyone but the player itself
        return players - places + (places + rng.integers(1, self.role_size, players.shape)) % self.role_size

    def random_neighbours(self, players: Integers, rng: np.random.Generator) -> Integers:
        """Return one neighbour of each of `players`, in proportion to the weights."""
        network = self.network
        if network is None:
            return self.random_peers(players, rng)
        first, end = network.starts[players], network.starts[players + 1]
        if network.weights is None:
            return network.links[rng.integers(first, end)]
        sums = self._running_weights
        links = sums.searchsorted(rng.uniform(sums[first], sums[end]), side="right") - 1
        return network.links[np.minimum(links, end - 1)]

    @cached_property
    def weights(self) -> Floats:
        """For each link, its weight over the mean weight of the links that lead from the same player."""
        assert self.network is not None
        network, weights = self.network, self.network.weights
        if weights is None:
            return np.ones(len(network.links))
        return weights / np.add.reduceat(weights, network.starts[:-1])[network.owners] * network.degrees[network.owners]

    @cached_property
    def _running_weights(self) -> Floats:
        """The sum of `weights` before each link, and then of all."""
        return np.append(0.0, self.weights.cumsum())
