"""What one panel has found out about the residents, and how its trials are planned."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import Genotypes
from ....support.arrays import Floats
from .chain import Outlook, ResidentChain, shares

#: With fewer takeovers seen than this, a rate may well be larger than it seems.
FEW_EXITS = 5
#: The effort is spent in these parts, and each is planned from what the earlier ones have shown.
_ROUNDS = 0.45, 0.25, 0.3
_LEAST_EFFORT = 32
#: After each round, groups that lack takeovers get their effort tripled, up to this many times.
_REPEATS = 4
#: Past this share of the time in long excursions, more trials would be slow and of no use.
_HOPELESS = 0.5


class Findings(NamedTuple):
    residents: Genotypes
    chain: ResidentChain
    #: The rates of takeovers that may have been missed.
    unseen: Floats
    #: For each resident, the share of its time in long excursions.
    long: Floats
    #: For each resident, the chance in a generation that an excursion begins which was cut off.
    cut_off: Floats
    #: For each resident, the mean age of the excursion under way, counting quiet generations as 0.
    ages: Floats


class RateTrials(ABC):
    """Trials in rounds, each spent where the estimate is least sure."""

    #: How many groups share the effort.
    groups: int
    #: The share of the effort up to which a group that lacks takeovers gets more.
    most_for_a_group = 0.04
    #: The share of the first round's effort that all groups get alike.
    evenly = 0.0

    @abstractmethod
    def cycle_length(self, span: float) -> float:
        """Return about how many generations lie between renewals."""

    @abstractmethod
    def run_trials(self, efforts: Floats, outlook: Outlook) -> None: ...

    @abstractmethod
    def findings(self) -> Findings: ...

    @abstractmethod
    def steering_chains(self) -> list[ResidentChain]:
        """Return the chains by which to plan, the most trusted first. They may hold guesses."""

    @abstractmethod
    def needs(self, chain: ResidentChain, outlook: Outlook) -> Floats:
        """Return how much the noise in each group's trials moves the estimate."""

    @abstractmethod
    def lacking(self, span: float) -> np.ndarray:
        """Return which groups have shown neither a few takeovers, nor that a run of this length would have none."""

    def carry_out(self, effort: float, spans: list[float]) -> Findings:
        """Spend about `effort` first trials, for runs of about these lengths."""
        spent = np.zeros(self.groups)
        for place, part in enumerate(_ROUNDS):
            views = [(chain, chain.outlook(span)) for span in spans for chain in self.steering_chains()]
            needs = sum(shares(self.needs(*view)) * (3 if view[1].span == spans[0] else 1) for view in views)
            wanted = shares(np.power(needs, 0.8)) * effort * sum(_ROUNDS[: place + 1])
            efforts = shares(np.maximum(wanted - spent, 0))
            efforts = part * effort * (efforts if place else (1 - self.evenly) * efforts + self.evenly / self.groups)
            efforts = np.where(efforts < _LEAST_EFFORT, _LEAST_EFFORT * (spent == 0), efforts)
            for _ in range(1 + _REPEATS):
                if efforts.any():
                    self.run_trials(efforts, views[0][1])
                    spent += efforts
                efforts = 2 * spent * (self.lacking(spans[0]) & (spent < effort * self.most_for_a_group))
                efforts *= min(0.1 * effort / max(efforts.sum(), 1), 1)
            findings = self.findings()
            if findings.chain.outlook(spans[0]).held @ findings.long > _HOPELESS:
                break
        return findings  # pyright: ignore[reportPossiblyUnboundVariable]
