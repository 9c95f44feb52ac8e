"""Verdicts from intervals.

A statement holds if it is true wherever in their intervals the values lie, does not hold if it is true
nowhere in them, and is undecided otherwise. An exact value is an interval without width.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import pandas as pd

#: The `method` of a point that is one whole run. It has no interval, so a verdict knows nothing of it.
ONE_RUN = "one run"


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "does not hold"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    evidence: str

    def about(self, subject: str) -> "Finding":
        return Finding(self.verdict, f"{subject}: {self.evidence}")


NO_DATA = Finding(Verdict.UNDECIDED, "no data")


@dataclass(frozen=True)
class Value:
    #: NaN where the interval is all that is known.
    mean: float
    low: float
    high: float
    converged: bool = True

    @classmethod
    def exactly(cls, mean: float) -> "Value":
        return cls(mean, mean, mean)

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.mean:.4g}"
        digits = 3 if self.high - self.low < 0.02 else 2
        text = f"{self.mean:.{digits}f} [{self.low:.{digits}f}, {self.high:.{digits}f}]{'' if self.converged else '*'}"
        return text.removeprefix("nan ")


def values(table: pd.DataFrame, by: str) -> dict[float, Value]:
    """Return the cooperation in each row, in the order of the column `by`."""
    rows = table.sort_values(by).to_dict("records")
    return {row[by]: value for row in rows if not math.isnan((value := _value_in(row)).low)}


def _value_in(row: dict[Any, Any]) -> Value:
    if row.get("method") == ONE_RUN:
        return Value(math.nan, 0, 1, False)
    return Value(row["cooperation"], row["low"], row["high"], bool(row["converged"]))


def decide(surely: bool, possibly: bool, evidence: str) -> Finding:
    return Finding(Verdict.HOLDS if surely else Verdict.UNDECIDED if possibly else Verdict.FAILS, evidence)


def between(value: Value | None, low: float = -math.inf, high: float = math.inf) -> Finding:
    if value is None:
        return NO_DATA
    return decide(low <= value.low and value.high <= high, low <= value.high and value.low <= high, str(value))


def exceeds(first: Value | None, second: Value | None, by: float = 0.0) -> Finding:
    if first is None or second is None:
        return NO_DATA
    return decide(first.low > second.high + by, first.high > second.low + by, f"{first} against {second}")


def every(findings: Iterable[Finding]) -> Finding:
    return _combine(list(findings), Verdict.FAILS, Verdict.HOLDS)


def some(findings: Iterable[Finding]) -> Finding:
    return _combine(list(findings), Verdict.HOLDS, Verdict.FAILS)


def _combine(findings: list[Finding], decisive: Verdict, unanimous: Verdict) -> Finding:
    """Return the verdict of all `findings` together, with the evidence of those that settle it."""
    for verdict in (decisive, Verdict.UNDECIDED, unanimous):
        if evidence := [finding.evidence for finding in findings if finding.verdict == verdict]:
            return Finding(verdict, "; ".join(evidence))
    return NO_DATA
