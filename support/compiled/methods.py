"""Methods for named tuples in compiled code. The tuple's class decides at compile time, so a call costs nothing."""

import functools
import inspect
from typing import Any, TypeVar

from numba import types
from numba.extending import overload_method

from .jit import INLINED

Class = TypeVar("Class", bound=type)

_DECLARED: set[str] = set()


def with_methods(kind: Class) -> Class:
    """Let compiled code call the methods of a named tuple. Methods of one name must take the same arguments."""
    for name, method in vars(kind).items():
        if inspect.isfunction(method) and not name.startswith("_") and name not in _DECLARED:
            _declare(name, method)
    return kind


def _declare(name: str, example: Any) -> None:
    """Numba has one type for all named tuples, so one declaration serves every class."""

    @overload_method(types.BaseNamedTuple, name, jit_options=INLINED, strict=False)  # pyright: ignore[reportCallIssue]
    @functools.wraps(example)
    def look_up(*given: Any) -> Any:
        return getattr(given[0].instance_class, name, None)

    _DECLARED.add(name)
