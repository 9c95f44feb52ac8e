"""The Python face of compiled play: matrices of cooperation and payoffs between lists of tables."""

from functools import lru_cache

import numpy as np

from ...support.arrays import Floats, aligned
from ...support.compiled.lanes import whole_vectors
from ...support.memory import check_memory_for
from ..games.game import Game
from ..games.interaction import Interaction
from ..strategies.strategy import lifting
from .histories import new_history_solver
from .pairs import Extras, Noise, Rules, play_all, prepare_all
from .profiles import FIRST_ENTRY, NOISE
from .rows import RowFormat
from .state_pairs import new_automaton_solver

_NODES_PER_SIDE = 32
#: Compiled code can't be interrupted, so it gets about this many multiplications at a time.
_WORK_PER_CALL = 10**9


class Arena:
    """The conditions under which rows of one format meet. Its payoffs count from `game.P`.

    A number as the `format` stands for plain tables of that length. `noise` is the phenotypic noise of every player,
    or None if `profiles` will be told each one's own. Automata also take the `error_rate` None: no errors at all.
    """

    def __init__(
        self,
        format: RowFormat | int,
        game: Game,
        error_rate: float | None = 0.0,
        continuation: float = 1.0,
        noise: float | None = 0.0,
        complexity_cost: float = 0.0,
    ) -> None:
        self.format = format = format if isinstance(format, RowFormat) else RowFormat(format, continuation < 1)
        assert format.game_ends == (continuation < 1) and (format.charged or not complexity_cost)
        self.game, self.entries, self.width = game, format.entries, format.width
        synergy = (game.R - game.T) - (game.S - game.P)
        synergy = 0.0 if abs(synergy) <= game.resolution else synergy
        if format.automata:
            solver = new_automaton_solver(format.entries, continuation, rare_errors=error_rate == 0)
        else:
            solver = new_history_solver(format.entries, continuation) if format.entries > 2 else None
        error_rate, noisy, extras = error_rate or 0.0, None, None
        if noise != 0:
            mutual = _mutual_between_random_players(error_rate, continuation) if synergy else 0.0
            played = format._replace(charged=False, mixed=False, arguments=0)
            noisy = Noise(noise or 0.0, *_random_player(played, error_rate, continuation), mutual)
        if complexity_cost or (solver is None and format.width > format.played):
            extras = Extras(format.played, float(complexity_cost))
        self.rules = Rules(solver, noisy, extras, error_rate, game.S - game.P, game.T - game.P, synergy)

    @classmethod
    def of(cls, format: RowFormat, interaction: Interaction) -> "Arena":
        i = interaction
        return cls(format, i.game, i.error_rate, i.continuation, i.noise, i.complexity_cost)

    def blank_profiles(self, count: int) -> Floats:
        """Return room for `count` profiles. Unused lanes hold a harmless strategy, because they are played too."""
        profiles = aligned(FIRST_ENTRY + self.format.chances + self.format.played, whole_vectors(count))
        profiles[FIRST_ENTRY:] = 0.5
        return profiles

    def profiles(self, tables: Floats, noise: Floats | None = None) -> Floats:
        assert tables.shape[1] == self.width, "These rows are of another format."
        profiles = self.blank_profiles(len(tables))
        batch = self._pairs_per_call // (_NODES_PER_SIDE**2 if self.rules.noise else 1) + 1
        for start in range(0, len(tables), batch):
            some = np.ascontiguousarray(tables[start : start + batch])
            prepared = self.blank_profiles(len(some))
            prepare_all(self.rules, some, prepared)
            profiles[:, start : start + len(some)] = prepared[:, : len(some)]
        if noise is not None:
            set_noise(profiles, noise)
        return profiles

    def matrices(self, firsts: Floats, seconds: Floats, rows: int, columns: int) -> tuple[Floats, Floats]:
        """Return the cooperation and the payoff of the first `rows` profiles against the first `columns`."""
        check_memory_for(f"All games among {columns:,} strategies", 16 * rows * columns, "Use fewer players.")
        cooperation, payoffs = np.empty((2, rows, whole_vectors(columns)))
        batch = self._pairs_per_call // columns + 1
        for start in range(0, rows, batch):
            some = slice(start, start + batch)
            play_all(self.rules, firsts, seconds, cooperation[some], payoffs[some], start)
        np.minimum(cooperation, 1, out=cooperation)  # rounding can overshoot
        return cooperation[:, :columns], payoffs[:, :columns]

    def round_robin(self, tables: Floats, noise: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the cooperation and the payoff of each table against each, itself included."""
        profiles = self.profiles(tables, noise)
        return self.matrices(profiles, profiles, len(tables), len(tables))

    @property
    def _pairs_per_call(self) -> int:
        return _WORK_PER_CALL // self.entries**3


def set_noise(profiles: Floats, noise: Floats) -> None:
    profiles[NOISE, : len(noise)] = noise


@lru_cache(maxsize=8)
def _random_player(format: RowFormat, error_rate: float, continuation: float) -> tuple[Floats, Floats]:
    """Return the profiles at Gauss–Legendre nodes on the reactive square, and their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES_PER_SIDE)
    t = (nodes + 1) / 2
    # Against a pure strategy the rates are singular in the corners, so a substitution crowds the nodes there.
    side = t**3 * (10 - 15 * t + 6 * t**2)
    weights = weights / 2 * 30 * (t * (1 - t)) ** 2
    square = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    tables = square[:, lifting(2, format.entries)]
    if continuation < 1:  # rates are linear in the opening, so its mean stands for all of them
        tables = np.column_stack([tables, np.full(len(tables), 0.5)])
    arena = Arena(format, Game(0, 0, 0, 0), error_rate, continuation)
    return arena.profiles(format.rows_of_tables(tables, 2)), np.outer(weights, weights).ravel()


@lru_cache(maxsize=8)
def _mutual_between_random_players(error_rate: float, continuation: float) -> float:
    format = RowFormat.fitting([], continuation < 1)
    profiles, weights = _random_player(format, error_rate, continuation)
    paid_for_mutual_cooperation = Arena(format, Game(1, 0, 0, 0), error_rate, continuation)
    _, mutual = paid_for_mutual_cooperation.matrices(profiles, profiles, len(weights), len(weights))
    return float(weights @ mutual @ weights)
