"""The interface that both engines share."""

from typing import NamedTuple, Protocol

from ..agents.arena import Arena
from ..agents.arrays import Floats, Integers
from ..agents.gene_pool import GenePool, Genotypes
from .parameters import Parameters

#: Revisions are numbered in 64 bits.
MAX_REVISIONS = 10**18


class Totals(NamedTuple):
    """Sums over generations of the population's means."""

    cooperation: float
    payoff: float


class Census(NamedTuple):
    """The population now: `counts[i]` players in a row hold genotype i, with that payoff and cooperation."""

    genotypes: Genotypes
    counts: Integers
    payoffs: Floats
    cooperation: Floats


class Engine(Protocol):
    """Runs the process at fixed parameters. However a run is cut into calls, it is the same run."""

    def advance(self, generations: int) -> Totals: ...

    def census(self) -> Census: ...


def arena_for(parameters: Parameters, pool: GenePool, noise: float | None) -> Arena:
    return Arena(pool.entries, parameters.payoffs, parameters.error_rate, parameters.continuation, noise)


def check_length(name: str, generations: int, population_size: int) -> None:
    if generations * population_size > MAX_REVISIONS:
        raise ValueError(
            f"{name} would take the run to {generations:.3g} generations, "
            f"above the limit of {MAX_REVISIONS // population_size:.3g} for this population_size."
        )
