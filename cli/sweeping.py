"""What the commands that run many cells share: flags, the cluster, the progress bar and the printed table."""

import logging
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from ..support.errors import InputValueError
from .options import text_option

if TYPE_CHECKING:
    from ..batch.run.progress import SweepProgress, SweepStatus
    from ..batch.store.records import Record

Workers = Annotated[str | None, text_option("How many processes to use.  [default: one for each core]", "INTEGER")]
Scheduler = Annotated[str | None, text_option("Run on the Dask cluster with this scheduler instead.", "ADDRESS")]

CELLS_FAILED = 1
INTERRUPTED = 130
_MOST_ROWS = 200
_ALSO_SHOWN = ("method", "replicates", "cooperation_0", "cooperation_1")


@contextmanager
def cluster(scheduler: str | None) -> Iterator[Executor | None]:
    """Yield the `executor` for `--scheduler`, which is None without that flag."""
    if scheduler is None:
        yield None
        return
    from .output import messages

    try:
        from distributed import Client
    except ImportError:
        raise InputValueError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as problem:
        raise InputValueError(f"Can't reach a Dask scheduler at {scheduler}: {problem}") from None
    try:
        if not client.nthreads():
            messages.print("The cluster has no workers yet. The cells will wait for them.")
        yield client.get_executor(pure=False)
    finally:
        logging.disable(logging.ERROR)  # a client that has lost its scheduler logs a traceback as it closes
        client.close()
        logging.disable(logging.NOTSET)


@contextmanager
def sweep_progress(label: str = "") -> Iterator["SweepProgress"]:
    """Yield a `progress` for `run_cells`. At the end say how many cells were reused."""
    from ..batch.run.progress import shown_on
    from ..model.estimates.progress_bar import progress_bar
    from ..model.workers.executors import ExecutorLost
    from .output import compilation_notice, messages

    latest = None

    def progress(status: "SweepStatus") -> None:
        nonlocal latest
        latest = status
        shown_on(bar, label)(status)

    try:
        with compilation_notice(), progress_bar(messages) as bar:
            yield progress
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None
    except ExecutorLost as problem:
        messages.print(f"Error: {problem}")
        raise SystemExit(CELLS_FAILED) from None
    if latest is not None:
        messages.print(f"{label} {latest}".strip())


def print_table(records: "Sequence[Record]", out: Path) -> None:
    """Print the parameters that vary and the results. Say which cells have not converged, and where the table is."""
    from ..batch.store.table import RESULT_COLUMNS, csv_of, make_table, settings_table, varied
    from ..batch.store.table_file import TABLE, TableFile
    from .output import messages

    table = make_table(records)
    formats = dict.fromkeys(RESULT_COLUMNS, "{:.4f}".format)
    formats |= {"converged": lambda converged: "yes" if converged else "no", "generations": "{:,}".format}
    shown = table.loc[:, [*varied(settings_table(records)), *RESULT_COLUMNS, *table.filter(_ALSO_SHOWN)]]
    print(
        shown.to_string(index=False, formatters=formats, float_format="{:.6g}".format, na_rep="-", max_rows=_MOST_ROWS)
    )
    if doubtful := len(table.loc[~table["converged"] & table["low"].notna()]):
        messages.print(
            f"Not converged: {doubtful:,} of {len(table):,} cells. For advice, give one to `reciprocity run`."
        )
    if TableFile(out.expanduser()).holds(csv_of(records)):
        messages.print(f"The table is in {out / TABLE}")


def exit_if_failed(records: "Sequence[Record]") -> None:
    from ..batch.store.table import describe_cells
    from .output import messages

    if all(record.is_finished for record in records):
        return
    outcomes = zip(describe_cells(records), (record.result for record in records), strict=True)
    failures = [f"  {cell}: {result.error}" for cell, result in outcomes if result and result.error]
    messages.print(f"{len(failures):,} of {len(records):,} cells failed. The same command tries them again.")
    messages.print("\n".join(failures[:_MOST_ROWS]))
    if len(failures) > _MOST_ROWS:
        messages.print("  … and more: see the error column of results.csv.")
    raise SystemExit(CELLS_FAILED)
