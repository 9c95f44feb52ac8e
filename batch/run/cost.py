"""What cells will cost, from a short trial of a few of them."""

from collections.abc import Sequence
from typing import NamedTuple

from ...support.seeds import Seed
from ..store.files import Folder
from ..store.folder import Store, read_study_seed
from ..store.records import records_for
from ..study.cells import Cell
from .progress import duration
from .runner import cells_to_run, finished_records
from .trials import alike, timed_seconds


class Cost(NamedTuple):
    cells: int
    #: The cells that are not stored yet.
    to_run: int
    #: Seconds of one core. They differ where cells run until they reach a precision.
    least: float
    most: float

    def time_on(self, workers: int) -> str:
        least, most = (duration(seconds / max(min(workers, self.to_run), 1)) for seconds in (self.least, self.most))
        return f"about {most}" if least == most else f"from {least} to {most}"

    def describe(self, workers: int) -> str:
        lines = [f"{self.cells:,} cell{'s' * (self.cells != 1)}, {self.to_run:,} of them still to run."]
        if self.to_run:
            several = f" on one core, and {self.time_on(workers)} on {workers} workers" if workers > 1 else ""
            lines.append(f"Estimated time, from a short trial: {self.time_on(1)}{several}.")
        if self.least < self.most:
            lines.append("How soon a cell reaches its precision shows only as it runs.")
        return "\n".join(lines)


def estimate_cost(cells: Sequence[Cell], *, out: Folder | None = None, seed: Seed = None) -> Cost:
    """Try a few of the cells that `out` lacks, in this process, for a few seconds in all. Nothing is written."""
    store = None if out is None else Store(out, read_study_seed(seed))
    records = records_for(cells) if store is None else store.records_for(cells)
    finished = {} if store is None else finished_records(store, records)
    to_run = list(cells_to_run(cells, records, finished).values())
    least = most = 0.0
    for group in alike(to_run):
        tried = group[len(group) // 2]  # they come sorted by their work, so the middle one stands for the rest
        weight = sum(cell.likely_seconds for cell in group) / tried.likely_seconds
        low, high = timed_seconds(tried)
        least, most = least + weight * low, most + weight * high
    return Cost(len(to_run) + len(finished), len(to_run), least, most)
