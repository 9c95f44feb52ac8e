"""Drop invaders into a population, and tell the fate of their lineage."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...agents.strategies.strategy import Strategy
from ...model.exact import log_fixation_probability
from ...model.mesa_model import ReciprocityModel
from ...model.mesa_parts.lineage import Lineage
from ...model.process.network import Network
from ...support.errors import InputValueError
from .wording import brief


@dataclass(frozen=True)
class Invasion:
    strategy: Strategy
    count: int
    generation: int
    #: The invaders and all who have copied them. None if, under the rare-mutation rule, all were lost at once.
    lineage: Lineage | None
    #: Under the rare-mutation rule, each invader's chance to take over.
    chance: float | None = None

    def __str__(self) -> str:
        return f"{self.count:,} × {brief(self.strategy)}"

    def report(self, population_size: int) -> str:
        alone = "" if self.chance is None else f" Each came alone, with a chance of {self.chance:.2g} to take over."
        return f"{self} at generation {self.generation:,}: {self._fate(population_size)}.{alone}"

    def _fate(self, size: int) -> str:
        lineage = self.lineage
        if lineage is None:
            return "all died out"
        if lineage.takeover is None:
            past = f"peak {lineage.peak:,}"
        else:
            past = f"took over all {size:,} at generation {lineage.takeover:,}"
        if lineage.extinction is None:
            return f"{past}, now {lineage.count:,} of {size:,}"
        return f"{past}, died out at generation {lineage.extinction:,}"


def invade(model: ReciprocityModel, strategy: Strategy, count: int, centre: int | None = None) -> Invasion:
    """Give `strategy` to `count` players who lack it: those nearest to `centre` on a network, or random ones."""
    parameters, snapshot = model.parameters, model.snapshot()
    if not parameters.rule.copies:
        raise InputValueError("Under this update rule nobody copies another player, so invaders can't spread.")
    parameters.gene_pool([strategy]).encode([strategy])  # refuses what local mutants can't step from
    lacks_it = np.array([held != strategy for held in snapshot.strategies])[snapshot.holds]
    if parameters.graph is not None and centre is not None and centre < parameters.population_size:
        places = list(islice((place for place in _outwards(parameters.graph, centre) if lacks_it[place]), count))
    else:
        places = model.rng.permutation(np.flatnonzero(lacks_it))[:count].tolist()
    if not places:
        raise InputValueError(f"Every player within reach holds {brief(strategy)} already.")
    count, chance = len(places), None
    if parameters.rule.mutants_are_rare:
        # This rule knows no mixed populations. So invaders come one by one, as its mutants do, to fix or to be lost.
        chance = math.exp(log_fixation_probability(strategy, snapshot.strategies[0], **parameters.as_dict()))
        places = range(parameters.population_size) if model.rng.binomial(count, chance) else []
    converts = [snapshot.players[place] for place in places]
    for player in converts:
        player.strategy = strategy
    return Invasion(strategy, count, model.generation, model.follow(converts) if converts else None, chance)


def _outwards(network: Network, centre: int) -> Iterator[int]:
    """Yield `centre`, its neighbours, then theirs, to the end of its part of the network."""
    found, seen = [centre], {centre}
    for player in found:
        yield player
        new = [neighbour for neighbour in network.neighbours(player).tolist() if neighbour not in seen]
        seen.update(new)
        found += new
