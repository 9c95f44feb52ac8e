"""The players, coloured by how much each cooperates: as tiles, as the cells of their lattice, or on their graph."""

import base64
import math
from collections.abc import Iterator, Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.colors import to_rgba_array

from ...model.process.network import Network
from ...plots.colours import BLACK, COOPERATION_SCALE, GREEN
from ..experiment.invasion import Invasion
from ..experiment.observer import Observer
from ..experiment.wording import rate
from .graph import GRAPH_WIDTH, can_be_drawn, graph_layout
from .inspector import inspector
from .markup import COOPERATION_COLOURS, cooperation_colour, key, panel, ramp, tag

_MOST_TILES = 1024
#: A larger lattice is painted as pixels, which costs far less than an element for each cell.
_MOST_LATTICE_TILES = 400
#: Lineages take these in turn. None is on the scale of cooperation.
_LINEAGE_COLOURS = (BLACK, "#F0E442", GREEN, "#E020C0", "#7FFFD4", "#6B3E00", "#9CE000", "#7030D0")
_PIXELS, _LINEAGE_PIXELS = (255 * to_rgba_array(colours) for colours in (COOPERATION_COLOURS, _LINEAGE_COLOURS))


def players_picture(observer: Observer) -> Markup:
    size, network = observer.size, observer.parameters.graph
    notes = [network.summary] if network else []
    if network and network.side and size > _MOST_LATTICE_TILES:
        board = _pixels(observer, network.side)
    elif network and not (network.side or network.group_size) and can_be_drawn(network):
        board = _nodes(observer, network)
    else:
        board = _tiles(observer, (network and network.group_size) or size // observer.parameters.role_count)
        notes += [f"A sample of the {size:,} players"] if size > _MOST_TILES else []
        notes += ["Too many edges to draw"] if network and not (network.side or network.group_size) else []
    body = tag("div", board, inspector(observer), class_="beside")
    caption = [tag("p", ". ".join(notes), class_="hint")] if notes else []
    caption += [_breakdown(observer)] if observer.breakdown else []
    return panel("players", "Players", [ramp("defects", COOPERATION_SCALE, "cooperates")], body, *caption)


def _breakdown(observer: Observer) -> Markup:
    """Return each role's or environment's values, now and as means since the last change."""
    generations, entries = observer.sampled_at - observer.changed_at, []
    for name, now in observer.breakdown.items():
        mean = observer.breakdown_sums[name] / generations if generations else math.nan
        values = tag("b", rate(mean)), f" mean, {rate(now)} now"
        entries.append(tag("div", tag("dt", name.replace("_", " ").capitalize()), tag("dd", *values)))
    return tag("dl", *entries, class_="breakdown")


def invasion_reports(invasions: Sequence[Invasion], size: int) -> Markup:
    """Return a line for each, the newest first, with the colour that marks its lineage."""
    lines = (
        key("dot", _lineage_colour(invasion.lineage.number) if invasion.lineage else "none", invasion.report(size))
        for invasion in reversed(invasions)
    )
    return Markup().join(tag("p", line) for line in lines)


def _lineage_colour(number: int) -> str:
    return _LINEAGE_COLOURS[(number - 1) % len(_LINEAGE_COLOURS)]


def _board(view: str, columns: int, marks: list[Markup], *below: Markup) -> Markup:
    """`columns` is how many marks the up and down keys move by."""
    picture = tag("svg", *marks, viewBox=view, role="img", aria_label="The players", data_columns=columns)
    return tag("div", *below, picture, class_="tiles")


def _player(observer: Observer, place: int, shape: str, centre: tuple[float, float, float], **where: float) -> Markup:
    """Return a player's shape, and if it is in a lineage a dot with the x, y and radius of `centre`."""
    snapshot, style = observer.snapshot, "tile chosen" if place == observer.picked_player else "tile"
    colour = cooperation_colour(snapshot.cooperation.item(place))
    mark = tag(shape, **where, fill=colour, class_=style, data_pick=f"player {place}")
    if lineage := snapshot.lineages.item(place):
        x, y, radius = centre
        mark += tag("circle", cx=x, cy=y, r=radius, fill=_lineage_colour(lineage), class_="invader")
    return mark


def _tiles(observer: Observer, group_size: int) -> Markup:
    """Draw each group as a block. Of too many players, show whole groups, or an even sample of large ones."""
    groups = observer.size // group_size
    each = min(group_size, _MOST_TILES // min(groups, 2))
    groups = min(groups, _MOST_TILES // each)
    across = math.ceil(math.sqrt(groups))
    down = math.ceil(groups / across)
    columns = math.ceil(math.sqrt(each * down / across))
    width, height = 10 * columns + 6, 10 * math.ceil(each / columns) + 6
    dot = min(max(columns * across / 5, 2.2), 3.5)

    def block(group: int) -> Iterator[Markup]:
        for tile in range(each):
            x = group % across * width + tile % columns * 10
            y = group // across * height + tile // columns * 10
            place = group * group_size + tile * group_size // each
            yield _player(observer, place, "rect", (x + 4.5, y + 4.5, dot), x=x, y=y, width=9, height=9, rx=1.5)

    view = f"-1 -1 {across * width - 5} {down * height - 5}"
    return _board(view, columns, [tag("g", *block(group)) for group in range(groups)])


def _nodes(observer: Observer, network: Network) -> Markup:
    layout = graph_layout(network)
    edges = [tag("path", d=path, stroke_width=width, class_="links") for width, path in layout.edges.items()]
    nodes = [
        _player(observer, place, "circle", (x, y, 0.6 * radius), cx=x, cy=y, r=radius)
        for place, (x, y, radius) in enumerate(layout.nodes)
    ]
    return _board(f"0 0 {GRAPH_WIDTH} {GRAPH_WIDTH}", 1, edges + nodes)


def _pixels(observer: Observer, side: int) -> Markup:
    snapshot = observer.snapshot
    pixels = _PIXELS[np.rint((len(_PIXELS) - 1) * snapshot.cooperation).astype(int)]
    invaders = np.flatnonzero(snapshot.lineages)
    pixels[invaders] = _LINEAGE_PIXELS[(snapshot.lineages[invaders] - 1) % len(_LINEAGE_PIXELS)]
    encoded = base64.b64encode(pixels.round().astype(np.uint8).tobytes()).decode()
    marks = [tag("rect", width=side, height=side, class_="cells")]
    if observer.picked_player is not None:
        y, x = divmod(observer.picked_player, side)
        marks.append(tag("circle", cx=x + 0.5, cy=y + 0.5, r=max(side / 50, 0.8), class_="halo"))
    return _board(f"0 0 {side} {side}", side, marks, tag("canvas", width=side, height=side, data_pixels=encoded))
