"""Schmid, Hilbe, Chatterjee and Nowak, PLoS Comput. Biol. (2022), table 1: the longer memory earns less."""

from reciprocity.model import simulate

pair = {"population_size": 2, "update_rule": "introspection", "mutation_rate": 0, "selection_strength": 100}
for cost, published in {0.1: (0.559, 0.566), 0.3: (0.248, 0.288), 0.5: (0.091, 0.142)}.items():
    estimate = simulate(**pair, strategy_space="memory-1", second_space="reactive", cost=cost, precision=0.002, rng=1)
    for space, theirs, ours in zip(("memory-1", "reactive"), published, estimate.roles.payoff, strict=True):
        print(f"payoff of {space} at c = {cost}: published {theirs}, ours {ours:.3f}")
