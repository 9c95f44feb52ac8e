"""Many short runs, each from a saved population until something is decided. The generations are the engine's own."""

# Pyright can't tell that FINITE_SET is None.
# pyright: reportArgumentType=false

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....agents.play.pairs import Rules
from ....support.arrays import Floats, Integers
from ....support.compiled.jit import entry_point, inlined, outlined
from .by_count.lineup import Lineup, regroup
from .by_count.synchronous import begin_generation, finish_generation, imitate
from .by_player.loops import Comparing, run_one_at_a_time
from .by_player.well_mixed import WellMixed
from .random_stream import RandomStream
from .schedule import is_uniform
from .scoring import remember
from .slots import occupy
from .state import FINITE_SET, LINEAGE, Mutants, Slots

# The lineages of a trial.
PASSING, RESIDENT, TRIED = range(3)

# The kinds of trial.
#: It runs for its whole length, and starts afresh from the resident whenever another lineage reaches the threshold.
QUIET = 0
#: It follows the tried mutant, which is lost if it dies out or if another lineage reaches the threshold first.
RISING = 1
#: It runs to the next renewal, when imitation leaves all players with one strategy.
EXCURSION = 2

# How a trial ends.
RUNNING, LOST, REACHED, RENEWED, OUT_OF_TIME = range(5)
_NO_SUPPLIES = -1


class Saved(NamedTuple):
    """Populations, one after the other, with a row for each slot in use."""

    #: Population i has the rows from `ends[i]` to `ends[i + 1]`.
    ends: Integers
    counts: Integers
    #: In a finite set, the slot. Otherwise the lineage.
    entries: Integers
    #: Empty in a finite set.
    tables: Floats


class Cursor:
    """Where the loop is, when it returns to Python for more mutants."""

    trial: int
    running: int
    first_generation: int
    worked: int


class Trials(NamedTuple):
    kind: int
    #: An outside lineage with this many players starts an excursion.
    threshold: int
    #: A trial stops when its challenger has this many players …
    goal: int
    #: … or after this many generations.
    length: int
    cursor: Sequence[Cursor]
    strategies: Saved
    starts: Saved
    # The rest has a row for each trial.
    #: Its population in `starts`.
    origins: Integers
    #: One of `strategies`: the resident of a quiet trial, the mutant to try, or the challenger in a finite set.
    #: There, ~i stands for all strategies but i together.
    subjects: Integers
    #: The player who mutates into the subject as the trial begins, or −1.
    mutating: Integers
    outcomes: Integers
    #: The challenger's players at the end.
    sizes: Integers
    #: The generations that were not skipped.
    worked: Integers
    #: The generations that passed, and the sums over them of cooperation, of payoff, and of a finite set's shares.
    sums: Floats
    finals: Saved


@entry_point
def run_trials(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream,
    lineup: Lineup | None, moran: tuple[WellMixed, Comparing] | None, trials: Trials, effort: int,
) -> None:  # fmt: skip
    """`lineup` is for the synchronous rule, and `moran` for the other. The one that is not in use is None."""
    cursor, finals = trials.cursor[0], trials.finals
    for _ in range(effort):
        if not cursor.running:
            if cursor.trial == len(trials.origins) or finals.ends[cursor.trial] + population.size > len(finals.counts):
                return
            _begin(population, rules, trials)
        outcome = _outcome(population, rules, trials)
        if outcome == RUNNING:
            outcome = _next_generation(population, rules, mutants, stream, lineup, moran, trials)
        if outcome == _NO_SUPPLIES:
            return
        if outcome != RUNNING:
            _end(population, rules, trials, outcome)


