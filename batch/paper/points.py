"""A point of a figure: the paper's quantity at one setting, by the cheapest method that is valid there."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from ...model.estimates.question import DIRECT, Question
from ...model.estimates.run_length import RunLength
from ...model.parameters import Parameters
from ...model.process.rules import Moran, RareMutation
from ..store.results import CellResult
from ..study.cells import LONG_RUN, Cell
from .effort import Budget, Effort
from .regions import is_showcase, may_renew, needs_replicates, needs_takeovers

#: Computes cells, or finds them stored.
Run = Callable[[Sequence[Cell]], list[CellResult]]

#: The paper's means are over this many generations from a random start; for memory-2, over the second half.
HORIZON, MEMORY_TWO_HORIZON = 10**9, 10**8
_MEMORY_TWO_RUNS = 35
#: Below the effort `paper`, a memory-2 horizon is cut by powers of ten until a run meets at most so many mutants.
_MUTANTS_IN_A_SHORT_RUN = 3 * 10**6
#: From this rate up, mutants are dear and chains mix soon or never, so a long run meets so many times fewer.
_VALLEY, _VALLEY_THRIFT = 0.15, 4
#: A long run that is a point's best answer, and still too wide, goes on to so many times its budget.
_OVERTIME = 4

EXACT, LONG_RUN_RATE, TAKEOVERS, REPLICATES, LEFT_OUT = "exact", "long run", "takeovers", "replicates", "left out"


@dataclass(frozen=True)
class Point:
    parameters: Parameters
    effort: Effort
    #: None asks for the exact value.
    budget: Budget | None
    #: Another number gives the same setting a fresh seed.
    replicate: int = 0
    #: Whether to keep the histogram of (p, q). Only a long run has one, and it then spends its whole budget.
    abundance: bool = False

    @property
    def horizon(self) -> int:
        return MEMORY_TWO_HORIZON if self._is_memory_two else HORIZON

    def attempts(self) -> list[Cell]:
        """Return the cells to try, cheapest first, until one settles the point. With none it is left out."""
        if self.budget is None:
            return [Cell(self.parameters, None)]
        budget, setting = self.effort.scaled(self.budget), self.parameters
        if self.abundance:
            return [self._cell(RunLength.read(self._longest_run(budget)), LONG_RUN)]
        if budget.horizons:
            return [self._cell(RunLength(None, budget.widest, budget.horizons * self.horizon), LONG_RUN)]
        if needs_replicates(setting):
            return [self._replicates(budget)] if self.effort is Effort.PAPER else []
        if self.effort is Effort.QUICK:
            takeovers = is_showcase(setting) and needs_takeovers(setting)
            return [self._takeovers(budget) if takeovers else self._long_run(budget)]
        if self._is_memory_two:
            return [self._long_run(budget)] * (self.effort is not Effort.PAPER) + [self._replicates(budget)]
        cells = [self._long_run(budget)] * (not needs_takeovers(setting)) + [self._takeovers(budget)] * may_renew(
            setting
        )
        return cells + [self._replicates(budget)] * (self.effort is Effort.PAPER)

    def overtime(self, best: "Answer") -> list[Cell]:
        """Return the cell, if any, to try when all attempts have been made."""
        if self.budget is None or self.abundance or self.effort is Effort.QUICK or best.method != LONG_RUN_RATE:
            return []
        budget = self.effort.scaled(self.budget)
        longer = budget._replace(aim=budget.widest, mutants=_OVERTIME * budget.mutants)
        return [self._long_run(longer)] if best.result.half_width > budget.widest and not budget.horizons else []

    def is_settled_by(self, cell: Cell, result: CellResult) -> bool:
        if self.budget is None or cell.question != LONG_RUN:
            return result.converged
        mixed = result.converged or bool(result.mixed)  # a cell of format 1 has only the first
        return mixed and result.half_width <= self.effort.scaled(self.budget).widest

    @property
    def _is_memory_two(self) -> bool:
        return self.parameters.strategy_space == "pure-memory-2"

    def _longest_run(self, budget: Budget) -> int:
        """Chains that mix within one horizon in all have forgotten their start in a hundredth of it."""
        mutants = budget.mutants / (_VALLEY_THRIFT if self.parameters.mutation_rate >= _VALLEY else 1)
        return min(max(int(float(f"{mutants / self.parameters.mutants_per_generation:.2g}")), 8), self.horizon)

    def _long_run(self, budget: Budget) -> Cell:
        return self._cell(RunLength.read(precision=budget.aim, max_generations=self._longest_run(budget)), LONG_RUN)

    def _takeovers(self, budget: Budget) -> Cell:
        question = Question(self.horizon, method=TAKEOVERS)
        return self._cell(RunLength.read(None, budget.widest, budget.trials, budget.panels, question), question)

    def _replicates(self, budget: Budget) -> Cell:
        horizon, length = self.horizon, RunLength(None, budget.widest, None)
        if not self._is_memory_two:
            return self._cell(length, Question(horizon))
        if self.effort is Effort.PAPER:
            length = RunLength(None, None, None, _MEMORY_TWO_RUNS)
        else:
            while horizon * self.parameters.mutants_per_generation > _MUTANTS_IN_A_SHORT_RUN:
                horizon //= 10
        return self._cell(length, Question(horizon, warm_up=horizon // 2))

    def _cell(self, length: RunLength, question: Question) -> Cell:
        return Cell(self.parameters, length, self.replicate, self.abundance, question)


class Answer(NamedTuple):
    """The result that stands for a point. It counts as converged if it has settled the point."""

    method: str
    #: None for an exact value, which is that of the long run.
    horizon: int | None
    result: CellResult


def points(effort: Effort, budget: Budget | None = None, **axes: Any) -> list[Point]:
    """Return a point for each combination of parameters. A `mutation_rate` of 0 stands for the limit u → 0."""

    def point(values: dict[str, Any]) -> Point:
        if values["mutation_rate"] == 0:
            del values["mutation_rate"]
            values["update_rule"] = RareMutation.name
        parameters = Parameters(**values)
        if parameters.finite_space is None:
            assert budget is not None
            return Point(parameters, effort, budget)
        return Point(Parameters(**{"update_rule": Moran.name} | values), effort, None)

    lists = [value if isinstance(value, list | tuple) else [value] for value in axes.values()]
    return [point(dict(zip(axes, values, strict=True))) for values in product(*lists)]


def with_budget(asked: Sequence[Point], budget: Budget, **setting: Any) -> list[Point]:
    """Return these points, with another budget for the one at this setting."""
    chosen = Parameters(**setting)
    return [replace(point, budget=budget) if point.parameters == chosen else point for point in asked]


def answer(asked: Sequence[Point], run: Run) -> list[Answer]:
    """Try each point's methods in turn. If none settles it, the narrowest interval stands."""
    answers = [Answer(LEFT_OUT, point.horizon, CellResult()) for point in asked]
    answers = _improved(asked, answers, [point.attempts() for point in asked], run)
    return _improved(asked, answers, [point.overtime(best) for point, best in zip(asked, answers, strict=True)], run)


def _improved(asked: Sequence[Point], so_far: list[Answer], attempts: list[list[Cell]], run: Run) -> list[Answer]:
    answers, untried = list(so_far), {place: cells for place, cells in enumerate(attempts) if cells}
    while untried:
        tried = {place: cells.pop(0) for place, cells in untried.items()}
        for (place, cell), result in zip(tried.items(), run(list(tried.values())), strict=True):
            point, before = asked[place], answers[place]
            settled = point.is_settled_by(cell, result)
            if settled or before.method == LEFT_OUT or result.half_width < before.result.half_width:
                horizon = None if cell.length is None else cell.question.horizon or point.horizon
                answers[place] = Answer(_method_of(cell), horizon, replace(result, converged=settled))
            if settled or not untried[place]:
                del untried[place]
    return answers


def _method_of(cell: Cell) -> str:
    if cell.length is None:
        return EXACT
    return LONG_RUN_RATE if cell.question == LONG_RUN else REPLICATES if cell.question.method == DIRECT else TAKEOVERS
