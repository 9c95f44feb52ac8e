"""All that relies on Mesa's private names, in 3.3 and in 3.5: its model, its agent sets and its discrete spaces."""

import contextlib
import copy
import inspect
import math
from collections.abc import Callable, Iterable, Iterator
from random import Random
from typing import Any, NoReturn, Self

import mesa
import networkx
import numpy as np
from mesa import discrete_space
from mesa.agent import AgentSet

from ...agents.player import Player
from ...support.errors import InputValueError
from ...support.seeds import read_seed
from ..process.network import Network

_AgentSet: Any = getattr(getattr(mesa, "agentset", None), "_HardKeyAgentSet", AgentSet)


class MendedModel(mesa.Model):
    """A model that goes on after a step has raised, can be copied, and is freed when nobody needs it."""

    #: Mesa 3.4 and later keep this count themselves.
    agent_id_counter = 1
    #: `steps` and `time` when a step last took effect. Mesa 3.3 has no time.
    _clock: tuple[int, float | None] = 0, None

    def __init__(self, rng: Any) -> None:
        super().__init__(rng=rng)
        self._seed = rng if isinstance(rng, int) else self._seed  # Mesa 3.3 forgets it

    def register_agent(self, agent: mesa.Agent) -> None:
        # Mesa 3.3 numbers agents in a table on the class, which would keep every model of a sweep alive.
        if getattr(mesa.Agent, "_ids", {}).pop(self, None) is not None:
            agent.unique_id = self.agent_id_counter
            self.agent_id_counter += 1
        super().register_agent(agent)

    def reset_randomizer(self, seed: Any = None) -> None:
        """Seed `random`, and the run too, which draws from `rng`."""
        seed = read_seed(self._seed if seed is None else seed)
        super().reset_randomizer(seed)
        self.reset_rng(seed)

    def __copy__(self) -> Self:
        """A shallow copy would share the players with the original, and Mesa's `step` would step the original."""
        return copy.deepcopy(self)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._guard_agent_sets()

    def _guard_agent_sets(self) -> None:
        for agents in (self._all_agents, *self._agents_by_type.values()):
            agents.__class__ = _OwnAgents

    def _count_step(self) -> None:
        """Note that the step has taken effect, so that it counts even if a subclass's `step` goes on to raise."""
        self._clock = self.steps, getattr(self, "time", None)

    def _wrapped_step(self, *arguments: Any, **options: Any) -> None:
        with self._clock_kept():
            super()._wrapped_step(*arguments, **options)

    def _advance_time(self, until: float) -> None:
        with self._clock_kept():
            super()._advance_time(until)  # pyright: ignore[reportAttributeAccessIssue]

    def _do_step(self) -> None:
        super()._do_step()  # pyright: ignore[reportAttributeAccessIssue]
        self._count_step()

    @contextlib.contextmanager
    def _clock_kept(self) -> Iterator[None]:
        """Mesa counts a step before it runs. In 3.5 a step is also an event that books the next only if it returns."""
        self._count_step()
        try:
            yield
        except BaseException:
            self.steps, time = self._clock
            if time is not None:
                self.time = time
                schedule: Any = getattr(self, "_default_schedule", None)
                if schedule is not None and schedule.is_active:
                    schedule._current_event.cancel()
                    schedule._schedule_next(math.floor(time) + 1.0)
            raise


class _OwnAgents(_AgentSet):
    """A set that the model itself keeps, which must agree with who plays. Its selections and copies are plain sets."""

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        return _AgentSet(*arguments, **options)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return object.__new__, (_AgentSet,), self.__getstate__()

    def add(self, agent: mesa.Agent) -> None:
        if isinstance(agent, Player) and agent._keeper() is None:
            raise InputValueError(
                "Adding a player to model.agents would not let it play. Make Player(model, strategy)."
            )
        super().add(agent)

    def discard(self, agent: mesa.Agent) -> None:
        self._check_leavers([agent])
        super().discard(agent)

    def remove(self, agent: mesa.Agent) -> None:
        self._check_leavers([agent])
        super().remove(agent)

    def _update(self, agents: Iterable[mesa.Agent]) -> Self:
        agents = list(agents)
        self._check_leavers({*getattr(self, "_agents", ())} - {*agents})
        return super()._update(agents)

    def _check_leavers(self, agents: Iterable[mesa.Agent]) -> None:
        if any(isinstance(agent, Player) and agent._keeper() is not None and agent in self for agent in agents):
            raise InputValueError("A player that is only taken out of model.agents would play on. Use player.remove().")


