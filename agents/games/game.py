"""Symmetric 2×2 games."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

from ...support.errors import InputValueError
from ...support.ordering import Ordered
from ...support.text import format_number, read_number

#: Payoffs are summed over up to a million players and 1e18 generations, which must not overflow.
LARGEST_PAYOFF = 1e100


@dataclass(frozen=True, repr=False)
class Game(Ordered):
    """A player's payoffs after CC, CD, DC and DD, own move first: reward, sucker, temptation, punishment."""

    R: float
    S: float
    T: float
    P: float

    #: As in a `StochasticGame`: the one environment always follows itself.
    transitions: ClassVar[tuple[tuple[tuple[float, ...], ...], ...]] = (((1.0,),) * 3,)

    def __post_init__(self) -> None:
        for name in "RSTP":
            payoff = read_number(f"The game's payoff {name}", getattr(self, name), -LARGEST_PAYOFF, LARGEST_PAYOFF)
            object.__setattr__(self, name, payoff)

    @classmethod
    def donation(cls, cost: float = 0.5, benefit: float = 1.0) -> Self:
        """Return the game in which whoever cooperates pays `cost`, and the other gains `benefit`."""
        cost, benefit = read_cost("cost", cost), read_benefit("benefit", benefit)
        return cls(benefit - cost, -cost, benefit, 0)

    @property
    def payoffs(self) -> tuple[float, float, float, float]:
        return self.R, self.S, self.T, self.P

    @property
    def likelier_order(self) -> str | None:
        """Another order in which people list payoffs, and in which these four are a prisoner's dilemma."""
        # Some software lists R, P, S, T. Other orders are suspected only of Axelrod's well-known numbers.
        for order in ("RPST", "TRPS", "RTSP", "PTSR") if sorted(self.payoffs) == [0, 1, 3, 5] else ("RPST",):
            meant = Game(**dict(zip(order, self.payoffs, strict=True)))
            if meant.T > meant.R > meant.P > meant.S:
                return order
        return None

    def __str__(self) -> str:
        return repr(self) if self.likelier_order else ",".join(map(format_number, self.payoffs))

    def __repr__(self) -> str:
        return f"Game({', '.join(map(format_number, self.payoffs))})"


def read_cost(name: str, value: Any) -> float:
    return read_number(name, value, 0)


def read_benefit(name: str, value: Any) -> float:
    benefit = read_number(name, value)
    if benefit <= 0:
        raise InputValueError(f"{name} must be a number above 0, not {value}.")
    return benefit
