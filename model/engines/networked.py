"""The fast engine for networks. Its time and memory follow the number of edges."""

from typing import ClassVar

import numpy as np

from ...agents.play.arena import Arena
from ...support.compiled.lanes import LANES
from ..parameters import Parameters
from ..process.network import Network
from ..process.rules import BirthDeath
from ..process.structure import Structure
from .compiled.by_player.board import Board, Graph, Scratch, Weights, fill_aliases
from .compiled.by_player.edge_games import play_first_games
from .compiled.by_player.fitness import new_tree
from .compiled.by_player.network import OnNetwork
from .compiled.state import Slots
from .engine import Census, Roster, structure_of
from .loops import Loop, draws_by_fitness, loop_by_player
from .seating import score_all
from .slotted import SlotEngine

#: Few enough that Ctrl-C is soon heard.
_PLAYERS_PER_CALL = 1024
#: The serial number of no strategy.
_BLANK = np.iinfo(np.int64).min
_FEWEST_PAIRS, _MOST_PAIRS = 2**10, 2**17
#: In a larger finite set most pairs never meet, so they are solved when they do.
_LARGEST_SET_WITH_MEMO = 64


class NetworkEngine(SlotEngine):
    """Each player stands on its node, and holds the slot of its strategy."""

    keeps_players: ClassVar[bool] = True

    def _census(self) -> Census:
        cooperation, payoffs = self._structure.means(self._board.results.T)
        roster = self._roster(self._board.held, np.ones(len(payoffs), np.int64))
        return Census(roster, payoffs, np.minimum(cooperation, 1))  # rounding can overshoot

    def _set_up(self, roster: Roster) -> Loop:
        parameters, arena, members = self._parameters, self._arena, self._pool.members
        self._structure, network = structure_of(parameters), parameters.graph
        assert network is not None
        with_memo = members is not None and len(members.tables) <= _LARGEST_SET_WITH_MEMO
        # Under introspection a player holds two slots for a moment.
        slots = self._seat(roster, with_memo, least=0 if self._finite else network.size + 1)
        if with_memo:
            score_all(self._population, arena)
        self._board = _new_board(network, arena, self._population, slots)
        room = _new_graph(network, self._structure), self._board, _new_scratch(network)
        for first in range(0, network.size, _PLAYERS_PER_CALL):
            play_first_games(self._population, self._rules, *room, first, min(first + _PLAYERS_PER_CALL, network.size))
        tree = new_tree(network.size, parameters.selection) if _draws_from_all(parameters) else None
        loop = loop_by_player(parameters, OnNetwork(*room, tree), self._rng)
        return loop._replace(kept=(*self._board, *(tree[1:] if tree else ())))


def _draws_from_all(parameters: Parameters) -> bool:
    return type(parameters.rule) is BirthDeath or (draws_by_fitness(parameters) and parameters.migration > 0)


def _new_graph(network: Network, structure: Structure) -> Graph:
    arrays = network.starts, network.links, network.owners, network.reverses
    starts, links, owners, reverses = (array.astype(np.uint32) for array in arrays)
    migration, weights = float(structure.migration), None
    if network.weights is not None or migration:
        weights = Weights(structure.weights, structure.weights.copy(), np.arange(len(links), dtype=np.uint32))
        fill_aliases(network.starts, weights)
    return Graph(starts, links, owners, reverses, 1 / network.degrees, weights, migration)


def _new_board(network: Network, arena: Arena, population: Slots, slots: int) -> Board:
    """Return a board on which no game is played yet."""
    held, taken = population.members[0, : network.size], np.asarray(population.status)["span"][0]
    vacant = np.zeros(slots + 1, np.uint32)
    vacant[: slots - taken + 1] = [slots - taken, *range(slots - 1, taken - 1, -1)]
    wanted = min(len(network.links), 64 * slots, _MOST_PAIRS)
    pairs = max(2 ** (wanted - 1).bit_length(), _FEWEST_PAIRS)  # a power of two
    return Board(
        held=held,
        payoffs=np.zeros(network.size),
        strangers=np.add.reduceat(held[network.owners] != held[network.links], network.starts[:-1], dtype=np.int32),
        results=np.zeros((len(network.links), 2)),
        serials=~np.arange(slots),
        vacant=vacant,
        pairs=np.full((pairs, 2), _BLANK),
        outcomes=np.zeros((pairs, 4)),
        firsts=arena.blank_profiles(LANES),
        seconds=arena.blank_profiles(LANES),
    )


def _new_scratch(network: Network) -> Scratch:
    # A player may be listed twice: as one who copies, and as one who mutates instead.
    changers, unsolved = np.zeros(2 * network.size + 1, np.uint32), np.zeros(2 * len(network.links), np.uint32)
    return Scratch(changers, unsolved, np.zeros(network.degrees.max()))
