"""What comes of a cell, and the check of a result that is read from a file."""

import math
from dataclasses import dataclass, fields
from typing import Any

from ..model.estimates.abundance import ABUNDANCE_BINS, abundance_of
from ..model.estimates.estimate import Estimate
from ..model.exact.result import Stationary

_ROUNDING = 1e-9
#: Format 1 has all the other fields.
_ADDED_IN_FORMAT_2 = ("replicates", "measures", "trace", "mixed")


@dataclass(frozen=True)
class CellResult:
    """An estimate, an exact value (`low == high`, no generations), or an `error` and no numbers."""

    cooperation: float = math.nan
    low: float = math.nan
    high: float = math.nan
    converged: bool = False
    generations: int = 0
    mean_payoff: float = math.nan
    #: The mean share of each entry of a finite set, or of each part of a mixed space.
    frequencies: list[float] | None = None
    #: `abundance[i][j]` is the share of time with p in the i-th of 25 bins and q in the j-th.
    abundance: list[list[float]] | None = None
    replicates: int | None = None
    #: The mean, low and high of each reporter of a user's model. None stands for a number that is not finite.
    measures: dict[str, list[float | None]] | None = None
    #: Rows of horizon, cooperation, low and high.
    trace: list[list[float]] | None = None
    mixed: bool | None = None
    seconds: float = 0.0
    error: str | None = None

    @classmethod
    def of_estimate(cls, estimate: Estimate, abundance: bool) -> "CellResult":
        plain = estimate.as_dict()
        measures, trace = plain["measures"], plain["trace"]
        return cls(
            estimate.cooperation,
            *estimate.interval,
            converged=bool(estimate.converged),
            generations=estimate.generations,
            mean_payoff=estimate.mean_payoff,
            frequencies=plain["frequencies"],
            abundance=abundance_of(estimate).tolist() if abundance else None,
            replicates=estimate.replicates,
            measures=measures and {name: list(map(_finite, row.values())) for name, row in measures.items()},
            trace=trace and [list(row) for row in zip(*trace.values(), strict=True)],
            mixed=estimate.mixed,
        )

    @classmethod
    def of_exact(cls, exact: Stationary) -> "CellResult":
        value, shares = exact.cooperation, exact.frequencies.tolist()
        return cls(value, value, value, True, mean_payoff=exact.mean_payoff, frequencies=shares)

    @classmethod
    def failure(cls, problem: BaseException) -> "CellResult":
        """As text, because a user's exception may not pickle."""
        return cls(error=" ".join(f"{type(problem).__name__}: {problem}".split()))

    @property
    def half_width(self) -> float:
        return max(self.high - self.cooperation, self.cooperation - self.low)

    def to_json(self) -> dict[str, Any]:
        return {name: _finite(value) if isinstance(value, float) else value for name, value in vars(self).items()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "CellResult":
        """Raise a ValueError that names the first value which no run could have given."""
        values = {field.name: (dict.fromkeys(_ADDED_IN_FORMAT_2) | data)[field.name] for field in fields(cls)}
        if isinstance(values["error"], str):
            return cls(error=values["error"])
        for name, is_sound in _soundness(values).items():
            if not is_sound:
                raise ValueError(f"its {name} is {values[name]!r:.40}")
        return cls(**{name: value for name, value in values.items() if value is not None})


def _soundness(values: dict[str, Any]) -> dict[str, bool]:
    mean, measures = values["cooperation"], values["measures"]
    required = {
        "cooperation": _is_share(mean),
        "low": _is_share(values["low"]) and _is_share(mean) and values["low"] <= mean + _ROUNDING,
        "high": _is_share(values["high"]) and _is_share(mean) and values["high"] >= mean - _ROUNDING,
        "converged": isinstance(values["converged"], bool),
        "generations": _is_count(values["generations"]),
        "mean_payoff": _is_number(values["mean_payoff"]),
        "seconds": _is_number(values["seconds"]),
        "error": values["error"] is None,
    }
    optional = {
        "frequencies": _is_list(values["frequencies"], _is_share),
        "abundance": _is_list(
            values["abundance"], lambda row: _is_list(row, _is_share, ABUNDANCE_BINS), ABUNDANCE_BINS
        ),
        "replicates": _is_count(values["replicates"]),
        "measures": isinstance(measures, dict)
        and all(_is_list(row, lambda value: value is None or _is_number(value), 3) for row in measures.values()),
        "trace": _is_list(values["trace"], lambda row: _is_list(row, _is_number, 4)),
        "mixed": isinstance(values["mixed"], bool),
    }
    return required | {name: is_sound or values[name] is None for name, is_sound in optional.items()}


def _is_number(value: Any) -> bool:
    return type(value) is int or (type(value) is float and math.isfinite(value))


def _is_share(value: Any) -> bool:
    return _is_number(value) and -_ROUNDING <= value <= 1 + _ROUNDING


def _is_count(value: Any) -> bool:
    return type(value) is int and value >= 0


def _is_list(value: Any, is_item: Any, length: int | None = None) -> bool:
    return isinstance(value, list) and length in (None, len(value)) and all(map(is_item, value))


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None
