"""What leaves the page: the history and the curves as CSV, and the settings as Python."""

import pandas as pd

from ..batch.store.table import as_csv
from ..model.parameters import describe
from ..support.plugins import plugin_files
from .experiment.curve import LongRun
from .experiment.lab import Lab

#: The last digits of a mean depend on how the clock cut its generations into steps.
_DECIMALS = 9


def history_csv(lab: Lab) -> str:
    """Return a line for each stretch of the run, with the parameters that held during it."""
    rows, texts = lab.observer.history.rows, lab.settings.as_text()
    measured = pd.DataFrame([row._asdict() | row.breakdown for row in rows])
    measured = measured.drop(columns=["parameters", "breakdown"]).round(_DECIMALS)
    table = measured.join(pd.DataFrame([row.parameters.as_plain() for row in rows]))
    return as_csv(table.assign(initial=texts["initial"], seed=texts["seed"]))


def curves_csv(lab: Lab) -> str:
    """Return a line for each dot of each setting."""
    lines = []
    for curve in lab.curves.values():
        for rate, dot in sorted(curve.dots.items()):
            estimate = curve.long_runs.get(rate, LongRun())
            long_run = {f"long_run_{name}": value for name, value in estimate._asdict().items()}
            lines.append(dot._asdict() | long_run | curve.parameters.as_plain() | {"mutation_rate": rate})
    return as_csv(pd.DataFrame(lines))


def python_call(lab: Lab) -> str:
    """Return a script that starts the same run, as it goes while no control is touched."""
    settings = lab.settings
    values = {name: value for name, value in settings.parameters.changed().items() if name not in settings.unused}
    values |= {"initial": settings.initial} if settings.initial else {}
    values |= {"generations_per_step": settings.speed, "engine": lab.model.engine, "rng": settings.seed}
    arguments = [f"    {describe({name: value})}," for name, value in values.items()]
    plugins = [f"load_plugin({str(path)!r})" for path in plugin_files()]
    imports = ["from reciprocity.agents import load_plugin"] if plugins else []
    imports.append("from reciprocity.model import ReciprocityModel")
    return "\n".join([*imports, "", *plugins, "model = ReciprocityModel(", *arguments, ")", "model.step()", ""])
