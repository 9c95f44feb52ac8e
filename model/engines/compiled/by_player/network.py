"""A population on a network: whom a player looks to, and what a change of its strategy sets off."""

# Pyright takes an entry at an unsigned index for an array.
# pyright: reportArgumentType=false, reportReturnType=false

from typing import NamedTuple

import numpy as np

from .....agents.play.pairs import Rules
from .....support.compiled.jit import inlined, toss_up, unsigned
from .....support.compiled.methods import with_methods
from ....process.selection import Selection
from ..random_stream import RandomStream, fraction, pick
from ..schedule import get_ready
from ..scoring import record
from ..slots import inherit, occupy
from ..state import FINITE_SET, OUTDATED, Mutants, Slots
from .board import Board, Graph, Scratch, Weights, weight
from .edge_games import add_up, replay
from .fitness import Tree, draw_another, draw_player, fitness, follow, plant

_ADD_UP_EVERY = 64


@with_methods
class OnNetwork(NamedTuple):
    """Its methods are those of `WellMixed`."""

    graph: Graph
    board: Board
    scratch: Scratch
    #: For a rule that draws by fitness from all players: birth–death, and with migration the other two.
    tree: Tree | None

    def begin(self, population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream) -> bool:
        is_uniform = population.counts[self.board.held[0]] == population.size
        # There is a slot for every player, so as in a finite set there is always room.
        return get_ready(population, FINITE_SET, mutants, stream, is_uniform, population.size)

    def end(self, population: Slots, rules: Rules | None) -> None:
        status, board = population.status[0], self.board
        if status.worked % _ADD_UP_EVERY == 0:
            add_up(status, self.graph, board)
            status.fitness_sums = OUTDATED
        if population.counts[board.held[0]] == population.size:  # this may last for ages, so it must carry no rounding
            status.cooperation, status.payoff = board.results[0, 0], board.results[0, 1]
        record(population, 1)

    def list_revisers(self, revisers: np.ndarray) -> int:
        """List the players who have a stranger beside them. Without migration, the others can copy nothing new."""
        if self.graph.migration > 0:
            return len(revisers)
        listed = 0
        for player, strangers in enumerate(self.board.strangers):
            revisers[unsigned(listed)] = player
            listed += strangers > 0
        return listed

    def compare(self, population: Slots, player: int, bits: int, threshold: float) -> int:
        board, role_model = self.board, _random_neighbour(self.graph, self.graph.weights, player, bits)
        copies = board.payoffs[role_model] - board.payoffs[player] > threshold
        return toss_up(copies, board.held[role_model], board.held[player])

    def fit_neighbour(
        self, population: Slots, selection: Selection, player: int, or_self: bool, bits: int, chance: float
    ) -> int:
        return _fit_neighbour(self, self.tree, population, selection, player, or_self, bits, chance)

    def birth(self, population: Slots, selection: Selection, player: int, bits: int, chance: float) -> tuple[int, int]:
        plant(self.tree, population.status[0], self.board.payoffs)
        parent = np.uint32(draw_player(self.tree, chance))
        return _random_neighbour(self.graph, self.graph.weights, parent, bits), self.board.held[parent]

    def try_out(self, population: Slots, rules: Rules | None, mutants: Mutants, player: int, threshold: float) -> None:
        """The player takes the mutant's strategy, and goes back to its own if it has gained too little."""
        own, payoff = self.board.held[player], self.board.payoffs[player]
        population.counts[own] += 1  # keeps its slot for it
        for mutates in (True, False):
            self.change_one(population, rules, mutants, player, own, mutates)
            if self.board.payoffs[player] - payoff > threshold:
                break
        _leave(population, self.board, own)

    def change_one(
        self, population: Slots, rules: Rules | None, mutants: Mutants, player: int, copied: int, mutates: bool
    ) -> None:
        status, board = population.status[0], self.board
        population.counts[copied] += not mutates
        _leave(population, board, board.held[player])
        if mutates:
            inherit(mutants, status.next_mutant, population.tables, board.held[player])
            board.held[player] = _admit(population, rules, mutants, board)
        else:
            board.held[player] = copied
        self.scratch.changers[0] = player
        replay(population, rules, self.graph, board, self.scratch, 1)
        _follow_neighbours(self.tree, self.graph, board, player)

    def change_all(
        self, population: Slots, rules: Rules | None, mutants: Mutants, revisers: np.ndarray, choices: np.ndarray
    ) -> None:
        """A mutant replaces whatever its player copied. To discard a choice is the same as to make none."""
        status, graph, board, changers = population.status[0], self.graph, self.board, self.scratch.changers
        first, copiers = status.generation * population.size, 0
        for place, player in enumerate(revisers):  # list those who chose another slot, with no jump to mispredict
            choice = choices[unsigned(place)]
            changers[unsigned(copiers)], choices[unsigned(copiers)] = player, choice
            copiers += choice != board.held[player]
        listed, mutant = copiers, status.next_mutant
        while mutants.arrivals[mutant] < first + population.size:
            changers[listed] = mutants.arrivals[mutant] - first
            inherit(mutants, mutant, population.tables, board.held[changers[listed]])  # from the old strategy
            listed, mutant = listed + 1, mutant + 1
        for slot in choices[:copiers]:  # first, so that no slot that is copied counts as empty on the way
            population.counts[slot] += 1
        for place, player in enumerate(changers[:copiers]):
            _leave(population, board, board.held[player])
            _move(graph, board, player, choices[place])
        for player in changers[copiers:listed]:
            _leave(population, board, board.held[player])
            _move(graph, board, player, _admit(population, rules, mutants, board))
        replay(population, rules, graph, board, self.scratch, listed)


