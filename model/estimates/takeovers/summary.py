"""From what panels have found to an estimate, its interval, and the reasons not to trust it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, stdtrit

from ....agents.spaces.gene_pool import Genotypes
from ....support.arrays import Floats, Integers
from .chain import ResidentChain
from .one_panel import Request
from .rates import Findings

#: The most that a trusted estimate leaves open: the share of time in long excursions, the chance to meet one that was
#: cut off, how far unseen takeovers could move it, and the share of the run that the chain can't time.
_MOST_LONG, _MOST_CUT_OFF, MOST_DOUBT, MOST_BLUR = 0.1, 0.02, 0.03, 0.03
#: Panels are skewed, and their number depends on their scatter. Student's interval at 98% then holds 95%.
_QUANTILE = 0.99
#: A pooled rate may be too low by this factor times the excess of the sum of the panels' squared shares in it.
_LUCK, _USUAL_CONCENTRATION = 10, 0.3
_ROUNDING = 1e-12


class Solution(NamedTuple):
    """The chain of one panel, solved. The first four have an entry for each horizon, and last for the long run."""

    cooperation: Floats
    #: How much lower and higher it would be, had a few more takeovers been seen where there were few.
    doubt_below: Floats
    doubt_above: Floats
    #: The share of the run that the chain can't time, since it takes the start and each excursion as sudden.
    blur: Floats
    #: The payoff, and then the shares of the space's names.
    other_means: Floats
    #: The share of the time in long excursions.
    long: float
    #: The chance that a run meets an excursion of the kind that was cut off.
    cut_off: float
    residents: Genotypes
    #: For each resident: its share of the time, its chance in a generation to be replaced, and by whom most often.
    held: Floats
    leaving: Floats
    successors: Integers


def time_shares(request: Request, chain: ResidentChain) -> Floats:
    """Return each resident's share of the time, with a row for each horizon."""
    chain, kept = chain.reachable()
    found = np.zeros((len(request.horizons) + request.long_run, len(kept)))
    found[: len(request.horizons), kept] = chain.time_shares(request.horizons, request.warm_up)
    if request.long_run:
        found[-1, kept] = chain.long_run_shares()
    return found


def solve(request: Request, findings: Findings, opening: float) -> Solution:
    chain, unseen = findings.chain, findings.unseen
    held = time_shares(request, chain)
    cooperation = held @ chain.means[:, 0]
    shifts = [0 * cooperation]
    if unseen.any():  # takeovers that were missed could move the estimate either way, so try all of each way together
        worth = chain.outlook(1 / (unseen.max() + 1e-15)).worth
        rises = worth > worth[:, None]
        for way in (rises, ~rises, 1) if request.is_small_set else (1,):
            doubt = chain._replace(rates=chain.rates + unseen * way)
            shifts.append(time_shares(request, doubt) @ chain.means[:, 0] - cooperation)
    spans = [horizon - request.warm_up for horizon in request.horizons] + [math.inf] * request.long_run
    others = 1 - np.eye(len(chain.rates))
    log_rates = np.where(others, chain.rates if chain.log_rates is None else chain.log_rates, -np.inf)
    return Solution(
        cooperation=cooperation,
        doubt_below=-np.min(shifts, axis=0),
        doubt_above=np.max(shifts, axis=0),
        blur=np.minimum((opening + held @ findings.ages) / np.array(spans, float), 1),
        other_means=held[-1] @ chain.means[:, 1:],
        long=float(held[-1] @ findings.long),
        cut_off=-math.expm1(-2 * request.spans[0] * (held[-1] @ findings.cut_off)),
        residents=findings.residents,
        held=held[-1],
        leaving=(chain.rates * others).sum(axis=1),
        successors=log_rates.argmax(axis=1),
    )


