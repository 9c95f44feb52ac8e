"""Closed forms for reactive strategies in a game without end."""

import math

from ....support.compiled.jit import inlined
from ..profiles import Rates, Seats, chances

#: Reactive profiles are stored times this, which cancels, so that no product of two chances underflows.
SCALE = 2.0**300
#: A trace of error. It gives TFT against TFT its ½, and vanishes beside any other term.
_TRACE = 2.0**-1000


@inlined
def reactive_rates(first: Seats, second: Seats) -> Rates:
    """Return C = n / (n + m), where no term is a difference, so nothing cancels near the corners."""
    (p, not_p), (q, not_q) = chances(first, 0), chances(first, 1)
    (p2, not_p2), (q2, not_q2) = chances(second, 0), chances(second, 1)
    n = q2 * p + (not_q2 * q + _TRACE)
    m = p2 * not_p + (not_p2 * not_q + _TRACE)
    n2 = q * p2 + (not_q * q2 + _TRACE)
    inverse = 1.0 / (n + m)  # n + m = 1 − (p − q)(p' − q') is the same for both players
    own, other = n * inverse, n2 * inverse
    return Rates(own, other, own * other)


@inlined
def reactive_with_random(p: float, q: float) -> tuple[float, float]:
    """Return how much (p, q) and a uniformly random reactive strategy cooperate with each other, without errors."""
    other = 0.5 + (p + q - 1) * _h(p - q) / 2
    return q + (p - q) * other, other


@inlined
def _h(r: float) -> float:
    """Return [(1+r)·ln(1+r) + (1−r)·ln(1−r) − r²] / r³."""
    if abs(r) == 1:
        return r * (2 * math.log(2) - 1)
    if abs(r) >= 0.5:
        return ((1 + r) * math.log1p(r) + (1 - r) * math.log1p(-r) - r * r) / (r * r * r)
    series = 0.0  # nearer 0 the closed form cancels
    for k in range(24, 0, -1):
        series = series * (r * r) + 1 / ((k + 1) * (2 * k + 1))
    return series * r
