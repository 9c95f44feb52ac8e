"""`reciprocity demo`: compute the paper's main result."""

from pathlib import Path
from typing import Annotated

import typer

from .sweeping import Workers, exit_if_failed, print_table, sweep_progress


def demo(
    out: Annotated[Path, typer.Option(help="Where to store the results and the plot.", metavar="FOLDER")] = Path(
        "demo"
    ),
    workers: Workers = None,
    seed: Annotated[str, typer.Option(help="Another seed needs another folder.", metavar="INTEGER")] = "1",
) -> None:
    """Compute cooperation against the mutation rate, and draw its valley and hump."""
    from ..batch.paper.demo import demo_cells, draw_demo
    from ..batch.run.runner import run_cells
    from ..batch.store.table import make_table
    from ..plots.style import save
    from .output import messages

    cells = demo_cells()
    messages.print(f"Simulating {len(cells)} mutation rates. On two cores this takes about a minute.")
    with sweep_progress() as progress:
        records = run_cells(cells, out=out, seed=seed, workers=workers, progress=progress)
    print_table(records, out)
    exit_if_failed(records)
    save(draw_demo(make_table(records)), out.expanduser() / "plot.png")
    messages.print(f"The plot is in {out / 'plot.png'}")
