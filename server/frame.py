"""All that the page shows at one moment. It is made whole by the lab's thread, so the page never reads a model."""

from typing import NamedTuple

from markupsafe import Markup

from .address import write_address
from .controls import Control, controls
from .drawing.automaton import automaton_picture
from .drawing.charts import cooperation_chart, diversity_chart
from .drawing.curve import curve_chart
from .drawing.markup import tag
from .drawing.players import invasion_reports, players_picture
from .drawing.strategies import strategies_picture
from .experiment.guide import story
from .experiment.lab import Lab
from .experiment.wording import compact, rate
from .export import python_call


class Frame(NamedTuple):
    #: The name of the preset whose settings are in use, if any.
    preset: str
    story: str
    controls: dict[str, Control]
    readings: Markup
    strategies: Markup
    automaton: Markup
    players: Markup
    cooperation: Markup
    curve: Markup
    diversity: Markup
    invasions: Markup
    has_begun: bool
    has_dots: bool
    has_network: bool
    python_call: str
    address: str


def draw(lab: Lab, generations_per_second: float = 0, last: Frame | None = None) -> Frame:
    """Give `last` if nothing but playing has happened since. What changes slowly, or not at all, is taken from it."""
    observer = lab.observer
    since = f" since {compact(observer.changed_at)}" if observer.changed_at else " cooperation"
    readings = (
        _reading("generation", "Generation", f"{observer.generation:,}"),
        _reading("cooperation", "Cooperation now", rate(observer.cooperation)),
        _reading("mean", f"Mean{since}", rate(observer.running_mean)),
        _reading("pace", "Generations a second", compact(generations_per_second, 2) if generations_per_second else "–"),
    )
    moving = {
        "readings": tag("dl", *readings, class_="readings"),
        "strategies": strategies_picture(observer),
        "players": players_picture(observer),
        "cooperation": cooperation_chart(observer, lab.speed),
        "diversity": diversity_chart(observer, lab.speed),
        "invasions": invasion_reports(lab.invasions, observer.size),
    }
    if last:
        return last._replace(**moving)
    return Frame(
        preset="" if lab.changed else lab.preset.name,
        story=story(lab),
        controls=controls(lab.settings),
        automaton=automaton_picture(observer.picked_automaton),
        curve=curve_chart(lab.curve, observer),
        has_begun=observer.generation > 0,
        has_dots=bool(lab.curve.dots or lab.curve.long_runs),
        has_network=observer.parameters.graph is not None,
        python_call=python_call(lab),
        address=write_address(lab.preset, lab.settings),
        **moving,
    )


def _reading(name: str, label: str, value: str) -> Markup:
    return tag("div", tag("dt", label), tag("dd", value, id=name))
