"""`examine`: judge one strategy against every possible reply."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...support.errors import InputValueError
from ...support.text import read_number, read_whole_number
from ..games.interaction import AnyGame, Interaction
from ..games.rounds import mirrored
from ..notation.games import played_game
from ..notation.parsing import order_read, parse_strategy
from ..notation.space_parsing import read_space
from ..play.arena import Arena
from ..play.matches import read_interaction
from ..strategies.named import CLASSICS, GTFT
from ..strategies.orders import OUR_ORDER
from ..strategies.strategy import Strategy
from .decision import DecisionProblem
from .replies import format_for, opening_counts, opponent_for, reply_for
from .report import Report

#: A gain below this share of the range of the game's payoffs counts as none.
RELATIVE_TOLERANCE = 1e-9

_OPPONENTS = (*CLASSICS.values(), GTFT(0.1))


def examine(
    strategy: Strategy | str,
    game: AnyGame | str | None = None,
    error_rate: float | None = None,
    continuation: float = 1.0,
    *,
    cost: float | None = None,
    benefit: float | None = None,
    turns: str = "simultaneous",
    perception_error: float = 0.0,
    order: str = OUR_ORDER,
    strategy_space: Any = "reactive",
    population_size: int = 100,
    selection_strength: float = 10.0,
) -> Report:
    """Judge `strategy` against every possible reply, in `game` or else in the donation game.

    With no `error_rate` it is judged as the papers do: without errors, from a history of mutual cooperation. An
    `error_rate` of 0 means, as everywhere, the limit of rare errors. `order` is that of `parse_strategy`. The last
    three arguments matter only for `mutants_resisted`.
    """
    interaction = read_interaction(
        played_game(game, cost, benefit), turns, error_rate or 0, perception_error, continuation
    )
    _check_can_judge(interaction)
    strategy, order = parse_strategy(strategy, order, game=interaction.game), order_read(strategy, order)
    interaction = replace(interaction, error_rate=None) if error_rate is None else interaction
    invasion = {
        "strategy_space": read_space("strategy_space", strategy_space, interaction.game),
        "population_size": read_whole_number("population_size", population_size, 2, 1_000_000),
        "selection_strength": read_number("selection_strength", selection_strength, 0, infinite=True),
    }
    tolerance = RELATIVE_TOLERANCE * interaction.spread + interaction.tie

    def self_cooperation(errors: float | None) -> float:
        return _meet(strategy, strategy, replace(interaction, error_rate=errors))[0]

    response, response_payoff, best_payoff, largest_deficit = _best_replies(strategy, interaction)
    self_payoff = _meet(strategy, strategy, interaction)[1]
    is_nash = best_payoff <= self_payoff + tolerance
    # With errors nobody cooperates fully, so the question is then whether it does as they become rare.
    cooperates = self_cooperation(None if error_rate is None else 0) >= 1 - RELATIVE_TOLERANCE
    return Report(
        strategy=strategy,
        game=interaction.game,
        turns=interaction.turns,
        error_rate=interaction.error_rate,
        continuation=interaction.continuation,
        self_cooperation=self_cooperation(None),
        self_cooperation_with_errors=self_cooperation(interaction.error_rate or 0),
        self_payoff=self_payoff,
        against={str(classic): _meet(strategy, classic, interaction)[1:] for classic in _OPPONENTS},
        best_response=response,
        best_payoff=best_payoff,
        response_shortfall=best_payoff - response_payoff if best_payoff > response_payoff + tolerance else 0.0,
        largest_deficit=largest_deficit,
        is_nash=is_nash,
        is_partner=is_nash and cooperates,
        is_rival=largest_deficit <= tolerance,
        tolerance=tolerance,
        order=order,
        **invasion,
    )


def _check_can_judge(interaction: Interaction) -> None:
    if interaction.perception_error:
        raise InputValueError(
            "examine can't judge under a perception_error: a reply then can't know what the other player has seen, and "
            "the best one is a far harder problem. Compare a set of replies with exact.payoff_matrix."
        )
    if interaction.is_users_own:
        raise InputValueError(
            f"examine can't look into {interaction.game}.play for the best of all replies. "
            "Compare a set of replies with exact.payoff_matrix."
        )


def _meet(strategy: Strategy, other: Strategy, interaction: Interaction) -> tuple[float, float, float]:
    """Return the cooperation and the payoff of `strategy`, and the payoff of `other`."""
    format = format_for([strategy, other], interaction)
    arena, rows = Arena(format, interaction), format.encode([strategy, other]).tables
    if not opening_counts(strategy, interaction):
        rows[:, format.chances - 1] = rows[:, 0]
    outcomes = arena.side_by_side(arena.profiles(rows[:1]), arena.profiles(rows[1:]), 1)[:, 0].tolist()
    # Rounds that pass before play settles leave a trace of 1e-50 or less.
    own, others = (interaction.base_payoff + gain * (abs(gain) > 1e-40 * interaction.spread) for gain in outcomes[1::2])
    return round(outcomes[0], 14), own, others


def _best_replies(strategy: Strategy, interaction: Interaction) -> tuple[Strategy, float, float, float]:
    """Return the best response and its payoff, the most that any reply earns, and the largest lead of any reply."""
    rewards, opponent = interaction.payoffs[0], opponent_for(strategy, interaction)
    leads = [reward - rewards[mirrored(result)] for result, reward in enumerate(rewards)]
    responses, optima = {}, []
    for follows in (False, True)[: interaction.rounds.seatings]:
        problem = DecisionProblem(opponent, interaction, follows)
        plan, payoff = problem.best_reply(rewards)
        optima.append((payoff, problem.best_reply(leads)[1]))
        response = reply_for(plan, strategy, interaction, follows)
        responses[response] = _meet(strategy, response, interaction)[2]
    best, (best_payoff, largest_lead) = max(responses, key=responses.__getitem__), np.mean(optima, axis=0).tolist()
    return best, responses[best], best_payoff, largest_lead
