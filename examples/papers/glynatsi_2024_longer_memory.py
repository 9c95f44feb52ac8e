"""Glynatsi, Akin, Nowak and Hilbe, PNAS (2024): reactive strategies cooperate more if they remember more rounds.

The published rates are read from a figure by eye.
"""

from reciprocity.model import simulate

for space, published in {"reactive": 0.21, "reactive-2": 0.36, "reactive-3": 0.52}.items():
    estimate = simulate(
        strategy_space=space, update_rule="rare-mutation", selection_strength=1, cost=0.5, precision=0.03, rng=1
    )
    print(f"cooperation in {space}: published {published}, ours {estimate.cooperation:.2f}")
