"""A 95% interval from several chains, and whether to believe it.

Split R-hat and the effective sample size follow Gelman et al., Bayesian Data Analysis (3rd ed.), 11.4–11.5.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ....support.arrays import Floats

MAX_R_HAT = 1.1
MIN_EFFECTIVE_SAMPLES = 100
_MIN_BATCHES = 8
#: Differences in a rate below this are rounding.
_ROUNDING = 1e-12
#: A batch is unusual if it is this many standard deviations from the mean.
_UNUSUAL = 2


class Diagnosis(NamedTuple):
    mean: float
    interval: tuple[float, float]
    r_hat: float
    effective_samples: float
    #: The chains that stayed so high that the interval had to be widened for them.
    stuck_above: tuple[int, ...] = ()
    #: `interval` before it was widened for stuck chains.
    statistical_interval: tuple[float, float] = (0.0, 1.0)

    @property
    def mixed(self) -> bool:
        return self.r_hat <= MAX_R_HAT and self.effective_samples >= MIN_EFFECTIVE_SAMPLES

    @property
    def half_width(self) -> float:
        return max(self.interval[1] - self.mean, self.mean - self.interval[0])


def diagnose(batches: Floats, warm_up: int, others: Floats) -> Diagnosis:
    """Judge batch means of a rate, one row a chain, leaving out the first `warm_up` of each.

    `others` are further series (series, chain, batch) on which the chains must also agree.
    """
    kept = batches[:, warm_up:]
    mean = float(kept.mean().clip(0, 1))
    if kept.shape[1] < _MIN_BATCHES:
        return Diagnosis(mean, (0.0, 1.0), math.nan, 0.0)
    halves = _split(kept)
    r_hat = max(_r_hat(_split(series)) for series in (kept, *others[:, :, warm_up:]))
    samples = _effective_samples(halves)
    scatter = float(stdtrit(max(samples - 1, 1), 0.975)) * math.sqrt(_variances(halves)[1] / samples)
    # Scatter says nothing of excursions that the run happened to miss. Three as large as the largest seen
    # could be missing (the rule of three); a chain's way in from a far start counts as one seen.
    excursion = _largest_excursion(batches - mean, warm_up) / kept.size
    reach = math.hypot(scatter, 3 * excursion) + _ROUNDING
    # Nor can a run hold more independent samples than it has room for such excursions.
    samples = min(samples, 1 / max(excursion, _ROUNDING))
    low, high = mean - reach, mean + reach
    diagnosis = Diagnosis(mean, (low, high), r_hat, samples, statistical_interval=(max(low, 0.0), min(high, 1.0)))
    stuck = np.zeros(len(kept), bool)
    if not diagnosis.mixed:
        # A chain that never crosses the mean shows no limit to how long its side lasts, so it may be the right one.
        stuck = (kept > mean).all(axis=1) | (kept < mean).all(axis=1)
    means = kept.mean(axis=1)
    interval = max(float(means[stuck].min(initial=low)), 0.0), min(float(means[stuck].max(initial=high)), 1.0)
    return diagnosis._replace(interval=interval, stuck_above=tuple(np.flatnonzero(stuck & (means > high)).tolist()))


def _split(series: Floats) -> Floats:
    """Return each half of each chain as a row, so that a drift shows as disagreement."""
    half = series.shape[1] // 2
    return np.concatenate([series[:, :half], series[:, -half:]])


def _variances(halves: Floats) -> tuple[float, float]:
    """Return the variance within rows, and the overall variance that counts their disagreement too."""
    length = halves.shape[1]
    within = float(halves.var(axis=1, ddof=1).mean()) + _ROUNDING**2
    return within, within * (length - 1) / length + float(halves.mean(axis=1).var(ddof=1))


def _r_hat(halves: Floats) -> float:
    within, overall = _variances(halves)
    return math.sqrt(overall / within)


def _effective_samples(halves: Floats) -> float:
    length, overall = halves.shape[1], _variances(halves)[1]
    variogram = [np.mean((halves[:, lag:] - halves[:, : length - lag]) ** 2) for lag in range(length - length % 2)]
    if overall < 2 * _ROUNDING**2:
        return float(halves.size)
    pairs = (1 - np.array(variogram) / (2 * overall)).reshape(-1, 2).sum(axis=1)
    # Geyer's rule: true sums of neighbouring autocorrelations are positive and fall, so the rest is noise.
    correlation_time = 2 * np.minimum.accumulate(pairs).clip(min=0).sum() - 1
    return halves.size / max(float(correlation_time), 1)


def _largest_excursion(deviations: Floats, warm_up: int) -> float:
    """Return the largest area of one batch, or of a stretch of batches that are all unusually high or low."""
    sides = np.sign(deviations) * (np.abs(deviations) > _UNUSUAL * deviations[:, warm_up:].std())
    firsts = np.flatnonzero(np.diff(sides, prepend=np.nan))  # a stretch begins with each chain and each change
    return float(max(np.add.reduceat((sides * deviations).ravel(), firsts).max(), np.abs(deviations).max()))
