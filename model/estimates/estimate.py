"""What `simulate` returns."""

from collections import Counter
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ...agents.strategies.strategy import Strategy
from ...support.arrays import Floats
from ...support.printing import Printable, Rows
from ..parameters import Parameters
from .direct.advice import long_run_advice
from .direct.diagnostics import Diagnosis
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


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Printable):
    """A cooperation rate, in the long run or up to a horizon, and how far to trust it."""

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

    @cached_property
    def strategies(self) -> tuple[Strategy, ...]:
        """A sample of bounded size, each strategy as likely as the time for which it was held."""
        return tuple(self._decode_sample())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"strategies": self.strategies, "_decode_sample": None}

    @property
    def statistical_interval(self) -> tuple[float, float]:
        """The interval from the scatter alone, without the range that stuck chains leave open."""
        return self._statistical_interval or self.interval

    @property
    def advice(self) -> str | None:
        """Why the estimate has not converged, and what to do about it."""
        if self.converged or self._advice is not None:
            return self._advice
        diagnosis = Diagnosis(self.cooperation, self.interval, self.r_hat, self.effective_samples)
        return long_run_advice(self.parameters, diagnosis, self.generations, self.precision)

    @property
    def shares(self) -> dict[str, float] | None:
        """`frequencies` by name."""
        if self.frequencies is None:
            return None
        shares: Counter[str] = Counter()
        for name, share in zip(self.parameters.space.names, self.frequencies.tolist(), strict=True):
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

    def as_dict(self) -> dict[str, Any]:
        """Return the attributes as plain data, all but the long sample of `strategies`."""
        measures = self._measures and {
            name: dict(zip(_MEASURE_COLUMNS, row, strict=True)) for name, row in self._measures.items()
        }
        return {name: getattr(self, name) for name in _PLAIN_ATTRIBUTES} | {
            "frequencies": None if self.frequencies is None else self.frequencies.tolist(),
            "trace": self._trace_columns(),
            "measures": measures,
            "parameters": self.parameters.as_plain(),
        }

    def rows(self) -> Rows:
        rows = [("cooperation", f"{self.cooperation:.4f}"), ("95% interval", _span(*self.interval))]
        if self.statistical_interval != self.interval:
            note = "from the scatter alone; chains that are stuck leave the rest of the interval open"
            rows.append(("statistical interval", f"{_span(*self.statistical_interval)} {note}"))
        if self.chains_left_out:
            note = "It sets the interval's upper end, and is left out of the mean: evolution may never reach its start."
            rows.append(("left out", f"The chain from the hardest cooperator stayed far above the others. {note}"))
        rows.append(("converged", "yes" if self.converged else f"no. {self.advice}"))
        if self.method != DIRECT:
            rows.append(("method", self.method))
        if self.horizon is not None:
            start = "" if self.initial is None else f", starting from {_shortened(self.initial)}"
            rows.append(("mean over", f"generations {self.warm_up + 1:,} to {self.horizon:,}{start}"))
        if self.replicates is not None:
            rows.append(("replicates", f"{self.replicates:,}"))
        rows += [("generations", f"{self.generations:,}"), ("mean payoff", f"{self.mean_payoff:.4f}")]
        if self.frequencies is not None:
            rows += self.parameters.space.describe_shares(self.frequencies)
            if (outside := 1 - self.frequencies.sum()) > 1e-6:
                rows.append(("share outside the space", f"{outside:.6g}"))
        return rows + [
            (name, f"{mean:.4g} ({low:.4g} to {high:.4g})")
            for name, (mean, low, high) in (self._measures or {}).items()
            if name not in _UNPRINTED
        ]

    def _trace_columns(self) -> dict[str, list[float]] | None:
        if self._trace is None:
            return None
        horizons, *rates = self._trace.T.tolist()
        return dict(zip(_TRACE_COLUMNS, [list(map(int, horizons)), *rates], strict=True))


def share_names(parameters: Parameters) -> tuple[str, ...]:
    return parameters.space.names


def _span(low: float, high: float) -> str:
    return f"{low:.4f} to {high:.4f}"


def _shortened(text: str) -> str:
    return "random draws" if text == "random" else text if len(text) <= 80 else f"{text[:77]}..."
