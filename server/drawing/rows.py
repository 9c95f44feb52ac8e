"""The commonest strategies, now and over time, as rows of coloured entries, with names and shares."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, product

from markupsafe import Markup

from ...agents.spaces.mixed import MixedSpace
from ...agents.strategies.automata import StatefulStrategy, machine_of
from ...agents.strategies.kinds import Counting, Reactive, ReactiveN
from ...agents.strategies.strategy import Strategy, lifted_table, memory_of, table_of
from ...plots.colours import COOPERATION_SCALE
from ..record import Record
from ..wording import brief, known_as
from .markup import across, cooperation_colour, ink_on, panel, ramp, tag

_ROWS_NOW, _ROWS_OVER_TIME = 5, 4
#: Up to this many entries have room for their numbers.
_MOST_NUMBERS = 8

#: Lines of headings: each has a caption, and a text over every entry.
Headings = list[tuple[str, list[str]]]


def rows_picture(record: Record) -> Markup:
    size, with_opening = record.size, record.parameters.game_ends
    now = [(strategy, count / size) for strategy, count in record.counts.most_common(_ROWS_NOW)]
    all_time = size * (record.generation - record.changed_at)
    over_time = [(strategy, time / all_time) for strategy, time in record.time_held.most_common(_ROWS_OVER_TIME)]
    shown = [strategy for strategy, _ in now + over_time]
    tables = [strategy for strategy in shown if not isinstance(strategy, StatefulStrategy)]
    headings, entries = _columns(tables) if tables else ([("", ["each state, from the start"])], [])
    entries_of = dict(zip(tables, entries, strict=True))
    lines = [_line(strategy, share, entries_of.get(strategy, ()), with_opening) for strategy, share in now + over_time]
    present, past = lines[: len(now)], lines[len(now) :]
    if others := len(record.counts) - len(now):
        rest = tag("div", f"{others:,} more", class_="entries rest"), _share(1 - sum(share for _, share in now))
        present.append(tag("div", *rest, class_="line"))
    since = f", since generation {record.changed_at:,}" if record.changed_at else ""
    notes = ["Two letters are one round: own move, then the other’s."] if headings[0][0] == "last round" else []
    if len(tables) < len(shown):
        notes.append("Round cells are states: click a player for its diagram.")
    return panel(
        "rows",
        "Commonest strategies",
        [ramp("chance to cooperate: 0", COOPERATION_SCALE, "1")],
        tag("div", *(_heading(*line, with_opening, line is headings[0]) for line in headings), class_="lines"),
        tag("div", tag("h3", "Now"), *present, class_="lines now"),
        tag("div", tag("h3", f"Over time{since}"), *past, class_="lines over-time"),
        *_parts(record),
        *([tag("p", " ".join(notes), class_="hint")] if notes else []),
    )


def _parts(record: Record) -> list[Markup]:
    """Return a line with the share of each part of a mixed space, or nothing."""
    space = record.parameters.space
    if not isinstance(space, MixedSpace):
        return []
    held: Counter[int | None] = Counter()
    for strategy, count in record.counts.items():
        held[space.part_of(strategy)] += count
    names = dict(enumerate(space.names)) | ({None: "others"} if held[None] else {})
    shares = (f"{name} {held[part] / record.size:.0%}" for part, name in names.items())
    return [tag("p", f"Parts now: {', '.join(shares)}", class_="parts")]


def _line(strategy: Strategy, share: float, chances: Sequence[float], with_opening: bool) -> Markup:
    """An automaton has no `chances` under the headings, and shows its states."""
    # A user's field names would leave no room for their values. The line's tooltip has both.
    name = tag("div", re.sub(r"\w+=", "", known_as(strategy, with_opening)), class_="name")
    opening = [_cells([strategy.opening], "opening")] if with_opening else []
    if isinstance(strategy, StatefulStrategy):
        cells = _cells(machine_of(strategy).cooperates, "entries states")
    else:
        cells = _cells(chances, "entries")
    return tag("div", name, *opening, cells, _share(share), class_="line", title=brief(strategy))


def _columns(strategies: Sequence[Strategy]) -> tuple[Headings, list[Sequence[float]]]:
    """Return the headings and each strategy's entries: its genes if all have the same ones, or else its table."""
    genes = [getattr(strategy, "probabilities", ()) for strategy in strategies]
    kind, length = type(strategies[0]), len(genes[0])
    if all(type(strategy) is kind for strategy in strategies) and all(len(own) == length for own in genes):
        if kind is Counting:
            return [(f"Ds in last {length - 1}", [str(defections) for defections in range(length)])], [*genes]
        if kind in (Reactive, ReactiveN):
            moves = ["".join(past) for past in product("CD", repeat=length.bit_length() - 1)]
            return [("other’s moves" if length > 2 else "other’s move", moves)], [*genes]
    length = max(4, *(len(table_of(strategy)) for strategy in strategies))
    pasts = list(product(("CC", "CD", "DC", "DD"), repeat=memory_of(length)))
    # A third line of 64 headings would be too small to read; it goes on in the same order.
    captions = ("last round", "round before")[: memory_of(length)]
    headings = [(caption, [past[age] for past in pasts]) for age, caption in enumerate(captions)]
    return headings, [lifted_table(strategy, length).tolist() for strategy in strategies]


def _heading(caption: str, texts: list[str], with_opening: bool, first: bool) -> Markup:
    cells = tag("div", *(tag("span", text) for text, _ in groupby(texts)), class_="entries")
    opening = [tag("div", "opening" if first else "", class_="opening")] if with_opening else []
    share = tag("div", "share" if first else "", class_="share")
    return tag("div", tag("div", caption, class_="name"), *opening, cells, share, class_="line heading")


def _cells(chances: Sequence[float], style: str) -> Markup:
    if len(chances) > _MOST_NUMBERS:  # one element with bands of colour is much quicker to draw than 64
        width = 1 / len(chances)
        bands = (f"{cooperation_colour(c)} 0 {across((place + 1) * width)}" for place, c in enumerate(chances))
        return tag("div", class_=f"{style} bands", style=f"--bands:linear-gradient(90deg,{','.join(bands)})")
    return tag("div", *map(_cell, chances), class_=style)


def _cell(chance: float) -> Markup:
    text = f"{chance:.0f}" if chance in (0, 1) else f"{chance:.2f}"
    return tag("span", text, style=f"background:{cooperation_colour(chance)};color:{ink_on(chance)}")


def _share(share: float) -> Markup:
    text = "<1%" if 0 < share < 0.005 else f"{share:.0%}"
    return tag("div", tag("span", tag("i", style=f"width:{across(share)}"), class_="bar"), text, class_="share")
