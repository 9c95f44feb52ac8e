"""All that is known about the folders of releases 0.1.0 (format 1) and 0.2.0 (format 2).

Most cells have the keys that they had then. But those keys took in parameters that have no effect, and they followed
the lines of a user's code in place of its values.
"""

import ast
import hashlib
import math
import re
import sys
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from types import BuiltinFunctionType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from ... import agents
from ...agents.spaces.mixed import MixedSpace
from ...agents.spaces.space import FiniteSpace
from ...agents.strategies.strategy import Strategy, attributes_of
from ...model.initial import Initial
from ...model.workers.user_code import is_installed, is_library
from ..study.cells import Cell
from .draws import drawn_rows
from .fingerprints import Fingerprint, bytecode_of, is_constant, source_of, unwrapped
from .keys import digest, is_spelt_in_full
from .spelling import setting_of


class FormerKeys:
    """Finds the cells of a study among the `stored` keys that earlier releases gave them.

    `claims` gets the present key of each former one that is used. From then on, a change of any value shows.
    """

    def __init__(self, stored: Collection[str], claims: dict[str, str]) -> None:
        self._stored, self._claims = stored, claims
        self._digests: dict[tuple[str, int], str | None] = {}

    def key_of(self, cell: Cell, key: str) -> str:
        """Return the key under which the folder has this cell, whose present one is `key`."""
        if not self._stored:
            return key
        objects = {name: value for name, value in cell.objects.items() if not is_spelt_in_full(name, value)}
        if (space := objects.get("strategy_space")) is not None:
            uses_traits = cell.parameters.complexity_cost or cell.parameters.mutants == "own"
            if uses_traits or any("mutability" in dir(part) for part in _parts_of(space)):
                objects["traits" if uses_traits else "mutability"] = space
        for name, value in objects.items():
            if (name, id(value)) not in self._digests:
                self._digests[name, id(value)] = _digest_of_code(name, value)
        code = {name: self._digests[name, id(value)] for name, value in objects.items()}
        if None in code.values():
            return key
        of_space = code.pop("strategy_space", None)
        former = digest([setting_of(cell, cell.parameters), cell.length is None, of_space, *([code] if code else [])])[
            :20
        ]
        is_there = former != key and former in self._stored
        return former if is_there and self._claims.setdefault(former, key) == key else key


def as_it_was_stored(table: pd.DataFrame, newest_format: int) -> pd.DataFrame:
    """Return the table with the columns that the newest format among its cells had."""
    if newest_format <= 2 and "method" in table:  # it was a part of the setting, and only where it could be chosen
        method = table.pop("method")
        if "horizon" in table or (method == "takeovers").any():
            places = [list(table).index(name) + 1 for name in ("warm_up", "initial") if name in table]
            table.insert(max(places, default=list(table).index("cooperation")), "method", method)
    return table.loc[:, ~table.columns.str.startswith("share_")] if newest_format == 1 else table


def former_method(options: Mapping[str, Any], is_exact: bool) -> str:
    return "exact" if is_exact else options.get("method", "direct")


def is_unedited_table(content: bytes, expected: bytes) -> bool:
    """Format 1 kept no digests of its table. After a kill the table can lack rows, or be a bare header."""
    lines = content.splitlines()
    return (len(lines) == 1 and content.startswith(b"population_size,")) or set(lines) <= set(expected.splitlines())


def _digest_of_code(name: str, value: Any) -> str | None:
    """Return None if the former key could be the same for code that behaves differently."""
    parts = list(_parts_of(value))
    if name == "strategy_space":
        kinds = dict.fromkeys(
            base for part in parts for base in (part if isinstance(part, type) else type(part)).__mro__
        )
        sources = [source for kind in kinds if not is_library(kind) and (source := source_of(kind))]
        return digest([sources, drawn_rows(value)])
    found = Fingerprint(parts)
    is_certain = all(_was_in_key(*named) for named in found.named) and not found.reads_files
    return digest(_Walk().visit(parts)) if is_certain else None


