"""Floats with an exponent of their own, for chances such as 1e-100000 that decide real cases.

They add and multiply several times as fast as logarithms, and lose no digits. `fetch`, `put` and `like`
let one algorithm run on either plain or wide numbers, according to the array that it is given.
"""

import operator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numba.extending import overload

from ..arrays import Floats
from .jit import INLINED, inlined
from .lanes import Lanes, as_bits, as_floats, load, splat, store, where

#: Zero is a number with this exponent, which absorbs any other that is added to it.
ZERO_EXPONENT = -1e300

_BIAS = 1023
_FRACTION_BITS = 52
_FRACTION = (1 << _FRACTION_BITS) - 1
#: Added to a small whole number, this leaves it in the lowest bits of the float.
_ALIGN = 2.0**_FRACTION_BITS


class Wide(NamedTuple):
    """Eight numbers mantissa · 2**exponent. A mantissa is at least 1, and division brings it below 2."""

    mantissa: Lanes
    exponent: Lanes

    if TYPE_CHECKING:  # compiled code has these; they are defined below

        def __add__(self, other: "Wide") -> "Wide": ...  # pyright: ignore[reportIncompatibleMethodOverride]
        def __mul__(self, other: "Wide") -> "Wide": ...  # pyright: ignore[reportIncompatibleMethodOverride]
        def __truediv__(self, other: "Wide") -> "Wide": ...


@inlined
def larger(a: Lanes, b: Lanes) -> Lanes:
    return where(a > b, a, b)


@inlined
def power_of_two(exponent: Lanes) -> Lanes:
    """Return 2**exponent for whole numbers up to 1023, and 0 where that would underflow."""
    return as_floats(as_bits(larger(exponent, splat(-_BIAS)) + (_ALIGN + _BIAS)) << _FRACTION_BITS)


@inlined
def split(value: Lanes) -> Wide:
    """Return the mantissa and the exponent of positive, normal floats."""
    bits = as_bits(value)
    exponent = as_floats((bits >> _FRACTION_BITS) | as_bits(splat(_ALIGN))) - (_ALIGN + _BIAS)
    return Wide(as_floats((bits & _FRACTION) | as_bits(splat(1.0))), exponent)


@inlined
def normalised(mantissa: Lanes, exponent: Lanes) -> Wide:
    parts = split(mantissa)
    return Wide(parts.mantissa, parts.exponent + exponent)


@inlined
def _add(a: Wide, b: Wide) -> Wide:
    top = larger(a.exponent, b.exponent)
    return Wide(a.mantissa * power_of_two(a.exponent - top) + b.mantissa * power_of_two(b.exponent - top), top)


def _is_wide(number: Any) -> bool:
    return getattr(number, "instance_class", None) is Wide


def _define_operator(symbol: Any, implementation: Any) -> None:
    overload(symbol, jit_options=INLINED, strict=False)(lambda a, b: implementation if _is_wide(a) else None)


_define_operator(operator.add, lambda a, b: _add(a, b))
_define_operator(operator.mul, lambda a, b: Wide(a.mantissa * b.mantissa, a.exponent + b.exponent))
_define_operator(operator.truediv, lambda a, b: normalised(a.mantissa / b.mantissa, a.exponent - b.exponent))


def either(plain: Any, wide: Any, is_wide: Any) -> Any:
    """Return a function that compiles to `wide` if `is_wide` holds for its first argument, else to `plain`."""

    def only_compiled(*arguments: Any) -> Any:
        raise NotImplementedError

    overload(only_compiled, jit_options=INLINED, strict=False)(lambda *given: wide if is_wide(given[0]) else plain)
    return only_compiled


@inlined
def widen(value: Lanes, zero_exponent: float) -> Wide:
    parts = normalised(value * 2.0**100, splat(-100.0))  # scaled, so that subnormal floats split too
    return Wide(parts.mantissa, where(value > 0, parts.exponent, zero_exponent))


@inlined
def _put_wide(cells: Floats, row: int, column: int, number: Wide) -> None:
    store(cells, (row, column, 0, 0), number.mantissa)
    store(cells, (row, column, 1, 0), number.exponent)


def holds_wide(cells: Any) -> bool:
    """Plain cells have the axes (row, column, lane), and wide ones (row, column, part, lane)."""
    return cells.ndim == 4


#: fetch(cells, row, column)
fetch = either(
    lambda cells, row, column: load(cells, (row, column, 0)),
    lambda cells, row, column: Wide(load(cells, (row, column, 0, 0)), load(cells, (row, column, 1, 0))),
    holds_wide,
)
#: put(cells, row, column, number)
put = either(
    lambda cells, row, column, number: store(cells, (row, column, 0), number),
    lambda cells, row, column, number: _put_wide(cells, row, column, number),
    holds_wide,
)
#: like(cells, value, zero_exponent): plain lanes as the type in `cells`; a wide zero becomes 2**zero_exponent.
like = either(
    lambda cells, value, zero_exponent: value,
    lambda cells, value, zero_exponent: widen(value, zero_exponent),
    holds_wide,
)
#: as_kind_of(number, value, zero_exponent): the same, with the type of another number.
as_kind_of = either(
    lambda number, value, zero_exponent: value,
    lambda number, value, zero_exponent: widen(value, zero_exponent),
    _is_wide,
)
#: tidied(number): the same, with a wide mantissa brought below 2, so that long products can't overflow it.
tidied = either(lambda number: number, lambda number: normalised(number.mantissa, number.exponent), _is_wide)
#: narrow(number): as plain lanes.
narrow = either(lambda number: number, lambda number: number.mantissa * power_of_two(number.exponent), _is_wide)


def from_logarithms(logarithms: Floats) -> tuple[Floats, Floats]:
    """Return the mantissas and exponents of numbers given by their natural logarithms."""
    binary = np.maximum(logarithms, ZERO_EXPONENT) / np.log(2)
    exponents = np.floor(binary)
    return np.exp2(binary - exponents), exponents


def to_logarithms(mantissas: Floats, exponents: Floats) -> Floats:
    return np.where(exponents > ZERO_EXPONENT / 2, np.log(mantissas) + exponents * np.log(2), -np.inf)
