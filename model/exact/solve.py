"""The long-run distribution of a population in a finite set of strategies."""

from typing import Any

import numpy as np
from scipy.special import logsumexp

from ...support.arrays import Floats
from ..parameters import Parameters
from .limits import check_solvable
from .matrices import pair_values
from .result import Stationary
from .setting import FIXATION, MUTANTS, warn_of_unused
from .theories import theory_of


def stationary(**parameters: Any) -> Stationary:
    """Return the exact long-run cooperation, shares and compositions. `strategy_space` must be a finite set."""
    setting = Parameters(**parameters)
    space, size = check_solvable(setting), setting.population_size
    depends_on = [*FIXATION, *MUTANTS] + ([] if setting.rule.mutants_are_rare else ["mutation_rate"])
    warn_of_unused(f"The long run under the {setting.update_rule} rule", parameters, setting, depends_on)
    cooperation, payoffs = pair_values(space.strategies, setting)
    log_mutants = np.log(space.weights) - logsumexp(np.log(space.weights))
    states, log_distribution = theory_of(setting).chain.solve(payoffs, log_mutants, setting)
    counts = states.astype(float)

    def long_run_mean(pairs: Floats) -> float:
        over_other_players = ((counts @ pairs - pairs.diagonal()) * counts).sum(axis=1) / (size * (size - 1))
        return float(np.exp(log_distribution) @ over_other_players)

    with np.errstate(divide="ignore"):
        log_frequencies = np.asarray(logsumexp(log_distribution[:, None] + np.log(counts / size), axis=0))
    return Stationary(
        cooperation=min(max(long_run_mean(cooperation), 0.0), 1.0),
        mean_payoff=long_run_mean(payoffs) + setting.interaction.base_payoff,
        log_frequencies=np.minimum(log_frequencies, 0),
        compositions=states,
        log_distribution=log_distribution,
        parameters=setting,
    )
