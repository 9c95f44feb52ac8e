"""What an update rule sees of the players."""

import math
from typing import Any, Protocol

import numpy as np

from ...agents.strategies.strategy import Strategy
from ...support.arrays import Floats, Integers
from ...support.errors import InputTypeError, InputValueError
from .selection import Selection
from .structure import Structure


class Holdings(Protocol):
    """What only the engine knows: the players' strategies, and how they fare. Payoffs count from the base payoff."""

    def strategies(self) -> np.ndarray: ...

    def gains_against(self, players: Integers, others: Integers) -> Floats: ...

    def gains_if(self, player: int, strategy: Strategy, others: Integers) -> Floats: ...

    def draw(self, role: int, rng: np.random.Generator) -> Strategy: ...


class Population:
    """Players are the numbers from 0 to `size` − 1. They may copy their neighbours, and play their co-players."""

    def __init__(self, structure: Structure, selection: Selection, base_payoff: float, holdings: Holdings) -> None:
        self.size, self.network, self.selection = structure.size, structure.network, selection
        self._structure, self._holdings = structure, holdings
        #: Payoffs less the base payoff, which keeps their digits if a large constant is added to the game.
        self.gains = np.zeros(self.size)
        self._base_payoff, self._payoffs = base_payoff, np.full(self.size, float(base_payoff))
        self._lottery: _Lottery | None = None
        #: Whether each player's neighbours are now all the others of its role.
        self._looks_to_all = np.full(self.size, self.network is None)

    @property
    def payoffs(self) -> Floats:
        """Each player's mean payoff against its co-players."""
        return _read_only(self._payoffs)

    @property
    def strategies(self) -> np.ndarray:
        return _read_only(self._holdings.strategies())

    @property
    def roles(self) -> Integers:
        return _read_only(self._structure.roles)

    @property
    def selection_strength(self) -> float:
        return self.selection.strength

    def fermi(self, gaps: Floats) -> Floats:
        """Return the chance to switch to something that pays so much more."""
        return self.selection.fermi(gaps)

    def neighbours(self, player: int) -> Integers:
        player = self._one("neighbours", player)
        return self._structure.other_peers(player) if self._looks_to_all[player] else self._structure.neighbours(player)

    def co_players(self, player: int) -> Integers:
        return self._structure.co_players(self._one("co_players", player))

    def pair_payoffs(self, players: Integers, others: Integers) -> Floats:
        """Return what each of `players` earns against the matching one of `others`. The two broadcast together."""
        both = [checked_players("pair_payoffs must be given", part, self.size) for part in (players, others)]
        try:
            players, others = np.broadcast_arrays(*both)
        except ValueError:
            raise InputValueError(
                f"pair_payoffs can't match players of shape {both[0].shape} with others of shape {both[1].shape}."
            ) from None
        if self._structure.role_count > 1 and (self.roles[players] == self.roles[others]).any():
            raise InputValueError(
                "pair_payoffs got two players of one role, who never play. Take them from co_players."
            )
        return self._holdings.gains_against(players.ravel(), others.ravel()).reshape(players.shape) + self._base_payoff

    def payoff_if(self, player: int, strategy: Strategy) -> float:
        """Return what a player would earn with `strategy`, if all others stayed as they are."""
        player = self._one("payoff_if", player)
        if not isinstance(strategy, Strategy):
            raise InputTypeError(f"payoff_if must be given a Strategy, not {strategy!r:.80}.")
        gains = self._holdings.gains_if(player, strategy, self._structure.co_players(player))
        return self._structure.mean_for(player, gains) + self._base_payoff

    def draw(self, player: int, rng: np.random.Generator) -> Strategy:
        """Return a fresh strategy from a player's space."""
        return self._holdings.draw(int(self.roles[self._one("draw", player)]), rng)

    def random_neighbours(self, players: Integers, rng: np.random.Generator) -> Integers:
        """Return one neighbour of each of `players`, in proportion to the weights of the edges."""
        players = self._with_neighbours("random_neighbours", players)
        near = self._structure.random_neighbours(players, rng)
        if not self._structure.migration:
            return near
        return np.where(self._looks_to_all[players], self._structure.random_peers(players, rng), near)

    def fit_player(self, rng: np.random.Generator) -> int:
        """Return one of all the players, drawn in proportion to fitness."""
        self._lottery = self._lottery or _Lottery(self.gains, self.selection)
        return self._lottery.draw(rng)

    def fit_neighbours(self, players: Integers, rng: np.random.Generator, *, or_self: bool = False) -> Integers:
        """Return one neighbour of each of `players`, drawn in proportion to fitness times weight."""
        players, structure = self._with_neighbours("fit_neighbours", players), self._structure
        chosen = np.empty_like(players) if self.network is None else self._fit_on_network(players, rng, or_self)
        places = np.flatnonzero(self._looks_to_all[players])
        # With themselves included, all players of a role draw from the same circle.
        circles = structure.roles[players[places]] if or_self else players[places]
        for circle in dict.fromkeys(circles.tolist()):
            alike = places[circles == circle]
            candidates = (structure.peers if or_self else structure.other_peers)(players[alike].item(0))
            chosen[alike] = candidates[self.selection.draw(self.gains[candidates], rng, len(alike))]
        return chosen

    def _fit_on_network(self, players: Integers, rng: np.random.Generator, or_self: bool) -> Integers:
        assert self.network is not None
        links, firsts = self.network.links_of(players)
        candidates, weights = self.network.links[links], self._structure.weights[links]
        if or_self:  # with the mean weight of its own edges
            candidates, weights = np.insert(candidates, firsts, players), np.insert(weights, firsts, 1.0)
            firsts = firsts + np.arange(len(players))
        return candidates[self.selection.draw_from_each(self.gains[candidates], weights, firsts, rng)]

    def _with_neighbours(self, method: str, players: Any) -> Integers:
        if self._structure.role_size == 1:
            raise InputValueError(
                f"{method} has nobody to draw: with two roles and a population_size of 2, each player is alone in its "
                "role. A rule that copies needs at least 4 players."
            )
        return np.asarray(players, np.int64)

    def _one(self, method: str, player: Any) -> int:
        players = checked_players(f"{method} must be given", player, self.size)
        if players.size != 1:
            raise InputTypeError(f"{method} takes one player at a time, not {players.size}.")
        return players.item()

    def let_migrate(self, rng: np.random.Generator) -> None:
        """For the engine: draw who treats all the others as its neighbours in the next revision."""
        if self._structure.migration:
            self._looks_to_all = rng.random(self.size) < self._structure.migration

    def set_gains(self, players: Integers, gains: Floats) -> None:
        """For the engine: note what these players earn now."""
        self.gains[players], self._payoffs[players] = gains, gains + self._base_payoff
        if self._lottery is not None:
            self._lottery.update(players)


