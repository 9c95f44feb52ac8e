"""The rare-mutation rule: each generation, one mutant takes over a uniform population or is lost."""

import math
from typing import NamedTuple

from ...agents.arrays import Floats
from ...agents.compiled.jit import entry_point, inlined
from ...agents.compiled.lanes import LANES, lane
from ...agents.compiled.pairs import Rules, play, prepare
from ...agents.compiled.profiles import eight, one
from .dice import Dice, throw
from .scoring import record, score
from .slots import admit, inherit
from .state import Mutants, Population


class Invasions(NamedTuple):
    selection_strength: float
    tie: float
    #: Room for the profiles of the next eight mutants.
    candidates: Floats


@entry_point
def run_rare_mutation(
    population: Population,
    rules: Rules,
    mutants: Mutants,
    dice: Dice,
    invasions: Invasions,
    until: int,
    effort: int,
) -> None:
    status = population.status[0]
    for _ in range(effort):
        if status.next_throw == len(dice.picks):
            throw(dice, status.next_throw)
            status.next_throw = 0
        supplies = min(len(mutants.arrivals) - status.next_mutant, len(dice.picks) - status.next_throw)
        count = min(LANES, supplies, until - status.generation)
        if count == 0:
            break
        _line_up(population, rules, mutants, invasions.candidates, count)
        failures = _failures_in_a_row(population, rules, dice, invasions, count)
        record(population, failures)
        if failures < count:
            # The candidates behind it were never judged, so they and their throws wait for the new resident.
            _take_over(population, rules, mutants, status.next_mutant + failures)
            record(population, 1)
        status.next_mutant += min(failures + 1, count)
        status.next_throw += min(failures + 1, count)


@inlined
def _line_up(population: Population, rules: Rules, mutants: Mutants, candidates: Floats, count: int) -> None:
    status = population.status[0]
    for place in range(count):
        mutant = status.next_mutant + place
        if population.finite:
            for row in range(len(candidates)):
                candidates[row, place] = population.profiles[row, mutants.entries[mutant]]
        else:
            inherit(mutants, mutant, population.tables, status.crowd)
            prepare(rules, mutants.tables, mutant, candidates, place)


@inlined
def _failures_in_a_row(population: Population, rules: Rules, dice: Dice, invasions: Invasions, count: int) -> int:
    status, size = population.status[0], population.size
    candidates = eight(invasions.candidates, 0)
    invader, resident = play(rules, candidates, one(population.profiles, status.crowd))
    among_invaders, among_residents = (
        play(rules, candidates, candidates)[0].payoff,
        population.payoffs[status.crowd],
    )
    # The residents' lead over k mutants is linear in k: intercept + slope · k.
    when_rare, when_common = among_residents - invader.payoff, resident.payoff - among_invaders
    intercepts = (size * when_rare + (among_invaders - among_residents)) / (size - 1)
    slopes = (when_common - when_rare) / (size - 1)
    for place in range(count):
        if _fixes(
            invasions,
            size,
            lane(intercepts, place),
            lane(slopes, place),
            dice.thresholds[status.next_throw + place],
        ):
            return place
    return count


@inlined
def _fixes(invasions: Invasions, size: int, intercept: float, slope: float, luck: float) -> bool:
    """Return True with chance ρ = 1 / (1 + Σ terms), which is the chance that ln Σ is below a logistic `luck`.

    The terms are positive, so the answer is no as soon as one of them, or their sum so far, is too large.
    """
    if max(_log_term(invasions, 1, intercept, slope), _log_term(invasions, size - 1, intercept, slope)) > luck:
        return False
    terms = 0.0
    for mutants in range(1, size):
        terms += math.exp(_log_term(invasions, mutants, intercept, slope) - luck)
        if terms > 1:
            return False
    return True


@inlined
def _log_term(invasions: Invasions, mutants: int, intercept: float, slope: float) -> float:
    mean_lead = intercept + slope * (mutants + 1) / 2
    return 0.0 if abs(mean_lead) <= invasions.tie else invasions.selection_strength * mutants * mean_lead


@inlined
def _take_over(population: Population, rules: Rules, mutants: Mutants, mutant: int) -> None:
    status = population.status[0]
    population.counts[status.crowd] = 0
    status.crowd = admit(population, rules, mutants, mutant, status.crowd)
    population.counts[status.crowd] = population.size
    score(population, rules)
