"""What the paper's words mean for a curve of cooperation against a mutation rate or a noise."""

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


def best_rate(points: Curve) -> float | None:
    """Return the rate at the top of the hump: the highest point that has a lower one at a higher rate."""
    falling = [at for at, later in combinations(points, 2) if points[at].mean > points[later].mean + STEP]
    return max(falling, key=lambda rate: points[rate].mean, default=None)


def falls_somewhere(points: Curve) -> Finding:
    """Is there any point with a lower one at a higher rate? If surely not, there is no hump."""
    return some(exceeds(points[at], points[later], STEP) for at, later in combinations(points, 2))


def valley_and_hump(points: Curve) -> Finding:
    """Coming from the highest rate, does cooperation fall, rise and fall again?"""
    if len(points) < 4:
        return NO_DATA
    end = max(points)
    triples = list(combinations([rate for rate in points if rate < end], 3))

    def least_step(tops: dict[float, float], bottoms: dict[float, float], triple: tuple[float, ...]) -> float:
        foot, hump, valley = triple
        return min(tops[hump] - bottoms[foot], tops[hump] - bottoms[valley], tops[end] - bottoms[valley])

    lows, highs = {at: point.low for at, point in points.items()}, {at: point.high for at, point in points.items()}
    surely = any(least_step(lows, highs, triple) > STEP for triple in triples)
    possibly = any(least_step(highs, lows, triple) > STEP for triple in triples)
    if (hump := best_rate(points)) is None:
        return decide(surely, possibly, f"no hump; {_describe(points, end, min(points))}")
    valley = min((rate for rate in points if rate > hump), key=lambda rate: points[rate].mean)
    foot = min((rate for rate in points if rate <= hump), key=lambda rate: points[rate].mean)
    return decide(surely, possibly, _describe(points, end, valley, hump, foot))


def top_within(points: Curve, lowest: float, highest: float) -> Finding:
    """Is the top of the hump at a rate from `lowest` to `highest`? The points must show a hump."""
    top = best_rate(points)
    assert top is not None
    valley = min((rate for rate in points if rate > top), key=lambda rate: points[rate].mean)
    inside = [rate for rate in points if rate <= valley and lowest <= rate <= highest]
    outside = [rate for rate in points if rate <= valley and rate not in inside]
    if not inside or not outside:
        return NO_DATA
    surely = max(points[at].low for at in inside) > max(points[at].high for at in outside)
    possibly = max(points[at].high for at in inside) > max(points[at].low for at in outside)
    best = (max(rates, key=lambda rate: points[rate].mean) for rates in (inside, outside))
    return decide(surely, possibly, " against ".join(_describe(points, rate) for rate in best))


def monotone(points: Curve) -> Finding:
    """Does an exact curve only rise, or only fall?"""
    if len(points) < 3:
        return NO_DATA
    steps = [later.mean - earlier.mean for earlier, later in pairwise(points.values())]
    rise, fall = sum(step for step in steps if step > 0), sum(-step for step in steps if step < 0)
    holds = min(rise, fall) <= ROUNDING
    return decide(holds, holds, f"rises by {rise:.3g}, falls by {fall:.3g}")


def little_at_high_cost(table: pd.DataFrame) -> Finding:
    """Is there little cooperation at every c > 0.5, for every N? The evidence names each N's highest point."""
    findings = []
    for size, rows in table.loc[table["cost"] > 0.5].groupby("population_size"):
        points = values(rows, "cost")
        verdict = every(between(point, high=LITTLE) for point in points.values()).verdict
        cost = max(points, key=lambda cost: (points[cost].low > LITTLE, points[cost].high))
        findings.append(Finding(verdict, f"N = {size}, c = {cost:g}: {points[cost]}"))
    return every(findings)


def _describe(points: Curve, *rates: float) -> str:
    return ", ".join(f"{points[rate]} at {rate:.3g}" for rate in dict.fromkeys(rates))
