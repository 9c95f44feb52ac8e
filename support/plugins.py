"""Users' classes: the files that hold them, and the one registry through which text names them."""

import hashlib
import importlib.util
import sys
import traceback
from importlib.machinery import SourceFileLoader
from os import PathLike
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from .errors import InputTypeError, InputValueError
from .text import brief, name_key, suggestion

Base = TypeVar("Base")

_LOADED: dict[Path, ModuleType] = {}
#: Each user's class with its `name_key`, oldest first.
_CLASSES: list[tuple[str, type]] = []


class Extensible:
    """A class that users extend. Defining a subclass is enough for text to name it."""

    __slots__ = ()

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not is_ours(cls):
            _CLASSES.append((name_key(cls.__name__), cls))


def is_ours(kind: type) -> bool:
    return kind.__module__.startswith(("reciprocity.agents.", "reciprocity.model."))


def users_classes(base: type[Base]) -> dict[str, type[Base]]:
    """Return users' subclasses of `base` by `name_key`. Of two with one name, the later counts."""
    return {key: kind for key, kind in _CLASSES if issubclass(kind, base)}


def load_plugin(path: str | PathLike[str]) -> ModuleType:
    """Run the file once, as a module of its own, and return that module."""
    file = Path(path).expanduser().resolve()
    if file in _LOADED:
        return _LOADED[file]
    if not file.is_file():
        raise InputValueError(f"The plugin {path} is not a file.")
    # Under its own name, a user's `random.py` or `model.py` would stand in for a module of that name.
    name = f"reciprocity_plugin_{hashlib.sha256(bytes(file)).hexdigest()[:12]}"
    loader = SourceFileLoader(name, str(file))
    spec = importlib.util.spec_from_file_location(name, file, loader=loader)
    assert spec is not None
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    sys.path.append(str(file.parent))  # as for a script, so that it can import its neighbours
    try:
        # From the source, because cached bytecode misses an edit of the same size within one second.
        exec(loader.source_to_code(file.read_bytes(), str(file)), module.__dict__)
    except (Exception, SystemExit) as problem:
        del sys.modules[name]
        lines = [frame.lineno for frame in traceback.extract_tb(problem.__traceback__) if frame.filename == str(file)]
        where = f", line {lines[-1]}" if lines else ""
        raise InputValueError(f"The plugin {path}{where} failed: {type(problem).__name__}: {problem}") from None
    _LOADED[file] = module
    return module


def plugin_files() -> dict[Path, ModuleType]:
    """Return the plugins loaded so far."""
    return dict(_LOADED)


def read_subclass(name: str, value: Any, base: type[Base]) -> type[Base]:
    """Return `base` or a subclass of it, given the class or its name."""
    if isinstance(value, type) and issubclass(value, base):
        return value
    if not isinstance(value, str):
        raise InputTypeError(f"{name} must be a subclass of {base.__name__}, the class itself, not {value!r}.")
    classes = {name_key(base.__name__): base} | users_classes(base)
    if name_key(value) not in classes:
        hint = suggestion(value, [kind.__name__ for kind in classes.values()]) or " Load its file as a plugin."
        raise InputValueError(f"No subclass of {base.__name__} is named {brief(value)}.{hint}")
    return classes[name_key(value)]
