"""An order for values that stand in tables, since pandas sorts whatever it groups by."""

from functools import lru_cache, total_ordering
from typing import Any

from .pickles import PickledByName


@total_ordering
class Ordered(PickledByName):
    """Sorts by its text, with the numbers in it by size. The order says nothing about which is better."""

    __slots__ = ()

    def __lt__(self, other: Any) -> bool:
        if not isinstance(other, Ordered | str | type):  # a column of spaces can hold names and classes too
            return NotImplemented
        return _place(str(self)) < _place(other.__name__ if isinstance(other, type) else str(other))


@lru_cache(maxsize=4096)
def _place(text: str) -> Any:
    import natsort  # not at start-up

    return natsort.natsort_keygen(alg=natsort.ns.REAL)(text)
