"""Build HTML and SVG in which all text is escaped, and the parts that the pictures share.

Places are percentages of a picture's box, so it stretches to any size while its text and marks keep theirs.
"""

import html
import re
from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.colors import LinearSegmentedColormap, to_hex

from ...plots.colours import COOPERATION_SCALE


def tag(name: str, /, *children: str, **attributes: object) -> Markup:
    """Return an element. Children that aren't `Markup` are plain text; `class_` and `data_x` give class and data-x."""
    pairs = (f' {key.rstrip("_").replace("_", "-")}="{html.escape(str(value))}"' for key, value in attributes.items())
    content = (child if isinstance(child, Markup) else html.escape(child) for child in children)
    return Markup(f"<{name}{''.join(pairs)}>{''.join(content)}</{name}>")


def panel(name: str, title: str, legend: Sequence[Markup], *body: Markup) -> Markup:
    heading = tag("header", tag("h2", title), tag("div", *legend, class_="legend"))
    return tag("section", heading, *body, class_=f"panel {name}", aria_label=title)


def canvas(description: str, *marks: Markup) -> Markup:
    return tag("svg", *marks, class_="canvas", role="img", aria_label=description)


def stretched(width: float, height: float, *marks: Markup) -> Markup:
    """Return a layer for paths, which take no percentages: `width` × `height` units fill the box."""
    return tag("svg", *marks, viewBox=f"0 0 {width} {height}", preserveAspectRatio="none", class_="stretched")


def across(share: float) -> str:
    return f"{100 * share:.2f}%"


def up(share: float) -> str:
    return across(1 - share)


def label(text: str, x: float, y: float, dx: float = 0, dy: float = 0, style: str = "middle") -> Markup:
    """Return text at (x, y), each 0 to 1 from the lower left, moved right and down by pixels."""
    return tag("text", text, x=across(x), y=up(y), dx=dx, dy=dy, class_=style)


def palette(stops: Sequence[str], size: int) -> list[str]:
    return [to_hex(colour) for colour in LinearSegmentedColormap.from_list("", stops)(np.linspace(0, 1, size))]


COOPERATION_COLOURS = palette(COOPERATION_SCALE, 101)


def cooperation_colour(chance: float) -> str:
    return COOPERATION_COLOURS[round(100 * chance)]


def ink_on(chance: float) -> str:
    """Return the colour of text that can be read on `cooperation_colour(chance)`."""
    return "white" if chance > 0.85 or chance < 0.1 else "black"


def ramp(low: str, stops: Sequence[str], high: str) -> Markup:
    """Return the legend of a colour scale."""
    return tag("span", low, tag("i", class_="ramp", style=f"background:linear-gradient(90deg,{','.join(stops)})"), high)


def key(shape: str, colour: str, text: str) -> Markup:
    """Return the legend of a "line", a "dot", a "ring" or a "band"."""
    return tag("span", tag("i", class_=shape, style=f"background:{colour}"), text)


def with_whole_numbers(text: str) -> Markup:
    """Return text whose lines break between numbers, and not within one."""
    parts = re.split(r"(\d+(?:\.\d+)?(?:e-\d+)?[,)\]]*)", text)
    return Markup().join(tag("span", part, class_="whole") if place % 2 else part for place, part in enumerate(parts))
