"""Records as a DataFrame, and as the text of results.csv."""

import re
import textwrap
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...model.parameters import SPECS
from ...support.errors import warn
from .older import as_it_was_stored, former_method
from .records import Record
from .results import CellResult

RESULT_COLUMNS = ("cooperation", "low", "high", "converged", "generations", "mean_payoff")
#: Every table has these. Any other parameter gets a column only where a cell sets it.
_FIRST_PARAMETERS = (
    "population_size", "cost", "benefit", "selection_strength", "mutation_rate", "phenotypic_noise", "error_rate",
    "strategy_space", "update_rule", "game", "continuation", "mutants",
)  # fmt: skip
#: What a cell with a horizon has, unless it says otherwise.
_WITH_A_HORIZON = {"horizon": None, "warm_up": 0, "initial": "random"}
_RESERVED = (*RESULT_COLUMNS, "replicate", "method", "replicates", "abundance", "error")
#: Where more parameters vary, a cell is described by those that differ from their defaults.
_MOST_DESCRIBED = 4
#: Where a spreadsheet could start a formula. In some countries it splits a line at semicolons.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])")


def make_table(records: Sequence[Record]) -> pd.DataFrame:
    """Return a row for each cell that has finished or failed: its setting, and from `cooperation` on its results."""
    over = [(record, record.result) for record in records if record.result is not None]
    if not over:
        return pd.DataFrame(columns=pd.Index([*settings_table(records[:1]).columns, *RESULT_COLUMNS]))
    settings = settings_table([record for record, _ in over])
    results = pd.DataFrame([_results(record, result, settings.columns) for record, result in over])
    columns = sorted(
        results.columns, key=lambda name: (name == "error", name == "abundance", name.startswith("share_"))
    )
    return as_it_was_stored(settings.join(results.loc[:, columns]), max(record.format for record, _ in over))


def settings_table(records: Sequence[Record]) -> pd.DataFrame:
    """Return a row for each cell's setting. A column that no row needs is left out."""
    rows = [_setting(record) for record in records]
    used = dict.fromkeys(name for row in rows for name in row)
    defaults = {name: spec.default for name, spec in SPECS.items() if name not in _FIRST_PARAMETERS}
    defaults = {name: default for name, default in (defaults | {"replicate": 0}).items() if name in used}
    unneeded = [name for name, default in defaults.items() if all(row.get(name, default) == default for row in rows)]
    if "network" in defaults:
        defaults["network"] = "well-mixed"
    columns = [name for name in SPECS if name in used] + [name for name in used if name not in SPECS]
    return pd.DataFrame([defaults | row for row in rows], columns=pd.Index(columns)).drop(columns=unneeded)


def _setting(record: Record) -> dict[str, Any]:
    options = {f"model_{n}" if n in _RESERVED else n: value for n, value in record.options.items() if n != "method"}
    defaults = _WITH_A_HORIZON | ({"initial": None} if "model" in options else {})  # a model may choose its own start
    row = record.parameters | (defaults if "horizon" in options else {}) | options
    return {name: value for name, value in (row | {"replicate": record.replicate}).items() if value is not None}


def _results(record: Record, result: CellResult, settings: pd.Index) -> dict[str, Any]:
    row = {name: getattr(result, name) for name in (*RESULT_COLUMNS, "method", "replicates")}
    row["method"] = None if result.error else result.method or former_method(record.options, record.length is None)
    for name, values in (result.measures or {}).items():
        if name != "cooperation":
            is_taken = name in settings or (name in _RESERVED and name != "mean_payoff")
            columns = f"{name}_mean" if is_taken else name, f"{name}_low", f"{name}_high"
            row = dict(zip(columns, np.array(values, float).tolist(), strict=True)) | row
    row = {name: row.pop(name) for name in (*RESULT_COLUMNS, "method", "replicates")} | row
    row |= {f"frequency_{place}": share for place, share in enumerate(result.frequencies or (), 1)}
    for name, share in zip(record.share_names, result.frequencies or (), strict=False):
        row[f"share_{name}"] = row.get(f"share_{name}", 0) + share  # a set may list a strategy twice
    if record.abundance and result.abundance is not None:
        row["abundance"] = np.array(result.abundance)
    return {name: value for name, value in (row | {"error": result.error}).items() if value is not None}


def trace_table(records: Sequence[Record]) -> pd.DataFrame:
    """Return a row for each cell and each horizon of its trace, with the cooperation up to there."""
    points = [(record, row) for record in records for row in (record.result and record.result.trace) or ()]
    settings = settings_table([replace(record, options=record.options | {"horizon": row[0]}) for record, row in points])
    return settings.join(pd.DataFrame([row[1:] for _, row in points], columns=pd.Index(RESULT_COLUMNS[:3])))


def csv_of(records: Sequence[Record]) -> str:
    return as_csv(make_table(records).drop(columns="abundance", errors="ignore"))


def as_csv(table: pd.DataFrame) -> str:
    """Return the table with an apostrophe before any text that a spreadsheet would run as a formula."""

    def as_text(value: Any) -> Any:
        return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value

    return table.map(as_text).rename(columns=as_text).to_csv(index=False, lineterminator="\n")


def varied(settings: pd.DataFrame) -> list[str]:
    """Return the columns that are not the same in all rows."""
    return [str(name) for name, column in settings.items() if len(column.unique()) > 1]


def describe_cells(records: Sequence[Record]) -> list[str]:
    """Return, for each cell, the parameters that tell it from the others."""
    settings = settings_table(records)
    rows = settings.loc[:, varied(settings)].to_dict("records") or [{}] * len(records)
    described = []
    for row, unusual in zip(rows, (_unusual(record.setting) for record in records), strict=True):
        if len(row) > _MOST_DESCRIBED:
            row = {name: value for name, value in row.items() if name in unusual or name not in SPECS}
        described.append(_describe(row) or _describe(unusual) or "the defaults")
    return described


def _unusual(setting: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in setting.items() if name not in SPECS or value != SPECS[name].default}


def warn_of_repeats(records: Sequence[Record]) -> None:
    """A value that is given twice looks like a replicate, but is the same run."""
    # Cells that differ in a parameter without effect share a run too, and rightly so.
    identities = [(record.name, *(record.parameters[name] for name in record.unused)) for record in records]
    counts = Counter(identities)
    if len(counts) < len(records):
        place = next(place for place, identity in enumerate(identities) if counts[identity] > 1)
        warn(
            f"The grid repeats {len(records) - len(counts):,} of its cells, such as {describe_cells(records)[place]}. "
            "A repeated cell is the same run with the same result, and no replicate. "
            "For more runs, ask for more precision or more replicates."
        )


def some_of(texts: Sequence[str], most: int = 5) -> str:
    return "; ".join(texts[:most]) + (f"; and {len(texts) - most:,} more" if len(texts) > most else "")


def _describe(row: Mapping[Any, Any]) -> str:
    shown = {name: value for name, value in row.items() if not pd.isna(value)}
    return ", ".join(f"{name} = {_short(value)}" for name, value in shown.items())


def _short(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else textwrap.shorten(str(value), 80)
