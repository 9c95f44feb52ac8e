"""Every way to give a space that is not mixed, brought to one form."""

import re
from collections.abc import Callable, Mapping, Set
from typing import Any

from ...support.calls import call, meant_name
from ...support.errors import InputTypeError, InputValueError
from ...support.grammar import Call, Node, Quoted, Sum, Weighted, parse, split_at_commas
from ...support.plugins import users_classes
from ...support.text import brief, name_key, suggestion
from ..spaces.base import StrategySpace
from ..spaces.informed import InformedSpace
from ..spaces.resolve import SpaceValue
from ..spaces.space import MAX_FINITE_SET, NAMED_SPACES, FiniteSpace, NamedSpace
from ..strategies.informed import Informed
from ..strategies.kinds import BUILT_IN_KINDS
from ..strategies.strategy import Strategy, check_memory
from .lists import entries_and_weights
from .names import meaning_of, slip_for, strategy_names
from .parsing import parse_strategy
from .tables import is_moves

Reader = Callable[[Any, Any], SpaceValue]

_NAME_BY_KEY = {name_key(name): name for name in NAMED_SPACES} | {"reactive1": "reactive", "counting1": "reactive"}


def read_single_space(value: Any, game: Any = None, read_inner: Reader | None = None) -> SpaceValue:
    """`read_inner` reads the S of `informed(S)`, which may be mixed."""
    value = parse(value) if isinstance(value, str) else value
    match value:
        case Quoted(text):
            return read_single_space(text, game, read_inner)
        case Call() as named:
            return _from_name(named, game, read_inner or read_single_space)
        case NamedSpace():
            return value.name
        case StrategySpace():
            return value
        case Strategy():
            return FiniteSpace([value])
        case type() if issubclass(value, StrategySpace):
            return value()
        case type() if issubclass(value, Strategy):
            return _NAME_BY_KEY.get(name_key(value.__name__), value) if value in BUILT_IN_KINDS else value
        case _ if isinstance(value, Node | list | tuple | Mapping | Set) or hasattr(value, "__array__"):
            return _finite_set(value, game)
    raise InputTypeError(
        f"expected a name, a list of strategies, a StrategySpace or a Strategy class, not {brief(value)}."
    )


def weighted_parts(text: str | Node) -> list[tuple[Node, Any]]:
    """Return each term of a sum of spaces, for `read_single_space`, with its weight."""
    tree = parse(text) if isinstance(text, str) else text
    terms = tree.terms if isinstance(tree, Sum) else (tree,)
    return [(term.value, term.weight) if isinstance(term, Weighted) else (term, 1) for term in terms]


def space_text(space: SpaceValue) -> str:
    """Return the text that reads back as `space`."""
    return space.__name__ if isinstance(space, type) else str(space)


def _from_name(node: Call, game: Any, read_inner: Reader) -> SpaceValue:
    key, spaces = name_key(node.name), users_classes(StrategySpace)
    if node.arguments is None and key in _NAME_BY_KEY:
        ours, theirs = _NAME_BY_KEY[key], spaces.get(key) or users_classes(Strategy).get(key)
        is_theirs = theirs and meant_name(node.name, [ours, theirs.__name__]) != ours
        return read_single_space(theirs) if is_theirs else ours
    if key in spaces:
        return call(spaces[key], node)
    meaning = meaning_of(node)
    tables = split_at_commas(node.arguments).entries if node.arguments else []
    # Spelt as the class, and with several tables, it is one strategy.
    if meaning is Informed and not (node.name == "Informed" and len(tables) > 1):
        if not (node.arguments and tables):
            raise InputValueError("say where the tables come from, as in informed(memory-1).")
        return InformedSpace(read_inner(node.arguments.text[1:-1], game))
    if node.arguments is None and isinstance(meaning, type) and issubclass(meaning, Strategy):
        return meaning
    if node.arguments or meaning or is_moves(node.name):
        return _finite_set(node, game)
    if longer := re.fullmatch(r"(?:pure)?(?:memory|reactive|counting)(\d{1,9})", key):
        check_memory(repr(node.text), int(longer[1]))
    known = [*NAMED_SPACES, *(space.__name__ for space in spaces.values())]
    raise InputValueError(
        f"unknown space {brief(node.text)}."
        f"{slip_for(node.text, [*known, *strategy_names()]) or suggestion(node.text, known)} "
        f"Use one of {', '.join(NAMED_SPACES)}, a list such as 'alld, gtft(0.1), allc', a mixture such as "
        "'reactive + memory-1', or a class of your own (load its file with --plugin)."
    )


def _finite_set(value: Any, game: Any) -> FiniteSpace:
    entries, weights = entries_and_weights(value)
    if len(entries) <= MAX_FINITE_SET:  # a longer list is refused unread
        entries = [parse_strategy(_no_space(entry), game=game) for entry in entries]
    return FiniteSpace(entries, weights)


def _no_space(entry: Any) -> Any:
    shown = entry.text if isinstance(entry, Node) else entry
    key = name_key(shown) if isinstance(shown, str) and len(shown) < 100 else ""
    if isinstance(entry, StrategySpace) or (key in _NAME_BY_KEY and key not in users_classes(Strategy)):
        raise InputValueError(
            f"a list holds single strategies, but {shown} is a whole space. To draw from several spaces, "
            "join them with +, as in 'reactive + memory-1', or use MixedSpace."
        )
    return entry
