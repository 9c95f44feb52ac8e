"""Reactive strategies in the (p, q) square, over a heat map of where the population has been."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup

from ...agents.strategies.strategy import table_of
from ...plots.colours import ABUNDANCE_SCALE, ORANGE
from ...support.arrays import Floats
from ..experiment.observer import HEAT_CELLS, Observer
from .markup import across, canvas, key, label, palette, panel, ramp, stretched, tag, up

_HEAT_COLOURS = palette(ABUNDANCE_SCALE, 25)
#: The colours span this many powers of ten below the most visited cell.
_DECADES = 4
_MOST_MARKS = 500


def square_picture(observer: Observer) -> Markup:
    picture = canvas(
        "The players in the square of reactive strategies",
        stretched(HEAT_CELLS, HEAT_CELLS, *_heat(observer.heat)),
        tag("rect", width="100%", height="100%", class_="frame"),
        *_marks(observer),
        *_AXES,
    )
    legend = key("dot", ORANGE, "players now"), ramp("time spent: little", ABUNDANCE_SCALE, "much")
    side = tag("div", "q: cooperate after the other’s D", class_="side-label")
    return panel("square", "Strategies", legend, tag("div", tag("div", side, picture, class_="box"), class_="fit"))


def _heat(heat: Floats) -> Iterator[Markup]:
    """Yield one path for each colour, which is far lighter than an element for each cell."""
    relative = np.maximum(heat / max(heat.max(), 1), 10.0**-_DECADES)
    levels = np.rint((1 + np.log10(relative) / _DECADES) * (len(_HEAT_COLOURS) - 1)).astype(int)
    for level in np.unique(levels[levels > 0]):
        cells = (f"M{p} {HEAT_CELLS - 1 - q}h1v1h-1z" for p, q in np.argwhere(levels == level).tolist())
        yield tag("path", d="".join(cells), fill=_HEAT_COLOURS[level], class_="heat")


def _marks(observer: Observer) -> Iterator[Markup]:
    places: Counter[tuple[float, ...]] = Counter()
    # Too many strategies to draw one by one share the marks of a grid.
    grid = 1000 if len(observer.counts) <= _MOST_MARKS else math.isqrt(_MOST_MARKS)
    for strategy, count in observer.counts.items():
        places[tuple(round(entry * grid) / grid for entry in table_of(strategy))] += count
    for (p, q), count in places.most_common():
        radius = max(24 * math.sqrt(count / observer.size), 2)
        yield tag("circle", cx=across(p), cy=up(q), r=f"{radius:.1f}", fill=ORANGE, class_="mark")


_TICKS = ((0, "0"), (0.5, "0.5"), (1, "1"))
_AXES = (
    *(label(text, place, 0, dy=16, style="middle tick") for place, text in _TICKS),
    *(label(text, 0, place, dx=-7, dy=4, style="end tick") for place, text in _TICKS),
    label("p: cooperate after the other’s C", 0.5, 0, dy=35),
    label("ALLD", 0, 0, dx=-20, dy=22, style="end name"),
    label("TFT", 1, 0, dx=20, dy=22, style="name"),
    label("GTFT", 1, 1 / 3, dx=26, dy=4, style="name"),
    tag("line", x1="100%", x2="105%", y1=up(1 / 3), y2=up(1 / 3), class_="frame"),
    label("ALLC", 1, 1, dx=26, dy=8, style="name"),
)
