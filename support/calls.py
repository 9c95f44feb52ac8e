"""From the text `name(arguments)` to a call of what it names. Here alone a comma in a list may be a decimal comma."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

from .errors import InputError, InputValueError
from .grammar import Call, Group, Labelled, Node, Number, Quoted, as_group, parse, split_at_commas
from .text import brief, name_key, read_number, suggestion

Built = TypeVar("Built")
#: Gives a value to an argument that is itself a name or a call, such as the `wsls` in `Informed(wsls, alld)`.
Resolver = Callable[[Call], Any]

_CONSTANTS = {"true": True, "false": False, "none": None}


def read_call(name: str, value: Any, known: Mapping[str, Callable[..., Built]], allowed: str) -> Built:
    """Return what a text such as `local(0.05)` or `ring` makes, by one of `known`. `allowed` is for the refusal."""
    try:
        tree = parse(value) if isinstance(value, str) else None
        if isinstance(tree, Call) and (spelling := meant_name(tree.name, known)):
            return call(known[spelling], tree)
    except InputError as problem:
        raise InputValueError(f"{name}: {problem}") from None
    word = tree.name if isinstance(tree, Call) else str(value)
    raise InputValueError(f"{name} must be {allowed}, not {brief(value)}.{suggestion(word, known)}")


def meant_name(typed: str, known: Iterable[str]) -> str | None:
    """Return the known name that `typed` is a spelling of. Between ours and a user's class, only the exact one does."""
    key = name_key(typed)
    alike = [name for name in known if name_key(name) == key]
    if len(alike) > 1 and alike.count(typed) != 1:
        remedy = "Rename your class." if alike[0] == alike[1] else "Spell it exactly as the one that you mean."
        raise InputValueError(
            f"{brief(typed)} is ambiguous: it could mean the built-in {alike[0]} or your class {alike[-1]}. {remedy}"
        )
    return typed if typed in alike else next(iter(alike), None)


def call(build: Callable[..., Built], node: Node, resolve: Resolver | None = None, *, raw: bool = False) -> Built:
    """Call `build` with the arguments of a call, or the entries of a list. With `raw` it gets them as nodes."""
    group = (node.arguments or Group("", ())) if isinstance(node, Call) else as_group(node)
    built, problems, readings = [], [], _readings(group)
    for entries in readings:
        try:
            positional, named = _arguments(entries, lambda entry: entry if raw else value_of(entry, resolve))
            built.append(_checked_call(build, positional, named))
        except (ValueError, TypeError) as problem:
            problems.append(problem)
    if len(built) > 1:
        raise InputValueError(
            f"{brief(node.text)} is ambiguous: with decimal commas it is {brief(built[1])}, and without them "
            f"{brief(built[0])}. Write decimal points."
        )
    if not built:
        hint = " If a comma is a decimal comma, write a decimal point." if len(readings) > 1 else ""
        raise InputValueError(f"Can't read {brief(node.text)}: {problems[0]}{hint}")
    return built[0]


def value_of(node: Node, resolve: Resolver | None = None) -> Any:
    """Return a number, a quoted text, True, False, None, or a list of those as a tuple, which can be hashed."""
    match node:
        case Number(text):
            return int(text) if re.fullmatch(r"-?\d{1,400}", text) else read_number("each entry", text, infinite=True)
        case Quoted(text):
            return text
        case Group(has_semicolons=is_matrix):
            rows = [tuple(value_of(entry, resolve) for entry in row) for row in split_at_commas(node).rows]
            return tuple(rows) if is_matrix and max(map(len, rows), default=0) > 1 else sum(rows, ())
        case Call(text) if text.lower() in _CONSTANTS:
            return _CONSTANTS[text.lower()]
        case Call(name="float64" | "int64", arguments=Group(entries=[number])):  # as NumPy prints its numbers
            return value_of(number)
        case Call() if resolve and (value := resolve(node)) is not None:
            return value
    raise InputValueError(f"Give a number in place of {brief(node.text)}. Any other word must be in quotes.")


def _readings(group: Group) -> list[list[Node]]:
    """Return the entries with commas between them, or with decimal commas, or both ways."""
    numbers = [entry.text for entry in group.entries if isinstance(entry, Number)]
    with_commas = [number for number in numbers if "," in number]
    # Whoever writes a decimal point writes no decimal comma, and 1,1/3 is two numbers.
    if "." in "".join(numbers) or not all(re.fullmatch(r"-?\d+,\d+([eE].*|%)?", number) for number in with_commas):
        return [split_at_commas(group).entries]
    if not with_commas or group.has_semicolons or re.search(r",0\d", " ".join(with_commas)):
        return [group.entries]
    return [split_at_commas(group).entries, group.entries]


def _arguments(entries: list[Node], read: Callable[[Node], Any]) -> tuple[list[Any], dict[str, Any]]:
    positional, named = [], {}
    for entry in entries:
        if not isinstance(entry, Labelled):
            positional.append(read(entry))
        elif entry.label.text in named:
            raise InputValueError(f"{brief(entry.label.text)} is given twice.")
        else:
            named[entry.label.text] = read(entry.value)
    return positional, named


def _checked_call(build: Callable[..., Built], positional: list[Any], named: dict[str, Any]) -> Built:
    try:
        return build(*positional, **named)
    except TypeError:
        signature = inspect.signature(build)  # only now, since it takes longer than all the reading
        try:
            signature.bind(*positional, **named)
        except TypeError as problem:
            takes = f"({', '.join(signature.parameters)}): {problem!s:.100}" if signature.parameters else "no arguments"
            raise InputValueError(f"it takes {takes}.") from None
        raise
