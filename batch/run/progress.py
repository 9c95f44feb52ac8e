"""How far a sweep has come."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...model.estimates.progress_bar import Display
from ..store.table import some_of


class SweepStatus(NamedTuple):
    #: Cells that are over: those that were stored already, and failures, included.
    done: int
    total: int
    reused: int
    failed: int
    #: None until there is something to judge by.
    seconds_left: float | None
    #: The cells that workers are at, first the one that has been silent for longest.
    under_way: Sequence[str] = ()

    def __str__(self) -> str:
        parts = [f"{self.done:,} of {self.total:,} cells"]
        if self.reused:
            parts.append(f"{self.reused:,} reused from the folder")
        if self.failed:
            parts.append(f"{self.failed:,} failed")
        if self.seconds_left is not None and self.done < self.total:
            parts.append(f"about {duration(self.seconds_left)} left")
        return ", ".join(parts) + (f". Under way: {some_of(self.under_way, 3)}" if self.under_way else "")


SweepProgress = Callable[[SweepStatus], None]


def shown_on(display: Display, label: str = "") -> SweepProgress:
    return lambda status: display(status.done, status.total, f"{label} {status}".strip())


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{float(f'{seconds / length:.2g}'):,g} {unit}"
    return f"{max(seconds, 1):.0f} s"
