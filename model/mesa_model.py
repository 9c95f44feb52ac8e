"""The Mesa model: players, an engine that evolves them, and a collector of what happens."""

import math
import operator
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import mesa
import numpy as np
import pandas as pd
from mesa.discrete_space import DiscreteSpace

from ..agents.play.matches import round_robin
from ..agents.player import Player
from ..agents.strategies.strategy import sameness
from ..support.arrays import Floats
from ..support.errors import InputTypeError, InputValueError
from ..support.memory import check_memory_for
from ..support.plugins import read_subclass
from ..support.seeds import Seed, read_seed
from ..support.text import read_choice, read_whole_number
from .engines.choice import ENGINE_NAMES
from .engines.engine import check_length
from .initial import InitialValue, read_initial
from .mesa_parts.base import MendedModel, collector_undo, is_empty_scenario, replaceable_property
from .mesa_parts.evolution import Evolution
from .mesa_parts.lineages import Lineage
from .mesa_parts.pickles import FORMAT, evolution_from_format_1, upgraded
from .mesa_parts.player_class import player_maker
from .mesa_parts.register import Register
from .mesa_parts.reigns import Reigns
from .mesa_parts.snapshot import Snapshot
from .parameters import SPECS, Parameters, describe

_LARGEST_AUTOMATIC_NUMPY = 1000
_BYTES_PER_PLAYER = 800
_STEP_VALUES = ("generation", "step_cooperation", "_cooperation_sum", "_payoff_sum", "_clock")


