"""Whichever picture explains an exact long run."""

from matplotlib.axes import Axes

from ..model.exact import Stationary
from ..model.exact.dynamics import is_too_steep
from ..model.exact.theories import theory_of
from ..model.process.rules import Moran
from .bars import plot_bars
from .flow import plot_flow
from .invasions import plot_invasions
from .simplex import plot_simplex


def plot_long_run(result: Stationary) -> Axes:
    """Draw the simplex where three strategies mix, and otherwise who invades whom."""
    setting, space = result.parameters, result.parameters.finite_space
    assert space is not None
    if result.roles is not None:
        rows = result.roles.assign(role=["role 0", "role 1"], rule=str(setting.update_rule))
        return plot_bars(rows, "role", "rule")
    # Flows and fixation probabilities are the Moran rule's. Under another rule, the title says so.
    title = f"Cooperation {result.cooperation:.3g} under the {setting.update_rule} rule"
    note = "" if theory_of(setting).is_moran else "\nThe arrows are those of the Moran rule"
    if len(space.strategies) == 3 and not setting.rule.mutants_are_rare:
        ax = plot_simplex(result.compositions, result.distribution, space.strategies, mean=result.frequencies)
        if not is_too_steep(setting):
            plot_flow(ax=ax, **{**setting.as_dict(), "update_rule": Moran.name})
        else:
            note = ""
    else:
        ax = plot_invasions(result)
    ax.figure.suptitle(title + note, fontsize="medium")
    return ax
