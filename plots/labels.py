"""Values and strategies as short texts for legends and ticks."""

import re
import textwrap
from collections.abc import Iterable

from ..model.parameters import SPECS
from ..support.printing import with_short_numbers


def label_of(column: str) -> str:
    """Return the axis label of a parameter, or of any other column of a table."""
    if column in SPECS:
        return italic(SPECS[column].label)
    if of_role := re.fullmatch(r"(cooperation|payoff)_([01])", column):
        return f"{of_role[1].capitalize()} of role {of_role[2]}"
    if column.startswith("share_"):
        return f"Share of {labels_of([column.removeprefix('share_')])[0]}"
    return _as_text(column.replace("_", " ").capitalize())


def italic(text: str) -> str:
    """Return one of our own texts with its symbols in italics. What is a formula already stays as it is."""
    symbol = r"(?<![\w'])[bcmpquCNPRSTβδεμ](?![\w'])"
    return re.sub(rf"(\$.*?\$)|{symbol}", lambda found: found[1] or f"${found[0]}$", text)


def labels_of(values: Iterable[object], digits: int = 4, width: int | None = None) -> list[str]:
    """Return a label for each value, with as few digits from `digits` on as keep different values apart."""
    values = list(values)
    for kept in range(digits, 18):
        labels = [_shortened(value, kept) for value in values]
        if len(set(labels)) == len(set(map(str, values))):
            break
    else:
        labels = [str(value) for value in values]
    if width is not None:
        labels = [textwrap.fill(label, width, max_lines=3, placeholder=" …") for label in labels]
    return [_as_text(label) for label in labels]


def _shortened(value: object, digits: int) -> str:
    if isinstance(value, float):
        return f"{float(f'{value:.{digits}g}'):.{max(digits, 6)}g}"
    return with_short_numbers(str(value), digits)


def _as_text(label: str) -> str:
    """Matplotlib would read what stands between two dollar signs as a formula."""
    return label.replace("$", r"\$")
