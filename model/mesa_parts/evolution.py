"""A model's population through time: it keeps an engine in line with the players, and runs it."""

from collections.abc import Callable, Sequence

import numpy as np
from mesa import Model

from ...agents.player import Player
from ...agents.strategies.checks import check_strategy
from ...support.errors import InputError, InputValueError
from ..engines.choice import choose_engine
from ..engines.engine import Roster, Totals, Watch
from ..initial import check_mixture
from ..parameters import Parameters
from .grid import Nodes
from .lineages import Lineage, LineageWatch
from .register import Register
from .reigns import Reigns
from .run import Run
from .snapshot import Numbering, Snapshot


class Evolution:
    """An edit to the players or the parameters starts a new `Run`, as soon as what follows from them is read."""

    def __init__(self, model: Model, parameters: Parameters, engine: str, prefer_numpy: bool, generation: int) -> None:
        self._parameters, self._engine, self._prefer_numpy = parameters, engine, prefer_numpy
        self._generation = generation
        nodes = None if parameters.graph is None else Nodes(parameters.graph, model.random)
        self.register = Register(parameters.population_size, nodes, self.current)
        self.lineages = LineageWatch()
        self.reigns: Reigns | None = None
        self._run: Run | None = None
        self._cooperation = np.nan
        self.seed_from(model.rng)

    def seed_from(self, rng: np.random.Generator) -> None:
        """Let the players and `rng` decide the future, and nothing that went before."""
        # Each run's seed is these words and the number of runs that have moved. So merely looking changes nothing.
        self._seed, self._runs_used = rng.integers(2**63, size=4).tolist(), 0
        self._run, self.rng = None, rng

    @property
    def parameters(self) -> Parameters:
        """N follows the players. While there are too few or too many, it stays at the last number that could play."""
        try:
            return self._parameters_for_players()
        except InputError:
            return self._parameters

    @property
    def cooperation(self) -> float:
        self.current()
        return self._cooperation

    @property
    def engine_name(self) -> str:
        return self._current_run().engine_name

    def current(self) -> Snapshot:
        """Return the players as they are now, after letting them play if anything was changed."""
        self._current_run()
        return self.register.snapshot

    def change_parameters(self, parameters: Parameters, resets_noise: bool) -> None:
        if held := self.register.held_strategies():
            pool = parameters.gene_pool(held)  # refuses local mutants of a guest from outside
            one_kind = Roster.of(pool.encode(held[:1]), np.array([parameters.population_size]), 0.0)
            choose_engine(self._engine, parameters, one_kind)
        noise = parameters.phenotypic_noise
        if resets_noise and (self.register.is_edited or (self.register.snapshot.noise != noise).any()):
            self._run = None
            self.register.set_noise(noise)
        if parameters != self._parameters:
            self._run, self._parameters = None, parameters

    def follow(self, players: Sequence[Player]) -> Lineage:
        if not players:
            raise InputValueError("There are no players to follow.")
        if strangers := [player for player in players if player not in self.register]:
            raise InputValueError(f"Only players of this model can be followed, and {strangers[0]!r} is none.")
        strategy, *others = Numbering(player.strategy for player in players).strategies
        if others:
            raise InputValueError(
                f"A lineage has one strategy, but these players hold {strategy} and {others[0]}. Follow each apart."
            )
        if len(players) < len(self.register):
            check_mixture(self._parameters)
        lineage = self.lineages.found(strategy, self._generation, len(players), self.current)
        self.register.set_lineage(players, lineage.number)
        return lineage

    def current_reigns(self) -> Reigns | None:
        if self.reigns is not None and self._generation == 0:  # edits before the first step are part of the start
            self.reigns.start(self.current(), self.cooperation)
        return self.reigns

    def advance(self, *stretches: int) -> list[Totals]:
        """Run these numbers of generations one after the other, deal the players, and return the totals of each."""
        run, reigns = self._current_run(), self.current_reigns()
        for strategy in self.register.snapshot.strategies:
            if not _is_frozen(type(strategy)):
                check_strategy(strategy)  # refuses one that was edited in place, which the engine can't see
        self._runs_used += run.generations == 0
        # After one generation the players show their resident, which costs less than asking the engine to watch.
        watched_reigns = reigns if sum(stretches) > 1 else None
        totals = [self._run_stretch(run, generations, watched_reigns) for generations in stretches]
        players, self._cooperation = run.deal(self.register.snapshot)
        self.register.accept(players)
        if watched_reigns is not None:
            watched_reigns.end_stretch(self._cooperation)
        elif reigns is not None:
            reigns.add_generation(players, self._cooperation)
        return totals

    def undo(self) -> Callable[[], None]:
        """Return a function that brings everything back to how it is now."""
        run = self._current_run()
        values, players = dict(vars(self)), self.register.snapshot
        bookmarks = [(part, part.bookmark()) for part in (run, self.lineages, self.reigns) if part is not None]

        def go_back() -> None:
            vars(self).update(values)
            self.register.go_back(players)
            for part, bookmark in bookmarks:
                part.go_back(bookmark)  # pyright: ignore[reportArgumentType]

        return go_back

    def _run_stretch(self, run: Run, generations: int, reigns: Reigns | None) -> Totals:
        """The engine stops early whenever there is news of a lineage."""
        end, cooperation, payoff = self._generation + generations, 0.0, 0.0
        while self._generation < end:
            goals = self.lineages.goals(self._parameters.population_size)
            totals = run.advance(end - self._generation, Watch(goals, residents=reigns is not None))
            self._generation += totals.generations
            cooperation, payoff = cooperation + totals.cooperation, payoff + totals.payoff
            if goals:
                roster = run.roster()
                self.lineages.look(self._generation, roster.lineages, roster.counts)
            if reigns is not None:
                reigns.add_stretch(totals, run.pool)
        return Totals(generations, cooperation, payoff)

    def _current_run(self) -> Run:
        if self._run is None or self.register.is_edited:
            self._run, parameters = None, self._parameters_for_players()
            players = self.register.edited()
            run = Run(self._engine, self._prefer_numpy, parameters, players, [*self._seed, self._runs_used])
            players, self._cooperation = run.deal(players)
            self.register.accept(players)
            self.lineages.look(self._generation, players.lineages)
            self._run = run
        return self._run

    def _parameters_for_players(self) -> Parameters:
        if not self.register.is_filled:
            raise InputValueError("The players are still being made, so they haven't played yet.")
        size = len(self.register)
        if size != self._parameters.population_size and self._parameters.well_mixed:
            if size < 2:
                raise InputValueError(f"The model needs at least 2 players, but has {size}.")
            self._parameters = self._parameters.replace(population_size=size)
        return self._parameters


def _is_frozen(kind: type) -> bool:
    return getattr(vars(kind).get("__dataclass_params__"), "frozen", False)
