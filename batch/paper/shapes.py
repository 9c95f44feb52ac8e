"""What the paper's words mean for a curve of cooperation against a mutation rate or a noise."""

import math
from itertools import combinations, pairwise

import pandas as pd

from .verdicts import NO_DATA, Finding, Value, between, decide, every, exceeds, some, values

#: From the lowest rate to the highest.
Curve = dict[float, Value]

#: "Little" cooperation is at most half of what chance gives, and "much" is more than chance gives.
LITTLE, MUCH = 0.25, 0.5
#: A rise or fall counts as part of a hump or a valley from this size.
STEP = 0.02
ROUNDING = 1e-9


def curve(table: pd.DataFrame, x: str = "mutation_rate") -> Curve:
    return {rate: value for rate, value in values(table, x).items() if rate > 0}


def known(points: Curve) -> Curve:
    """Return the points that have an estimate. The others count in a verdict by their interval, but are no top."""
    return {rate: point for rate, point in points.items() if not math.isnan(point.mean)}


def best_rate(points: Curve) -> float | None:
    """Return the rate at the top of the hump: the highest point that has a lower one at a higher rate."""
    falling = [at for at, later in combinations(points, 2) if points[at].mean > points[later].mean + STEP]
    return max(falling, key=lambda rate: points[rate].mean, default=None)


def valley_beyond(points: Curve, top: float) -> float:
    """Return the rate of the lowest point at a higher rate than `top`."""
    return min((rate for rate in known(points) if rate > top), key=lambda rate: points[rate].mean, default=top)


def hump(points: Curve) -> Curve:
    """Return the points on the low side of the valley, and none if there is no hump."""
    top = best_rate(points)
    return {} if top is None else {rate: points[rate] for rate in points if rate < valley_beyond(points, top)}


def falls_somewhere(points: Curve) -> Finding:
    """Is there any point with a lower one at a higher rate? If surely not, there is no hump."""
    return some(exceeds(points[at], points[later], STEP) for at, later in combinations(points, 2))


def valley_and_hump(points: Curve) -> Finding:
    """Coming from the highest rate, does cooperation fall, rise and fall again?"""
    if len(points) < 4:
        return NO_DATA
    *rates, end = points

    def least_step(up: str, down: str, foot: float, top: float, valley: float) -> float:
        """Return the smallest of the three steps, with the high points read at `up` and the low ones at `down`."""
        steps = (top, foot), (top, valley), (end, valley)
        return min(getattr(points[high], up) - getattr(points[low], down) for high, low in steps)

    def clearest(up: str, down: str) -> tuple[float, float, float, float]:
        return max((least_step(up, down, *triple), *triple) for triple in combinations(rates, 3))

    surely, possibly = clearest("low", "high")[0] > STEP, clearest("high", "low")[0] > STEP
    if (top := best_rate(points)) is None:
        return decide(surely, possibly, f"no hump; {describe(points, end, rates[0])}")
    foot = min((rate for rate in known(points) if rate <= top), key=lambda rate: points[rate].mean)
    shown = foot, top, valley_beyond(points, top)
    if surely and least_step("low", "high", *shown) <= STEP:  # other points than the extremes settle it
        shown = clearest("low", "high")[1:]
    return decide(surely, possibly, describe(points, end, *reversed(shown)))


def higher_top(first: Curve, second: Curve) -> Finding:
    """Is the highest of the `first` points above the highest of the `second`?"""
    if not first or not second:
        return NO_DATA
    surely = max(point.low for point in first.values()) > max(point.high for point in second.values())
    possibly = max(point.high for point in first.values()) > max(point.low for point in second.values())
    # The evidence is the pair of points that decides, or else the pair that keeps the question open.
    ours = max(first, key=lambda rate: first[rate].low if possibly else first[rate].high)
    theirs = max(second, key=lambda rate: second[rate].high if possibly else second[rate].low)
    return decide(surely, possibly, f"{describe(first, ours)} against {describe(second, theirs)}")


def top_within(points: Curve, lowest: float, highest: float) -> Finding:
    """Is the top of the hump at a rate from `lowest` to `highest`?"""
    if (top := best_rate(points)) is None:
        return NO_DATA
    end = valley_beyond(points, top)
    inside = {rate: point for rate, point in points.items() if lowest <= rate <= highest}
    return higher_top(inside, {rate: point for rate, point in points.items() if rate <= end and rate not in inside})


def monotone(points: Curve) -> Finding:
    """Does an exact curve only rise, or only fall?"""
    if len(points) < 3:
        return NO_DATA
    steps = [later.mean - earlier.mean for earlier, later in pairwise(points.values())]
    rise, fall = sum(step for step in steps if step > 0), sum(-step for step in steps if step < 0)
    holds = min(rise, fall) <= ROUNDING
    return decide(holds, holds, f"rises by {rise:.3g}, falls by {fall:.3g}")


def never_above(points: Curve, limit: float, symbol: str) -> Finding:
    """Is every point at most `limit`? The evidence is the point that comes nearest to refuting it."""
    if not points:
        return NO_DATA
    worst = max(points, key=lambda at: (points[at].low > limit, points[at].high))
    return Finding(between(points[worst], high=limit).verdict, f"up to {points[worst]}, at {symbol} = {worst:.2g}")


def little_at_high_cost(table: pd.DataFrame) -> Finding:
    """Is there little cooperation at every c > 0.5, for every N?"""
    by_size = table.loc[table["cost"] > 0.5].groupby("population_size")
    return every(never_above(values(rows, "cost"), LITTLE, "c").about(f"N = {size}") for size, rows in by_size)


def describe(points: Curve, *rates: float) -> str:
    return ", ".join(f"{points[rate]} at {rate:.3g}" for rate in dict.fromkeys(rates))
