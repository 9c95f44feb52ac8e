"""How low can b/c go before the top of the hump falls below one half? See docs/lowest-benefit.md.

Usage: python examples/lowest_benefit.py [MUTANTS], where MUTANTS is how many a point may meet.
"""

import math
import sys
from bisect import bisect
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np

from reciprocity.model import simulate

COSTS = [step / 20 for step in range(4, 20)]
RATES = (0.005, 0.01, 0.02, 0.04)  # the hump; beyond the valley, chance alone gives up to one half


@cache
def top_of_hump(space: str, size: int, cost: float, mutants: float) -> dict[str, float]:
    def measure(rate: float, share: float, precision: float, seed: int) -> dict[str, float]:
        setting = {"strategy_space": space, "population_size": size, "cost": cost, "mutation_rate": rate}
        limit = round(share * mutants / (size * rate))
        found = simulate(**setting, precision=precision, max_generations=limit, rng=[seed, size, round(100 * cost)])
        return {"u": rate, "mean": found.cooperation, "low": found.interval[0], "high": found.interval[1]}

    scan = [measure(rate, 0.5, 0.04, seed) for seed, rate in enumerate(RATES, 1)]
    best, *others = sorted(scan, key=lambda point: -point["mean"])
    top = measure(best["u"], 1, 0.02, seed=0)  # again, because the highest of several noisy points is too high
    top["high"] = max(point["high"] for point in (top, *others))  # the scan may have picked the wrong rate
    print(space, size, cost, *(f"{name} = {value:.3g}" for name, value in top.items()), file=sys.stderr)
    return top


def lowest_benefit(space: str, size: int, mutants: float) -> list[float]:
    """Return b/c and the two ends of its interval. NaN means that no cost settles that one."""

    def crossing(curve: str) -> float:
        def shortfall(cost: float) -> float:
            return 0.5 - top_of_hump(space, size, cost, mutants)[curve]

        above = bisect(COSTS, 0, key=shortfall)
        if not 0 < above < len(COSTS):
            return math.nan
        around = COSTS[above - 1 : above + 1]
        return 1 / float(np.interp(0, [shortfall(cost) for cost in around], around))

    return [crossing("mean"), crossing("high"), crossing("low")]


if __name__ == "__main__":
    mutants = float(sys.argv[1]) if len(sys.argv) > 1 else 2e8
    rows = [(space, size) for size in (200, 100, 50, 25) for space in ("memory-1", "reactive")]  # the slowest first
    with ProcessPoolExecutor() as pool:
        results = {row: pool.submit(lowest_benefit, *row, mutants) for row in rows}
    for space, size in sorted(rows):
        print("{}, N = {}: b/c = {:.2f}, from {:.2f} to {:.2f}".format(space, size, *results[space, size].result()))
