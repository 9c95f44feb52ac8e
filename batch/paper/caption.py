"""The line under a picture that says what its simulated points are the means of."""

import pandas as pd

from .declaration import select, simulated
from .points import LEFT_OUT, MEMORY_TWO_HORIZON, REPLICATES


def caption(table: pd.DataFrame) -> str:
    """Return nothing for a figure without simulated points."""
    rows = simulated(table)
    if rows.empty:
        return ""
    horizons = sorted(set(rows["horizon"]))
    if "strategy_space" in table and "pure-memory-2" in set(table["strategy_space"]):
        text = f"Means over the second half of {power(MEMORY_TWO_HORIZON)} generations from a random start."
        shorter = select(rows, method=REPLICATES)["horizon"].lt(MEMORY_TWO_HORIZON).any()
        return text + "\nA number on a tile is a shorter horizon." * bool(shorter)
    span = power(horizons[0]) + f" to {power(horizons[-1])}" * (len(horizons) > 1)
    gaps = " A gap in a curve is a point that needs --effort paper." * (LEFT_OUT in set(table["method"]))
    return f"Simulated points are means over {span} generations from a random start, with 95% intervals.{gaps}"


def power(generations: float) -> str:
    digit, exponent = f"{generations:.0e}".split("e")
    return f"{digit}e{int(exponent)}"
