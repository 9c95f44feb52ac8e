"""Playing a user's `RepeatedGame`, and remembering what it has answered."""

from collections.abc import Hashable, Sequence
from itertools import islice
from typing import Any

import numpy as np

from ...support.arrays import Floats
from ..games.interaction import Interaction
from ..games.repeated import checked_play
from ..strategies.strategy import Strategy, sameness

#: How many pairs are remembered, beyond those of the population at hand.
_MEMORY = 200_000


def table_of_all_pairs(interaction: Interaction, strategies: Sequence[Strategy]) -> Floats:
    """Return the cooperation and the payoff by role, own strategy and other's strategy."""
    key, tables = tuple(map(sameness, strategies)), interaction.played_pairs.setdefault("tables", {})
    if key not in tables:
        roles = range(len(interaction.games))
        table = np.array([play_in_python(interaction, [role] * len(key), strategies, strategies) for role in roles])
        tables.clear()
        tables[key] = table
    return tables[key]


def play_in_python(
    interaction: Interaction, roles: Sequence[float], players: Sequence[Strategy], others: Sequence[Strategy]
) -> Floats:
    """Return the cooperation and the payoff of each of `players`, in its role, against each of `others`."""
    known, games = interaction.played_pairs.setdefault("pairs", {}), interaction.games
    rows, row_places = _distinct([(int(role), sameness(own)) for role, own in zip(roles, players, strict=True)])
    columns, column_places = _distinct(list(map(sameness, others)))
    outcomes = np.empty((len(rows), len(columns), 2))
    for row, ((role, own_key), own) in enumerate(rows.items()):
        game: Any = games[role]
        role = 0 if game is games[0] else role
        for column, (other_key, other) in enumerate(columns.items()):
            pair = role, own_key, other_key
            # Taken out and put back, so that the pairs that have been idle longest come first.
            known[pair] = known.pop(pair, None) or checked_play(game, players[own], others[other])
            outcomes[row, column] = known[pair]
    for pair in list(islice(known, max(len(known) - outcomes.size - _MEMORY, 0))):
        del known[pair]
    return outcomes[np.ix_(row_places, column_places)]


def _distinct(keys: Sequence[Hashable]) -> tuple[dict[Any, int], list[int]]:
    """Return a place at which each distinct key stands, and the number of each key among the distinct ones."""
    places = {key: place for place, key in enumerate(keys)}
    numbers = {key: number for number, key in enumerate(places)}
    return places, [numbers[key] for key in keys]
