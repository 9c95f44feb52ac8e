"""Which column of a table is drawn, and which columns hold its interval."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..agents.notation.parsing import parse_strategy
from ..agents.spaces.spellings import spellings
from ..agents.strategies.strategy import Strategy
from ..model.parameters import Parameters
from ..support.errors import InputError, InputValueError
from ..support.text import name_key, suggestion
from .labels import labels_of


class Measure(NamedTuple):
    column: str
    low: str
    high: str

    @property
    def is_share(self) -> bool:
        """Whether it lies between 0 and 1."""
        return self.is_cooperation or self.column.startswith(("share_", "frequency_"))

    @property
    def is_cooperation(self) -> bool:
        return self.column.removesuffix("_0").removesuffix("_1").endswith("cooperation")

    def values_in(self, table: pd.DataFrame) -> list[np.ndarray]:
        """Return the heights, and the ends of their intervals. What the table lacks is NaN."""
        return list(table.reindex(columns=list(self)).to_numpy(float).T)


def with_measure(table: pd.DataFrame, wanted: str | Strategy) -> tuple[pd.DataFrame, Measure]:
    """Return a table that holds what `wanted` names, and where: a column, or a strategy's share in any spelling."""
    if isinstance(wanted, str) and wanted in table:
        column = wanted
    else:
        table = _with_named_shares(table)
        column, *others = _share_columns(table, wanted)
        if others:  # different sets spell it differently, and each row has its own set's
            table = table.assign(**{column: table[[column, *others]].bfill(axis=1)[column]})
    if not pd.api.types.is_numeric_dtype(table[column].infer_objects()):
        raise InputValueError(f"The column {column!r} holds no numbers to draw.")
    prefix = "" if column == "cooperation" else f"{column}_"
    return table, Measure(column, f"{prefix}low", f"{prefix}high")


def with_named_gaps(table: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """Return the table with "none" where a column of names has no value, so that those rows are drawn too."""
    names = [name for name in columns if any(isinstance(value, str) for value in table[name])]
    return table.fillna(dict.fromkeys(names, "none"))


def check_columns(table: pd.DataFrame, *columns: str | None) -> None:
    for column in columns:
        if column is not None and column not in table:
            raise _missing(table, column)


def _with_named_shares(table: pd.DataFrame) -> pd.DataFrame:
    """Add the columns share_NAME to a table of format 1, which gives shares only by their place in the set."""
    if "strategy_space" not in table or any(str(column).startswith("share_") for column in table):
        return table
    rows = []
    for row in table.to_dict("records"):
        shares: dict[str, float] = {}
        for place, strategy in enumerate(_members(row["strategy_space"], row.get("continuation", 1)), 1):
            if f"frequency_{place}" in row:  # a set may list a strategy twice
                shares[f"share_{strategy}"] = shares.get(f"share_{strategy}", 0) + row[f"frequency_{place}"]
        rows.append(shares)
    return table.assign(**{str(name): column.to_numpy() for name, column in pd.DataFrame(rows).items()})


def _members(space: object, continuation: float) -> Sequence[Strategy]:
    with suppress(InputError):  # the text may name a user's class that is not loaded
        return Parameters(strategy_space=space, continuation=continuation).space.strategies
    return ()


def _share_columns(table: pd.DataFrame, wanted: str | Strategy) -> list[str]:
    texts = [str(wanted)]
    with suppress(InputError):  # it may be the part of a mixed space, or a slip of the pen
        texts += map(str, spellings(parse_strategy(wanted)))
    shares = {str(column).removeprefix("share_"): str(column) for column in table if str(column).startswith("share_")}
    # A strategy also goes by the name in a legend: GTFT(0.15) for GTFT(0.15000000000000002).
    for names in (list(shares), labels_of(shares)):
        keys = dict(zip(shares.values(), map(name_key, names), strict=True))
        if found := [column for text in texts for column, key in keys.items() if key == name_key(text)]:
            return list(dict.fromkeys(found))
    raise _missing(table, str(wanted))


def _missing(table: pd.DataFrame, column: str) -> InputValueError:
    known = [str(name) for name in table.columns]
    return InputValueError(f"The table has no column {column!r}.{suggestion(column, known)} It has {', '.join(known)}.")
