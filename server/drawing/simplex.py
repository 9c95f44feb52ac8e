"""A population of three strategies as a point in their triangle, with its recent trail."""

from collections.abc import Sequence

from markupsafe import Markup

from ...plots.colours import ABUNDANCE_SCALE, ORANGE
from ..experiment.observer import Observer
from ..experiment.wording import brief
from .markup import across, canvas, key, panel, stretched, tag, up, with_whole_numbers

#: Where a population of only the first, second or third strategy lies.
_CORNERS = ((0.0, 0.0), (0.5, 1.0), (1.0, 0.0))
_TRAIL_COLOUR = ABUNDANCE_SCALE[3]


def simplex_picture(observer: Observer) -> Markup:
    counts = [observer.counts[member] for member in observer.members]
    x, y = _place(counts)
    trail = [_place(past) for past in observer.trail if any(past)]
    dots = (
        tag("circle", cx=across(x), cy=up(y), r=2.5, fill=_TRAIL_COLOUR, opacity=f"{0.7 * age / len(trail):.2f}")
        for age, (x, y) in enumerate(trail, 1)
    )
    corners = (
        tag("p", with_whole_numbers(f"{brief(member)} {count / sum(counts):.0%}"), class_="corner")
        for member, count in zip(observer.members, counts, strict=True)
    )
    picture = canvas(
        "The population in the triangle of three strategies",
        stretched(1, 1, *_TRIANGLE, tag("path", d=_path([*trail, (x, y)]), stroke=_TRAIL_COLOUR, class_="trail")),
        *dots,
        tag("circle", cx=across(x), cy=up(y), r=8, fill=ORANGE, class_="mark"),
    )
    legend = key("dot", ORANGE, "population now"), key("line", _TRAIL_COLOUR, "its trail")
    return panel("simplex", "Strategies", legend, tag("div", tag("div", picture, *corners, class_="box"), class_="fit"))


def _place(counts: Sequence[float]) -> tuple[float, float]:
    x, y = (sum(count * corner[axis] for count, corner in zip(counts, _CORNERS, strict=True)) for axis in (0, 1))
    return x / sum(counts), y / sum(counts)


def _path(places: Sequence[tuple[float, float]]) -> str:
    return "M" + " ".join(f"{x:.3f},{1 - y:.3f}" for x, y in places)


def _grid_line(strategy: int, share: float) -> str:
    """Return the line along which `strategy` has this share."""
    ends = ([share, 1 - share, 0], [share, 0, 1 - share])
    return _path([_place(end[-strategy:] + end[:-strategy]) for end in ends])


_TRIANGLE = (
    tag("path", d="".join(_grid_line(side, share / 4) for side in range(3) for share in (1, 2, 3)), class_="grid"),
    tag("path", d=_path(_CORNERS) + "z", class_="frame"),
)
