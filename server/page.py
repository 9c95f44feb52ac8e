"""The page that `reciprocity serve` shows. Each tab gets a `Runner` of its own, and shows its latest frame."""

# Solara re-exports its main names without declaring them.
# pyright: reportPrivateImportUsage=false

from collections.abc import Callable
from pathlib import Path

import solara
from solara.server import kernel_context

from .experiment.presets import PRESETS, Preset
from .runner import Runner
from .widgets import LabView, use_parts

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
    address = solara.use_router().search or ""
    runner = solara.use_memo(lambda: Runner(*start, address), [])
    _, render_again = solara.use_state(object())

    def open_runner() -> Callable[[], None]:
        tab = kernel_context.get_current_context()

        def refresh() -> None:
            with tab:  # news of a compilation can come from another tab's thread
                render_again(object())

        runner.open(refresh)
        return runner.close

    solara.use_effect(open_runner, [])
    use_parts()
    solara.Title("Reciprocity lab")
    LabView(
        status=runner.status,  # read first, so that it never gets ahead of the pictures
        pictures=runner.pictures,
        setting_json=runner.setting_json,
        file=runner.file,
        event_request=lambda request: runner.request(*request),
        event_drawn=runner.drawn,
    )
