"""The ways to mutate: afresh from the space, afresh near its edges, or a small step from the player's own genes."""

from typing import Any

from .parsing import from_arguments, split_call
from .text import format_number, name_key, read_number, suggestion, tidy

MUTANTS = ("uniform", "u-shaped", "local(0.05)")


def read_mutants(name: str, value: Any) -> str:
    """Return "uniform", "u-shaped" or "local(step)", in one spelling."""
    word, arguments = (split_call(tidy(value)) if isinstance(value, str) else None) or ("", None)
    match name_key(word), arguments:
        case "uniform", None:
            return "uniform"
        case "ushaped", None:
            return "u-shaped"
        case "local", str():
            return f"local({format_number(from_arguments(f'{name} = {value}', _read_step, arguments))})"
    raise ValueError(
        f"{name} must be 'uniform', 'u-shaped' or 'local(step)', not {value!r}.{suggestion(str(value), MUTANTS)}"
    )


def _read_step(step: Any) -> float:
    step = read_number("the step", step, 0, 1)
    if step == 0:
        raise ValueError("the step must be above 0.")
    return step


def local_step(mutants: str) -> float:
    """Return how far a local mutation can move an entry, and 0 if mutants are drawn afresh."""
    return float(mutants[len("local(") : -1]) if mutants.startswith("local") else 0.0
