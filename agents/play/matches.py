"""How one pair of strategies fares, exactly."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...support.arrays import Floats
from ...support.text import read_probability
from ..games.game import Game
from ..games.interaction import AnyGame, Interaction, read_error_rate, read_turns
from ..games.stochastic import StochasticGame
from ..notation.games import played_game
from ..notation.parsing import parse_strategy
from ..strategies.strategy import Strategy
from .arena import Arena
from .rows import RowFormat

NoiseOfPair = float | tuple[float, float]


def cooperation_rates(
    first: Strategy | str,
    second: Strategy | str,
    error_rate: float = 0.0,
    phenotypic_noise: NoiseOfPair = 0.0,
    continuation: float = 1.0,
    *,
    game: AnyGame | str | None = None,
    turns: str = "simultaneous",
    perception_error: float = 0.0,
) -> tuple[float, float]:
    """Return the shares of rounds in which `first` and `second` cooperate against each other.

    An `error_rate` of 0 means the limit of rare errors. `phenotypic_noise` is one value for both players,
    or a pair. With `continuation` below 1, rounds are discounted from the opening moves.
    """
    interaction = read_interaction(played_game(game), turns, error_rate, perception_error, continuation)
    pair = (parse_strategy(one, game=None if game is None else interaction.game) for one in (first, second))
    return _play_pair(list(pair), interaction, phenotypic_noise)[0]


def payoffs(
    first: Strategy | str,
    second: Strategy | str,
    game: AnyGame | str | None = None,
    error_rate: float = 0.0,
    continuation: float = 1.0,
    phenotypic_noise: NoiseOfPair = 0.0,
    *,
    cost: float | None = None,
    benefit: float | None = None,
    turns: str = "simultaneous",
    perception_error: float = 0.0,
) -> tuple[float, float]:
    """Return the mean payoffs per round of `first` and `second`, in `game` or else in the donation game."""
    interaction = read_interaction(played_game(game, cost, benefit), turns, error_rate, perception_error, continuation)
    pair = (parse_strategy(one, game=interaction.game) for one in (first, second))
    return _play_pair(list(pair), interaction, phenotypic_noise)[1]


def read_interaction(
    game: AnyGame, turns: Any, error_rate: Any, perception_error: Any, continuation: Any
) -> Interaction:
    return Interaction(
        game,
        read_turns("turns", turns),
        read_error_rate("error_rate", error_rate),
        read_error_rate("perception_error", perception_error),
        read_probability("continuation", continuation),
    )


def _play_pair(pair: list[Strategy], interaction: Interaction, noise: Any) -> list[tuple[float, float]]:
    each = noise if isinstance(noise, tuple | list) and len(noise) == 2 else (noise, noise)
    noise = np.array([[read_probability("phenotypic_noise", value)] for value in each])
    outcomes = pair_by_pair(pair[:1], pair[1:], interaction, noise)
    own, own_payoff, other, other_payoff = outcomes[:, 0].tolist()
    return [(own, other), (own_payoff + interaction.base_payoff, other_payoff + interaction.base_payoff)]


def pair_by_pair(
    firsts: Sequence[Strategy], seconds: Sequence[Strategy], interaction: Interaction, noise: Floats | None = None
) -> Floats:
    """Let each of `firsts` play the matching one of `seconds`, as in `Arena.side_by_side`. `noise` has two rows."""
    arena = _arena(RowFormat.fitting([*firsts, *seconds], interaction), interaction, noise)
    own, others = (
        arena.profiles(arena.format.encode(side, role).tables, None if noise is None else noise[role], side)
        for role, side in enumerate((firsts, seconds))
    )
    return arena.side_by_side(own, others, len(firsts))


def all_pairs(
    strategies: Sequence[Strategy], interaction: Interaction, noise: Floats | None = None, roles: Any = 0
) -> tuple[Floats, Floats]:
    """Return the cooperation, and the payoff less the base payoff, of each strategy against each."""
    arena = _arena(RowFormat.fitting(strategies, interaction), interaction, noise)
    return arena.round_robin(arena.format.encode(strategies, roles).tables, noise, strategies)


def environment_shares(firsts: Sequence[Strategy], seconds: Sequence[Strategy], interaction: Interaction) -> Floats:
    """Return a row for each pair: the share of its rounds that it plays in each environment."""
    if not isinstance(interaction.game, StochasticGame):
        return np.ones((len(firsts), 1))
    shares = []
    for marks in np.eye(interaction.environments):  # a game that pays 1 for each round in one environment
        game = StochasticGame([Game(*[mark] * 4) for mark in marks], interaction.game.transitions)
        counting = replace(interaction, game=game, second_game=None, complexity_cost=0.0)
        shares.append(pair_by_pair(firsts, seconds, counting)[1] + counting.base_payoff)
    return np.transpose(shares).clip(0, 1)


def _arena(format: RowFormat, interaction: Interaction, noise: Floats | None) -> Arena:
    if noise is not None and (noise != interaction.noise).any():
        interaction = replace(interaction, noise=None if noise.any() else 0.0)
    return Arena.of(format, interaction)
