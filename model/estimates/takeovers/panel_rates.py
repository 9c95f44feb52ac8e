"""The rates between the members of a panel, from trials in which one player mutates into a member."""

import numpy as np
from scipy.spatial import KDTree
from scipy.special import logit

from ....agents.spaces.gene_pool import GenePool, Genotypes
from ....support.arrays import Floats, Integers
from ...engines.compiled.trials import QUIET, RESIDENT, TRIED, Saved
from ...engines.trial_engine import TrialEngine
from ...parameters import Parameters
from .chain import Outlook, ResidentChain, shares, systematic
from .guess import Guess
from .panel import Panel, named, names_held
from .rates import FEW_EXITS, Findings, RateTrials
from .splitting import Branches, Splitting, new_ladder, split
from .tally import Endings, Tally

_THRESHOLD = 12
_THINNING = 0.7
#: The times between renewals scatter widely, so it takes this many to tell their mean to within a tenth.
_PROBES = 512
#: A member that stands for less than this share of the mutants seldom takes over as a passing mutant in any trial.
_RARE = 1e-5
_TRIALS_PER_QUIET_RUN = 48
#: A resident gets more trials until its takeovers are worth so many independent ones.
_ENOUGH_EXITS = 2.5
#: A resident outlasts a run if it would be replaced fewer times than this.
_OUTLASTS = 0.02
#: In units of the threshold: how long a quiet run needs to forget its start, and for how long it is then measured.
_SETTLING, _MEASURING = 6, 2
#: A guessed rate below this counts as this.
_NEVER = 1e-12
#: Chances so near to 0 or 1 are all alike.
_SURE = 1e-9


