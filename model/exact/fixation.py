"""The fate of one mutant among residents."""

from typing import Any

from ...agents.games.game import read_benefit, read_cost
from ...agents.play.matches import all_pairs
from ...agents.referee.resistance import Invasion
from ...agents.strategies.strategy import Strategy
from ..process.selection import fixation_barrier
from .limits import check_uniform_mutants
from .setting import FIXATION, MUTANTS, PLAY, read_setting


def log_fixation_probability(mutant: Strategy | str, resident: Strategy | str, **parameters: Any) -> float:
    """Return the natural logarithm of the chance that one `mutant` takes over, under the Moran rule."""
    setting = read_setting("The fixation probability", parameters, FIXATION)
    _, ((mm, mr), (rm, rr)) = all_pairs(
        [setting.read_strategy(mutant), setting.read_strategy(resident)], setting.interaction
    )
    return float(setting.selection.log_fixation(mm, mr, rm, rr, setting.population_size)) + 0.0


def fixation_exponent(mutant: Strategy | str, resident: Strategy | str, **parameters: Any) -> float:
    """Return the limit of −ln ρ / (βN) as N grows: the paper's lemma on fixation. It is 0 if ρ is about 1/N or more."""
    setting = read_setting("The fixation exponent", parameters, (*PLAY, "update_rule"))
    _, ((mm, mr), (rm, rr)) = all_pairs(
        [setting.read_strategy(mutant), setting.read_strategy(resident)], setting.interaction
    )
    return float(fixation_barrier(rr - mr, rm - mm))


def mutants_resisted(resident: Strategy | str, **parameters: Any) -> float:
    """Return 1 / the mean fixation probability of the mutants of `strategy_space`, under the Moran rule.

    It is exact in a finite set. Elsewhere it is an integral, good to 1% unless a warning says otherwise.
    """
    setting = read_setting("The number of mutants resisted", parameters, (*FIXATION, *MUTANTS))
    check_uniform_mutants(setting)
    invasion = Invasion(
        setting.read_strategy(resident), setting.interaction, setting.population_size, setting.selection_strength
    )
    return invasion.mutants_resisted(setting.space)


def generosity_threshold(cost: float = 0.5, benefit: float = 1.0) -> float:
    """Return q* = (b − c) / (b + c). With rare mutations and large N, GTFT(q) displaces ALLD exactly if q < q*."""
    cost, benefit = read_cost("cost", cost), read_benefit("benefit", benefit)
    return (benefit - cost) / (benefit + cost)
