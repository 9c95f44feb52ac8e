"""What an observer of a model knows: its players now, and where it has been. The pictures are drawn from this."""

import math
from bisect import bisect_right
from collections import Counter, defaultdict, deque
from itertools import chain
from typing import Any

import numpy as np

from ...agents.strategies.automata import StatefulStrategy
from ...agents.strategies.kinds import Reactive
from ...agents.strategies.strategy import Strategy
from ...model.mesa_model import ReciprocityModel
from ...model.parameters import Parameters
from ...support.arrays import Integers
from .breakdown import breakdown
from .history import History, Row
from .settings import differences
from .wording import setting

#: The cells along each side of the heat map, as in the paper.
HEAT_CELLS = 25
_TRAIL_LENGTH = 120
_MOST_REMEMBERED = 1000


class Observer:
    """Call `update` after steps. It reads only the players and the collector, so it never changes the run."""

    def __init__(self, model: ReciprocityModel) -> None:
        self.parameters = model.parameters
        self.history = History()
        self.generation = -1
        self.running_mean = math.nan
        #: The generation at which a parameter last changed. The running mean and the times spent start there.
        self.changed_at = 0
        #: The generation up to which the times spent are counted.
        self.sampled_at = 0
        #: Generations spent in each cell of the (p, q) square, summed over players.
        self.heat = np.zeros((HEAT_CELLS, HEAT_CELLS))
        #: The same for each strategy, in each role. Those held only briefly are forgotten.
        self.time_held: list[Counter[Strategy]] = [Counter() for _ in range(self.parameters.role_count)]
        #: Each value of `breakdown`, summed over generations.
        self.breakdown_sums: defaultdict[str, float] = defaultdict(float)
        #: The distinct strategies of a finite set, and for a set of three their recent counts.
        self.members = tuple(dict.fromkeys(model.parameters.space.strategies))
        self.trail: deque[tuple[int, ...]] = deque(maxlen=_TRAIL_LENGTH)
        self.picked_player: int | None = None
        self.picked_automaton: StatefulStrategy | None = None
        self.picked_rate: float | None = None
        self._cooperation_sum = 0.0
        self._events: list[str] = []
        self._row_is_open = False
        self.update(model)

    def note(self, event: str) -> None:
        """Mark the present moment in the history."""
        self._events.append(event)

    def pick(self, mark: str) -> None:
        """Take a mark's `data-pick`: "player 7", "strategy" and a hash, "rate 0.02", "close" (the diagram), or ""."""
        kind, _, value = mark.partition(" ")
        strategy = None
        if kind == "rate":
            self.picked_rate = float(value)
        elif kind == "strategy":
            strategy = next((held for held in chain(self.counts, *self.time_held) if str(hash(held)) == value), None)
        elif kind == "player" and int(value) < self.size:
            self.picked_player = int(value)
            strategy = self.snapshot.strategies[self.snapshot.holds[self.picked_player]]
        elif kind != "close":
            self.picked_player = None
        self.picked_automaton = strategy if isinstance(strategy, StatefulStrategy) else None

    def update(self, model: ReciprocityModel, row_end: int = 0) -> None:
        """Give each step a row of the history. But steps up to the generation `row_end` share one."""
        self.snapshot = snapshot = model.snapshot()
        self.size = len(snapshot.holds)
        self.role_counts = [self._count(role) for role in np.array_split(snapshot.holds, len(self.time_held))]
        self.counts = sum(self.role_counts[1:], self.role_counts[0])
        self.breakdown = breakdown(snapshot, model.parameters, np.random.default_rng(model.generation))
        self.cooperation = float(snapshot.cooperation.mean())
        if model.parameters is not self.parameters:
            self._start_counting(model.parameters)
        columns = model.datacollector.model_vars
        # The last column to be filled says how many rows are whole, should another thread be collecting.
        for place in range(bisect_right(columns["generation"], self.generation), len(columns["mean_payoff"])):
            self._append({name: columns[name][place] for name in Row._fields if name in columns})
            self._row_is_open = self.generation < row_end
        if not self._row_is_open and self.generation > self.sampled_at:
            self._sample()

    def _count(self, holds: Integers) -> Counter[Strategy]:
        counts = zip(self.snapshot.strategies, np.bincount(holds).tolist(), strict=False)
        return Counter({strategy: count for strategy, count in counts if count})

    def _start_counting(self, parameters: Parameters) -> None:
        values, names = parameters.as_plain(), differences(self.parameters, parameters)
        self.parameters, self.picked_rate = parameters, None
        if names:
            self.note(", ".join(setting(name, values[name]) for name in names if values[name] is not None))
            self.changed_at = self.sampled_at = self.generation
            self.running_mean, self._cooperation_sum = math.nan, 0.0
            self.heat.fill(0)
            for sums in (*self.time_held, self.breakdown_sums):
                sums.clear()

    def _append(self, values: dict[str, Any]) -> None:
        generations = values["generation"] - max(self.generation, 0)
        self.generation = values["generation"]
        if generations:
            self._cooperation_sum += generations * values["step_cooperation"]
            self.running_mean = self._cooperation_sum / (self.generation - self.changed_at)
        own = {"generations": generations, "running_mean": self.running_mean, "parameters": self.parameters}
        row = Row(**values | own | {"event": ", ".join(self._events), "breakdown": self.breakdown})
        if self._row_is_open and not self._events:
            self.history.rows[-1] = self.history.rows[-1].joined(row)
        else:
            self.history.append(row)
        self._events = []

    def _sample(self) -> None:
        """Let the population as it is now stand for the generations since the last sample."""
        generations, self.sampled_at = self.generation - self.sampled_at, self.generation
        if len(self.members) == 3:
            self.trail.append(tuple(self.counts[member] for member in self.members))
        for strategy, count in self.counts.items():
            if type(strategy) is Reactive:
                cell = (min(int(entry * HEAT_CELLS), HEAT_CELLS - 1) for entry in strategy.probabilities)
                self.heat[*cell] += count * generations
        for role, counts in enumerate(self.role_counts):
            self.time_held[role].update({strategy: count * generations for strategy, count in counts.items()})
            if len(self.time_held[role]) > _MOST_REMEMBERED:
                self.time_held[role] = Counter(dict(self.time_held[role].most_common(_MOST_REMEMBERED // 2)))
        for name, value in self.breakdown.items():
            self.breakdown_sums[name] += value * generations
