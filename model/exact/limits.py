"""Which problems have an exact answer that fits a laptop. The rest are refused before any memory is taken."""

import math

from ...agents.notation.single_space import space_text
from ...agents.spaces.space import MAX_FINITE_SET, FiniteSpace
from ...agents.strategies.checks import trait_of
from ...support.errors import InputValueError
from ..parameters import Parameters
from ..process.mutation import Uniform
from .chains import BetweenResidents, PopulationChain
from .theories import theory_of

_MAX_COUNTS = 20_000_000
_LARGEST_LOGARITHM = 1e290


def check_solvable(parameters: Parameters) -> FiniteSpace:
    """Return the finite set that `stationary` would solve, or raise the reason why it can't."""
    theory, space = theory_of(parameters), parameters.space
    if not (space.is_finite or space.is_mixed) and space.size < math.inf:
        raise _too_large(parameters, theory.chain, int(space.size))
    space = finite_set(parameters)
    check_plain_mutation(parameters)
    if parameters.mutants_per_generation == 0:
        raise InputValueError(
            "With mutation_rate = 0 there is no single answer: the population keeps whichever strategy takes over "
            "first. For the limit of rare mutations, use update_rule 'rare-mutation'."
        )
    if parameters.selection_strength == math.inf and not theory.takes_infinite_selection:
        raise InputValueError(
            f"With selection_strength = inf, a lone best player never revises under the {parameters.update_rule} rule, "
            "so the answer can depend on the start. Use a large finite selection_strength."
        )
    _check_size(parameters, theory.chain, len(space.strategies))
    return space


def check_invasions(parameters: Parameters) -> FiniteSpace:
    """Return the finite set whose fixation probabilities are wanted, or raise the reason why they can't be had."""
    space = finite_set(parameters)
    _check_size(parameters, BetweenResidents(), len(space.strategies))
    return space


def finite_set(parameters: Parameters) -> FiniteSpace:
    if parameters.finite_space is None:
        raise InputValueError(
            f"Exact results need a finite strategy_space, such as 'alld, gtft(0.1), allc', but "
            f"{space_text(parameters.strategy_space)} is not finite, or is no single list of up to "
            f"{MAX_FINITE_SET:,} strategies. "
            "Use simulate (`reciprocity run`) for it."
        )
    return parameters.finite_space


def check_uniform_mutants(parameters: Parameters) -> None:
    if parameters.mutation != Uniform():
        raise InputValueError(
            f"Exact results draw each mutant afresh from the strategy_space, so they can't take "
            f"mutants = {parameters.mutants!r}. Use simulate (`reciprocity run`) for it."
        )


def check_plain_mutation(parameters: Parameters) -> None:
    """Refuse a finite set in which a mutant, or the chance of one, depends on its parent."""
    check_uniform_mutants(parameters)
    space = finite_set(parameters)
    for strategy in space.strategies:
        if trait_of(strategy, "mutability") != 1:
            raise InputValueError(
                f"Exact results give all players the same mutation rate, but {strategy} has a mutability. "
                "Use simulate (`reciprocity run`) for it."
            )


def _check_size(parameters: Parameters, chain: PopulationChain, strategies: int) -> None:
    size, beta = parameters.population_size, parameters.selection_strength
    largest = beta * size * parameters.interaction.spread
    if parameters.rule.mutants_are_rare and beta < math.inf and largest > _LARGEST_LOGARITHM:
        raise InputValueError(
            f"selection_strength = {beta:g} is so large that even logarithms overflow. Use less, or inf."
        )
    if chain.count_states(size, strategies) * strategies > _MAX_COUNTS or not chain.fits(size, strategies):
        raise _too_large(parameters, chain, strategies)


def _too_large(parameters: Parameters, chain: PopulationChain, strategies: int) -> InputValueError:
    states = chain.count_states(parameters.population_size, strategies)
    shown = f"{states:,}" if states < 10**15 else f"about 1e{math.log10(states):.0f}"
    return InputValueError(
        f"Too large to solve exactly: {strategies:,} strategies and population_size = {parameters.population_size:,} "
        f"under the {parameters.update_rule} rule make {shown} states. Use simulate (`reciprocity run`), "
        "or fewer players or strategies."
    )
