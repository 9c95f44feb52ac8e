"""The parts that run in the browser, as Vue templates. `event_x` is how one calls Python."""

from collections.abc import Callable
from typing import Any

import ipyvue
import solara


def use_parts() -> None:
    """Give this tab the templates that the two below are made of."""

    def register() -> None:
        for name in ("heading", "field", "invaders", "picture"):
            ipyvue.register_component_from_file(f"lab-{name}", f"{name}.vue", __file__)

    solara.use_memo(register, [])  # pyright: ignore[reportPrivateImportUsage]


@solara.component_vue("lab.vue")
def LabView(
    status: dict[str, Any],
    pictures: dict[str, str],
    setting_json: str,
    file: dict[str, Any],
    event_request: Callable[[list[Any]], None],
    event_drawn: Callable[[int], None],
) -> None:
    """The whole page. It sends requests to a `Runner`, and reports the number of each frame that it has drawn."""


@solara.component_vue("panel.vue")
def PanelView(picture: str, automaton: str, has_players: bool, event_pick: Callable[[str], None]) -> None:
    """One picture on its own. It reports the `data-pick` of the mark that a click or a key selects."""
