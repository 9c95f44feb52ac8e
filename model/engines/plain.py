"""The model as the paper tells it, player by player. The compiled engine is tested against this one."""

from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...support.arrays import Floats, Integers
from ..parameters import Parameters
from ..process.population import Population
from ..process.rules import checked_revision
from .engine import UNFOLLOWED, UNWATCHED, Census, Roster, Totals, Watch, arena_for, own_generator
from .pairings import AllPairs, Edges
from .watching import ResidentLog, goal_is_met


class _Players(NamedTuple):
    """All that imitation copies, with a row for each player."""

    tables: Floats
    tags: np.ndarray
    profiles: Floats
    lineages: Integers
    #: In a finite set, the entry that each holds, or one past the last for a guest.
    entries: Integers
    #: The factor on the mutation rate.
    mutability: Floats


class NumpyEngine:
    """Each player keeps its own row, and its own phenotypic noise."""

    name: ClassVar[str] = "numpy"
    keeps_players: ClassVar[bool] = True

    def __init__(self, parameters: Parameters, pool: GenePool, roster: Roster, rng: np.random.Generator) -> None:
        self._parameters, self._pool, self._rng = parameters, pool, own_generator(rng)
        self._size = parameters.population_size
        roster = roster.by_player()
        self._noise = roster.noise
        self._arena = arena_for(parameters, pool, None if self._noise.any() else 0.0)
        self._players = self._newcomers(roster.genotypes)._replace(lineages=roster.lineages)
        self._time_held = np.zeros(0 if pool.members is None else len(pool.members.tables))
        network = parameters.graph
        self._pairings = AllPairs() if network is None else Edges(network)
        self._population = Population(self._size, network, parameters.selection, self._arena.game.P)
        self._cooperation = np.zeros(self._size)
        self._play(np.arange(self._size))

    @classmethod
    def refusal(cls, parameters: Parameters, roster: Roster) -> str | None:
        return parameters.too_diverse("the numpy engine") if parameters.well_mixed else None

    def advance(self, generations: int, watch: Watch = UNWATCHED) -> Totals:
        done, cooperation, payoff = 0, 0.0, 0.0
        log = ResidentLog(self._pool) if watch.residents else None
        while done < generations and not goal_is_met(watch, self._players.lineages):
            self._run_generation()
            done += 1
            if log is not None:
                log.look(Genotypes(self._players.tables, self._players.tags), done, cooperation)
            cooperation += float(self._cooperation.mean())
            payoff += float(self._population.gains.mean()) + self._arena.game.P
            if entries := len(self._time_held):
                self._time_held += np.bincount(self._players.entries, minlength=entries)[:entries]
        return Totals(done, cooperation, payoff, log and log.residents())

    def census(self) -> Census:
        genotypes = Genotypes(self._players.tables.copy(), self._players.tags.copy())
        roster = Roster(genotypes, np.ones(self._size, np.int64), self._noise, self._players.lineages.copy())
        return Census(roster, self._population.payoffs.copy(), self._cooperation.copy())

    def time_held(self) -> Floats:
        return self._time_held / self._size

    def save(self) -> Any:
        arrays = [array.copy() for array in self._changing_arrays()]
        return arrays, self._population.gains.copy(), self._rng.bit_generator.state

    def restore(self, state: Any, rng: np.random.Generator | None = None) -> None:
        arrays, gains, self._rng.bit_generator.state = state
        for target, source in zip(self._changing_arrays(), arrays, strict=True):
            target[:] = source
        self._population.set_gains(np.arange(self._size), gains)
        if rng is not None:
            self._rng = own_generator(rng)

    def _changing_arrays(self) -> list[np.ndarray]:
        return [*self._players, self._time_held, self._cooperation, self._pairings.results]

    def _run_generation(self) -> None:
        rule = self._parameters.rule
        if rule.mutants_are_rare:
            self._invade()
            return
        for _ in range(self._size if rule.one_at_a_time else 1):
            self._revise(*checked_revision(rule, self._population, self._rng))

    def _play(self, changed: Integers) -> None:
        """Bring payoffs and cooperation up to date, after these players have changed their strategies."""
        means = self._pairings.replay(self._arena, self._players.profiles, self._noise, changed)
        self._cooperation[means.players] = means.cooperation
        self._population.set_gains(means.players, means.payoffs)

    def _revise(self, revisers: Integers, role_models: Integers) -> None:
        """Let each reviser mutate, or else copy its role model: all at once, from the old strategies."""
        mutates = self._rng.random(len(revisers)) < self._parameters.mutation_rate * self._players.mutability[revisers]
        copies = ~mutates & (role_models != revisers)
        mutants = self._mutants_of(revisers[mutates]) if mutates.any() else None
        profiles = self._players.profiles
        changed = revisers[mutates | (profiles[revisers] != profiles[role_models]).any(axis=1)]
        if copies.any():
            for column in self._players:
                column[revisers[copies]] = column[role_models[copies]]
        if mutants is not None:
            self._become(revisers[mutates], mutants)
        if len(changed):
            self._play(changed)

    def _invade(self) -> None:
        """Let one mutant take over the uniform population, with its fixation probability."""
        mutant = self._mutants_of(np.array([0]))
        _, payoffs = self._arena.round_robin(np.vstack([mutant.tables, self._players.tables[0]]), self._noise[:2])
        (mm, mr), (rm, rr) = payoffs
        if self._rng.random() < np.exp(self._parameters.selection.log_fixation(mm, mr, rm, rr, self._size)):
            self._become(np.arange(self._size), mutant)
            self._play(np.arange(self._size))

    def _mutants_of(self, parents: Integers) -> Genotypes:
        genotypes = Genotypes(self._players.tables[parents], self._players.tags[parents])
        return self._parameters.mutation.mutate(self._pool, genotypes, self._rng)

    def _become(self, players: Integers, mutants: Genotypes) -> None:
        for column, new in zip(self._players, self._newcomers(mutants), strict=True):
            column[players] = new

    def _newcomers(self, genotypes: Genotypes) -> _Players:
        count = len(genotypes.tables)
        profiles = self._arena.profiles(genotypes.tables).T[:count].copy()
        tags = genotypes.all_tags().copy()
        mutability = self._pool.mutability(genotypes) if self._pool.has_mutability else np.ones(count)
        lineages, entries = np.full(count, UNFOLLOWED), self._pool.entries_of(tags)
        return _Players(genotypes.tables.copy(), tags, profiles, lineages, entries, mutability)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_arena": None}  # it holds addresses in this process

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._arena = arena_for(self._parameters, self._pool, None if self._noise.any() else 0.0)
