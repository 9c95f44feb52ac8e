"""One cell of a sweep: a checked request, as `simulate` or `exact.stationary` would take it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ...model.engines.engine import check_length
from ...model.estimates.cost import expected_seconds
from ...model.estimates.measurement import Measurement
from ...model.estimates.methods import measurement
from ...model.estimates.question import AUTO, Question
from ...model.estimates.run_length import RunLength
from ...model.exact.limits import check_solvable
from ...model.initial import read_initial
from ...model.parameters import SPECS, Parameters
from ...support.errors import InputValueError
from ...support.plugins import read_subclass

LONG_RUN = Question()
_LONGEST_TEXT = 200


@dataclass(frozen=True)
class Cell:
    """One setting, checked: a cell that can't be run can't be made."""

    parameters: Parameters
    #: None asks for the exact value.
    length: RunLength | None
    #: Another number gives the same setting a fresh seed and its own key.
    replicate: int = 0
    #: Whether to keep the histogram of (p, q) too.
    abundance: bool = False
    question: Question = LONG_RUN
    #: Where a Mesa model is stepped, the keywords that it gets. A subclass may have defaults of its own.
    given: Mapping[str, Any] | None = field(default=None, hash=False)

    @classmethod
    def read(
        cls, keywords: Mapping[str, Any], length: RunLength | None, question: Question, abundance: bool = False
    ) -> "Cell":
        """Return the cell for these keywords of `simulate`."""
        if length is None or (question == LONG_RUN and set(keywords) <= set(SPECS)):
            return cls(Parameters(**keywords), length, abundance=abundance)
        # All text is read here, because a worker doesn't know the classes and files that it may name.
        read = {name: _read_keyword(name, value) for name, value in keywords.items()}
        checked = measurement(question, length, 0, read)
        question = replace(checked.question, initial=None if question.initial is None else checked.initial)
        given = None if question.model is None else read
        return cls(checked.parameters, length, abundance=abundance, question=question, given=given)

    def __post_init__(self) -> None:
        if self.length is None:
            check_solvable(self.parameters)
        elif self.question.horizon is None and self.length.max_generations is not None:
            name = "generations" if self.length.generations else "max_generations"
            check_length(name, self.length.max_generations, self.parameters.population_size)
        if self.abundance and (self.length is None or not self._is_reactive()):
            raise InputValueError("The abundance of (p, q) needs a simulation of reactive strategies.")

    @property
    def is_automatic(self) -> bool:
        """Whether the run chooses its method. A fixed length or a Mesa model leaves no choice."""
        is_open = self.length is not None and self.length.generations is None and self.length.replicates is None
        return is_open and self.question.method == AUTO and self.question.model is None

    @cached_property
    def effective(self) -> Parameters:
        """The parameters that the result depends on. A user's model may make something of any of them."""
        return self.parameters.effective if self.given is None else self.parameters

    def measurement(self, seed: int) -> Measurement:
        assert self.length is not None
        keywords = self.effective.as_dict() if self.given is None else self.given
        return measurement(self.question, self.length, seed, keywords)

    @cached_property
    def options(self) -> dict[str, Any]:
        """All of the setting but its parameters, as numbers and text."""
        own = {name: _plain(value) for name, value in (self.given or {}).items() if name not in SPECS}
        return own | ({} if self.question == LONG_RUN else self.question.as_plain(self.parameters))

    @property
    def objects(self) -> dict[str, Any]:
        """The values that are more than a number or a text, and so may hold a user's code."""
        values = dict(self.given or {}) | self.parameters.as_dict()
        values |= {"model": self.question.model, "initial": self.question.initial}
        return {name: value for name, value in values.items() if not _is_plain(value)}

    @cached_property
    def seconds(self) -> tuple[float, float]:
        """The least and the most that it should take on one core, by a rough formula."""
        if self.length is None:
            solving = 1e-9 * self.parameters.population_size**3
            return solving, solving
        return expected_seconds(self.effective, self.question, self.length)

    @property
    def likely_seconds(self) -> float:
        return (self.seconds[0] * self.seconds[1]) ** 0.5

    def _is_reactive(self) -> bool:
        return read_initial(self.question.initial, self.parameters).pool(self.parameters).entries == 2


def rounded(name: str, value: Any) -> Any:
    """Return a float to 12 digits, so that the 0.30000000000000004 of one grid is the 0.3 of the next."""
    short = float(f"{value:.12g}") if isinstance(value, float) else value
    # However rarely a game ends, its first move can decide it. So the model jumps at 1, and nothing rounds to that.
    return value if name == "continuation" and short == 1 else short


def _read_keyword(name: str, value: Any) -> Any:
    if name == "player_class":
        from ...agents.player import Player  # Mesa is slow to import, and most runs do without it

        return read_subclass(name, value, Player)
    return SPECS[name].read(name, value) if name in SPECS and value is not None else value


def _is_plain(value: Any) -> bool:
    return value is None or isinstance(value, int | float | str)


def _plain(value: Any) -> Any:
    if _is_plain(value):
        return value
    text = getattr(value, "__name__", None) or " ".join(repr(value).split())
    return text if len(text) <= _LONGEST_TEXT else f"{text[:_LONGEST_TEXT]}..."