class Summary(NamedTuple):
    #: Each with its weight. The weights add up to 1.
    solutions: list[Solution]
    weights: Floats
    #: How many panels they come from, and the standard error at each horizon.
    panels: int
    error: Floats

    @classmethod
    def of_samples(cls, solutions: list[Solution], efforts: Floats) -> "Summary":
        """Average panels that each have residents of their own."""
        values = np.array([solution.cooperation for solution in solutions]) * efforts[:, None]
        without_one = (values.sum(axis=0) - values) / (efforts.sum() - efforts[:, None] + _ROUNDING)
        return cls(solutions, efforts / efforts.sum(), len(efforts), _jackknife(without_one))

    @classmethod
    def of_one_set(cls, request: Request, found: Sequence[Findings], opening: float, efforts: Floats) -> "Summary":
        """Pool the rates of panels that have the same residents. The mean of their solutions would keep their bias."""

        def mean(parts: Sequence[tuple], weights: Floats) -> list[Floats]:
            return [np.average(column, axis=0, weights=weights + 1e-100) for column in zip(*parts, strict=True)]

        chains = [findings.chain[:3] for findings in found]
        chain, (unseen, *rest) = ResidentChain(*mean(chains, efforts)), mean([own[2:] for own in found], efforts)
        # Over a very high barrier, most of a rate comes from the luckiest panel, and most runs miss luckier ones.
        parts = np.array([rates * effort for (rates, *_), effort in zip(chains, efforts / efforts.sum(), strict=True)])
        concentration = ((parts / (chain.rates + 1e-300)) ** 2).sum(axis=0)
        excess = np.maximum(concentration - max(_USUAL_CONCENTRATION, 1.5 / len(found)), 0)
        unseen = unseen / len(found) + _LUCK * chain.rates * excess
        others = [ResidentChain(*mean(chains, efforts * kept)) for kept in 1 - np.eye(len(efforts))]
        without_one = np.array([time_shares(request, other) @ other.means[:, 0] for other in others])
        solution = solve(request, Findings(found[0].residents, chain, unseen, *rest), opening)
        return cls([solution], np.ones(1), len(efforts), _jackknife(without_one))

    def mean(self, name: str) -> Floats:
        return np.average([getattr(solution, name) for solution in self.solutions], axis=0, weights=self.weights)

    @property
    def doubt(self) -> Floats:
        return np.maximum(self.mean("doubt_below"), self.mean("doubt_above"))

    @property
    def usual_doubt(self) -> float:
        """The doubt that more panels would leave: one unlucky panel among many counts for little."""
        return float(np.median([max(found.doubt_below[-1], found.doubt_above[-1]) for found in self.solutions]))

    def rows(self, panels: int | None = None, effort_factor: float = 1.0) -> Floats:
        """Return cooperation and its interval at each horizon: now, or after more panels with more effort in all."""
        cooperation = self.mean("cooperation").clip(0, 1)
        middle = cooperation.clip(_ROUNDING, 1 - _ROUNDING)
        scatter = stdtrit(max((panels or self.panels) - 1, 1), _QUANTILE) * self.error / math.sqrt(effort_factor)
        # On the scale of log-odds, since a rate near 0 or 1 errs by a factor.
        low, high = (expit(logit(middle) + side * scatter / (middle * (1 - middle))) for side in (-1, 1))
        margin = self.mean("blur") + self.mean("cut_off") + 2 * _ROUNDING
        low, high = low - margin - self.mean("doubt_below"), high + margin + self.mean("doubt_above")
        return np.column_stack([cooperation, low, high]).clip(0, 1)

    @property
    def obstacle(self) -> str | None:
        """What leaves the rate wholly open, however many panels are run."""
        if self.mean("long") > _MOST_LONG:
            return NO_RENEWALS
        if self.mean("cut_off") > _MOST_CUT_OFF:
            return "Some mixtures of strategies last longer than a trial may, and were cut off."
        return None


NO_RENEWALS = "The population seldom comes back to one strategy."


def _jackknife(without_one: Floats) -> Floats:
    """Return the standard error, given the estimate without each panel in turn."""
    return np.sqrt((len(without_one) - 1) * without_one.var(axis=0)) + (len(without_one) == 1)
