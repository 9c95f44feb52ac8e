"""Payoffs and cooperation on a network, kept up to date by playing only the games of players who change."""

# Pyright takes an entry at an unsigned index for an array.
# pyright: reportArgumentType=false, reportReturnType=false

import numpy as np

from .....agents.play.pairs import Rules, play
from .....agents.play.profiles import eight, up_to
from .....support.compiled.jit import entry_point, inlined, outlined, unsigned
from .....support.compiled.lanes import LANES, lane
from ..state import FINITE_SET, Memo, Slots, Status
from .board import Board, Graph, Scratch, weight

#: An odd number that spreads pairs of slots over the places for them.
_STRIDE = 40_503

#: The cooperation and the payoff of a player, and those of its neighbour.
Result = tuple[float, float, float, float]


@inlined
def replay(population: Slots, rules: Rules | None, graph: Graph, board: Board, scratch: Scratch, changers: int) -> None:
    """Play the games of the first `changers` listed players again. To play a game twice does no harm."""
    status, unsolved, cooperation, payoff = population.status[0], 0, 0.0, 0.0
    for player in scratch.changers[:changers]:
        own = board.held[player]
        for link in range(graph.starts[player], graph.starts[player + np.uint32(1)]):
            neighbour = graph.links[unsigned(link)]
            other = board.held[neighbour]
            is_known, result = _recall(population.memo, board, own, other)
            if is_known:
                gains = _enter(graph, board, unsigned(link), player, neighbour, result)
                cooperation, payoff = cooperation + gains[0], payoff + gains[1]
            else:
                scratch.unsolved[unsolved] = link
                unsolved += 1
    if rules is not FINITE_SET:
        for start in range(0, unsolved, LANES):
            links = scratch.unsolved[start : min(start + LANES, unsolved)]
            gains = _solve(rules, population.profiles, graph, board, links)
            cooperation, payoff = cooperation + gains[0], payoff + gains[1]
    status.cooperation += cooperation / population.size
    status.payoff += payoff / population.size


@inlined
def _recall(memo: Memo | None, board: Board, own: int, other: int) -> tuple[bool, Result]:
    """Return whether the pair is in a finite set's memo or was solved lately, and if so its result."""
    if memo is not None:
        cooperation, payoffs = memo
        return True, (cooperation[other, own], payoffs[other, own], cooperation[own, other], payoffs[own, other])
    place, outcomes = _place(board, own, other), board.outcomes
    is_known = (board.pairs[place, 0] == board.serials[own]) & (board.pairs[place, 1] == board.serials[other])
    return is_known, (outcomes[place, 0], outcomes[place, 1], outcomes[place, 2], outcomes[place, 3])


@inlined
def _place(board: Board, own: int, other: int) -> int:
    return unsigned((np.int64(own) * _STRIDE + np.int64(other)) & (len(board.pairs) - 1))


@inlined
def _enter(graph: Graph, board: Board, link: int, player: int, neighbour: int, result: Result) -> tuple[float, float]:
    """Put a solved pair on an edge. Return what this adds to the sums of all players' cooperation and payoffs."""
    back, results = graph.reverses[link], board.results
    own_share = graph.shares[player] * weight(graph.weights, link)
    other_share = graph.shares[neighbour] * weight(graph.weights, unsigned(back))
    own_rate, own_payoff, other_rate, other_payoff = result
    cooperation = (own_rate - results[link, 0]) * own_share + (other_rate - results[back, 0]) * other_share
    own_gain, other_gain = (own_payoff - results[link, 1]) * own_share, (other_payoff - results[back, 1]) * other_share
    results[link, 0], results[link, 1] = own_rate, own_payoff
    results[back, 0], results[back, 1] = other_rate, other_payoff
    board.payoffs[player] += own_gain
    board.payoffs[neighbour] += other_gain
    return cooperation, own_gain + other_gain


@inlined
def _solve(rules: Rules, profiles: np.ndarray, graph: Graph, board: Board, links: np.ndarray) -> tuple[float, float]:
    """Solve the games on up to eight links, remember them, and enter them."""
    for game, link in enumerate(links):
        own, other = board.held[graph.owners[link]], board.held[graph.links[link]]
        for row in range(len(profiles)):
            board.firsts[row, game], board.seconds[row, game] = profiles[row, own], profiles[row, other]
    first, second = play(rules, up_to(board.firsts, 0, len(links)), eight(board.seconds, 0))
    cooperation, payoff = 0.0, 0.0
    for game, link in enumerate(links):
        player, neighbour = graph.owners[link], graph.links[link]
        own, other = board.held[player], board.held[neighbour]
        ours = lane(first.cooperation, game), lane(first.payoff, game)
        theirs = lane(second.cooperation, game), lane(second.payoff, game)
        _remember(board, other, own, theirs + ours)
        _remember(board, own, other, ours + theirs)
        gains = _enter(graph, board, unsigned(link), player, neighbour, ours + theirs)
        cooperation, payoff = cooperation + gains[0], payoff + gains[1]
    return cooperation, payoff


@inlined
def _remember(board: Board, own: int, other: int, result: Result) -> None:
    place = _place(board, own, other)
    board.pairs[place, 0], board.pairs[place, 1] = board.serials[own], board.serials[other]
    for entry in range(4):
        board.outcomes[place, entry] = result[entry]


@outlined
def add_up(status: Status, graph: Graph, board: Board) -> None:
    """Sum every mean afresh from the edges, so that the rounding in `_enter` never builds up."""
    all_cooperation, all_payoffs, size = 0.0, 0.0, len(board.held)
    for player in range(size):
        cooperation, payoff = 0.0, 0.0
        for link in range(graph.starts[player], graph.starts[player + 1]):
            factor = weight(graph.weights, unsigned(link))
            cooperation, payoff = (
                cooperation + factor * board.results[link, 0],
                payoff + factor * board.results[link, 1],
            )
        board.payoffs[player] = payoff * graph.shares[player]
        all_cooperation += cooperation * graph.shares[player]
        all_payoffs += board.payoffs[player]
    status.cooperation, status.payoff = all_cooperation / size, all_payoffs / size


@entry_point
def play_first_games(
    population: Slots, rules: Rules | None, graph: Graph, board: Board, scratch: Scratch, first: int, last: int
) -> None:
    """Let the players from `first` up to `last` play their neighbours."""
    for player in range(first, last):
        scratch.changers[0] = player
        replay(population, rules, graph, board, scratch, 1)
    if last == population.size:
        add_up(population.status[0], graph, board)
