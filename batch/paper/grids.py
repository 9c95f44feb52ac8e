"""Values that several figures use. Only equal values share a cell, so they are written once."""

from collections.abc import Sequence

from ...model.parameters import Parameters
from .effort import Budget, Effort

#: As a `mutation_rate`, the limit u → 0.
RARE = 0.0


def space_name(text: str) -> str:
    """Return a strategy space as tables spell it."""
    return str(Parameters(strategy_space=text).as_plain()["strategy_space"])


REDUCED_SET = space_name("alld, gtft(0.1), allc")

#: For a point of a curve. Figures that spend the same on a setting share its cells.
CURVE = Budget(widest=0.1, aim=0.03, mutants=3e9)
#: For a point at which a claim is a close call.
CLOSE_CALL = Budget(widest=0.04, aim=0.01, mutants=6e9)

_COARSE_RATES = (1e-4, 1e-3, 0.01, 0.03, 0.05, 0.1, 0.2, 0.4, 0.5, 1.0)
_FINE_RATES = (1e-4, 1e-3, 3e-3, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0)


def rates(effort: Effort, lowest: float = 0, highest: float = 1) -> Sequence[float]:
    """Return mutation rates or noises for simulations, closest where the hump drops into the valley."""
    return effort.grid(*([u for u in grid if lowest <= u <= highest] for grid in (_COARSE_RATES, _FINE_RATES)))


def few_rates(effort: Effort) -> Sequence[float]:
    """Return the rates for curves whose points are dear: fine ones only in the valley, unless the effort is `paper`."""
    return rates(effort) if effort is Effort.PAPER else sorted({*_COARSE_RATES, *rates(effort, 0.1)})


def exact_rates(effort: Effort) -> Sequence[float]:
    return effort.grid(powers_of_ten(-4, 5), powers_of_ten(-4, 10))


def costs(effort: Effort) -> Sequence[float]:
    return effort.grid((0.2, 0.5, 0.6, 0.7, 0.8, 0.9), (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9))


def bar_costs(effort: Effort) -> Sequence[float]:
    """Return the costs that make b/c run from 1.1 to 5."""
    return effort.grid((0.9, 0.7, 0.6, 0.5, 0.2), (0.9, 0.8, 0.7, 0.6, 0.5, 0.3, 0.2))


def powers_of_ten(lowest: float, per_decade: float) -> list[float]:
    """Return rates from 10**lowest to 1, rounded so that they are the same on every machine."""
    return [float(f"{10 ** (step / per_decade):.6g}") for step in range(round(lowest * per_decade), 1)]
