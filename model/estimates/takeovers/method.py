"""`simulate(method="takeovers")`: where it applies, how many panels it runs, and what they add up to."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import Genotypes
from ....agents.spaces.space import FiniteSpace
from ....support.errors import InputValueError
from ...parameters import Parameters
from ..direct.runs import frequencies_of
from ..estimate import Estimate
from ..measurement import Measurement, Strand, Strands, Task
from ..question import Question, trace_horizons
from ..run_length import RunLength
from .one_panel import PanelResult, Request, measure_panel
from .scope import refusal
from .verdict import Verdict, judge


class Grade(NamedTuple):
    panel_size: int
    #: How many first trials each panel spends.
    effort: float


#: Where a grade's bias or scatter is too large for the precision, the next takes its place.
GRADES = Grade(384, 1.5e5), Grade(640, 5e5), Grade(1024, 1.5e6)
#: Two panels show whether the method works here at all. An interval needs more.
_FIRST_PANELS, _LEAST_PANELS, _MOST_PANELS = 2, 6, 64
#: More panels than this are not worth running while there is a higher grade.
_MANY_PANELS = 32
_STRANDS_PER_GRADE = 10**6
_GENERATIONS_PER_TRIAL = 50
#: The trace of the long run goes this far.
_LONGEST_TRACE = 10**12


class _Plan(NamedTuple):
    grade: int
    panels: int


class Takeovers(Measurement):
    """Each strand is one panel."""

    name = "takeovers"

    def __init__(self, question: Question, length: RunLength, seed: int, parameters: Parameters) -> None:
        super().__init__(question, length, seed, parameters)
        needed = (length.replicates or _LEAST_PANELS) * self._generations_at(0)
        if length.max_generations is not None and length.max_generations < needed:
            raise InputValueError(
                f"max_generations = {length.max_generations:,} counts all trials together, and the method 'takeovers' "
                f"needs about {needed:.0e} here."
            )

    @classmethod
    def refusal(cls, question: Question, parameters: Parameters) -> str | None:
        return refusal(question, parameters)

    @property
    def family(self) -> str:
        return "panels"

    def next_tasks(self, strands: Strands) -> list[Task]:
        return self._missing(self._plan(strands)[0], strands)

    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        result = measure_panel(self._request(GRADES[task.strand // _STRANDS_PER_GRADE]), self.generator(task.strand))
        return Strand(1, result.generations, result._asdict())

    def estimate(self, strands: Strands) -> Estimate:
        plan, generations = self._plan(strands)
        results, verdict = self._results(plan, strands), self._verdict(plan, strands)
        payoff, *shares = np.mean([result.other_means for result in results], axis=0).tolist()
        sample = self._with_first_players_named(Genotypes.join([result.sample for result in results]))
        cooperation, low, high = verdict.rows[-1].tolist()
        advice = verdict.advice(self.length.precision, self.length.max_generations is not None)
        return Estimate(
            cooperation=cooperation,
            interval=(low, high),
            converged=advice is None,
            generations=generations,
            mean_payoff=payoff,
            frequencies=self._frequencies(np.array(shares), sample),
            r_hat=math.nan,
            effective_samples=float(plan.panels),
            precision=self.length.precision,
            parameters=self.parameters,
            method=self.name,
            horizon=self.question.horizon,
            warm_up=self.question.warm_up,
            initial=str(self.initial) if self.question.horizon else None,
            replicates=plan.panels,
            _advice=advice,
            _trace=np.column_stack([self._horizons, verdict.rows[: len(self._horizons)]]),
            _decode_sample=partial(self.pool.decode, sample),
        )

    @cached_property
    def _horizons(self) -> list[int]:
        return trace_horizons(self.question.warm_up, self.question.horizon or _LONGEST_TRACE)

    @cached_property
    def _setting(self) -> Parameters:
        """The parameters, with a strategy that is listed twice as one entry: a renewal needs all in one entry."""
        space = self.parameters.finite_space
        if space is None or self.pool.members is None:
            return self.parameters
        firsts = self.pool.entries_of(self.pool.members.all_tags())
        kept = np.unique(firsts)
        if len(kept) == len(firsts):
            return self.parameters
        weights = np.bincount(firsts, space.chances)[kept].tolist()
        return self.parameters.replace(strategy_space=FiniteSpace([space.strategies[i] for i in kept], weights))

    def _with_first_players_named(self, sample: Genotypes) -> Genotypes:
        """Trials keep only tables, and a strategy from outside the space can't be told from its table."""
        if self.pool.members is None:
            for table, strategy in zip(*self.pool.encode(list(dict.fromkeys(self.initial.strategies))), strict=True):  # pyright: ignore[reportArgumentType]
                sample.all_tags()[(sample.tables == table).all(axis=1)] = strategy
        return sample

    def _frequencies(self, shares: np.ndarray, sample: Genotypes) -> np.ndarray | None:
        if self.pool.members is None:
            return None
        kept, by_entry = (
            np.unique(self.pool.entries_of(self.pool.members.all_tags())),
            np.zeros(len(self.pool.members.tables)),
        )
        by_entry[kept] = shares[: len(kept)]
        return frequencies_of(self.parameters, self.pool, by_entry, sample)

    def _request(self, grade: Grade) -> Request:
        setting, long_run = self._setting, self.question.horizon is None
        pool = self.start.pool(setting)
        return Request(setting, pool, self.start, self.question.warm_up, self._horizons, long_run, *grade)

    def _generations_at(self, grade: int) -> int:
        return 0 if self.parameters.rule.mutants_are_rare else int(_GENERATIONS_PER_TRIAL * GRADES[grade].effort)

    def _missing(self, plan: _Plan, strands: Strands) -> list[Task]:
        return [Task(index, 1, self._generations_at(plan.grade)) for index in _indices(plan) if index not in strands]

    def _results(self, plan: _Plan, strands: Strands) -> list[PanelResult]:
        return [PanelResult(**strands[index].data) for index in _indices(plan)]

    def _verdict(self, plan: _Plan, strands: Strands) -> Verdict:
        spans: list[float] = [horizon - self.question.warm_up for horizon in self._horizons]
        spans += [math.inf] * (self.question.horizon is None)
        # In a finite set a few rates decide, and most estimates of a rate lie below its mean.
        return judge(self._results(plan, strands), spans, is_skewed=self.pool.members is not None)

    def _plan(self, strands: Strands) -> tuple[_Plan, int]:
        """Go through the rounds as a fresh run would, up to the last or the first that is not finished.

        Return it, and the generations simulated up to then.
        """
        least = self.length.replicates or _LEAST_PANELS
        plan, earlier = _Plan(0, min(_FIRST_PANELS, least)), 0
        while not self._missing(plan, strands):
            spent = sum(strands[index].generations for index in _indices(plan))
            further = self._further(plan, self._verdict(plan, strands), least, self._affordable(plan, spent, earlier))
            if further is None:
                return plan, earlier + spent
            plan, earlier = further, earlier + spent * (further.grade > plan.grade)
        return plan, earlier

    def _affordable(self, plan: _Plan, spent: int, earlier: int) -> float:
        """Return how many more panels of this grade `max_generations` has room for."""
        limit = self.length.max_generations
        return math.inf if limit is None else (limit - earlier - spent) / max(spent / plan.panels, 1)

    def _further(self, plan: _Plan, verdict: Verdict, least: int, affordable: float) -> _Plan | None:
        precision = self.length.precision
        if verdict.obstacle is not None:
            return None
        if plan.panels < least:
            return _Plan(plan.grade, least)
        if precision is None or verdict.advice(precision, False) is None or verdict.blur >= precision:
            return None
        needed, higher = verdict.panels_for(precision), plan.grade + 1
        if needed > max(_MANY_PANELS, least) and higher < len(GRADES):
            if affordable * GRADES[plan.grade].effort >= least * GRADES[higher].effort:
                return _Plan(higher, least)
        elif needed > 4 * _MOST_PANELS:
            return None
        if plan.panels >= _MOST_PANELS or affordable < 1:
            return None
        return _Plan(plan.grade, int(min(np.clip(needed, plan.panels + 2, 2 * plan.panels), plan.panels + affordable)))


def _indices(plan: _Plan) -> range:
    return range(plan.grade * _STRANDS_PER_GRADE, plan.grade * _STRANDS_PER_GRADE + plan.panels)
