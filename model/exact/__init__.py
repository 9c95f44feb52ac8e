"""Exact results: fixation, long-run distributions in finite sets, and the limits for large populations."""

from .fixation import fixation_exponent, generosity_threshold, log_fixation_probability
from .result import Stationary
from .solve import stationary

__all__ = [
    "Stationary",
    "fixation_exponent",
    "generosity_threshold",
    "log_fixation_probability",
    "stationary",
]
