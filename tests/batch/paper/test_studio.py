"""Every figure, computed and drawn at a tiny size."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from reciprocity.batch.paper.catalogue import FIGURES
from reciprocity.batch.paper.effort import Effort
from reciprocity.batch.paper.points import Point
from reciprocity.batch.paper.studio import CellsFailed, Studio, judge
from reciprocity.batch.study.cells import Cell
from reciprocity.model.estimates.run_length import RunLength
from reciprocity.model.workers import turns


@pytest.fixture
def redraw(tmp_path, monkeypatch):
    """Draw with three values of each grid, and eight generations a point."""
    monkeypatch.setattr(Effort, "grid", lambda _, few, fine: list(dict.fromkeys([few[0], few[len(few) // 2], few[-1]])))
    monkeypatch.setattr(
        Point, "cell", property(lambda p: Cell(p.parameters, p.budget and RunLength.read(8), p.replicate, p.abundance))
    )

    def draw(figure, progress=None):
        with ThreadPoolExecutor(1) as executor:
            return Studio(tmp_path, Effort.QUICK, seed=1).redraw(figure, executor=executor, progress=progress)

    return draw


# These two have nothing to draw from so short a run. test_studies.py gives them made-up results.
@pytest.mark.parametrize("name", [name for name in FIGURES if name not in ("horizon", "lowest-benefit")])
@pytest.mark.end_to_end
def test_a_figure_writes_its_pictures_and_a_table_that_gives_its_verdicts(name, tmp_path, redraw):
    outcome = redraw(FIGURES[name])
    assert (imread(tmp_path / f"{name}.png")[::4, ::4, :3].std(axis=2) > 0.1).mean() > 0.001  # some of it is coloured
    assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    table = pd.read_csv(tmp_path / f"{name}.csv", low_memory=False)
    assert judge(FIGURES[name], table) == outcome.claims
    claims = pd.read_csv(tmp_path / "claims.csv", dtype=str)
    assert list(claims.columns) == ["figure", "claim", "verdict", "evidence"]
    assert list(claims.itertuples(index=False, name=None)) == outcome.claims
    assert outcome.unconverged == outcome.simulated  # eight generations are too few to trust


def undrawn(name):
    return replace(FIGURES[name], draw=lambda table: Figure())


def test_figures_share_cells_and_keep_each_others_verdicts(tmp_path, redraw):
    first = redraw(undrawn("three-strategy-hump"))
    seen = []
    second = redraw(undrawn("three-strategies"), seen.append)
    assert 0 < seen[-1].reused < seen[-1].total
    redraw(undrawn("three-strategies"), seen.append)
    assert seen[-1].reused == seen[-1].total
    assert list(pd.read_csv(tmp_path / "claims.csv")["claim"]) == [row.claim for row in second.claims + first.claims]


def test_a_figure_with_a_failed_cell_is_not_drawn(tmp_path, monkeypatch, redraw):
    def broken(turn):
        raise MemoryError("too large")

    monkeypatch.setattr(turns, "work_on", broken)
    with pytest.raises(CellsFailed, match=r"all-costs.*too large"):
        redraw(FIGURES["all-costs"])
    assert not list(tmp_path.glob("all-costs.*"))


def test_the_payoffs_are_their_formulas():
    table = FIGURES["payoff-table"].table([], None)
    c, q = 0.7, 0.1
    formulas = {"0": 0, "q": q, "1": 1, "−c·q": -c * q, "1 − c": 1 - c, "−c": -c}
    np.testing.assert_allclose(table["payoff"], table["formula"].map(formulas), atol=1e-12)
