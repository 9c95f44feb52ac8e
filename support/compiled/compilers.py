"""Changes to Numba's compiler, for this library's functions alone. Like the cache, they rest on its internals."""

import gc
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.datamodel import models
from numba.core.datamodel.registry import default_manager

_LIBRARY = __name__.partition(".")[0] + "."


class _Aligned(JITCodeLibrary):
    """Vectors that don't fit the registers go on the stack. Across two cache lines they would take twice as long."""

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if not function.is_declaration:
                function.attributes.add("nounwind")  # llvmlite writes an alignment only beside another attribute
                function.attributes.alignstack = 64
        super().add_ir_module(ir_module)


class _Unbuilt(_Aligned):
    """Numba would optimise an inner function and turn it into machine code, and then do both again in every caller."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        # Without machine code there is no place for Numba to note the function's Python environment.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


class OuterCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Aligned(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting = gc.isenabled()
        gc.disable()  # its searches among the compiler's many small objects would take a fifth of the time
        try:
            return super().compile_extra(func)
        finally:
            if was_collecting:
                gc.enable()


class InnerCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Unbuilt(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)


class _Whole(models.TupleModel):
    """A tuple that is passed as one value. Numba would take it apart at each call, into hundreds of arguments."""

    def get_argument_type(self) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    from_argument = as_argument


def _model_of(manager: Any, kind: Any) -> Any:
    return (_Whole if kind.instance_class.__module__.startswith(_LIBRARY) else models.TupleModel)(manager, kind)


default_manager.register(types.NamedTuple, _model_of)


def share_among_constants(dispatcher: Any) -> Any:
    """Let `f(x, 0)`, `f(x, 1)` and `f(x, i)` use one compilation. The optimiser puts the constants back in."""
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: template_for(tuple(map(types.unliteral, given)), named)
    return dispatcher