@inlined
def _random_neighbour(graph: Graph, weights: Weights | None, player: int, bits: int) -> int:
    first = np.int64(graph.starts[player])
    degree = np.int64(graph.starts[player + np.uint32(1)]) - first
    link = unsigned(first + pick(bits, degree))
    if weights is None:
        return graph.links[link]
    # What is left of the bits is uniform, and so it is on either side of `migration`.
    chance, migration, size = fraction(bits * np.uint64(degree)), graph.migration, len(graph.shares)
    if chance < migration:
        other = min(int(chance / migration * (size - 1)), size - 2)
        return np.uint32(other + (other >= player))
    is_kept = chance - migration < weights.keeps[link] * (1 - migration)
    return graph.links[toss_up(is_kept, link, unsigned(weights.aliases[link]))]


@inlined
def _fit_neighbour(
    structure: OnNetwork, tree: Tree | None, population: Slots, selection: Selection,
    player: int, or_self: bool, bits: int, chance: float,
) -> int:  # fmt: skip
    graph, board, sums = structure.graph, structure.board, structure.scratch.sums
    if tree is not None and fraction(bits) < graph.migration:
        plant(tree, population.status[0], board.payoffs)
        return board.held[draw_player(tree, chance) if or_self else draw_another(tree, player, chance)]
    start = np.int64(graph.starts[player])
    neighbours = graph.links[start : graph.starts[player + 1]]
    first = player if or_self else neighbours[0]
    slot, best, alike = board.held[first], board.payoffs[first], True
    for neighbour in neighbours:
        best, alike = max(best, board.payoffs[neighbour]), alike & (board.held[neighbour] == slot)
    if alike:  # then it doesn't matter who is drawn
        return slot
    own = total = fitness(selection, board.payoffs[player], best) if or_self else 0.0
    for place, neighbour in enumerate(neighbours):
        total += weight(graph.weights, start + place) * fitness(selection, board.payoffs[neighbour], best)
        sums[place] = total
    point, passed = chance * total, 0
    for place in range(len(neighbours) - 1):
        passed += sums[place] < point
    return board.held[player] if point <= own else board.held[neighbours[passed]]


@inlined
def _follow_neighbours(tree: Tree | None, graph: Graph, board: Board, player: int) -> None:
    if tree is not None:
        follow(tree, board.payoffs, player)
        for link in range(graph.starts[player], graph.starts[player + 1]):
            follow(tree, board.payoffs, graph.links[link])


@inlined
def _leave(population: Slots, board: Board, slot: int) -> None:
    population.counts[slot] -= 1
    if population.counts[slot] == 0 and len(population.time_held) == 0:  # a finite set's entries keep their slots
        board.vacant[0] += 1
        board.vacant[board.vacant[0]] = slot


@inlined
def _move(graph: Graph, board: Board, player: int, slot: int) -> None:
    old, strangers = board.held[player], 0
    for link in range(graph.starts[player], graph.starts[player + np.uint32(1)]):
        neighbour = graph.links[unsigned(link)]
        was_stranger, is_stranger = board.held[neighbour] != old, board.held[neighbour] != slot
        board.strangers[neighbour] += np.int32(is_stranger) - np.int32(was_stranger)
        strangers += is_stranger
    board.held[player], board.strangers[player] = slot, strangers


@inlined
def _admit(population: Slots, rules: Rules | None, mutants: Mutants, board: Board) -> int:
    """Give the next mutant a slot, count it there, and return the slot."""
    status = population.status[0]
    if rules is FINITE_SET or len(population.time_held):  # a large finite set has rules, and no table of all pairs
        slot = mutants.entries[status.next_mutant]
    else:
        slot = np.int64(board.vacant[board.vacant[0]])
        board.vacant[0] -= 1
        board.serials[slot] = mutants.arrivals[status.next_mutant]
        occupy(population, rules, mutants, status.next_mutant, slot)
    population.counts[slot] += 1
    status.next_mutant += 1
    return slot
