"""The settings in which the takeover method has been checked against exact values or plain runs."""

import numpy as np

from ....agents.spaces.space import NAMED_SPACES, FiniteSpace
from ...engines.well_mixed import CompiledEngine
from ...initial import read_initial
from ...parameters import Parameters
from ...process.mutation import Uniform, UShaped
from ...process.rules import Moran, RareMutation, Synchronous
from ..question import Question

_RULES = Synchronous, Moran, RareMutation
#: A panel needs the space's density, which a user's space doesn't give.
_SPACES = "reactive", "memory-1"
MAX_POPULATION = 2000
#: Every pair of a finite set gets trials of its own, or under the rare-mutation rule a fixation probability.
MAX_SET, MAX_SET_OF_RARE_MUTANTS = 64, 1024
#: Below this, the trials' generations together could not be counted.
MIN_MUTATION_RATE = 1e-9
MAX_HORIZON = 10**18


def refusal(question: Question, parameters: Parameters) -> str | None:
    reason = _reason(question, parameters)
    return reason and f"The method 'takeovers' {reason} Leave out method, for plain runs."


def _reason(question: Question, parameters: Parameters) -> str | None:
    rare, members = parameters.rule.mutants_are_rare, parameters.finite_space
    if not parameters.well_mixed:
        return "needs a well-mixed population, and can't run on a network."
    if type(parameters.rule) not in _RULES:
        return f"covers the update rules {', '.join(rule.name for rule in _RULES)}, but not {parameters.update_rule}."
    if members is None and not any(parameters.space == NAMED_SPACES[name] for name in _SPACES):
        return f"covers the spaces {' and '.join(_SPACES)}, and finite sets, but not {parameters.space}."
    if members is not None and type(members).sample is not FiniteSpace.sample:
        return f"reads a finite set's mutants from its weights, but {type(members).__name__} draws them in its own way."
    if type(parameters.mutation) not in (Uniform, UShaped):
        return f"needs mutants that don't depend on their parent, so not mutants = {parameters.mutants!r}."
    if parameters.has_mutability:
        return "needs one mutation rate for all, but some of these strategies have a mutability."
    if not rare and parameters.mutation_rate < MIN_MUTATION_RATE:
        return f"needs a mutation_rate of at least {MIN_MUTATION_RATE:g}, or the update rule rare-mutation."
    if parameters.population_size > MAX_POPULATION:
        return f"takes a population_size of at most {MAX_POPULATION:,}."
    if (question.horizon or 0) > MAX_HORIZON:
        return f"takes a horizon of at most {MAX_HORIZON:g}."
    initial, most = read_initial(question.initial, parameters), MAX_SET_OF_RARE_MUTANTS if rare else MAX_SET
    if members is not None and len({*members.strategies, *initial.strategies}) > most:
        return f"takes a finite set of at most {most:,} strategies, with those of initial."
    roster = initial.roster(parameters, initial.pool(parameters), np.random.default_rng(0))
    if cause := CompiledEngine.refusal(parameters, roster):
        return f"runs on the compiled engine. {cause.removesuffix(' Use engine=' + repr('numpy') + '.')}"
    return None
