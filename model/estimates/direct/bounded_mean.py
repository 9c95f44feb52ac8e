"""A 95% interval for the mean of independent values between known bounds, however skewed they are.

This is Gaffke's interval. For its upper end, add one value at the upper bound, which stands for all that the sample
may have missed; give every value a random weight, all weightings equally likely; and take the 97.5% point of the
weighted mean. For values of 0 and 1 it is the Clopper–Pearson interval, and with many values it nears Student's.
"""

import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ....support.arrays import Floats

_NORMAL_QUANTILE = float(ndtri(0.975))
#: Sums over many generations are off by about this share.
_ROUNDING = 1e-12


def mean_and_interval(values: Floats, lowest: float = 0.0, highest: float = 1.0) -> tuple[float, float, float]:
    """Return the mean of `values`, and the low and the high end of its interval."""
    values = values.clip(lowest, highest)
    mean, margin = float(values.mean()), _ROUNDING * (highest - lowest)
    low, high = lowest + _least_mean(values - lowest), highest - _least_mean(highest - values)
    return mean, max(min(low, mean - margin), lowest), min(max(high, mean + margin), highest)


def _least_mean(distances: Floats) -> float:
    """Return the 2.5% point of the randomly weighted mean of `distances` and one 0.

    The saddlepoint approximation gives it without drawing any weights. The likeliest way to each small mean is
    through weights in proportion to 1 / (distance + offset), so the search is for one number, the offset.
    """
    scale = float(distances.max())
    if scale == 0:
        return 0.0
    values = np.append(distances / scale, 0.0)

    def tilted_mean(offset: float) -> float:
        weights = 1 / (values + offset)
        return float(weights @ values / weights.sum())

    def excess_surprise(log_offset: float) -> float:
        offset = math.exp(log_offset)
        mean = tilted_mean(offset)
        root = math.sqrt(2 * np.log((values + offset) / (mean + offset)).sum())
        curvature = float(np.linalg.norm((values - mean) / (values + offset)))
        return root + math.log(curvature / root) / root - _NORMAL_QUANTILE

    widest = 2 * float(np.linalg.norm(values - values.mean()))  # the mean is then within half a standard error
    log_offset = brentq(excess_surprise, math.log(1e-15), math.log(widest), xtol=1e-9)
    return scale * tilted_mean(math.exp(log_offset))  # pyright: ignore[reportArgumentType]
