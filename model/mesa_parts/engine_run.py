"""One engine's run of a model's players, from one change of them or of the parameters to the next."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..engines.choice import choose_engine
from ..engines.engine import Engine, Totals, Watch
from ..parameters import Parameters
from .dealing import CensusReader, roster_by_count, roster_by_player
from .snapshot import Snapshot

#: Saving an engine can cost more than a step, so it is saved only as often as this share of the time allows.
_SHARE_FOR_SAVING = 0.02
_SECONDS_TO_FIRST_SAVE = 0.001
#: An engine that counts strategies may save a value for each pair of them, which would double a large run's memory.
_MOST_STRATEGIES_SAVED = 1000


class EngineRun:
    """The players at any generation from the last checkpoint on. They depend only on the arguments given here.

    So a step that fails has nothing to undo in it: asked for an earlier generation, it runs again from the checkpoint.
    """

    def __init__(
        self, wish: dict[str, Any], parameters: Parameters, start: Snapshot, generation: int, seed: Sequence[int]
    ) -> None:
        self.start, self.first_generation, self.seed = start, generation, seed
        self.pool = parameters.gene_pool(start.strategies)
        roster = roster_by_count(start, self.pool)
        if len(roster.counts) > 1:
            parameters.rule.check_supports("mixture")
        self.kind = choose_engine(parameters=parameters, roster=roster, **wish)
        self._parameters = parameters
        self._roster = roster_by_player(start, self.pool) if self.kind.keeps_players else roster
        self._engine_seed, dealing_seed = np.random.SeedSequence(seed).spawn(2)
        self.reader = CensusReader(self.pool, self.kind.keeps_players, dealing_seed)
        #: A generation, and the engine's saved state there. It needs none at the start.
        self.checkpoint: tuple[int, Any] = generation, None
        self._seconds_to_save = _SECONDS_TO_FIRST_SAVE
        self._engine: Engine
        #: The generation at which `_engine` stands, or None while it is moving.
        self._position: int | None = None

    def engine_at(self, generation: int) -> Engine:
        if self._position != generation:
            self._position, (saved_at, saved) = None, self.checkpoint
            rng = np.random.default_rng(self._engine_seed)
            self._engine = self.kind(self._parameters, self.pool, self._roster, rng)
            if saved is not None:
                self._engine.restore(saved)
            if generation > saved_at:
                self._engine.advance(generation - saved_at)
            self._position = generation
        return self._engine

    def advance(self, generation: int, generations: int, watch: Watch) -> Totals:
        engine, self._position, start = self.engine_at(generation), None, time.perf_counter()
        totals = engine.advance(generations, watch)
        self._position = generation + totals.generations
        self._seconds_to_save -= time.perf_counter() - start
        return totals

    def players_at(self, generation: int, before: Snapshot) -> tuple[Snapshot, float]:
        """Return the players who were `before` as they are at `generation`, and their mean cooperation."""
        census = self.engine_at(generation).census()
        cooperation = float(census.cooperation @ census.roster.counts) / len(before.holds)
        return self.reader.snapshot(census, before, generation - self.first_generation), cooperation

    def keep(self, generation: int, players: Snapshot) -> None:
        """Note that no earlier generation will be asked for. The clock decides on a checkpoint, but not on the run."""
        if self._seconds_to_save < 0 and (self.kind.keeps_players or len(players.strategies) <= _MOST_STRATEGIES_SAVED):
            engine, start = self.engine_at(generation), time.perf_counter()
            self.checkpoint = generation, engine.save()
            self._seconds_to_save = (time.perf_counter() - start) / _SHARE_FOR_SAVING
