"""The long-run distribution of a population in a finite set of strategies."""

from typing import Any

import numpy as np
from scipy.special import logsumexp

from ...agents.play.matches import all_pairs
from ...support.arrays import Floats
from ..parameters import Parameters
from .limits import check_solvable, finite_sets
from .population.revisions import means_over_co_players
from .result import Stationary
from .setting import FIXATION, MUTANTS, ROLES, warn_of_unused
from .theories import theory_of


def stationary(**parameters: Any) -> Stationary:
    """Return the exact long-run cooperation, shares and compositions. `strategy_space` must be a finite set."""
    setting = Parameters(**parameters)
    population, size = check_solvable(setting), setting.population_size
    depends_on = {*FIXATION, *MUTANTS, *ROLES, "mutation_rate"} - {*setting.rule.ignores}
    warn_of_unused(f"The long run under the {setting.update_rule} rule", parameters, setting, depends_on)
    strategies = [strategy for space in setting.spaces for strategy in space.strategies]
    cooperation, payoffs = all_pairs(strategies, setting.interaction, roles=population.roles)
    log_mutants = np.concatenate(
        [np.log(space.weights) - logsumexp(np.log(space.weights)) for space in finite_sets(setting)]
    )
    states, log_distribution = theory_of(setting).chain.solve(population, payoffs, log_mutants, setting)

    def long_run_by_role(pairs: Floats) -> Floats:
        by_strategy = np.exp(log_distribution) @ (means_over_co_players(population, states, pairs) * states)
        return np.bincount(population.roles, by_strategy) / population.role_size

    rates, earned = (
        long_run_by_role(cooperation).clip(0, 1),
        long_run_by_role(payoffs) + setting.interaction.base_payoff,
    )
    with np.errstate(divide="ignore"):
        log_frequencies = np.asarray(logsumexp(log_distribution[:, None] + np.log(states / size), axis=0))
    return Stationary(
        cooperation=float(rates.mean()),
        mean_payoff=float(earned.mean()),
        log_frequencies=np.minimum(log_frequencies, 0),
        compositions=states,
        log_distribution=log_distribution,
        parameters=setting,
        _roles=np.column_stack([rates, earned]) if setting.role_count > 1 else None,
    )
