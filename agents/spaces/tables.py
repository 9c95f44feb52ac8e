"""Whole blocks of tables as rows, with no object for each strategy."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ...support.arrays import Floats, Integers
from ..play.rows import RowFormat
from ..strategies.kinds import Tabular
from ..strategies.strategy import Strategy, lifting, rounds_that_matter


def rows_of(format: RowFormat, chances: Floats, length: int, complexity: Any = None) -> Floats:
    """Return the rows of tables of `length`, lifted to the format's entries and with openings if the game ends."""
    rows = format.rows_of_tables(chances, length)
    if format.charged:
        rows[:, format.played] = rounds_that_matter(chances[:, : format.entries]) if complexity is None else complexity
    return rows


@dataclass(frozen=True)
class TableLayout:
    """How the `length` probabilities of a built-in kind lie in a row. Where games end, the opening follows them."""

    kind: type[Tabular]
    length: int

    def rows(self, probabilities: Floats, format: RowFormat) -> Floats:
        columns = _columns(self.kind, self.length, format.entries, format.game_ends)
        is_row = probabilities.shape[1] == len(columns)
        chances = np.ascontiguousarray(probabilities) if is_row else probabilities.take(columns, axis=1)
        return rows_of(format, chances, len(self.kind.layout(self.length)))

    def probabilities_in(self, rows: Floats, format: RowFormat) -> Floats:
        return rows[:, _places(self.kind, self.length, format.entries, format.game_ends, format.chances)]

    def strategies(self, probabilities: Floats) -> list[Strategy]:
        length, has_opening = self.length, probabilities.shape[1] > self.length
        return [self.kind(*row[:length], opening=row[-1] if has_opening else None) for row in probabilities.tolist()]

    def probabilities_of(self, strategy: Strategy, game_ends: bool) -> Floats | None:
        """Return the probabilities with which this kind plays as `strategy` does, however that is written."""
        format = RowFormat(64, game_ends)
        if not format.fits(strategy):
            return None
        row = format.encode([strategy]).tables
        probabilities = self.probabilities_in(row, format)
        return probabilities[0] if (self.rows(probabilities, format) == row).all() else None


@cache
def _columns(kind: type[Tabular], length: int, entries: int, game_ends: bool) -> Integers:
    """Return which probability each entry of a lifted table holds, and then the opening."""
    layout = kind.layout(length)
    return np.append(layout[lifting(len(layout), entries)], np.full(int(game_ends), length))


@cache
def _places(kind: type[Tabular], length: int, entries: int, game_ends: bool, chances: int) -> Integers:
    """Return the first column of a row that holds each probability."""
    places = np.unique(_columns(kind, length, entries, game_ends), return_index=True)[1]
    return np.where(places < entries, places, chances - 1)
