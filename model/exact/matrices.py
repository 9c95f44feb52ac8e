"""Each strategy of a finite set against each: what it earns, and whether it can invade."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...agents.play.matches import all_pairs
from ...agents.spaces.space import FiniteSpace
from ...agents.strategies.strategy import Strategy
from ...support.arrays import Floats
from ..parameters import Parameters
from .chains import log_invasions
from .limits import check_invasions, finite_set
from .setting import FIXATION, PLAY, read_setting


def payoff_matrix(**parameters: Any) -> pd.DataFrame:
    """Return what each row's strategy earns per round against each column's, in a finite `strategy_space`."""
    setting = read_setting("The payoff matrix", parameters, (*PLAY, "strategy_space"))
    space = finite_set(setting)
    _, payoffs = pair_values(space.strategies, setting)
    return _labelled(payoffs + setting.interaction.base_payoff, space, rows="player", columns="opponent")


def invasion_matrix(**parameters: Any) -> pd.DataFrame:
    """Return the chance that one mutant (column) replaces the resident (row), under the Moran rule.

    The diagonal holds 1/N, the chance of a neutral mutant.
    """
    setting = read_setting("The invasion matrix", parameters, (*FIXATION, "strategy_space"))
    space = check_invasions(setting)
    _, payoffs = pair_values(space.strategies, setting)
    return _labelled(np.exp(log_invasions(payoffs, setting)), space, rows="resident", columns="mutant")


def pair_values(strategies: Sequence[Strategy], parameters: Parameters) -> tuple[Floats, Floats]:
    """Return the cooperation, and the payoff less the base payoff, of each strategy against each.

    Each payoff is net of its earner's complexity cost.
    """
    return all_pairs(strategies, parameters.interaction)


def _labelled(values: Floats, space: FiniteSpace, rows: str, columns: str) -> pd.DataFrame:
    names = [str(strategy) for strategy in space.strategies]
    return pd.DataFrame(values, pd.Index(names, name=rows), pd.Index(names, name=columns))
