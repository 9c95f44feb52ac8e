"""Ohtsuki and Nowak, Proc. R. Soc. B 273, 2249 (2006): on a ring, ALLC is the commoner if b/c > 2 + 4/(N − 4)."""

from reciprocity.model import simulate

size, ratios = 8, (2, 4)
setting = {"network": "ring", "update_rule": "death-birth", "strategy_space": "alld, allc", "population_size": size}
weak_and_rare = {"selection_strength": 0.05, "mutation_rate": 1e-4}
low, high = (
    simulate(
        **setting, **weak_and_rare, cost=1, benefit=ratio, precision=0.002, max_generations=1e11, rng=1
    ).cooperation
    for ratio in ratios
)
threshold = ratios[0] + (ratios[1] - ratios[0]) * (0.5 - low) / (high - low)  # where the line through both crosses ½
print(f"lowest b/c: published {2 + 4 / (size - 4)}, ours {threshold:.1f}")
