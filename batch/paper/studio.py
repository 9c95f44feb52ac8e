"""Compute a figure, draw it, judge its claims, and write it all to a folder."""

import csv
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.text import Text

from ...plots.labels import italic
from ...plots.style import save
from ...support.seeds import Seed
from ..run.cost import Cost, estimate_cost
from ..run.progress import SweepProgress
from ..run.runner import run_cells
from ..store.files import Folder, check_writable
from ..store.folder import Store, read_study_seed
from ..store.results import CellResult
from ..study.cells import Cell
from .catalogue import FIGURES
from .declaration import Declaration, simulated
from .effort import Effort
from .layout import caption


class ClaimRow(NamedTuple):
    figure: str
    claim: str
    verdict: str
    evidence: str


class Redrawn(NamedTuple):
    claims: list[ClaimRow]
    simulated: int
    unconverged: int


class CellsFailed(Exception):
    pass


class Studio:
    """An output folder and an effort. Making one changes nothing, and refuses a folder that can't be used."""

    def __init__(self, out: Folder, effort: Effort, seed: Seed = None) -> None:
        self.out, self._effort, self._seed = Path(out).expanduser(), effort, read_study_seed(seed)
        self.claims_file = self.out / "claims.csv"
        self._sweep = self.out / "sweep"
        check_writable(self.out)
        Store(self._sweep, self._seed)

    def cost(self, figures: Sequence[Declaration]) -> Cost:
        """Estimate the time for the cells that are not stored yet."""
        asked = [
            point for figure in figures for point in figure.points(self._effort) + figure.later_points(self._effort)
        ]
        return estimate_cost([point.cell for point in asked], out=self._sweep, seed=self._seed)

    def redraw(
        self,
        figure: Declaration,
        workers: int | None = None,
        executor: Executor | None = None,
        progress: SweepProgress | None = None,
    ) -> Redrawn:
        """Write the figure's PNG, PDF and CSV, and its rows of claims.csv."""

        def run(cells: Sequence[Cell]) -> list[CellResult]:
            records = run_cells(
                cells, out=self._sweep, seed=self._seed, workers=workers, executor=executor, progress=progress
            )
            results = [record.result for record in records if record.result is not None]
            _check(figure, cells, results)
            return results

        self.out.mkdir(parents=True, exist_ok=True)
        table = figure.table(list(dict.fromkeys(figure.points(self._effort))), run)
        table.to_csv(self.out / f"{figure.name}.csv", index=False, float_format="%.12g", lineterminator="\n")
        picture = figure.draw(table)
        if len(rows := simulated(table)):
            sketch = "\nThe quick effort sketches them by far shorter runs." * (self._effort is Effort.QUICK)
            picture.supxlabel((picture.get_supxlabel() or caption(rows)) + sketch, fontsize="small")
        for text in picture.findobj(Text):
            text.set_text(italic(text.get_text()))
        save(picture, self.out / f"{figure.name}.png")
        picture.set_layout_engine("none")  # so that the PDF keeps the PNG's layout
        save(picture, self.out / f"{figure.name}.pdf")
        claims = judge(figure, table)
        self._record(figure, claims)
        return Redrawn(claims, len(rows), sum(not settled for settled in rows["converged"]))

    def _record(self, figure: Declaration, claims: list[ClaimRow]) -> None:
        """Replace this figure's verdicts. Those of other figures in the folder stay, as their pictures do."""
        kept = []
        if self.claims_file.exists():
            with self.claims_file.open(encoding="utf-8", errors="replace", newline="") as stream:
                kept = [ClaimRow(*row) for row in csv.reader(stream) if len(row) == len(ClaimRow._fields)]
        rows = [row for row in kept if row.figure != figure.name] + claims
        with self.claims_file.open("w", encoding="utf-8", newline="") as stream:
            in_order = (row for name in FIGURES for row in rows if row.figure == name)
            csv.writer(stream, lineterminator="\n").writerows([ClaimRow._fields, *in_order])


def judge(figure: Declaration, table: pd.DataFrame) -> list[ClaimRow]:
    findings = {claim.text: claim.check(table) for claim in figure.claims}
    return [ClaimRow(figure.name, text, str(found.verdict), found.evidence) for text, found in findings.items()]


def _check(figure: Declaration, cells: Sequence[Cell], results: Sequence[CellResult]) -> None:
    failed = [(cell, result.error) for cell, result in zip(cells, results, strict=True) if result.error is not None]
    if failed:
        cell, error = failed[0]
        raise CellsFailed(
            f"{len(failed):,} of the {len(cells):,} cells of {figure.name} failed, so it was not drawn. "
            f"The same command tries them again. The first was {cell.parameters}: {error}"
        )
