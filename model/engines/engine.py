"""What every engine takes, does and reports."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from ...agents.play.arena import Arena
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...support.arrays import Floats, Integers
from ...support.errors import InputValueError
from ..parameters import Parameters
from ..process.structure import Structure

#: Revisions are numbered in 64 bits.
MAX_REVISIONS = 10**18
#: The lineage of players whom nobody follows, and of every new mutant.
UNFOLLOWED = 0


class Roster(NamedTuple):
    """A population: `counts[i]` players in a row hold genotype i. With fresh randomness it decides the future."""

    genotypes: Genotypes
    counts: Integers
    #: The phenotypic noise of each row's players.
    noise: Floats
    #: A number for each row, which imitation passes on with the strategy. A followed lineage has one strategy.
    lineages: Integers

    @classmethod
    def of(cls, genotypes: Genotypes, counts: Integers, noise: float) -> Self:
        """Return players who all have the same noise, and whom nobody follows."""
        return cls(genotypes, np.asarray(counts), np.full(len(counts), noise), np.full(len(counts), UNFOLLOWED))

    def by_player(self) -> "Roster":
        """Return the same players with a row for each."""
        rows = np.repeat(np.arange(len(self.counts)), self.counts)
        return Roster(self.genotypes.take(rows), np.ones_like(rows), self.noise[rows], self.lineages[rows])


class Census(NamedTuple):
    """The population now, with the payoff and the cooperation of each row's players."""

    roster: Roster
    payoffs: Floats
    cooperation: Floats


class Watch(NamedTuple):
    """What to look out for at the end of each generation. Watching never changes a run."""

    #: Stop as soon as one of these lineages has died out, or holds at least that many players.
    goals: Mapping[int, int] = {}
    #: Note each strategy that becomes the resident: more than two thirds of the players hold it.
    residents: bool = False


UNWATCHED = Watch()


class Residents(NamedTuple):
    """The new residents of one stretch of generations. The first may be the one from before."""

    #: The generation at whose end each took over, from 1 for the first of the stretch.
    generations: Integers
    genotypes: Genotypes
    #: The population's cooperation, summed over the generations of the stretch before that one.
    cooperation: Floats

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        if len(parts) == 1:
            return parts[0]
        generations, genotypes, cooperation = zip(*parts, strict=True)
        return cls(np.concatenate(generations), Genotypes.join(genotypes), np.concatenate(cooperation))


class Totals(NamedTuple):
    """What happened in a stretch of generations."""

    #: Fewer than were asked for if a lineage died out or reached its goal.
    generations: int
    #: Sums over those generations of the population's means.
    cooperation: float
    payoff: float
    residents: Residents | None = None
    #: With two roles, those two sums for each: a row is a role's cooperation and payoff.
    roles: Floats | None = None


class Engine(ABC):
    """Runs the process at fixed parameters. However a run is cut into calls, it is the same run.

    An engine draws from `rng` only when it is made, to seed a generator of its own. Inside it, payoffs count from the
    base payoff, as an `Arena` gives them.
    """

    #: What the argument `engine` calls it.
    name: ClassVar[str]
    #: Whether a census has a row for each player, in the order of the first roster. Otherwise players are only counted.
    keeps_players: ClassVar[bool]

    def __init__(self, parameters: Parameters, pool: GenePool, roster: Roster, rng: np.random.Generator) -> None:
        self._parameters, self._pool = parameters, pool
        self._rng = np.random.Generator(np.random.SFC64(rng.integers(2**63, size=4)))

    @classmethod
    @abstractmethod
    def refusal(cls, parameters: Parameters, roster: Roster) -> str | None:
        """Return why this engine can't run the setting, or None if it can."""

    def advance(self, generations: int, watch: Watch = UNWATCHED) -> Totals:
        totals = self._advance(generations, watch)
        if totals.roles is not None:
            totals.roles[:, 1] = self._with_base(totals.roles[:, 1], totals.generations)
        return totals._replace(payoff=self._with_base(totals.payoff, totals.generations))

    def census(self) -> Census:
        roster, payoffs, cooperation = self._census()
        return Census(roster, self._with_base(payoffs, 1), cooperation)

    @abstractmethod
    def time_held(self) -> Floats:
        """Return, for each entry of a finite set, its share of the players summed over all generations so far."""

    @abstractmethod
    def save(self) -> dict[str, Any]:
        """Return the engine's state as plain data: containers, arrays, numbers and strategies."""

    @abstractmethod
    def restore(self, state: dict[str, Any]) -> None:
        """Go on from a state that an engine with the same parameters, pool and first roster saved, in any process."""

    @abstractmethod
    def _advance(self, generations: int, watch: Watch) -> Totals: ...

    @abstractmethod
    def _census(self) -> Census: ...

    def _with_base(self, payoffs: Any, generations: Any) -> Any:
        """Return the true value of payoffs that are summed over so many generations."""
        return payoffs + generations * self._parameters.interaction.base_payoff


def structure_of(parameters: Parameters) -> Structure:
    return Structure(parameters.population_size, parameters.graph, parameters.migration, parameters.role_count)


def arena_for(parameters: Parameters, pool: GenePool, noise: float | None) -> Arena:
    return Arena.of(pool.format, replace(parameters.interaction, noise=noise))


def check_length(name: str, generations: int, population_size: int) -> None:
    if generations * population_size > MAX_REVISIONS:
        raise InputValueError(
            f"{name} would take the run to {generations:.3g} generations, "
            f"above the limit of {MAX_REVISIONS // population_size:.3g} for this population_size."
        )
