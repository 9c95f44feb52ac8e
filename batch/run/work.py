"""A cell with its seed, as the scheduler runs it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ...model.estimates.measurement import Measurement, Strand, Strands, Task
from ...model.exact import stationary
from ...model.workers.turns import Turn, work_on
from ..store.results import CellResult
from ..study.cells import Cell


class CellWork:
    """An exact cell has no tasks, and all its work is in `estimate`."""

    def __init__(self, cell: Cell, seed: int) -> None:
        self.cell, self.seed = cell, seed

    def __reduce__(self) -> tuple[Any, ...]:
        return CellWork, (self.cell, self.seed)

    @cached_property
    def measurement(self) -> Measurement:
        return self.cell.measurement(self.seed)

    def next_tasks(self, strands: Strands) -> list[Task]:
        return [] if self.cell.length is None else self.measurement.next_tasks(strands)

    def advance(self, task: Task, strand: Strand | None, seconds: float) -> Strand:
        return self.measurement.advance(task, strand, seconds)

    def progress(self, strands: Strands, tasks: Sequence[Task]) -> tuple[int, int]:
        return self.measurement.progress(strands, tasks)

    def estimate(self, strands: Strands) -> CellResult:
        if self.cell.length is None:
            return CellResult.of_exact(stationary(**self.cell.effective.as_dict()))
        return CellResult.of_estimate(self.measurement.estimate(strands), self.cell.abundance)


def seconds_to_run(cell: Cell) -> float:
    """Run a small cell whole, in this process, as a trial."""
    return work_on(Turn(CellWork(cell, 0), math.inf)).seconds
