"""What a cell is filed under, and where its seed comes from. Stored folders depend on every detail here."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from ...model.parameters import SPECS
from ...model.workers.user_code import users_objects
from ..study.cells import Cell
from .draws import drawn_rows
from .fingerprints import Fingerprint
from .spelling import setting_of


def cell_keys(cells: Iterable[Cell]) -> list[str]:
    """Return each cell's key: from its setting and any user's code, but not from how long it runs."""
    digests: dict[tuple[str, int], str | None] = {}
    keys = []
    for cell in list(cells):  # all stay alive, so that no two objects have one id
        for name, value in cell.objects.items():
            if (name, id(value)) not in digests:
                digests[name, id(value)] = _digest_of_code(name, value)
        code = {name: found for name, value in cell.objects.items() if (found := digests[name, id(value)])}
        keys.append(digest([setting_of(cell, cell.effective), cell.length is None, code or None])[:20])
    return keys


def cell_seed(study_seed: int, cell: Cell) -> int:
    """Cells of a user's model that differ only in a parameter without effect have two keys, but one seed."""
    return int(digest([study_seed, setting_of(cell, cell.parameters.effective)])[:32], 16)


def digest(data: Any) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def is_spelt_in_full(name: str, value: Any) -> bool:
    """Return whether the setting says all that there is to say about this value."""
    return name in (*SPECS, "initial") and (name == "network" or not users_objects(value))


def _digest_of_code(name: str, value: Any) -> str | None:
    if is_spelt_in_full(name, value):
        return None
    code = users_objects(value) if name in (*SPECS, "initial") else value
    return digest([Fingerprint(code).data, name.endswith("_space") and drawn_rows(value)])
