"""The page that `reciprocity serve` shows. Each tab gets a `Runner` of its own, and shows its latest frame."""

# Solara re-exports its main names without declaring them.
# pyright: reportPrivateImportUsage=false

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import solara
from solara.server import kernel_context

from ..model.parameters import SPECS
from .controls import Control, strategy_menu
from .frame import Frame
from .presets import PRESETS, Preset
from .runner import Runner
from .widgets import CopyButton, DownloadButton, Field, Invaders, Picture, Receipt

#: The preset and the seed that a new tab starts from.
start: tuple[Preset, int] = PRESETS[0], 1

_STYLE = "".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in ("panels.css", "page.css"))


@solara.component
def Layout(children: list[solara.Element]) -> None:
    """Stand in for Solara's own layout, which has an app bar."""
    solara.Style(_STYLE)
    solara.Div(children=children)


@solara.component
def Page() -> None:
    runner = _use_runner()
    # The number is read first, so that it never gets ahead of its frame.
    number, frame, errors = runner.frame_number, runner.frame, runner.errors
    solara.Title("Reciprocity lab")
    with _part("div", "reciprocity lab"):
        Heading(runner, frame.preset if frame else start[0])
        Messages(runner.notice, errors.get("run", ""))
        if frame:
            with _part("main", "stage"):
                with _part("div", "toolbar"):
                    Transport(runner, runner.running)
                    Setting(runner, frame.controls["speed"], errors.get("speed", ""))
                    Picture(markup=frame.readings)
                _pictures(runner, frame, errors.get("drop", ""))
            Sidebar(runner, frame.controls, errors, frame.python_call)
        Receipt(number=number, event_drawn=runner.drawn)


def _use_runner() -> Runner:
    runner = solara.use_memo(lambda: Runner(*start), [])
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
        Picture(markup=frame.strategies)
    with _part("div", "card players-card"):
        Picture(markup=frame.players, event_pick=runner.select)
        Invaders(
            choices=strategy_menu(), report=frame.invasion, error=drop_error, event_drop=lambda both: runner.drop(*both)
        )
    for chart in (frame.cooperation, frame.diversity):
        with _part("div", "card chart-card"):
            Picture(markup=chart)


@solara.component
def Heading(runner: Runner, current: Preset) -> None:
    with _part("header", "heading-bar"):
        _part("h1", "", "Reciprocity lab")
        with _part("nav", "presets", attributes={"aria-label": "Presets"}):
            for preset in PRESETS:
                Button(preset.name, partial(runner.load, preset), "chip current" if preset is current else "chip")
    _part("p", "story", current.story)


@solara.component
def Messages(notice: str, error: str) -> None:
    with _part("div", "messages"):
        if notice:
            _part("p", "notice", notice, attributes={"role": "status"})
        if error:
            _part("p", "failure", error, attributes={"role": "alert"})


@solara.component
def Transport(runner: Runner, running: bool) -> None:
    with _part("div", "transport"):
        Button(*(("Pause", runner.pause, "main pause") if running else ("Play", runner.play, "main play")))
        Button("Step", runner.step)
        Button("Reset", runner.reset)


@solara.component
def Sidebar(runner: Runner, controls: dict[str, Control], errors: dict[str, str], python_call: str) -> None:
    live = [name for name, spec in SPECS.items() if spec.live]
    live.sort(key=lambda name: name != "mutation_rate")  # the paper's subject comes first
    restarting = [*(name for name in SPECS if name not in live), "initial", "seed"]
    with _part("aside", "sidebar"):
        for title, names in (("Change while it runs", live), ("Change and restart", restarting)):
            with _part("section", "card"):
                _part("h2", "", title)
                for name in names:
                    Setting(runner, controls[name], errors.get(name, ""))
        with _part("div", "exports"):
            HistoryDownload(runner)
            CopyButton(label="Copy Python call", code=python_call)


@solara.component
def HistoryDownload(runner: Runner) -> None:
    nothing_yet: dict[str, Any] = {"number": 0}
    file, set_file = solara.use_state(nothing_yet)
    DownloadButton(
        label="Download CSV",
        file=file,
        event_ask=lambda _: set_file(
            {"number": file["number"] + 1, "name": "history.csv", "text": runner.history_csv()}
        ),
    )


@solara.component
def Setting(runner: Runner, control: Control, error: str) -> None:
    Field(control=control._asdict(), error=error, event_enter=partial(runner.change, control.name))


@solara.component
def Button(label: str, on_click: Callable[[], None], style: str = "plain") -> None:
    solara.v.use_event(_part("button", style, label), "click", lambda *_: on_click())


def _part(tag: str, style: str, *text: str, **options: Any) -> solara.Element:
    return solara.v.Html(tag=tag, class_=style, children=list(text), **options)
