"""What `stationary` returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...support.arrays import Floats, Integers
from ...support.printing import Printable, Rows, short_number
from ..parameters import Parameters


@dataclass(frozen=True, eq=False, repr=False)
class Stationary(Printable):
    """Where a population spends its time in the long run, exactly."""

    cooperation: float
    mean_payoff: float
    #: The natural logarithm of each entry's mean share, which is finite where a share underflows. With
    #: two roles the second's set follows the first's, and all are shares of the whole population.
    log_frequencies: Floats
    #: A row of counts for each state of the population. Under rare mutations only the uniform ones occur.
    compositions: Integers
    #: The natural logarithm of the share of time in each of `compositions`.
    log_distribution: Floats
    parameters: Parameters
    _roles: Floats | None = None

    @property
    def roles(self) -> pd.DataFrame | None:
        """With two roles, a row for each: its cooperation and its payoff."""
        if self._roles is None:
            return None
        return pd.DataFrame(self._roles, pd.RangeIndex(2, name="role"), pd.Index(["cooperation", "payoff"]))

    @property
    def frequencies(self) -> Floats:
        return np.exp(self.log_frequencies)

    @property
    def distribution(self) -> Floats:
        return np.exp(self.log_distribution)

    def as_dict(self, with_distribution: bool = False) -> dict[str, Any]:
        """Return the attributes as plain data. The distribution can be long, so it comes only on request."""
        arrays = ["frequencies", "log_frequencies"] + with_distribution * ["compositions", "distribution"]
        return (
            {"cooperation": self.cooperation, "mean_payoff": self.mean_payoff}
            | {name: getattr(self, name).tolist() for name in arrays}
            | ({} if self.roles is None else {"roles": self.roles.to_dict("list")})
            | {"parameters": self.parameters.as_plain()}
        )

    def rows(self) -> Rows:
        rows = [("cooperation", short_number(self.cooperation)), ("mean payoff", f"{self.mean_payoff:.6g}")]
        rows.append(("states", f"{len(self.compositions):,}"))
        if self._roles is None:
            return rows + self.parameters.space.describe_shares(self.frequencies)
        shares = np.split(2 * self.frequencies, [len(self.parameters.space.strategies)])
        for role, (space, (rate, payoff)) in enumerate(zip(self.parameters.spaces, self._roles, strict=True)):
            rows.append((f"role {role}", f"cooperation {short_number(rate)}, payoff {payoff:.6g}"))
            rows += [(f"  {label}", share) for label, share in space.describe_shares(shares[role])]
        return rows
