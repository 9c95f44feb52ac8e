"""Hübner, Staab, Hilbe, Chatterjee and Kleshnina, PNAS (2024): which endowments make unequal players best off?

Each may give its endowment, which is multiplied by its productivity and shared equally.
"""

import numpy as np

from reciprocity.agents import Game
from reciprocity.model import exact


def welfare(first_endowment: float, productivities: tuple[float, float], error_rate: float) -> float:
    held = first_endowment, 1 - first_endowment
    shared = [held[role] * productivities[role] / 2 for role in (0, 1)]
    games = [Game(sum(shared), shared[role], held[role] + shared[1 - role], held[role]) for role in (0, 1)]
    result = exact.stationary(
        population_size=2,
        update_rule="introspection",
        mutation_rate=0,
        selection_strength=1000,
        strategy_space="pure-memory-1",
        error_rate=error_rate,
        game=games[0],
        second_game=games[1],
    )
    return result.roles.payoff.sum()


best = max(np.arange(0.01, 1, 0.01), key=lambda endowment: welfare(endowment, (1.3, 1.9), 0.043))
print(f"best endowment of the less productive player: published 0.21, ours {best:.2f}")
