"""Compiled code on disk, safe for any number of processes and machines that share a folder.

Numba numbers its files in a shared index, which two writers can leave pointing at each other's code. Here there is no
index: a file's name is a digest of all that decides its content, and the file is written in one move.
"""

import hashlib
import inspect
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numba

# Numba has no public way to change how its cache is stored. That is why its version has an upper bound.
from numba.core import config
from numba.core.caching import CacheImpl
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from ..files import write_atomically

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class DiskCache:
    """One function's files, with the methods that Numba calls on a cache."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._source = function, inspect.getfile(function)
        self._origin = function.__qualname__, _digest_of_sources(Path(self._source)), numba.__version__, sys.version

    @property
    def cache_path(self) -> str:
        return str(self._folders[-1])

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the stored code, or None if it is missing or damaged."""
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in self._folders:
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == _checksum(name, content):
                    return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that mean nothing in another process
            return
        name, content = self._file_name(signature, compiled.codegen), dumps(compiled._reduce())
        with suppress(OSError):  # a full or read-only disk only costs the next process some time
            write_atomically(self._folders[-1] / name, _checksum(name, content) + content)

    @cached_property
    def _folders(self) -> list[Path]:
        """Numba's folders, up to the first that can be written. Numba itself wouldn't read the others."""
        chosen, in_package, users_own = CacheImpl._locator_classes[:3]
        folders = []
        for kind in (chosen, in_package, users_own) if vars(config)["CACHE_DIR"] else (in_package, users_own):
            locator = kind(self._function, self._source)
            folders.append(Path(locator.get_cache_path()))
            with suppress(OSError):
                locator.ensure_cache_path()
                break
        return folders

    def _file_name(self, signature: Any, codegen: Any) -> str:
        enclosed = inspect.getclosurevars(self._function).nonlocals
        label = repr((self._origin, self._function.__code__.co_firstlineno, signature, codegen.magic_tuple()))
        return f"{self._function.__name__}-{hashlib.sha256(label.encode() + dumps(enclosed)).hexdigest()[:24]}.nbc"


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


@cache
def _digest_of_sources(file: Path) -> str:
    """Return a digest of `file` and of all that it imports from this library. Numba would look at `file` alone."""
    source = file.read_bytes()
    digest = hashlib.sha256(source)
    for dots, module in re.findall(r"^from (\.+)([\w.]+) import", source.decode(), re.MULTILINE):
        imported = file.parents[len(dots) - 1].joinpath(*module.split("."))
        imported = imported / "__init__.py" if imported.is_dir() else imported.with_suffix(".py")
        digest.update(_digest_of_sources(imported).encode())
    return digest.hexdigest()
