"""The reduced set: where on the simplex the population is, as mutation becomes rare."""

import pandas as pd
from matplotlib.figure import Figure

from ..declaration import Claim, Declaration, select
from ..grids import REDUCED_SET
from ..layout import letter, titled_figure
from ..shapes import ROUNDING, curve
from ..verdicts import NO_DATA, Finding, Value, between, every
from .compositions import MEAN_SHARES, SIMPLEX_RATES, draw_simplexes, points_of, simplex_points, with_compositions


def _draw(table: pd.DataFrame) -> Figure:
    figure = titled_figure("ALLD, GTFT(0.1) and ALLC: the population's composition, c = 0.7, N = 100", 13, 6)
    letter(*draw_simplexes(figure, figure.add_gridspec()[0], table, ("ALLD", "GTFT", "ALLC")))
    return figure


def _mean_of_all_pairs(table: pd.DataFrame) -> Finding:
    return between(curve(table).get(1), 5.1 / 9 - ROUNDING, 5.1 / 9 + ROUNDING)


def _cooperates_in_the_middle(table: pd.DataFrame) -> Finding:
    return every(between(curve(table).get(rate), 0.85, 0.95).about(f"u = {rate:.2g}") for rate in SIMPLEX_RATES[3:5])


def _ends_in_alld(table: pd.DataFrame) -> Finding:
    findings = []
    for rate in SIMPLEX_RATES[6:]:
        shares = select(points_of(table), mutation_rate=rate)[MEAN_SHARES[0]].tolist()
        findings.append((between(Value.exactly(shares[0]), low=0.95) if shares else NO_DATA).about(f"u = {rate:.2g}"))
    return every(findings)


THREE_STRATEGIES = Declaration(
    "three-strategies",
    "ALLD, GTFT(0.1) and ALLC: the distribution on the simplex at eight mutation rates (exact)",
    lambda effort: simplex_points(effort, REDUCED_SET),
    _draw,
    [
        Claim("At u = 1, C = 5.1/9", _mean_of_all_pairs),
        Claim("At log10 u = −1.2 and −1.6, C is within 0.05 of 0.9", _cooperates_in_the_middle),
        Claim("From log10 u = −2.4 down, ALLD's mean share is at least 0.95", _ends_in_alld),
    ],
    table=with_compositions,
)
