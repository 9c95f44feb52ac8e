"""What `simulate` returns."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...agents.strategies.strategy import Strategy
from ...support.arrays import Floats
from ...support.printing import Printable, Rows, with_short_numbers
from ..parameters import Parameters
from ..process.network import Network
from .question import DIRECT

if TYPE_CHECKING:
    import pandas as pd

_TRACE_COLUMNS = "horizon", "cooperation", "low", "high"
_MEASURE_COLUMNS = "mean", "low", "high"
_PLAIN_ATTRIBUTES = (
    *("cooperation", "interval", "converged", "generations", "mean_payoff", "r_hat", "effective_samples"),
    *("precision", "advice", "method", "horizon", "warm_up", "initial", "replicates", "model"),
    *("statistical_interval", "chains_left_out", "mixed", "shares"),
)
#: The model's own reporters say nothing that the other rows don't, so they are not printed.
_UNPRINTED = "generation", "distinct_strategies", "cooperation", "step_cooperation", "mean_cooperation", "mean_payoff"


_ROLE_COLUMNS = "cooperation", "payoff", "cooperation_low", "cooperation_high", "payoff_low", "payoff_high"
_PRINTED_RESIDENTS, _PLAIN_RESIDENTS = 3, 20


class Resident(NamedTuple):
    strategy: Strategy
    #: Its share of the time.
    share: float
    #: The mean number of generations for which it holds the population.
    lifetime: float
    #: The strategy that replaces it most often.
    successor: Strategy | None


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Printable):
    """A cooperation rate, in the long run or up to a horizon, and how far to trust it."""

    #: NaN where no method can answer, and then so are the other means.
    cooperation: float
    #: A 95% interval. If long-run chains disagree, it also covers each that stayed on one side of the mean.
    interval: tuple[float, float]
    #: The interval can be trusted, and is within `precision` where one was asked for.
    converged: bool
    #: All that were simulated for it, warm-up included.
    generations: int
    mean_payoff: float
    #: The mean share of each entry of a finite set, or each part of a mixed space, in order; None in other spaces.
    frequencies: Floats | None
    #: Near 1 when long-run chains agree. NaN where there are no chains.
    r_hat: float
    effective_samples: float
    precision: float | None
    parameters: Parameters
    _: KW_ONLY
    _decode_sample: Callable[[], list[Strategy]]
    #: The one that gave the result.
    method: str = DIRECT
    #: None for the long run.
    horizon: int | None = None
    warm_up: int = 0
    #: The text of the start, if there is a horizon.
    initial: str | None = None
    replicates: int | None = None
    #: The name of the class that was stepped, if any.
    model: str | None = None
    #: How many long-run chains bound `interval` but count for none of the means.
    chains_left_out: int = 0
    #: Whether long-run chains meet every condition of `converged` but the precision. None where there are no chains.
    mixed: bool | None = None
    _statistical_interval: tuple[float, float] | None = None
    _advice: str | None = None
    #: Rows of `_TRACE_COLUMNS`.
    _trace: Floats | None = None
    _measures: dict[str, tuple[float, float, float]] | None = None
    #: Rows of a `Resident`'s fields.
    _residents: Sequence[tuple[Any, ...]] | None = None
    #: A row of `_ROLE_COLUMNS` for each role.
    _roles: Floats | None = None

    def without_point(self) -> "Estimate":
        """Return only what is known of a rate that could not be measured: the interval, and no means."""
        names, roles = share_names(self.parameters), self._roles
        return replace(
            self,
            cooperation=math.nan,
            mean_payoff=math.nan,
            frequencies=np.full(len(names), math.nan) if names else None,
            chains_left_out=0,
            _statistical_interval=None,
            _residents=None,
            _roles=None if roles is None else np.c_[np.full((2, 2), math.nan), roles[:, 2:]],
        )

    @property
    def half_width(self) -> float:
        low, high = self.interval
        return (
            (high - low) / 2 if math.isnan(self.cooperation) else max(high - self.cooperation, self.cooperation - low)
        )

    @cached_property
    def strategies(self) -> tuple[Strategy, ...]:
        """A sample of bounded size, each strategy as likely as the time for which it was held."""
        return tuple(self._decode_sample())

    def __getstate__(self) -> dict[str, Any]:
        residents = self._residents and [tuple(resident) for resident in self._residents]
        return vars(self) | {"strategies": self.strategies, "_decode_sample": None, "_residents": residents}

    @property
    def statistical_interval(self) -> tuple[float, float]:
        """The interval from the scatter alone, without the range that stuck chains leave open."""
        return self._statistical_interval or self.interval

    @property
    def advice(self) -> str | None:
        """Why the estimate has not converged, and what to do about it."""
        return None if self.converged else self._advice or "Run more generations."

    @property
    def shares(self) -> dict[str, float] | None:
        """`frequencies` by name."""
        if self.frequencies is None:
            return None
        shares: Counter[str] = Counter()
        for name, share in zip(share_names(self.parameters), self.frequencies.tolist(), strict=True):
            shares[name] += share
        return dict(shares)

    @property
    def trace(self) -> "pd.DataFrame | None":
        """The mean and its interval at shorter horizons too. None for the long run, measured directly."""
        import pandas as pd

        return None if self._trace is None else pd.DataFrame(self._trace_columns())

    @property
    def measures(self) -> "pd.DataFrame | None":
        """The mean of each numeric reporter of `model`, and its interval. None if no model was stepped."""
        import pandas as pd

        if self._measures is None:
            return None
        return pd.DataFrame(self._measures, index=pd.Index(_MEASURE_COLUMNS)).T.rename_axis("reporter")

    @property
    def residents(self) -> "pd.DataFrame | None":
        """Who holds the population, for how long, and who ends that. None unless the method was takeovers."""
        import pandas as pd

        return None if self._residents is None else pd.DataFrame(self._residents, columns=pd.Index(Resident._fields))

    @property
    def roles(self) -> "pd.DataFrame | None":
        """Each role's cooperation and payoff, with their intervals. None unless there are two roles."""
        import pandas as pd

        return None if self._roles is None else pd.DataFrame(self._role_columns()).rename_axis("role")

    def as_dict(self) -> dict[str, Any]:
        """Return the attributes as plain data, with only the first `residents`, and no `strategies`."""
        measures = self._measures and {
            name: dict(zip(_MEASURE_COLUMNS, row, strict=True)) for name, row in self._measures.items()
        }
        return {name: getattr(self, name) for name in _PLAIN_ATTRIBUTES} | {
            "frequencies": None if self.frequencies is None else self.frequencies.tolist(),
            "trace": self._trace_columns(),
            "measures": measures,
            "roles": self._role_columns(),
            "residents": self._residents and [_plain(Resident(*row)) for row in self._residents[:_PLAIN_RESIDENTS]],
            "parameters": self.parameters.as_plain(),
        }

    def rows(self) -> Rows:
        is_known = not math.isnan(self.cooperation)
        rows = [("cooperation", f"{self.cooperation:.4f}" if is_known else "unknown")]
        rows.append(("95% interval", _span(*self.interval)))
        if self.statistical_interval != self.interval:
            note = "from the scatter alone; chains that are stuck leave the rest of the interval open"
            rows.append(("statistical interval", f"{_span(*self.statistical_interval)} {note}"))
        if self.chains_left_out:
            note = "It sets the interval's upper end, and is left out of the mean: evolution may never reach its start."
            rows.append(("left out", f"The chain from the hardest cooperator stayed far above the others. {note}"))
        rows.append(("converged", "yes" if self.converged else f"no. {self.advice}"))
        rows.append(("method", self.method))
        if isinstance(self.parameters.network, Network):
            rows.append(("network", self.parameters.network.summary))
        if self.horizon is not None:
            start = "" if self.initial is None else f", starting from {_shortened(self.initial)}"
            rows.append(("mean over", f"generations {self.warm_up + 1:,} to {self.horizon:,}{start}"))
        if self.replicates is not None:
            rows.append(("replicates", f"{self.replicates:,}"))
        rows.append(("generations", f"{self.generations:,}"))
        return rows + self._rows_of_means() if is_known else rows

    def _rows_of_means(self) -> Rows:
        rows = [("mean payoff", f"{self.mean_payoff:.4f}")]
        for role, (cooperation, payoff, *ends) in enumerate([] if self._roles is None else self._roles):
            rows.append((f"cooperation of role {role}", f"{cooperation:.4f} ({_span(*ends[:2])})"))
            rows.append((f"payoff of role {role}", f"{payoff:.4f} ({_span(*ends[2:])})"))
        for strategy, share, lifetime, successor in (self._residents or [])[:_PRINTED_RESIDENTS]:
            end = "is never replaced" if successor is None else f"lasts {lifetime:.2g} generations, then {successor}"
            rows.append(("resident", with_short_numbers(f"{strategy} holds {share:.1%} of the time, and {end}", 3)))
        if self.frequencies is not None:
            spaces = self.parameters.spaces
            for role, shares in enumerate(np.split(self.frequencies, [len(spaces[0].names)])[: len(spaces)]):
                suffix = f" in role {role}" * (len(spaces) > 1)
                rows += [(label + suffix, share) for label, share in spaces[role].describe_shares(shares)]
            if (outside := 1 - self.frequencies.sum()) > 1e-6:
                rows.append(("share outside the space", f"{outside:.6g}"))
        return rows + [
            (name, f"{mean:.4g} ({low:.4g} to {high:.4g})")
            for name, (mean, low, high) in (self._measures or {}).items()
            if name not in _UNPRINTED and not re.fullmatch("(mean_)?(cooperation|payoff)_[01]", name)
        ]

    def _role_columns(self) -> dict[str, list[float]] | None:
        return None if self._roles is None else dict(zip(_ROLE_COLUMNS, self._roles.T.tolist(), strict=True))

    def _trace_columns(self) -> dict[str, list[float]] | None:
        if self._trace is None:
            return None
        horizons, *rates = self._trace.T.tolist()
        return dict(zip(_TRACE_COLUMNS, [list(map(int, horizons)), *rates], strict=True))


def share_names(parameters: Parameters) -> tuple[str, ...]:
    """Return the name of each of an estimate's `frequencies`. With two roles, only two finite sets have any."""
    if parameters.role_count == 1:
        return parameters.space.names
    spaces = parameters.spaces if all(space.is_finite for space in parameters.spaces) else ()
    return tuple(f"{name} in role {role}" for role, space in enumerate(spaces) for name in space.names)


def _plain(resident: Resident) -> dict[str, Any]:
    return resident._asdict() | {
        "strategy": str(resident.strategy),
        "successor": resident.successor and str(resident.successor),
    }


def _span(low: float, high: float) -> str:
    return f"{low:.4f} to {high:.4f}"


def _shortened(text: str) -> str:
    return "random draws" if text == "random" else text if len(text) <= 80 else f"{text[:77]}..."
