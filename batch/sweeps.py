"""`sweep` and `load`."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import replace

import pandas as pd

from ..model.estimates.progress_bar import progress_bar
from ..model.initial import InitialValue
from ..support.errors import InputValueError, warn
from ..support.seeds import Seed
from .run.progress import shown_on
from .run.runner import SweepStopped, run_cells
from .store.files import Folder
from .store.folder import Store
from .store.records import Record
from .store.results import CellResult
from .store.table import describe_cells, make_table, some_of, trace_table
from .study.grid import Grid, grid_cells


def sweep(
    parameters: Grid | Sequence[Grid],
    *,
    generations: int | str | None = None,
    precision: float | str | None = None,
    max_generations: int | str | None = None,
    horizon: int | float | str | None = None,
    warm_up: int | float | str | None = None,
    initial: InitialValue = None,
    replicates: int | str | None = None,
    method: str | None = None,
    model: type | str | None = None,
    generations_per_step: int | str | None = None,
    abundance: bool = False,
    exact: bool = False,
    out: Folder | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    rng: Seed = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Estimate cooperation for every combination of the parameters' values, and return a row for each.

    A cell that fails gets a warning, and a row with its `error`.

    Args:
        parameters: for each, one value, a list of values, or `{"from": 1e-4, "to": 1, "steps": 9, "log": True}`.
            A list of such grids gives the cells of each in turn.
        generations, precision, max_generations, replicates, method: for each cell, as in `simulate`.
        horizon, warm_up, initial, generations_per_step: likewise. These may also be swept among the parameters.
        model: a subclass of `ReciprocityModel` to step. Its own keywords go among the parameters.
        abundance: add a column with each cell's histogram of (p, q), which needs reactive strategies.
        exact: solve each cell exactly instead, which needs a finite set of strategies.
        out: a folder that keeps each cell's progress and result. Work that is stored there is not done again.
        workers: how many processes to use; by default one for each core.
        executor: run the cells on this `concurrent.futures.Executor` or Dask client instead.
        rng: the study's seed. By default it is the folder's, or else a fresh one.
        progress: whether to show progress on standard error.
    """
    cells = grid_cells(
        parameters,
        generations=generations,
        precision=precision,
        max_generations=max_generations,
        horizon=horizon,
        warm_up=warm_up,
        initial=initial,
        replicates=replicates,
        method=method,
        model=model,
        generations_per_step=generations_per_step,
        abundance=abundance,
        exact=exact,
    )
    try:
        with progress_bar() if progress else nullcontext() as bar:
            show = bar and shown_on(bar)
            records = run_cells(cells, out=out, seed=rng, workers=workers, executor=executor, progress=show)
    except SweepStopped as stop:  # no error, because without `out` the finished cells are nowhere else
        warn(str(stop))
        unfinished = CellResult(error="Not finished: the executor or its scheduler was lost.")
        return make_table([replace(record, result=record.result or unfinished) for record in stop.records])
    _warn_of_gaps(records)
    return make_table(records)


def load(out: Folder, *, everything: bool = False, trace: bool = False) -> pd.DataFrame:
    """Return the table of the sweep that was last run in the folder `out`.

    Cells that have not finished have no row. A warning names them, and `table.attrs["missing"]` lists them all.

    Args:
        everything: give a row to every cell that is stored in the folder, whichever study asked for it.
        trace: give each cell a row for each shorter horizon too, with the cooperation up to there.
    """
    store = Store(out)
    records = store.everything() if everything else store.last_study()
    if trace and not any("horizon" in record.options or (record.result and record.result.trace) for record in records):
        raise InputValueError(f"The cells in {out} have no trace, because they were not run up to a horizon.")
    _warn_of_gaps(records)
    table = trace_table(records) if trace else make_table(records)
    if missing := [record.setting for record in records if record.result is None]:
        table.attrs["missing"] = missing
    return table


def _warn_of_gaps(records: Sequence[Record]) -> None:
    if all(record.is_finished for record in records):
        return
    outcomes = [(cell, record.result) for cell, record in zip(describe_cells(records), records, strict=True)]
    missing = [cell for cell, result in outcomes if result is None]
    failed = [f"{cell} ({result.error})" for cell, result in outcomes if result is not None and result.error]
    for cells, fate in ((missing, "are missing"), (failed, "failed")):
        if cells:
            count = f"{len(cells):,} of {len(records):,}"
            warn(f"{count} cells {fate}: {some_of(cells)}. The same sweep again runs only those.")
