"""The commands, and what a user sees when something goes wrong.

Each command imports the library inside its function, so that `--help` is quick.
"""

import io
import sys
import warnings
from typing import Any

import typer

from . import demo, exact, examine, figure, run, serve, sweep
from .errors import report

app = typer.Typer(
    help="The evolution of direct reciprocity under mutation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(demo.demo)
app.command()(run.run)
app.command()(exact.exact)
app.command()(sweep.sweep)
app.command()(examine.examine)
app.command()(figure.figure)
app.command()(serve.serve)


@app.callback()
def _start() -> None:
    warnings.showwarning = _show_warning


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a file or a pipe on Windows has no β
            stream.reconfigure(errors="namereplace")
    try:
        app(prog_name="reciprocity")
    except Exception as problem:
        sys.exit(report(problem))
