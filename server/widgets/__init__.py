"""The few parts that run in the browser. Each is a Vue template; `event_x` is how it calls Python."""

from collections.abc import Callable, Sequence
from typing import Any

import solara


@solara.component_vue("picture.vue")
def Picture(markup: str, event_pick: Callable[[str], None] | None = None, has_players: bool = False) -> None:
    """Show markup from `drawing`, which has escaped all text. Report the `data-pick` of a click or a key."""


@solara.component_vue("heading.vue")
def Heading(presets_json: str, current: str, event_load: Callable[[str], None]) -> None:
    """The title, the presets, and what the game and its words mean."""


@solara.component_vue("field.vue")
def Field(control_json: str, event_enter: Callable[[list[Any]], None]) -> None:
    """Show a `Control`. What is typed, slid to or chosen is reported with its number; Escape is None."""


@solara.component_vue("invaders.vue")
def Invaders(
    choices: Sequence[str],
    reports: str,
    error: str,
    has_network: bool,
    event_drop: Callable[[list[Any]], None],
) -> None:
    """Ask for a strategy and a number of players. On a network, report also the player who was clicked."""


@solara.component_vue("copy.vue")
def CopyButton(label: str, code: str, answered: int, event_ask: Callable[[int], None]) -> None:
    """Ask for the newest `code`, show it, and keep the clipboard equal to it while it is shown."""


@solara.component_vue("download.vue")
def DownloadButton(label: str, file: dict[str, Any], event_ask: Callable[[None], None]) -> None:
    """Save `file` whenever its number changes. Solara's `FileDownload` can lose a click while frames arrive."""


@solara.component_vue("receipt.vue")
def Receipt(number: int, running: bool, notice: str, failure: str, event_drawn: Callable[[int], None]) -> None:
    """Report each frame's `number` back once the browser has dealt with it, and say why if the next one is late."""


@solara.component_vue("address.vue")
def Address(query: str) -> None:
    """Keep `query` in the browser's address, without adding to its history."""


@solara.component_vue("more.vue")
def More(expanded: bool, in_use: str, event_toggle: Callable[[bool], None]) -> None:
    """The button that shows the rarer controls. `in_use` names those that are set, which must not go unnoticed."""
