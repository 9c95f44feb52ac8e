"""Who plays whom on the NumPy engine: everybody, or the two ends of each edge."""

from typing import NamedTuple

import numpy as np

from ...agents.play.arena import Arena, set_noise
from ...support.arrays import Floats, Integers
from ..process.structure import Structure

#: Few enough that their profiles take little memory, and that Ctrl-C is soon heard.
_PAIRS_PER_CALL = 2048


class Means(NamedTuple):
    """Some players' means over their co-players."""

    players: Integers
    cooperation: Floats
    payoffs: Floats


class AllPairs:
    """A well-mixed population."""

    #: It keeps nothing from one call to the next.
    results = np.zeros(0)

    def __init__(self, structure: Structure) -> None:
        self._structure = structure

    def replay(self, arena: Arena, profiles: Floats, noise: Floats, changed: Integers) -> Means:
        """Let everybody play everybody else, or everybody of the other role. `profiles` has a row for each player."""
        size, half = self._structure.size, self._structure.role_size
        if self._structure.role_count == 1:
            everybody = _columns(arena, profiles, noise)
            games = arena.matrices(everybody, everybody, size, size)
            for matrix in games:
                np.fill_diagonal(matrix, 0)
            means = [matrix.sum(axis=1) / (size - 1) for matrix in games]
        else:
            first, second = (_columns(arena, profiles[role], noise[role]) for role in (slice(half), slice(half, size)))
            games = arena.matrices(first, second, half, half), arena.matrices(second, first, half, half)
            means = [np.concatenate(matrices).mean(axis=1) for matrices in zip(*games, strict=True)]
        return Means(np.arange(size), *means)


class Edges:
    """A network. Each game's result is kept until one of its two players changes."""

    def __init__(self, structure: Structure) -> None:
        assert structure.network is not None
        self._structure, self._network = structure, structure.network
        #: For each link, the cooperation and the payoff of the player from whom it leads.
        self.results = np.zeros((2, len(self._network.links)))

    def replay(self, arena: Arena, profiles: Floats, noise: Floats, changed: Integers) -> Means:
        """Play the games of the `changed` players again, and return the means of all who took part."""
        network = self._network
        links, _ = network.links_of(changed)
        links = np.unique(np.minimum(links, network.reverses[links]))  # each edge once
        outcomes = play_pairs(arena, profiles, noise, network.owners[links], network.links[links])
        self.results[:, links], self.results[:, network.reverses[links]] = outcomes[:2], outcomes[2:]
        players = np.union1d(network.owners[links], network.links[links])
        cooperation, payoffs = self._structure.means(self.results, players)
        return Means(players, np.minimum(cooperation, 1), payoffs)  # rounding can overshoot


def play_pairs(arena: Arena, profiles: Floats, noise: Floats, firsts: Integers, seconds: Integers) -> Floats:
    """Return four rows: the cooperation and the payoff of each of `firsts`, and those of its match in `seconds`."""
    outcomes = np.empty((4, len(firsts)))
    for start in range(0, len(firsts), _PAIRS_PER_CALL):
        some = slice(start, start + _PAIRS_PER_CALL)
        own, others = (_columns(arena, profiles[players[some]], noise[players[some]]) for players in (firsts, seconds))
        outcomes[:, some] = arena.side_by_side(own, others, len(firsts[some]))
    return outcomes


def _columns(arena: Arena, rows: Floats, noise: Floats) -> Floats:
    profiles = arena.blank_profiles(len(rows))
    profiles[:, : len(rows)] = rows.T
    set_noise(profiles, noise)  # imitation copies the genotype, never the noise
    return profiles
