"""From grids of values, as people write them, to checked cells."""

import inspect
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from ...agents.spaces.space import FiniteSpace
from ...model.estimates.question import Question, read_model
from ...model.estimates.run_length import RunLength
from ...model.parameters import SPECS
from ...support.errors import InputError, InputTypeError, InputValueError
from ...support.text import name_key, read_number, read_whole_number, suggestion
from .cells import Cell, rounded

Grid = Mapping[str, Any]

MAX_CELLS = 1_000_000
#: These hold for the whole study.
RUN_OPTIONS = (
    "precision", "generations", "max_generations", "replicates", "method", "model", "abundance", "exact", "seed",
)  # fmt: skip
#: These may hold for the whole study, or be swept like a parameter.
SWEPT_OPTIONS = ("horizon", "warm_up", "initial", "generations_per_step")
WHOLE_NUMBERS = (
    *(name for name, spec in SPECS.items() if isinstance(spec.default, int)),
    *("horizon", "warm_up", "generations_per_step", "generations", "max_generations", "replicates", "seed"),
)
_GAMES = ("game", "second_game")
_RANGE_KEYS = ("from", "to", "steps", "log")


def grid_cells(grids: Grid | Sequence[Grid], **options: Any) -> list[Cell]:
    """Return a cell for each combination of the values, grid after grid. The last parameter changes fastest.

    `options` are those of `RUN_OPTIONS` and `SWEPT_OPTIONS`, but for the seed. None leaves one out.
    """
    options = {name: value for name, value in options.items() if value is not None}
    if "model" in options:
        options["model"] = read_model(options["model"])
    for switch in ("exact", "abundance"):
        options[switch] = _read_switch(switch, options.get(switch, False))
    axes, count = [], 0
    for grid in _read_grids(grids):  # counted one by one, so that too many never fill the memory
        axes.append(_axes(grid, options))
        if (count := count + math.prod(map(len, axes[-1].values()))) > MAX_CELLS:
            raise InputValueError(f"The {_describe_size(axes, count)}, above the limit of {MAX_CELLS:,}.")
    return [
        _cell(dict(zip(grid, values, strict=True)), options)
        for grid in ({name: _read_values(name, values) for name, values in grid.items()} for grid in axes)
        for values in product(*grid.values())
    ]


def _read_grids(grids: Any) -> list[Grid]:
    listed = [grids] if isinstance(grids, Mapping) or not np.iterable(grids) else list(islice(grids, MAX_CELLS + 1))
    if not listed or not all(isinstance(grid, Mapping) for grid in listed):
        raise InputTypeError(
            f"The parameters must be a dict, such as {{'cost': [0.5, 0.7]}}, or a list of dicts, not {grids!r:.200}."
        )
    return listed


def _axes(grid: Grid, options: Mapping[str, Any]) -> dict[str, Any]:
    for name in grid:
        if name_key(str(name)) in map(name_key, (*RUN_OPTIONS, "rng")):
            raise InputValueError(f"{name} is an option of the whole run, not a parameter that can be swept.")
    known = [*SPECS, *SWEPT_OPTIONS, "engine", "player_class"]
    # Only the model itself can say which keywords it takes, so a name that is not ours goes to it as it is.
    own = {}
    if "model" in options:
        own = {name: value for name, value in grid.items() if _is_own_keyword(name, known, options["model"])}
    values = read_keys("parameter", {name: grid[name] for name in grid if name not in own}, known)
    for name in values:
        if name in options:
            raise InputValueError(f"{name} is given twice: among the parameters, and for the whole run.")
    proper = iter(values)
    in_order = {(name if name in own else next(proper)): value for name, value in grid.items()}
    return {name: _values(name, value) for name, value in in_order.items()}


def _is_own_keyword(name: Any, known: Sequence[str], model: type) -> bool:
    if name in known or not isinstance(name, str):
        return False
    return name in inspect.signature(model).parameters or name_key(name) not in map(name_key, known)


def _describe_size(grids: Sequence[Mapping[str, Any]], count: int) -> str:
    sizes = " × ".join(f"{len(values):,} {name}" for name, values in grids[0].items() if len(values) > 1)
    return (
        f"grid has {count:,} cells ({sizes})" if len(grids) == 1 else f"first {len(grids)} grids have {count:,} cells"
    )


def _cell(values: dict[str, Any], options: Mapping[str, Any]) -> Cell:
    keywords = {name: options[name] for name in SWEPT_OPTIONS if name in options} | values
    start = {name: keywords.pop(name, None) for name in ("horizon", "warm_up", "initial")}
    lengths = {name: options.get(name) for name in ("generations", "precision", "max_generations", "replicates")}
    if options["exact"]:
        given = lengths | start | {name: options.get(name) for name in ("method", "model")}
        given |= {name: value for name, value in keywords.items() if name not in SPECS}
        if extra := [name for name, value in given.items() if value is not None]:
            raise InputValueError(f"Exact values are long-run values, and take no {extra[0]}. Leave it out.")
        return Cell.read(keywords, None, Question(), options["abundance"])
    if keywords.get("generations_per_step") is not None:
        keywords["generations_per_step"] = read_whole_number(
            "generations_per_step", keywords["generations_per_step"], 1
        )
    question = Question.read(**start, method=options.get("method"), model=options.get("model"))
    return Cell.read(keywords, RunLength.read(**lengths, question=question), question, options["abundance"])


