"""How one pair of strategies fares, exactly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...support.arrays import Floats
from ...support.text import read_number, read_probability
from ..games.game import Game, played_game
from ..games.interaction import Interaction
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
) -> tuple[float, float]:
    """Return the shares of rounds in which `first` and `second` cooperate against each other.

    An `error_rate` of 0 means the limit of rare errors. `phenotypic_noise` is one value for both players,
    or a pair. With `continuation` below 1, rounds are discounted from the opening moves.
    """
    cooperation, _ = _play_pair(first, second, Game.donation(), error_rate, phenotypic_noise, continuation)
    return float(cooperation[0, 1]), float(cooperation[1, 0])


def payoffs(
    first: Strategy | str,
    second: Strategy | str,
    game: Game | str | None = None,
    error_rate: float = 0.0,
    continuation: float = 1.0,
    phenotypic_noise: NoiseOfPair = 0.0,
    *,
    cost: float | None = None,
    benefit: float | None = None,
) -> tuple[float, float]:
    """Return the mean payoffs per round of `first` and `second`, in `game` or else in the donation game."""
    game = played_game(game, cost, benefit)
    _, earned = _play_pair(first, second, game, error_rate, phenotypic_noise, continuation)
    return float(earned[0, 1] + game.P), float(earned[1, 0] + game.P)


def _play_pair(
    first: Any, second: Any, game: Game, error_rate: Any, noise: Any, continuation: Any
) -> tuple[Floats, Floats]:
    each = noise if isinstance(noise, tuple | list) and len(noise) == 2 else (noise, noise)
    return round_robin(
        [parse_strategy(first), parse_strategy(second)],
        game,
        read_number("error_rate", error_rate, 0, 0.5),
        read_probability("continuation", continuation),
        np.array([read_probability("phenotypic_noise", value) for value in each]),
    )


def round_robin(
    strategies: Sequence[Strategy],
    game: Game,
    error_rate: float,
    continuation: float,
    noise: Floats,
    complexity_cost: float = 0.0,
) -> tuple[Floats, Floats]:
    """Return the cooperation, and the payoff less `game.P`, of each strategy against each."""
    format = RowFormat.fitting(strategies, continuation < 1, charged=complexity_cost != 0)
    arena = Arena(format, game, error_rate, continuation, None if noise.any() else 0.0, complexity_cost)
    return arena.round_robin(format.encode(strategies).tables, noise)


def all_pairs(
    strategies: Sequence[Strategy], interaction: Interaction, noise: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the cooperation, and the payoff less the base payoff, of each strategy against each."""
    i = interaction
    noise = np.full(len(strategies), i.noise) if noise is None else noise
    return round_robin(strategies, i.game, i.error_rate or 0, i.continuation, noise, i.complexity_cost)
