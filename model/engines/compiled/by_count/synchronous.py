"""The synchronous rule, with work only for the players who can change. `lineup.py` says how they are listed."""

import numpy as np

from .....agents.play.pairs import Rules
from .....support.arrays import Floats
from .....support.compiled.jit import entry_point, inlined, toss_up, unsigned
from .....support.compiled.lanes import LANES, count_true, load, store
from ..random_stream import RandomStream, fraction, pick
from ..schedule import get_ready, is_time_to_tidy, is_uniform
from ..scoring import record, score
from ..slots import inherit, introduce, seat, trim
from ..state import Mutants, Slots
from .lineup import Identities, Lineup, follow_players, regroup


@entry_point
def run_synchronous(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream,
    lineup: Lineup, identities: Identities | None, effort: int,
) -> None:  # fmt: skip
    status = population.status[0]
    for _ in range(effort):
        if not begin_generation(population, rules, mutants, stream, identities):
            break
        outsiders, first_mutant, first = status.outsiders, status.next_mutant, status.generation * population.size
        _pass_on_genes(population, mutants)
        revisers = imitate(population, stream, lineup)
        finish_generation(population, rules, mutants, lineup, revisers)
        if identities is not None:
            picks = stream.picks[status.next_draw - revisers : status.next_draw]
            arrivals = mutants.arrivals[first_mutant : status.next_mutant]
            follow_players(identities, lineup, outsiders, picks, arrivals, first)


@inlined
def begin_generation(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream, identities: Identities | None
) -> bool:
    is_ready = get_ready(population, rules, mutants, stream, is_uniform(population), population.size + 1)
    if is_ready and is_time_to_tidy(population.status[0]):
        regroup(population, rules, identities)
    return is_ready


@inlined
def finish_generation(population: Slots, rules: Rules | None, mutants: Mutants, lineup: Lineup, revisers: int) -> None:
    """After `imitate`, let this generation's mutants replace their players, and let everybody play."""
    _fill(population, rules, mutants, lineup.vacancies[: _vacate(population, mutants, lineup, revisers)])
    trim(population, rules)
    score(population, rules)
    record(population, 1)


@inlined
def _pass_on_genes(population: Slots, mutants: Mutants) -> None:
    """A local mutant comes from the player's own strategy, so make it before anybody imitates."""
    status = population.status[0]
    mutant, first = status.next_mutant, status.generation * population.size
    while len(mutants.steps) and mutants.arrivals[mutant] < first + population.size:
        place = mutants.arrivals[mutant] - first
        parent = population.members[status.side, place] if place < status.outsiders else status.crowd
        inherit(mutants, mutant, population.tables, parent)
        mutant += 1


@inlined
def _crowd_meeting_outsiders(meetings: Floats, outsiders: int, bits: int) -> int:
    """Draw from a binomial distribution by inverting its table, sixteen entries at a time."""
    drawn, uniform = 0, fraction(bits)
    while True:
        below = count_true(load(meetings, (outsiders, drawn)) < uniform)
        below += count_true(load(meetings, (outsiders, drawn + LANES)) < uniform)
        drawn += below
        if below < 2 * LANES:
            return drawn


@inlined
def imitate(population: Slots, stream: RandomStream, lineup: Lineup) -> int:
    """Let every player compare payoffs. Return how many needed a comparison; they stand first in line."""
    status, size, counts = population.status[0], population.size, population.counts
    outsiders, crowd, first_draw = status.outsiders, status.crowd, status.next_draw
    old, new = population.members[status.side], population.members[1 - status.side]
    revisers, crowd_reach = size, size - 1
    if outsiders < len(lineup.meetings):
        # A player of the crowd who picks its own kind keeps its strategy. One draw tells how many don't.
        revisers = outsiders + _crowd_meeting_outsiders(lineup.meetings, outsiders, stream.picks[first_draw])
        crowd_reach = outsiders
    old[outsiders] = crowd
    # Two passes, because a processor may hold up every read until it knows where the earlier writes go.
    for player in range(revisers):
        draw = unsigned(first_draw + 1 + player)
        role_model = pick(stream.picks[draw], size - 1 if player < outsiders else crowd_reach)
        role_model += role_model >= player  # nobody imitates themselves
        own, other = old[unsigned(min(player, outsiders))], old[unsigned(min(role_model, outsiders))]
        copies = population.payoffs[other] - population.payoffs[own] > stream.thresholds[draw]
        lineup.places[unsigned(player)] = toss_up(copies, other, own)
    store(counts, 0, 0)  # mostly all there is to clear, and a loop would become a call to memset
    for start in range(LANES, status.span, LANES):
        store(counts, start, 0)
    listed = 0
    for player in range(revisers):
        held = lineup.places[unsigned(player)]
        counts[held] += 1
        lineup.places[unsigned(player)], new[unsigned(listed)] = listed, held
        listed += held != crowd
    lineup.places[revisers] = lineup.places[revisers + 1] = listed
    counts[crowd] = size - listed
    status.side, status.outsiders, status.next_draw = 1 - status.side, listed, first_draw + 1 + revisers
    return revisers


@inlined
def _vacate(population: Slots, mutants: Mutants, lineup: Lineup, revisers: int) -> int:
    """Remove the players who mutate, and return how many. To discard a comparison is the same as to make none."""
    status, first = population.status[0], population.status[0].generation * population.size
    members, outsiders, count = population.members[status.side], status.outsiders, np.uint32(0)
    arrivals = mutants.arrivals[status.next_mutant :]
    while arrivals[count] < first + population.size:
        reviser = unsigned(min(arrivals[count] - first, revisers))
        unlisted = lineup.places[reviser] == lineup.places[reviser + unsigned(1)]
        members[outsiders] = status.crowd
        lineup.vacancies[count] = toss_up(unlisted, outsiders, lineup.places[reviser])
        population.counts[members[lineup.vacancies[count]]] -= 1
        outsiders += unlisted
        count = np.uint32(count + 1)
    status.outsiders = outsiders
    return int(count)


@inlined
def _fill(population: Slots, rules: Rules | None, mutants: Mutants, vacancies: np.ndarray) -> None:
    status, slot, span = population.status[0], 0, population.status[0].span
    for place in vacancies:
        slot = seat(population, rules, mutants, status.next_mutant, slot)
        population.members[status.side][place] = slot
        population.counts[unsigned(slot)] += 1
        status.next_mutant += 1
    for place in vacancies:  # a pass of its own, so that no game waits for the one before
        slot = population.members[status.side][place]
        introduce(population, rules, slot, max(span, slot + 1))
