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

from ..agents.play.matches import all_pairs
from ..agents.player import Player
from ..support.arrays import Floats
from ..support.errors import InputTypeError, InputValueError
from ..support.memory import check_memory_for
from ..support.plugins import Extensible, read_subclass
from ..support.seeds import Seed, read_seed
from ..support.text import read_choice, read_whole_number
from .engines.choice import ENGINE_NAMES
from .engines.engine import check_length
from .initial import InitialValue, read_initial
from .mesa_parts.internals import MendedModel, collector_undo, is_empty_scenario
from .mesa_parts.keeper import PlayerKeeper
from .mesa_parts.lineage import Lineage
from .mesa_parts.snapshot import NOBODY, Snapshot
from .mesa_parts.state import State
from .mesa_parts.stored import FORMAT, restored, stored
from .mesa_parts.subclasses import TO_CHANGE_PAYOFFS, check_model_class, player_maker
from .mesa_parts.takeovers import Takeovers
from .parameters import SPECS, Parameters, describe

_BYTES_PER_PLAYER = 800
_MEASURES = ("cooperation", "payoff")
#: The attributes that a model with roles has: whether each is a mean since the warm-up, its role and its measure.
_OF_ROLES = {
    f"{mean}{name}_{role}": (bool(mean), role, measure)
    for mean in ("", "mean_")
    for measure, name in enumerate(_MEASURES)
    for role in (0, 1)
}


