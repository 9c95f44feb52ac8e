"""The three ways in which this library asks Numba to compile a function."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code allocates nothing, so it can do without reference counting (`_nrt`), which would
# otherwise cost more than the arithmetic. Division by zero gives inf, as in NumPy.
_EVERYWHERE: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
INLINED: dict[str, Any] = _EVERYWHERE | {"forceinline": True}


def inlined(function: Function) -> Function:
    """Compile `function` into its callers, so that small functions over a large state cost nothing."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **INLINED)(function))


def outlined(function: Function) -> Function:
    """Compile `function` once, apart from its callers: for work that is long or seldom done."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_EVERYWHERE)(function))


def entry_point(function: Function) -> Function:
    """Compile `function` to be called from Python, and keep the result on disk."""
    # Numba's cache misses a change to a function called from another file. It files code by name,
    # so a name that holds a digest of all the sources can't meet stale code.
    function.__qualname__ += "_" + _digest(Path(__file__).parent, Path(inspect.getfile(function)).parent)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_EVERYWHERE)(function))
    except RuntimeError:  # neither the package's folder nor the user's cache folder can be written
        return cast(Function, numba.njit(nogil=True, **_EVERYWHERE)(function))


@cache
def _digest(*folders: Path) -> str:
    sources = (file.read_bytes() for folder in folders for file in sorted(folder.glob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:10]


@contextmanager
def on_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if anything is compiled within the block. Loading from the cache doesn't count."""

    class Listener(event.Listener):
        notified = False

        def on_start(self, event: Any) -> None:
            if not self.notified:
                self.notified = True
                notify()

        def on_end(self, event: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
