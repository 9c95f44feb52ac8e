"""The compiled engine on lattices, beside the NumPy baseline and EGTTools. `engine.py` says how rows are timed."""

import argparse
import importlib.util

import numpy as np
from engine import HEADER, S3, Timer, engine, numpy_loop, report, seconds

from reciprocity.model.parameters import Parameters

LARGE = {"network": "lattice", "population_size": 100 * 100}


def egttools_lattice(updates: int = 10**6) -> Timer:
    """The same three strategies, game, lattice and rule. Its pairs play 1,000 rounds, once, before the timing."""
    from egttools.behaviors.NormalForm.TwoActions import Cooperator, Defector, MemoryOneStrategy
    from egttools.games import NormalFormNetworkGame
    from egttools.numerical import NetworkEvolver, structure

    generous = MemoryOneStrategy(1.0, {(own, other): 1.0 if other else 0.1 for own in (0, 1) for other in (0, 1)}, True)
    strategies = [Defector(), generous, Cooperator()]
    game = NormalFormNetworkGame(1000, np.array([[0, 1], [-0.5, 0.5]]), strategies)
    graph = Parameters(**LARGE).graph
    assert graph is not None
    neighbours = {player: graph.neighbours(player).tolist() for player in range(graph.size)}
    # Its mutants never redraw their own strategy.
    network = structure.Network(len(strategies), 10, 0.01 * 2 / 3, neighbours, game, 10_000)

    def timer() -> float:
        # Each call starts afresh, and the first updates are the slowest. Leave them out, as we do our own.
        early, both = (seconds(lambda n=n: NetworkEvolver.evolve(n * updates, network)) for n in (1, 2))
        return (both - early) / updates

    return timer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    rounds = parser.parse_args().rounds
    print(HEADER)
    report("reactive on a 10×10 lattice", engine(10**6, network="lattice"), numpy_loop(0.01), rounds, at_least=75)
    small = engine(5000, units=30**2, network="lattice", population_size=30**2)
    large = engine(100, units=300**2, network="lattice", population_size=300**2)
    report("reactive update, 300×300 against 30×30", large, small, rounds, at_most=10)
    if importlib.util.find_spec("egttools") is None:
        print("Skipped the Moran row: it needs EGTTools, from the `bench` extra.")
        return
    moran = engine(3000, units=100 * 100, strategy_space=S3, update_rule="moran", **LARGE)
    report("Moran update on a 100×100 lattice, against EGTTools", moran, egttools_lattice(), rounds, at_least=15)


if __name__ == "__main__":
    main()