class ReciprocityModel(Extensible, MendedModel):
    """Players repeat a game, imitate those who do better, and sometimes mutate.

    In each generation every player plays the repeated game with every other, and earns its mean payoff. Then each
    revises its strategy. With the chance `mutation_rate` it draws a new one from the `strategy_space`. Otherwise it
    picks a role model at random, and copies its strategy with the chance 1 / (1 + exp(β·(own payoff − the other's))).
    `engines/plain.py` does just that, player by player. A `network` or another `update_rule` varies who meets whom.

    Args:
        generations_per_step: how far one `step` goes.
        warm_up: how many generations `mean_cooperation` and `mean_payoff` leave out.
        initial: one strategy for all, N strategies, or a dict of counts. By default they are drawn from the space.
        engine: "numpy" runs any setting; "compiled" is the same process, fast.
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
        check_model_class(type(self), ReciprocityModel)
        parameters = Parameters(**kwargs)
        self.generations_per_step = generations_per_step
        self._warm_up = read_whole_number("warm_up", warm_up, 0)
        engine, start = read_choice("engine", engine, ENGINE_NAMES), read_initial(initial, parameters)
        if engine == "numpy" and parameters.well_mixed:
            parameters.check_diverse("the numpy engine")  # before a million players are made in vain
        if record_takeovers not in (True, False):
            raise InputTypeError(f"record_takeovers must be True or False, not {record_takeovers!r}.")
        if record_takeovers and parameters.role_count > 1:
            raise InputValueError(
                "record_takeovers can't be used with roles, since no strategy spreads from one role to the other. "
                "Read each role's strategies from snapshot()."
            )
        remedy = "Use fewer, or simulate, which makes no agents."
        check_memory_for("The players", _BYTES_PER_PLAYER * parameters.population_size, remedy)
        self._player_class = read_subclass("player_class", player_class, Player)
        make_player = player_maker(self._player_class)

        super().__init__(read_seed(rng))
        state = State(parameters, NOBODY, {}, Takeovers() if record_takeovers else None).seeded(self.rng)
        # A subclass's step may single out players in ways that nothing else shows.
        follow_players = engine == "auto" and type(self).step is not ReciprocityModel.step
        wish = {"name": engine, "follow_players": follow_players, "watched": self.generations_per_step == 1}
        self._keeper, self._seeded_from = PlayerKeeper(state, wish, self.random, {}), self.rng
        self._keeper.is_filled = False
        for strategy in start.players(parameters, self.rng):
            make_player(self, strategy, parameters.phenotypic_noise)
        self._keeper.is_filled = True

        # Mesa would turn a name into a local function, with which the model couldn't be pickled.
        of_players = {
            name: operator.attrgetter(reporter) if isinstance(reporter, str) else reporter
            for name, reporter in self.agent_reporters().items()
        }
        self.datacollector = mesa.DataCollector(self.model_reporters(), of_players)
        self._ready()
        self.datacollector.collect(self)

    def model_reporters(self) -> dict[str, str | Callable[..., Any]]:
        """Return the collector's columns. A subclass adds its own to `super().model_reporters()`."""
        now = ("generation", "distinct_strategies", "cooperation")
        of_roles = _OF_ROLES if self.parameters.role_count > 1 else ()
        return {name: name for name in (*now, "step_cooperation", "mean_cooperation", "mean_payoff", *of_roles)}

    def agent_reporters(self) -> dict[str, str | Callable[..., Any]]:
        """Return what to collect about each player: nothing, unless a subclass wants N rows a step."""
        return {}

    def step(self) -> None:
        """Run `generations_per_step` generations, let the players step, and collect a row: all of that, or nothing."""
        check_length("generations_per_step", self.generation + self.generations_per_step, len(self._keeper.seats))
        before, undo_rows = self._ready(), collector_undo(self.datacollector)
        try:
            self._keeper.state = before.after(self.generations_per_step, self.warm_up)
            self._step_players()
            self.datacollector.collect(self)
            self._count_step()
        except BaseException:
            self._keeper.go_back(before)
            undo_rows()
            raise

    @property
    def parameters(self) -> Parameters:
        return self._keeper.parameters

    @property
    def engine(self) -> str:
        """The engine in use: "numpy" or "compiled"."""
        run = self._keeper.current().run
        assert run is not None
        return run.kind.name

    @property
    def warm_up(self) -> int:
        return self._warm_up

    @property
    def record_takeovers(self) -> bool:
        return self._keeper.state.takeovers is not None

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
    def generation(self) -> int:
        return self._keeper.state.generation

    @property
    def cooperation(self) -> float:
        """The mean of the players' cooperation now."""
        return _rate(self._keeper.current().cooperation)

    @property
    def step_cooperation(self) -> float:
        """The mean over the last step's generations; NaN at the start."""
        return _rate(self._keeper.state.step_cooperation)

    @property
    def distinct_strategies(self) -> int:
        return len(self.snapshot().strategies)

    @property
    def mean_cooperation(self) -> float:
        """The mean over all generations after the warm-up; NaN until there is one."""
        return _rate(self._mean(self._keeper.state.cooperation_sum))

    @property
    def mean_payoff(self) -> float:
        return self._mean(self._keeper.state.payoff_sum)

    @property
    def roles(self) -> pd.DataFrame | None:
        """Each role's mean cooperation and payoff after the warm-up. None if there are no roles."""
        if self.parameters.role_count == 1:
            return None
        means = self._keeper.state.role_sums * self._mean(1)
        return pd.DataFrame(means, columns=pd.Index(_MEASURES)).rename_axis("role")

    @property
    def payoff_matrix(self) -> Floats:
        """Each player's payoff against each, in the order of `agents`. The diagonal is against a copy of itself."""
        self.parameters.check_diverse("a payoff_matrix")
        state, interaction = self._keeper.edited(), self.parameters.interaction
        players, order = state.players, [state.places[agent] for agent in self.agents if isinstance(agent, Player)]
        roles = np.zeros_like(players.holds) if players.roles is None else players.roles
        traits = np.column_stack([players.holds, players.noise, roles])[order]
        unlike, rows = np.unique(traits, axis=0, return_inverse=True)
        strategies = [players.strategies[int(held)] for held in unlike[:, 0]]
        noise, roles = unlike[:, 1].astype(float), unlike[:, 2].astype(np.int64)
        payoffs = all_pairs(strategies, interaction, noise, roles)[1] + interaction.base_payoff
        if players.roles is not None:
            payoffs[roles[:, None] == roles] = math.nan  # players of one role never meet
        return payoffs[np.ix_(rows.ravel(), rows.ravel())]

    @payoff_matrix.setter
    def payoff_matrix(self, _: Any) -> None:
        raise InputValueError(f"payoff_matrix can't be set: it follows from the strategies. {TO_CHANGE_PAYOFFS}")

    @property
    def grid(self) -> DiscreteSpace | None:
        """The network as Mesa's own space, with a player on each cell. None if the players are well mixed."""
        return self._keeper.grid

    @grid.setter
    def grid(self, _: Any) -> None:
        raise InputValueError(
            "grid can't be set: it shows the model's `network`, such as 'lattice', which decides who plays whom. "
            "Keep a space of your own under another name."
        )

    @property
    def takeovers(self) -> pd.DataFrame:
        """A row for each resident: the generation at which it took over, its strategy, duration and cooperation."""
        state = self._keeper.current() if self.generation == 0 else self._keeper.state
        if state.takeovers is None:
            raise InputValueError(
                "This model keeps no takeovers. Make it with ReciprocityModel(record_takeovers=True)."
            )
        return state.takeovers.table(state.generation)

    def snapshot(self) -> Snapshot:
        """Return all players' values now, as arrays. Later steps and edits leave it as it is."""
        return self._keeper.current().players

    def follow(self, players: Player | Iterable[Player]) -> Lineage:
        """Return the lineage of these players, who hold one strategy. It stays up to date as the model runs."""
        return self._keeper.follow(list(dict.fromkeys(players if isinstance(players, Iterable) else [players])), self)

    def unfollow(self, lineage: Lineage) -> None:
        """Stop bringing a lineage up to date. The run goes on unchanged."""
        self._keeper.unfollow(lineage)

    def set_parameters(self, **changes: Any) -> None:
        """Change several parameters at once; assigning an attribute changes one."""
        for name in changes:
            if name in SPECS and not SPECS[name].live:
                other_way = "Add or remove players, or make" if name == "population_size" else "Make"
                raise InputValueError(f"{name} can't be set in a running model. {other_way} a new ReciprocityModel.")
        self._keeper.change_parameters(self.parameters.replace(**changes), "phenotypic_noise" in changes)

    def register_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, Player):
            self._keeper.add(agent)
        super().register_agent(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, Player) and agent in self._keeper:
            self._keeper.remove(agent)
        super().deregister_agent(agent)

    def __repr__(self) -> str:
        if not hasattr(self, "datacollector"):  # a debugger may ask before `__init__` has run
            return super().__repr__()
        return f"<{type(self).__name__}({describe(self.parameters.changed())}) at generation {self.generation:,}>"

    def __getstate__(self) -> dict[str, Any]:
        players = stored(self._keeper)
        own = {name: value for name, value in vars(self).items() if name != "_keeper"}
        return own | {"_format": FORMAT, "_stored": players}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("_format", 1) > FORMAT:
            raise InputValueError("This model was pickled by a later reciprocity. Upgrade to open it.")
        super().__setstate__({"_player_class": Player} | state)

    @cached_property
    def _keeper(self) -> PlayerKeeper:
        """`__init__` sets it. In a copy it is made on first use, when all that refers to the model has been read."""
        if "_stored" not in vars(self):
            if "datacollector" not in vars(self):
                raise AttributeError("The model has no players until ReciprocityModel.__init__ has run.")
            from .older_pickles import upgrade

            self._stored = upgrade(self)
        keeper = restored(self._stored, self.random)
        del self._stored
        return keeper

    def _ready(self) -> State:
        """Return the state from which the next step starts."""
        keeper, collector = self._keeper, self.datacollector
        if self.rng is not self._seeded_from:  # after reset_rng
            keeper.state, self._seeded_from = keeper.state.seeded(self.rng), self.rng
        if getattr(collector, "agent_reporters", None) or getattr(collector, "agenttype_reporters", None):
            keeper.wish["follow_players"] = True
        self._guard_agent_sets()
        state = keeper.current()
        assert state.run is not None
        state.run.keep(state.generation, state.players)
        return state

    def _step_players(self) -> None:
        if self._player_class.step is not Player.step:
            for agent in list(self.agents):
                if isinstance(agent, self._player_class) and agent in self._keeper:  # another may have removed it
                    agent.step()

    def _of_role(self, is_mean: bool, role: int, measure: int) -> float:
        players = self.snapshot()
        if players.roles is None:
            raise AttributeError("This model has no roles. Give it a second_game or a second_space.")
        if is_mean:
            return self._mean(self._keeper.state.role_sums.item(role, measure))
        return float((players.cooperation, players.payoffs)[measure][players.roles == role].mean())

    def _mean(self, total: float) -> float:
        return total / (self.generation - self._warm_up) if self.generation > self._warm_up else math.nan


def _rate(value: float) -> float:
    """Return a plain float from 0 to 1, or NaN. Rounding can overshoot."""
    return float(min(max(value, 0), 1))


def _parameter_attribute(name: str) -> property:
    return property(
        lambda model: getattr(model.parameters if name == "population_size" else model._keeper.state.parameters, name),
        lambda model, value: model.set_parameters(**{name: value}),
        doc=SPECS[name].help,
    )


for _name in SPECS:
    setattr(ReciprocityModel, _name, _parameter_attribute(_name))
for _name, _which in _OF_ROLES.items():
    setattr(ReciprocityModel, _name, property(operator.methodcaller("_of_role", *_which)))
