"""An automaton as a state diagram. Places are complex numbers, so that turning one is a multiplication."""

import cmath
from collections.abc import Iterator

from markupsafe import Markup

from ...agents.strategies.automata import OUTCOMES, Machine
from .markup import cooperation_colour, ink_on, tag

MOST_STATES_DRAWN = 8
_RING, _NODE = 58, 12  # radii
_LOOP, _BEND = 38, 18  # how far an arrow's curve is pulled aside
#: The box that holds a diagram, for the numbers of states that need less than the whole ring.
_VIEWS = {1: "-80 -48 160 72", 2: "-84 -48 168 72", 3: "-100 -98 200 154", 4: "-90 -72 180 144"}
_LABEL = "The state diagram"
_TIP = {"markerWidth": 6, "markerHeight": 6, "refX": 5, "refY": 3, "orient": "auto"}


def state_diagram(machine: Machine) -> Markup:
    """States stand on a ring, clockwise from the start. An arrow is labelled with the rounds that lead along it."""
    count = len(machine.states)
    first = -1 if count == 2 else cmath.exp(-0.75j * cmath.pi) if count % 2 == 0 else -1j
    outwards = [first * cmath.exp(2j * cmath.pi * state / count) for state in range(count)]
    places = [_RING * direction * (count > 1) for direction in outwards]
    arrows, labels = [], []
    for state, target, rounds in _moves(machine):
        if state == target:
            path, middle = _loop(places[state], outwards[state] if count > 2 else -1j)
        else:
            path, middle = _arc(places[state], places[target], (target - state) % count not in (1, count - 1))
        arrows.append(tag("path", d=path, class_="arrow", marker_end="url(#reciprocity-tip)"))
        labels.append(_text(rounds, middle, class_="middle rounds"))
    nodes = (_node(machine, state, place) for state, place in enumerate(places))
    tip = tag("marker", tag("path", d="M0 0L6 3L0 6z"), id="reciprocity-tip", **_TIP)
    view = _VIEWS.get(count, "-105 -98 210 196")
    return tag("svg", tip, *arrows, *nodes, *labels, viewBox=view, class_="automaton", role="img", aria_label=_LABEL)


def _moves(machine: Machine) -> Iterator[tuple[int, int, str]]:
    for state, targets in enumerate(machine.transitions):
        for target in dict.fromkeys(targets):
            rounds = [outcome for outcome, after in zip(OUTCOMES, targets, strict=True) if after == target]
            yield state, target, "any" if len(rounds) == len(OUTCOMES) else " ".join(rounds)


def _loop(place: complex, outward: complex) -> tuple[str, complex]:
    """Return the path from a state to itself, and the place of its label."""
    out, back = outward * cmath.exp(-0.55j), outward * cmath.exp(0.55j)
    points = (place + _NODE * out, place + _LOOP * out, place + _LOOP * back, place + _NODE * back)
    return "M{} C{} {} {}".format(*map(_point, points)), place + 0.85 * _LOOP * outward


def _arc(start: complex, end: complex, crosses_the_ring: bool) -> tuple[str, complex]:
    """Return the path between two states, bent so that it misses the way back, and the place of its label."""
    aside = -1j * _direction(end - start)
    pull = (start + end) / 2 + _BEND * aside
    start, end = start + _NODE * _direction(pull - start), end + _NODE * _direction(pull - end)
    along = 0.75 if crosses_the_ring else 0.5  # in the ring's middle, the labels would cover one another
    label = (1 - along) ** 2 * start + 2 * along * (1 - along) * pull + along**2 * end
    return f"M{_point(start)} Q{_point(pull)} {_point(end)}", label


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
