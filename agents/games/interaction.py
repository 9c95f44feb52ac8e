"""All that decides how a pair plays."""

from dataclasses import dataclass, field

from .game import Game


@dataclass(frozen=True)
class Interaction:
    """The game, and the conditions under which it is repeated."""

    game: Game = field(default_factory=Game.donation)
    turns: str = "simultaneous"
    #: 0 means the limit of rare errors, and None no errors at all.
    error_rate: float | None = 0.0
    perception_error: float = 0.0
    continuation: float = 1.0
    #: The phenotypic noise of every player, or None if each has its own.
    noise: float | None = 0.0
    complexity_cost: float = 0.0
    #: What players of role 1 earn by, if that differs.
    second_game: Game | None = None

    @property
    def game_ends(self) -> bool:
        return self.continuation < 1

    @property
    def base_payoff(self) -> float:
        """What solvers count payoffs from, so that a large constant added to the game costs no digits."""
        return self.game.P

    @property
    def spread(self) -> float:
        """The highest payoff of a round less the lowest."""
        return max(self.game.payoffs) - min(self.game.payoffs)

    @property
    def tie(self) -> float:
        """The largest gap between two payoffs that is mere rounding."""
        return self.game.resolution + 1e-12 * self.complexity_cost
