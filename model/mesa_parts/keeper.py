"""Who the model's players are, and what was changed about them since they last played."""

import heapq
import math
from collections.abc import Sequence
from functools import cached_property
from random import Random
from typing import Any

import numpy as np
from mesa.discrete_space import Cell, DiscreteSpace

from ...agents.player import Player
from ...agents.strategies.strategy import Strategy, sameness
from ...support.errors import InputValueError
from ..engines.choice import choose_engine
from ..engines.engine import UNFOLLOWED, Roster
from ..parameters import Parameters
from .internals import make_grid
from .lineage import Fate, Lineage
from .snapshot import Numbering, Snapshot
from .state import State
from .subclasses import check_player_attribute, check_player_class


class PlayerKeeper:
    """Holds the model's `State`, and answers for the players from it.

    Edits wait beside the state, so that each is cheap. They go into a new one when their effect is read.
    """

    def __init__(self, state: State, wish: dict[str, Any], random: Random, seats: dict[Player, int]) -> None:
        self.state, self._random = state, random
        #: The arguments of `choose_engine` that come from the model.
        self.wish = wish
        #: The players who are in the model now, in the order of joining. A seat is a node, or decides the role.
        self.seats = seats
        #: A heap of the seats that have no player. None if there is room for any number.
        self._vacant = None
        if not state.parameters.well_mixed or state.parameters.role_count > 1:
            self._vacant = sorted({*range(state.parameters.population_size)} - {*seats.values()})
        #: A strategy and a noise, and whether the player has held another strategy since the state was made.
        self._edits: dict[Player, tuple[Strategy, float, bool]] = {}
        self._came_or_went = False
        self._checked_classes = {Player}
        self.lineages_founded = 0
        #: False while the first players are being made.
        self.is_filled = True

    def __contains__(self, player: Player) -> bool:
        return player in self.seats

    def read_strategy(self, value: Any) -> Strategy:
        return self.state.parameters.read_strategy(value)

    def traits_of(self, player: Player) -> tuple[Strategy, float]:
        if player in self._edits:
            return self._edits[player][:2]
        state = self.state  # read once, since SolaraViz may step in another thread
        place = state.places[player]
        return state.players.strategies[state.players.holds.item(place)], state.players.noise.item(place)

    def outcome_of(self, player: Player) -> tuple[float, float]:
        return _outcome(self.current() if self.is_filled else self.state, player)

    def role_of(self, player: Player) -> int | None:
        parameters = self.state.parameters
        return None if parameters.role_count == 1 else 2 * self.seats[player] // parameters.population_size

    def cell_of(self, player: Player) -> Cell | None:
        return None if self.grid is None else self._cells[self.seats[player]]

    @cached_property
    def grid(self) -> DiscreteSpace | None:
        """Made on first use, since most runs never look at it."""
        if self.state.parameters.graph is None:
            return None
        grid = make_grid(self.state.parameters.graph, self._random)
        self._cells: list[Any] = list(grid)
        for player, seat in self.seats.items():
            self._cells[seat].add_agent(player)
        return grid

    @property
    def parameters(self) -> Parameters:
        """N follows the players. While there are too few or too many, it stays at the last number that could play."""
        try:
            return self._parameters_for_players()
        except InputValueError:
            return self.state.parameters

    def current(self) -> State:
        """Return the state, after letting the players play if anything was changed."""
        state = self.edited()
        if state.run is None:
            self.state = state = state._replace(parameters=self._parameters_for_players()).played(self.wish)
        return state

    def edited(self) -> State:
        """Return the state with all edits in it. The players may have yet to play."""
        if self._edits or self._came_or_went:
            self.state = self._with_edits(self.state)
            self._edits, self._came_or_went = {}, False
        if self.wish["follow_players"] and self.state.run is not None and not self.state.run.kind.keeps_players:
            self.state = self.state._replace(run=None)
        return self.state

    def go_back(self, state: State) -> None:
        """Give the players their earlier values. Those who came or went since then have done so for good."""
        self._edits = {player: (*self.traits_of(player), True) for player in self.seats if player not in state.places}
        self.state, self._came_or_went = state, state.places.keys() != self.seats.keys()

    def edit(self, player: Player, strategy: Strategy, noise: float) -> None:
        held, old_noise = self.traits_of(player)
        is_new = sameness(strategy) != sameness(held)
        if is_new or noise != old_noise:
            self._edits[player] = strategy, noise, is_new or (player in self._edits and self._edits[player][2])

    def admit_attribute(self, name: str) -> None:
        check_player_attribute(name)
        self.wish["follow_players"] = True

    def add(self, player: Player) -> None:
        """Take in a newcomer. On a network, or with roles, it gets the first empty seat."""
        if type(player) is not Player:
            if type(player) not in self._checked_classes:
                check_player_class(type(player))
                self._checked_classes.add(type(player))
            for name in vars(player).keys() - {"role"}:  # one that comes back has kept its role
                self.admit_attribute(name)
        if self._vacant == []:
            raise InputValueError(
                f"On a network or with roles, N is fixed at {len(self.seats):,}. "
                "Remove one player first, and the new one takes its place."
            )
        self._edits[player] = player._strategy, player._phenotypic_noise, True
        self.seats[player], self._came_or_went = 0 if self._vacant is None else heapq.heappop(self._vacant), True
        if vars(self).get("grid") is not None:
            self._cells[self.seats[player]].add_agent(player)

    def remove(self, player: Player) -> None:
        """Let a player go, with the values that it last had."""
        outcome = (math.nan, math.nan) if player in self._edits else _outcome(self.state, player)
        player._take_values(player, outcome)
        seat, self._came_or_went = self.seats.pop(player), True
        self._edits.pop(player, None)
        if self._vacant is not None:
            heapq.heappush(self._vacant, seat)
        if vars(self).get("grid") is not None:
            self._cells[seat].remove_agent(player)

    def change_parameters(self, parameters: Parameters, resets_noise: bool) -> None:
        state = self.edited()
        players, noise = state.players, parameters.phenotypic_noise
        if players.strategies:  # refuse now what the next step would
            pool = parameters.gene_pool(players.strategies)
            roster = Roster.of(pool.encode(players.strategies[:1]), np.array([parameters.population_size]), 0.0)
            choose_engine(parameters=parameters, roster=roster, **self.wish)
        if resets_noise and (players.noise != noise).any():
            state = state._replace(players=players._replace(noise=np.full(len(players.noise), noise)), run=None)
        self.state = state if parameters == state.parameters else state._replace(parameters=parameters, run=None)

    def follow(self, players: Sequence[Player], model: Any) -> Lineage:
        if not players:
            raise InputValueError("There are no players to follow.")
        if strangers := [player for player in players if player not in self]:
            raise InputValueError(f"Only players of this model can be followed, and {strangers[0]!r} is none.")
        strategy, *others = Numbering(player.strategy for player in players).strategies
        if others:
            raise InputValueError(
                f"A lineage has one strategy, but these players hold {strategy} and {others[0]}. Follow each apart."
            )
        state, count = self.edited(), len(players)
        if count < len(self.seats):
            state.parameters.rule.check_supports("mixture")
        self.lineages_founded += 1
        lineage = Lineage(self.lineages_founded, strategy, state.generation, count, model)
        numbers = state.players.lineages.copy()
        numbers[[state.places[player] for player in players]] = lineage.number
        fates = {**state.fates, lineage: Fate(**lineage._last)}
        self.state = state._replace(players=state.players._replace(lineages=numbers), fates=fates, run=None)
        return lineage

    def unfollow(self, lineage: Lineage) -> None:
        lineage._last, lineage._model = vars(lineage._current_fate()), None
        fates = {each: fate for each, fate in self.state.fates.items() if each is not lineage}
        self.state = self.state._replace(fates=fates)

    def _parameters_for_players(self) -> Parameters:
        parameters, size = self.state.parameters, len(self.seats)
        if not self.is_filled:
            raise InputValueError("The players are still being made, so they haven't played yet.")
        if self._vacant:
            raise InputValueError(
                f"On a network or with roles, N is fixed at {parameters.population_size:,}, but there are {size:,}. "
                "Make a new Player for each that was removed."
            )
        if size < 2:
            raise InputValueError(f"The model needs at least 2 players, but has {size}.")
        if size != parameters.population_size:
            self.state = self.state._replace(parameters=parameters.replace(population_size=size))
        return self.state.parameters

    def _with_edits(self, state: State) -> State:
        before, players, places, edits = state.players, state.players.players, state.places, self._edits
        old_places = np.arange(len(players))
        if self._came_or_went:
            players = tuple(sorted(self.seats, key=self.seats.__getitem__))
            places = dict(zip(players, range(len(players)), strict=True))
            old_places = np.array([state.places.get(player, -1) for player in players], np.int64)
        # A newcomer's place is -1, so it starts from the entry that is appended.
        holds, lineages = (np.append(column, 0)[old_places] for column in (before.holds, before.lineages))
        noise, payoffs, cooperation = (
            np.append(column, np.nan)[old_places] for column in (before.noise, before.payoffs, before.cooperation)
        )
        numbering, edited = Numbering(before.strategies), np.array([places[player] for player in edits], np.int64)
        holds[edited] = [numbering.number(strategy) for strategy, _, _ in edits.values()]
        noise[edited] = [value for _, value, _ in edits.values()]
        lineages[edited[[is_new for _, _, is_new in edits.values()]]] = UNFOLLOWED
        payoffs[edited] = cooperation[edited] = np.nan
        held, holds = np.unique(holds, return_inverse=True)
        strategies = [numbering.strategies[number] for number in held]
        roles = None if state.parameters.role_count == 1 else np.array([player.role for player in players], np.int64)
        snapshot = Snapshot(players, strategies, holds, noise, lineages, payoffs, cooperation, roles)
        return state._replace(players=snapshot, places=places, run=None)


def _outcome(state: State, player: Player) -> tuple[float, float]:
    if (place := state.places.get(player)) is None:
        return math.nan, math.nan
    return state.players.payoffs.item(place), state.players.cooperation.item(place)
