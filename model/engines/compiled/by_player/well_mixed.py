"""A well-mixed population, with one role or two. Players of one slot earn the same, so payoffs are kept by slot."""

# Pyright takes an entry at an unsigned index for an array.
# pyright: reportArgumentType=false, reportReturnType=false

from typing import NamedTuple

import numpy as np

from .....agents.play.pairs import Rules, play, prepare
from .....agents.play.profiles import ROLE, one, up_to
from .....support.arrays import Floats
from .....support.compiled.jit import inlined, toss_up, unsigned
from .....support.compiled.lanes import LANES, count_true, lane_numbers, load, splat, store, total, where
from .....support.compiled.methods import with_methods
from ....process.selection import Selection
from ..random_stream import RandomStream, pick
from ..schedule import get_ready, is_time_to_tidy
from ..scoring import across_roles, against, record, score, score_eight
from ..slots import admit, inherit, tidy, trim
from ..state import FINITE_SET, NOBODY, OUTDATED, Memo, Mutants, Slots
from .fitness import fitness

_EITHER_ROLE = 2


@with_methods
class WellMixed(NamedTuple):
    """A player's neighbours are all the others of its role."""

    role_count: int
    role_size: int
    #: With two roles: the sums over generations of each role's mean cooperation and payoff.
    role_sums: Floats | None
    #: Room for the running sums of the slots' fitness, and for the profile of a strategy that a player tries out.
    sums: Floats
    candidate: Floats

    def begin(self, population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream) -> bool:
        status, held, counts = population.status[0], population.members[0], population.counts
        is_uniform = counts[held[0]] == counts[held[population.size - 1]] == self.role_size
        before, status.fitness_sums = status.generation, OUTDATED
        is_ready = get_ready(population, rules, mutants, stream, is_uniform, population.size)
        _record_roles(self.role_sums, population, status.generation - before)
        if is_ready and is_time_to_tidy(status):
            tidy(population, rules)
        return is_ready

    def end(self, population: Slots, rules: Rules | None) -> None:
        trim(population, rules)
        score(population, rules)  # afresh, so that the rounding in `_add_opponent` never builds up
        record(population, 1)
        _record_roles(self.role_sums, population, 1)

    def list_revisers(self, revisers: np.ndarray) -> int:
        return len(revisers)

    def compare(self, population: Slots, player: int, bits: int, threshold: float) -> int:
        """Return the slot that a player holds after it has compared itself with a random neighbour."""
        own, other = population.members[0, player], population.members[0, _another(player, bits, self.role_size)]
        return toss_up(population.payoffs[other] - population.payoffs[own] > threshold, other, own)

    def fit_neighbour(
        self, population: Slots, selection: Selection, player: int, or_self: bool, bits: int, chance: float
    ) -> int:
        """Return the slot of a neighbour, or of the player itself too, drawn in proportion to fitness."""
        left_out = NOBODY if or_self else np.int64(population.members[0, player])
        return _fit_slot(population, selection, self.sums, int(player >= self.role_size), left_out, chance)

    def birth(self, population: Slots, selection: Selection, player: int, bits: int, chance: float) -> tuple[int, int]:
        """Draw a parent by fitness. Return a random neighbour of it, and its slot. `player` is any random player."""
        slot, size = _fit_slot(population, selection, self.sums, _EITHER_ROLE, NOBODY, chance), self.role_size
        drawn = np.uint32(player - size * (player >= size) + size * int(population.profiles[ROLE, slot]))
        # The parent is any of the slot's holders, so this one may be it. Then one of the others is drawn instead.
        holders = np.int64(population.counts[slot])
        is_parent = (population.members[0, drawn] == slot) & (pick(bits, holders) == 0)
        return toss_up(is_parent, _another(drawn, bits * np.uint64(holders), size), drawn), slot

    def try_out(self, population: Slots, rules: Rules | None, mutants: Mutants, player: int, threshold: float) -> None:
        """Let a player adopt the next mutant, if it would gain more than `threshold` by that."""
        status, own = population.status[0], population.members[0, player]
        row = status.next_mutant * self.role_count + (player >= self.role_size)
        payoff = _payoff_instead(population, rules, population.memo, mutants, row, own, self.candidate)
        if payoff - population.payoffs[own] > threshold:
            self.change_one(population, rules, mutants, player, own, True)
        else:
            status.next_mutant += 1

    def change_one(
        self, population: Slots, rules: Rules | None, mutants: Mutants, player: int, copied: int, mutates: bool
    ) -> None:
        """Move a player to the slot `copied`, or to the next mutant's, and bring the payoffs up to date."""
        status, own, slot = population.status[0], np.int64(population.members[0, player]), np.int64(copied)
        _add_opponent(population, rules, own, -1)
        if mutates:
            row = status.next_mutant * self.role_count + (player >= self.role_size)
            inherit(mutants, row, population.tables, own)
            slot = admit(population, rules, mutants, row, 0)
            status.next_mutant += 1
        _add_opponent(population, rules, slot, 1)
        if population.counts[slot] == 1:  # an empty slot's payoff was not kept up
            score_eight(population, rules, slot - slot % LANES)
        population.members[0, player], status.fitness_sums = slot, OUTDATED

    def change_all(
        self, population: Slots, rules: Rules | None, mutants: Mutants, revisers: np.ndarray, choices: np.ndarray
    ) -> None:
        """Let all players take their chosen slots, but those who mutate. To discard a choice is to make none."""
        status, held, counts = population.status[0], population.members[0], population.counts
        first, last = status.generation * population.size, status.next_mutant
        for slot in range(status.span):
            counts[slot] = 0
        while mutants.arrivals[last] < first + population.size:
            player = mutants.arrivals[last] - first
            inherit(mutants, last * self.role_count + (player >= self.role_size), population.tables, held[player])
            counts[choices[player]] -= 1
            last += 1
        for player, choice in enumerate(choices):
            held[unsigned(player)] = choice
            counts[choice] += 1
        slot = 0
        for mutant in range(status.next_mutant, last):
            player = mutants.arrivals[mutant] - first
            slot = admit(population, rules, mutants, mutant * self.role_count + (player >= self.role_size), slot)
            held[player] = slot
            counts[slot] += 1
        status.next_mutant = last


