"""The one table of the update rules that have an exact theory."""

from typing import NamedTuple

from ...support.errors import InputValueError
from ..parameters import Parameters
from ..process import rules
from ..process.named_networks import NetworkValue
from .population import revisions
from .population.chains import AllAtOnce, BetweenResidents, OneAtATime, PopulationChain


class Theory(NamedTuple):
    chain: PopulationChain
    #: Whether the formulas for fixation and for an infinite population describe this rule.
    is_moran: bool = False
    #: Whether every player can still mutate at β = inf. If not, some states are never left, or never reached.
    takes_infinite_selection: bool = True


#: By the rule's very class: a user's subclass may revise in another way.
THEORIES: dict[type[rules.UpdateRule], Theory] = {
    rules.Synchronous: Theory(AllAtOnce(revisions.by_comparison)),
    rules.Moran: Theory(OneAtATime(revisions.by_comparison), is_moran=True),
    rules.RareMutation: Theory(BetweenResidents(), is_moran=True),
    rules.WrightFisher: Theory(AllAtOnce(revisions.by_fitness_among_all)),
    rules.DeathBirth: Theory(OneAtATime(revisions.by_fitness_among_others)),
    rules.BirthDeath: Theory(OneAtATime(revisions.as_offspring), takes_infinite_selection=False),
    rules.Introspection: Theory(OneAtATime(revisions.by_introspection)),
}


def check_well_mixed(network: NetworkValue) -> None:
    if network is not None:
        raise InputValueError(
            f"Exact results need a well-mixed population: on the network {network}, it matters where "
            "each player stands. Use simulate (`reciprocity run`) for it."
        )


def theory_of(parameters: Parameters) -> Theory:
    """Return the theory of a setting's rule, or raise the reason why the setting has none."""
    check_well_mixed(parameters.network)
    if type(parameters.rule) not in THEORIES:
        raise InputValueError(
            f"There are no exact results for the update_rule {parameters.update_rule}, only for "
            f"{', '.join(rule.name for rule in THEORIES)}. Use simulate (`reciprocity run`) for it."
        )
    return THEORIES[type(parameters.rule)]
