"""All that decides how a pair plays."""

from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import Any

from ...support.errors import InputValueError
from ...support.text import read_choice, read_number
from .game import Game
from .repeated import RepeatedGame
from .rounds import Rounds, rounds_of
from .stochastic import StochasticGame

AnyGame = Game | StochasticGame | RepeatedGame
TURNS = ("simultaneous", "alternating")
#: What a `RepeatedGame` decides for itself.
_CONDITIONS = ("turns", "error_rate", "perception_error", "continuation", "noise")

read_turns = partial(read_choice, choices=TURNS)
read_error_rate = partial(read_number, low=0, high=0.5)


@dataclass(frozen=True)
class Interaction:
    """The game, and the conditions under which it is repeated."""

    game: AnyGame = field(default_factory=Game.donation)
    turns: str = "simultaneous"
    #: 0 means the limit of rare errors, and None no errors at all.
    error_rate: float | None = 0.0
    perception_error: float = 0.0
    continuation: float = 1.0
    #: The phenotypic noise of every player, or None if each has its own.
    noise: float | None = 0.0
    complexity_cost: float = 0.0
    #: What players of role 1 earn by, or None if there are no roles.
    second_game: AnyGame | None = None
    #: What a `RepeatedGame` has answered so far. It lasts only as long as this setting, in case its code is edited.
    played_pairs: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        courses = {None if isinstance(game, RepeatedGame) else game.transitions for game in self.games}
        if len(courses) > 1:
            raise InputValueError(
                "Both roles play the same rounds, so game and second_game must be two 2×2 games, two stochastic games "
                f"with the same transitions, or two RepeatedGames, not {self.game} and {self.second_game}."
            )
        for condition in fields(self) if self.is_users_own else ():
            if condition.name in _CONDITIONS and getattr(self, condition.name) != condition.default:
                name = condition.name.replace("noise", "phenotypic_noise")
                raise InputValueError(
                    f"{self.game}.play decides the whole game, and would ignore {name}. Leave that out here, and "
                    "give it to `payoffs` and `cooperation_rates` inside play."
                )

    @property
    def games(self) -> tuple[AnyGame, ...]:
        """The game of each role."""
        return (self.game,) if self.second_game is None else (self.game, self.second_game)

    @property
    def is_users_own(self) -> bool:
        """Whether a `RepeatedGame` plays each pair. There are then no rounds, and only Python can play a new pair."""
        return isinstance(self.game, RepeatedGame)

    @property
    def game_ends(self) -> bool:
        return self.continuation < 1

    @property
    def environments(self) -> int:
        return len(self._transitions)

    @property
    def rounds(self) -> Rounds:
        return rounds_of(self._transitions, self.turns == "alternating", self.perception_error)

    @cached_property
    def payoffs(self) -> list[tuple[float, ...]]:
        """For each role, R, S, T and P of each environment in turn. Those of a `RepeatedGame` are taken as 0 to 1."""
        return [(1.0, 0.0, 0.0, 0.0) if isinstance(game, RepeatedGame) else game.payoffs for game in self.games]

    @property
    def base_payoff(self) -> float:
        """What solvers count payoffs from, so that a large constant added to the game costs no digits."""
        return self.payoffs[0][3]

    @property
    def spread(self) -> float:
        """The highest payoff of a round less the lowest."""
        return max(map(max, self.payoffs)) - min(map(min, self.payoffs))

    @property
    def tie(self) -> float:
        """The largest gap between two payoffs that is mere rounding."""
        largest = max(abs(payoff) for payoffs in self.payoffs for payoff in payoffs)
        return 1e-12 * (self.spread + self.complexity_cost) + 1e-15 * largest

    @property
    def _transitions(self) -> tuple[tuple[tuple[float, ...], ...], ...]:
        return Game.transitions if isinstance(self.game, RepeatedGame) else self.game.transitions
