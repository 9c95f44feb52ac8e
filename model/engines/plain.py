"""The model as the paper tells it, player by player. The compiled engine is tested against this one."""

from itertools import compress
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...agents.play.matches import all_pairs
from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import Strategy, sameness
from ...support.arrays import Floats, Integers
from ..parameters import Parameters
from ..process.population import Population
from ..process.rules import checked_revision
from .engine import UNFOLLOWED, Census, Engine, Roster, Totals, Watch, arena_for, structure_of
from .pairings import AllPairs, Edges, play_pairs
from .watching import ResidentLog, goal_is_met


class _Players(NamedTuple):
    """All that imitation copies, with a row for each player."""

    tables: Floats
    tags: np.ndarray
    #: The strategy as an object, or None until a rule asks for it.
    strategies: np.ndarray
    profiles: Floats
    lineages: Integers
    #: In a finite set, the entry that each holds, or one past the last for a guest.
    entries: Integers
    #: The factor on the mutation rate.
    mutability: Floats


class NumpyEngine(Engine):
    """Each player keeps its own row, and its own phenotypic noise."""

    name: ClassVar[str] = "numpy"
    keeps_players: ClassVar[bool] = True

    def __init__(self, parameters: Parameters, pool: GenePool, roster: Roster, rng: np.random.Generator) -> None:
        super().__init__(parameters, pool, roster, rng)
        structure, roster = structure_of(parameters), roster.by_player()
        self._size, self._roles, self._noise = structure.size, structure.roles, roster.noise
        self._arena = arena_for(parameters, pool, None if self._noise.any() else 0.0)
        self._players = self._newcomers(roster.genotypes, self._roles)._replace(lineages=roster.lineages)
        self._time_held = np.zeros(0 if pool.members is None else len(pool.members.tables))
        self._pairings = AllPairs(structure) if structure.network is None else Edges(structure)
        self._population = Population(structure, parameters.selection, parameters.interaction.base_payoff, self)
        self._cooperation = np.zeros(self._size)
        self._play(np.arange(self._size))

    @classmethod
    def refusal(cls, parameters: Parameters, roster: Roster) -> str | None:
        return parameters.too_diverse("the numpy engine") if parameters.well_mixed else None

    def _advance(self, generations: int, watch: Watch) -> Totals:
        rule, role_count = self._parameters.rule, self._parameters.role_count
        done, sums = 0, np.zeros((2, role_count))  # of cooperation and of payoffs, over each role's players
        role_starts = range(0, self._size, self._size // role_count)
        log = ResidentLog(self._pool) if watch.residents else None
        while done < generations and not goal_is_met(watch, self._players.lineages):
            if rule.mutants_are_rare:
                self._invade()
            else:
                for _ in range(rule.revisions_per_generation(self._size)):
                    self._revise(*checked_revision(rule, self._population, self._rng))
            done += 1
            if log is not None:
                log.look(Genotypes(self._players.tables, self._players.tags), done, sums[0].sum() / self._size)
            sums += np.add.reduceat((self._cooperation, self._population.gains), role_starts, axis=1)
            if entries := len(self._time_held):
                self._time_held += np.bincount(self._players.entries, minlength=entries)[:entries]
        roles = sums.T * role_count / self._size if role_count > 1 else None
        cooperation, payoff = (sums.sum(axis=1) / self._size).tolist()
        return Totals(done, cooperation, payoff, log and log.residents(), roles)

    def _revise(self, revisers: Integers, choices: Integers | list[Strategy]) -> None:
        """Let each reviser mutate, or else take its choice: all at once, from the old strategies."""
        mutates = self._rng.random(len(revisers)) < self._parameters.mutation_rate * self._players.mutability[revisers]
        mutating = revisers[mutates]
        mutants = self._mutants_of(mutating) if len(mutating) else None
        if isinstance(choices, list):
            changed = self._adopt(revisers[~mutates], list(compress(choices, ~mutates)))
        else:
            copies = ~mutates & (choices != revisers)
            changed = self._copy(revisers[copies], choices[copies])
        if mutants is not None:
            self._become(mutating, mutants)
        if len(changed) or len(mutating):
            self._play(np.concatenate([changed, mutating]))

    def _copy(self, players: Integers, role_models: Integers) -> Integers:
        """Let players copy their role models. Return those who now play differently."""
        if not len(players):
            return players
        changed = players[(self._players.profiles[players] != self._players.profiles[role_models]).any(axis=1)]
        for column in self._players:
            column[players] = column[role_models]
        return changed

    def _adopt(self, players: Integers, strategies: list[Strategy]) -> Integers:
        """Let players take strategies that the rule hands out. Return those to whom they are new."""
        held = self._players.strategies[players]
        are_new = [
            new is not old and (old is None or sameness(new) != sameness(old))
            for new, old in zip(strategies, held, strict=True)
        ]
        if len(players := players[np.flatnonzero(are_new)]):
            origin, new = f"{type(self._parameters.rule).__name__}.revise", list(compress(strategies, are_new))
            self._become(players, self._pool.encode_new(new, origin, self._roles[players]))
        return players

    def _invade(self) -> None:
        """Let one mutant take over the uniform population, with its fixation probability."""
        mutant = self._mutants_of(np.array([0]))
        pair = Genotypes.join([mutant, self._genotypes(np.array([0]))])
        _, ((mm, mr), (rm, rr)) = self._arena.round_robin(pair.tables, self._noise[:2], self._for_python(pair))
        if self._rng.random() < np.exp(self._parameters.selection.log_fixation(mm, mr, rm, rr, self._size)):
            self._become(np.arange(self._size), mutant)
            self._play(np.arange(self._size))

    def _play(self, changed: Integers) -> None:
        """Bring payoffs and cooperation up to date, after these players have changed their strategies."""
        means = self._pairings.replay(self._arena, self._players.profiles, self._noise, changed)
        self._cooperation[means.players] = means.cooperation
        self._population.set_gains(means.players, means.payoffs)

    def _mutants_of(self, parents: Integers) -> Genotypes:
        mutate, roles = self._parameters.mutation.mutate, self._roles[parents]
        if len(set(roles.tolist())) == 1:
            return mutate(self._pool, self._genotypes(parents), self._rng, int(roles[0]))
        by_role = [mutate(self._pool, self._genotypes(parents[roles == role]), self._rng, role) for role in (0, 1)]
        return Genotypes.join(by_role).take(roles.argsort(kind="stable").argsort())

    def _become(self, players: Integers, genotypes: Genotypes) -> None:
        roles = self._roles[players[: len(genotypes.tables)]]
        for column, new in zip(self._players, self._newcomers(genotypes, roles), strict=True):
            column[players] = new

    def _newcomers(self, genotypes: Genotypes, roles: Integers) -> _Players:
        count, tags = len(genotypes.tables), genotypes.all_tags()
        profiles = self._profiles(genotypes)
        mutability = self._pool.mutability(genotypes) if self._pool.has_mutability else np.ones(count)
        lineages, entries = np.full(count, UNFOLLOWED), self._pool.entries_of(tags, roles)
        return _Players(genotypes.tables.copy(), tags.copy(), tags.copy(), profiles, lineages, entries, mutability)

    def _profiles(self, genotypes: Genotypes) -> Floats:
        return (
            self._arena.profiles(genotypes.tables, tags=self._for_python(genotypes)).T[: len(genotypes.tables)].copy()
        )

    def _for_python(self, genotypes: Genotypes) -> list[Strategy] | None:
        """Return the strategies as objects, if a user's game needs them."""
        return self._pool.decode(genotypes) if self._arena.rules is None else None

    def _genotypes(self, players: Integers) -> Genotypes:
        return Genotypes(self._players.tables[players], self._players.tags[players])

    # What a rule's `Population` asks.

    def strategies(self) -> np.ndarray:
        strategies = self._players.strategies
        if unknown := [player for player, strategy in enumerate(strategies.tolist()) if strategy is None]:
            strategies[unknown] = self._pool.decode(self._genotypes(np.array(unknown)))
        return strategies.copy()

    def gains_against(self, players: Integers, others: Integers) -> Floats:
        return play_pairs(self._arena, self._players.profiles, self._noise, players, others)[1]

    def gains_if(self, player: int, strategy: Strategy, others: Integers) -> Floats:
        players = np.append(others, player)
        if not self._pool.format.fits(strategy):  # it remembers more than the rows can hold
            strategies, roles = [*self.strategies()[others], strategy], self._roles[players]
            return all_pairs(strategies, self._parameters.interaction, self._noise[players], roles)[1][-1, :-1]
        own = self._profiles(self._pool.encode([strategy], self._roles[player]))
        profiles, places = np.vstack([self._players.profiles[others], own]), np.arange(len(others))
        return play_pairs(self._arena, profiles, self._noise[players], np.full_like(places, -1), places)[1]

    def draw(self, role: int, rng: np.random.Generator) -> Strategy:
        return self._pool.decode(self._parameters.mutation.draw(self._pool, rng, 1, role))[0]

    # Its state.

    def _census(self) -> Census:
        everybody = np.arange(self._size)
        roster = Roster(self._genotypes(everybody), np.ones_like(everybody), self._noise, self._players.lineages.copy())
        return Census(roster, self._population.gains, self._cooperation.copy())

    def time_held(self) -> Floats:
        return self._time_held / self._size

    def save(self) -> dict[str, Any]:
        arrays = [array.copy() for array in self._changing_arrays()]
        return {"arrays": arrays, "gains": self._population.gains.copy(), "generator": self._rng.bit_generator.state}

    def restore(self, state: dict[str, Any]) -> None:
        for target, source in zip(self._changing_arrays(), state["arrays"], strict=True):
            target[:] = source
        self._population.set_gains(np.arange(self._size), state["gains"])
        self._rng.bit_generator.state = state["generator"]

    def _changing_arrays(self) -> list[np.ndarray]:
        return [*self._players, self._time_held, self._cooperation, self._pairings.results]
