"""Plain data that changes when a user's code does, or any value that it names, so that no stale cell is reused."""

import dis
import hashlib
import importlib
import inspect
import io
import os
import re
import secrets
import sys
from abc import ABC
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import fields
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ...agents.strategies.strategy import Strategy, attributes_of
from ...model.process.network import Network
from ...model.workers.user_code import is_installed, is_library
from ...support.plugins import is_ours

#: Code that calls only these on a value writes a log, and doesn't depend on what it holds.
_WRITING = ("append", "extend", "add", "write")
_READING = re.compile(r"read(lines?|er|_\w+)?|DictReader|(safe_)?load(txt)?|genfromtxt|fromfile")


class Fingerprint:
    """`data` stands for the value. If a part of it can't be told from another, `data` is never the same twice."""

    def __init__(self, value: Any) -> None:
        #: Each value that the code names: the globals that it is from (or None), its name, and itself.
        self.named: list[tuple[dict[str, Any] | None, str, Any]] = []
        #: The objects are kept, so that no other takes their id.
        self._seen: dict[int, tuple[int, Any]] = {}
        self._texts: set[str] = set()
        self.reads_environment = self.reads_files = False
        try:
            self.data: list[Any] = [self._visit(value)]
        except Exception:  # it can't be pickled, or is nested too deeply
            self.data = [secrets.token_hex()]
        if self.reads_environment:
            self.data.append({name: os.environ[name] for name in self._texts & set(os.environ)})
        if self.reads_files:
            self.data.append(_digests_of_files(self._texts))

    def _visit(self, value: Any) -> Any:
        if isinstance(value, str | PurePath):
            self._texts.add(str(value))
        if is_constant(value) and not isinstance(value, tuple):
            return repr(value)
        if isinstance(value, tuple):  # whether equal tuples are one object is up to the compiler
            return [type(value).__name__, *map(self._visit, value)]
        if id(value) in self._seen:
            return self._seen[id(value)][0]
        self._seen[id(value)] = len(self._seen), value
        if value is os.environ or value is os.getenv:
            self.reads_environment = True
            return "environment"
        match value:
            case np.ndarray() if value.dtype != object:
                return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
            case set() | frozenset():
                return self._visit(sorted(value, key=repr))
            case list() if type(value) is list:
                return list(map(self._visit, value))
            case dict() if type(value) is dict:
                return list(map(self._visit, value.items()))
            case ModuleType() if not is_installed(value):
                return [self._visit(item) for item in vars(value).items() if not item[0].startswith("__")]
            case ModuleType():
                return value.__name__
            case type() | FunctionType() if is_library(value) and not hasattr(value, "__wrapped__"):
                return value.__qualname__
            case type():
                return [value.__name__, source_of(value), self._visit(value.__bases__), self._own(_members(value))]
            case FunctionType():
                return self._function(value)
            case Strategy():
                return self._visit((type(value), attributes_of(value)))
            case Network():
                return value.digest
            case io.IOBase():
                return "stream"
        return self._instance(value)

    def _instance(self, value: Any) -> Any:
        if is_ours(type(value)) and hasattr(value, "__dataclass_fields__"):  # without what it has cached
            return self._visit((type(value), *(getattr(value, field.name) for field in fields(value))))
        if hasattr(value, "__wrapped__"):  # as by functools.cache or numba.njit
            return self._visit(value.__wrapped__)
        pickled = value.__reduce_ex__(4)
        if isinstance(pickled, str):
            return pickled
        return [self._visit(list(part) if isinstance(part, Iterator) else part) for part in pickled]

    def _function(self, function: FunctionType) -> list[Any]:
        if is_library(function):
            return [function.__qualname__]
        code = function.__code__
        # Source is the same in every version of Python. But a notebook may have none, and a lambda's is its whole line.
        source = (function.__name__ != "<lambda>" and source_of(code)) or bytecode_of(code)
        defaults = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        own = [*(("default", value) for value in defaults), *vars(function).items()]
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # a variable that is not set yet
                own.append((name, cell.cell_contents))
        found = [source, self._own(own)]
        if not is_installed(sys.modules.get(function.__module__)):
            words = {step.argval for step in _steps(code) if isinstance(step.argval, str)}
            self._texts |= words
            self.reads_files |= any(map(_READING.fullmatch, words))
            for scope, name, value in _globals_read(function):
                self.named.append((scope, name, value))
                found.append([name, self._visit(value)])
        return found

    def _own(self, members: Any) -> list[Any]:
        members = list(members)
        self.named += [(None, name, value) for name, value in members]
        return list(map(self._visit, members))


