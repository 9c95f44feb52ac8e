"""What a cell is filed under, and where its seed comes from. Stored folders depend on every detail here."""

import hashlib
import inspect
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..agents.spaces.gene_pool import GenePool
from ..agents.strategies.named import without_later_names
from ..model.parameters import SPECS
from .cells import Cell
from .fingerprints import fingerprint, without_addresses
from .user_code import parts_of, user_classes

#: With more, the 0.30000000000000004 of one grid would not be the 0.3 of the next.
SIGNIFICANT_DIGITS = 12
_MUTANTS_IN_DIGEST = 256


def cell_keys(cells: Iterable[Cell]) -> list[str]:
    """Return each cell's key: from its setting and any user's code, but not from how long it runs."""
    digests: dict[tuple[str, int], str | None] = {}
    keys = []
    for cell in list(cells):  # all stay alive, so that no two objects have one id
        objects = cell.objects
        if "strategy_space" in objects:  # no table shows a strategy's `complexity`, `mutate` or `mutability`
            uses_traits = cell.parameters.complexity_cost or cell.parameters.mutation.asks_the_parent
            objects["traits" if uses_traits else "mutability"] = objects["strategy_space"]
        for name, value in objects.items():
            if (name, id(value)) not in digests:
                digests[name, id(value)] = _digest_of_code(name, value)
        code = {name: found for name, value in objects.items() if (found := digests[name, id(value)])}
        of_space = code.pop("strategy_space", None)
        keys.append(digest([_setting(cell), cell.length is None, of_space, *([code] if code else [])])[:20])
    return keys


def cell_seed(study_seed: int, cell: Cell) -> int:
    return int(digest([study_seed, _setting(cell)])[:32], 16)


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def rounded(value: float) -> float:
    return float(f"{value:.{SIGNIFICANT_DIGITS}g}")


def spelt(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return plain values in one spelling, and without defaults, so that a parameter added later changes no key."""
    spellings = {name: spelling(name, value) for name, value in values.items() if value is not None}
    return {name: value for name, value in spellings.items() if name not in SPECS or value != SPECS[name].default}


def spelling(name: str, value: Any) -> Any:
    if isinstance(value, str):
        return without_addresses(without_later_names(value))
    if not isinstance(value, float):
        return value
    # However rarely a game ends, its first move can decide it. So the model jumps at 1, and nothing rounds to that.
    return value if name == "continuation" and rounded(value) == 1 else rounded(value)


def _setting(cell: Cell) -> dict[str, Any]:
    parameters = cell.parameters
    setting = spelt(parameters.as_plain()) | spelt(cell.options)
    if parameters.graph is not None:  # not its text: a file can change, and so can NetworkX's random graphs
        setting["network"] = parameters.graph.digest
    if cell.given is not None:  # a user's model may treat a keyword that is left out in a way of its own
        setting["given keywords"] = sorted(cell.given) + ["initial"] * (cell.question.initial is not None)
    return setting | ({"replicate": cell.replicate} if cell.replicate else {})


def _digest_of_code(name: str, value: Any) -> str | None:
    """Return a digest of all that the text of `value` leaves unsaid, or None if the text says it all."""
    classes = user_classes(value)
    if name in (*SPECS, "initial", "traits", "mutability") and not classes:
        return None
    if name == "mutability" and not any(name in dir(part) for part in parts_of(value)):
        return None
    if name != "strategy_space":
        return digest(fingerprint(list(parts_of(value))))
    sources = []
    for kind in classes:
        with suppress(OSError, TypeError, SyntaxError):  # a class typed into a notebook has no source file
            sources.append(inspect.getsource(kind))
    return digest([sources, _behaviour(value)])


def _behaviour(space: Any) -> list[Any]:
    """Return some of the space's strategies: they show an edit to a constant or a function outside the class."""
    tables = []
    with suppress(Exception):  # code that fails here fails in its cells too, where it is recorded
        for game_ends in (False, True):
            pool = GenePool(space, game_ends)
            drawn = pool.members or pool.draw(np.random.default_rng(0), _MUTANTS_IN_DIGEST)
            tables.append(drawn.tables.astype(np.float32).tolist())  # the last bits differ between machines
    return tables
