"""`reciprocity figure`: redraw the paper's figures, and say which of its claims hold."""

import textwrap
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from .options import Seed, text_option
from .sweeping import CELLS_FAILED, Scheduler, Workers, cluster, sweep_progress

if TYPE_CHECKING:
    from ..batch.paper.studio import ClaimRow

_EFFORT = "quick (minutes), standard (hours on two cores) or paper (for a cluster).  [default: quick]"
_WIDTH, _MARGIN = 120, 17


def figure(
    names: Annotated[list[str] | None, typer.Argument(help="One or more figures, or all.", metavar="NAME...")] = None,
    effort: Annotated[str, text_option(_EFFORT, "TEXT")] = "quick",
    out: Annotated[Path, text_option("Where to write the figures.  [default: figures]", "FOLDER")] = Path("figures"),
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    list_figures: Annotated[bool, typer.Option("--list", help="Name the figures and stop.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Count the cells, estimate their cost and stop.")] = False,
) -> None:
    """Redraw figures of the paper and judge its claims. After an interruption, the same command goes on."""
    from ..batch.paper.catalogue import FIGURES, read_figures
    from ..batch.paper.effort import Effort
    from ..batch.paper.studio import CellsFailed, Studio
    from ..model.workers.pool import read_workers
    from ..support.text import read_choice
    from .output import compilation_notice, messages

    if list_figures:
        margin = max(map(len, FIGURES)) + 2
        print("\n".join(f"{name:{margin}}{declared.summary}" for name, declared in FIGURES.items()))
        return
    chosen, effort, count = (
        read_figures(names or []),
        read_choice("effort", effort, list(Effort)),
        read_workers(workers),
    )
    studio = Studio(out, Effort(effort), seed)
    if dry_run or effort == "paper":
        with compilation_notice():
            cost = studio.cost(chosen).describe(count)
        if dry_run:
            print(cost)
            return
        messages.print(f"{cost}\nCtrl-C stops the run, and the same command goes on from there.")
    claims = []
    with cluster(scheduler) as executor:
        for declared in chosen:
            try:
                with sweep_progress(declared.name) as progress:
                    outcome = studio.redraw(declared, count, executor, progress)
            except CellsFailed as problem:
                messages.print(f"Error: {problem}")
                raise SystemExit(CELLS_FAILED) from None
            claims += outcome.claims
            short = f" {outcome.unconverged:,} of {outcome.simulated:,} simulated points have not converged."
            messages.print(f"Wrote {studio.out / declared.name}.png, .pdf and .csv.{short * bool(outcome.unconverged)}")
    _print_claims(claims)
    messages.print(f"The verdicts are in {studio.claims_file}")


def _print_claims(claims: "list[ClaimRow]") -> None:
    if not claims:
        print("The paper makes no claim about what was drawn.")
        return
    for name in dict.fromkeys(row.figure for row in claims):
        print(name)
        for row in (row for row in claims if row.figure == name):
            print(f"  {row.verdict}".ljust(_MARGIN) + row.claim)
            print(textwrap.indent(textwrap.fill(row.evidence, _WIDTH - _MARGIN), " " * (_MARGIN + 2)))
        print()
    print(", ".join(f"{verdict}: {count}" for verdict, count in Counter(row.verdict for row in claims).most_common()))
    if any("[" in row.evidence for row in claims):
        print("Brackets hold 95% intervals, and * marks a point that has not converged.")
