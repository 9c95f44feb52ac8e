"""The plain data in which a pickle or a copy holds a model's players, and the way back.

It has only dicts, lists, arrays, numbers, text and public values, so that the inner classes are free to change.
"""

from importlib.metadata import version
from random import Random
from typing import Any

from .engine_run import EngineRun
from .internals import layers_of
from .keeper import PlayerKeeper
from .lineage import Fate
from .snapshot import Snapshot
from .state import State
from .takeovers import Takeovers

FORMAT = 3
_RELEASE = version("reciprocity")
_NUMBERS = (
    "seed",
    "runs",
    "generation",
    "cooperation",
    "step_cooperation",
    "cooperation_sum",
    "payoff_sum",
    "role_sums",
)


def stored(keeper: PlayerKeeper) -> dict[str, Any]:
    state, grid = keeper.edited(), vars(keeper).get("grid")
    run, takeovers = state.run, state.takeovers
    return {name: getattr(state, name) for name in _NUMBERS} | {
        "parameters": state.parameters,
        "engine": dict(keeper.wish),
        "players": _columns(state.players),
        "seats": dict(keeper.seats),
        "lineages_founded": keeper.lineages_founded,
        "fates": {lineage: vars(fate) for lineage, fate in state.fates.items()},
        "takeovers": takeovers and [*takeovers.columns(), takeovers.cooperation_sum, takeovers.cooperation],
        # Not the cells themselves: each leads to its neighbours, so copying them would overflow the stack.
        "grid": None if grid is None else [[cell.properties for cell in grid], layers_of(grid)],
        "run": run and _stored_run(run, state.generation),
    }


def _stored_run(run: EngineRun, generation: int) -> dict[str, Any]:
    """Only the release that wrote this reads it. A later one goes on from the players, with new random numbers."""
    saved = run.engine_at(generation).save()
    return {"release": _RELEASE, "start": _columns(run.start), "from": [run.first_generation, run.seed], "saved": saved}


def _columns(players: Snapshot) -> dict[str, Any]:
    return players._asdict() | {"players": list(players.players), "strategies": list(players.strategies)}


def restored(data: dict[str, Any], random: Random) -> PlayerKeeper:
    wish, parameters, run = data["engine"], data["parameters"], None
    players = Snapshot(**data["players"] | {"players": tuple(data["players"]["players"])}).read_only()
    if data["run"] is not None and data["run"]["release"] == _RELEASE:
        run = EngineRun(wish, parameters, Snapshot(**data["run"]["start"]), *data["run"]["from"])
        run.checkpoint = data["generation"], data["run"]["saved"]
    takeovers = data["takeovers"] and Takeovers.of(*data["takeovers"])
    places = {player: place for place, player in enumerate(players.players)}
    fates = {lineage: Fate(**fate) for lineage, fate in data["fates"].items()}
    state = State(parameters, players, places, takeovers, fates, run, **{name: data[name] for name in _NUMBERS})
    keeper = PlayerKeeper(state, wish, random, data["seats"])
    keeper.lineages_founded = data["lineages_founded"]
    if data["grid"] is not None:
        grid: Any = keeper.grid
        properties, layers = data["grid"]
        for cell, values in zip(grid, properties, strict=True):
            cell.properties = values
        for name, values in layers.items():
            grid.create_property_layer(name, values.flat[0], values.dtype.type).data[...] = values
    return keeper
