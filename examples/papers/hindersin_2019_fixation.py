"""Hindersin, Wu, Traulsen and García, Sci. Rep. 9, 6946 (2019): the chance that one mutant takes over."""

import math

from reciprocity.model import exact

log_chance = exact.log_fixation_probability(
    "allc", "alld", game=[[2, 5], [1, 3]], population_size=10, selection_strength=1
)
print(f"fixation probability: published 0.8900021453, ours {math.exp(log_chance):.10f}")
