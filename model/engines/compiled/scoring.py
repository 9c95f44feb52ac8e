"""Payoffs and cooperation in a population, from its distinct strategies and their counts."""

# Pyright can't tell that FINITE_SET is None.
# pyright: reportArgumentType=false

from ....agents.play.pairs import Outcome, Rules, play
from ....agents.play.profiles import eight, one, up_to
from ....support.arrays import Floats, Integers
from ....support.compiled.jit import inlined, outlined, unsigned
from ....support.compiled.lanes import LANES, Lanes, count_true, lane, lane_numbers, load, splat, store, total, where
from .state import FINITE_SET, Memo, Slots
from .watching import keep_watch


@inlined
def against(rules: Rules | None, profiles: Floats, memo: Memo | None, start: int, opponent: int) -> Outcome:
    """Return how the eight slots from `start` on fare against one opponent."""
    if memo is not None:
        return Outcome(load(memo.cooperation, (opponent, start)), load(memo.payoffs, (opponent, start)))
    assert rules is not None
    return play(rules, eight(profiles, start), one(profiles, opponent))[0]


@inlined
def across_roles(roles: Floats | None, games: Lanes, start: int, opponent: int) -> Lanes:
    """Return the `games` of eight slots with one opponent, but none for slots of its own role if there are two."""
    return games if roles is None else where(load(roles, start) == roles[opponent], 0.0, games)


@inlined
def remember(rules: Rules, profiles: Floats, memo: Memo | None, slot: int, span: int) -> None:
    """Solve a new strategy against all the others: one row and one column of the memo."""
    if memo is not None and len(memo.payoffs):
        for start in range(0, span, LANES):
            theirs, own = play(rules, up_to(profiles, start, span), one(profiles, slot))
            for offset in range(LANES):
                row, column = unsigned(start + offset), unsigned(slot)
                memo.cooperation[row, column] = lane(own.cooperation, offset)
                memo.payoffs[row, column] = lane(own.payoff, offset)
            store(memo.cooperation, (slot, start), theirs.cooperation)
            store(memo.payoffs, (slot, start), theirs.payoff)


@inlined
def score_eight(population: Slots, rules: Rules | None, start: int) -> tuple[Lanes, Lanes]:
    """Set and return the cooperation and the payoffs of the eight slots from `start` on."""
    cooperation, payoffs = splat(0.0), splat(0.0)
    slots = lane_numbers() + start
    for opponent in range(population.status[0].span):
        count = population.counts[opponent]
        if rules is FINITE_SET and count == 0:  # elsewhere empty slots are too few to be worth a branch
            continue
        outcome = against(rules, population.profiles, population.memo, start, opponent)
        others = count - where(slots == opponent, 1.0, 0.0)  # nobody plays themselves
        met = across_roles(population.roles, others, start, opponent)
        cooperation += met * outcome.cooperation
        payoffs += met * outcome.payoff
    share = population.game_share
    store(population.cooperation, start, cooperation * share)
    store(population.payoffs, start, payoffs * share)
    return cooperation * share, payoffs * share


@outlined
def _score_pair_by_pair(
    rules: Rules, profiles: Floats, roles: Floats | None, counts: Integers, sums: Memo, span: int, share: float
) -> None:
    """Let each slot play those before it, so that one game serves both players. The later slots start afresh."""
    for slot in range(span):
        cooperation, payoffs, games = splat(0.0), splat(0.0), splat(counts[unsigned(slot)] * share)
        for start in range(0, slot + 1, LANES):
            theirs, own = play(rules, eight(profiles, start), one(profiles, slot))
            met, meeting = load(counts, start), across_roles(roles, games, start, slot)
            if start + LANES > slot:
                others = lane_numbers() + start
                met = where(others > slot, 0.0, met - where(others == slot, 1.0, 0.0))
            met = across_roles(roles, met, start, slot)
            cooperation, payoffs = cooperation + met * own.cooperation, payoffs + met * own.payoff
            store(sums.cooperation, start, load(sums.cooperation, start) + meeting * theirs.cooperation)
            store(sums.payoffs, start, load(sums.payoffs, start) + meeting * theirs.payoff)
        sums.cooperation[unsigned(slot)] = total(cooperation) * share
        sums.payoffs[unsigned(slot)] = total(payoffs) * share


@inlined
def _solves_pairs_once(memo: Memo | None, span: int) -> bool:
    return span > 2 * LANES if memo is None else len(memo.payoffs) == 0


@inlined
def score(population: Slots, rules: Rules | None) -> None:
    """Bring the payoffs and cooperation of the slots in use, and the population's means, up to date."""
    status, is_scored = population.status[0], False
    if rules is not FINITE_SET and _solves_pairs_once(population.memo, status.span):
        sums, is_scored = Memo(population.cooperation, population.payoffs), True
        _score_pair_by_pair(
            rules, population.profiles, population.roles, population.counts, sums, status.span, population.game_share
        )
    cooperation, payoff = splat(0.0), splat(0.0)
    for start in range(0, status.span, LANES):
        counts = load(population.counts, start)
        if rules is FINITE_SET and count_true(counts > 0) == 0:
            continue
        if is_scored:
            rates, payoffs = load(population.cooperation, start), load(population.payoffs, start)
        else:
            rates, payoffs = score_eight(population, rules, start)
        cooperation += counts * rates
        payoff += counts * payoffs
    share = 1 / population.size
    status.cooperation, status.payoff = total(cooperation) * share, total(payoff) * share


@inlined
def record(population: Slots, generations: int) -> None:
    """Let `generations` pass with the population as it is now."""
    status = population.status[0]
    keep_watch(population, generations)
    status.generation += generations
    status.cooperation_sum += generations * status.cooperation
    status.payoff_sum += generations * status.payoff
    for start in range(0, len(population.time_held), LANES):
        held = load(population.time_held, start) + generations * load(population.counts, start)
        store(population.time_held, start, held)