class ReciprocityModel(MendedModel):
    """Players repeat a game, imitate those who do better, and sometimes mutate.

    Args:
        generations_per_step: how far one `step` goes.
        warm_up: how many generations `mean_cooperation` and `mean_payoff` leave out.
        initial: one strategy for all, N strategies, or a dict of counts. By default they are drawn from the space.
        engine: "numpy" keeps each player's own history and noise; "compiled" is the same process, fast.
        rng: a seed or a generator.
        record_takeovers: whether to fill `takeovers`.
        player_class: a subclass of `Player`, or its name. Its `step` runs once after each step's generations.
        **kwargs: the parameters, such as population_size, cost, mutation_rate, strategy_space, update_rule and
            network. Each is an attribute too.
    """

    def __init__(
        self,
        *,
        generations_per_step: int = 1,
        warm_up: int = 0,
        initial: InitialValue = None,
        engine: str = "auto",
        rng: Seed = None,
        record_takeovers: bool = False,
        player_class: type[Player] | str = Player,
        **kwargs: Any,  # Mesa 3.3's SolaraViz takes any other name for a missing argument
    ) -> None:
        if "seed" in kwargs:
            raise InputTypeError("Give the seed as rng, as in ReciprocityModel(rng=1).")
        if is_empty_scenario(kwargs.get("scenario")):  # one with settings is refused below, not ignored
            del kwargs["scenario"]
        parameters = Parameters(**kwargs)
        self.generations_per_step = generations_per_step
        self._warm_up = read_whole_number("warm_up", warm_up, 0)
        engine, start = read_choice("engine", engine, ENGINE_NAMES), read_initial(initial, parameters)
        if engine == "numpy" and parameters.well_mixed:
            parameters.check_diverse("the numpy engine")  # before a million players are made in vain
        if record_takeovers not in (True, False):
            raise InputTypeError(f"record_takeovers must be True or False, not {record_takeovers!r}.")
        remedy = "Use fewer, or simulate, which makes no agents."
        check_memory_for("The players", _BYTES_PER_PLAYER * parameters.population_size, remedy)
        self._player_class = read_subclass("player_class", player_class, Player)
        make_player = player_maker(self._player_class)

        super().__init__(rng=read_seed(rng))
        self.generation, self.step_cooperation = 0, math.nan
        self._cooperation_sum = self._payoff_sum = 0.0
        # A small model that is watched at every generation gains little from compiling, and would lose its histories.
        is_watched = not parameters.rule.one_at_a_time and self.generations_per_step == 1
        prefer_numpy = engine == "auto" and is_watched and parameters.population_size <= _LARGEST_AUTOMATIC_NUMPY
        self._evolution = Evolution(self, parameters, engine, prefer_numpy, self.generation)
        self._evolution.reigns = Reigns() if record_takeovers else None
        self._player_register = self._evolution.register
        for strategy in start.players(parameters, self.rng):
            make_player(self, strategy, parameters.phenotypic_noise)
        self._player_register.is_filled = True
        self._evolution.current()

        # Mesa would turn a name into a local function, with which the model couldn't be pickled.
        of_players = {
            name: operator.attrgetter(reporter) if isinstance(reporter, str) else reporter
            for name, reporter in self.agent_reporters().items()
        }
        self.datacollector = mesa.DataCollector(self.model_reporters(), of_players)
        self.datacollector.collect(self)

    def model_reporters(self) -> dict[str, str | Callable[..., Any]]:
        """Return the collector's columns. A subclass adds its own to `super().model_reporters()`."""
        now = ("generation", "distinct_strategies", "cooperation")
        return {name: name for name in (*now, "step_cooperation", "mean_cooperation", "mean_payoff")}

    def agent_reporters(self) -> dict[str, str | Callable[..., Any]]:
        """Return what to collect about each player: nothing, unless a subclass wants N rows a step."""
        return {}

    def step(self) -> None:
        """Run `generations_per_step` generations, let the players step, and collect a row: all of that, or nothing."""
        generations, evolution = self.generations_per_step, self._evolution
        check_length("generations_per_step", self.generation + generations, self.parameters.population_size)
        if self.rng is not evolution.rng:  # after reset_rng
            evolution.seed_from(self.rng)
        values = {name: getattr(self, name) for name in _STEP_VALUES}
        undo_evolution, undo_rows = evolution.undo(), collector_undo(self.datacollector)
        try:
            self._evolve(generations)
            self._step_players()
            self.datacollector.collect(self)
            self._count_step()
        except BaseException:
            vars(self).update(values)
            undo_evolution()
            undo_rows()
            raise

    @property
    def parameters(self) -> Parameters:
        return self._evolution.parameters

    @property
    def engine(self) -> str:
        """The engine in use: "numpy" or "compiled"."""
        return self._evolution.engine_name

    @property
    def warm_up(self) -> int:
        return self._warm_up

    @property
    def record_takeovers(self) -> bool:
        return self._evolution.reigns is not None

    @property
    def player_class(self) -> type[Player]:
        return self._player_class

    @property
    def generations_per_step(self) -> int:
        return self._generations_per_step

    @generations_per_step.setter
    def generations_per_step(self, value: Any) -> None:
        self._generations_per_step = read_whole_number("generations_per_step", value, 1)

    @property
    def cooperation(self) -> float:
        """The mean of the players' cooperation now."""
        return _rate(self._evolution.cooperation)

    @property
    def distinct_strategies(self) -> int:
        return len(self._evolution.current().strategies)

    @property
    def mean_cooperation(self) -> float:
        """The mean over all generations after the warm-up; NaN until there is one."""
        return _rate(self._mean(self._cooperation_sum))

    @property
    def mean_payoff(self) -> float:
        return self._mean(self._payoff_sum)

    @property
    def payoff_matrix(self) -> Floats:
        """Each player's payoff against each, in the order of `agents`. The diagonal is against a copy of itself."""
        parameters = self.parameters
        parameters.check_diverse("a payoff_matrix")
        players = [agent for agent in self.agents if isinstance(agent, Player)]
        keys = [(sameness(player.strategy), player.phenotypic_noise) for player in players]
        unlike = dict(zip(keys, players, strict=True))
        strategies = [player.strategy for player in unlike.values()]
        noise, game = np.array([noise for _, noise in unlike]), parameters.played_game
        payoffs = round_robin(
            strategies, game, parameters.error_rate, parameters.continuation, noise, parameters.complexity_cost
        )[1]
        payoffs += game.P
        places = {key: place for place, key in enumerate(unlike)}
        order = [places[key] for key in keys]
        return payoffs[np.ix_(order, order)]

    @replaceable_property
    def grid(self) -> DiscreteSpace | None:
        """The network as Mesa's own space, with a player on each cell. None if the players are well mixed."""
        return None if self.parameters.well_mixed else self._evolution.register.nodes().grid

    @replaceable_property
    def takeovers(self) -> pd.DataFrame:
        """A row for each resident: the generation at which it took over, its strategy, duration and cooperation."""
        if (reigns := self._evolution.current_reigns()) is None:
            raise InputValueError(
                "This model keeps no takeovers. Make it with ReciprocityModel(record_takeovers=True)."
            )
        return reigns.table()

    def snapshot(self) -> Snapshot:
        """Return all players' values now, as arrays. Later steps and edits leave it as it is."""
        return self._evolution.current()

    def follow(self, players: Player | Iterable[Player]) -> Lineage:
        """Return the lineage of these players, who hold one strategy. It stays up to date as the model runs."""
        return self._evolution.follow(list(dict.fromkeys(players if isinstance(players, Iterable) else [players])))

    def unfollow(self, lineage: Lineage) -> None:
        """Stop bringing a lineage up to date. The run goes on unchanged."""
        self._evolution.current()
        self._evolution.lineages.drop(lineage)

    def set_parameters(self, **changes: Any) -> None:
        """Change several parameters at once; assigning an attribute changes one."""
        for name in changes:
            if name in SPECS and not SPECS[name].live:
                other_way = "Add or remove players, or make" if name == "population_size" else "Make"
                raise InputValueError(f"{name} can't be set in a running model. {other_way} a new ReciprocityModel.")
        self._evolution.change_parameters(self.parameters.replace(**changes), "phenotypic_noise" in changes)

    def register_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, Player):
            self._player_register.add(agent)
        super().register_agent(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, Player) and agent in self._player_register:
            self._player_register.remove(agent)
        super().deregister_agent(agent)

    def __repr__(self) -> str:
        if not hasattr(self, "generation"):  # a debugger may ask before `__init__` has run
            return super().__repr__()
        return f"<{type(self).__name__}({describe(self.parameters.changed())}) at generation {self.generation:,}>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_format": FORMAT, "_evolution": self._evolution}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(upgraded(state))

    # `__init__` sets these two. A model from a pickle of release 0.1.0 makes them when its players have all been read.
    @cached_property
    def _evolution(self) -> Evolution:
        return evolution_from_format_1(self)

    @cached_property
    def _player_register(self) -> Register:
        return self._evolution.register

    def _evolve(self, generations: int) -> None:
        uncounted = min(max(self._warm_up - self.generation, 0), generations)
        early, counted = self._evolution.advance(uncounted, generations - uncounted)
        self.generation += generations
        self.step_cooperation = _rate((early.cooperation + counted.cooperation) / generations)
        self._cooperation_sum += counted.cooperation
        self._payoff_sum += counted.payoff

    def _step_players(self) -> None:
        if self._player_class.step is not Player.step:
            register = self._evolution.register
            for agent in list(self.agents):
                if isinstance(agent, self._player_class) and agent in register:  # another may have removed it
                    agent.step()

    def _mean(self, total: float) -> float:
        return total / (self.generation - self._warm_up) if self.generation > self._warm_up else math.nan


def _rate(value: float) -> float:
    """Return a plain float from 0 to 1, or NaN. Rounding can overshoot."""
    return float(min(max(value, 0), 1))


def _parameter_attribute(name: str) -> property:
    return property(
        lambda model: getattr(model.parameters, name),
        lambda model, value: model.set_parameters(**{name: value}),
        doc=SPECS[name].help,
    )


for _name in SPECS:
    setattr(ReciprocityModel, _name, _parameter_attribute(_name))
