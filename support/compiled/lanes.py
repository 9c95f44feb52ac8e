"""Eight numbers that compiled code treats as one.

`a * b + 1` on `Lanes` is one vector instruction with AVX-512, two with AVX2 and four with NEON. Leaving
this to the optimiser does not work here: most loops would be a single vector long.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8

# These exist only inside compiled code; the names are for signatures.
Lanes = Any  # of float64
Bits = Any  # of uint64
Mask = Any  # of bool


class _Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"{LANES} x {element}")


_FLOATS, _BITS, _MASK = _Vector(types.float64), _Vector(types.uint64), _Vector(types.boolean)
_INDEX = ir.IntType(32)


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.element).get_value_type(), LANES))


def _instruction(define: Callable[..., Any]) -> Callable[..., Any]:
    """`define` takes the types of the arguments, and returns a signature and what emits the LLVM code."""
    return intrinsic(define)  # pyright: ignore[reportReturnType]


def whole_vectors(count: int) -> int:
    """Return `count` rounded up to a multiple of `LANES`."""
    return -(-count // LANES) * LANES


def _broadcast(context: Any, builder: Any, value: Any, given: Any, wanted: _Vector) -> Any:
    if isinstance(given, _Vector):
        return value
    empty = ir.Constant(context.get_value_type(wanted), ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, given, wanted.element), _INDEX(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, LANES), None))


def _address(context: Any, builder: Any, array_type: Any, array: Any, index_type: Any, index: Any) -> Any:
    if hasattr(index_type, "types"):  # a tuple
        parts = zip(cgutils.unpack_tuple(builder, index), index_type.types, strict=True)
    else:
        parts = [(index, index_type)]
    indices = [context.cast(builder, part, given, types.intp) for part, given in parts]
    view = context.make_array(array_type)(context, builder, array)
    first = cgutils.get_item_pointer(context, builder, array_type, view, indices)
    return builder.bitcast(first, ir.VectorType(context.get_value_type(array_type.dtype), LANES).as_pointer())


@_instruction
def load(typing: Any, array: Any, index: Any) -> Any:
    """Return `array[index]` and the seven numbers after it. Signed integers become floats."""
    result = _BITS if array.dtype == types.uint64 else _FLOATS

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        loaded = builder.load(_address(context, builder, array, values[0], index, values[1]), align=4)
        return loaded if array.dtype == result.element else builder.sitofp(loaded, context.get_value_type(result))

    return result(array, index), emit


@_instruction
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Write eight lanes, or one number eight times, from `array[index]` on."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = _broadcast(context, builder, values[2], value, _Vector(array.dtype))
        builder.store(vector, _address(context, builder, array, values[0], index, values[1]), align=4)
        return context.get_dummy_value()

    return types.none(array, index, value), emit


@_instruction
def splat(typing: Any, number: Any) -> Any:
    """Return `number` in every lane."""
    return _FLOATS(number), lambda context, builder, _, values: _broadcast(context, builder, values[0], number, _FLOATS)


@_instruction
def lane_numbers(typing: Any) -> Any:
    """Return 0, 1, … 7."""
    return _FLOATS(), lambda context, *_: ir.Constant(context.get_value_type(_FLOATS), [*map(float, range(LANES))])


@_instruction
def lane(typing: Any, vector: Any, index: Any) -> Any:
    return vector.element(vector, index), lambda _, builder, __, values: builder.extract_element(*values)


@_instruction
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        options = (_broadcast(context, builder, values[i], signature.args[i], _FLOATS) for i in (1, 2))
        return builder.select(values[0], *options)

    return _FLOATS(mask, chosen, otherwise), emit


@_instruction
def total(typing: Any, vector: Any) -> Any:
    """Return the sum of the lanes, in an order that is the same on every machine."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, width = values[0], LANES
        while width > 1:
            width //= 2
            halves = (ir.Constant(ir.VectorType(_INDEX, width), [*range(at, at + width)]) for at in (0, width))
            sums = builder.fadd(*(builder.shuffle_vector(sums, sums, half) for half in halves))
        return builder.extract_element(sums, _INDEX(0))

    return types.float64(vector), emit


@_instruction
def count_true(typing: Any, mask: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.ctpop(builder.bitcast(values[0], ir.IntType(LANES))), ir.IntType(64))

    return types.int64(mask), emit


def _reinterpretation(result: _Vector) -> Callable[..., Any]:
    def define(typing: Any, vector: Any) -> Any:
        return result(vector), lambda context, builder, _, values: builder.bitcast(
            values[0], context.get_value_type(result)
        )

    return _instruction(define)


as_bits, as_floats = _reinterpretation(_BITS), _reinterpretation(_FLOATS)


def _define_operator(symbol: Any, operands: _Vector, result: _Vector, build: Callable[[Any, Any, Any], Any]) -> None:
    """Make `symbol` work between two vectors, and between a vector and a number."""

    def type_of(left: Any, right: Any) -> Any:
        are_known = all(side == operands or isinstance(side, types.Number) for side in (left, right))
        return result if are_known and operands in (left, right) else None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return build(builder, *(_broadcast(context, builder, values[i], signature.args[i], operands) for i in (0, 1)))

    type_callable(symbol)(lambda context: type_of)
    for sides in ((operands, operands), (operands, types.Number), (types.Number, operands)):
        lower_builtin(symbol, *sides)(emit)


_FUSED = ("contract",)  # a multiplication and an addition may become one instruction; nothing is reordered
for _symbols, _build in {
    (operator.add, operator.iadd): lambda builder, a, b: builder.fadd(a, b, flags=_FUSED),
    (operator.sub, operator.isub): lambda builder, a, b: builder.fsub(a, b, flags=_FUSED),
    (operator.mul, operator.imul): lambda builder, a, b: builder.fmul(a, b, flags=_FUSED),
    (operator.truediv,): lambda builder, a, b: builder.fdiv(a, b),
}.items():
    for _symbol in _symbols:
        _define_operator(_symbol, _FLOATS, _FLOATS, _build)

for _symbol, _sign in {operator.lt: "<", operator.gt: ">", operator.eq: "=="}.items():
    _define_operator(_symbol, _FLOATS, _MASK, lambda builder, a, b, sign=_sign: builder.fcmp_ordered(sign, a, b))

for _symbol, _name in {
    operator.add: "add",
    operator.and_: "and_",
    operator.or_: "or_",
    operator.xor: "xor",
    operator.lshift: "shl",
    operator.rshift: "lshr",
}.items():
    _define_operator(_symbol, _BITS, _BITS, lambda builder, a, b, name=_name: getattr(builder, name)(a, b))
