"""Study files: a grid under [parameters] or several under [[parameters]], and how to run them under [run]."""

from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ...model.parameters import SPECS
from ...model.process.named_networks import read_network
from ...support.errors import InputError, InputValueError
from ...support.text import name_key
from ..store.folder import read_study_seed
from .cells import Cell
from .grid import RUN_OPTIONS, SWEPT_OPTIONS, WHOLE_NUMBERS, grid_cells, read_keys
from .toml import read_toml

_TABLES = {"parameters": tuple(SPECS), "run": RUN_OPTIONS}


class Study(NamedTuple):
    cells: list[Cell]
    seed: int | None


def read_study(path: str | PathLike[str]) -> Study:
    """Return the file's cells, all checked. A mistake raises a ValueError that names the file."""
    try:
        file = Path(path).expanduser()
        grids, run = _read_tables(read_toml(file, WHOLE_NUMBERS))
        options = read_keys("[run] option", run, (*RUN_OPTIONS, *SWEPT_OPTIONS))
        seed = read_study_seed(options.pop("seed", None))
        return Study(grid_cells([_with_files_beside(file, grid) for grid in grids], **options), seed)
    except InputError as problem:
        # With its traceback, which tells the command where in a plugin something failed.
        raise InputValueError(f"{path}: {problem}").with_traceback(problem.__traceback__) from None


def _read_tables(document: dict[str, Any]) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """Return the grids, and the options under [run]."""
    _check_places(document, None)
    tables = read_keys("table", document, _TABLES)
    run, grids = tables.get("run", {}), tables.get("parameters", [])
    grids = grids if isinstance(grids, list) else [grids]
    for name, table in [*(("parameters", grid) for grid in grids), ("run", run)]:
        if not isinstance(table, dict):
            raise InputValueError(f"{name} must be a table: a line [{name}], and its keys below it.")
        _check_places(table, name)
    if not grids:
        raise InputValueError(
            "there is no [parameters] table. Write a line [parameters], and below it cost = [0.5, 0.7]."
        )
    return grids, run


def _with_files_beside(study: Path, grid: dict[str, Any]) -> dict[str, Any]:
    """Look for an edge list from the study's folder, so that the study runs from anywhere."""

    def located(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(located, value))
        return read_network("network", value, study.parent)

    return {key: located(value) if name_key(key) == "network" else value for key, value in grid.items()}


def _check_places(table: dict[str, Any], place: str | None) -> None:
    homes = {name_key(key): home for home, keys in _TABLES.items() for key in keys}
    if place is None:
        homes |= dict.fromkeys(map(name_key, SWEPT_OPTIONS), "run")
    for key in table:
        if name_key(key) == "rng":
            raise InputValueError(f"a study file calls {key} seed, below the line [run].")
        if (home := homes.get(name_key(key), place)) != place:
            raise InputValueError(f"{key} belongs below the line [{home}].")
