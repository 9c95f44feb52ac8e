"""The settings in which the takeover method has been checked against exact values or plain runs."""

import numpy as np

from ...engines.choice import choose_engine
from ...initial import read_initial
from ...parameters import Parameters
from ...process.rules import Moran, RareMutation, Synchronous
from ..question import Question
from .one_panel import MAX_SMALL_SET

_RULES = Synchronous, Moran, RareMutation
MAX_POPULATION = 2000
MAX_GENES = 8
_MAX_CUBES = 4
#: Every listed strategy gets trials of its own, or under the rare-mutation rule a fixation probability against each.
MAX_LISTED, MAX_LISTED_IF_RARE = 512, 1024
#: Below this, the trials' generations together could not be counted.
MIN_MUTATION_RATE = 1e-9
MAX_HORIZON = 10**18


def refusal(question: Question, parameters: Parameters) -> str | None:
    """Return why the method can't answer the question, or None if it can."""
    reason = _process_reason(question, parameters) or _space_reason(question, parameters)
    return reason and f"The method 'takeovers' {reason} Leave out method, for plain runs."


def _process_reason(question: Question, parameters: Parameters) -> str | None:
    if not parameters.well_mixed:
        return "needs a well-mixed population, and can't run on a network."
    if parameters.role_count > 1:
        return "needs one strategy to hold the whole population, which two roles rule out."
    if type(parameters.rule) not in _RULES:
        return f"covers the update rules {', '.join(rule.name for rule in _RULES)}, but not {parameters.update_rule}."
    if not parameters.mutation.is_fresh:
        return f"needs mutants that don't depend on their parent, so not mutants = {parameters.mutants!r}."
    if not parameters.rule.mutants_are_rare and parameters.mutation_rate < MIN_MUTATION_RATE:
        return f"needs a mutation_rate of at least {MIN_MUTATION_RATE:g}, or the update rule rare-mutation."
    if parameters.population_size > MAX_POPULATION:
        return f"takes a population_size of at most {MAX_POPULATION:,}."
    if (question.horizon or 0) > MAX_HORIZON:
        return f"takes a horizon of at most {MAX_HORIZON:g}."
    return None


def _space_reason(question: Question, parameters: Parameters) -> str | None:
    parts, rare = [part for _, part in parameters.space.split()], parameters.rule.mutants_are_rare
    cubes, is_users_game = [part for part in parts if not part.is_finite], parameters.interaction.is_users_own
    for cube in cubes:
        # Where games end, the opening comes on top.
        if not (cube.is_continuous and cube.gene_count <= MAX_GENES + parameters.interaction.game_ends):
            return f"covers lists, and continuous spaces of up to {MAX_GENES} genes, but not {cube}."
    if len(cubes) > _MAX_CUBES:
        return f"covers mixtures of up to {_MAX_CUBES} continuous spaces."
    if is_users_game and cubes:
        return "covers a game of your own only among listed strategies."
    initial = read_initial(question.initial, parameters)
    most = MAX_LISTED_IF_RARE if rare else MAX_SMALL_SET if is_users_game else MAX_LISTED
    if len({strategy for part in parts for strategy in part.strategies} | {*initial.strategies}) > most:
        return f"takes at most {most:,} listed strategies, with those of initial."
    roster = initial.roster(parameters, pool := initial.pool(parameters), np.random.default_rng(0))
    if pool.has_mutability:
        return "needs one mutation rate for all, but some of these strategies have a mutability."
    if choose_engine("auto", parameters, roster).name != "compiled":
        return "runs on the compiled engine, which can't run this setting."
    return None
