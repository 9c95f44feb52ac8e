"""What `simulate` is asked for. How hard it works on the answer is in `run_length`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...support.errors import InputValueError
from ...support.plugins import read_subclass
from ...support.text import read_choice, read_whole_number
from ..initial import InitialValue, read_initial
from ..parameters import Parameters

METHOD_NAMES = AUTO, DIRECT, TAKEOVERS = "auto", "direct", "takeovers"


@dataclass(frozen=True)
class Question:
    """The expected mean over generations `warm_up` + 1 to `horizon` from `initial`; with no horizon, the long run."""

    horizon: int | None = None
    warm_up: int = 0
    #: As it was given: what it means depends on the parameters.
    initial: InitialValue = None
    method: str = AUTO
    #: A subclass of `ReciprocityModel` to step in place of a bare engine.
    model: type | None = None

    @classmethod
    def read(
        cls, horizon: Any = None, warm_up: Any = None, initial: Any = None, method: Any = None, model: Any = None
    ) -> "Question":
        method = AUTO if method is None else read_choice("method", method, METHOD_NAMES)
        warm_up = 0 if warm_up is None else read_whole_number("warm_up", warm_up, 0)
        model = None if model is None else read_model(model)
        initial = list(initial) if isinstance(initial, Iterator) else initial  # it is read more than once
        if horizon is not None:
            horizon = read_whole_number("horizon", horizon, 1)
            if warm_up >= horizon:
                raise InputValueError(f"warm_up = {warm_up:,} leaves nothing of horizon = {horizon:,} to measure.")
        elif model is not None:
            raise InputValueError(f"Give a horizon: {model.__name__} is measured over runs of a given length.")
        elif warm_up or initial is not None:
            name = "warm_up" if warm_up else "initial"
            raise InputValueError(f"{name} needs a horizon: the long-run rate doesn't depend on how a run begins.")
        return cls(horizon, warm_up, initial, method, model)

    def as_plain(self, parameters: Parameters) -> dict[str, int | str]:
        """Return what differs from the default question, as numbers and text."""
        initial = read_initial(self.initial, parameters)
        plain = {
            "horizon": self.horizon,
            "warm_up": self.warm_up,
            "initial": None if initial.is_random else str(initial),
            "method": self.method if self.method == TAKEOVERS else None,
            "model": self.model and self.model.__name__,
        }
        return {name: value for name, value in plain.items() if value}


def trace_horizons(warm_up: int, horizon: int) -> list[int]:
    """Return the horizons of a trace: 1, 2, 5, 10, … generations after the warm-up, and `horizon`."""
    spans = (digit * 10**power for power in range(19) for digit in (1, 2, 5))
    return [warm_up + span for span in spans if warm_up + span < horizon] + [horizon]


def read_model(model: Any) -> type:
    """Return `ReciprocityModel` or a subclass of it, given the class or its name."""
    from ..mesa_model import ReciprocityModel  # Mesa is slow to import, and most runs do without it

    return read_subclass("model", model, ReciprocityModel)