def collector_undo(collector: Any) -> Callable[[], None]:
    """Return a function that takes back the rows that a DataCollector collects from now on, whole or in part."""
    columns = [*getattr(collector, "model_vars", {}).values(), getattr(collector, "_collection_steps", [])]
    records = [getattr(collector, name, {}) for name in ("_agent_records", "_agenttype_records")]
    column_lengths, record_lengths = list(map(len, columns)), list(map(len, records))

    def undo() -> None:
        for column, length in zip(columns, column_lengths, strict=True):
            del column[length:]
        for record, length in zip(records, record_lengths, strict=True):
            while len(record) > length:
                record.popitem()

    return undo


def is_empty_scenario(scenario: Any) -> bool:
    """On Reset, Mesa 3.5's SolaraViz passes a scenario, even if it holds no settings."""
    settings = getattr(scenario, "__dict__", None)
    return settings is not None and all(value is None or name.startswith("_") for name, value in settings.items())


class _Fixed(dict):
    """Cells or links. The engines play on the network that the model was made with, so an edit would only mislead."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise InputValueError(
            "The network can't change in a running model. Make a new ReciprocityModel with the network that you want, "
            "and give it the players' strategies as `initial`."
        )

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse  # pyright: ignore[reportAssignmentType]

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (), None, None, iter(self.items())


def make_grid(network: Network, random: Random) -> discrete_space.DiscreteSpace:
    """Return the network as one of Mesa's spaces, with its cells in the order of the nodes."""
    # Mesa keeps neighbourhoods in caches on the class, which would keep every model of a sweep alive.
    for method in vars(discrete_space.Cell).values():
        getattr(method, "cache_clear", lambda: None)()
    grid = _graph_space(network, random) if network.side is None else _lattice(network, network.side, random)
    grid._cells = _Fixed(grid._cells)
    for cell in grid:
        cell.connections = _Fixed(cell.connections)
    return grid


def _lattice(network: Network, side: int, random: Random) -> Any:
    kind = discrete_space.OrthogonalVonNeumannGrid if network.degrees[0] == 4 else discrete_space.OrthogonalMooreGrid
    return kind((side, side), torus=True, random=random)


def _graph_space(network: Network, random: Random) -> Any:
    # Mesa 3.3 can draw only nodes that are numbered from 0, so each keeps its name in `properties`.
    graph: Any = networkx.convert_node_labels_to_integers(network.to_networkx())
    # Mesa 3.5's own layout takes quadratic time and draws from NumPy's global generator. Its drawings don't use it.
    takes_layout = "layout" in inspect.signature(discrete_space.Network).parameters
    options: Any = {"layout": networkx.circular_layout} if takes_layout else {}
    space = discrete_space.Network(graph, random=random, **options)
    for cell, name in zip(space, network.nodes, strict=True):
        cell.properties["node"] = name  # pyright: ignore[reportArgumentType]
    for first, second, attributes in graph.edges(data=True):
        graph._adj[first][second] = graph._adj[second][first] = _Fixed(attributes)
    graph._node = _Fixed(graph._node)
    graph._adj = _Fixed({node: _Fixed(links) for node, links in graph._adj.items()})
    return space


def layers_of(grid: discrete_space.DiscreteSpace) -> dict[str, np.ndarray]:
    """Return the values of the property layers that the user has added."""
    return {name: layer.data for name, layer in getattr(grid, "_mesa_property_layers", {}).items() if name != "empty"}
