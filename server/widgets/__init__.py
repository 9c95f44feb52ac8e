"""The few parts that run in the browser. Each is a Vue template; `event_x` is how it calls Python."""

from collections.abc import Callable, Sequence
from typing import Any

import solara


@solara.component_vue("picture.vue")
def Picture(markup: str, event_pick: Callable[[int], None] | None = None) -> None:
    """Show markup from `drawing`, which has escaped all text. Pressing an element reports its `data-pick`."""


@solara.component_vue("field.vue")
def Field(control: dict[str, Any], error: str, event_enter: Callable[[str], None]) -> None:
    """Show a `Control`. What is typed, slid to or chosen is reported as text."""


@solara.component_vue("invaders.vue")
def Invaders(choices: Sequence[str], report: str, error: str, event_drop: Callable[[list[str]], None]) -> None:
    """Ask for a strategy and a number of players."""


@solara.component_vue("copy.vue")
def CopyButton(label: str, code: str) -> None:
    """Copy `code` to the clipboard, and show it."""


@solara.component_vue("download.vue")
def DownloadButton(label: str, file: dict[str, Any], event_ask: Callable[[None], None]) -> None:
    """Save `file` whenever its number changes. Solara's `FileDownload` can lose a click while frames arrive."""


@solara.component_vue("receipt.vue")
def Receipt(number: int, event_drawn: Callable[[int], None]) -> None:
    """Report each `number` back once the browser has dealt with all that came before it."""
