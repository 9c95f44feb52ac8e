"""The paper's question, asked of other games, rules and networks."""

from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from ....model.estimates.question import Question
from ....plots.colours import BLACK, BLUE, GREEN, ORANGE, PURPLE, VERMILION
from ..declaration import Declaration, select, tabulate_curves
from ..effort import Budget, Effort
from ..grids import CURVE
from ..layout import draw_curve, letter, panels, power
from ..points import HORIZON, Point, Run, points

_BUDGET = Budget(widest=0.1, aim=0.05, mutants=1e9)
#: Any defection lowers the benefit to 0.8 for one round.
_COMMONS = "stochastic(donation(0.7, 1), donation(0.7, 0.8), transitions=[[1,0,0],[1,1,1]])"
#: Takeovers need a well-mixed population. On a network only replicates can answer, so runs are shorter.
_HORIZONS = {"memory-1": HORIZON, "reactive": 10**6}
_RATES = {"memory-1": (0.001, 0.01, 0.03, 0.05, 0.1, 0.4, 1.0), "reactive": (1e-4, 0.001, 0.01, 0.03, 0.2, 0.5, 1.0)}
_VARIANTS = {
    "memory-1": {
        "the paper's game": {},
        "alternating turns": {"turns": "alternating"},
        "perception errors of 0.001": {"perception_error": 0.001},
        "perception errors of 0.01": {"perception_error": 0.01},
        "stochastic game": {"game": _COMMONS},
        "introspection": {"update_rule": "introspection"},
    },
    "reactive": {
        "well mixed": {},
        "ring": {"network": "ring"},
        "lattice": {"network": "lattice"},
        "scale-free": {"network": "scale-free(2)"},
        "groups of 10, migration 0.01": {"network": "groups(10)", "migration": 0.01},
    },
}
_COLOURS = BLACK, BLUE, GREEN, ORANGE, VERMILION, PURPLE


def _variants(effort: Effort) -> dict[Point, str]:
    """Return each point with the name of its curve. The paper's own shares its cells with `memory-1`."""
    named = {}
    for space, variants in _VARIANTS.items():
        for name, given in variants.items():
            budget, cost = _BUDGET if given else CURVE, {} if "game" in given else {"cost": 0.7}
            for point in points(effort, budget, strategy_space=space, mutation_rate=_RATES[space], **cost, **given):
                named[replace(point, question=Question(_HORIZONS[space]))] = name
    return named


def _table(asked: list[Point], run: Run) -> pd.DataFrame:
    table = tabulate_curves(asked, run)
    table.insert(0, "variant", list(map(_variants(asked[0].effort).get, asked)))
    return table


def _draw(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, 1, "Does mutation help in other games? c = 0.7, N = 100", width=7.6, height=3.6)
    for ax, variants in zip(axes, _VARIANTS.values(), strict=True):
        for name, colour in zip(variants, _COLOURS, strict=False):
            draw_curve(ax, select(table, variant=name), "mutation_rate", name, colour)
    letter(axes, [f"{space.capitalize()}, {power(horizon)} generations" for space, horizon in _HORIZONS.items()])
    return figure


OTHER_GAMES = Declaration(
    "other-games",
    "Not in the paper: cooperation against the mutation rate in other games, under introspection and on networks",
    lambda effort: list(_variants(effort)),
    _draw,
    table=_table,
)
