"""How many generations to ask for in one step, so that it returns soon. The cuts have no effect on the run."""

_SECONDS_PER_STEP = 0.02
_GROWTH = 4


class StepSize:
    """A generation takes from nanoseconds to seconds, so start with one, and learn from each step's time."""

    def __init__(self) -> None:
        self._generations = 1.0

    @property
    def generations(self) -> int:
        return int(self._generations)

    def learn(self, generations: int, seconds: float, overhead: float) -> None:
        """`overhead` is about what a step takes however short it is. Among many players that outweighs the work."""
        factor = min((_SECONDS_PER_STEP + 2 * overhead) / max(seconds, 1e-9), _GROWTH)
        if generations == self.generations:
            # Keep the fraction: rounding 1 × 1.9 down would stay at one generation for ever.
            self._generations = max(min(self._generations * factor, generations * factor + 1), 1)
        elif factor < 1:  # a shortened step that still took too long
            self._generations = max(generations * factor, 1)
