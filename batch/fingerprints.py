"""Plain data that changes when a user's model, rule or keyword does, so that no stale cell is reused.

Source is preferred to values and to bytecode, since it is the same in every process and every version of Python.
"""

import ast
import hashlib
import inspect
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..agents.strategies.strategy import Strategy, attributes_of
from .user_code import is_installed, is_library


def fingerprint(value: Any) -> Any:
    return _Walk().visit(value)


def without_addresses(text: str) -> str:
    """The repr of a user's object may hold an address, which differs from run to run."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


class _Walk:
    def __init__(self) -> None:
        #: The objects are kept, so that no other takes their id.
        self._seen: dict[Any, Any] = {}

    def visit(self, value: Any) -> Any:
        if _is_constant(value):
            return repr(value)
        if id(value) in self._seen:
            return "seen"
        self._seen[id(value)] = value
        if isinstance(value, np.ndarray) and value.dtype != object:
            return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, list | tuple | Iterator):
            return [self.visit(item) for item in value]
        if isinstance(value, set | frozenset):
            return self.visit(sorted(value, key=repr))
        if isinstance(value, dict):
            return self.visit(list(value.items()))
        if isinstance(value, ModuleType):
            return value.__name__ if is_installed(value) else _source(value)
        if isinstance(value, type | FunctionType):
            return value.__qualname__ if is_library(value) else self._definition(value)
        if isinstance(value, Strategy):
            return [self.visit(type(value)), self.visit(attributes_of(value))]
        if not type(value).__module__.startswith("reciprocity."):  # the text of our own values says it all
            with suppress(Exception):  # what a pickle would hold
                return [self.visit(type(value)), self.visit(value.__reduce_ex__(4)[1:])]
        return without_addresses(repr(value))

    def _definition(self, value: type | FunctionType) -> list[Any]:
        source = _source(value)
        if isinstance(value, type):
            parts = [*value.__bases__, *_members(value, source or "")]
            scope = vars(sys.modules.get(value.__module__, sys))
        else:
            enclosed = []
            for cell in value.__closure__ or ():
                with suppress(ValueError):  # a variable that is not set yet
                    enclosed.append(cell.cell_contents)
            defaults = [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
            parts, scope = [part for part in (*defaults, *enclosed) if _is_fixed(part)], value.__globals__
            # A notebook may have no source, and the source of a lambda is its whole line.
            if source is None or value.__name__ == "<lambda>":
                source = _bytecode(value.__code__)
        if is_installed(sys.modules.get(value.__module__)):
            return [source]
        return [source, self.visit(parts), self._globals(re.findall(r"\w+", source or ""), scope)]

    def _globals(self, names: Iterable[str], scope: Mapping[str, Any]) -> list[Any]:
        """Return what the names stand for. A constant that one line of the file sets is that line."""
        lines = _single_assignments(_source(sys.modules.get(scope.get("__name__", ""))) or "")
        found = []
        for name in dict.fromkeys(names):
            if name not in scope or name.startswith("__") or (id(scope), name) in self._seen:
                continue
            self._seen[id(scope), name] = scope
            if name in lines:
                found.append([lines[name], self._globals(re.findall(r"\w+", lines[name]), scope)])
            elif _is_fixed(scope[name]):
                found.append([name, self.visit(scope[name])])
        return found


def _members(kind: type, source: str) -> Iterator[Any]:
    """Yield a class's methods and constants, but no counter that its own code raises."""
    for name, member in vars(kind).items():
        for wrapped in ("__func__", "fget", "func", "__wrapped__"):
            member = getattr(member, wrapped, member)
        if isinstance(member, FunctionType):
            is_generated = source and not _source(member)  # as by @dataclass
            if not is_library(member) and not is_generated:
                yield [name, member]
        elif _is_fixed(member) and not name.startswith("__") and not re.search(rf"\.{name}\s*\+=", source):
            yield [name, member]


def _is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(_is_constant, value))
    return value is None or isinstance(value, int | float | str | bytes | np.number)


def _is_fixed(value: Any) -> bool:
    """Whether `value` is part of a definition. A list or a dict may just as well be a log, which every run changes."""
    return _is_constant(value) or isinstance(value, type | FunctionType | ModuleType | np.ndarray)


def _source(value: Any) -> str | None:
    with suppress(OSError, TypeError, SyntaxError):
        return inspect.getsource(value)
    return None


def _bytecode(code: CodeType) -> str:
    constants = (
        _bytecode(part)
        if isinstance(part, CodeType)
        else repr(sorted(part, key=repr) if type(part) is frozenset else part)
        for part in code.co_consts
    )
    return " ".join([code.co_code.hex(), *code.co_names, *constants])


@cache
def _single_assignments(source: str) -> dict[str, str]:
    """Return, for each name that a module sets exactly once and outside any loop, the statement that sets it."""
    statements = defaultdict(list)
    with suppress(SyntaxError):
        for statement in ast.parse(source).body:
            if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
                for node in ast.walk(statement):
                    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                        statements[node.id].append(statement)
    return {
        name: ast.unparse(found[0])
        for name, found in statements.items()
        if len(found) == 1 and isinstance(found[0], ast.Assign | ast.AnnAssign)
    }
