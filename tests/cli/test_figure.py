"""`reciprocity figure`. tests/batch/paper draws every figure."""

import sys
from pathlib import Path

import pandas as pd
import pytest

from reciprocity.batch.paper.studio import Redrawn, Studio
from reciprocity.cli import main


@pytest.fixture
def figure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*flags):
        monkeypatch.setattr(sys, "argv", ["reciprocity", "figure", *flags])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def test_list_names_the_figures(figure):
    status, out, _ = figure("--list")
    names = [line.split()[0] for line in out.splitlines()]
    assert (status, len(names), names[0], names[-1]) == (0, 16, "diversity-effect", "other-games")


@pytest.mark.end_to_end
def test_a_run_ends_with_the_verdicts(figure):
    status, out, _ = figure("three-strategies", "--workers", "1")
    claims = pd.read_csv("figures/claims.csv")
    assert status == 0
    assert list(claims["verdict"]) == ["holds"] * 3
    assert all(claim in out for claim in claims["claim"])
    assert {path.suffix for path in Path("figures").glob("three-strategies.*")} == {".png", ".pdf", ".csv"}
    assert "0 of them still to run" in figure("three-strategies", "--dry-run")[1]


def test_the_paper_effort_shows_its_cost_before_any_work(figure, monkeypatch, capsys):
    said_before = []

    def redraw(*_):
        said_before.append(capsys.readouterr().err)
        return Redrawn([], 0, 0)

    monkeypatch.setattr(Studio, "redraw", redraw)
    assert figure("three-strategies", "--effort", "paper")[0] == 0
    assert "8 of them still to run.\nEstimated time" in said_before[0]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Name a figure"),
        (["payoff-table", "all-cots"], "'all-costs'"),
        (["payoff-table", "--effort", "huge"], "quick"),
        (["payoff-table", "--workers", "0"], "workers"),
        (["payoff-table", "--seed", "-1"], "seed"),
        (["payoff-table", "--out", "notes.txt"], "notes.txt is a file"),
        (["payoff-table", "--out", "notes.txt/figures"], "notes.txt is a file"),
    ],
)
def test_a_mistake_is_refused_before_anything_is_written(figure, flags, message):
    Path("notes.txt").write_text("mine")
    status, _, err = figure(*flags)
    assert status == 2
    assert message in err
    assert [path.name for path in Path().iterdir()] == ["notes.txt"]