class PanelTrials(RateTrials):
    """Each group is one resident. The members come first; the strategies that a run can start with follow them."""

    # A resident that lasts briefly can still be the stepping stone to one that lasts long.
    evenly = 0.6

    def __init__(
        self,
        parameters: Parameters,
        pool: GenePool,
        engine: TrialEngine,
        panel: Panel,
        starts: Panel,
        rng: np.random.Generator,
    ) -> None:
        self._pool, self._residents = pool, Genotypes.join([panel.members, starts.members])
        self._tables, self._members = self._residents.tables, len(panel.weights)
        self.groups, size = len(self._tables), parameters.population_size
        self._start = np.append(np.zeros(self._members), starts.weights)
        #: How many mutants a generation each stands for.
        self._arrivals = np.append(parameters.mutants_per_generation * panel.weights, np.zeros_like(starts.weights))
        ladder = new_ladder(size, 2 + size // 16, _THINNING)
        threshold = next(level for level in ladder.levels if level >= max(min(_THRESHOLD, size / 4), 2))
        self._splitting = Splitting(engine, engine.uniform(self._tables), size, threshold, ladder, rng)
        self._guess = Guess(parameters, pool, rng)
        self._entrants = entrants = self._guess.entrants(self._tables)
        self._contests, _ = self._guess.contests(entrants, entrants)
        guessed = self._arrivals * np.exp(self._contests.log_chance(), dtype=float)
        self._guessed = ResidentChain(guessed, entrants.cooperation[:, None], self._start)
        self._tally, self._quiet = Tally(self.groups, 3), np.zeros((self.groups, 3))
        #: How many players of each of the space's names the quiet populations held.
        self._company = np.zeros((self.groups, len(pool.space.names) + 1))

    def cycle_length(self, span: float) -> float:
        """Cooperators often renew far less than defectors, and both will be tried."""
        held = self._guessed.outlook(span).held
        probes = (systematic(_PROBES * shares(held * side), self._splitting.rng) for side in self._guessed.sides)
        return max(float(self._splitting.cycle_lengths(residents).mean()) for residents in probes)

    def run_trials(self, efforts: Floats, outlook: Outlook) -> None:
        def appeal(branches: Branches) -> list[Floats]:
            weights, residents, mutants = branches.weights, branches.groups, branches.mutants
            hope = np.exp(0.45 * self._contests.take(residents, mutants).log_chance(branches.sizes), dtype=float) ** 2
            stakes = np.abs(outlook.worth[mutants] - outlook.worth[residents])
            # The first way trusts no guess. The last serves the members that are rare, and were chosen to matter.
            return [weights, weights * hope, weights * hope * stakes, weights * hope / np.sqrt(self._arrivals[mutants])]

        rng = self._splitting.rng
        residents, mutants = np.nonzero(
            (efforts > 0)[:, None] & (self._arrivals > 0) & ~np.eye(self.groups, dtype=bool)
        )
        first = split(Branches.first(residents, mutants, self._arrivals[mutants], 1), efforts, appeal, rng)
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
        tally, time = self._tally, 1 + self._tally.sums[:, 0]
        by_resident = (values / time for values in (tally.long, tally.cut_off, tally.ages))
        return Findings(self._residents, self._chain(), self._unseen(), *by_resident)

    def steering_chains(self) -> list[ResidentChain]:
        if not self._tally.efforts.any():
            return [self._guessed]
        chain = self._chain()
        return [chain._replace(rates=chain.rates + self._unseen()), self._guessed]

    def needs(self, chain: ResidentChain, outlook: Outlook) -> Floats:
        stakes = (chain.rates * np.abs(outlook.worth - outlook.worth[:, None])).sum(axis=1)
        return 4 * shares(outlook.held * stakes) + outlook.held

    def lacking(self, span: float) -> np.ndarray:
        exits = self._tally.exits
        squares = np.bincount(exits.groups, exits.weights * _shares_of_roots(exits, exits.weights), self.groups)
        is_unsure = squares * _ENOUGH_EXITS >= np.bincount(exits.groups, exits.weights, self.groups)
        return (is_unsure | self._has_few_exits()) & (self._tally.grains * span > _OUTLASTS)

    def _has_few_exits(self) -> np.ndarray:
        return np.bincount(self._tally.exits.groups, minlength=self.groups) < FEW_EXITS

    def _unseen(self) -> Floats:
        """Return the rates of two more takeovers for each resident that has shown few."""
        grains = self._tally.grains / (1 + self._tally.sums[:, 0]) * self._has_few_exits()
        return 2 * grains[:, None] * shares(self._arrivals)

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
        if self._pool.space.names:
            rows, groups = slice(populations.ends[-1]), np.repeat(residents, np.diff(populations.ends))
            held = names_held(self._pool, named(populations.tables[rows], self._residents))
            np.add.at(self._company, groups, populations.counts[rows, None] * np.c_[held, np.ones(len(held))])
        return populations

    def _chain(self) -> ResidentChain:
        exits, sums = self._tally.exits, self._tally.sums
        successors, parts = self._successors(exits)
        parts *= successors != exits.groups[:, None]
        # A rare mutant that arrives during another's excursion is hardly ever seen. So its tried takeovers stand
        # for those too, as if it did as well then as in quiet times.
        rare = (exits.entries == TRIED) / (1 + shares(self._arrivals)[exits.mutants] / _RARE)
        weights = exits.weights * (1 + rare * np.minimum(sums[exits.groups, 0], 1))
        # The chain divides by each resident's total rate, and the mean of 1/x is above 1 over the mean of x: residents
        # would last too long, and rare successors be too likely. One more takeover, drawn by weight, undoes that.
        weights *= 1 + _shares_of_roots(exits, weights * parts.sum(axis=1))
        rates = np.zeros((self.groups, self.groups))
        np.add.at(rates, (exits.groups[:, None], successors), weights[:, None] * parts)
        # Weights count for each quiet generation, and excursions add their own time to that.
        sums = self._quiet / self._quiet[:, :1] + sums
        company = self._company[:, :-1] / np.maximum(self._company[:, -1:], 1)
        return ResidentChain(rates / sums[:, :1], np.c_[sums[:, 1:] / sums[:, :1], company], self._start)

    def _successors(self, exits: Endings) -> tuple[Integers, Floats]:
        """Return two members for each takeover, and the part of it that goes to each.

        A passing mutant that takes over is no member, so the most similar two stand in for it. Members crowd where
        strategies last long, and those are seldom what passes by. So the two share by the mutants that they stand for.
        """
        successors, strangers = np.c_[exits.mutants, exits.mutants], exits.entries != TRIED
        places = self._place(np.vstack([self._tables[: self._members], exits.tables[strangers]]))
        distances = np.zeros(successors.shape)
        distances[strangers], successors[strangers] = KDTree(places[: self._members]).query(places[self._members :], 2)
        parts = self._arrivals[successors] * (distances <= 2 * distances[:, :1])  # a listed one stands for itself
        return successors, parts / parts.sum(axis=1, keepdims=True)

    def _place(self, tables: Floats) -> Floats:
        """Return points that are near where strategies should last alike, and give way to like successors.

        The guess alone would not do: it underrates the cooperators that last longest, and takes ordinary ones for
        them. Their chances tell them apart, as log-odds, since it matters how near they are to 0 and 1.
        """
        entrants, members = self._guess.entrants(tables), self._entrants
        exits = self._arrivals * np.exp(self._guess.contests(entrants, members)[0].log_chance(), dtype=float)
        leaving, lifetimes = exits.sum(axis=1) + _NEVER, 1 / (self._guessed.rates.sum(axis=1) + _NEVER)
        prospects = exits @ (lifetimes * [members.cooperation, 1 - members.cooperation]).T / leaving[:, None]
        chances = tables[:, : self._pool.format.chances].clip(_SURE, 1 - _SURE)
        kinds = logit(chances), 100.0 * self._pool.parts_of(Genotypes(tables))
        points = np.column_stack([np.log(leaving), np.log1p(prospects.clip(0)) / 2, 5 * entrants.cooperation, *kinds])
        return points.astype(np.float64)


def _shares_of_roots(exits: Endings, weights: Floats) -> Floats:
    """Return for each takeover the share of its resident's rate that comes from the same first trial."""
    roots = np.unique(exits.roots, return_inverse=True)[1]
    return np.bincount(roots, weights)[roots] / (np.bincount(exits.groups, weights)[exits.groups] + 1e-300)
