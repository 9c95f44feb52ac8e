"""Errors, in the page's own words."""

import logging
import re

from ..support.errors import InputError
from .experiment.settings import LABELS

_CODE_NAMES = "|".join(name for name in LABELS if "_" in name)
_PLAIN_NAMES = "|".join(name for name in LABELS if "_" not in name)
# Quoted text is the user's own, and stays. A plain word such as "cost" is a name only where it is used as one.
_NAME = re.compile(rf"(?<!\w)'[^']*'|\"[^\"]*\"|\b({_CODE_NAMES}|(?:{_PLAIN_NAMES})(?= =|:| must| can\b))\b")


def explain(problem: Exception, label: str = "") -> str:
    """Return the message for the control `label`. Any error but a user's mistake also prints its traceback."""
    if not isinstance(problem, InputError):
        logging.getLogger(__name__).error("The lab met an error.", exc_info=problem)
        return f"{type(problem).__name__}: {problem} (The terminal shows where.)"
    message = _NAME.sub(lambda match: LABELS[match[1]] if match[1] else match[0], str(problem))
    return message if label in message else f"{label}: {message}"
