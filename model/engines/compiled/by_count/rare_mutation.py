"""The rare-mutation rule: each generation, one mutant takes over a uniform population or is lost."""

# Pyright can't tell that FINITE_SET is None.
# pyright: reportArgumentType=false

import math

from .....agents.play.pairs import Rules, play, prepare
from .....agents.play.profiles import eight, one
from .....support.arrays import Floats
from .....support.compiled.jit import entry_point, inlined
from .....support.compiled.lanes import LANES, Lanes, lane, load
from ....process.selection import Selection
from ..random_stream import RandomStream, refill
from ..scoring import against, record, score
from ..slots import admit, inherit
from ..state import FINITE_SET, Mutants, Slots


@entry_point
def run_rare_mutation(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream,
    selection: Selection, candidates: Floats, effort: int,
) -> None:  # fmt: skip
    """Mutants meet the resident eight at a time. `candidates` is room for their profiles."""
    status = population.status[0]
    for _ in range(effort):
        if status.next_draw == len(stream.picks):
            refill(stream, status.next_draw)
            status.next_draw = 0
        supplies = min(len(mutants.arrivals) - status.next_mutant, len(stream.picks) - status.next_draw)
        count = min(LANES, supplies, status.until - status.generation)
        if count == 0:
            break
        payoffs = _meet_resident(population, rules, mutants, candidates, count)
        failures = _failures_in_a_row(population, payoffs, stream, selection, count)
        record(population, failures)
        if status.generation == status.until:  # the log may have filled up
            count = failures
        if failures < count:
            # The candidates behind it were never judged, so they and their draws wait for the new resident.
            _take_over(population, rules, mutants, status.next_mutant + failures)
            record(population, 1)
        status.next_mutant += min(failures + 1, count)
        status.next_draw += min(failures + 1, count)


@inlined
def _meet_resident(
    population: Slots, rules: Rules | None, mutants: Mutants, candidates: Floats, count: int
) -> tuple[Lanes, Lanes, Lanes]:
    """Return, for the next mutants, the payoffs of mutant against mutant, against resident, and the reverse."""
    first, resident = population.status[0].next_mutant, population.status[0].crowd
    if rules is FINITE_SET:
        for place in range(count):
            entry = mutants.entries[first + place]
            candidates[0, place] = _payoff(population, rules, entry, entry)
            candidates[1, place] = _payoff(population, rules, entry, resident)
            candidates[2, place] = _payoff(population, rules, resident, entry)
        return load(candidates, (0, 0)), load(candidates, (1, 0)), load(candidates, (2, 0))
    for place in range(count):
        inherit(mutants, first + place, population.tables, resident)
        prepare(rules, mutants.tables, first + place, candidates, place)
    invaders = eight(candidates, 0)
    invader, invaded = play(rules, invaders, one(population.profiles, resident))
    return play(rules, invaders, invaders)[0].payoff, invader.payoff, invaded.payoff


@inlined
def _payoff(population: Slots, rules: Rules | None, slot: int, opponent: int) -> float:
    return lane(against(rules, population.profiles, population.memo, slot, opponent).payoff, 0)


@inlined
def _failures_in_a_row(
    population: Slots, payoffs: tuple[Lanes, Lanes, Lanes], stream: RandomStream, selection: Selection, count: int
) -> int:
    status, size = population.status[0], population.size
    (mm, mr, rm), rr = payoffs, population.payoffs[status.crowd]
    # The residents' lead over k mutants is linear in k: intercept + slope · k.
    when_rare, when_common = rr - mr, rm - mm
    intercepts = (size * when_rare + (mm - rr)) / (size - 1)
    slopes = (when_common - when_rare) / (size - 1)
    for place in range(count):
        luck = stream.thresholds[status.next_draw + place]
        if _fixes(selection, size, lane(intercepts, place), lane(slopes, place), luck):
            return place
    return count


@inlined
def _fixes(selection: Selection, size: int, intercept: float, slope: float, luck: float) -> bool:
    """Return True with chance ρ = 1 / (1 + Σ terms), which is the chance that ln Σ is below a logistic `luck`.

    The terms are positive, so the answer is no as soon as one of them, or their sum so far, is too large.
    """
    if max(_log_term(selection, 1, intercept, slope), _log_term(selection, size - 1, intercept, slope)) > luck:
        return False
    terms = 0.0
    for mutants in range(1, size):
        terms += math.exp(_log_term(selection, mutants, intercept, slope) - luck)
        if terms > 1:
            return False
    return True


@inlined
def _log_term(selection: Selection, mutants: int, intercept: float, slope: float) -> float:
    mean_lead = intercept + slope * (mutants + 1) / 2
    return 0.0 if abs(mean_lead) <= selection.tie else selection.strength * mutants * mean_lead


@inlined
def _take_over(population: Slots, rules: Rules | None, mutants: Mutants, mutant: int) -> None:
    status = population.status[0]
    population.counts[status.crowd] = 0
    status.crowd = admit(population, rules, mutants, mutant, 0)
    population.counts[status.crowd] = population.size
    score(population, rules)
