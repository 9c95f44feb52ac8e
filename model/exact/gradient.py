"""Adaptive dynamics: the direction in which small mutations move a resident."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...agents.play.matches import all_pairs
from ...agents.strategies.automata import Automaton, StatefulStrategy, machine_of
from ...agents.strategies.informed import Informed
from ...agents.strategies.kinds import BUILT_IN_KINDS, KIND_BY_LENGTH, Reactive, Tabular
from ...agents.strategies.strategy import Strategy, table_of
from ...support.arrays import Floats
from ...support.errors import InputValueError
from ..parameters import Parameters
from .setting import PLAY, read_setting

#: Near a corner the payoff bends sharply, so steps of many sizes are tried. Each is half the one before.
_STEPS = np.exp2(-np.arange(5.0, 45))
#: Complexity is the same for nearly all neighbours of a strategy, so its cost has no slope.
_DEPENDS_ON = [name for name in PLAY if name != "complexity_cost"]


class _Entries(NamedTuple):
    """A strategy's chances to cooperate, and the way to make a strategy of its kind from other chances."""

    chances: Sequence[float]
    build: Callable[[Sequence[float]], Strategy]


class GradientField(NamedTuple):
    """The square of reactive strategies. The arrays run over p, and then over q."""

    side: Floats
    #: How much each strategy cooperates with itself.
    cooperation: Floats
    #: In p and in q, along the last axis.
    slopes: Floats


def selection_gradient(strategy: Strategy | str, **parameters: Any) -> Floats:
    """Return the slope of a rare mutant's payoff in each of its entries, among residents who hold `strategy`.

    The population is infinite, and a table's opening stays as it is. At 0 and 1 the slope is taken from inside.
    """
    setting = read_setting("The selection gradient", parameters, _DEPENDS_ON).replace(complexity_cost=0)
    resident, scale, slopes = _entries_of(setting.read_strategy(strategy)), setting.interaction.spread, []
    for entry in range(len(resident.chances)):
        estimates = _slopes(resident, entry, _STEPS, setting)[0]
        # Long steps miss the bend, and short ones drown in rounding. The best agree with their neighbours.
        errors = np.abs(np.diff(estimates)) + 1e-15 * scale / _STEPS[3:]
        best = (errors / np.maximum(np.abs(estimates[1:]), scale or 1)).argmin()
        if errors[best] > 1e-3 * max(abs(estimates[best + 1]), scale):
            raise InputValueError(
                f"A mutant's payoff jumps as soon as its entry {entry + 1} leaves that of {strategy}, so it has no "
                "slope there. Give an error_rate above 0."
            )
        slopes.append(estimates[best + 1])
    return np.array(slopes)


def gradient_field(points_per_side: int, given: Mapping[str, Any]) -> GradientField:
    """Return the selection gradient at the centres of a grid of cells."""
    setting = read_setting("The selection gradient", given, [*_DEPENDS_ON, "strategy_space"])
    if setting.strategy_space != "reactive":
        raise InputValueError(
            "The square shows the reactive strategies: leave out strategy_space. "
            "exact.selection_gradient takes a strategy of any kind."
        )
    setting = setting.replace(complexity_cost=0)
    side = (np.arange(points_per_side) + 0.5) / points_per_side
    cooperation, slopes = np.empty((len(side), len(side))), np.empty((len(side), len(side), 2))
    steps = np.exp2(-np.arange(16.0, 19))  # inside the square one size serves
    for i, j, entry in np.ndindex(slopes.shape):
        estimates, cooperation[i, j] = _slopes(_entries_of(Reactive(side[i], side[j])), entry, steps, setting)
        slopes[i, j, entry] = estimates[0]
    return GradientField(side, cooperation, slopes)


def _slopes(resident: _Entries, entry: int, steps: Floats, setting: Parameters) -> tuple[Floats, float]:
    """Return an estimate of one slope from each three steps in a row, and the resident's cooperation with itself."""
    entries = np.tile(resident.chances, (len(steps), 1))
    inwards = steps if resident.chances[entry] < 0.5 else -steps
    entries[:, entry] += inwards
    cooperation, payoffs = all_pairs(
        [resident.build(row) for row in (resident.chances, *entries.tolist())], setting.interaction
    )
    quotients = (payoffs[1:, 0] - payoffs[0, 0]) / inwards
    # Richardson's extrapolation to a step of 0.
    return (quotients[:-2] - 6 * quotients[1:-1] + 8 * quotients[2:]) / 3, cooperation[0, 0]


def _entries_of(strategy: Strategy) -> _Entries:
    """A user's class has the entries of its table, or one for each state that it can reach."""
    if isinstance(strategy, Informed):
        parts = list(map(_entries_of, strategy.tables))
        ends = np.cumsum([len(part.chances) for part in parts])[:-1]
        return _Entries(
            [chance for part in parts for chance in part.chances],
            lambda chances: Informed(
                *(part.build(own.tolist()) for part, own in zip(parts, np.split(np.array(chances), ends), strict=True))
            ),
        )
    if isinstance(strategy, Automaton):
        return _Entries(strategy.cooperates, lambda chances: Automaton(chances, strategy.transitions, strategy.start))
    if isinstance(strategy, StatefulStrategy):
        machine = machine_of(strategy)
        return _entries_of(Automaton(machine.cooperates, machine.transitions))
    if isinstance(strategy, Tabular) and type(strategy) in BUILT_IN_KINDS:
        return _Entries(strategy.probabilities, lambda chances: type(strategy)(*chances, opening=strategy.opening))
    table = table_of(strategy)
    return _entries_of(KIND_BY_LENGTH[len(table)](*table, opening=strategy.opening))
