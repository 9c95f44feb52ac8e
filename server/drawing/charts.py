"""Cooperation and diversity over the recent past, with the moments at which something was changed."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence

from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from ...plots.colours import BLACK, BLUE, GREEN
from ..experiment.history import RECENT_ROWS, Row
from ..experiment.observer import Observer
from ..experiment.wording import compact
from .markup import across, canvas, key, label, panel, stretched, tag, up

_UNITS = 1000  # of a path, along each axis
_LONGEST_EVENT = 20
#: The share of the width that an event's text needs.
_EVENT_WIDTH = 0.4


class _Window:
    """The rows on show, and the generations that the axis spans."""

    def __init__(self, observer: Observer, speed: int, most_ticks: int) -> None:
        self.most_ticks = most_ticks
        rows = observer.history.rows[-RECENT_ROWS:]
        # After slowing down, zoom in: beside earlier long steps, the new ones would be invisible.
        first = bisect_left(rows, observer.generation - RECENT_ROWS * speed, key=lambda row: row.generation)
        self.rows: list[Row] = rows[max(min(first, len(rows) - 2), 0) :]
        self.start = self.rows[0].generation
        self.length = max(observer.generation - self.start, 10)
        self._xs = [round(_UNITS * self.place(row.generation)) for row in self.rows]

    def place(self, generation: int) -> float:
        return (generation - self.start) / self.length

    def line(self, values: Sequence[float], top: float, colour: str, style: str) -> Markup:
        points = zip(self._xs, values, strict=True)
        path = " ".join(f"{x},{round(_UNITS * max(1 - y / top, 0))}" for x, y in points if not math.isnan(y))
        return tag("path", d=f"M{path}" if path else "", stroke=colour, class_=style)


def cooperation_chart(observer: Observer, speed: int) -> Markup:
    window = _Window(observer, speed, most_ticks=5)
    steps = [row.step_cooperation if row.generations else row.cooperation for row in window.rows]
    lines = window.line(steps, 1, BLUE, "series"), window.line([r.running_mean for r in window.rows], 1, BLACK, "mean")
    legend = key("line", BLUE, "each frame"), key("line", BLACK, "running mean")
    return panel("chart cooperation", "Cooperation", legend, _plot(window, "cooperation rate", 1, lines))


def diversity_chart(observer: Observer, speed: int) -> Markup:
    window = _Window(observer, speed, most_ticks=3)
    distinct = [row.distinct_strategies for row in window.rows]
    # A random start has N strategies for a moment, which would flatten all that follows.
    most = max(distinct[len(distinct) // 20 :] if window.start == 0 else distinct)
    top = next(top for power in range(9) for step in (4, 10, 20) if (top := step * 10**power) >= most)
    legend = [key("line", GREEN, f"{len(observer.counts):,} now")]
    lines = [window.line(distinct, top, GREEN, "series")]
    return panel("chart diversity", "Diversity", legend, _plot(window, "distinct strategies", top, lines))


def chart_box(description: str, quantity: str, top: float, marks: Sequence[Markup]) -> Markup:
    """Return `marks` over a vertical axis of `quantity`, from 0 to `top`."""
    axis = []
    for share in (0, 0.5, 1):
        axis.append(tag("line", x2="100%", y1=up(share), y2=up(share), class_="grid" if share else "frame"))
        axis.append(label(compact(share * top), 0, share, dx=-7, dy=4, style="end tick"))
    return tag("div", tag("div", quantity, class_="side-label"), canvas(description, *axis, *marks), class_="box")


def _plot(window: _Window, quantity: str, top: float, lines: Sequence[Markup]) -> Markup:
    marks = [*_generations(window), label("generation", 0.5, 0, dy=33), stretched(_UNITS, _UNITS, *lines)]
    return chart_box(f"The {quantity} over time", quantity, top, [*marks, *_events(window)])


def _generations(window: _Window) -> Iterator[Markup]:
    end = window.start + window.length
    # Close together, far into a run, ticks need all their digits, and so there is room for fewer.
    zoomed = end > 100 * window.length
    locator = MaxNLocator(window.most_ticks // 2 if zoomed else window.most_ticks, steps=[1, 2, 5, 10], integer=True)
    step = int(locator.tick_values(0, window.length)[1])
    for tick in range(math.ceil(window.start / step) * step, end + 1, step):
        yield _tick(f"{tick:,}" if zoomed else compact(tick, 4), window.place(tick))


def _tick(text: str, x: float) -> Markup:
    sticks_out = len(text) > 5 and x > 0.85
    return label(text, x, 0, dy=16, style="end tick" if sticks_out else "middle tick")


def _events(window: _Window) -> Iterator[Markup]:
    """Mark every event, and name the last of those that crowd together."""
    named_at, lines = math.inf, set()
    for row in reversed(window.rows[1:]):
        if row.event:
            x = window.place(row.generation - row.generations)
            if round(x, 2) not in lines:
                lines.add(round(x, 2))
                yield tag("line", x1=across(x), x2=across(x), y2="100%", class_="event")
            centre = min(max(x, _EVENT_WIDTH / 2), 1 - _EVENT_WIDTH / 2)
            if named_at - centre > _EVENT_WIDTH:
                named_at = centre
                text = row.event if len(row.event) <= _LONGEST_EVENT else row.event[: _LONGEST_EVENT - 1] + "…"
                anchor = "start" if x < centre else "end" if x > centre else "middle"
                yield label(text, x, 1, dy=-5, style=f"{anchor} event-name")
