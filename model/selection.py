"""How payoffs turn into chances: to imitate, and to take over."""

import numpy as np
from scipy.special import expit, logsumexp

from ..agents.arrays import Floats
from .parameters import Parameters


def advantage(gap: Floats, parameters: Parameters) -> Floats:
    """Return β times a payoff gap. A gap of mere rounding is a tie, which matters when β is infinite."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(np.abs(gap) <= parameters.payoffs.resolution, 0.0, parameters.selection_strength * gap)


def fermi(gap: Floats, parameters: Parameters) -> Floats:
    """Return the chance to copy a role model who earns `gap` more."""
    return expit(advantage(gap, parameters))


def log_fixation(mm: Floats, mr: Floats, rm: Floats, rr: Floats, parameters: Parameters) -> Floats:
    """Return ln ρ for one mutant among residents. `mr` is the mutant's payoff against a resident, and so on."""
    size = parameters.population_size
    mm, mr, rm, rr = (np.asarray(payoff)[..., None] for payoff in (mm, mr, rm, rr))
    # The residents' lead over k mutants is linear in k, so its mean over k = 1 … i is its value at the middle.
    i = np.arange(1, size)
    k = (i + 1) / 2
    mean_lead = (k * (rm - mm) + (size - k) * (rr - mr) + (mm - rr)) / (size - 1)
    with np.errstate(over="ignore"):
        return -np.logaddexp(0, np.asarray(logsumexp(i * advantage(mean_lead, parameters), axis=-1)))


def fixation_barrier(when_rare: Floats, when_common: Floats) -> Floats:
    """Return the limit of −ln ρ / (βN), from the residents' lead in payoff when mutants are rare and when common."""
    # The largest term of 1/ρ decides. Its exponent is that lead, integrated over the mutants' share.
    turns = (when_rare > 0) & (when_common <= 0)
    halfway = when_rare**2 / (2 * np.where(turns, when_rare - when_common, 1))
    return np.where(turns, halfway, np.maximum((when_rare + when_common) / 2, 0))
