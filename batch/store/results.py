"""What comes of a cell. The types of the fields say what a stored file may hold."""

import math
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, StrictBool, ValidationInfo, WrapValidator, field_validator

from ...model.estimates.estimate import Estimate
from ...model.exact.result import Stationary
from ...plots.entries import ABUNDANCE_BINS, REACTIVE, Entries

_ROUNDING = 1e-9
#: JSON has null where there is no number.
_OR_NAN = WrapValidator(lambda value, check: math.nan if value is None else check(value))
_BINS = Field(min_length=ABUNDANCE_BINS, max_length=ABUNDANCE_BINS)
Count = Annotated[int, Field(strict=True, ge=0)]
Number = Annotated[float, Field(strict=True, allow_inf_nan=False), _OR_NAN]
Share = Annotated[float, Field(strict=True, ge=-_ROUNDING, le=1 + _ROUNDING)]


@dataclass(frozen=True)
class CellResult:
    """An estimate, an exact value (`low == high`, no generations), or an `error` and no numbers."""

    error: str | None = None
    converged: StrictBool = False
    #: NaN where the interval is all that is known.
    cooperation: Annotated[Share, _OR_NAN] = math.nan
    low: Annotated[Share, _OR_NAN] = math.nan
    high: Annotated[Share, _OR_NAN] = math.nan
    generations: Count = 0
    mean_payoff: Number = math.nan
    #: The mean share of each entry of a finite set, or of each part of a mixed space.
    frequencies: list[Share] | None = None
    #: `abundance[i][j]` is the share of time with p in the i-th of 25 bins and q in the j-th.
    abundance: Annotated[list[Annotated[list[Share], _BINS]], _BINS] | None = None
    #: What gave the result.
    method: str | None = None
    replicates: Count | None = None
    #: The mean, low and high of each reporter of a user's model, and of each role's cooperation and payoff.
    measures: dict[str, tuple[Number, Number, Number]] | None = None
    #: Rows of horizon, cooperation, low and high.
    trace: list[tuple[Count, Number, Number, Number]] | None = None
    mixed: StrictBool | None = None
    seconds: Number = 0.0

    @field_validator("cooperation", "low", "high")
    @classmethod
    def _check_with_the_others(cls, value: float, info: ValidationInfo) -> float:
        mean, name = info.data.get("cooperation", math.nan), info.field_name
        is_needed = info.data.get("error") is None and (name != "cooperation" or info.data.get("converged"))
        if (is_needed and math.isnan(value)) or (value - mean if name == "low" else mean - value) > _ROUNDING:
            raise ValueError
        return value

    @classmethod
    def of_estimate(cls, estimate: Estimate, abundance: bool) -> "CellResult":
        plain = estimate.as_dict()
        measures, trace, shares = plain["measures"], plain["trace"], plain["frequencies"]
        return cls(
            converged=bool(estimate.converged),
            cooperation=estimate.cooperation,
            low=estimate.interval[0],
            high=estimate.interval[1],
            generations=estimate.generations,
            mean_payoff=estimate.mean_payoff,
            frequencies=None if math.isnan(estimate.cooperation) else shares,
            abundance=Entries.of(estimate).histogram(*REACTIVE).tolist() if abundance else None,
            method=estimate.method,
            replicates=estimate.replicates,
            measures={name: tuple(row.values()) for name, row in (measures or {}).items()} | _of_roles(estimate)
            or None,
            trace=trace and list(zip(*trace.values(), strict=True)),
            mixed=estimate.mixed,
        )

    @classmethod
    def of_exact(cls, exact: Stationary) -> "CellResult":
        value, shares = exact.cooperation, exact.frequencies.tolist()
        roles = _of_roles(exact) or None
        return cls(
            None,
            True,
            value,
            value,
            value,
            mean_payoff=exact.mean_payoff,
            frequencies=shares,
            method="exact",
            measures=roles,
        )

    @property
    def half_width(self) -> float:
        middle = (self.low + self.high) / 2 if math.isnan(self.cooperation) else self.cooperation
        return max(self.high - middle, middle - self.low)


def _of_roles(result: Estimate | Stationary) -> dict[str, tuple[float, float, float]]:
    roles = result.roles
    return {
        f"{name}_{role}": (row[name], row.get(f"{name}_low", row[name]), row.get(f"{name}_high", row[name]))
        for name in ("cooperation", "payoff")
        for role, row in enumerate(() if roles is None else roles.to_dict("records"))
    }