def _digests_of_files(texts: set[str]) -> list[str]:
    """Return a digest of each file that one of the texts names, alone or within a folder that another names."""
    digests = []
    for folder in ["", *filter(os.path.isdir, texts)]:
        for file in filter(os.path.isfile, (Path(folder, text) for text in texts)):
            with suppress(OSError), file.open("rb") as stream:
                digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
    return sorted(set(digests))


def _globals_read(function: FunctionType) -> Iterator[tuple[dict[str, Any], str, Any]]:
    """Yield what the function reads from outside itself. `settings.K` is the value, and not the whole module."""
    steps = [*_steps(function.__code__), None]
    for place, step in enumerate(steps):
        if step and step.opname == "IMPORT_NAME":
            with suppress(ImportError, ValueError):
                yield {}, step.argval, importlib.import_module(step.argval)
        elif step and step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            scope, name, following = function.__globals__, step.argval, map(_attribute, steps[place + 1 :])
            attribute = next(following)
            while isinstance(module := scope[name], ModuleType) and attribute in vars(module):
                member = vars(module)[attribute]
                if is_installed(module) and callable(member) and member is not os.getenv:
                    break
                scope, name, attribute = vars(module), attribute, next(following)
            if attribute not in _WRITING or not isinstance(scope[name], list | set):
                yield scope, name, scope[name]


def _attribute(step: dis.Instruction | None) -> Any:
    return step.argval if step and step.opname in ("LOAD_ATTR", "LOAD_METHOD") else None


def _steps(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _steps(inner)


def _members(kind: type) -> Iterator[tuple[str, Any]]:
    """Yield a class's methods and values, but not what Python, a decorator or a library has added."""
    theirs = {name for base in (*kind.__mro__, ABC) if is_library(base) for name in vars(base) if name[0] == "_"}
    theirs.add("observables")  # Mesa 3.5 gives it to each subclass of a model
    for name, member in vars(kind).items():
        member = unwrapped(member)
        if isinstance(member, FunctionType):
            if not is_library(member) and (source_of(member) or not source_of(kind)):
                yield name, member
        elif not inspect.isdatadescriptor(member) and not name.startswith("__") and name not in theirs:
            yield name, member
    for field in vars(kind).get("__dataclass_fields__", {}).values():
        if callable(field.default_factory):
            yield field.name, field.default_factory


def unwrapped(member: Any) -> Any:
    """Return the function within a property, a class method or the like."""
    for wrapped in ("__func__", "fget", "func", "__wrapped__"):
        if hasattr(member, "__get__") and not hasattr(member, "keywords"):  # a partial's arguments count too
            member = getattr(member, wrapped, member)
    return member


def is_constant(value: Any) -> bool:
    if isinstance(value, tuple):
        return all(map(is_constant, value))
    return value is None or isinstance(value, int | float | complex | str | bytes | np.number)


def source_of(value: Any) -> str | None:
    with suppress(OSError, TypeError, SyntaxError):
        return inspect.getsource(value)
    return None


def bytecode_of(code: CodeType) -> str:
    constants = (
        bytecode_of(part)
        if isinstance(part, CodeType)
        else repr(sorted(part, key=repr) if type(part) is frozenset else part)
        for part in code.co_consts
    )
    return " ".join([code.co_code.hex(), *code.co_names, *constants])
