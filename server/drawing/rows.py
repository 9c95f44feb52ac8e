"""The commonest strategies, now and over time, as rows of coloured entries, with names and shares."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, product
from typing import NamedTuple

from markupsafe import Markup

from ...agents.play.rows import has_states
from ...agents.strategies.automata import StatefulStrategy, machine_of
from ...agents.strategies.informed import Informed
from ...agents.strategies.kinds import Counting, Reactive, ReactiveN
from ...agents.strategies.strategy import Strategy, lifted_table, memory_of, table_of
from ...plots.colours import COOPERATION_SCALE
from ...support.printing import with_short_numbers
from ..experiment.observer import Observer
from ..experiment.wording import ORDINALS, known_as
from .markup import across, cooperation_colour, ink_on, panel, ramp, tag

_ROWS_NOW, _ROWS_OVER_TIME = 5, 4
#: Up to this many entries have room for their numbers.
_MOST_NUMBERS = 8

#: Lines of headings: each has a caption, and a text over every entry.
Headings = list[tuple[str, list[str]]]


class _Section(NamedTuple):
    title: str
    style: str
    shares: dict[Strategy, float]
    #: How many more strategies there are.
    others: int


def rows_picture(observer: Observer) -> Markup:
    with_opening, sections = observer.parameters.interaction.game_ends, list(_sections(observer))
    shown = [strategy for section in sections for strategy in section.shares]
    tabular = [strategy for strategy in shown if not has_states(strategy)]
    headings, entries = _columns(tabular) if tabular else ([("", ["states"])], [])
    entries_of = dict(zip(tabular, entries, strict=True))
    heading_lines = (_heading(*line, with_opening, line is headings[0]) for line in headings)
    body = [tag("div", *heading_lines, class_="lines headings")]
    for title, style, shares, others in sections:
        lines = [_line(held, share, entries_of.get(held, ()), with_opening) for held, share in shares.items()]
        if others:
            rest = tag("div", f"{others:,} more", class_="entries rest"), _share(1 - sum(shares.values()))
            lines.append(tag("div", *rest, class_="line"))
        body.append(tag("div", tag("h3", title), *lines, class_=f"lines {style}"))
    notes = ["Two letters are one round: own move, then the other’s."] if "last round" in dict(headings) else []
    if len(tabular) < len(shown):
        notes.append("Round cells are states: click the row for its diagram.")
    body += _parts(observer) + ([tag("p", " ".join(notes), class_="hint")] if notes else [])
    return panel("rows", "Commonest strategies", [ramp("chance to cooperate: 0", COOPERATION_SCALE, "1")], *body)


def _sections(observer: Observer) -> Iterator[_Section]:
    roles, changed_at = len(observer.role_counts), observer.changed_at
    since = f", since generation {changed_at:,}" if changed_at else ""
    for ordinal, counts, time_held in zip(ORDINALS, observer.role_counts, observer.time_held, strict=False):
        role, size = f"{ordinal} role " if roles > 1 else "", counts.total()
        now = {held: count / size for held, count in counts.most_common(_ROWS_NOW // roles)}
        yield _Section(f"{role}now", "now", now, len(counts) - len(now))
        all_time = size * (observer.sampled_at - changed_at)
        past = {held: time / all_time for held, time in time_held.most_common(_ROWS_OVER_TIME // roles)}
        yield _Section(f"{role}over time{since}", "over-time", past, 0)


def _parts(observer: Observer) -> list[Markup]:
    """Return a line with the share of each part of a mixed space, or nothing."""
    space = observer.parameters.space
    if not space.is_mixed or observer.parameters.role_count > 1:
        return []
    held: Counter[int | None] = Counter()
    for strategy, count in observer.counts.items():
        held[space.place_of(strategy)] += count
    names = dict(enumerate(space.names)) | ({None: "others"} if held[None] else {})
    shares = (f"{name} {held[part] / observer.size:.0%}" for part, name in names.items())
    return [tag("p", f"Parts now: {', '.join(shares)}", class_="parts")]


def _line(strategy: Strategy, share: float, chances: Sequence[float], with_opening: bool) -> Markup:
    """An automaton has no `chances` under the headings, and shows its states."""
    # If the name is too long, its values stay and the class is cut.
    kind, bracket, values = known_as(strategy, with_opening).partition("(")
    name = tag("div", tag("span", kind), tag("span", bracket + values), class_="name")
    opening = [_cells([strategy.opening], "opening")] if with_opening else []
    cells, link = _cells(chances, "entries"), {}
    if isinstance(strategy, StatefulStrategy):
        states, link = machine_of(strategy).cooperates, {"data_pick": f"strategy {hash(strategy)}"}
        many = tag("div", tag("span", f"{len(states)} states"), class_="entries states")
        cells = _cells(states, "entries states") if len(states) <= _MOST_NUMBERS else many
    elif not chances:
        cells = tag("div", tag("span", "automata"), class_="entries states")
    title = with_short_numbers(str(strategy), 3)
    return tag("div", name, *opening, cells, _share(share), class_="line", title=title, **link)


def _columns(strategies: Sequence[Strategy]) -> tuple[Headings, Sequence[Sequence[float]]]:
    """Return the headings and each strategy's entries: its genes if all have the same ones, or else its table."""
    if environments := max(len(own.tables) if isinstance(own, Informed) else 0 for own in strategies):
        tables = (own.tables if isinstance(own, Informed) else [own] * environments for own in strategies)
        headings, entries = _columns([*chain(*tables)])
        each = [ordinal for ordinal in ORDINALS[:environments] for _ in entries[0]]
        joined = [[*chain(*entries[first : first + environments])] for first in range(0, len(entries), environments)]
        return [("environment", each), *((caption, texts * environments) for caption, texts in headings)], joined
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
