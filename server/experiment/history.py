"""The course of a run, in bounded memory: recent rows stay as they are, and older ones are merged."""

from typing import NamedTuple

from ...model.parameters import Parameters

MAX_ROWS = 4000
#: The newest rows, which the charts draw, are never merged.
RECENT_ROWS = 900


class Row(NamedTuple):
    """A stretch of `generations` that ends at `generation`. The model's own columns keep their names."""

    generation: int
    generations: int
    distinct_strategies: int
    cooperation: float
    step_cooperation: float
    mean_cooperation: float
    mean_payoff: float
    #: The mean cooperation since a parameter last changed.
    running_mean: float
    parameters: Parameters
    #: What was done just before the stretch: parameters changed, or invaders dropped.
    event: str
    #: The values of each role and environment at its end.
    breakdown: dict[str, float]

    def joined(self, later: "Row") -> "Row":
        generations = self.generations + later.generations
        mean = (self.step_cooperation * self.generations + later.step_cooperation * later.generations) / generations
        return later._replace(generations=generations, step_cooperation=mean, event=self.event)


class History:
    def __init__(self) -> None:
        self.rows: list[Row] = []

    def append(self, row: Row) -> None:
        self.rows.append(row)
        if len(self.rows) > MAX_ROWS:
            room = (MAX_ROWS - RECENT_ROWS) * 3 // 4
            # Only thousands of events leave too many rows after merging. Then the oldest go.
            self.rows = _merge(self.rows[:-RECENT_ROWS], room)[-room:] + self.rows[-RECENT_ROWS:]


def _merge(rows: list[Row], room: int) -> list[Row]:
    """Join neighbours into stretches of similar length, but never across an event."""
    # Any two neighbours that stay apart are together longer than this, so they fill at most 2/3 of the room.
    longest = 3 * sum(row.generations for row in rows) / room
    merged = rows[:1]
    for row in rows[1:]:
        last = merged[-1]
        if row.event or not last.generations or last.generations + row.generations > longest:
            merged.append(row)
        else:
            merged[-1] = last.joined(row)
    return merged
