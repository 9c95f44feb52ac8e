"""Drawing by fitness, exp(β·payoff). Only ratios to the highest are ever formed, so that no β is too large."""

import math
from typing import NamedTuple

import numpy as np

from .....support.arrays import Floats
from .....support.compiled.jit import inlined
from ....process.selection import Selection
from ..state import OUTDATED, Status


@inlined
def fitness(selection: Selection, payoff: float, best: float) -> float:
    """Return the fitness of a payoff up to `best`, in units of the fitness of `best`."""
    return 1.0 if best - payoff <= selection.tie else math.exp(selection.strength * (payoff - best))


class Tree(NamedTuple):
    """Draws one of N players by fitness, and follows a change of payoff, in log N steps.

    Player i is node N + i, and node k stands for all the players under nodes 2k and 2k + 1.
    """

    selection: Selection
    #: For each node, the highest payoff under it, and the total fitness in units of that player's.
    best: Floats
    weights: Floats
    #: The share of that fitness which lies under node 2k.
    left_shares: Floats


def new_tree(size: int, selection: Selection) -> Tree:
    return Tree(selection, np.zeros(2 * size), np.ones(2 * size), np.zeros(size))


@inlined
def plant(tree: Tree, status: Status, payoffs: Floats) -> None:
    """Build the tree anew if it is outdated. It depends only on the payoffs, so it doesn't matter when."""
    if status.fitness_sums == OUTDATED:
        status.fitness_sums, size = 0, len(payoffs)
        for player in range(size):
            tree.best[size + player] = payoffs[player]
        for node in range(size - 1, 0, -1):
            _join(tree, node)


@inlined
def follow(tree: Tree, payoffs: Floats, player: int) -> None:
    node = len(payoffs) + int(player)
    if tree.best[node] != payoffs[player]:
        _set_leaf(tree, node, payoffs[player], 1.0)


@inlined
def _set_leaf(tree: Tree, node: int, payoff: float, weight: float) -> None:
    tree.best[node], tree.weights[node] = payoff, weight
    while node > 1:
        node >>= 1
        _join(tree, node)


@inlined
def _join(tree: Tree, node: int) -> None:
    best = max(tree.best[2 * node], tree.best[2 * node + 1])
    left = tree.weights[2 * node] * fitness(tree.selection, tree.best[2 * node], best)
    right = tree.weights[2 * node + 1] * fitness(tree.selection, tree.best[2 * node + 1], best)
    tree.best[node], tree.weights[node], tree.left_shares[node] = best, left + right, left / (left + right)


@inlined
def draw_player(tree: Tree, chance: float) -> int:
    # Each node has a stretch of the numbers from 0 to 1, as wide as its chance, and splits it between its two halves.
    size, node, point, width = len(tree.left_shares), 1, chance, 1.0
    while node < size:
        share = tree.left_shares[np.uint64(node)]
        left = width * share
        goes_right = (point >= left) & (share < 1)  # rounding must not lead to a half that has no fitness
        point, width = (point - left, width - left) if goes_right else (point, left)
        node = 2 * node + goes_right
    return node - size


@inlined
def draw_another(tree: Tree, player: int, chance: float) -> int:
    """Draw from all but `player`. For the moment it has no weight, and no payoff above those of the node beside it."""
    node = len(tree.left_shares) + int(player)
    payoff = tree.best[node]
    _set_leaf(tree, node, tree.best[node ^ 1], 0.0)
    other = draw_player(tree, chance)
    _set_leaf(tree, node, payoff, 1.0)
    return other