def checked_players(subject: str, given: Any, size: int) -> Integers:
    """Return `given` as an array of players, or say what is wrong in a sentence that begins with `subject`."""
    try:
        players = np.asarray(given)
    except ValueError:  # rows of different lengths
        players = np.array([None])
    if players.size and players.dtype.kind not in "iu":
        raise InputTypeError(f"{subject} players as integers, not {given!r:.80}.")
    if len(strays := players[(players < 0) | (players >= size)]):
        raise InputValueError(f"{subject} players that exist: player {strays[0]} is not one of 0 to {size - 1}.")
    return players.astype(np.int64)


def _read_only(array: np.ndarray) -> np.ndarray:
    view = array.view()
    view.flags.writeable = False
    return view


class _Lottery:
    """Draws by fitness in two steps, a block and then one of its players, so that no draw looks at all N."""

    def __init__(self, gains: Floats, selection: Selection) -> None:
        self._gains, self._selection = gains, selection
        self._width = max(math.isqrt(len(gains)), 256)
        #: For each block, its highest gain, and its total fitness in units of that player's.
        self._best, self._weights = np.zeros((2, math.ceil(len(gains) / self._width)))
        self.update(np.arange(0, len(gains), self._width))

    def update(self, players: Integers) -> None:
        for block in set((players // self._width).tolist()):
            gains = self._block(block)
            self._best[block], self._weights[block] = gains.max(), self._selection.fitness(gains).sum()

    def draw(self, rng: np.random.Generator) -> int:
        [block] = self._selection.draw(self._best, rng, weights=self._weights)
        [place] = self._selection.draw(self._block(block), rng)
        return block * self._width + place

    def _block(self, block: int) -> Floats:
        return self._gains[block * self._width : (block + 1) * self._width]