@inlined
def _begin(population: Slots, rules: Rules | None, trials: Trials) -> None:
    status, cursor = population.status[0], trials.cursor[0]
    cursor.running, cursor.first_generation, cursor.worked = 1, status.generation, 0
    status.cooperation_sum = status.payoff_sum = 0.0
    for slot in range(len(population.time_held)):
        population.time_held[slot] = 0
    # Generations that are skipped cost nothing, so only a quiet trial counts them towards its length.
    status.until = status.generation + (trials.length if trials.kind == QUIET else 2**61 // population.size)
    trial = cursor.trial
    _load(
        population,
        rules,
        trials.starts,
        trials.origins[trial],
        trials.strategies,
        trials.subjects[trial],
        trials.mutating[trial],
    )


@outlined
def _load(
    population: Slots, rules: Rules | None, saved: Saved, origin: int, strategies: Saved, mutant: int, player: int
) -> None:
    """Make a saved population the present one, and let `player`, if there is one, mutate into `mutant`."""
    status = population.status[0]
    for slot in range(status.span):
        population.counts[slot] = 0
    if rules is not FINITE_SET:
        status.span = 0
    mutates = player >= 0
    for row in range(saved.ends[origin], saved.ends[origin + 1]):
        _add(population, rules, saved, row, saved.entries[row], saved.counts[row] - (0 <= player < saved.counts[row]))
        player -= saved.counts[row]
    if mutates:
        _add(population, rules, strategies, mutant, TRIED, 1)
    status.crowd, status.worked = 0, 1
    regroup(population, rules, None)


@inlined
def _add(population: Slots, rules: Rules | None, saved: Saved, row: int, entry: int, count: int) -> None:
    if rules is FINITE_SET:
        population.counts[entry] = count
    elif count > 0:
        slot = population.status[0].span
        occupy(population, rules, saved, row, slot)
        remember(rules, population.profiles, population.memo, slot, slot + 1)
        population.counts[slot], population.labels[slot, LINEAGE] = count, entry


@inlined
def _outcome(population: Slots, rules: Rules | None, trials: Trials) -> int:
    status, cursor, counts = population.status[0], trials.cursor[0], population.counts
    commonest, challenger, lineage, tried = 0, 0, PASSING, 0
    for slot in range(status.span):
        count, own = counts[slot], population.labels[slot, LINEAGE]
        commonest, tried = max(commonest, count), tried + count * (own == TRIED)
        if count > challenger and own != RESIDENT:
            challenger, lineage = count, own
    if trials.kind == QUIET:
        if status.generation >= status.until:
            return OUT_OF_TIME
        if challenger >= trials.threshold:
            _load(population, rules, trials.strategies, trials.subjects[cursor.trial], trials.strategies, 0, -1)
        return RUNNING
    if trials.kind == RISING:
        if tried == 0 or (challenger >= trials.threshold and lineage != TRIED):
            return LOST
        challenger = tried
    elif commonest == population.size and cursor.worked > 0:
        return RENEWED
    if rules is FINITE_SET:
        subject = trials.subjects[cursor.trial]
        challenger = counts[subject] if subject >= 0 else population.size - counts[~subject]
    if challenger >= trials.goal:
        trials.sizes[cursor.trial] = challenger
        return REACHED
    return OUT_OF_TIME if cursor.worked >= trials.length else RUNNING


@inlined
def _next_generation(
    population: Slots, rules: Rules | None, mutants: Mutants, stream: RandomStream,
    lineup: Lineup | None, moran: tuple[WellMixed, Comparing] | None, trials: Trials,
) -> int:  # fmt: skip
    status, cursor, was_uniform = population.status[0], trials.cursor[0], is_uniform(population)
    worked = status.worked
    if moran is not None:
        run_one_at_a_time(population, rules, mutants, stream, moran[0], moran[1], 1)
    elif lineup is not None and begin_generation(population, rules, mutants, stream, None):
        revisers = imitate(population, stream, lineup)
        first = population.members[status.side, 0] if status.outsiders else status.crowd
        if trials.kind == EXCURSION and not was_uniform and population.counts[first] == population.size:
            return RENEWED  # this generation and its mutants belong to what comes next
        finish_generation(population, rules, mutants, lineup, revisers)
    cursor.worked += status.worked - worked
    return RUNNING if status.worked > worked or status.generation >= status.until else _NO_SUPPLIES


@inlined
def _end(population: Slots, rules: Rules | None, trials: Trials, outcome: int) -> None:
    status, cursor, finals = population.status[0], trials.cursor[0], trials.finals
    trial, sums = cursor.trial, trials.sums[cursor.trial]
    sums[0], sums[1], sums[2] = status.generation - cursor.first_generation, status.cooperation_sum, status.payoff_sum
    for entry in range(3, len(sums)):
        sums[entry] = population.time_held[entry - 3] / population.size
    row = finals.ends[trial]
    for slot in range(0 if outcome == LOST else status.span):
        if population.counts[slot] > 0:
            finals.counts[row] = population.counts[slot]
            finals.entries[row] = slot if rules is FINITE_SET else population.labels[slot, LINEAGE]
            for entry in range(finals.tables.shape[1]):
                finals.tables[row, entry] = population.tables[slot, entry]
            row += 1
    trials.outcomes[trial], trials.worked[trial], finals.ends[trial + 1] = outcome, cursor.worked, row
    cursor.trial, cursor.running = trial + 1, 0


def new_cursor() -> np.ndarray:
    return np.zeros(1, np.dtype(list(Cursor.__annotations__.items()), align=True))
