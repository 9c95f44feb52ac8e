"""All that an engine needs to know about play: `prepare` a row, then `play` it against others."""

from typing import NamedTuple

from ...support.arrays import Floats
from ...support.compiled.jit import entry_point, inlined, seldom, unsigned
from ...support.compiled.lanes import LANES, Lanes, Mask, count_true, load, splat, store, total, where
from .profiles import (
    CHARGE,
    FIRST_ENTRY,
    NOISE,
    OTHER_WITH_RANDOM,
    OWN_WITH_RANDOM,
    ROLE,
    Rates,
    Seats,
    eight,
    one,
    read,
)
from .profiles import Outcome as Outcome
from .solvers.memory_one import memory_one_rates
from .solvers.reactive import SCALE, reactive_rates, reactive_with_random
from .solvers.solver import Solver, call

Outcomes = tuple[Outcome, Outcome]


class Linear(NamedTuple):
    """A 2×2 game's payoff as a function of the `Rates`. Its factors are S − P, T − P and R − S − T + P."""

    giving: float
    receiving: float
    synergy: float


class Noise(NamedTuple):
    """Phenotypic noise: its chance, and the uniformly random reactive strategy as a quadrature over the square."""

    chance: float
    #: The nodes as co-players of role 0, and then, if there are roles, of role 1.
    profiles: Floats
    weights: Floats
    #: What a random strategy earns against another, by role.
    payoffs: tuple[float, float]
    #: Whether `reactive_with_random` takes the place of the quadrature.
    closed_form: bool


class Extras(NamedTuple):
    """What few settings need. A column of 0 is none."""

    #: The complexity cost: payoff −= cost × row[complexity_column].
    complexity_column: int
    cost: float
    role_column: int
    #: The game of role 1, and its P less the base payoff.
    second_game: Linear
    second_base: float
    #: A perception error that matters for one move only, and so is just a change to the first so many entries.
    misperception: float
    misperceived_entries: int


class Rules(NamedTuple):
    """An `Interaction`, for compiled code. Payoffs count from its base payoff.

    Numba compiles nothing for a part that is None, provided that a function gets that part as an argument.
    """

    #: None where the closed form for reactive strategies serves.
    solver: Solver | None
    noise: Noise | None
    extras: Extras | None
    error_rate: float
    game: Linear


@inlined
def prepare(rules: Rules, tables: Floats, row: int, profiles: Floats, column: int) -> None:
    """Write the profile of the strategy in one row of `tables`."""
    scale, chances, played = _layout(rules.solver)
    right, wrong = (1 - rules.error_rate) * scale, rules.error_rate * scale
    for entry in range(chances):
        chance = tables[row, entry]
        profiles[FIRST_ENTRY + 2 * entry, column] = right * chance + wrong * (1 - chance)
        profiles[FIRST_ENTRY + 2 * entry + 1, column] = right * (1 - chance) + wrong * chance
    for entry in range(chances, played):
        profiles[FIRST_ENTRY + chances + entry, column] = tables[row, entry]
    _prepare_extras(rules.extras, tables[row], profiles, column)
    _prepare_noise(rules, rules.noise, tables[row], profiles, column)


@inlined
def _layout(solver: Solver | None) -> tuple[float, int, int]:
    return (SCALE, 2, 2) if solver is None else (1.0, solver.chances, solver.played)


@inlined
def table_width(rules: Rules, tables: Floats) -> int:
    return _width(rules.solver, rules.extras, tables)


@inlined
def _width(solver: Solver | None, extras: Extras | None, tables: Floats) -> int:
    return 2 if solver is None and extras is None else tables.shape[1]  # a constant lets the loop unroll


@inlined
def _prepare_extras(extras: Extras | None, table: Floats, profiles: Floats, column: int) -> None:
    if extras is None:
        return
    profiles[CHARGE, column] = extras.cost * table[extras.complexity_column]
    profiles[ROLE, column] = table[extras.role_column] if extras.role_column else 0.0
    wrong = extras.misperception
    for entry in range(0, extras.misperceived_entries, 2):
        for row in range(FIRST_ENTRY + 2 * entry, FIRST_ENTRY + 2 * entry + 2):
            after_c, after_d = profiles[row, column], profiles[row + 2, column]
            profiles[row, column] = (1 - wrong) * after_c + wrong * after_d
            profiles[row + 2, column] = (1 - wrong) * after_d + wrong * after_c


@inlined
def _prepare_noise(rules: Rules, noise: Noise | None, table: Floats, profiles: Floats, column: int) -> None:
    if noise is None:
        return
    profiles[NOISE, column] = noise.chance
    if noise.closed_form:
        giving, receiving = reactive_with_random(table[0], table[1])
        own_payoff = rules.game.giving * giving + rules.game.receiving * receiving
        means = giving, own_payoff, receiving, rules.game.giving * receiving + rules.game.receiving * giving
    else:
        means = _against_random(rules, noise, profiles, column)
    for place in range(4):
        profiles[OWN_WITH_RANDOM + place, column] = means[place]


