"""What would help an estimate that can't be trusted, the cheapest first."""

from contextlib import suppress

from ...support.errors import InputError
from ..exact.limits import check_solvable
from ..parameters import Parameters
from .question import Question


def remedies(parameters: Parameters, question: Question, *others: str) -> str:
    """Return sentences that each name a way to an answer. `others` come after `exact`, and before a horizon."""
    ways = list(others)
    if question.horizon is not None:
        ways.append("give a shorter horizon")
    else:
        with suppress(InputError):
            check_solvable(parameters)
            ways.insert(0, "use `exact.stationary` or `reciprocity exact`, which solves this finite set")
        ways.append("give a horizon: the mean over that many generations from a given start always has an answer")
    return f"For an answer, {'. Or '.join(ways)}."
