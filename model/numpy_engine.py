"""The model as the paper tells it, on N×N matrices. The compiled engine is tested against this one."""

import numpy as np

from ..agents.arena import set_noise
from ..agents.arrays import Floats, Integers
from ..agents.gene_pool import GenePool, Genotypes
from .engine import Census, Totals, arena_for
from .parameters import Parameters
from .selection import fermi, log_fixation


class NumpyEngine:
    """Each player keeps its own row, and its own phenotypic noise."""

    def __init__(
        self,
        parameters: Parameters,
        pool: GenePool,
        players: Genotypes,
        noise: Floats,
        rng: np.random.Generator,
    ) -> None:
        self._parameters, self._pool, self._noise, self._rng = parameters, pool, noise, rng
        self._size = parameters.population_size
        self._arena = arena_for(parameters, pool, None if noise.any() else 0.0)
        self._tables, self._tags = players.tables.copy(), players.all_tags().copy()
        self._profiles = self._arena.profiles(self._tables)
        self._play()

    def advance(self, generations: int) -> Totals:
        rules = {"synchronous": self._synchronous, "moran": self._moran, "rare-mutation": self._rare_mutation}
        cooperation = payoff = 0.0
        for _ in range(generations):
            rules[self._parameters.update_rule]()
            cooperation += float(self._cooperation.mean())
            payoff += float(self._payoffs.mean()) + self._arena.game.P
        return Totals(cooperation, payoff)

    def census(self) -> Census:
        players = Genotypes(self._tables.copy(), self._tags.copy())
        return Census(players, np.ones(self._size, np.int64), self._payoffs + self._arena.game.P, self._cooperation)

    def _play(self) -> None:
        """Let everybody play everybody else."""
        set_noise(self._profiles, self._noise)  # imitation copies the genotype, never the noise
        cooperation, payoffs = self._arena.matrices(self._profiles, self._profiles, self._size, self._size)
        np.fill_diagonal(cooperation, 0)
        np.fill_diagonal(payoffs, 0)
        self._cooperation = cooperation.sum(axis=1) / (self._size - 1)
        self._payoffs = payoffs.sum(axis=1) / (self._size - 1)

    def _synchronous(self) -> None:
        self._revise(np.arange(self._size))

    def _moran(self) -> None:
        for player in self._rng.integers(self._size, size=(self._size, 1)):
            self._revise(player)

    def _revise(self, players: Integers) -> None:
        """Let `players` mutate or imitate, all at once, from the old payoffs and the old strategies."""
        count = len(players)
        # A shift of 1 to N − 1 places reaches everyone but the player itself.
        role_models = (players + self._rng.integers(1, self._size, count)) % self._size
        gaps = self._payoffs[role_models] - self._payoffs[players]
        mutates = self._rng.random(count) < self._parameters.mutation_rate
        copies = ~mutates & (self._rng.random(count) < fermi(gaps, self._parameters))
        if copies.any():
            self._copy(players[copies], role_models[copies])
        if mutates.any():
            self._become(players[mutates], self._mutants_of(players[mutates]))
        if copies.any() or mutates.any():
            self._play()

    def _rare_mutation(self) -> None:
        mutant = self._mutants_of(np.array([0]))
        _, payoffs = self._arena.round_robin(np.vstack([mutant.tables, self._tables[0]]), self._noise[:2])
        (mm, mr), (rm, rr) = payoffs
        if self._rng.random() < np.exp(log_fixation(mm, mr, rm, rr, self._parameters)):
            self._become(np.array([0]), mutant)
            self._copy(np.arange(self._size), np.zeros(self._size, np.int64))
            self._play()

    def _mutants_of(self, parents: Integers) -> Genotypes:
        drawn = self._pool.mutations(self._rng, len(parents))
        if not self._pool.step:
            return drawn
        moved = np.abs(self._tables[parents] + drawn.tables)
        return Genotypes(np.minimum(moved, 2 - moved))  # reflected at 0, then at 1

    def _copy(self, players: Integers, role_models: Integers) -> None:
        self._tables[players], self._tags[players] = self._tables[role_models], self._tags[role_models]
        self._profiles[:, players] = self._profiles[:, role_models]

    def _become(self, players: Integers, mutants: Genotypes) -> None:
        self._tables[players], self._tags[players] = mutants.tables, mutants.all_tags()
        self._profiles[:, players] = self._arena.profiles(mutants.tables)[:, : len(players)]