@inlined
def _against_random(rules: Rules, noise: Noise, profiles: Floats, column: int) -> tuple[float, float, float, float]:
    nodes = len(noise.weights)
    giving, own_payoff, receiving, other_payoff = splat(0.0), splat(0.0), splat(0.0), splat(0.0)
    for start in range(0, nodes, LANES):
        others = eight(noise.profiles, int(profiles[ROLE, column]) * nodes + start)
        own, other = _genotypes(rules, rules.solver, one(profiles, column), others)
        weights = load(noise.weights, start)
        giving, own_payoff = giving + weights * own.cooperation, own_payoff + weights * own.payoff
        receiving, other_payoff = receiving + weights * other.cooperation, other_payoff + weights * other.payoff
    return total(giving), total(own_payoff), total(receiving), total(other_payoff)


@inlined
def _genotypes(rules: Rules, solver: Solver | None, first: Seats, second: Seats) -> Outcomes:
    if solver is None:
        return _paid(rules, reactive_rates(first, second), first, second)
    outcomes, safe = (Outcome(splat(0.0), splat(0.0)), Outcome(splat(0.0), splat(0.0))), splat(0.0) > 0
    if solver.closed_form:
        rates, safe = memory_one_rates(solver.continuation, first, second)
        outcomes = _paid(rules, rates, first, second)
        if not seldom(count_true(safe) < LANES):
            return outcomes
    solved = call(solver.address, solver.setup, solver.results, first, second)
    return _either(safe, outcomes[0], solved[0]), _either(safe, outcomes[1], solved[1])


@inlined
def _either(safe: Mask, outcome: Outcome, solved: Outcome) -> Outcome:
    """Choose lane by lane, so that a pair's outcome never depends on the pairs beside it."""
    return Outcome(where(safe, outcome[0], solved[0]), where(safe, outcome[1], solved[1]))


@inlined
def _paid(rules: Rules, rates: Rates, first: Seats, second: Seats) -> Outcomes:
    swapped = Rates(rates.second, rates.first, rates.mutual)
    return _earning(rules.game, rules.extras, rates, first), _earning(rules.game, rules.extras, swapped, second)


@inlined
def _earning(game: Linear, extras: Extras | None, rates: Rates, seats: Seats) -> Outcome:
    payoff = _linear(game, rates)
    if extras is not None and extras.role_column:
        payoff = where(read(seats, ROLE) > 0, _linear(extras.second_game, rates) + extras.second_base, payoff)
    return Outcome(rates.first, payoff)


@inlined
def _linear(game: Linear, rates: Rates) -> Lanes:
    return game.giving * rates.first + (game.receiving * rates.second + game.synergy * rates.mutual)


@inlined
def _with_noise(outcome: Outcome, own: Seats, other: Seats, noise: Noise | None) -> Outcome:
    """Average over who plays a random strategy: neither, the other, this player, or both."""
    if noise is None:
        return outcome
    mu, other_mu = read(own, NOISE), read(other, NOISE)
    neither, both, only_other, only_own = (
        (1 - mu) * (1 - other_mu),
        mu * other_mu,
        (1 - mu) * other_mu,
        mu * (1 - other_mu),
    )
    cooperation = only_other * read(own, OWN_WITH_RANDOM) + only_own * read(other, OTHER_WITH_RANDOM)
    payoff = only_other * read(own, OWN_WITH_RANDOM + 1) + only_own * read(other, OTHER_WITH_RANDOM + 1)
    among_random = where(read(own, ROLE) > 0, noise.payoffs[1], noise.payoffs[0])
    return Outcome(
        neither * outcome.cooperation + cooperation + both * 0.5,
        neither * outcome.payoff + payoff + both * among_random,
    )


@inlined
def _less_charge(outcome: Outcome, seats: Seats, extras: Extras | None) -> Outcome:
    return outcome if extras is None else Outcome(outcome.cooperation, outcome.payoff - read(seats, CHARGE))


@inlined
def play(rules: Rules, first: Seats, second: Seats) -> Outcomes:
    """Return how eight games go for the first player and for the second."""
    own, other = _genotypes(rules, rules.solver, first, second)
    return (
        _less_charge(_with_noise(own, first, second, rules.noise), first, rules.extras),
        _less_charge(_with_noise(other, second, first, rules.noise), second, rules.extras),
    )


@entry_point
def prepare_all(rules: Rules, tables: Floats, profiles: Floats) -> None:
    for row in range(len(tables)):
        prepare(rules, tables, row, profiles, row)


@entry_point
def play_rows(
    rules: Rules, firsts: Floats, seconds: Floats, outcomes: Floats, start: int, stop: int, alone: bool
) -> None:
    """Let each of `firsts` from `start` to `stop` play all `seconds`, or if not `alone`, the one in its own column.

    `outcomes` gets the first's cooperation and payoff by row and column, and then the second's if it has room.
    """
    for row in range(start, stop):
        for column in range(0, outcomes.shape[2], LANES):
            seats = Seats(firsts, unsigned(row if alone else column), alone, LANES)
            own, other = play(rules, seats, eight(seconds, column))
            store(outcomes, (0, row, column), own.cooperation)
            store(outcomes, (1, row, column), own.payoff)
            if len(outcomes) > 2:
                store(outcomes, (2, row, column), other.cooperation)
                store(outcomes, (3, row, column), other.payoff)
