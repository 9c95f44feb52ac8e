"""The fast engine for networks. Its time and memory follow the number of edges."""

from typing import Any, ClassVar

import numpy as np

from ...agents.play.arena import Arena
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...support.arrays import Integers
from ...support.compiled.lanes import LANES
from ..parameters import Parameters
from ..process.network import Network
from .compiled.board import Board, Graph, Scratch
from .compiled.edge_games import play_first_games
from .compiled.state import LINEAGE, ORIGIN, Slots
from .engine import Census, Roster
from .loops import NETWORK_LOOPS, Loop
from .seating import by_slot, contents, fill, new_slots, place
from .slotted import SlotEngine

#: Few enough that Ctrl-C is soon heard.
_PLAYERS_PER_CALL = 1024
#: The serial number of no strategy.
_BLANK = np.iinfo(np.int64).min
_FEWEST_PAIRS, _MOST_PAIRS = 2**10, 2**17


class NetworkEngine(SlotEngine):
    """Each player stands on its node, and holds the slot of its strategy."""

    keeps_players: ClassVar[bool] = True
    loops = NETWORK_LOOPS

    def __init__(self, parameters: Parameters, pool: GenePool, roster: Roster, rng: np.random.Generator) -> None:
        assert parameters.graph is not None
        self._network, self._first_roster = parameters.graph, roster
        super().__init__(parameters, pool, roster, rng)

    def census(self) -> Census:
        population, network, held = self._population, self._network, self._board.held
        genotypes = Genotypes(population.tables[held], self._tags_of(population.labels[held, ORIGIN]))
        roster = Roster.of(genotypes, np.ones(network.size, np.int64), self._noise)
        cooperation, payoffs = np.add.reduceat(self._board.results, network.starts[:-1]).T / network.degrees
        roster.lineages[:] = population.labels[held, LINEAGE]
        return Census(roster, payoffs + self._arena.game.P, np.minimum(cooperation, 1))  # rounding can overshoot

    def __reduce__(self) -> tuple[Any, ...]:
        """Make the engine anew, since it holds addresses in this process, and then give it this one's state."""
        return type(self), (self._parameters, self._pool, self._first_roster, np.random.default_rng(0)), self.save()

    def _set_up(self, roster: Roster) -> tuple[Slots, np.ndarray, Loop]:
        network, arena = self._network, self._arena
        seated, slot_of_row = by_slot(self._pool, roster)
        taken = len(seated.counts)
        slots = taken if self._finite else network.size
        population = new_slots(arena, network.size, slots, self._finite, with_memo=False)
        place(population, arena, self._pool, seated)
        self._board = _new_board(network, arena, np.repeat(slot_of_row, roster.counts), slots, np.arange(taken, slots))
        room = _new_graph(network), self._board, _new_scratch(network)
        for first in range(0, network.size, _PLAYERS_PER_CALL):
            play_first_games(population, arena.rules, *room, first, min(first + _PLAYERS_PER_CALL, network.size))
        run, dice, own_room = NETWORK_LOOPS[type(self._parameters.rule)](self._parameters, self._rng)
        return population, seated.genotypes.all_tags(), Loop(run, dice, (*room, *own_room))

    def _contents(self) -> list[np.ndarray]:
        return [*self._board, *contents(self._population, with_memo=False)]

    def _fill(self, contents: list[np.ndarray]) -> None:
        for target, source in zip(self._board, contents, strict=False):
            target[:] = source
        fill(self._population, contents[len(self._board) :], with_memo=False)

    def _make_room(self, mutants: int) -> None:
        """There is a slot for every player from the start."""


def _new_graph(network: Network) -> Graph:
    arrays = network.starts, network.links, network.owners, network.reverses
    starts, links, owners, reverses = (array.astype(np.uint32) for array in arrays)
    return Graph(starts, links, owners, reverses, 1 / network.degrees)


def _new_board(network: Network, arena: Arena, held: Integers, slots: int, empty: Integers) -> Board:
    """Return a board on which no game is played yet. `empty` lists the slots that mutants may take."""
    vacant = np.zeros(slots + 1, np.uint32)
    vacant[: len(empty) + 1] = [len(empty), *empty[::-1]]
    wanted = min(len(network.links), 64 * slots, _MOST_PAIRS)
    pairs = max(2 ** (wanted - 1).bit_length(), _FEWEST_PAIRS)  # a power of two
    return Board(
        held=held.astype(np.uint32),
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
    border, changers, copied = np.zeros((3, 2 * network.size + 1), np.uint32)
    return Scratch(
        border, changers, copied, np.zeros(2 * len(network.links), np.uint32), np.zeros(network.degrees.max())
    )
