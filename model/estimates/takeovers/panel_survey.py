"""The rates between the members of a panel, from trials in which one player mutates into a member."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import logit

from ....agents.spaces.gene_pool import Genotypes
from ....support.arrays import Floats, Integers
from ...engines.compiled.trials import QUIET, RESIDENT, TRIED, Saved
from ...engines.trial_engine import TrialEngine
from ...parameters import Parameters
from .chain import Outlook, ResidentChain
from .findings import FEW_EXITS, Findings, Survey, shares
from .guess import Guess
from .panel import Panel
from .sampling import systematic
from .splitting import Branches, Splitting, new_ladder, split
from .tally import Endings, Tally

_THRESHOLD = 12
_THINNING = 0.7
_PROBES = 64
#: A member is rare if natural mutants come near it this many times less often than the panel's members do.
_RARE = 100
_TRIALS_PER_QUIET_RUN = 32
#: A resident outlasts a run if it would be replaced fewer times than this.
_OUTLASTS = 0.02
#: In units of the threshold: how long a quiet run needs to forget its start, and for how long it is then measured.
_SETTLING, _MEASURING = 6, 2
#: Entries nearer than this to 0 or 1 count as this near, in the search for the most similar member.
_NEAREST_EDGE = 1e-9


class PanelSurvey(Survey):
    """Each group is one resident. The members come first; the strategies that a run can start with follow them."""

    def __init__(
        self,
        parameters: Parameters,
        engine: TrialEngine,
        guess: Guess,
        panel: Panel,
        starts: Panel,
        rng: np.random.Generator,
    ) -> None:
        self._tables, self._members = np.vstack([panel.tables, starts.tables]), len(panel.weights)
        self.groups, size = len(self._tables), parameters.population_size
        self._start = np.append(np.zeros(self._members), starts.weights)
        #: How many mutants a generation each stands for.
        self._arrivals = np.append(parameters.mutants_per_generation * panel.weights, np.zeros_like(starts.weights))
        ladder = new_ladder(size, 2 + size // 40, _THINNING)
        threshold = next(level for level in ladder.levels if level >= max(min(_THRESHOLD, size / 4), 2))
        self._splitting = Splitting(engine, engine.uniform(self._tables), size, threshold, ladder, rng)
        entrants = guess.entrants(self._tables)
        self._contests, _ = guess.contests(entrants, entrants)
        guessed = self._arrivals * np.exp(self._contests.log_chance(), dtype=float)
        self._guessed = ResidentChain(guessed, entrants.cooperation[:, None], self._start)
        self._tally, self._quiet = Tally(self.groups, 3), np.zeros((self.groups, 3))

    def cycle_length(self, span: float) -> float:
        """Cooperators often renew far less than defectors, and both will be tried."""
        held, cooperation = self._guessed.outlook(span).held, self._guessed.means[:, 0]
        high = cooperation > (cooperation.max() + cooperation.min()) / 2
        probes = (systematic(_PROBES * shares(held * side), self._splitting.rng) for side in (high, ~high))
        return max(float(self._splitting.cycle_lengths(residents).mean()) for residents in probes)

    def run_trials(self, efforts: Floats, outlook: Outlook) -> None:
        def appeal(branches: Branches) -> list[Floats]:
            weights, residents, mutants = branches.weights, branches.groups, branches.mutants
            hope = np.exp(0.35 * self._contests.take(residents, mutants).log_chance(branches.sizes), dtype=float) ** 2
            stakes = np.abs(outlook.worth[mutants] - outlook.worth[residents])
            # The first way trusts no guess. The last serves the members that are rare, and were chosen to matter.
            return [weights, weights * hope, weights * hope * stakes, weights * hope / np.sqrt(self._arrivals[mutants])]

        rng = self._splitting.rng
        residents, mutants = np.nonzero(
            (efforts > 0)[:, None] & (self._arrivals > 0) & ~np.eye(self.groups, dtype=bool)
        )
        pairs = Branches(
            residents, mutants, self._arrivals[mutants], residents, np.ones_like(mutants), np.zeros_like(mutants)
        )
        first = split(pairs, efforts, appeal, rng)
        runs = np.ceil(efforts / _TRIALS_PER_QUIET_RUN).astype(np.int64)
        first = first._replace(origins=(runs.cumsum() - runs)[first.groups] + rng.integers(runs[first.groups]))
        for stretch in self._splitting.follow(first, self._quiet_populations(runs), efforts, appeal):
            self._tally.add(stretch, efforts)
        self._tally.efforts += efforts
        self._tally.keep_endings(self.is_takeover)

    @staticmethod
    def is_takeover(endings: Endings) -> np.ndarray:
        """Whoever ends as the resident, the excursion's first cause was the tried mutant."""
        return endings.entries != RESIDENT

    def findings(self) -> Findings:
        tally, everybody = self._tally, np.ones(2)
        chain, exits, time = self._chain(everybody), tally.exits, 1 + tally.sums[:, :, 0].sum(axis=1)
        doubt = self._with_unseen(chain)
        # A rare mutant that arrives during another's excursion is counted, but is hardly ever seen to.
        rare = 1 / (1 + _RARE * self._members * shares(self._arrivals))
        overlap = chain._replace(rates=chain.rates * (1 + np.minimum(time - 1, 1)[:, None] * rare))
        leaving = np.bincount(exits.groups, exits.weights, self.groups)
        handovers = np.bincount(exits.groups, exits.weights * exits.ages, self.groups) / (leaving + 1e-300)
        halves = [self._half(chain, half) for half in 2 * np.eye(2)]
        return Findings(
            Genotypes(self._tables), chain, halves, [doubt], overlap, tally.long / time, tally.cut_off / time, handovers
        )

    def steering_chains(self) -> list[ResidentChain]:
        if not self._tally.efforts.any():
            return [self._guessed]
        return [self._with_unseen(self._chain(np.ones(2))), self._guessed]

    def needs(self, chain: ResidentChain, outlook: Outlook) -> Floats:
        stakes = (chain.rates * np.abs(outlook.worth - outlook.worth[:, None])).sum(axis=1)
        return 4 * shares(outlook.held * stakes) + outlook.held

    def lacking(self, span: float) -> np.ndarray:
        return self._unseen() * span > _OUTLASTS

    def _unseen(self) -> Floats:
        """Return the rate at which each resident may be replaced beyond what was seen, if little was."""
        return self._tally.grains / (1 + self._tally.sums[:, :, 0].sum(axis=1)) * (self._exits_seen() < FEW_EXITS)

    def _with_unseen(self, chain: ResidentChain) -> ResidentChain:
        return chain._replace(rates=chain.rates + 2 * self._unseen()[:, None] * shares(self._arrivals))

    def _half(self, whole: ResidentChain, factors: Floats) -> ResidentChain:
        """Return the chain of half the panel. A resident with too few takeovers to halve keeps them all."""
        half = self._chain(factors)
        halved = ((self._exits_seen() >= 3 * FEW_EXITS) & half.rates.any(axis=1))[:, None]
        return ResidentChain(
            np.where(halved, half.rates, whole.rates), np.where(halved, half.means, whole.means), self._start
        )

    def _quiet_populations(self, runs: Integers) -> Saved:
        """Return `runs[x]` populations in which each x has been the resident for a while, with no excursion."""
        engine, strategies, size, threshold, *_ = self._splitting
        residents = np.repeat(np.arange(self.groups), runs)
        origins, populations = residents, strategies
        for length in (_SETTLING * threshold, _MEASURING * threshold):
            rows = origins, residents, np.full_like(residents, -1)
            results = engine.run(QUIET, (threshold, size, length), strategies, populations, *rows)
            origins, populations = np.arange(len(residents)), results.finals
        np.add.at(self._quiet, residents, results.sums)  # pyright: ignore[reportPossiblyUnboundVariable]
        return populations

    def _exits_seen(self) -> Integers:
        return np.bincount(self._tally.exits.groups, minlength=self.groups)

    def _chain(self, factors: Floats) -> ResidentChain:
        """Return the chain in which the even and the odd members are so many times as common as mutants."""
        exits, members = self._tally.exits, np.flatnonzero(factors[np.arange(self._members) % 2])
        successors, strangers = exits.mutants.copy(), exits.entries != TRIED
        # A passing mutant that takes over is no member, so the most similar member stands in for it.
        successors[strangers] = members[KDTree(_place(self._tables[members])).query(_place(exits.tables[strangers]))[1]]
        rates = np.zeros((self.groups, self.groups))
        np.add.at(rates, (exits.groups, successors), exits.weights * factors[exits.mutants % 2])
        # Weights count for each quiet generation, and excursions add their own time to that.
        sums = self._quiet / self._quiet[:, :1] + np.einsum("ghc,h->gc", self._tally.sums, factors)
        return ResidentChain(rates / sums[:, :1], sums[:, 1:] / sums[:, :1], self._start)


def _place(tables: Floats) -> Floats:
    return logit(tables.clip(_NEAREST_EDGE, 1 - _NEAREST_EDGE))
