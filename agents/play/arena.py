"""The Python face of play: cooperation and payoffs between lists of rows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...support.arrays import Floats, aligned
from ...support.compiled.lanes import whole_vectors
from ...support.memory import check_memory_for
from ..games.interaction import Interaction
from ..strategies.strategy import Strategy, lifting
from .pairs import Extras, Linear, Noise, Rules, play_rows, prepare_all
from .profiles import CHARGE, FIRST_ENTRY, NOISE, ROLE
from .rows import RowFormat
from .solvers.choice import choose_solver
from .users_games import play_in_python

_NODES_PER_SIDE = 32
#: Compiled code can't be interrupted, so it gets about this many multiplications at a time.
_WORK_PER_CALL = 10**9


class Arena:
    """Plays rows of one format. Its payoffs count from the interaction's `base_payoff`."""

    def __init__(self, format: RowFormat, interaction: Interaction) -> None:
        assert format.game_ends == interaction.game_ends and (format.charged or not interaction.complexity_cost)
        self.format, self.interaction, self.entries, self.width = format, interaction, format.entries, format.width
        #: For compiled code. None if only Python can play a pair.
        self.rules: Rules | None = None
        self._set_up()

    @staticmethod
    def of(format: RowFormat, interaction: Interaction) -> "Arena":
        return (_PythonArena if interaction.is_users_own and not format.listed else Arena)(format, interaction)

    def _set_up(self) -> None:
        format, interaction = self.format, self.interaction
        solver, self._routine = choose_solver(format, interaction)
        games = [_linear(payoffs, interaction.tie) for payoffs in interaction.payoffs]
        # Where the general solver is not needed, a table looks back one round.
        misperception = 0.0 if format.automata else interaction.perception_error
        assert format.entries <= 4 or not misperception
        extras = None
        if interaction.complexity_cost or format.roles or misperception or (solver is None and format.width > 2):
            extras = Extras(
                format.played * format.charged,
                float(interaction.complexity_cost),
                format.role_column * format.roles,
                games[-1],
                interaction.payoffs[-1][3] - interaction.base_payoff,
                float(misperception),
                format.environments * format.entries * (misperception > 0),
            )
        noise = None if interaction.noise == 0 else _noise(format, interaction, games)
        self.rules = Rules(solver, noise, extras, float(interaction.error_rate or 0), games[0])

    def blank_profiles(self, count: int) -> Floats:
        """Return room for `count` profiles. Unused lanes hold a harmless strategy, because they are played too."""
        profiles = aligned(FIRST_ENTRY + self.format.chances + self.format.played, whole_vectors(count))
        profiles[FIRST_ENTRY:] = 0.5
        return profiles

    def profiles(self, tables: Floats, noise: Floats | None = None, tags: Sequence[Strategy] | None = None) -> Floats:
        """Return the profiles of these rows. Without `rules`, `tags` must give the strategy of each."""
        assert self.rules is not None and tables.shape[1] == self.width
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
        assert self.rules is not None
        check_memory_for(f"All games among {columns:,} strategies", 16 * rows * columns, "Use fewer players.")
        outcomes = np.empty((2, rows, whole_vectors(columns)))
        batch = self._pairs_per_call // columns + 1
        for start in range(0, rows, batch):
            play_rows(self.rules, firsts, seconds, outcomes, start, min(start + batch, rows), True)
        np.minimum(outcomes[0], 1, out=outcomes[0])  # rounding can overshoot
        return outcomes[0, :, :columns], outcomes[1, :, :columns]

    def side_by_side(self, firsts: Floats, seconds: Floats, count: int) -> Floats:
        """Let each profile play the one in its column. Return the first's cooperation and payoff, then the other's."""
        assert self.rules is not None
        outcomes = np.empty((4, 1, whole_vectors(count)))
        play_rows(self.rules, firsts, seconds, outcomes, 0, 1, False)
        np.minimum(outcomes[::2], 1, out=outcomes[::2])
        return outcomes[:, 0, :count]

    def round_robin(
        self, tables: Floats, noise: Floats | None = None, tags: Sequence[Strategy] | None = None
    ) -> tuple[Floats, Floats]:
        """Return the cooperation and the payoff of each row against each, itself included."""
        profiles = self.profiles(tables, noise, tags)
        return self.matrices(profiles, profiles, len(tables), len(tables))

    @property
    def _pairs_per_call(self) -> int:
        return _WORK_PER_CALL // (self.entries * self.interaction.environments) ** 3