def _parts_of(value: Any) -> Iterator[Any]:
    if isinstance(value, FiniteSpace | Initial):
        yield from value.strategies
    elif isinstance(value, MixedSpace):
        yield from (inner for part in value.parts for inner in _parts_of(part))
    else:
        yield from (value, getattr(value, "kind", object))


def _was_in_key(scope: dict[str, Any] | None, name: str, value: Any) -> bool:
    if isinstance(value, ModuleType):
        return is_installed(value)
    module = sys.modules.get((scope or {}).get("__name__", ""))
    if scope is not None and is_installed(module):
        return module not in (sys, sys.modules["os"])
    lines = _single_assignments(source_of(module) or "")
    if scope is None or name not in lines:
        return _is_fixed(value) or _is_imported(value)
    # The key had the line that sets it. That says it all if the line gives this value from constants alone.
    expression = ast.parse(lines[name]).body[0].value  # pyright: ignore[reportAttributeAccessIssue]
    used = {node.id for node in ast.walk(expression) if isinstance(node, ast.Name)}
    with suppress(Exception):
        hash(value)
        pure = {word for word in used if scope[word] is math or any(scope[word] is ours for ours in _our_values())}
        if all(word in lines and _was_in_key(scope, word, scope[word]) for word in used - pure):
            return bool(eval(ast.unparse(expression), dict(scope)) == value)
    return False


def _is_imported(value: Any) -> bool:
    """Return whether it is a library's function, or one of our named strategies."""
    is_function = isinstance(value, np.ufunc | type(np.argmax) | BuiltinFunctionType)
    return is_function or any(value is ours for ours in _our_values())


def _our_values() -> list[Any]:
    return [getattr(agents, name) for name in vars(agents)["__all__"]]


class _Walk:
    def __init__(self) -> None:
        self._seen: dict[Any, Any] = {}

    def visit(self, value: Any) -> Any:
        if is_constant(value):
            return repr(value)
        if id(value) in self._seen:
            return "seen"
        self._seen[id(value)] = value
        if isinstance(value, np.ndarray) and value.dtype != object:
            return [str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()]
        if isinstance(value, list | tuple | Iterator):
            return [self.visit(item) for item in value]
        if isinstance(value, set | frozenset | dict):
            return self.visit(list(value.items()) if isinstance(value, dict) else sorted(value, key=repr))
        if isinstance(value, ModuleType):
            return value.__name__ if is_installed(value) else source_of(value)
        if isinstance(value, type | FunctionType):
            return value.__qualname__ if is_library(value) else self._definition(value)
        if isinstance(value, Strategy):
            return [self.visit(type(value)), self.visit(attributes_of(value))]
        if not type(value).__module__.startswith("reciprocity."):
            with suppress(Exception):
                return [self.visit(type(value)), self.visit(value.__reduce_ex__(4)[1:])]
        return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))

    def _definition(self, value: type | FunctionType) -> list[Any]:
        source = source_of(value)
        if isinstance(value, type):
            parts = [*value.__bases__, *_members(value, source or "")]
            scope = vars(sys.modules.get(value.__module__, sys))
        else:
            parts = [*(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]
            for cell in value.__closure__ or ():
                with suppress(ValueError):
                    parts.append(cell.cell_contents)
            parts, scope = list(filter(_is_fixed, parts)), value.__globals__
            if source is None or value.__name__ == "<lambda>":
                source = bytecode_of(value.__code__)
        if is_installed(sys.modules.get(value.__module__)):
            return [source]
        return [source, self.visit(parts), self._globals(re.findall(r"\w+", source or ""), scope)]

    def _globals(self, names: Iterable[str], scope: Mapping[str, Any]) -> list[Any]:
        lines = _single_assignments(source_of(sys.modules.get(scope.get("__name__", ""))) or "")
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
    for name, member in vars(kind).items():
        member = unwrapped(member)
        if isinstance(member, FunctionType):
            if not is_library(member) and (source_of(member) or not source):
                yield [name, member]
        elif _is_fixed(member) and not name.startswith("__") and not re.search(rf"\.{name}\s*\+=", source):
            yield [name, member]


def _is_fixed(value: Any) -> bool:
    return is_constant(value) or isinstance(value, type | FunctionType | ModuleType | np.ndarray)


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
