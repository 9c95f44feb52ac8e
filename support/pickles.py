"""Pickles name a public class as users import it, so that its file is free to move. This file must not."""

from functools import cache
from pkgutil import resolve_name
from typing import Any, SupportsIndex

_PACKAGES = ("reciprocity.agents", "reciprocity.model", "reciprocity.model.exact")


class PickledByName:
    __slots__ = ()

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        make, arguments, *rest = super().__reduce_ex__(max(int(protocol), 2))
        name = _public_name(type(self)) if type(self).__module__.startswith("reciprocity.") else None
        return (make, arguments, *rest) if name is None else (blank, (name,), *rest)


def blank(name: str) -> Any:
    return object.__new__(resolve_name(name))


@cache
def _public_name(kind: type) -> str | None:
    for package in _PACKAGES:
        if kind.__module__.startswith(package) and kind.__name__ in resolve_name(package).__all__:
            return f"{package}:{kind.__name__}"
    return None
