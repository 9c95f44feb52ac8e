"""The ways in which this library asks Numba to compile a function."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic

from .cache import DiskCache
from .compilers import InnerCompiler, OuterCompiler, share_among_constants

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code allocates nothing, so it can do without reference counting (`_nrt`), which would
# otherwise cost more than the arithmetic. Division by zero gives inf, as in NumPy.
_EVERYWHERE: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "pipeline_class": OuterCompiler}
_INNER: Any = _EVERYWHERE | {"no_cpython_wrapper": True, "pipeline_class": InnerCompiler}
INLINED: Any = _INNER | {"forceinline": True}
#: A solver may allocate, and is called as a C function.
_BY_ADDRESS: Any = _EVERYWHERE | {"_nrt": True, "no_cfunc_wrapper": False, "no_cpython_wrapper": True}
_KEPT_ALIVE: list[Any] = []


def inlined(function: Function) -> Function:
    """Compile `function` into its callers, so that small functions over a large state cost nothing."""
    return cast(Function, share_among_constants(numba.njit(**INLINED)(function)))


def outlined(function: Function) -> Function:
    """Compile `function` once, apart from its callers: for work that is long or seldom done."""
    return cast(Function, share_among_constants(numba.njit(**_INNER)(function)))


def entry_point(function: Function) -> Function:
    """Compile `function` to be called from Python, and keep the result on disk."""
    dispatcher: Any = numba.njit(nogil=True, **_EVERYWHERE)(function)
    dispatcher._cache = DiskCache(function)
    return cast(Function, dispatcher)


def address_of(function: Callable[..., None], signature: Any) -> int:
    """Compile `function` on its own, for `call_at`. Numba would optimise a direct callee again in every caller."""
    dispatcher: Any = numba.njit(**_BY_ADDRESS)(function)
    dispatcher._cache = DiskCache(function)
    dispatcher.compile(signature)
    _KEPT_ALIVE.append(dispatcher)
    return numba.types.CompileResultWAP(dispatcher.overloads[signature.args]).__wrapper_address__()


def _call_at(typing: Any, address: Any, arguments: Any) -> Any:
    """Call the function at `address` with a tuple of numbers and addresses."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        given = [builder.extract_value(values[1], place) for place in range(len(arguments))]
        function = ir.FunctionType(ir.PointerType(ir.IntType(8)), [value.type for value in given])
        builder.call(builder.inttoptr(values[0], function.as_pointer()), given)
        return context.get_dummy_value()

    return numba.none(address, arguments), emit


call_at: Any = intrinsic(_call_at)


#: unsigned(index): the same index, for which Numba leaves out its test for a negative one.
unsigned = cast(Callable[[Any], int], np.uint64)


def _seldom(typing: Any, condition: Any) -> Any:
    """Return `condition`, and tell the optimiser to favour the code for when it is false."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bit = ir.IntType(1)
        expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
        return builder.call(expect, [values[0], bit(0)])

    return numba.boolean(numba.boolean), emit


seldom: Any = intrinsic(_seldom)


def _toss_up(typing: Any, condition: Any, chosen: Any, otherwise: Any) -> Any:
    """Return `chosen if condition else otherwise`, without a jump that the processor would have to guess."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = builder.select(*values)
        result.set_metadata("unpredictable", builder.module.add_metadata([]))
        return result

    return chosen(numba.boolean, chosen, chosen), emit


toss_up: Any = intrinsic(_toss_up)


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
