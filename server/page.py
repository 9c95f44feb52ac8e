"""The page that `reciprocity serve` shows. Each tab gets a `Runner` of its own, and shows its latest frame."""

# Solara re-exports its main names without declaring them.
# pyright: reportPrivateImportUsage=false

import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import solara
from solara.server import kernel_context

from ..model.parameters import SPECS
from .controls import Control, strategy_menu
from .experiment.lab import Lab
from .experiment.presets import PRESETS, Preset
from .export import curves_csv, history_csv
from .frame import Frame
from .runner import Runner
from .widgets import Address, CopyButton, DownloadButton, Field, Heading, Invaders, More, Picture, Receipt

#: The preset and the seed that a new tab starts from.
start: tuple[Preset, int] = PRESETS[0], 1

#: The controls of the first screen, with the paper's subject first. All others are behind "More".
_LIVE = ("mutation_rate", "cost", "benefit", "selection_strength", "phenotypic_noise", "error_rate")
_RESTARTING = ("population_size", "strategy_space", "update_rule", "network", "initial")

_PRESETS = json.dumps([{"name": preset.name, "inMenu": preset.in_menu} for preset in PRESETS])
_STYLE = "".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("panels.css", "page.css"))


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """Stand in for Solara's own layout, which has an app bar."""
    solara.Style(_STYLE)
    solara.Div(children=children)


@solara.component
def Page() -> None:
    runner = _use_runner()
    # These are read before the frame, so that they never get ahead of it.
    number, answered = runner.frame_number, runner.answered
    errors, frame, running = runner.errors, runner.frame, runner.running
    solara.Title("Reciprocity lab")
    with _part("div", "reciprocity lab"):
        Heading(presets_json=_PRESETS, current=frame.preset if frame else "", event_load=partial(_load, runner))
        if frame:
            controls = {
                name: replace(control, error=errors.get(name, ""), answered=answered.get(name, 0))
                for name, control in frame.controls.items()
            }
            _part("p", "story", frame.story if running or frame.has_begun else f"Press Play. {frame.story}")
            with _part("main", "stage"):
                with _part("div", "toolbar"):
                    Transport(runner, running)
                    Setting(runner, controls.pop("speed"))
                    Picture(markup=frame.readings)
                _pictures(runner, frame, errors.get("drop", ""))
            with _part("aside", "sidebar"):
                Controls(runner, controls)
                Exports(runner, frame.python_call, answered.get("copy", 0))
            Address(query=frame.address)
        failure = errors.get("run", "")
        Receipt(number=number, running=running, notice=runner.notice, failure=failure, event_drawn=runner.drawn)


def _load(runner: Runner, name: str) -> None:
    runner.load(next(preset for preset in PRESETS if preset.name == name))


def _use_runner() -> Runner:
    address = solara.use_router().search or ""
    runner = solara.use_memo(lambda: Runner(*start, address), [])
    _, set_version = solara.use_state(object())

    def open_runner() -> Callable[[], None]:
        tab = kernel_context.get_current_context()

        def refresh() -> None:
            with tab:  # news of a compilation can come from another tab's thread
                set_version(object())

        runner.open(refresh)
        return runner.close

    solara.use_effect(open_runner, [])
    return runner


def _pictures(runner: Runner, frame: Frame, drop_error: str) -> None:
    with _part("div", "card strategies-card"):
        Picture(markup=frame.strategies, event_pick=runner.pick)
        Picture(markup=frame.automaton, event_pick=runner.pick)
    with _part("div", "card players-card"):
        Picture(markup=frame.players, event_pick=runner.pick, has_players=True)
        Invaders(
            choices=strategy_menu(),
            reports=frame.invasions,
            error=drop_error,
            has_network=frame.has_network,
            event_drop=lambda entries: runner.drop(*entries),
        )
    with _part("div", "charts"):
        with _part("div", "card"):
            Picture(markup=frame.cooperation)
        with _part("div", "card"):
            Picture(markup=frame.curve, event_pick=runner.pick)
            CurveButtons(runner, frame.has_dots)
        with _part("div", "card"):
            Picture(markup=frame.diversity)


@solara.component
def CurveButtons(runner: Runner, shown: bool) -> None:
    with _part("div", "curve-buttons", attributes={"hidden": not shown}):
        Download(runner, "Save dots", "curves.csv", curves_csv)
        Button("Clear", runner.clear_curve)


@solara.component
def Transport(runner: Runner, running: bool) -> None:
    with _part("div", "transport"):
        Button(*(("Pause", runner.pause, "main pause") if running else ("Play", runner.play, "main play")))
        Button("Step", runner.step)
        Button("Reset", runner.reset)


@solara.component
def Controls(runner: Runner, controls: dict[str, Control]) -> None:
    shows_more, show_more = solara.use_state(False)

    def fields(title: str, names: Iterable[str]) -> None:
        _part("h2", "", title)
        for name in names:
            Setting(runner, controls[name])

    for title, names in (("Change while it runs", _LIVE), ("Change and restart", _RESTARTING)):
        with _part("section", "card"):
            fields(title, (name for name in names if name in controls))
    rarer = [name for name in controls if name not in _LIVE + _RESTARTING]
    live = [name for name in rarer if name in SPECS and SPECS[name].live]
    with _part("section", "card more"):
        in_use = ", ".join(controls[name].label for name in rarer if controls[name].stands_out)
        More(expanded=shows_more, in_use=in_use, event_toggle=show_more)
        with _part("div", "fields", attributes={"hidden": not shows_more}):
            fields("Change while it runs", live)
            fields("Change and restart", (name for name in rarer if name not in live))


@solara.component
def Exports(runner: Runner, python_call: str, answered: int) -> None:
    with _part("div", "exports"):
        Download(runner, "Download CSV", "history.csv", history_csv)
        CopyButton(label="Copy Python call", code=python_call, answered=answered, event_ask=runner.copy)


@solara.component
def Download(runner: Runner, label: str, name: str, write: Callable[[Lab], str]) -> None:
    nothing_yet: dict[str, Any] = {"number": 0}
    file, set_file = solara.use_state(nothing_yet)

    def answer(_: None) -> None:
        set_file({"number": file["number"] + 1, "name": name, "text": runner.export(write)})

    DownloadButton(label=label, file=file, event_ask=answer)


@solara.component
def Setting(runner: Runner, control: Control) -> None:
    # As one text, because at each frame Solara walks through every list and dict on the page.
    Field(control_json=json.dumps(asdict(control)), event_enter=lambda entry: runner.change(control.name, *entry))


@solara.component
def Button(label: str, on_click: Callable[[], None], style: str = "plain") -> None:
    solara.v.use_event(_part("button", style, label), "click", lambda *_: on_click())


def _part(tag: str, style: str, *text: str, **options: Any) -> solara.Element:
    return solara.v.Html(tag=tag, class_=style, children=list(text), **options)
