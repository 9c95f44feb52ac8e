"""The method "takeovers": how many panels it runs, and what they add up to."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import Genotypes
from ....agents.spaces.space import FiniteSpace
from ....agents.strategies.strategy import sameness
from ....support.arrays import Floats
from ....support.errors import InputValueError
from ...parameters import Parameters
from ..advice import remedies
from ..direct.runs import frequencies_of
from ..estimate import Estimate, Resident
from ..measurement import Measurement, Strand, Strands, Task
from ..question import TAKEOVERS, Question, trace_horizons
from ..run_length import RunLength
from .chain import ResidentChain, systematic
from .one_panel import Request, measure_panel
from .rates import Findings
from .summary import MOST_BLUR, MOST_DOUBT, NO_RENEWALS, Solution, Summary, solve


class Grade(NamedTuple):
    #: The members for up to four genes. Under the rare-mutation rule, which needs no trials, there are thrice as many.
    panel_size: int
    #: How many first trials each panel spends on them.
    effort: float


#: Later panels are larger and count for more, so that what bias remains shrinks with the interval.
GRADES = Grade(160, 1.2e5), Grade(224, 3.6e5), Grade(320, 1e6)
_PANELS_PER_GRADE = 16
#: Two panels show whether the method works here at all. An interval needs four, and a rule for stopping five.
_FIRST_PANELS, _PANELS_FOR_AN_INTERVAL, _LEAST_PANELS, _MOST_PANELS = 2, 4, 5, 64
_GENERATIONS_PER_TRIAL = 35
_SECONDS_TO_DRAW_A_PANEL = 0.4
#: The usual standard deviation between panels of the first grade.
_USUAL_SCATTER = 0.04
#: The trace of the long run goes this far.
_LONGEST_TRACE = 10**12
_SAMPLE = 2048


class Takeovers(Measurement):
    """Each strand is one panel."""

    family = "panels"

    def __init__(self, question: Question, length: RunLength, seed: int, parameters: Parameters) -> None:
        super().__init__(question, length, seed, parameters)
        self._is_listed = all(part.is_finite for _, part in parameters.space.split())
        #: Where all rates are fixation probabilities between listed strategies, one panel has no error.
        self._is_exact = self._is_listed and parameters.rule.mutants_are_rare
        self._least = length.replicates or (1 if self._is_exact else _LEAST_PANELS)
        self._summaries: dict[int, Summary | None] = {}
        if self.least_generations > self.limit:
            raise InputValueError(
                f"max_generations = {length.max_generations:,} counts all trials together, and the method 'takeovers' "
                f"needs about {self.least_generations:.0e} here."
            )

    @property
    def least_generations(self) -> int:
        return sum(map(self._generations_of, range(self._least)))

    def seconds_for(self, half_width: float) -> float:
        """Return about how long the method takes for this half-width, before anything is known of the setting."""
        panels = 1 if self._is_exact else max((2.5 * _USUAL_SCATTER / half_width) ** 2, _LEAST_PANELS)
        return panels * self._seconds_of(0)

    def next_tasks(self, strands: Strands) -> list[Task]:
        missing = (panel for panel in range(self._panels_needed(strands)) if panel not in strands)
        return [Task(panel, 1, self._generations_of(panel)) for panel in missing]

    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        request, grade, rng = self._request, self._grade_of(task.strand), self.generator(task.strand)
        findings, opening, generations = measure_panel(request, *grade, rng, task.strand < _FIRST_PANELS)
        if findings is None:
            data = {}
        elif self._pools_rates:
            data = {"findings": tuple(findings._replace(chain=tuple(findings.chain))), "opening": opening}
        else:
            data = {"solution": tuple(solve(request, findings, opening))}
        return Strand(1, generations, data)

    def has_estimate(self, strands: Strands) -> bool:
        return 0 in strands

    def estimate(self, strands: Strands) -> Estimate:
        count = self._panels_needed(strands)
        count = next((panel for panel in range(count) if panel not in strands), count)
        summary, precision = self._summary(count, strands), self.length.precision
        results: dict[str, Any] = {"interval": (0.0, 1.0), "_decode_sample": list}
        if summary is not None and summary.obstacle is None:
            results, precision = self._results(summary), self._target(summary)
        distrust = self._distrust(summary)
        advice = distrust or self._shortfall(summary, precision)
        estimate = Estimate(
            **{"cooperation": math.nan, "mean_payoff": math.nan, "frequencies": None} | results,
            converged=advice is None,
            generations=sum(strands[panel].generations for panel in range(count)),
            r_hat=math.nan,
            effective_samples=float(count),
            precision=precision,
            parameters=self.parameters,
            method=TAKEOVERS,
            horizon=self.question.horizon,
            warm_up=self.question.warm_up,
            initial=str(self.initial) if self.question.horizon else None,
            replicates=count,
            _advice=advice,
        )
        return estimate.without_point() if distrust else estimate

    # How many panels.

    def _panels_needed(self, strands: Strands) -> int:
        """Go through the rounds as a fresh run would, up to the last or the first that is not finished."""
        count = min(_FIRST_PANELS, self._least)
        while all(panel in strands for panel in range(count)):
            further = self._further(count, self._summary(count, strands))
            spent = sum(strands[panel].generations for panel in range(count))
            efforts = self._efforts(further)
            # Trials also count the generations that they skip, so only those run so far say what more would take.
            affordable = int((spent * efforts.cumsum() / efforts[:count].sum() <= self.limit).sum())
            if min(further, max(affordable, self.length.replicates or 0)) <= count:
                break
            count = min(further, max(affordable, self.length.replicates or 0))
        return count

    def _further(self, count: int, summary: Summary | None) -> int:
        if summary is None or summary.obstacle or summary.mean("blur")[-1] > MOST_BLUR:
            return count
        if count < self._least:
            return self._least
        target = self._target(summary)
        # Pooled trials may yet meet the takeovers that they lack. Otherwise each panel lacks its own.
        efforts = self._efforts(_MOST_PANELS).cumsum()
        share_spent = efforts[min(count, _MOST_PANELS) - 1] / efforts[-1]
        doubt = summary.usual_doubt * (share_spent if self._pools_rates else 1)
        if target is None or self._is_exact or count >= _MOST_PANELS or doubt > MOST_DOUBT:
            return count
        if _half_width(summary.rows()) <= target and summary.doubt[-1] <= MOST_DOUBT:
            return count
        lasting = doubt + summary.mean("blur")[-1] + summary.mean("cut_off")
        if lasting + 2 * summary.error[-1] * math.sqrt(share_spent) > 1.5 * target:
            return count  # out of reach
        most = min(2 * count, _MOST_PANELS)
        for panels in range(count + 1, most):
            if _half_width(summary.rows(panels, efforts[panels - 1] / efforts[count - 1])) <= target:
                return panels
        return most

    def _target(self, summary: Summary) -> float | None:
        seconds = sum(map(self._seconds_of, range(summary.panels)))
        return self.length.target(_half_width(summary.rows()), seconds)

    def _grade_of(self, panel: int) -> Grade:
        size, effort = GRADES[min(panel // _PANELS_PER_GRADE, len(GRADES) - 1)]
        # More genes, more cubes, and long lists all have more kinds of resident.
        parts = [part for _, part in self.parameters.space.split()]
        cubes = sum(max(part.gene_count / 4, 1) for part in parts if not part.is_finite)
        listed = 0 if self._request.is_small_set else sum(len(part.strategies) for part in parts)
        breadth = max(cubes + listed / GRADES[0].panel_size, 1)
        return Grade(round(size * cubes * (3 if self.parameters.rule.mutants_are_rare else 1)), effort * breadth)

    def _efforts(self, count: int) -> Floats:
        return np.array([self._grade_of(panel).effort for panel in range(count)])

    def _generations_of(self, panel: int) -> int:
        trials = 0 if self.parameters.rule.mutants_are_rare else self._request.effort_for(self._grade_of(panel).effort)
        return int(_GENERATIONS_PER_TRIAL * trials)

    def _seconds_of(self, panel: int) -> float:
        drawing = _SECONDS_TO_DRAW_A_PANEL * (
            0.1 if self._is_listed else self._efforts(panel + 1)[-1] / GRADES[0].effort
        )
        return drawing + self._generations_of(panel) * self.cost.generation(outsiders=10)

    # What they add up to.

    @cached_property
    def _request(self) -> Request:
        setting, space, members = self.parameters, self.parameters.space, self.pool.members
        if members is not None and len(self._distinct_entries) < space.size:
            # A renewal needs all players in one entry, so a strategy that is listed twice becomes one.
            weights = np.bincount(self.pool.entries_of(members.all_tags()), space.chances)[self._distinct_entries]
            strategies = [space.strategies[entry] for entry in self._distinct_entries]
            setting = setting.replace(strategy_space=FiniteSpace(strategies, weights.tolist()))
        horizons = trace_horizons(self.question.warm_up, self.question.horizon or _LONGEST_TRACE)
        pool, long_run = self.start.pool(setting), self.question.horizon is None
        return Request(setting, pool, self.start, self.question.warm_up, horizons, long_run)

    @cached_property
    def _distinct_entries(self) -> np.ndarray:
        """The places among the space's names that the trials tell apart."""
        if self.pool.members is None:
            return np.arange(len(self.parameters.space.names))
        return np.unique(self.pool.entries_of(self.pool.members.all_tags()))

    @property
    def _pools_rates(self) -> bool:
        return self._request.is_small_set and not self._is_exact

    def _summary(self, count: int, strands: Strands) -> Summary | None:
        """Return what the first `count` panels say, or None if one of them met too few renewals."""
        if count not in self._summaries:
            self._summaries[count] = self._summarise([strands[panel].data for panel in range(count)])
        return self._summaries[count]

    def _summarise(self, panels: list[dict[str, Any]]) -> Summary | None:
        if not all(panels):
            return None
        if self._pools_rates:
            found = [Findings(*panel["findings"]) for panel in panels]
            found = [findings._replace(chain=ResidentChain(*findings.chain)) for findings in found]
            opening = float(np.mean([panel["opening"] for panel in panels]))
            return Summary.of_one_set(self._request, found, opening, self._efforts(len(panels)))
        summary = Summary.of_samples([Solution(*panel["solution"]) for panel in panels], self._efforts(len(panels)))
        return summary._replace(error=0 * summary.error) if self._is_exact else summary

    def _results(self, summary: Summary) -> dict[str, Any]:
        rows, horizons, residents = summary.rows(), self._request.horizons, self._residents(summary)
        is_sound = ((summary.mean("blur") <= MOST_BLUR) & (summary.doubt <= MOST_DOUBT))[: len(horizons)]
        payoff, *shares = summary.mean("other_means").tolist()
        by_name = np.zeros(len(self.parameters.space.names))
        by_name[self._distinct_entries] = shares[: len(self._distinct_entries)]
        sample = systematic(_SAMPLE * np.array([resident.share for resident in residents]), self.generator())
        return {
            "cooperation": float(rows[-1, 0]),
            "interval": tuple(rows[-1, 1:].tolist()),
            "mean_payoff": payoff,
            "frequencies": frequencies_of(self.pool, by_name, Genotypes(np.zeros((0, 0)))),
            "_trace": np.column_stack([horizons, rows[: len(horizons)]])[is_sound] if is_sound.any() else None,
            "_residents": residents,
            "_decode_sample": [residents[place].strategy for place in sample].copy,
        }

    def _residents(self, summary: Summary) -> list[Resident]:
        """Return every strategy that holds the population, the longest in all first. Panels may share some."""
        rows = []
        for found, weight in zip(summary.solutions, summary.weights.tolist(), strict=True):
            strategies = self._request.pool.decode(found.residents)
            successors = (strategies[place] for place in found.successors)
            rows += zip((weight * found.held).tolist(), found.leaving.tolist(), strategies, successors, strict=True)
        totals: dict[Any, list[Any]] = {}
        for share, leaving, strategy, successor in sorted(rows, key=lambda row: -row[0]):
            total = totals.setdefault(sameness(strategy), [strategy, 0.0, 0.0, successor])
            total[1:3] = total[1] + share, total[2] + share * leaving
        residents = [
            Resident(strategy, share, share / exits if exits else math.inf, successor if exits else None)
            for strategy, share, exits, successor in totals.values()
            if share > 0
        ]
        return sorted(residents, key=lambda resident: -resident.share)

    def _distrust(self, summary: Summary | None) -> str | None:
        """Return the advice if the method has no answer here."""
        plain_runs = "Leave out method, so that plain runs can answer."
        if summary is None or summary.obstacle:
            return f"{plain_runs} {NO_RENEWALS if summary is None else summary.obstacle}"
        if summary.mean("blur")[-1] > MOST_BLUR:
            return f"{plain_runs} The horizon is too short beside the time for which mixtures of strategies last."
        if summary.doubt[-1] > MOST_DOUBT:
            cause = "A resident that matters was replaced too seldom to tell how long it lasts."
            return f"{remedies(self.parameters, self.question)} {cause}"
        return None

    def _shortfall(self, summary: Summary | None, precision: float | None) -> str | None:
        assert summary is not None
        if summary.panels < _PANELS_FOR_AN_INTERVAL and not self._is_exact:
            remedy = "Raise max_generations" if self.length.replicates is None else "Ask for more replicates"
            return f"{remedy}: an interval needs at least {_PANELS_FOR_AN_INTERVAL}."
        if precision is not None and _half_width(summary.rows()) > precision:
            remedy = "" if self.length.max_generations is None else ", or raise max_generations"
            return f"Ask for less precision{remedy}. The interval holds, but is wider than ±{precision:g}."
        return None


def _half_width(rows: Floats) -> float:
    cooperation, low, high = rows[-1].tolist()
    return max(high - cooperation, cooperation - low)
