"""The compiled engine beside its baselines, on one thread, after compilation.

Each round times a row and its baseline back to back, so that the ratio holds on a busy or throttled machine.
"""

import argparse
import importlib.util
import itertools
import statistics
import time
from collections.abc import Callable
from typing import Any

import baseline
import numpy as np

from reciprocity.agents import FiniteSpace, Game, MemoryOne, Reactive, StrategySpace, payoffs
from reciprocity.model import ReciprocityModel

#: Returns the seconds that one unit of work took: a generation, an invasion or an update.
Timer = Callable[[], float]

HEADER = "| work | ns | baseline, ns | ratio | range | required |\n|---|---|---|---|---|---|"
S3 = FiniteSpace("alld, gtft(0.1), allc")
#: Memory-1 residents that last at c = 0.7.
RESIDENTS = {"cooperators": MemoryOne(0.99999, 0.02, 0.3, 0.05), "defectors": MemoryOne(0.5, 0.1, 0.1, 1e-4)}


class UsersSquare(StrategySpace):
    """The reactive space again, as a user would write it."""

    kind = Reactive

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.random((count, 2))


def seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def engine(generations: int, units: int = 1, **parameters: Any) -> Timer:
    model = ReciprocityModel(generations_per_step=1000, engine="compiled", rng=1, **parameters)
    model.step()
    model.generations_per_step = generations
    return lambda: seconds(model.step) / (generations * units)


def from_the_start(generations: int, **parameters: Any) -> Timer:
    """Time a new run each round, so that the first resident holds for most of it."""
    seeds = itertools.count()

    def timer() -> float:
        model = ReciprocityModel(generations_per_step=1000, engine="compiled", rng=next(seeds), **parameters)
        model.step()
        model.generations_per_step = generations
        return seconds(model.step) / generations

    return timer


def numpy_loop(mutation_rate: float) -> Timer:
    return lambda: 1 / baseline.generations_per_second(mutation_rate, 3000)


def egttools_moran(cost: float, mutation_rate: float, updates: int = 500_000) -> Timer:
    from egttools.games import Matrix2PlayerGameHolder
    from egttools.numerical import PairwiseComparisonNumerical

    matrix = np.array([[payoffs(a, b, Game.donation(cost))[0] for b in S3.strategies] for a in S3.strategies])
    game = Matrix2PlayerGameHolder(3, matrix)
    # Its mutants never redraw their own strategy.
    rate, start = mutation_rate * 2 / (3 - mutation_rate), np.array([33, 34, 33], dtype=np.uint64)

    def timer() -> float:
        process = PairwiseComparisonNumerical(100, game, 1_000_000)
        return seconds(lambda: process.evolve(updates, 10, rate, start)) / updates

    return timer


def report(name: str, ours: Timer, other: Timer, rounds: int, *, at_least: float = 0, at_most: float = 0) -> None:
    """Print how many times faster ours is if `at_least` is set, and otherwise how many times slower."""
    times = [(ours(), other()) for _ in range(rounds)]
    ratios = [theirs / mine if at_least else mine / theirs for mine, theirs in times]
    ratio, digits = statistics.median(ratios), 0 if min(ratios) > 20 else 1 if min(ratios) > 2 else 2
    mine, theirs = (statistics.median(column) * 1e9 for column in zip(*times, strict=True))
    met = ratio >= at_least if at_least else ratio <= at_most
    print(
        f"| {name} | {mine:,.0f} | {theirs:,.0f} | {ratio:,.{digits}f}× {'faster' if at_least else 'the time'} "
        f"| {min(ratios):,.{digits}f}–{max(ratios):,.{digits}f} "
        f"| {f'≥ {at_least:,}' if at_least else f'≤ {at_most}'}{'' if met else ' MISSED'} |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5)
    rounds = parser.parse_args().rounds
    print(HEADER)
    for rate, generations, goal in (
        (1e-3, 10**7, 2100),
        (0.01, 3 * 10**6, 520),
        (0.1, 5 * 10**5, 85),
        (1, 5 * 10**4, 9),
    ):
        report(f"u = {rate:g}", engine(generations, mutation_rate=rate), numpy_loop(rate), rounds, at_least=goal)
    large = engine(2 * 10**5, cost=0.6, mutation_rate=0.1, population_size=200)
    report("c = 0.6, u = 0.1, N = 200", large, numpy_loop(0.1), rounds, at_least=62)
    rare = engine(2 * 10**7, update_rule="rare-mutation")
    report("rare mutations", rare, lambda: 1 / baseline.invasions_per_second(20_000), rounds, at_least=660)
    for rate, size, goal in ((0.01, 100, 800), (0.03, 100, 400), (0.2, 100, 41), (0.02, 200, 250)):
        for name, resident in RESIDENTS.items():
            setting = {"strategy_space": "memory-1", "cost": 0.7, "mutation_rate": rate, "population_size": size}
            ours = from_the_start(int(2e6 / (rate * size)), initial=resident, **setting)
            report(f"memory-1, u = {rate}, N = {size}, from {name}", ours, numpy_loop(rate), rounds, at_least=goal)
    reactive = engine(3 * 10**6)
    pure = engine(5 * 10**5, strategy_space="pure-memory-2", error_rate=0.001)
    report("pure memory-2, ε = 0.001", pure, reactive, rounds, at_most=6)
    automata = engine(2 * 10**5, strategy_space="automata-3", error_rate=0.01)
    report("automata-3, ε = 0.01", automata, reactive, rounds, at_most=25)
    report("a user's space", engine(3 * 10**6, strategy_space=UsersSquare()), reactive, rounds, at_most=2)
    few, many = (engine(10**6, strategy_space=S3, cost=0.7, population_size=size) for size in (100, 100_000))
    report("three strategies, N = 100,000 against 100", many, few, rounds, at_most=10)
    if importlib.util.find_spec("egttools") is None:
        print("Skipped the Moran row: it needs EGTTools, from the `bench` extra.")
        return
    moran = engine(5 * 10**5, units=100, strategy_space=S3, cost=0.7, mutation_rate=0.05, update_rule="moran")
    report("Moran update, against EGTTools", moran, egttools_moran(0.7, 0.05), rounds, at_least=50)


if __name__ == "__main__":
    main()
