"""A quick guess at who can replace whom. It decides where trials are spent, and which members are alike."""

from typing import NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import GenePool
from ....support.arrays import Floats, Integers
from ...engines.engine import arena_for
from ...parameters import Parameters

_PASSERS_BY = 128
#: A passing mutant stays for about this many generations, so they make up this many times u of the population.
_STAY = 1.4
#: Infinite selection is guessed as this strength, in units of the game's range.
_STRONGEST = 300.0


class Entrants(NamedTuple):
    """Strategies, and what the guess needs to know about each."""

    profiles: Floats
    own_payoff: Floats
    #: Its mean payoff against mutants that merely pass by.
    crowd_payoff: Floats
    #: The population's cooperation while it is the resident.
    cooperation: Floats


class Contests(NamedTuple):
    """[x, y]: β times the lead of the residents x over k mutants y is `lead + slope · k`."""

    lead: np.ndarray
    slope: np.ndarray
    size: int

    @classmethod
    def of(cls, payoffs: tuple[Floats, ...], size: int, strength: float, head_start: Floats | float = 0) -> "Contests":
        """`payoffs` are those of resident against resident and mutant, and of mutant against resident and mutant."""
        (rr, rm, mr, mm), factor = payoffs, strength / (size - 1)
        lead, slope = factor * ((size - 1) * rr + mm - size * mr) + head_start, factor * ((rm - rr) + (mr - mm))
        return cls((lead + slope / 2).astype(np.float32), slope.astype(np.float32), size)

    def take(self, residents: Integers, mutants: Integers) -> "Contests":
        return Contests(self.lead[residents, mutants], self.slope[residents, mutants], self.size)

    def log_chance(self, players: Integers | int = 1) -> Floats:
        """Return the logarithm of the chance to take over from this many players, to within a factor of about 2."""
        whole = self._log_sum(self.size)
        return -whole if np.ndim(players) == 0 and players == 1 else np.minimum(self._log_sum(players) - whole, 0)

    def _log_sum(self, terms: Integers | int) -> Floats:
        """The terms of 1/ρ are exponentials of a parabola, so their sum is about the largest times a width."""
        last = np.asarray(terms - 1, np.float32)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            top = np.where(self.slope < 0, np.clip(-self.lead / self.slope, 0, last), last)
        height = top * (self.lead + self.slope * top / 2)
        steepness = np.abs(self.lead + self.slope * top * (height > 0))
        width = 1 + last / (1 + last * (steepness + np.sqrt(np.abs(self.slope) / 6)))
        return np.maximum(height, 0) + np.log(width)


def finite_strength(parameters: Parameters) -> float:
    return min(parameters.selection_strength, _STRONGEST / (parameters.interaction.spread or 1))


class Guess:
    """Fixation under the Moran rule, with the passing mutants as a fixed crowd that everybody meets."""

    def __init__(self, parameters: Parameters, pool: GenePool, rng: np.random.Generator) -> None:
        self._arena = arena_for(parameters, pool, parameters.phenotypic_noise)
        self._crowd = self._arena.profiles(parameters.mutation.draw(pool, rng, _PASSERS_BY).tables)
        self._size = parameters.population_size
        self._crowd_share = 0.0 if parameters.rule.mutants_are_rare else min(_STAY * parameters.mutation_rate, 0.5)
        self._strength = finite_strength(parameters)

    def entrants(self, tables: Floats) -> Entrants:
        profiles, count, share = self._arena.profiles(tables), len(tables), self._crowd_share
        cooperation, own_payoff = self.against_themselves(profiles, count)
        giving, crowd_payoff = self._arena.matrices(profiles, self._crowd, count, _PASSERS_BY)
        cooperation = (1 - share) * cooperation + share * giving.mean(axis=1)
        return Entrants(profiles, own_payoff, crowd_payoff.mean(axis=1), cooperation)

    def against_themselves(self, profiles: Floats, count: int) -> Floats:
        """Return each strategy's cooperation and payoff among its own kind, from the diagonals of small blocks."""
        parts = []
        for start in range(0, count, 64):
            block, length = np.ascontiguousarray(profiles[:, start : start + 64]), min(count - start, 64)
            parts.append([matrix.diagonal() for matrix in self._arena.matrices(block, block, length, length)])
        return np.hstack(parts)

    def contests(self, first: Entrants, second: Entrants) -> tuple[Contests, Contests]:
        """Return the contests with `first` as the residents, and those with `second` as the residents."""
        counts = len(first.own_payoff), len(second.own_payoff)
        forth = self._arena.matrices(first.profiles, second.profiles, *counts)[1]
        back = forth if first is second else self._arena.matrices(second.profiles, first.profiles, *counts[::-1])[1]
        return self._contests(first, second, forth, back.T), self._contests(second, first, back, forth.T)

    def _contests(self, residents: Entrants, mutants: Entrants, defending: Floats, invading: Floats) -> Contests:
        payoffs, share = (residents.own_payoff[:, None], defending, invading, mutants.own_payoff), self._crowd_share
        crowd_lead = self._strength * share * (residents.crowd_payoff[:, None] - mutants.crowd_payoff)
        return Contests.of(payoffs, self._size, self._strength * (1 - share), crowd_lead)
