"""`reciprocity serve`: watch a population evolve in the browser."""

import re
from typing import Annotated

import typer

from ..model.parameters import Parameters
from ..support.errors import InputValueError
from ..support.text import read_whole_number
from .options import Plugins, Seed, load_plugins, parameter_flags, text_option


@parameter_flags()
def serve(
    parameters: dict[str, str],
    port: Annotated[
        str, text_option("The port on 127.0.0.1; 0 takes any free one.  [default: 8765]", "INTEGER")
    ] = "8765",
    browser: Annotated[bool, typer.Option(help="Open the page in your browser.")] = True,
    allow_host: Annotated[
        list[str] | None, text_option("Also answer under this host name, such as a JupyterHub's. Repeatable.", "HOST")
    ] = None,
    seed: Seed = None,
    plugin: Plugins = None,
) -> None:
    """Watch a population evolve in your browser."""
    from ..server import launch
    from ..server.experiment.presets import PRESETS, own_preset

    launch.configure_solara()
    load_plugins(plugin)
    checked = Parameters(**parameters)  # a mistake is reported here, and not in each tab
    launch.serve(
        read_whole_number("port", port, 0, 65535),
        own_preset({name: getattr(checked, name) for name in parameters}) if parameters else PRESETS[0],
        read_whole_number("The seed", seed or 1, 0),
        [_host_name(text) for text in allow_host or ()],
        browser,
        lambda address: print(f"The lab is at {address} (Ctrl-C stops it)", flush=True),
    )


def _host_name(text: str) -> str:
    """Take the name from a host as it is typed, or from a pasted address."""
    found = re.fullmatch(r"(?:https?://)?([\w.-]+|\[[\da-f:]+\])(?::\d+)?(?:/.*)?", text.strip().lower())
    if not found:
        raise InputValueError(f"--allow-host takes one host name, such as hub.example.org, not {text!r}.")
    return found[1]
