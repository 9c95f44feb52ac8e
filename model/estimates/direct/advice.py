"""What to tell the user about an estimate that has not converged."""

from collections.abc import Sequence
from contextlib import suppress

from ....support.errors import InputError
from ...exact.limits import check_solvable
from ...parameters import Parameters
from ..run_length import MAX_REPLICATES
from .diagnostics import MAX_R_HAT, Diagnosis
from .starts import generations_to_explore


def long_run_advice(
    parameters: Parameters,
    diagnosis: Diagnosis,
    generations: int,
    precision: float | None,
    other_methods: Sequence[str] = (),
) -> str:
    horizon = "Or give a horizon: the mean over that many generations from a given start always has an honest interval."
    if parameters.mutants_per_generation == 0 and not diagnosis.r_hat <= MAX_R_HAT:
        cause = "Without mutation the outcome depends on the start."
        return f"{cause} Set a mutation rate above 0, or use rare-mutation. {horizon}"
    if generations < (needed := generations_to_explore(parameters, parameters.gene_pool())):
        cause = "The run is too short to have met the few strategies of this space that last longest."
        return f"{cause} Run at least {needed:.2g} generations. {horizon}"
    if diagnosis.mixed:
        sentences = [f"The chains agree, but the interval is wider than ±{precision or 1:g}."]
    elif diagnosis.r_hat > MAX_R_HAT:
        sentences = ["Chains that started apart still disagree, so the run is too short to trust."]
    else:
        sentences = ["The run holds too few independent samples to trust."]
    if precision is None:
        sentences.append("Run more generations, or give a precision instead, and it runs as long as it needs.")
    else:
        # The width falls with the square root of the length, once the chains agree.
        shortfall = ((diagnosis.interval[1] - diagnosis.interval[0]) / 2 / precision) ** 2
        sentences.append(
            f"Run more generations (raise max_generations to {max(1.5 * shortfall, 2) * generations:.0e} or more), "
            "or ask for less precision."
        )
    if not diagnosis.mixed:
        sentences.append(horizon)
        sentences += [f"The method {name!r} applies here, and is made for slow mixing." for name in other_methods]
    with suppress(InputError):
        check_solvable(parameters)
        sentences.append("For this finite set, `reciprocity exact` gives the exact value.")
    return " ".join(sentences)


def horizon_advice(replicates: int, horizon: int, half_width: float, precision: float) -> str:
    cause = f"The interval holds, but after {replicates:,} replicates it is still wider than ±{precision:g}."
    if replicates == MAX_REPLICATES:
        return f"{cause} That is the limit on replicates, so ask for less precision."
    needed = 1.5 * (half_width / precision) ** 2 * replicates * horizon
    return f"{cause} Raise max_generations to about {needed:.0e} or leave it out, or ask for less precision."
