"""Results go to standard output; progress and notices go to standard error."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from rich.console import Console

from ..support.compiled.jit import on_compilation

# Users' text is never markup.
messages = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


class Result(Protocol):
    def as_dict(self) -> dict[str, Any]: ...


def print_result(result: Result, as_json: bool) -> None:
    if as_json:
        print_json(result.as_dict())
    else:
        print(result)


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(_strict(data), indent=2))


def _strict(value: Any) -> Any:
    """Return `value` without the numbers that JSON lacks: NaN becomes null, and an infinity its text."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


@contextmanager
def compilation_notice() -> Iterator[None]:
    """Say so if Numba has to compile, because the wait would look like a hang."""
    with on_compilation(
        lambda: messages.print("Compiling for this machine. This happens once, and takes some seconds.")
    ):
        yield
