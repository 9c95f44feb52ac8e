"""Cooperation against u: a dot for each mutation rate that has been played, over the band of the long run."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise

from markupsafe import Markup

from ...plots.colours import BLUE, SKY
from ..experiment.curve import GRID, Curve
from ..experiment.observer import Observer
from ..experiment.wording import compact, rate, value_text
from .charts import chart_box
from .markup import across, key, label, panel, stretched, tag, up

_TITLE = "The curve"
_LEAST_DECADES = 5
#: The share of the width, left of the log scale, that is kept for u = 0.
_ZERO_WIDTH = 0.12
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def curve_chart(curve: Curve, observer: Observer) -> Markup:
    if "mutation_rate" in observer.parameters.rule.ignores:
        return panel("chart curve", _TITLE, [], tag("p", "This update rule has no mutation rate.", class_="hint"))
    shown = observer.parameters.mutation_rate if observer.picked_rate is None else observer.picked_rate
    rates = {*curve.dots, *curve.long_runs, shown}
    decades = max([_LEAST_DECADES, *(math.ceil(-math.log10(u)) for u in rates if u)])
    start = _ZERO_WIDTH if 0 in rates else 0

    def place(u: float) -> float:
        return 1 + (1 - start) * math.log10(u) / decades if u else 0

    marks = [
        *_ticks(decades, place),
        *([label("0", 0, 0, dy=16, style="middle tick")] if start else []),
        label("mutation rate u", 0.5, 0, dy=33),
    ]
    if curve.dots or curve.long_runs:
        marks.append(tag("line", x1=across(place(shown)), x2=across(place(shown)), y2="100%", class_="event"))
        marks += [*_band(curve, place), *(_dot(curve, u, place(u)) for u in sorted(curve.dots))]
    else:
        marks.append(label("Each u you play leaves a dot.", 0.5, 0.5, dy=-8))
    values = tag("p", *_values(curve, shown), class_="legend values")
    return panel("chart curve", _TITLE, [], values, chart_box("Cooperation against u", "cooperation rate", 1, marks))


def _ticks(decades: int, place: Callable[[float], float]) -> Iterator[Markup]:
    for power in range(0, -decades - 1, -math.ceil(decades / 6)):
        text = f"{10.0**power:g}" if power >= -2 else f"10{str(power).translate(_SUPERSCRIPTS)}"
        yield label(text, place(10.0**power), 0, dy=16, style="middle tick")


def _band(curve: Curve, place: Callable[[float], float]) -> Iterator[Markup]:
    known = [(u, run) for u, run in sorted(curve.long_runs.items()) if not math.isnan(run.low)]
    for (u, left), (v, right) in pairwise(known):
        if not any(u < rate < v for rate in GRID):
            corners = (u, left.low), (v, right.low), (v, right.high), (u, left.high)
            points = " ".join(f"{place(rate):.3f},{1 - y:.3f}" for rate, y in corners)
            yield stretched(1, 1, tag("polygon", points=points, fill=SKY, class_="band"))
    for u, run in known:
        if u in curve.dots or len(known) == 1:
            x = across(place(u))
            yield tag("line", x1=x, x2=x, y1=up(run.low), y2=up(run.high), stroke=SKY, class_="long-run")


def _dot(curve: Curve, u: float, x: float) -> Markup:
    dot, settled = curve.dots[u], curve.is_settled(u)
    title = tag("title", f"u = {value_text(u)}: {rate(dot.cooperation)} over {compact(dot.generations)} generations")
    where = {"cx": across(x), "cy": up(dot.cooperation)}
    mark = tag("circle", **where, r=4, fill=BLUE if settled else "white", stroke=BLUE, class_="played")
    return mark + tag("circle", title, **where, r=12, class_="target", data_pick=f"rate {u!r}")


def _values(curve: Curve, u: float) -> Iterator[Markup]:
    """Yield the legend, which also gives the values at `u`."""
    if dot := curve.dots.get(u):
        played = f"u = {value_text(u)}: your run {rate(dot.cooperation)}"
        yield key("dot", BLUE, played) if curve.is_settled(u) else key("ring", "white", f"{played}, not settled")
    if long_run := curve.long_runs.get(u):
        known = "unknown" if math.isnan(long_run.low) else f"{rate(long_run.low)} to {rate(long_run.high)}"
        yield key("band", SKY, f"long run {known}")
    elif dot:
        yield key("band", SKY, "working out the long run…")
