"""One engine's run of a model's players, from one change of them or of the parameters to the next."""

import time
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..engines.choice import ENGINES, choose_engine
from ..engines.engine import Engine, Roster, Totals, Watch
from ..initial import check_mixture
from ..parameters import Parameters
from .dealing import Dealer, roster_by_count, roster_by_player
from .snapshot import Snapshot

#: Saving an engine can cost more than a step, so it is saved only as often as this share of the time allows. Going back
#: runs the generations since then again. The clock has no say in the run.
_SHARE_FOR_SAVING = 0.02
_SECONDS_TO_FIRST_SAVE = 0.001
#: An engine that counts strategies may save a value for each pair of them, which would double a large run's memory.
_MOST_STRATEGIES_SAVED = 1000


class Bookmark(NamedTuple):
    """A moment to which a run can go back."""

    generations: int
    dealer: dict[str, Any]


class Run:
    """Wherever an exception or Ctrl-C stops it, it can go back to its last bookmark, and go on as if nothing had."""

    def __init__(
        self, engine: str, prefer_numpy: bool, parameters: Parameters, players: Snapshot, seed: Sequence[int]
    ) -> None:
        self.pool = parameters.gene_pool(players.strategies)
        roster = roster_by_count(players, self.pool)
        if len(roster.counts) > 1:
            check_mixture(parameters)
        [numpy_engine] = ENGINES["numpy"]
        use_numpy = prefer_numpy and numpy_engine.refusal(parameters, roster) is None
        self._kind = numpy_engine if use_numpy else choose_engine(engine, parameters, roster)
        self._roster = roster_by_player(players, self.pool) if self._kind.keeps_players else roster
        self._parameters = parameters
        # Dealing has a stream of its own, so that how often players are dealt has no say in the run.
        self._engine_seed, dealer_seed = np.random.SeedSequence(seed).spawn(2)
        self._dealer = Dealer(self.pool, self._kind.keeps_players, np.random.default_rng(dealer_seed))
        #: None after going back, until it is needed again.
        self._engine: Engine | None = None
        self._saved: tuple[int, Any] | None = None
        self._seconds_to_save = _SECONDS_TO_FIRST_SAVE
        #: How many rows the last census had.
        self._rows = len(roster.counts)
        self.generations = 0

    @property
    def engine_name(self) -> str:
        return "numpy" if self._kind in ENGINES["numpy"] else "compiled"

    def advance(self, generations: int, watch: Watch) -> Totals:
        engine, start = self._current_engine(), time.perf_counter()
        totals = engine.advance(generations, watch)
        self.generations += totals.generations
        self._seconds_to_save -= time.perf_counter() - start
        return totals

    def roster(self) -> Roster:
        return self._current_engine().census().roster

    def deal(self, before: Snapshot) -> tuple[Snapshot, float]:
        """Return the players as the engine has them now, and their mean cooperation."""
        census = self._current_engine().census()
        counts, self._rows = census.roster.counts, len(census.roster.counts)
        return self._dealer.deal(census, before), float((census.cooperation * counts).sum() / counts.sum())

    def bookmark(self) -> Bookmark:
        if self._seconds_to_save < 0 and (self._kind.keeps_players or self._rows <= _MOST_STRATEGIES_SAVED):
            engine, start = self._current_engine(), time.perf_counter()
            self._saved = self.generations, engine.save()
            self._seconds_to_save = (time.perf_counter() - start) / _SHARE_FOR_SAVING
        return Bookmark(self.generations, dict(self._dealer.rng.bit_generator.state))

    def go_back(self, bookmark: Bookmark) -> None:
        self._engine = None
        self.generations, self._dealer.rng.bit_generator.state = bookmark

    def _current_engine(self) -> Engine:
        if self._engine is None:
            engine = self._kind(self._parameters, self.pool, self._roster, np.random.default_rng(self._engine_seed))
            saved_at, state = self._saved or (0, None)
            if state is not None:
                engine.restore(state)
            if self.generations > saved_at:
                engine.advance(self.generations - saved_at)
            self._engine = engine
        return self._engine

    def __getstate__(self) -> dict[str, Any]:
        saved = self._saved if self._engine is None else (self.generations, self._engine.save())
        return vars(self) | {"_engine": None, "_saved": saved}
