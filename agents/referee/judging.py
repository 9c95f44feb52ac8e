"""`examine`: judge one strategy against every possible reply."""

from functools import cache
from typing import Any

import numpy as np

from ...support.text import read_number, read_probability, read_whole_number
from ..games.game import Game, played_game
from ..notation.parsing import order_read, parse_strategy
from ..notation.space_parsing import read_space
from ..play.arena import Arena
from ..play.rows import RowFormat
from ..strategies.automata import Automaton, StatefulStrategy, machine_of
from ..strategies.kinds import KIND_BY_LENGTH
from ..strategies.named import ALLC, ALLD, GTFT, NAMED
from ..strategies.orders import OUR_ORDER
from ..strategies.strategy import Strategy, lifted_table, table_of
from .decision import Opponent
from .report import Report

#: A gain below this share of the range of the game's payoffs counts as none.
RELATIVE_TOLERANCE = 1e-9

_CLASSICS = (*NAMED.values(), GTFT(0.1))


def examine(
    strategy: Strategy | str,
    game: Game | str | None = None,
    error_rate: float | None = None,
    continuation: float = 1.0,
    *,
    cost: float | None = None,
    benefit: float | None = None,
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
    strategy, order = parse_strategy(strategy, order), order_read(strategy, order)
    game = played_game(game, cost, benefit)
    strategy_space = read_space("strategy_space", strategy_space)
    population_size = read_whole_number("population_size", population_size, 2, 1_000_000)
    selection_strength = read_number("selection_strength", selection_strength, 0, infinite=True)
    error_rate = None if error_rate is None else read_number("error_rate", error_rate, 0, 0.5)
    continuation = read_probability("continuation", continuation)
    tolerance = RELATIVE_TOLERANCE * (max(game.payoffs) - min(game.payoffs)) + game.resolution

    @cache
    def meet(other: Strategy, errors: float | None) -> list[float]:
        if isinstance(strategy, StatefulStrategy):
            return _outcomes_of_automata(other, strategy, errors, continuation)
        return Opponent(strategy, _states(strategy, other), errors, continuation).outcomes(other)

    def self_cooperation(errors: float | None) -> float:
        return sum(meet(strategy, errors)[:2])

    def payoffs_against(other: Strategy) -> tuple[float, float]:
        shares = np.array(meet(other, error_rate))
        return float(shares @ [game.R, game.T, game.S, game.P]), float(shares @ game.payoffs)

    is_automaton = isinstance(strategy, StatefulStrategy)
    states = len(machine_of(strategy).states) if is_automaton else _states(strategy)
    opponent = Opponent(strategy, states, error_rate, continuation)
    plan, best_payoff = opponent.best_reply(game.payoffs)
    _, largest_deficit = opponent.best_reply([0, game.S - game.T, game.T - game.S, 0])
    self_payoff = payoffs_against(strategy)[0]
    is_nash = best_payoff <= self_payoff + tolerance
    # With errors nobody cooperates fully, so the question is then whether it does as they become rare.
    cooperates = self_cooperation(None if error_rate is None else 0) >= 1 - RELATIVE_TOLERANCE
    return Report(
        strategy=strategy,
        game=game,
        error_rate=error_rate,
        continuation=continuation,
        self_cooperation=self_cooperation(None),
        self_cooperation_with_errors=self_cooperation(error_rate or 0),
        self_payoff=self_payoff,
        against={str(classic): payoffs_against(classic) for classic in _CLASSICS},
        best_response=_as_automaton(plan, opponent) if is_automaton else _as_table(plan, continuation),
        best_payoff=best_payoff,
        largest_deficit=largest_deficit,
        is_nash=is_nash,
        is_partner=is_nash and cooperates,
        is_rival=largest_deficit <= tolerance,
        tolerance=tolerance,
        order=order,
        strategy_space=strategy_space,
        population_size=population_size,
        selection_strength=selection_strength,
    )


def _states(*strategies: Strategy) -> int:
    return max(4, *(len(table_of(strategy)) for strategy in strategies))


def _outcomes_of_automata(first: Strategy, second: Strategy, errors: float | None, continuation: float) -> list[float]:
    """Return the shares of CC, CD, DC and DD. Two automata can have too many pairs of states for decimals."""
    format = RowFormat.fitting([first, second], continuation < 1)
    paid_for_mutual_cooperation = Arena(format, Game(1, 0, 0, 0), errors, continuation)
    own, other = (paid_for_mutual_cooperation.profiles(format.encode([player]).tables) for player in (first, second))
    cooperation, mutual = (matrix.item() for matrix in paid_for_mutual_cooperation.matrices(own, other, 1, 1))
    received = paid_for_mutual_cooperation.matrices(other, own, 1, 1)[0].item()
    shares = mutual, cooperation - mutual, received - mutual, 1 - cooperation - received + mutual
    return [round(share, 14) + 0.0 for share in shares]


def _as_automaton(plan: list[float], opponent: Opponent) -> Strategy:
    """Return the reply that follows an automaton's states, and makes the moves of `plan` in them."""
    moves = plan[:-1]
    return Automaton(moves, opponent.sequels) if len(set(moves)) > 1 else ALLC if moves[0] else ALLD


def _as_table(plan: list[float], continuation: float) -> Strategy:
    """Return a pure plan as a strategy, by its name if it has one."""
    *table, opening = plan
    opening = opening if continuation < 1 else table[0]
    for classic in NAMED.values():
        fits = len(table_of(classic)) <= len(table) and classic.opening == opening
        if fits and lifted_table(classic, len(table)).tolist() == table:
            return classic
    return KIND_BY_LENGTH[len(table)](*table, opening=opening)
