"""A cell's setting in one spelling. Keys and seeds are made from it, so it never changes, however values print."""

import re
from typing import Any

from ...agents.games.game import Game
from ...agents.spaces.mixed import MixedSpace
from ...agents.spaces.space import FiniteSpace
from ...agents.strategies.automata import CTFT, Automaton
from ...agents.strategies.classics import PURE_CLASSICS
from ...agents.strategies.kinds import Tabular
from ...agents.strategies.strategy import attributes_of
from ...model.initial import Initial, read_initial
from ...model.parameters import SPECS, Parameters
from ...support.plugins import is_ours
from ..study.cells import Cell, rounded

_NAMED_KINDS = ("Reactive", "MemoryOne", "MemoryTwo", "MemoryThree")
_NAMES = ("ALLD", "ALLC", "TFT", "ATFT", "WSLS", "GRIM", "TF2T", "AON2", "AON3", "TFT_ATFT", "CAPRI")
_NAME_BY_TABLE = {PURE_CLASSICS[name]: name for name in _NAMES}
#: As entries of a plain list, these three are spelt by their tables.
_SPELT_OUT = re.compile(r"(?<![^ *])(AON3|TFT_ATFT|CAPRI)(?=,|$)")


def setting_of(cell: Cell, parameters: Parameters) -> dict[str, Any]:
    """Return all that the cell sets. Defaults are left out, so that a parameter that is added later changes no key."""
    question, values = cell.question, parameters.as_dict() | cell.options
    if "initial" in values:
        values["initial"] = read_initial(question.initial, parameters)
    if parameters.graph is not None:  # not its name: a file can change, and so can NetworkX's random graphs
        values["network"] = parameters.graph.digest
    spelt = {name: _spelling(name, value) for name, value in values.items() if value is not None}
    setting = {name: value for name, value in spelt.items() if name not in SPECS or value != SPECS[name].default}
    if cell.given is not None:  # a user's model may treat a keyword that is left out in a way of its own
        setting["given keywords"] = sorted(cell.given) + ["initial"] * (question.initial is not None)
    return setting | ({"replicate": cell.replicate} if cell.replicate else {})


def _spelling(name: str, value: Any) -> Any:
    if isinstance(value, int | float):
        return rounded(name, value)
    text = re.sub(r" at 0x[0-9a-fA-F]+", "", _text(value))  # an address differs from run to run
    return _SPELT_OUT.sub(lambda name: _spelt_out(PURE_CLASSICS[name[1]]), text)


def _spelt_out(table: tuple[float, ...]) -> str:
    return f"{'MemoryTwo' if len(table) == 16 else 'MemoryThree'}({_numbers(table)})"


def _text(value: Any) -> str:
    kind = type(value)
    if isinstance(value, type):
        return value.__name__
    if isinstance(value, tuple):
        return f"({', '.join(map(_text, value))})"
    if isinstance(value, int | float):
        return _numbers([value])
    if _defines_its_own(kind, "__str__"):
        return str(value)
    match value:
        case Game():
            return _numbers(value.payoffs, ",")
        case FiniteSpace():
            return ", ".join(_weighted(value.weights, list(map(_text, value.strategies))))
        case MixedSpace():
            parts = [f"{{{_text(part)}}}" if isinstance(part, FiniteSpace) else _text(part) for part in value.parts]
            return f"1*{parts[0]}" if value.weights == (1,) else " + ".join(_weighted(value.weights, parts))
        case Initial():
            return _initial(value)
        case _ if _defines_its_own(kind, "__repr__"):
            return repr(value)
        case Tabular():
            return _table(value)
        case Automaton():
            start = f", start={value.start}" if value.start else ""
            arguments = f"[{_numbers(value.cooperates)}], {list(value.transitions)}{start}"
            return "CTFT" if value == CTFT else f"{kind.__name__}({arguments})"
    spell = _text if is_ours(kind) else repr
    fields = ", ".join(f"{name}={spell(field)}" for name, field in attributes_of(value).items())
    return f"{kind.__name__}({fields})".removesuffix("()")


def _defines_its_own(kind: type, method: str) -> bool:
    definer = next(base for base in kind.__mro__ if method in vars(base))
    return definer is not object and not is_ours(definer)


def _table(strategy: Tabular) -> str:
    kind, genes, added = type(strategy), strategy.probabilities, attributes_of(strategy)
    del added["probabilities"], added["opening"]
    arguments = [_numbers(genes)]
    if strategy.opening != genes[0]:
        arguments.append(f"opening={_numbers([strategy.opening])}")
    elif is_ours(kind) and kind.__name__ in _NAMED_KINDS and genes in _NAME_BY_TABLE:
        return _NAME_BY_TABLE[genes]
    elif is_ours(kind) and kind.__name__ == "Reactive" and genes[0] == 1:
        return f"GTFT({_numbers(genes[1:])})"
    arguments += [f"{name}={value!r}" for name, value in added.items() if not name.startswith("_")]
    return f"{kind.__name__}({', '.join(arguments)})"


def _initial(initial: Initial) -> str:
    rows = list(zip(map(_text, initial.strategies), initial.counts, strict=True))
    if len(rows) == 1:
        return rows[0][0]
    if initial.has_places:
        return ", ".join(text for text, count in rows for _ in range(count))
    return ", ".join(f"{text}: {count}" for text, count in sorted(rows))


def _weighted(weights: tuple[float, ...], texts: list[str]) -> list[str]:
    return [
        text if weight == 1 else f"{_numbers([weight])}*{text}" for weight, text in zip(weights, texts, strict=True)
    ]


def _numbers(numbers: Any, separator: str = ", ") -> str:
    return separator.join(repr(float(number) + 0.0).removesuffix(".0") for number in numbers)
