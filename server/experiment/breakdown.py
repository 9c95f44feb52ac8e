"""What is particular to a way to play: each role's cooperation and payoff, and the time in each environment."""

import numpy as np

from ...agents.play.matches import environment_shares
from ...model.mesa_parts.snapshot import Snapshot
from ...model.parameters import Parameters
from ...support.arrays import Integers
from .wording import ORDINALS

_SAMPLED_PAIRS = 200


def breakdown(snapshot: Snapshot, parameters: Parameters, rng: np.random.Generator) -> dict[str, float]:
    """Return the values of each role and environment, such as {"first_role_payoff": 0.3}."""
    parts = {}
    if parameters.role_count > 1:
        means = (values.reshape(2, -1).mean(axis=1).tolist() for values in (snapshot.cooperation, snapshot.payoffs))
        for ordinal, cooperation, payoff in zip(ORDINALS, *means, strict=False):
            parts |= {f"{ordinal}_role_cooperation": cooperation, f"{ordinal}_role_payoff": payoff}
    if parameters.interaction.environments > 1:
        pairs, counts = np.unique(_sampled_pairs(snapshot.holds, parameters, rng), axis=1, return_counts=True)
        firsts, seconds = ([snapshot.strategies[place] for place in side] for side in pairs.tolist())
        shares = (counts @ environment_shares(firsts, seconds, parameters.interaction) / _SAMPLED_PAIRS).tolist()
        parts |= {f"time_in_{ordinal}_environment": share for ordinal, share in zip(ORDINALS, shares, strict=False)}
    return parts


def _sampled_pairs(holds: Integers, parameters: Parameters, rng: np.random.Generator) -> Integers:
    """Return two rows: what random players hold, and what a random co-player of each holds."""
    size, graph = len(holds), parameters.graph
    if graph is not None:
        weights = np.ones(len(graph.links)) if graph.weights is None else graph.weights
        chances = weights / np.bincount(graph.owners, weights)[graph.owners] / size
        links = rng.choice(len(chances), _SAMPLED_PAIRS, p=chances)
        return holds[[graph.owners[links], graph.links[links]]]
    # Sorted, because the order of well-mixed players can depend on how the clock cut the run into steps.
    roles = np.sort(holds.reshape(parameters.role_count, -1))
    if len(roles) > 1:
        return np.array([rng.choice(role, _SAMPLED_PAIRS) for role in roles])
    players = rng.integers(size, size=_SAMPLED_PAIRS)
    return roles[0, [players, (players + rng.integers(1, size, _SAMPLED_PAIRS)) % size]]
