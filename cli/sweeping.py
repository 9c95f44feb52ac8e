"""What the commands that run many cells share: their flags, their cluster and their progress bar."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated

from .options import text_option

if TYPE_CHECKING:
    from ..batch.progress import Progress

Workers = Annotated[str | None, text_option("How many processes to use.  [default: one for each core]", "INTEGER")]
Scheduler = Annotated[str | None, text_option("Run on the Dask cluster with this scheduler instead.", "ADDRESS")]

INTERRUPTED = 130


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
        raise ValueError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(scheduler, set_as_default=False)
    except (OSError, ValueError) as problem:
        raise ValueError(f"Can't reach a Dask scheduler at {scheduler}: {problem}") from None
    with client:
        if not client.nthreads():
            messages.print("The cluster has no workers yet. The cells will wait for them.")
        yield client.get_executor(pure=False)


@contextmanager
def progress_bar(label: str = "") -> Iterator["Progress"]:
    """Yield a `progress` for `run_cells`. After Ctrl-C, say how to go on."""
    from ..batch.progress import cells_bar
    from .output import compilation_notice, messages

    try:
        with compilation_notice(), cells_bar(label, messages) as progress:
            yield progress
    except KeyboardInterrupt:
        messages.print("Interrupted. The finished cells are stored, and the same command goes on from them.")
        raise SystemExit(INTERRUPTED) from None
