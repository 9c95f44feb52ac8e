"""Drop invaders into a population, and tell the fate of their lineage."""

import math
from dataclasses import dataclass

import numpy as np

from ..agents.strategies.strategy import Strategy
from ..model.exact import log_fixation_probability
from ..model.mesa_model import ReciprocityModel
from ..model.mesa_parts.lineages import Lineage
from ..model.process.network import Network
from ..support.errors import InputValueError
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
    """Give `strategy` to the `count` players nearest to `centre` on a network, or to random ones who lack it."""
    parameters, snapshot = model.parameters, model.snapshot()
    parameters.gene_pool([strategy]).encode([strategy])  # refuses what local mutants can't step from
    residents = np.flatnonzero(np.array([held != strategy for held in snapshot.strategies])[snapshot.holds])
    if not len(residents):
        raise InputValueError(f"Every player holds {brief(strategy)} already.")
    chance = None
    if parameters.rule.mutants_are_rare:
        # This rule knows no mixed populations. So invaders come one by one, as its mutants do, to fix or to be lost.
        chance = math.exp(log_fixation_probability(strategy, snapshot.strategies[0], **parameters.as_dict()))
        places = residents if model.rng.binomial(count, chance) else []
    else:
        if parameters.graph is not None and centre is not None and centre < parameters.population_size:
            places = _nearest(parameters.graph, centre, count)
        else:
            places = model.rng.choice(residents, min(count, len(residents)), replace=False)
        count = len(places)
    converts = [snapshot.players[int(place)] for place in places]
    for player in converts:
        player.strategy = strategy
    return Invasion(strategy, count, model.generation, model.follow(converts) if converts else None, chance)


def _nearest(network: Network, centre: int, count: int) -> list[int]:
    """Return `centre`, its neighbours, then theirs, up to `count` players or the end of its part of the network."""
    found, seen = [centre], {centre}
    for player in found:
        if len(found) >= count:
            break
        new = [neighbour for neighbour in network.neighbours(player).tolist() if neighbour not in seen]
        seen.update(new)
        found += new
    return found[:count]
