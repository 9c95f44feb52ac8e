"""Reading the parameters of an exact result. Each one that is given counts, is refused, or draws a warning."""

from collections.abc import Collection, Mapping
from typing import Any

from ...support.errors import InputValueError, warn
from ..parameters import SPECS, Parameters
from ..process.rules import Moran, RareMutation, UpdateRule
from .theories import check_well_mixed, theory_of

#: The parameters that decide what a pair earns, that decide a mutant's fate, and that decide which mutants come.
PLAY = (
    *("cost", "benefit", "game", "turns", "continuation"),
    *("error_rate", "perception_error", "phenotypic_noise", "complexity_cost"),
)
FIXATION = (*PLAY, "update_rule", "population_size", "selection_strength")
MUTANTS = ("strategy_space", "mutants")
ROLES = ("second_game", "second_space")


def read_setting(
    result: str, given: Mapping[str, Any], depends_on: Collection[str], rule: type[UpdateRule] = RareMutation
) -> Parameters:
    """Return the setting for `result`, under `rule` if none is given."""
    check_well_mixed(SPECS["network"].read("network", given.get("network")))  # or `rule` would get the blame
    if any(given.get(name) is not None for name in ROLES):
        if not {*ROLES} <= {*depends_on}:
            raise InputValueError(f"{result} is for players of one role. Leave out second_game and second_space.")
        rule = Moran
    defaults = {"update_rule": rule.name, "mutants": None if "mutants" in depends_on else "uniform"}
    setting = Parameters(**{**defaults, **given})
    if not theory_of(setting).is_moran and "update_rule" in depends_on:
        raise InputValueError(f"{result} is that of the Moran rule: leave out update_rule={setting.update_rule!r}.")
    warn_of_unused(result, given, setting, depends_on)
    return setting


def warn_of_unused(result: str, given: Mapping[str, Any], setting: Parameters, depends_on: Collection[str]) -> None:
    # Whoever hands over a whole setting, such as a model's, does not expect all of it to count.
    if given.keys() == SPECS.keys():
        return
    if unused := [name for name in setting.changed() if name in given and name not in depends_on]:
        warn(f"{result} does not depend on {' or '.join(unused)}.")
