"""The two ways to add strategies. Run this file, or give it to any command as `--plugin`:

reciprocity run --plugin examples/my_strategies.py --strategy-space Forgiver --generations 1e5
"""

from dataclasses import dataclass

import numpy as np

from reciprocity.agents import ALLD, MemoryOne, Strategy, StrategySpace, cooperation_rates


@dataclass(frozen=True)
class Forgiver(Strategy):
    """Punish only two defections in a row, and not always then."""

    forgiveness: float
    memory = 2
    gene_count = 1  # a mutant's forgiveness is uniform from 0 to 1

    def respond(self, own: str, other: str) -> float:
        # Each is the last `memory` moves, newest first: "DC" means D just now, C before.
        return self.forgiveness if other == "DD" else 1.0


class NearTheCorners(StrategySpace):
    """Memory-1 strategies that are nearly pure. Mutants come in blocks, so no Python runs for each."""

    kind = MemoryOne

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.beta(0.1, 0.1, size=(count, 4))


if __name__ == "__main__":
    from reciprocity.model import ReciprocityModel

    print("Forgiver(0.1) and ALLD cooperate", cooperation_rates(Forgiver(0.1), ALLD))
    for space in (Forgiver, NearTheCorners()):
        model = ReciprocityModel(strategy_space=space, cost=0.3, generations_per_step=10_000, rng=1)
        model.step()
        print(f"cooperation {model.cooperation:.2f}; one player holds {next(iter(model.agents)).strategy}")
