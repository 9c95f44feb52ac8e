"""Results as a DataFrame, and as the text of results.csv."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ..model.parameters import SPECS
from .cells import Cell, CellResult
from .records import Request

RESULT_COLUMNS = ("cooperation", "low", "high", "converged", "generations", "mean_payoff")
#: Where a spreadsheet could start a formula. In some countries it splits a line at semicolons.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


def make_table(cells: Sequence[Cell | Request], results: Sequence[CellResult | None]) -> pd.DataFrame:
    """Return a row for each cell that has a result or has failed. A column that no row needs is left out."""
    rows = [_row(cell, result) for cell, result in zip(cells, results, strict=True) if result is not None]
    used = dict.fromkeys(name for row in rows for name in row)
    first = [name for name in (*SPECS, "replicate") if name in used or not rows] + list(RESULT_COLUMNS)
    last = sorted((name for name in used if name not in first), key=lambda name: name == "error")
    return pd.DataFrame(rows, columns=first + last).fillna({"replicate": 0} if "replicate" in used else {})


def _row(cell: Cell | Request, result: CellResult) -> dict[str, Any]:
    row = dict(cell.parameters.as_plain() if isinstance(cell, Cell) else cell.parameters)
    row |= {"replicate": cell.replicate or None} | {name: getattr(result, name) for name in RESULT_COLUMNS}
    row |= {f"frequency_{place}": share for place, share in enumerate(result.frequencies or (), 1)}
    return {name: value for name, value in (row | {"error": result.error}).items() if value is not None}


def as_csv(table: pd.DataFrame) -> str:
    """Return the table with an apostrophe before any text that a spreadsheet would run as a formula."""
    safe = table.map(lambda value: _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value)
    return safe.to_csv(index=False, lineterminator="\n")


def varied(settings: Sequence[Mapping[Any, Any]]) -> list[str]:
    """Return the parameters that are not the same in all of `settings`."""
    return [name for name in SPECS if len({setting.get(name) for setting in settings}) > 1]


def describe_cells(settings: Sequence[Mapping[Any, Any]]) -> list[str]:
    """Return, for each cell, the parameters that tell it from the others."""
    names = varied(settings)
    return [", ".join(f"{name} = {_short(cell.get(name))}" for name in names) or "the only cell" for cell in settings]


def _short(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) and math.isfinite(value) else str(value)
