"""How low can b/c go before the top of the hump falls below one half?

Usage: python examples/lowest_benefit.py [FOLDER]. Run it again to resume. See docs/lowest-benefit.md.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from reciprocity.batch import sweep

SPACES = ("reactive", "memory-1")
SIZES = (25, 50, 100, 200)
RATES = np.geomspace(0.01, 0.1, 6)  # the hump; beyond the valley, chance alone gives up to one half
HALVINGS = 5


def top_of_hump(setting: dict, folder: Path, generations: float) -> pd.Series:
    scan = sweep(
        setting | {"mutation_rate": RATES}, precision=0.05, max_generations=generations / 10, out=folder / "scan", rng=1
    )
    # The highest of several noisy points is too high, so measure that one again with another seed.
    best = {"mutation_rate": scan.mutation_rate[scan.cooperation.idxmax()]}
    return sweep(setting | best, precision=0.02, max_generations=generations, out=folder / "top", rng=2).iloc[0]


def lowest_benefit(space: str, size: int, folder: Path, generations: float = 5e7) -> dict:
    cheap, dear, tops = 0.2, 1.0, []
    for _ in range(HALVINGS):
        cost = round((cheap + dear) / 2, 6)
        tops.append(top_of_hump({"strategy_space": space, "population_size": size, "cost": cost}, folder, generations))
        cheap, dear = (cost, dear) if tops[-1].cooperation > 0.5 else (cheap, cost)
    curve = pd.DataFrame(tops).sort_values("cost", ascending=False)

    def crossing(rates: pd.Series) -> float:
        return 1 / np.interp(0.5, rates.cummax(), curve.cost, left=np.nan, right=np.nan)

    return {
        "space": space,
        "N": size,
        "b/c": crossing(curve.cooperation),
        "low": crossing(curve.high),
        "high": crossing(curve.low),
        "best u": tops[-1].mutation_rate,
        "converged": f"{curve.converged.sum()} of {HALVINGS}",
    }


if __name__ == "__main__":
    out = Path(sys.argv[1] if len(sys.argv) > 1 else "lowest-benefit")
    table = pd.DataFrame([lowest_benefit(space, size, out) for size in SIZES for space in SPACES])
    print(table.sort_values(["space", "N"]).round(3).to_string(index=False))
