"""What an observer of a model knows: its players now, and where it has been. The pictures are drawn from this."""

import math
from bisect import bisect_right
from collections import Counter, deque
from typing import Any

import numpy as np

from ..agents.strategies.automata import StatefulStrategy
from ..agents.strategies.kinds import Reactive
from ..agents.strategies.strategy import Strategy
from ..model.mesa_model import ReciprocityModel
from ..model.parameters import SPECS, Parameters
from .history import History, Row
from .wording import setting

#: The cells along each side of the heat map, as in the paper.
HEAT_CELLS = 25
_TRAIL_LENGTH = 120
_MOST_REMEMBERED = 1000


class Record:
    """Call `update` after steps. It reads only the players and the collector, so it never changes the run."""

    def __init__(self, model: ReciprocityModel) -> None:
        self.parameters = model.parameters
        self.history = History()
        self.generation = -1
        self.running_mean = math.nan
        #: The generation at which a parameter last changed. The running mean and the times spent start there.
        self.changed_at = 0
        #: Generations spent in each cell of the (p, q) square, summed over players.
        self.heat = np.zeros((HEAT_CELLS, HEAT_CELLS))
        #: The same for each strategy. Those held only briefly are forgotten.
        self.time_held: Counter[Strategy] = Counter()
        #: The distinct strategies of a finite set, and for a set of three their recent counts.
        self.members = tuple(dict.fromkeys(space.strategies)) if (space := model.parameters.finite_space) else ()
        self.trail: deque[tuple[int, ...]] = deque(maxlen=_TRAIL_LENGTH)
        self.has_seen_automata = False
        self._cooperation_sum = 0.0
        self._events: list[str] = []
        self.update(model)

    def note(self, event: str) -> None:
        """Mark the present moment in the history."""
        self._events.append(event)

    def update(self, model: ReciprocityModel) -> None:
        self.snapshot = snapshot = model.snapshot()
        self.size = len(snapshot.holds)
        self.counts = Counter(dict(zip(snapshot.strategies, snapshot.counts.tolist(), strict=True)))
        self.has_seen_automata |= any(issubclass(kind, StatefulStrategy) for kind in set(map(type, self.counts)))
        self.parameters = model.parameters
        columns, before = model.datacollector.model_vars, self.generation
        self.cooperation: float = columns["cooperation"][-1]
        # The last column to be filled says how many rows are whole, should another thread be collecting.
        for place in range(bisect_right(columns["generation"], before), len(columns["mean_payoff"])):
            self._append({name: columns[name][place] for name in Row._fields if name in columns})
        if generations := self.generation - max(before, self.changed_at):
            self._visit(generations)

    def _append(self, values: dict[str, Any]) -> None:
        rows = self.history.rows
        if rows and (changes := _changes(rows[-1].parameters, self.parameters)):
            self._events[:0] = changes
            self.changed_at, self._cooperation_sum = self.generation, 0.0
            self.heat.fill(0)
            self.time_held.clear()
        generations = values["generation"] - max(self.generation, 0)
        self.generation = values["generation"]
        if generations:
            self._cooperation_sum += generations * values["step_cooperation"]
            self.running_mean = self._cooperation_sum / (self.generation - self.changed_at)
        event, self._events = ", ".join(self._events), []
        extras = {"running_mean": self.running_mean, "parameters": self.parameters, "event": event}
        self.history.append(Row(**values | extras | {"generations": generations}))

    def _visit(self, generations: int) -> None:
        """Let the population as it is now stand for the `generations` since it was last seen."""
        if len(self.members) == 3:
            self.trail.append(tuple(self.counts[member] for member in self.members))
        for strategy, count in self.counts.items():
            self.time_held[strategy] += count * generations
            if type(strategy) is Reactive:
                cell = (min(int(entry * HEAT_CELLS), HEAT_CELLS - 1) for entry in strategy.probabilities)
                self.heat[*cell] += count * generations
        if len(self.time_held) > _MOST_REMEMBERED:
            self.time_held = Counter(dict(self.time_held.most_common(_MOST_REMEMBERED // 2)))


def _changes(old: Parameters, new: Parameters) -> list[str]:
    if old is new:
        return []
    before, after = old.as_plain(), new.as_plain()
    return [setting(name, after[name]) for name in SPECS if after[name] not in (before[name], None)]
