"""The one place that chooses a solver: the general one, or the fastest path that gives the same answers."""

from dataclasses import replace

import numpy as np

from ....support.arrays import aligned
from ...games.interaction import Interaction
from ..rows import RowFormat
from ..users_games import table_of_all_pairs
from .general import general_solver
from .histories import history_solver
from .history_chain import history_chain
from .lookup import lookup_solver
from .memory_one import alternating_solver, limit_solver
from .solver import RESULTS, Routine, Solver


def choose_solver(format: RowFormat, interaction: Interaction) -> tuple[Solver | None, Routine | None]:
    """Return the solver, or None for the reactive closed form, and the routine that must be kept while it is used."""
    gains = np.array(interaction.payoffs) - interaction.base_payoff
    entries, tables, continuation = format.entries, format.environments, float(interaction.continuation)
    closed_form = False
    if format.listed:
        routine = lookup_solver(table_of_all_pairs(interaction, format.listed), format.chances + format.played - 1)
    elif format.automata:
        # In a game that ends, errors that are rare enough never happen.
        rare_errors = interaction.error_rate == 0 and not interaction.game_ends
        routine = general_solver(interaction.rounds, gains, entries, tables, continuation, rare_errors)
    elif entries == 2:
        return None, None
    elif entries == 4 and interaction.environments == 1 and interaction.rounds.seatings == 1:
        routine, closed_form = limit_solver(gains, continuation), True
    elif entries == 4 and interaction.environments == 1 and not interaction.game_ends:
        routine = alternating_solver(gains)
    else:
        rounds = replace(interaction, perception_error=0.0).rounds  # `prepare` has put it into the tables
        chain = history_chain(rounds, gains.shape[1], entries, tables, continuation)
        routine = history_solver(chain, gains, rounds.seatings)
    layout = format.chances, format.played, closed_form, continuation
    return Solver(routine.address, routine.setup, aligned(*RESULTS), *layout), routine
