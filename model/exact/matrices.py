"""Each strategy of a finite set against each: what it earns, and whether it can invade."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...agents.play.matches import all_pairs
from ...agents.strategies.strategy import Strategy
from .limits import check_invasions, finite_sets
from .population.chains import log_invasions
from .setting import FIXATION, PLAY, ROLES, read_setting


def payoff_matrix(**parameters: Any) -> pd.DataFrame:
    """Return what each row's strategy earns per round against each column's. With roles, the rows are the first's."""
    setting = read_setting("The payoff matrix", parameters, (*PLAY, *ROLES, "strategy_space"))
    spaces = finite_sets(setting)
    players, opponents = spaces[0].strategies, spaces[-1].strategies
    strategies = [strategy for space in spaces for strategy in space.strategies]
    roles = np.arange(len(strategies)) >= len(players)
    payoffs = all_pairs(strategies, setting.interaction, roles=roles)[1][: len(players), -len(opponents) :]
    earned = payoffs + setting.interaction.base_payoff
    return pd.DataFrame(earned, _labels(players, "player"), _labels(opponents, "opponent"))


def invasion_matrix(**parameters: Any) -> pd.DataFrame:
    """Return the chance that one mutant (column) replaces the resident (row), under the Moran rule.

    The diagonal holds 1/N, the chance of a neutral mutant.
    """
    setting = read_setting("The invasion matrix", parameters, (*FIXATION, "strategy_space"))
    strategies = check_invasions(setting).strategies
    chances = np.exp(log_invasions(all_pairs(strategies, setting.interaction)[1], setting))
    return pd.DataFrame(chances, _labels(strategies, "resident"), _labels(strategies, "mutant"))


def _labels(strategies: Sequence[Strategy], name: str) -> pd.Index:
    return pd.Index([str(strategy) for strategy in strategies], name=name)
