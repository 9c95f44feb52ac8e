"""Results that read well in a terminal and in a notebook."""

import html
import math
import re
import textwrap
from abc import ABC, abstractmethod

from .pickles import PickledByName

Rows = list[tuple[str, str]]

_WIDTH = 100


class Printable(PickledByName, ABC):
    @abstractmethod
    def rows(self) -> Rows:
        """Return the result as labels and their values."""

    def __repr__(self) -> str:
        rows = self.rows()
        margin = min(max(len(label) for label, _ in rows), _WIDTH // 2) + 2
        return "\n".join(
            f"{label}  ".ljust(margin) + f"\n{' ' * margin}".join(textwrap.wrap(value, _WIDTH - margin))
            for label, value in rows
        )

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = (
            f"<tr>{cell('th', html.escape(label))}{cell('td', html.escape(value))}</tr>" for label, value in self.rows()
        )
        return f"<table>{''.join(rows)}</table>"


def short_number(number: float, digits: int = 6) -> str:
    """Return `number` to so many digits. A chance near 1 keeps two beyond its nines, which matter as zeros do."""
    nines = int(-math.log10(1 - number)) if 0.9 < number < 1 - 1e-12 else 0
    return f"{number:.{max(digits, nines + 2)}g}"


def with_short_numbers(text: str, digits: int) -> str:
    """Return `text` with its long decimals cut to `digits`."""
    return re.sub(r"\d+\.\d{4,}(e-\d+)?", lambda match: short_number(float(match[0]), digits), text)
