"""`reciprocity sweep`: run a study file."""

from pathlib import Path
from typing import Annotated

import typer

from .options import Plugins, load_plugins, text_option
from .sweeping import Scheduler, Workers, cluster, exit_if_failed, print_table, sweep_progress


def sweep(
    study_file: Annotated[Path, typer.Argument(help="A TOML file with [parameters] and [run].", metavar="STUDY")],
    out: Annotated[Path | None, text_option("Where to store the cells.  [default: the study's name]", "FOLDER")] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw the results as plot.png in the folder.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Count the cells, estimate their cost and stop.")] = False,
    plugin: Plugins = None,
) -> None:
    """Run a grid of settings. After an interruption, the same command goes on."""
    from ..batch.run.cost import estimate_cost
    from ..batch.run.runner import run_cells
    from ..batch.store.records import records_for
    from ..batch.store.table import make_table, settings_table, warn_of_repeats
    from ..batch.study.study_file import read_study
    from ..model.workers.pool import read_workers
    from .output import compilation_notice, messages

    count = read_workers(workers)
    load_plugins(plugin)
    study, out = read_study(study_file), out or Path(study_file.stem)
    if plot:
        from ..plots.sweeps import axes_of, check_drawable

        check_drawable(axes_of(settings_table(records_for(study.cells))))
    if dry_run:
        warn_of_repeats(records_for(study.cells))
        with compilation_notice():
            print(estimate_cost(study.cells, out=out, seed=study.seed).describe(count))
        return
    with cluster(scheduler) as executor, sweep_progress() as progress:
        records = run_cells(study.cells, out=out, seed=study.seed, workers=count, executor=executor, progress=progress)
    print_table(records, out)
    if plot:
        from ..plots.style import save
        from ..plots.sweeps import plot_sweep

        save(plot_sweep(make_table(records)), out.expanduser() / "plot.png")
        messages.print(f"The plot is in {out / 'plot.png'}")
    exit_if_failed(records)
