"""How many generations to ask for in one step, so that it returns soon. The cuts have no effect on the run."""

import math

_LEAST_WORK, _MOST_WORK = 0.02, 0.1  # seconds
_GROWTH = 4


class Pace:
    """A generation takes from nanoseconds to seconds, so start with one, and learn from each step's time."""

    def __init__(self) -> None:
        self._generations = 1.0
        self._overhead = math.inf

    @property
    def generations(self) -> int:
        return int(self._generations)

    def learn(self, generations: int, seconds: float) -> None:
        # Dealing strategies to the players takes as long after one generation as after a million, and among many
        # players it outweighs the work. The quickest step so far measures it.
        self._overhead = min(self._overhead, seconds)
        allowed = self._overhead + min(max(self._overhead, _LEAST_WORK), _MOST_WORK)
        factor = min(allowed / max(seconds, 1e-9), _GROWTH)
        if generations == self.generations:
            self._generations = max(self._generations * factor, 1)
        elif factor < 1:  # a shorter step than allowed can show only that the pace is too high
            self._generations = max(generations * factor, 1)
