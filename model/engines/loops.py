"""The update rules that the compiled engines can run, and what the loop of each needs."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...agents.play.arena import Arena
from ...support.compiled.lanes import LANES
from ..parameters import Parameters
from ..process.rules import BirthDeath, DeathBirth, Introspection, Moran, RareMutation, Synchronous, WrightFisher
from .compiled.by_count.lineup import Identities, new_lineup
from .compiled.by_count.multinomial import new_flows, run_multinomial
from .compiled.by_count.rare_mutation import run_rare_mutation
from .compiled.by_count.synchronous import run_synchronous
from .compiled.by_player import loops
from .compiled.random_stream import RandomStream, new_stream

#: How each rule that copies chooses, in the loops that keep each player.
_CHOICES: dict[type, Callable[..., Any]] = {
    Synchronous: loops.Comparing,
    Moran: loops.Comparing,
    WrightFisher: partial(loops.ByFitness, or_self=True),
    DeathBirth: partial(loops.ByFitness, or_self=False),
    BirthDeath: loops.ByParent,
}
COMPILED_RULES = (*_CHOICES, RareMutation, Introspection)


class Loop(NamedTuple):
    """`run(population, rules, mutants, stream, *room, effort)` works through at most `effort` generations."""

    run: Callable[..., None]
    #: None for a loop that draws all its own random numbers, its mutants included.
    stream: RandomStream | None
    #: What else the loop takes: constants, room to work in, and the structure of the population.
    room: tuple[Any, ...]
    #: The arrays in there that a saved state must hold.
    kept: tuple[np.ndarray, ...] = ()
    #: If the loop takes a new strategy at regular intervals, and not at the mutation rate: the revisions in each.
    interval: int | None = None


def draws_by_fitness(parameters: Parameters) -> bool:
    return type(parameters.rule) in (WrightFisher, DeathBirth, BirthDeath)


def steps_by_counts(parameters: Parameters, strategies: int) -> bool:
    """Return whether a finite set is so small that a draw for each pair of strategies beats one for each player."""
    return is_plain_synchronous(parameters) and strategies**2 <= parameters.population_size


def is_plain_synchronous(parameters: Parameters) -> bool:
    return parameters.well_mixed and parameters.role_count == 1 and type(parameters.rule) is Synchronous


def loop_by_count(
    parameters: Parameters, arena: Arena, slots: int, identities: Identities | None, rng: np.random.Generator
) -> Loop | None:
    """Return the faster loop that a well-mixed setting may have. With `identities` it follows each player."""
    size, members, selection = parameters.population_size, parameters.finite_space, parameters.selection
    if type(parameters.rule) is RareMutation:
        return Loop(
            run_rare_mutation, new_stream(rng, 0, 1.0, 0.0), (selection, arena.blank_profiles(LANES)), interval=size
        )
    if members is not None and identities is None and steps_by_counts(parameters, slots):
        chances = np.pad(members.chances, (0, slots - len(members.chances)))
        return Loop(run_multinomial, None, (new_flows(selection, parameters.mutation_rate, chances), rng))
    if is_plain_synchronous(parameters):
        kept = () if identities is None else (identities.players, identities.places)
        return Loop(run_synchronous, new_stream(rng, size + 1, *selection), (new_lineup(size), identities), kept)
    return None


def loop_by_player(parameters: Parameters, structure: loops.Structure, rng: np.random.Generator) -> Loop:
    rule, size, selection = parameters.rule, parameters.population_size, parameters.selection
    stream = new_stream(rng, size, *selection, logistic=not draws_by_fitness(parameters))
    if type(rule) is Introspection:
        return Loop(loops.run_introspection, stream, (structure, float(parameters.mutation_rate)), interval=1)
    room = structure, _CHOICES[type(rule)](selection)
    if rule.one_at_a_time:
        return Loop(loops.run_one_at_a_time, stream, room)
    return Loop(loops.run_all_at_once, stream, (*room, np.arange(size, dtype=np.uint32), np.zeros(size, np.uint32)))
