"""The line in which players stand under the synchronous rule, and who stands where.

The line begins with the *outsiders*, whose slots are listed in `members`. The players of the commonest strategy, the
*crowd*, follow them unlisted. Players differ only in their strategies, so any order of the line gives the same law.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .....agents.play.pairs import Rules
from .....support.arrays import Floats, Integers, aligned
from .....support.compiled.jit import inlined, outlined, unsigned
from ..random_stream import pick
from ..slots import find_crowd, tidy
from ..state import Slots

#: With this many outsiders or more, every player makes a comparison.
_MANY_OUTSIDERS = 128


class Lineup(NamedTuple):
    #: [m, k]: the chance that at most k of the crowd pick one of m outsiders as their role model.
    meetings: Floats
    #: For each reviser, its place in the new list. If the next reviser has the same place, it joined the crowd.
    places: np.ndarray
    #: The places in the new list that mutants take.
    vacancies: np.ndarray


class Identities(NamedTuple):
    """Kept only for a run that follows each player. It has no say in how the population goes on."""

    #: The player at each place in the line, and the place of each player.
    players: np.ndarray
    places: np.ndarray
    #: Room for a number for each slot, or for each of a generation's mutants.
    room: np.ndarray


def new_lineup(size: int) -> Lineup:
    return Lineup(_meetings(size), np.zeros(size + 2, np.uint32), np.zeros(size, np.uint32))


def new_identities(size: int, slots: int) -> Identities:
    players = np.arange(size, dtype=np.uint32)
    return Identities(players, players.copy(), np.zeros(max(size, slots), np.uint32))


@lru_cache(maxsize=8)
def _meetings(size: int) -> Floats:
    from scipy.special import bdtr  # a slow import that only this rule needs

    outsiders = np.arange(min(_MANY_OUTSIDERS, size + 1))[:, None]
    # The mean is below 128, so the chance of more than 255 is below 1e-22, and the table ends in 1.
    at_most, crowd = np.arange(2 * _MANY_OUTSIDERS), size - outsiders
    table = aligned(len(outsiders), len(at_most))
    table[:] = bdtr(np.minimum(at_most, crowd), crowd, np.minimum(outsiders / (size - 1), 1))
    return table


@outlined
def regroup(population: Slots, rules: Rules | None, identities: Identities | None) -> None:
    """Find the commonest strategy afresh, and line the players up by their slots, with that crowd last."""
    status, counts, members = population.status[0], population.counts, population.members
    members[status.side, status.outsiders] = status.crowd
    tidy(population, rules)
    find_crowd(population)
    if identities is not None:
        _sort(identities, counts, status.span, status.crowd, members[status.side, : status.outsiders + 1])
    status.side, status.outsiders = 0, population.size - counts[status.crowd]
    listed = 0
    for slot in range(status.span):
        for _ in range(counts[slot] if slot != status.crowd else 0):
            members[0, listed] = slot
            listed += 1
    for player in range(listed, population.size + 1):
        members[0, player] = status.crowd


@inlined
def _sort(identities: Identities, counts: Integers, span: int, crowd: int, listed: np.ndarray) -> None:
    """Put the players in the order that `regroup` gives their slots. `listed` ends with the slot of the old crowd."""
    players, places, next_places = identities
    passed = 0
    for slot in range(span):
        next_places[slot] = passed
        passed += counts[slot] * (slot != crowd)
    next_places[crowd] = passed
    for place, player in enumerate(players):
        slot = listed[min(place, len(listed) - 1)]
        places[player] = next_places[slot]
        next_places[slot] += 1
    for player, place in enumerate(places):
        players[place] = player


@inlined
def follow_players(
    identities: Identities, lineup: Lineup, outsiders: int, picks: np.ndarray, arrivals: Integers, first: int
) -> None:
    """Move the players as the last generation moved their slots.

    It began with so many `outsiders` and at the revision `first`. `picks` are its revisers', `arrivals` its mutants'.
    """
    players, places, mutating = identities
    size = len(players)
    # Any players of the crowd were as likely to meet an outsider. What is left of a pick is independent of its choice.
    for place in range(outsiders, len(picks) if len(picks) < size else 0):
        _swap(players, places, place, place + pick(picks[unsigned(place)] * np.uint64(outsiders), size - place))
    for mutant, arrival in enumerate(arrivals):
        mutating[unsigned(mutant)] = players[unsigned(arrival - first)]
    for place in range(len(picks)):
        _swap(players, places, place, int(lineup.places[unsigned(place)]))
    for mutant in range(len(arrivals)):
        _swap(players, places, int(places[mutating[mutant]]), int(lineup.vacancies[mutant]))


@inlined
def _swap(players: np.ndarray, places: np.ndarray, here: int, there: int) -> None:
    first, second = players[unsigned(here)], players[unsigned(there)]
    players[unsigned(here)], players[unsigned(there)] = second, first
    places[second], places[first] = here, there
