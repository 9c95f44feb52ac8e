"""The one reader of pickles from releases 0.1.0 and 0.2.0, which embed the inner classes of their day.

`support/old_places.py` leads each such class to a stand-in, which only holds what was stored. Plain data is taken
from those. A model goes on from its players, with new random numbers.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from mesa import discrete_space

from ..agents.player import Player
from ..agents.strategies.automata import Automaton
from ..agents.strategies.kinds import KIND_BY_LENGTH
from ..agents.strategies.strategy import Strategy, lifting
from .mesa_parts import lineage
from .mesa_parts.snapshot import Numbering

#: A row held an automaton's four next states as the digits of one number, in this base.
_BASE = 64
_OF_ANY_PLAYER = {"_strategy", "_phenotypic_noise", "_outcome", "model", "unique_id", "pos"}
#: The attributes of a model that today's data replaces.
_REPLACED = (
    *("_evolution", "_player_register", "_parameters", "_engine_name", "_edits", "_engine", "_pool", "_players"),
    *("_cooperation", "_distinct_strategies", "generation", "step_cooperation", "_cooperation_sum", "_payoff_sum"),
)


class StandIn:
    """Holds the attributes of an object, or the `fields` of a named tuple."""

    fields: tuple[Any, ...]

    def __new__(cls, *fields: Any) -> Any:
        stand_in = super().__new__(cls)
        if fields:
            stand_in.fields = fields
        return stand_in

    def __getattr__(self, name: str) -> Any:
        """For type checkers: any attribute may have been stored."""
        raise AttributeError(name)


class GenePool(StandIn):
    def decode(self, genotypes: StandIn) -> list[Strategy]:
        """An estimate's sample and a model's residents were stored as rows, to be decoded when read."""
        rows, tags = genotypes.fields
        tags = [None] * len(rows) if tags is None else tags.tolist()
        return [self._strategy(row) if tag is None else tag for row, tag in zip(rows, tags, strict=True)]

    def _strategy(self, row: np.ndarray) -> Strategy:
        if "format" in vars(self):
            entries, game_ends, automata, _, mixed = self.format.fields
            part = int(row[-1]) if mixed else 0
            source = vars(self._sources[part]) if part < len(self._sources) else {}
            kind, genes = source.get("_kind"), source.get("genes")
        else:
            entries, game_ends, automata, source = self.entries, self.game_ends, False, {}
            kind, genes = self._kind, self._genes
        if kind is None and automata:
            states = getattr(source.get("_space"), "states", entries)
            packed = row[entries + 1 :][:states, None].astype(np.int64)
            return Automaton(row[:states].tolist(), (packed // _BASE ** np.arange(4) % _BASE % states).tolist())
        kind = kind or KIND_BY_LENGTH[entries]
        layout = kind.layout(genes or entries)
        columns = np.unique(layout[lifting(len(layout), entries)], return_index=True)[1]
        return kind(*row[columns].tolist(), opening=row.item(entries) if game_ends else None)


class Evolution(StandIn):
    def current(self) -> None:
        """Stored as a bound method, which leads a lineage to its model."""


class Lineage(lineage.Lineage):
    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _last=vars(state["_fate"]))

    @cached_property
    def _model(self) -> Any:  # pyright: ignore[reportIncompatibleVariableOverride]
        current = vars(self)["_current"]
        return current and current.__self__.register.snapshot.players[0].model

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("number", "strategy", "start", "founders", "_model", "_last")}


def stand_in(name: str) -> Any:
    return {
        "GenePool": GenePool,
        "Evolution": Evolution,
        "Lineage": Lineage,
        "MooreLattice": discrete_space.OrthogonalMooreGrid,
        "VonNeumannLattice": discrete_space.OrthogonalVonNeumannGrid,
        "NetworkSpace": discrete_space.Network,
    }.get(name, StandIn)


def _set_player_state(player: Player, state: dict[str, Any]) -> None:
    if "payoff" in state:
        state.pop("edits", None)
        state["_outcome"] = state.pop("payoff"), state.pop("cooperation")
    elif isinstance(state.get("_outcome"), StandIn):
        state["_outcome"] = state["_outcome"].fields
    vars(player).update(state)


# A removed player can't be reached from its model. Its state names a stand-in, so this module is loaded in time.
Player.__setstate__ = _set_player_state  # pyright: ignore[reportAttributeAccessIssue]


def upgrade(model: Any) -> dict[str, Any]:
    """Take the old attributes from a model that has been read whole. Return them as `mesa_parts.stored` would."""
    old = {name: vars(model).pop(name) for name in _REPLACED if name in vars(model)}
    data = _from_0_2(old["_evolution"]) if "_evolution" in old else _from_0_1(model, old)
    model._seeded_from = old["_evolution"].rng if "_evolution" in old else model.rng
    players, traits = sorted(data["seats"], key=data["seats"].get), data.pop("traits")
    numbering, unknown = Numbering(), np.full(len(players), math.nan)
    columns = {
        "players": players,
        "strategies": numbering.strategies,
        "holds": np.array([numbering.number(traits[player][0]) for player in players], np.int64),
        "noise": np.array([traits[player][1] for player in players]),
        "lineages": np.array([traits[player][2] for player in players], np.int64),
    }
    data["engine"]["follow_players"] = any(type(p) is not Player or vars(p).keys() - _OF_ANY_PLAYER for p in players)
    return data | {
        "players": columns | {"payoffs": unknown, "cooperation": unknown},
        "generation": old["generation"],
        "cooperation": math.nan,
        "step_cooperation": old["step_cooperation"],
        "cooperation_sum": old["_cooperation_sum"],
        "payoff_sum": old["_payoff_sum"],
        "role_sums": np.zeros((2, 2)),
        "run": None,
    }


def _from_0_1(model: Any, old: dict[str, Any]) -> dict[str, Any]:
    """Its players held their own values."""
    players = [agent for agent in model.agents if isinstance(agent, Player)]
    model.agent_id_counter = max(model.agent_id_counter, *(agent.unique_id + 1 for agent in model.agents))
    return {
        "parameters": old["_parameters"],
        "engine": {"name": old["_engine_name"], "watched": False},
        "seats": dict.fromkeys(players, 0),
        "traits": {player: (player._strategy, player._phenotypic_noise, 0) for player in players},
        "seed": tuple(model.rng.integers(2**63, size=4).tolist()),
        "runs": 0,
        "lineages_founded": 0,
        "fates": {},
        "takeovers": None,
        "grid": None,
    }


def _from_0_2(evolution: StandIn) -> dict[str, Any]:
    register, before = evolution.register, evolution.register.snapshot
    nodes, traits = register._nodes, {}
    for player, row in register._rows.items():
        edit = register._edits.get(player)
        held = edit.fields if edit else (before.strategies[before.holds[row]], before.noise[row])
        traits[player] = *held, register._new_lineages.get(player, before.lineages[row])
    return {
        "parameters": evolution._parameters,
        "engine": {"name": evolution._engine, "watched": evolution._prefer_numpy},
        "seats": register._rows if nodes else dict.fromkeys(register._rows, 0),
        "traits": traits,
        "seed": tuple(evolution._seed),
        "runs": evolution._runs_used,
        "lineages_founded": evolution.lineages._founded,
        "fates": {each: each._last for each in evolution.lineages._living},
        "takeovers": evolution.reigns and _takeovers(evolution.reigns),
        "grid": nodes._stored if nodes and nodes._stored[0] else None,
    }


def _takeovers(reigns: StandIn) -> list[Any]:
    generations, sums, strategies = [], [], []
    for entry in reigns._entries:
        starts, before, residents = entry.fields
        generations += list(map(int, starts))
        sums += list(map(float, before))
        strategies += residents[0].decode(residents[1]) if isinstance(residents, tuple) else residents
    return [generations, sums, strategies, *reigns._now.fields[1:3]]
