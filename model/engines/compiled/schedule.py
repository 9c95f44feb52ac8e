"""What comes between two generations: skipping those in which nothing can happen, and stopping for supplies."""

from ....agents.play.pairs import Rules
from ....support.compiled.jit import inlined
from ....support.compiled.lanes import LANES
from .random_stream import RandomStream, refill
from .scoring import record
from .state import FINITE_SET, Mutants, Slots, Status

_TIDY_EVERY = 256


@inlined
def is_uniform(population: Slots) -> bool:
    return population.counts[population.status[0].crowd] == population.size


@inlined
def skip_to(population: Slots, revision: int) -> None:
    """Jump to the generation of the next mutation: imitation can't change a uniform population."""
    status = population.status[0]
    record(population, min(revision // population.size, status.until) - status.generation)


@inlined
def get_ready(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream, uniform: bool, draws: int
) -> bool:
    """Go to the next generation that needs work. Return False at the end, or if Python must supply mutants or slots."""
    status, last = population.status[0], len(mutants.arrivals) - 1
    if uniform:
        skip_to(population, mutants.arrivals[status.next_mutant])
    if rules is not FINITE_SET and len(population.counts) < population.size + LANES:
        last = min(last, status.next_mutant + len(population.counts) - LANES - status.span)  # the last with a slot
    if status.generation >= status.until or mutants.arrivals[last] < (status.generation + 1) * population.size:
        return False
    status.worked += 1
    if status.next_draw + draws > len(stream.picks):
        refill(stream, status.next_draw)
        status.next_draw = 0
    return True


@inlined
def is_time_to_tidy(status: Status) -> bool:
    return status.worked % _TIDY_EVERY == 1
