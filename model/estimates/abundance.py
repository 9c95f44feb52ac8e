"""Where in the square of reactive strategies a run spent its time."""

import numpy as np

from ...agents.strategies.automata import StatefulStrategy
from ...agents.strategies.strategy import Strategy, lifting, table_of
from ...support.arrays import Floats
from ...support.errors import InputValueError
from .estimate import Estimate

ABUNDANCE_BINS = 25


def abundance_of(estimate: Estimate) -> Floats:
    """Return the share of the sampled players with p in the i-th bin and q in the j-th."""
    if not estimate.strategies:
        raise InputValueError("The square shows reactive strategies, but this estimate has no sample of them.")
    p, q = np.transpose([_point(strategy) for strategy in estimate.strategies])
    return np.histogram2d(p, q, ABUNDANCE_BINS, [(0, 1), (0, 1)])[0] / len(p)


def _point(strategy: Strategy) -> tuple[float, float]:
    """Return p and q. A table of any length has them if it answers only the other's last move."""
    if not isinstance(strategy, StatefulStrategy):
        table = table_of(strategy)
        point = table[0], table[-1]
        if len(table) == 2 or table == tuple(point[entry] for entry in lifting(2, len(table))):
            return point
    raise InputValueError(f"The square shows reactive strategies, but this estimate's sample holds {strategy}.")
