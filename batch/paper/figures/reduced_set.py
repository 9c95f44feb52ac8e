"""The reduced set {ALLD, GTFT(0.1), ALLC}: its payoffs, its valley and hump, and its best mutation rate."""

from functools import partial
from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from ....agents import ALLC, ALLD, GTFT, Game, payoffs
from ....plots.payoffs import plot_payoffs
from ....plots.style import legend_beside
from ..declaration import Claim, Declaration, select
from ..effort import Effort
from ..grids import RARE, REDUCED_SET, bar_costs, exact_rates, space_name
from ..layout import curves, letter, panels
from ..points import Point, Run, points
from ..shapes import curve, valley_and_hump
from ..verdicts import Finding, every, some
from .best_rate import LIFT, draw_bars, lifts, search_and_repeat

_COST, _GENEROSITY = 0.7, 0.1
_STRATEGIES = {"ALLD": ALLD, "GTFT(q)": GTFT(_GENEROSITY), "ALLC": ALLC}
_FORMULAS = ("0", "q", "1", "−c·q", "1 − c", "1 − c", "−c", "1 − c", "1 − c")


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    game = Game.donation(cost=_COST)
    table = pd.DataFrame(list(product(_STRATEGIES, repeat=2)), columns=pd.Index(["player", "opponent"]))
    earned = [payoffs(player, opponent, game)[0] for player, opponent in product(_STRATEGIES.values(), repeat=2)]
    return table.assign(cost=_COST, generosity=_GENEROSITY, payoff=earned, formula=_FORMULAS)


def _draw_payoffs(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, f"Payoffs per round, with values at c = {_COST}, q = {_GENEROSITY}")
    earned, formulas = (table[column].to_numpy().reshape(len(_STRATEGIES), -1) for column in ("payoff", "formula"))
    plot_payoffs(earned, list(_STRATEGIES), ax=ax, notes=formulas.tolist())
    return figure


PAYOFF_TABLE = Declaration(
    "payoff-table", "The payoffs among ALLD, GTFT(q) and ALLC", lambda effort: [], _draw_payoffs, table=_table
)


_SPACES = {"1:1:1": REDUCED_SET, "2:1:1": space_name("2*alld, gtft(0.1), allc")}


def _points_of_hump(effort: Effort) -> list[Point]:
    costs = effort.grid((0.6, 0.7, 0.8), (0.5, 0.6, 0.7, 0.8))
    return points(effort, strategy_space=tuple(_SPACES.values()), cost=costs, mutation_rate=exact_rates(effort))


def _draw_hump(table: pd.DataFrame) -> Figure:
    figure, axes = panels(1, 2, "ALLD, GTFT(0.1) and ALLC: the valley and the hump, N = 100")
    for ax, space in zip(axes, _SPACES.values(), strict=True):
        curves(ax, select(table, strategy_space=space), "mutation_rate", by="cost")
    letter(axes, [f"Mutants in the ratio {weights}" for weights in _SPACES])
    legend_beside(*axes)
    return figure


def _valley_and_hump(table: pd.DataFrame, space: str) -> Finding:
    return valley_and_hump(curve(select(table, strategy_space=space, cost=0.7)))


THREE_STRATEGY_HUMP = Declaration(
    "three-strategy-hump",
    "ALLD, GTFT(0.1) and ALLC: cooperation against the mutation rate, with two kinds of mutation (exact)",
    _points_of_hump,
    _draw_hump,
    [
        Claim(f"A valley and a hump at c = 0.7 with weights {weights}", partial(_valley_and_hump, space=space))
        for weights, space in _SPACES.items()
    ],
)


def _points_of_bars(effort: Effort) -> list[Point]:
    return points(
        effort, strategy_space=REDUCED_SET, cost=bar_costs(effort), mutation_rate=(RARE, *exact_rates(effort))
    )


def _draw_bars(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, "ALLD, GTFT(0.1) and ALLC: rare mutations beside the best rate", width=6.4, height=4)
    draw_bars(ax, table)
    legend_beside(ax)
    return figure


REDUCED_SET_BARS = Declaration(
    "reduced-set-bars",
    "ALLD, GTFT(0.1) and ALLC: rare mutations beside the best mutation rate, against b/c (exact)",
    _points_of_bars,
    _draw_bars,
    [
        Claim(f"Mutation lifts C by more than {LIFT} at some b/c < 2", lambda table: some(lifts(table, LIFT))),
        Claim("Mutation lifts C at every b/c from 1.11 to below 2", lambda table: every(lifts(table, 0))),
    ],
    table=search_and_repeat,
)
