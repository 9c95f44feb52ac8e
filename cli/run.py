"""`reciprocity run`: estimate one setting."""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..model.parameters import SPECS
from ..model.process.network import Network
from ..support.errors import InputValueError
from ..support.text import read_number, tidy
from .options import Json, Plugins, Seed, load_plugins, parameter_flags, text_option
from .sweeping import Workers

if TYPE_CHECKING:
    from ..model.estimates.estimate import Estimate

Text = str | None
_WORDS = {"true": True, "false": False, "none": None}


@parameter_flags()
def run(
    parameters: dict[str, str],
    precision: Annotated[
        Text, text_option("Run until the 95% interval is within ± this.  [default: 0.01, or 0.05 where that is dear]")
    ] = None,
    max_generations: Annotated[Text, text_option("Give up on the precision after this many in all.")] = None,
    generations: Annotated[Text, text_option("Run exactly this many for the long run, all chains together.")] = None,
    horizon: Annotated[Text, text_option("Estimate the mean over this many generations, not the long run.")] = None,
    warm_up: Annotated[Text, text_option("How many of the horizon's first generations don't count.")] = None,
    initial: Annotated[
        Text, text_option("Where each replicate starts: alld, or 'alld: 90, tft: 10'.  [default: random]", "TEXT")
    ] = None,
    replicates: Annotated[Text, text_option("Run this many up to the horizon; with a precision, at least.")] = None,
    method: Annotated[Text, text_option("auto, direct or takeovers.  [default: auto]", "TEXT")] = None,
    model: Annotated[Text, text_option("A plugin's subclass of ReciprocityModel, to step and measure.", "NAME")] = None,
    generations_per_step: Annotated[Text, text_option("How far each step of the model goes.")] = None,
    keywords: Annotated[
        list[str] | None, typer.Option("--set", help="A keyword of the model's own. Repeatable.", metavar="NAME=VALUE")
    ] = None,
    plot: Annotated[Path | None, text_option("Draw the mean against the horizon into this file.", "FILE")] = None,
    workers: Workers = None,
    seed: Seed = None,
    plugin: Plugins = None,
    json: Json = False,
) -> None:
    """Estimate the cooperation rate of one setting, in the long run or up to a horizon."""
    from ..model.estimates.methods import measurement
    from ..model.estimates.progress_bar import in_generations, progress_bar
    from ..model.estimates.question import Question
    from ..model.estimates.run_length import RunLength
    from ..model.estimates.simulation import seed_from, warn_of_unused_rate
    from ..model.workers import driver
    from .output import compilation_notice, messages, print_result

    load_plugins(plugin)
    question = Question.read(horizon, warm_up, initial, method, model)
    length = RunLength.read(generations, precision, max_generations, replicates, question)
    # A subclass may compute with its keywords, so they reach it as values and not as text.
    given = {name: SPECS[name].read(name, text) for name, text in parameters.items()}
    steps = [] if generations_per_step is None else [f"generations_per_step={generations_per_step}"]
    for name, value in map(_read_keyword, [*steps, *(keywords or ())]):
        if name in given:
            raise InputValueError(f"{name} is given twice.")
        given[name] = value
    if plot is not None:
        _check_plot(plot, question.horizon)

    strands = {}
    with compilation_notice():
        work = measurement(question, length, seed_from(seed), given)
        warn_of_unused_rate(work.parameters, given)
        if isinstance(work.parameters.network, Network):
            messages.print(f"The network has {work.parameters.network.summary}.")
        try:
            with progress_bar(messages) as show:
                estimate = driver.run(work, workers, in_generations(show), strands)
        except KeyboardInterrupt:
            if strands and work.has_estimate(strands):
                messages.print("Stopped. This is the estimate so far.")
                print_result(_stopped(work.estimate(strands)), json)
            raise
    print_result(estimate, json)
    if plot is not None:
        from ..plots.style import save
        from ..plots.trace import plot_trace

        save(plot_trace(estimate), plot.expanduser())
        messages.print(f"The plot is in {plot}")


def _stopped(estimate: "Estimate") -> "Estimate":
    return replace(estimate, converged=False, _advice="Let it run to its end: it was stopped.")


def _read_keyword(text: str) -> tuple[str, Any]:
    """Return the name and the value of NAME=VALUE. The value is a number, True, False or None if it reads as one."""
    name, equals, value = (part.strip() for part in tidy(text).partition("="))
    name = name.replace("-", "_")
    if not (name.isidentifier() and equals and value):
        raise InputValueError(f"--set takes NAME=VALUE, as in --set later_cost=0.9, not {text!r}.")
    if name in ("rng", "seed", "initial", "warm_up"):
        raise InputValueError(f"Give {name} as --{name.replace('rng', 'seed').replace('_', '-')}, not with --set.")
    if value.lower() in _WORDS:
        return name, _WORDS[value.lower()]
    if not re.fullmatch(r"[+-]?(inf|[\d.]+(,\d+)*([eE][+-]?\d+|/\d+|%)?)", value):
        return name, value
    number = read_number(name, value, infinite=True)
    return name, int(number) if number.is_integer() and "." not in value else number


def _check_plot(file: Path, horizon: int | None) -> None:
    """Refuse now what would otherwise fail at the end of a long run."""
    from ..plots.style import check_format

    if horizon is None:
        raise InputValueError("--plot draws the mean against the horizon, so it needs --horizon.")
    check_format(file)
