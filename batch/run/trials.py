"""Short runs in this process. They compile what the workers will need, and fit the model of cost to this machine."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from ...model.estimates.question import DIRECT, Question
from ...model.estimates.run_length import RunLength
from ...model.workers.user_code import users_objects
from ..study.cells import Cell
from .work import seconds_to_run

_TRIAL_SECONDS = 0.15
_FEWEST_GENERATIONS = 8


def alike(cells: Iterable[Cell]) -> list[list[Cell]]:
    """Return groups of cells that differ only in the sizes of their numbers, and so mostly run the same code."""
    groups = defaultdict(list)
    for cell in cells:
        values = cell.parameters.as_dict().values()
        shape = (v in (0, 1) if isinstance(v, int | float) else v if isinstance(v, str) else type(v) for v in values)
        groups[cell.length is None, cell.question.model, *shape].append(cell)
    return list(groups.values())


def compile_for(cells: Iterable[Cell]) -> None:
    """Spare the workers compiling side by side. A user's own code is left to them, since it may crash or hang."""
    for *_, cheapest in alike(cells):
        if not users_objects(cheapest.objects) and (trial := _shortened(cheapest, 1)).likely_seconds < _TRIAL_SECONDS:
            with suppress(Exception), warnings.catch_warnings(action="ignore"):  # the cell will fail, and record it
                seconds_to_run(trial)


def timed_seconds(cell: Cell) -> tuple[float, float]:
    """Return the least and the most that the cell should take here, from ever longer trials."""
    with warnings.catch_warnings(action="ignore"):
        shorter = trial = _shortened(cell, size := 1)
        seconds_to_run(trial)  # it may have to compile
        set_up = before = seconds = seconds_to_run(trial)
        while seconds < set_up + _TRIAL_SECONDS and trial.seconds[1] < cell.seconds[1]:
            size = math.ceil(size * (1.4 if cell.length is None else 3))
            if (longer := _shortened(cell, size)) != trial:
                shorter, before, trial, seconds = trial, seconds, longer, seconds_to_run(longer)
            elif size > 3:
                break
    if trial.seconds[1] >= cell.seconds[1] or trial is shorter:
        return seconds, seconds
    if cell.length is None:  # carry on the power law of the last two sizes
        power = math.log(max(seconds / before, 1)) / math.log(trial.seconds[1] / shorter.seconds[1])
        return (seconds * (cell.seconds[1] / trial.seconds[1]) ** max(power, 1 / 3),) * 2
    factor = max(seconds - set_up, seconds / 4) / trial.seconds[1]
    return set_up + factor * cell.seconds[0], set_up + factor * cell.seconds[1]


def _shortened(cell: Cell, size: int) -> Cell:
    """Return a small cell of the same kind, whose time grows with `size`."""
    if cell.length is None:
        players = min(2 * size, cell.parameters.population_size)
        return replace(cell, parameters=cell.parameters.replace(population_size=players))
    generations, horizon = _FEWEST_GENERATIONS * size, cell.question.horizon
    if cell.question.model is None:
        length = RunLength.read(min(generations, cell.length.generations or generations))
        return Cell(cell.parameters, length, question=Question())
    question = replace(cell.question, horizon=min(generations, horizon or 1), warm_up=0, method=DIRECT)
    return replace(cell, question=question, length=RunLength(None, None, None, 1))