def read_keys(noun: str, table: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """Return `table` with each key in its proper spelling: `Mutation-Rate` is `mutation_rate`."""
    names = {name_key(name): name for name in known}
    clean = {}
    for key, value in table.items():
        name = names.get(name_key(str(key)))
        if name is None:
            hint = suggestion(str(key), names.values()) or f" Use {', '.join(names.values())}."
            raise InputValueError(f"Unknown {noun} {key!r}.{hint}")
        if name in clean:
            raise InputValueError(f"The {noun} {name} is given twice.")
        clean[name] = value
    return clean


def _values(name: str, value: Any) -> Any:
    """Return the values of one parameter, unread, in something that has a length."""
    if isinstance(value, Mapping):
        is_number = name in WHOLE_NUMBERS or (name in SPECS and SPECS[name].span is not None)
        is_range = is_number or any(name_key(str(key)) in _RANGE_KEYS for key in value)
        return _range(name, value) if is_range else [value]
    if isinstance(value, np.ndarray):
        value = np.atleast_1d(value)
    is_graph = hasattr(value, "adj")  # a NetworkX graph, which would yield its nodes
    if isinstance(value, str | type) or is_graph or not np.iterable(value):
        return [value]
    values = list(islice(value, MAX_CELLS + 1))
    if not values:
        raise InputValueError(f"{name} has no values: its list is empty.")
    if len(values) > MAX_CELLS:
        raise InputValueError(f"{name} has more values than the limit of {MAX_CELLS:,} cells.")
    return [values] if _is_one_value(name, values) else values


def _is_one_value(name: str, values: list[Any]) -> bool:
    """Return whether a list is the payoffs of one game, in a row or in two, or the probabilities of one strategy."""
    if name in _GAMES and len(values) == 2 and not any(isinstance(row, str) or not np.iterable(row) for row in values):
        return all(len(row) == 2 for row in values)
    return name in (*_GAMES, "initial") and all(isinstance(value, numbers.Real) for value in values)


def _range(name: str, given: Mapping[str, Any]) -> np.ndarray:
    given = read_keys(f"key in the range of {name}:", given, _RANGE_KEYS)
    if missing := [key for key in ("from", "to", "steps") if key not in given]:
        raise InputValueError(f"The range of {name} lacks {missing[0]!r}. Write {{ from = 0.1, to = 0.9, steps = 9 }}.")
    read_end = partial(read_whole_number, low=0) if name in WHOLE_NUMBERS else read_number
    first, last = (read_end(f"{name}.{end}", given[end]) for end in ("from", "to"))
    steps = read_whole_number(f"{name}.steps, the number of cells along it,", given["steps"], 1, MAX_CELLS)
    if steps == 1 and first != last:
        raise InputValueError(f"{name}.steps counts the values, both ends included, so it must be at least 2.")
    log = _read_switch(f"{name}.log", given.get("log", False))
    if log and min(first, last) <= 0:
        raise InputValueError(f"With log = true, the range of {name} must lie above 0.")
    values = (np.geomspace if log else np.linspace)(float(first), float(last), steps)
    if name in WHOLE_NUMBERS:
        return np.array(list(dict.fromkeys(np.rint(values).astype(int).tolist())))
    if name not in SPECS and (values == np.rint(values)).all():  # a model's own keyword may count something
        return values.astype(int)
    return np.array([rounded(name, value) for value in values.tolist()]) if steps <= 10_000 else values


def _read_values(name: str, values: Iterable[Any]) -> list[Any]:
    """Read each value once, so that a bad one shows at once and all cells share one space."""
    arrays = np.generic | np.ndarray if name in SPECS else np.generic
    plain = [value.tolist() if isinstance(value, arrays) else value for value in values]
    clean = [_read_value(name, value) for value in plain]
    are_single = name in SPECS and all(isinstance(space, FiniteSpace) and len(space.strategies) == 1 for space in clean)
    if are_single and len(clean) > 1 and not any(map(_is_written_as_a_set, plain)):
        together = ", ".join(map(str, clean))
        raise InputValueError(
            f"A list under {name} is a list of spaces, but each of these is one strategy. "
            f'For one set, write "{together}". For a set of each alone, write {[[str(one)] for one in clean]}.'
        )
    return clean


def _read_value(name: str, value: Any) -> Any:
    try:
        return value if value is None or name not in SPECS else SPECS[name].read(name, value)
    except InputError:
        if name.endswith("_space"):  # it may need its cell's game, as "zero-determinant(…)" does
            return value
        raise


def _is_written_as_a_set(value: Any) -> bool:
    return isinstance(value, FiniteSpace) or (isinstance(value, list | tuple | set | dict) and len(value) == 1)


def _read_switch(name: str, value: Any) -> bool:
    word = name_key(str(value))
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise InputValueError(f"{name} must be true or false, not {value!r}.")
    return word in ("true", "yes", "1")
