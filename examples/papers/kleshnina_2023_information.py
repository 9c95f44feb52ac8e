"""Kleshnina, Hilbe, Šimsa, Chatterjee and Nowak, Nat. Commun. (2023): does it help to know the environment?

The published rates are from the authors' data. Those under introspection were simulated.
"""

from reciprocity.agents import Game, StochasticGame
from reciprocity.model import exact, simulate

commons = StochasticGame([Game.donation(1, 1.8), Game.donation(1, 1.3)], transitions=[[1, 0, 0], [1, 1, 1]])
published = {"informed(pure-memory-1)": (0.8111527782, 0.480), "pure-memory-1": (0.0696658164, 0.299)}
for space, (imitating, introspecting) in published.items():
    setting = {"game": commons, "strategy_space": space, "error_rate": 0.01}
    result = exact.stationary(**setting, update_rule="rare-mutation")
    print(f"{space}, rare mutations: published {imitating}, ours {result.cooperation:.10f}")
    pair = simulate(**setting, update_rule="introspection", population_size=2, mutation_rate=0, precision=0.002, rng=1)
    print(f"{space}, introspection: published {introspecting}, ours {pair.cooperation:.3f}")
