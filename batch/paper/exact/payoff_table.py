"""The payoffs among ALLD, GTFT(q) and ALLC."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from ....agents import ALLC, ALLD, GTFT, Game, payoffs
from ....plots.payoffs import plot_payoffs
from ..declaration import Declaration
from ..layout import panels
from ..points import Point, Run

_COST, _GENEROSITY = 0.7, 0.1
_STRATEGIES = {"ALLD": ALLD, "GTFT(q)": GTFT(_GENEROSITY), "ALLC": ALLC}
_FORMULAS = ("0", "q", "1", "−cq", "1 − c", "1 − c", "−c", "1 − c", "1 − c")


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    game = Game.donation(cost=_COST)
    table = pd.DataFrame(list(product(_STRATEGIES, repeat=2)), columns=pd.Index(["player", "opponent"]))
    earned = [payoffs(player, opponent, game)[0] for player, opponent in product(_STRATEGIES.values(), repeat=2)]
    return table.assign(cost=_COST, generosity=_GENEROSITY, payoff=earned, formula=_FORMULAS)


def _draw(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(1, 1, f"Payoffs per round, with values at c = {_COST}, q = {_GENEROSITY}")
    earned, formulas = (table[column].to_numpy().reshape(len(_STRATEGIES), -1) for column in ("payoff", "formula"))
    plot_payoffs(earned, list(_STRATEGIES), ax=ax, notes=formulas.tolist())
    return figure


PAYOFF_TABLE = Declaration(
    "payoff-table", "The payoffs among ALLD, GTFT(q) and ALLC", lambda effort: [], _draw, table=_table
)
