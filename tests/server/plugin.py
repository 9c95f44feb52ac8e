"""A user's file, for `reciprocity serve --plugin`."""

from dataclasses import dataclass

from reciprocity.agents import MemoryOne, Strategy, StrategySpace


@dataclass(frozen=True)
class Lenient(Strategy):
    forgiveness: float
    memory = 2

    def respond(self, own, other):
        return self.forgiveness if other == "DD" else 1.0

    @classmethod
    def random(cls, rng):
        return cls(rng.random())


@dataclass(frozen=True)
class Marked(Strategy):
    """Its name holds characters that mean something in HTML and in Vue."""

    def respond(self, own, other):
        return 0.5

    def __str__(self):
        return "<b>R&D</b> {{1+1}}"


class Extremes(StrategySpace):
    kind = MemoryOne

    def sample(self, rng, count):
        return rng.beta(0.1, 0.1, size=(count, 4))
