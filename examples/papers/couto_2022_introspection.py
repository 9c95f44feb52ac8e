"""Couto, Giaimo and Hilbe, New J. Phys. (2022), equation 20: two players with unequal costs learn by introspection."""

import math

from reciprocity.agents import Game
from reciprocity.model import exact

costs, beta = (0.1, 0.6), 5
result = exact.stationary(
    population_size=2,
    update_rule="introspection",
    mutation_rate=0,
    selection_strength=beta,
    strategy_space="alld, allc",
    game=Game.donation(costs[0]),
    second_game=Game.donation(costs[1]),
)
for cost, ours in zip(costs, result.roles.cooperation, strict=True):
    print(f"cooperation at c = {cost}: published {1 / (1 + math.exp(beta * cost)):.6f}, ours {ours:.6f}")
