"""What each feature costs, beside plain memory-1 at c = 0.7 and u = 0.03. `engine.py` says how rows are timed."""

import argparse
from dataclasses import dataclass
from typing import Any

import networkx
import numpy as np
from engine import HEADER, Timer, from_the_start, report

from reciprocity.agents import Game, Player, StochasticGame, Strategy
from reciprocity.model import Network

COMMONS = StochasticGame([Game.donation(0.7, 1), Game.donation(0.7, 0.8)], [[1, 0, 0], [1, 1, 1]])


@dataclass(frozen=True)
class UsersMemoryOne(Strategy):
    cc: float
    cd: float
    dc: float
    dd: float
    gene_count = 4

    def respond(self, own: str, other: str) -> float:
        return getattr(self, (own + other).lower())


class OwnPlayer(Player):
    """With a class of their own, the engine follows each player."""


def memory_one(**changes: Any) -> Timer:
    setting = {"strategy_space": "memory-1", "mutation_rate": 0.03} | ({} if "game" in changes else {"cost": 0.7})
    return from_the_start(200_000, **setting | changes)


def with_weights(graph: networkx.Graph) -> networkx.Graph:
    rng = np.random.default_rng(1)
    networkx.set_edge_attributes(graph, {edge: rng.uniform(1, 10) for edge in graph.edges}, "weight")
    return graph


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    rounds = parser.parse_args().rounds
    print(HEADER)
    plain = memory_one()
    for name, changes, goal in (
        ("each player followed", {"player_class": OwnPlayer}, 1.5),
        ("a user's class with gene_count", {"strategy_space": UsersMemoryOne}, 2),
        ("alternating turns", {"turns": "alternating"}, 2),
        ("perception errors of 0.01", {"perception_error": 0.01}, 3),
        ("a stochastic game", {"game": COMMONS}, 8),
        ("the same, informed(memory-1)", {"game": COMMONS, "strategy_space": "informed(memory-1)"}, 8),
        ("groups(10), migration 0.01", {"network": "groups(10)", "migration": 0.01}, 12),
        ("two roles", {"second_game": Game.donation(0.5)}, 8),
        ("introspection, N = 2, u = 0", {"update_rule": "introspection", "population_size": 2, "mutation_rate": 0}, 1),
    ):
        report(name, memory_one(**changes), plain, rounds, at_most=goal)
    for name, graph in (
        ("lattice", with_weights(networkx.grid_2d_graph(10, 10, periodic=True))),
        ("scale-free graph", with_weights(networkx.barabasi_albert_graph(100, 2, seed=1))),
    ):
        weighted, unweighted = (memory_one(network=Network(graph, ignore_weights=ignore)) for ignore in (False, True))
        report(f"a weighted {name}, against the same without weights", weighted, unweighted, rounds, at_most=1.3)


if __name__ == "__main__":
    main()