class _PythonArena(Arena):
    """A `RepeatedGame` among strategies that are not known beforehand. A profile holds the strategy itself."""

    def _set_up(self) -> None:
        pass

    def blank_profiles(self, count: int) -> Floats:
        return np.zeros((FIRST_ENTRY + 2, whole_vectors(count)), object)  # pyright: ignore[reportReturnType]

    def profiles(self, tables: Floats, noise: Floats | None = None, tags: Sequence[Strategy] | None = None) -> Floats:
        assert tags is not None
        profiles, format = self.blank_profiles(len(tables)), self.format
        # Strategies can be equal and yet differ in an attribute, which the identity tells.
        profiles[FIRST_ENTRY:, : len(tags)] = np.array([tags, list(map(id, tags))], object)
        profiles[ROLE, : len(tags)] = tables[:, format.role_column] if format.roles else 0
        profiles[CHARGE, : len(tags)] = self.interaction.complexity_cost * tables[:, format.played * format.charged]
        return profiles

    def matrices(self, firsts: Floats, seconds: Floats, rows: int, columns: int) -> tuple[Floats, Floats]:
        own, others = firsts[FIRST_ENTRY, :rows].tolist(), seconds[FIRST_ENTRY, :columns].tolist()
        outcomes = play_in_python(self.interaction, firsts[ROLE, :rows].tolist(), own, others)
        return outcomes[..., 0], outcomes[..., 1] - firsts[CHARGE, :rows, None].astype(float)

    def side_by_side(self, firsts: Floats, seconds: Floats, count: int) -> Floats:
        pairs = [(firsts[:, [column]], seconds[:, [column]]) for column in range(count)]
        outcomes = [(*self.matrices(own, other, 1, 1), *self.matrices(other, own, 1, 1)) for own, other in pairs]
        return np.reshape(outcomes, (count, 4)).T


def set_noise(profiles: Floats, noise: Floats) -> None:
    profiles[NOISE, : len(noise)] = noise


def _linear(payoffs: Sequence[float], tie: float) -> Linear:
    R, S, T, P = payoffs[:4]
    synergy = (R - T) - (S - P)
    return Linear(S - P, T - P, 0.0 if abs(synergy) <= tie else synergy)


def _noise(format: RowFormat, interaction: Interaction, games: list[Linear]) -> Noise:
    plain = replace(interaction, noise=0.0, complexity_cost=0.0)
    is_additive = interaction.environments == 1 and not format.roles and games[0].synergy == 0
    # Two random strategies cooperate half the time, and in an additive game nothing else matters.
    payoffs = [(games[0].giving + games[0].receiving) / 2] if is_additive else _among_random_players(plain)
    closed_form = is_additive and format.entries == 2 and not (interaction.error_rate or interaction.perception_error)
    others = _random_players(format._replace(charged=False, mixed=False, arguments=0), plain)
    return Noise(interaction.noise or 0.0, others, _quadrature()[1], (payoffs[0], payoffs[-1]), closed_form)


@lru_cache(maxsize=1)
def _quadrature() -> tuple[Floats, Floats]:
    """Return Gauss–Legendre nodes on the reactive square, and their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(_NODES_PER_SIDE)
    t = (nodes + 1) / 2
    # Against a pure strategy the rates are singular in the corners, so a substitution crowds the nodes there.
    side = t**3 * (10 - 15 * t + 6 * t**2)
    weights = weights / 2 * 30 * (t * (1 - t)) ** 2
    return np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2), np.outer(weights, weights).ravel()


@lru_cache(maxsize=8)
def _random_players(format: RowFormat, interaction: Interaction) -> Floats:
    """Return the nodes' profiles as co-players of role 0, and then, if there are roles, of role 1."""
    tables = _quadrature()[0][:, lifting(2, format.entries)]
    if format.game_ends:  # rates are linear in the opening, so its mean stands for all of them
        tables = np.column_stack([tables, np.full(len(tables), 0.5)])
    rows = np.tile(format.rows_of_tables(tables, 2), (1 + format.roles, 1))
    if format.roles:
        rows[: len(tables), format.role_column] = 1
    return Arena(format, interaction).profiles(rows)


@lru_cache(maxsize=8)
def _among_random_players(interaction: Interaction) -> list[float]:
    """Return what a random strategy earns against another, in each role."""
    format, weights = RowFormat.fitting([], interaction), _quadrature()[1]
    profiles, count = _random_players(format, interaction), len(weights)
    payoffs = Arena(format, interaction).matrices(profiles, profiles, profiles.shape[1], count)[1]
    return [float(weights @ block @ weights) for block in payoffs.reshape(-1, count, count)[::-1]]
