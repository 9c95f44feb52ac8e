"""An infinite population in a finite set: how the shares of the strategies change, with mutation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp
from scipy.special import softmax

from ...agents.games.interaction import AnyGame
from ...agents.notation.parsing import parse_strategy
from ...agents.play.matches import all_pairs
from ...agents.spaces.space import FiniteSpace
from ...support.arrays import Floats
from ...support.errors import InputValueError
from ...support.text import read_choice, read_number, read_probability
from ..parameters import Parameters
from ..process.rules import Moran
from .limits import check_plain_mutation, finite_sets
from .setting import MUTANTS, PLAY, read_setting

#: Shares such as 0.33, 0.33, 0.33 miss 1 by no more than this, and are scaled to it.
_ROUNDED_SUM = 0.011
_TOLERANCE = 1e-10
#: The most that β times the range of payoffs may be.
_STEEPEST = 1e7


@dataclass(frozen=True, eq=False)
class Flow:
    """The equation of motion. Time is in generations, and the last axis of `shares` runs over the strategies."""

    space: FiniteSpace
    game: AnyGame
    payoffs: Floats
    mutation_rate: float
    #: β under imitation. None stands for the replicator equation.
    strength: float | None

    def growth(self, shares: np.ndarray) -> np.ndarray:
        """Return how fast selection alone multiplies each share."""
        earned = shares @ self.payoffs.T
        if self.strength is None:
            return earned - (shares * earned).sum(axis=-1, keepdims=True)
        leads = np.tanh(self.strength / 2 * (earned[..., :, None] - earned[..., None, :]))
        return (1 - self.mutation_rate) * (leads * shares[..., None, :]).sum(axis=-1)

    def velocity(self, shares: np.ndarray) -> np.ndarray:
        return shares * self.growth(shares) + self.mutation_rate * (self.space.chances - shares)


def flow_of(dynamics: str, given: Mapping[str, Any]) -> Flow:
    imitation = read_choice("dynamics", dynamics, ("imitation", "replicator")) == "imitation"
    depends_on = [*PLAY, *MUTANTS, "mutation_rate", "update_rule", *imitation * ["selection_strength"]]
    setting = read_setting(f"The {dynamics} flow of an infinite population", given, depends_on, Moran)
    _check_has_flow(setting, imitation)
    [space] = finite_sets(setting)
    _, payoffs = all_pairs(space.strategies, setting.interaction)
    return Flow(
        space, setting.played_game, payoffs, setting.mutation_rate, setting.selection_strength if imitation else None
    )


def trajectory(
    start: ArrayLike | Mapping[Any, float], times: ArrayLike, dynamics: str = "imitation", **parameters: Any
) -> Floats:
    """Return a row of shares for each of `times`, in generations, for an infinite population with `start` at time 0.

    `start` lists the shares in the order of the finite `strategy_space`, or gives them by strategy.
    "imitation" is the limit of the Moran rule; the other `dynamics` is "replicator".
    """
    flow = flow_of(dynamics, parameters)
    shares = _read_shares(start, flow)
    moments = [read_number("Each of the times", time, 0) for time in np.ravel(np.asarray(times, object))]
    moments, places = np.unique(moments, return_inverse=True)
    if not moments.any():
        return np.tile(shares, (len(places), 1))
    follow = _follow_shares if flow.mutation_rate > 0 else _follow_logarithms
    return follow(flow, shares, moments)[places]


def _follow_shares(flow: Flow, start: Floats, times: Floats) -> Floats:
    # Mutation keeps each share above about u·w, and the tolerance lies far below that.
    floor = max(_TOLERANCE * flow.mutation_rate * flow.space.chances.min(), 1e-100)
    path = _solve(lambda shares: flow.velocity(shares / shares.sum()), start, times, floor).clip(min=0)
    return path / path.sum(axis=1, keepdims=True)


def _follow_logarithms(flow: Flow, start: Floats, times: Floats) -> Floats:
    """Without mutation a share can fall to 1e-500 and come back, and one that is absent stays so."""
    present = start > 0

    def shares_of(logarithms: Floats) -> Floats:
        shares = np.zeros((*logarithms.shape[:-1], len(start)))
        shares[..., present] = softmax(logarithms, axis=-1)
        return shares

    return shares_of(
        _solve(lambda now: flow.growth(shares_of(now))[present], np.log(start[present]), times, _TOLERANCE)
    )


def _solve(slope: Any, start: Floats, times: Floats, floor: float) -> Floats:
    solved = solve_ivp(lambda _, now: slope(now), (0, times[-1]), start, "LSODA", times, rtol=_TOLERANCE, atol=floor)
    if not solved.success:
        raise InputValueError(f"The flow is too steep to follow ({solved.message}) Use less selection_strength.")
    return solved.y.T


def is_too_steep(setting: Parameters) -> bool:
    """Return whether selection is so strong that the flow of imitation can't be followed."""
    return setting.selection_strength * setting.interaction.spread > _STEEPEST


def _check_has_flow(setting: Parameters, imitation: bool) -> None:
    check_plain_mutation(setting)
    if setting.rule.mutants_are_rare:
        raise InputValueError(
            f"Under update_rule={setting.update_rule!r} the population is never mixed, so it has no flow. "
            "Leave it out, and give mutation_rate=0 for the flow without mutation."
        )
    if imitation and is_too_steep(setting):
        raise InputValueError(
            f"With selection_strength = {setting.selection_strength:g} the flow jumps wherever two payoffs cross, "
            f"and can't be followed. Use at most {_STEEPEST / setting.interaction.spread:.2g}."
        )


def _read_shares(start: Any, flow: Flow) -> Floats:
    space = flow.space
    if hasattr(start, "items"):  # a dict, or a Series by name
        named, start = start, [0.0] * len(space.strategies)
        for name, share in named.items():
            if (strategy := parse_strategy(name, game=flow.game)) not in space.strategies:
                raise InputValueError(f"The start holds {strategy}, which is not in the strategy_space {space}.")
            start[space.strategies.index(strategy)] += read_number(f"The share of {strategy}", share, 0)
    if np.shape(start) != (len(space.strategies),):
        raise InputValueError(f"The start must list one share for each strategy in {space}, not {start!r}.")
    shares = np.array([read_probability("Each share of the start", share) for share in start])
    if abs(shares.sum() - 1) > _ROUNDED_SUM:
        raise InputValueError(f"The shares of the start must add up to 1, not to {shares.sum():.6g}.")
    return shares / shares.sum()
