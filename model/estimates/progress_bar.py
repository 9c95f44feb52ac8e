"""The one display of progress, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

SECONDS_BETWEEN_LINES = 10

#: Takes how much is done, of how much (None if that is not known), and a text that says so.
Display = Callable[[float, float | None, str], None]


@contextmanager
def progress_bar(console: Console | None = None, transient: bool = True) -> Iterator[Display]:
    """Yield a bar in a terminal or a notebook, and elsewhere a line now and then. A `transient` end is not kept."""
    console = console or Console(stderr=True)
    if console.is_terminal or console.is_jupyter:
        columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
        with Progress(*columns, console=console, transient=transient, redirect_stdout=False) as bar:
            task = bar.add_task("", total=None)
            yield lambda done, total, text: bar.update(task, completed=done, total=total, description=text)
        return
    written, unwritten = time.monotonic(), ""

    def write(done: float, total: float | None, text: str) -> None:
        nonlocal written, unwritten
        unwritten = text
        if time.monotonic() - written >= SECONDS_BETWEEN_LINES:
            console.out(text, highlight=False)
            written, unwritten = time.monotonic(), ""

    yield write
    if unwritten and not transient:
        console.out(unwritten, highlight=False)


def in_generations(show: Display) -> Callable[[int, int], None]:
    """Return a `progress` for a measurement."""
    return lambda done, planned: show(done, planned, f"{done:,} of {planned:,} generations")
