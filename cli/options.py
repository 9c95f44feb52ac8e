"""Flags that several commands share. Numbers arrive as text, and the library reads them."""

import functools
import inspect
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from ..model.parameters import SPECS
from ..support.plugins import load_plugin

Command = Callable[..., None]


def text_option(help: str, metavar: str = "NUMBER") -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=False)


Plugins = Annotated[list[Path] | None, text_option("A Python file of your own classes. Repeatable.", "FILE")]
Seed = Annotated[str | None, text_option("The same seed gives the same result.", "INTEGER")]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]


def load_plugins(paths: list[Path] | None) -> None:
    for path in paths or ():
        load_plugin(path)


def parameter_flags(names: Iterable[str] = SPECS) -> Callable[[Command], Command]:
    """Give a command a flag for each model parameter. It gets those that were typed as its `parameters`."""
    names = list(names)

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_flags(**options: Any) -> None:
            typed = {name: options.pop(name) for name in names}
            command(parameters={name: text for name, text in typed.items() if text is not None}, **options)

        own = [p.replace(kind=p.KEYWORD_ONLY) for p in inspect.signature(command).parameters.values()]
        flags = [*map(_flag, names), *(p for p in own if p.name != "parameters")]
        with_flags.__signature__ = inspect.Signature(flags)  # pyright: ignore[reportAttributeAccessIssue]
        with_flags.__annotations__ = {flag.name: flag.annotation for flag in flags}
        return with_flags

    return decorate


def _flag(name: str) -> inspect.Parameter:
    spec = SPECS[name]
    default = "" if spec.default is None else f"  [default: {spec.default}]"
    option = text_option(spec.help + default, "NUMBER" if spec.span else "TEXT")
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[str | None, option]
    )
