"""Which problems have an exact answer that fits a laptop. The rest are refused before any memory is taken."""

import math
from typing import cast

from ...agents.spaces.space import MAX_FINITE_SET, FiniteSpace
from ...agents.strategies.checks import trait_of
from ...support.errors import InputValueError
from ..parameters import Parameters
from ..process.mutation import Uniform
from .population.chains import BetweenResidents, PopulationChain
from .population.compositions import Compositions
from .theories import theory_of

_MAX_COUNTS = 20_000_000
_LARGEST_LOGARITHM = 1e290


def check_solvable(parameters: Parameters) -> Compositions:
    """Return the states that `stationary` would solve, or raise the reason why it can't."""
    theory, rule, sizes = theory_of(parameters), parameters.rule, [space.size for space in parameters.spaces]
    if math.inf > max(sizes) > MAX_FINITE_SET:
        raise _too_large(parameters, theory.chain, Compositions(parameters.population_size, tuple(map(int, sizes))))
    check_plain_mutation(parameters)
    is_infinite = parameters.selection_strength == math.inf
    if parameters.mutants_per_generation == 0:
        raise InputValueError(
            "With mutation_rate = 0 there is no single answer: the population keeps whichever strategy takes over "
            "first. For the limit of rare mutations, use update_rule 'rare-mutation'."
        )
    if is_infinite and ((parameters.mutation_rate == 0 and not rule.copies) or not theory.takes_infinite_selection):
        raise InputValueError(
            f"With selection_strength = inf, the best players may never change under the {parameters.update_rule} "
            "rule, so the answer can depend on the start. Use a large finite selection_strength."
        )
    return _sized(parameters, theory.chain)


def check_invasions(parameters: Parameters) -> FiniteSpace:
    """Return the finite set whose fixation probabilities are wanted, or raise the reason why they can't be had."""
    _sized(parameters, BetweenResidents())
    return finite_sets(parameters)[0]


def finite_sets(parameters: Parameters) -> list[FiniteSpace]:
    """Return the set of each role."""
    for name, space in zip(("strategy_space", "second_space"), parameters.spaces, strict=False):
        if not space.is_finite:
            raise InputValueError(
                f"Exact results need a finite {name}, such as 'alld, gtft(0.1), allc', but {space} is not finite, or "
                f"is no single list of up to {MAX_FINITE_SET:,} strategies. Use simulate (`reciprocity run`) for it."
            )
    return cast(list[FiniteSpace], list(parameters.spaces))


def check_uniform_mutants(parameters: Parameters) -> None:
    if parameters.mutation != Uniform():
        raise InputValueError(
            f"Exact results draw each mutant afresh from the strategy_space, so they can't take "
            f"mutants = {parameters.mutants!r}. Give mutants='uniform', or use simulate (`reciprocity run`)."
        )


def check_plain_mutation(parameters: Parameters) -> None:
    """Refuse a finite set in which a mutant, or the chance of one, depends on its parent."""
    strategies = [strategy for space in finite_sets(parameters) for strategy in space.strategies]
    check_uniform_mutants(parameters)
    for strategy in strategies:
        if trait_of(strategy, "mutability") != 1:
            raise InputValueError(
                f"Exact results give all players the same mutation rate, but {strategy} has a mutability. "
                "Use simulate (`reciprocity run`) for it."
            )


def _sized(parameters: Parameters, chain: PopulationChain) -> Compositions:
    size, beta = parameters.population_size, parameters.selection_strength
    if beta < math.inf and beta * size * parameters.interaction.spread > _LARGEST_LOGARITHM:
        raise InputValueError(
            f"selection_strength = {beta:g} is so large that even logarithms overflow. Use less, or inf."
        )
    population = Compositions(size, tuple(len(space.strategies) for space in finite_sets(parameters)))
    if chain.count_states(population) * sum(population.strategies) > _MAX_COUNTS or not chain.fits(population):
        raise _too_large(parameters, chain, population)
    return population


def _too_large(parameters: Parameters, chain: PopulationChain, population: Compositions) -> InputValueError:
    states, strategies = chain.count_states(population), " and ".join(f"{count:,}" for count in population.strategies)
    shown = f"{states:,}" if states < 10**15 else f"about 1e{math.log10(states):.0f}"
    return InputValueError(
        f"Too large to solve exactly: {strategies} strategies and population_size = {parameters.population_size:,} "
        f"under the {parameters.update_rule} rule make {shown} states. Use simulate (`reciprocity run`), "
        "or fewer players or strategies."
    )
