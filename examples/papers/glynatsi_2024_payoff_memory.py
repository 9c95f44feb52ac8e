"""Glynatsi, McAvoy and Hilbe (2024), on limited payoff memory: their baseline, in which payoffs are known in full."""

from reciprocity.model import simulate

setting = {"update_rule": "rare-mutation", "selection_strength": 1, "cost": 1, "continuation": 0.999}
for benefit, published in {3: 0.52, 10: 0.98}.items():
    estimate = simulate(**setting, benefit=benefit, precision=0.005, rng=1)
    print(f"cooperation at b = {benefit}: published {published}, ours {estimate.cooperation:.2f}")
