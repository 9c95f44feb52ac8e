"""Many instances of a user's class at once: one instance, with an array in each field."""

from typing import Any, NamedTuple

import numpy as np

from ...support.arrays import Floats
from ..play.rows import RowFormat
from ..strategies.strategy import Strategy, defines, histories, lifting
from .tables import rows_of


class _Field(np.ndarray):
    """An array that stands in for a float: `+=` makes a new one, and no instance can see another's value."""

    def __iadd__(self, other: Any) -> Any:
        return NotImplemented

    __isub__ = __imul__ = __itruediv__ = __ifloordiv__ = __imod__ = __ipow__ = __iadd__
    any = all = min = max = sum = prod = mean = None  # pyright: ignore[reportAssignmentType]


class Block(NamedTuple):
    """All that play needs to know about each instance."""

    tables: Floats
    openings: Floats
    #: None where the class leaves it to the default.
    complexity: Floats | None

    def rows(self, format: RowFormat) -> Floats:
        length = self.tables.shape[1]
        chances = self.tables if length == format.entries else self.tables[:, lifting(length, format.entries)]
        chances = np.column_stack([chances, self.openings]) if format.game_ends else chances
        rows = rows_of(format, chances, length, self.complexity)
        if format.automata:  # against automata, the opening counts even in games without end
            rows[:, format.chances - 1] = self.openings
        return rows


def block_of(kind: type[Strategy], arguments: Floats) -> Block | None:
    """Return the answers of an instance for each row of `arguments`, or None if the class can't give them at once."""
    count, fields = len(arguments), np.ascontiguousarray(arguments.T).view(_Field)
    fields.flags.writeable = False
    try:
        with np.errstate(all="ignore"):
            everyone = kind(*fields)  # pyright: ignore[reportCallIssue]
            asked = histories(everyone.memory)
            answers = np.empty((len(asked) + 1, count))
            for row, history in zip(answers, asked, strict=False):
                row[:] = everyone.respond(*history)
            answers[-1] = everyone.opening if defines(everyone, "opening") else answers[0]
            complexity = np.full(count, everyone.complexity, float) if defines(everyone, "complexity") else None
    except Exception:  # as from `if` on a field. A real fault shows again when instances are made one by one.
        return None
    if not (answers.min(initial=0) >= 0 and answers.max(initial=0) <= 1):
        return None
    if complexity is not None and not (np.isfinite(complexity) & (complexity >= 0)).all():
        return None
    return Block(answers[:-1].T, answers[-1], complexity)
