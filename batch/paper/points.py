"""A point of a figure: the paper's quantity at one setting, and what may be spent on it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from ...model.estimates.question import Question
from ...model.estimates.run_length import RunLength
from ...model.parameters import Parameters
from ...model.process.rules import Moran, RareMutation
from ..store.results import CellResult
from ..study.cells import Cell
from .effort import Budget, Effort

#: The paper's means are over this many generations from a random start.
HORIZON = 10**9
#: A sketch runs for this share of the generations that the point could take.
_SKETCH = 1 / 15


@dataclass(frozen=True)
class Point:
    parameters: Parameters
    effort: Effort
    #: None asks for the exact value, which is that of the long run.
    budget: Budget | None
    #: Another number gives the same setting a fresh seed.
    replicate: int = 0
    question: Question = Question(HORIZON)  # noqa: RUF009
    #: A fixed number of runs, in place of the budget.
    replicates: int | None = None
    #: Whether to keep the histogram of (p, q). It comes from a long run that spends the whole budget.
    abundance: bool = False
    #: Whether it is measured even at the effort `quick`, which only sketches the others by a short run.
    in_full: bool = False
    #: The length of its `one_run` at the effort `standard`.
    one_run_length: int = HORIZON

    @property
    def cell(self) -> Cell:
        if self.budget is None:
            return Cell(self.parameters, None)
        widest, aim, mutants = self.effort.scaled(self.budget)
        generations = round(mutants / self.parameters.mutants_per_generation)
        if self.abundance or (self.effort is Effort.QUICK and not self.in_full):
            fixed = min(math.ceil(generations * (1 if self.abundance else _SKETCH)), HORIZON)
            return Cell(self.parameters, RunLength.read(fixed), self.replicate, self.abundance)
        length = (
            RunLength(None, None, None, self.replicates)
            if self.replicates
            else RunLength(None, aim, generations, None, widest)
        )
        return Cell(self.parameters, length, self.replicate, question=self.question)

    @property
    def one_run(self) -> "Point | None":
        """What the paper did, for a point that no method can estimate."""
        if self.effort is Effort.QUICK or self.question.horizon != HORIZON:
            return None
        length = HORIZON if self.effort is Effort.PAPER else self.one_run_length
        return replace(self, replicates=1, question=Question(length))


#: Computes cells, or finds them stored.
Run = Callable[[Sequence[Cell]], list[CellResult]]


def points(effort: Effort, budget: Budget | None = None, **axes: Any) -> list[Point]:
    """Return a point for each combination of parameters. A `mutation_rate` of 0 stands for the limit u → 0."""

    def point(values: dict[str, Any]) -> Point:
        if values["mutation_rate"] == 0:
            del values["mutation_rate"]
            values["update_rule"] = RareMutation.name
        parameters = Parameters(**values)
        if not parameters.space.is_finite:
            assert budget is not None
            return Point(parameters, effort, budget)
        return Point(Parameters(**{"update_rule": Moran.name} | values), effort, None)

    lists = [value if isinstance(value, list | tuple) else [value] for value in axes.values()]
    return [point(dict(zip(axes, values, strict=True))) for values in product(*lists)]


def with_budget(asked: Sequence[Point], budget: Budget, **setting: Any) -> list[Point]:
    """Return these points, with another budget for the one at this setting."""
    chosen = Parameters(**setting)
    return [replace(point, budget=budget) if point.parameters == chosen else point for point in asked]
