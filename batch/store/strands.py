"""Strands as data that JSON can hold. Reading it runs no code that the data chooses, as a pickle would."""

import base64
import io
import math
import zlib
from typing import Any

import numpy as np

from ... import agents
from ...agents.spaces.gene_pool import Genotypes
from ...agents.strategies.strategy import Strategy, attributes_of, is_built_in
from ...model.engines.engine import Roster
from ...model.estimates.measurement import Strand
from ...support.plugins import users_classes
from ...support.text import name_key

_RECORDS: dict[str, Any] = {kind.__name__: kind for kind in (Genotypes, Roster)}
_COLLECTIONS = {kind.__name__: kind for kind in (tuple, list, set, frozenset)}


class NotStorable(Exception):
    """A strand holds something that is not data, or stored data is not a strand."""


def strand_to_plain(strand: Strand) -> dict[str, Any]:
    try:
        data = _write(strand.data)
    except RecursionError:
        raise NotStorable("A strategy refers to itself.") from None
    return {"reached": strand.reached, "generations": strand.generations, "data": data}


def strand_from_plain(plain: Any) -> Strand:
    try:
        return Strand(int(plain["reached"]), int(plain["generations"]), _read(plain["data"]))
    except (LookupError, TypeError, ValueError, AttributeError, zlib.error) as problem:
        raise NotStorable(f"The stored progress is damaged: {problem!r}") from problem


def _write(value: Any) -> Any:
    """Return a JSON scalar as it is, and anything else as a list that begins with its kind."""
    kind = type(value)
    if kind is float and not math.isfinite(value):
        return ["float", str(value)]
    if value is None or kind in (bool, int, float, str):
        return value
    if kind is dict:
        return ["dict", *([_write(key), _write(item)] for key, item in value.items())]
    if kind in _COLLECTIONS.values() or kind in _RECORDS.values():
        return [kind.__name__, *map(_write, value)]
    if isinstance(value, np.ndarray) and value.dtype == object:
        # A sample holds a few objects many times over.
        distinct = {id(item): item for item in value.flat}
        place = {identity: place for place, identity in enumerate(distinct)}
        places = np.array([place[id(item)] for item in value.flat], np.int64).reshape(value.shape)
        return ["objects", _write(places), *map(_write, distinct.values())]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufU":
        np.save(stream := io.BytesIO(), value, allow_pickle=False)
        packed = base64.b64encode(zlib.compress(stream.getvalue(), 1)).decode()
        return ["array" if isinstance(value, np.ndarray) else "scalar", packed]
    if isinstance(value, Strategy):
        origin = "built-in" if is_built_in(value) else "strategy"
        if _class_named(origin, kind.__name__) is kind:
            return [origin, kind.__name__, _write(attributes_of(value))]
    raise NotStorable(f"An object of the class {kind.__name__} can't be stored as plain data.")


def _read(plain: Any) -> Any:
    if not isinstance(plain, list):
        return plain
    match plain:
        case ["float", text]:
            return float(text)
        case ["dict", *items]:
            return {_read(key): _read(item) for key, item in items}
        case ["objects", places, *items]:
            return np.fromiter(map(_read, items), object, len(items))[_read(places)]
        case ["array" | "scalar" as kind, packed]:
            array = np.load(io.BytesIO(zlib.decompress(base64.b64decode(packed))), allow_pickle=False)
            return array if kind == "array" else array[()]
        case ["built-in" | "strategy" as origin, name, attributes]:
            strategy = object.__new__(_class_named(origin, name))
            for attribute, value in _read(attributes).items():
                object.__setattr__(strategy, attribute, value)
            return strategy
        case [kind, *items] if kind in _RECORDS:
            return _RECORDS[kind](*map(_read, items))
        case _:
            return _COLLECTIONS[plain[0]](map(_read, plain[1:]))


def _class_named(origin: str, name: str) -> Any:
    """Return one of our strategy classes or one of a user's, which may have the same name, or None."""
    kind = getattr(agents, name, None) if origin == "built-in" else users_classes(Strategy).get(name_key(name))
    return kind if isinstance(kind, type) and issubclass(kind, Strategy) else None