@inlined
def _another(player: int, bits: int, role_size: int) -> int:
    """Return a random other player of the same role."""
    other = role_size * (player >= role_size) + pick(bits, role_size - 1)
    return np.uint32(other + (other >= player))


@inlined
def _add_opponent(population: Slots, rules: Rules | None, slot: int, change: int) -> None:
    """Change a count by one, and every payoff by the one game that this adds or removes."""
    population.counts[slot] += change
    for start in range(0, population.status[0].span, LANES):
        payoffs = against(rules, population.profiles, population.memo, start, slot).payoff
        shares = across_roles(population.roles, splat(change * population.game_share), start, slot)
        store(population.payoffs, start, load(population.payoffs, start) + shares * payoffs)


@inlined
def _payoff_instead(
    population: Slots, rules: Rules | None, memo: Memo | None, mutants: Mutants, row: int, own: int, candidate: Floats
) -> float:
    """Return what a player of the slot `own` would earn as one of the mutants."""
    if rules is not FINITE_SET:
        prepare(rules, mutants.tables, row, candidate, 0)
    payoffs, span = splat(0.0), population.status[0].span
    for start in range(0, span, LANES):
        others = load(population.counts, start) - where(lane_numbers() + start == own, 1.0, 0.0)
        games = across_roles(population.roles, others, start, own)
        if rules is not FINITE_SET:
            payoffs += games * play(rules, one(candidate, 0), up_to(population.profiles, start, span))[0].payoff
        elif memo is not None and count_true(games > 0):
            for offset in range(LANES):
                candidate[0, offset] = memo.payoffs[start + offset, mutants.entries[row]]
            payoffs += games * load(candidate, (0, 0))
    return total(payoffs) * population.game_share


@inlined
def _fit_slot(population: Slots, selection: Selection, sums: Floats, role: int, left_out: int, chance: float) -> int:
    """Return the slot of a player of `role`, drawn by fitness, with one holder of the slot `left_out` excepted."""
    status, counts, payoffs = population.status[0], population.counts, population.payoffs
    question = 3 * (left_out + 1) + role
    if status.fitness_sums != question:
        status.fitness_sums, best, so_far = question, -np.inf, 0.0
        for slot in range(status.span):
            players = (counts[slot] - (slot == left_out)) * (population.profiles[ROLE, slot] != 1 - role)
            sums[slot], best = players, max(best, payoffs[slot] if players > 0 else -np.inf)
        for slot in range(status.span):
            if sums[slot] > 0:
                so_far += sums[slot] * fitness(selection, payoffs[slot], best)
            sums[slot] = so_far
    slot, width, point = 0, status.span, chance * sums[status.span - 1]
    while width > 1:  # find the first sum that reaches the point, by halving
        half = width >> 1
        slot += half * (sums[unsigned(slot + half - 1)] < point)
        width -= half
    return slot


@inlined
def _record_roles(sums: Floats | None, population: Slots, generations: int) -> None:
    if sums is not None and generations:
        for slot in range(population.status[0].span):
            role = int(population.profiles[ROLE, slot])
            weight = generations * population.game_share * population.counts[slot]
            sums[role, 0] += weight * population.cooperation[slot]
            sums[role, 1] += weight * population.payoffs[slot]
