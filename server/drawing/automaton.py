"""An automaton as a state diagram. Places are complex numbers, so that turning one is a multiplication."""

import cmath
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup

from ...agents.strategies.automata import OUTCOMES, Machine, StatefulStrategy, machine_of
from ..experiment.wording import brief
from .markup import cooperation_colour, ink_on, panel, tag

_MOST_STATES_DRAWN = 8
_NODE = 14  # its radius
_LOOP, _BEND = 44, 24  # how far an arrow's curve is pulled aside
#: The room for each letter of a label: width and height.
_LETTER = 7.5 + 13j
#: How far along its arrow a label may stand, the best place first.
_ALONG = (0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8)
_TIP = {"markerWidth": 6, "markerHeight": 6, "refX": 5, "refY": 3, "orient": "auto"}


class _Box(NamedTuple):
    centre: complex
    size: complex

    def covers(self, other: "_Box") -> bool:
        gap, reach = self.centre - other.centre, (self.size + other.size) / 2
        return abs(gap.real) < reach.real and abs(gap.imag) < reach.imag


@lru_cache(maxsize=8)
def automaton_picture(strategy: StatefulStrategy | None) -> Markup:
    """Return its diagram, or its table if the diagram has no room for every label."""
    if strategy is None:
        return Markup()
    machine = machine_of(strategy)
    diagram = _diagram(machine) if len(machine.states) <= _MOST_STATES_DRAWN else None
    note = "The bold ring is the start. Arrows follow the other’s move, or both moves with its own first."
    body = (diagram, tag("p", note, class_="hint")) if diagram else (_table(machine),)
    close = tag("button", "Close", type="button")
    return panel("diagram", "Automaton", [close], tag("p", brief(strategy), class_="genotype"), *body)


def _table(machine: Machine) -> Markup:
    headings = ("State", "Cooperates", *(f"After {outcome}" for outcome in OUTCOMES))
    lines = [tag("tr", *(tag("th", heading) for heading in headings))]
    for state, (chance, targets) in enumerate(zip(machine.cooperates, machine.transitions, strict=True)):
        names = [str(machine.states[place]) for place in (state, *targets)]
        cells = (names[0] if state else f"{names[0]} (start)", f"{chance:.3g}", *names[1:])
        lines.append(tag("tr", *(tag("td", cell) for cell in cells)))
    return tag("div", tag("table", *lines), class_="transitions")


def _diagram(machine: Machine) -> Markup | None:
    """States stand on a ring, clockwise from the start. Each label takes the first free place along its arrow."""
    count = len(machine.states)
    ring = max(19 * count, 70) if count > 1 else 0
    first = -1 if count == 2 else cmath.exp(-0.75j * cmath.pi) if count % 2 == 0 else -1j
    outwards = [first * cmath.exp(2j * cmath.pi * state / count) for state in range(count)]
    places = [ring * direction for direction in outwards]
    taken, arrows, labels = [_Box(place, 2 * _NODE * (1 + 1j)) for place in places], [], []
    for state, target, text in _moves(machine):
        size = complex(_LETTER.real * len(text), _LETTER.imag)
        if state == target:
            path, spots = _loop(places[state], outwards[state] if count > 2 else -1j, size)
        else:
            path, spots = _arc(places[state], places[target])
        free = [spot for spot in spots if not any(_Box(spot, size).covers(box) for box in taken)]
        if not free:
            return None
        taken.append(_Box(free[0], size))
        arrows.append(tag("path", d=path, class_="arrow", marker_end="url(#reciprocity-tip)"))
        labels.append(_text(text, free[0], class_="middle rounds"))
    nodes = (_node(machine, state, place) for state, place in enumerate(places))
    tip = tag("marker", tag("path", d="M0 0L6 3L0 6z"), id="reciprocity-tip", **_TIP)
    x = max(abs(box.centre.real) + box.size.real / 2 for box in taken) + _NODE
    y = max(abs(box.centre.imag) + box.size.imag / 2 for box in taken)
    view = f"{-x:.0f} {-y:.0f} {2 * x:.0f} {2 * y:.0f}"
    return tag("svg", tip, *arrows, *nodes, *labels, viewBox=view, class_="automaton", role="img", aria_label="States")


def _moves(machine: Machine) -> Iterator[tuple[int, int, str]]:
    ignores_own_move = all(targets[:2] == targets[2:] for targets in machine.transitions)
    causes = ("C", "D") if ignores_own_move else OUTCOMES
    for state, targets in enumerate(machine.transitions):
        for target in dict.fromkeys(targets):
            leading = [cause for cause, after in zip(causes, targets, strict=False) if after == target]
            yield state, target, "any" if len(leading) == len(causes) else " ".join(leading)


def _loop(place: complex, outward: complex, label: complex) -> tuple[str, list[complex]]:
    """Return the path from a state to itself, and the place beyond it for a label of this size."""
    out, back = outward * cmath.exp(-0.55j), outward * cmath.exp(0.55j)
    points = (place + _NODE * out, place + _LOOP * out, place + _LOOP * back, place + _NODE * back)
    beyond = complex(outward.real * label.real, outward.imag * label.imag) / 2
    return "M{} C{} {} {}".format(*map(_point, points)), [place + 0.8 * _LOOP * outward + beyond]


def _arc(start: complex, end: complex) -> tuple[str, list[complex]]:
    """Return the path between two states, bent so that it misses the way back, and the places for its label."""
    pull = (start + end) / 2 - 1j * _BEND * _direction(end - start)
    start, end = start + _NODE * _direction(pull - start), end + _NODE * _direction(pull - end)
    spots = [(1 - along) ** 2 * start + 2 * along * (1 - along) * pull + along**2 * end for along in _ALONG]
    return f"M{_point(start)} Q{_point(pull)} {_point(end)}", spots


def _node(machine: Machine, state: int, place: complex) -> Markup:
    chance = machine.cooperates[state]
    centre = {"cx": f"{place.real:.1f}", "cy": f"{place.imag:.1f}"}
    return tag(
        "g",
        tag("title", f"State {machine.states[state]!r} cooperates with chance {chance:.3g}"),
        tag("circle", **centre, r=_NODE, fill=cooperation_colour(chance), class_="state" if state else "state start"),
        _text(
            {1.0: "C", 0.0: "D"}.get(chance, f"{chance:.2f}"), place, class_="middle", style=f"fill:{ink_on(chance)}"
        ),
    )


def _text(text: str, place: complex, **attributes: str) -> Markup:
    return tag("text", text, x=f"{place.real:.1f}", y=f"{place.imag:.1f}", dy="0.35em", **attributes)


def _direction(vector: complex) -> complex:
    return vector / abs(vector)


def _point(place: complex) -> str:
    return f"{place.real:.1f},{place.imag:.1f}"
