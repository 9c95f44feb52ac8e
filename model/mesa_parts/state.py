"""All that a step changes, as one value. A step makes a new state, so going back is keeping the old one."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ...agents.player import Player
from ...agents.strategies.checks import check_strategy
from ...support.arrays import Floats
from ..engines.engine import Watch
from ..engines.watching import resident_of
from ..parameters import Parameters
from .engine_run import EngineRun
from .lineage import Fate, Lineage, fates_after
from .snapshot import Snapshot
from .takeovers import Takeovers


class State(NamedTuple):
    parameters: Parameters
    players: Snapshot
    #: Each player's place in `players`.
    places: Mapping[Player, int]
    #: None unless they are recorded.
    takeovers: Takeovers | None
    #: Those of the living lineages.
    fates: Mapping[Lineage, Fate] = {}
    #: None after a change, until the players have played again.
    run: EngineRun | None = None
    #: A run's seed is these words and the number of runs that have moved. So merely looking changes nothing.
    seed: tuple[int, ...] = ()
    runs: int = 0
    generation: int = 0
    cooperation: float = math.nan
    step_cooperation: float = math.nan
    #: Sums over the generations after the warm-up.
    cooperation_sum: float = 0.0
    payoff_sum: float = 0.0
    #: The same for each role: its cooperation and its payoff.
    role_sums: Floats = np.zeros((2, 2))

    def seeded(self, rng: np.random.Generator) -> "State":
        """Return a state whose future depends on `rng` and the players, and on nothing that went before."""
        return self._replace(seed=tuple(rng.integers(2**63, size=4).tolist()), runs=0, run=None)

    def played(self, wish: dict[str, Any]) -> "State":
        """Return the state in which everyone has played everyone, on a new engine that is ready to go on."""
        run = EngineRun(wish, self.parameters, self.players, self.generation, [*self.seed, self.runs])
        players, cooperation = run.players_at(self.generation, self.players)
        takeovers = self.takeovers
        if takeovers is not None and self.generation == 0:  # edits before the first step are part of the start
            first = resident_of(run.pool, run.engine_at(0).census().roster)
            columns = ([], [], []) if first is None else ([0], [0.0], [first])
            takeovers = Takeovers.of(*columns, cooperation, cooperation)
        fates = fates_after(self.fates, self.generation, players.lineages)
        return self._replace(run=run, players=players, cooperation=cooperation, takeovers=takeovers, fates=fates)

    def after(self, generations: int, warm_up: int) -> "State":
        """Return the state so many generations later."""
        run, now, end = self.run, self.generation, self.generation + generations
        assert run is not None
        for strategy in self.players.strategies:
            if not _is_frozen(type(strategy)):
                check_strategy(strategy)  # refuses one that was edited in place, which the engine can't see
        fates, takeovers, size = self.fates, self.takeovers, self.parameters.population_size
        step_sum, cooperation_sum, payoff_sum = 0.0, self.cooperation_sum, self.payoff_sum
        role_sums = self.role_sums
        while now < end:  # the engine pauses at the end of the warm-up, and at any news of a lineage
            goals = {lineage.number: fate.goal(size) for lineage, fate in fates.items()}
            pause = warm_up if now < warm_up < end else end
            totals = run.advance(now, pause - now, Watch(goals, residents=takeovers is not None))
            step_sum += totals.cooperation
            if now >= warm_up:
                cooperation_sum, payoff_sum = cooperation_sum + totals.cooperation, payoff_sum + totals.payoff
                role_sums = role_sums if totals.roles is None else role_sums + totals.roles
            takeovers = takeovers and takeovers.after(now, totals, run.reader)
            now += totals.generations
            if fates:
                roster = run.engine_at(now).census().roster
                fates = fates_after(fates, now, roster.lineages, roster.counts)
        players, cooperation = run.players_at(end, self.players)
        return self._replace(
            players=players,
            takeovers=takeovers and takeovers._replace(cooperation=cooperation),
            fates=fates,
            runs=self.runs + (self.generation == run.first_generation),
            generation=end,
            cooperation=cooperation,
            step_cooperation=step_sum / generations,
            cooperation_sum=cooperation_sum,
            payoff_sum=payoff_sum,
            role_sums=role_sums,
        )


def _is_frozen(kind: type) -> bool:
    return getattr(vars(kind).get("__dataclass_params__"), "frozen", False)
