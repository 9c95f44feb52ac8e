"""Find a user's code in a value, and send it to workers that can't import them."""

import functools
import io
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

from ...support.errors import InputTypeError

_LIBRARIES = (__name__.partition(".")[0], "mesa", "numpy", "pandas", "networkx")
_CACHED_FUNCTION = type(functools.cache(abs))


def users_objects(value: Any) -> list[Any]:
    """Return the outermost classes, functions and instances within `value` that are neither ours nor Python's."""
    found = {}

    class Finder(cloudpickle.Pickler):
        def persistent_id(self, obj: Any) -> int | None:
            if is_library(obj if isinstance(obj, type | FunctionType) else type(obj)):
                return None
            found[id(obj)] = obj
            return 0

    Finder(io.BytesIO()).dump(value)
    return list(found.values())


def is_library(definition: type | FunctionType) -> bool:
    """Return whether a class or a function is ours, Python's, or from a library that we build on."""
    if not _is_known(definition.__module__ or ""):
        return False
    # A class made by `type` or `make_dataclass` claims to be from Python's own modules, but isn't found there.
    found = getattr(sys.modules.get(definition.__module__), definition.__name__, None)
    is_made = isinstance(definition, type) and definition.__module__ in ("abc", "types")
    return found is definition or not is_made


def is_installed(module: ModuleType | None) -> bool:
    file = _file_of(module)
    if file is None:
        return module is not None and _is_known(module.__name__)
    return _is_known(getattr(module, "__name__", "")) or any(map(file.is_relative_to, _installed_folders()))


class Parcel:
    """A value on its way to a worker, with the user's code in it. So workers need no shared disk.

    It is opened only when its turn comes, so that a failure to open it is that job's failure and no more.
    """

    def __init__(self, value: Any, modules: Iterable[ModuleType]) -> None:
        self._value, self._at_home = value, True
        self._packed, self._classes = _pack(value, modules)

    def __getstate__(self) -> dict[str, Any]:
        return {"_packed": self._packed, "_at_home": False}

    def open(self) -> Any:
        if not self._at_home:
            unpickler = pickle.Unpickler(io.BytesIO(self._packed))
            self._value, self._classes = unpickler.load(), unpickler.load()
        return self._value

    def pack_reply(self, reply: Any) -> bytes:
        """Name the user's classes by their place in this parcel. A copy that came home would overwrite the original."""
        places = {id(kind): place for place, kind in enumerate(self._classes)}

        class Replier(_Pickler):
            def persistent_id(self, obj: Any) -> int | None:
                return places.get(id(obj))

        packed = io.BytesIO()
        Replier(packed).dump(reply)
        return packed.getvalue()

    def open_reply(self, packed: bytes) -> Any:
        classes = self._classes

        class Reader(pickle.Unpickler):
            def persistent_load(self, pid: int) -> type:
                return classes[pid]

        return Reader(io.BytesIO(packed)).load()


def _pack(value: Any, modules: Iterable[ModuleType]) -> tuple[bytes, list[type]]:
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [module for module in modules if module.__name__ not in already]
    packed = io.BytesIO()
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        pickler = _Pickler(packed)
        pickler.dump(value)
        classes = list(pickler.classes)
        pickler.dump(classes)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return packed.getvalue(), classes


class _Pickler(cloudpickle.Pickler):
    """Also sends what `functools` has wrapped, which cloudpickle would refuse, or leave for the worker to import."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        #: The user's classes that it has met.
        self.classes: list[type] = []

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, type) and not is_library(obj):
            self.classes.append(obj)
        if isinstance(obj, _CACHED_FUNCTION) and not _is_known(obj.__module__):
            return _cached_function, (obj.__wrapped__, obj.cache_parameters())
        if isinstance(obj, functools.cached_property):
            return functools.cached_property, (obj.func,), {"attrname": obj.attrname}
        return super().reducer_override(obj)


def _cached_function(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def modules_to_send(values: Iterable[tuple[str, Any]]) -> list[ModuleType]:
    """Return the user's modules that must travel with these named values, and refuse now whatever can't be sent."""
    modules = {}
    for name, value in {id(value): (name, value) for name, value in values}.values():
        try:
            own = _own_modules(users_objects(value))
            Parcel(value, own)
        except (pickle.PicklingError, TypeError) as problem:
            raise InputTypeError(
                f"The {name} {getattr(value, '__name__', value)} can't be sent to a worker: {problem}. "
                "Its code must not refer to such an object, as an open file or a lock is."
            ) from problem
        modules |= dict.fromkeys(own)
    return list(modules)


def _own_modules(objects: Iterable[Any]) -> list[ModuleType]:
    """Return the modules that define these objects, and their neighbours, unless they are installed packages."""
    definitions = (found if isinstance(found, type | FunctionType) else type(found) for found in objects)
    with_bases = {base for found in definitions for base in getattr(found, "__mro__", [found])}
    homes = (_file_of(sys.modules.get(found.__module__)) for found in with_bases if not is_library(found))
    folders = {home.parent if home else Path.cwd() for home in homes}  # a notebook imports from where it runs
    return [
        module
        for name, module in (list(sys.modules.items()) if folders else ())
        if (file := _file_of(module)) and module.__name__ == name
        if any(map(file.is_relative_to, folders)) and not is_installed(module)
    ]


@functools.cache
def _installed_folders() -> set[str]:
    return {sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()}


def _file_of(module: ModuleType | None) -> Path | None:
    file = vars(module).get("__file__") if isinstance(module, ModuleType) else None
    return Path(file).absolute() if isinstance(file, str) and not file.endswith((".so", ".pyd")) else None


def _is_known(module: str) -> bool:
    package = module.partition(".")[0]
    return package in _LIBRARIES or package in sys.stdlib_module_names
