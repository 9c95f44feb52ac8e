"""All that the page shows at one moment. The lab's thread makes it, so the page never reads a model."""

import json
from dataclasses import asdict

from markupsafe import Markup

from .address import write_address
from .controls import controls, strategy_menu
from .drawing.automaton import automaton_picture
from .drawing.charts import cooperation_chart, diversity_chart
from .drawing.curve import curve_chart
from .drawing.markup import tag
from .drawing.players import invasion_reports, players_picture
from .drawing.strategies import strategies_picture
from .experiment.guide import story
from .experiment.lab import Lab
from .experiment.presets import PRESETS
from .experiment.wording import compact, rate
from .export import python_call


def pictures(lab: Lab, generations_per_second: float = 0) -> dict[str, str]:
    observer = lab.observer
    since = f" since {compact(observer.changed_at)}" if observer.changed_at else " cooperation"
    readings = (
        _reading("generation", "Generation", f"{observer.generation:,}"),
        _reading("cooperation", "Cooperation now", rate(observer.cooperation)),
        _reading("mean", f"Mean{since}", rate(observer.running_mean)),
        _reading("pace", "Generations a second", compact(generations_per_second, 2) if generations_per_second else "–"),
    )
    return {
        "readings": tag("dl", *readings, class_="readings"),
        "strategies": strategies_picture(observer),
        "automaton": automaton_picture(observer.picked_automaton),
        "players": players_picture(observer),
        "invasions": invasion_reports(lab.invasions, observer.size),
        "cooperation": cooperation_chart(observer, lab.speed),
        "curve": curve_chart(lab.curve, observer),
        "diversity": diversity_chart(observer, lab.speed),
    }


def setting_json(lab: Lab) -> str:
    """Return the rest of the page as one text, because Solara would walk through its lists at every frame."""
    setting = {
        "presets": [{"name": preset.name, "inMenu": preset.in_menu} for preset in PRESETS],
        "preset": "" if lab.changed else lab.preset.name,
        "story": story(lab),
        "controls": {name: asdict(control) for name, control in controls(lab.settings).items()},
        "invaders": strategy_menu(),
        "hasBegun": lab.observer.generation > 0,
        "hasDots": bool(lab.curve.dots or lab.curve.long_runs),
        "hasNetwork": not lab.settings.parameters.well_mixed,
        "pythonCall": python_call(lab),
        "address": write_address(lab.preset, lab.settings),
    }
    return json.dumps(setting)


def _reading(name: str, label: str, value: str) -> Markup:
    return tag("div", tag("dt", label), tag("dd", value, id=name))
