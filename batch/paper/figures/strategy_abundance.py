"""Where in the square of reactive strategies a population spends its time."""

from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import stdtrit

from ....plots.abundance import plot_abundance, plot_abundance_bars
from ....plots.entries import ABUNDANCE_BINS
from ....support.arrays import Floats
from ..declaration import Claim, Declaration, select
from ..effort import Budget, Effort
from ..layout import letter, titled_figure
from ..points import HORIZON, Point, Run, points
from ..verdicts import NO_DATA, Finding, Value, between, every, exceeds

_RATES = (1e-4, 1e-3, 0.01, 0.1)
#: A histogram comes without an interval, so the scatter between independent runs supplies one.
_RUNS = 4
_ONE_RUN = Budget(widest=0.1, aim=0, mutants=5e7)
#: "Near" an edge is within this many bins of it.
_EDGE = 3

_P, _Q = np.indices((ABUNDANCE_BINS, ABUNDANCE_BINS))
# Where the two edges meet, at TFT, a bin goes to the nearer one, and to neither if it is as near to both.
_REGIONS = {
    "q ≈ 0": (_Q < _EDGE) & (_Q < ABUNDANCE_BINS - 1 - _P),
    "p ≈ 1": (_P >= ABUNDANCE_BINS - _EDGE) & (_Q > ABUNDANCE_BINS - 1 - _P),
}


def _points(effort: Effort) -> list[Point]:
    settings = points(effort, _ONE_RUN, cost=0.5, mutation_rate=_RATES)
    return [replace(point, replicate=run, abundance=True) for point in settings for run in range(_RUNS)]


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    """Return, for each rate, a row for each region with its interval, and then a row for each bin."""
    results, parts = run([point.cell for point in asked]), []
    for place, rate in enumerate(_RATES):
        runs = results[place * _RUNS : (place + 1) * _RUNS]
        shares = np.array([result.abundance for result in runs])
        converged = all(result.converged for result in runs)
        regions = [{"region": name, **_mean_of(shares[:, bins].sum(axis=1))} for name, bins in _REGIONS.items()]
        bins = {
            "p": (_P.ravel() + 0.5) / ABUNDANCE_BINS,
            "q": (_Q.ravel() + 0.5) / ABUNDANCE_BINS,
            "share": shares.mean(axis=0).ravel(),
        }
        parts += [pd.DataFrame(regions).assign(mutation_rate=rate, converged=converged)]
        parts += [pd.DataFrame(bins).assign(mutation_rate=rate)]
    table = pd.concat(parts, ignore_index=True).assign(method=results[0].method, horizon=HORIZON)
    return table.loc[:, ["mutation_rate", "method", "horizon", "region", "p", "q", "share", "low", "high", "converged"]]


def _mean_of(shares: Floats) -> dict[str, float]:
    mean = float(shares.mean())
    reach = float(stdtrit(len(shares) - 1, 0.975) * shares.std(ddof=1) / np.sqrt(len(shares)))
    return {"share": mean, "low": max(mean - reach, 0), "high": min(mean + reach, 1)}


def _draw(table: pd.DataFrame) -> Figure:
    figure = titled_figure("Where reactive populations spend their time, c = 0.5, N = 100", 14, 7.4)
    maps = [figure.add_subplot(2, len(_RATES), 1 + place) for place in range(len(_RATES))]
    tallest = max(table.dropna(subset="p")["share"])
    for place, (ax, rate) in enumerate(zip(maps, _RATES, strict=True)):
        bins = select(table, mutation_rate=rate).dropna(subset="p")
        shares = bins.pivot(index="p", columns="q", values="share").to_numpy()
        plot_abundance(shares, ax=ax, colour_bar=ax is maps[-1])
        bars = figure.add_subplot(2, len(_RATES), len(_RATES) + 1 + place, projection="3d")
        plot_abundance_bars(shares, ax=bars, tallest=tallest)
        regions = _regions(table, rate)
        bars.set_title("\n".join(f"{name}: {share}" for name, share in regions.items()), fontsize="medium")
    if not all(table["converged"].dropna()):
        figure.supxlabel("Shares of the long run, with 95% intervals. * marks one that has not converged.")
    letter(maps, [f"u = {rate:g}" for rate in _RATES])
    return figure


def _regions(table: pd.DataFrame, rate: float) -> dict[str, Value]:
    rows = select(table, mutation_rate=rate).dropna(subset="region").to_dict("records")
    return {row["region"]: Value(row["share"], row["low"], row["high"], bool(row["converged"])) for row in rows}


def _two_peaks(table: pd.DataFrame) -> Finding:
    return every(
        between(share, low=float(_REGIONS[name].mean())).about(f"u = {rate:g}, {name}")
        for rate in _RATES
        for name, share in _regions(table, rate).items()
    )


def _generous_peak_is_heavier(table: pd.DataFrame) -> Finding:
    regions = _regions(table, 0.01)
    return exceeds(regions["p ≈ 1"], regions["q ≈ 0"]) if regions else NO_DATA


STRATEGY_ABUNDANCE = Declaration(
    "strategy-abundance",
    "Reactive strategies: the time spent in each part of the (p, q) square",
    _points,
    _draw,
    [
        Claim("At every u, the edges q ≈ 0 and p ≈ 1 each hold more than their share of the square, 0.11", _two_peaks),
        Claim("At u = 0.01, p ≈ 1 holds more than q ≈ 0", _generous_peak_is_heavier),
    ],
    table=_table,
)
