"""`reciprocity sweep`. tests/batch/run/test_processes.py interrupts it, and runs it on a cluster."""

import socket
import sys
from pathlib import Path

import pytest

from reciprocity.batch import load
from reciprocity.cli import main

STUDY = "[parameters]\ncost = [0.5, 0.7]\npopulation_size = 10\n[run]\ngenerations = 200\nseed = 1\n"
PLUGIN = """
from reciprocity.agents import Reactive, StrategySpace

class Exhaustible(StrategySpace):
    kind = Reactive

    def sample(self, rng, count):
        if count > MOST:
            raise LookupError("out of mutants")
        return rng.random((count, 2))
"""


@pytest.fixture
def sweep(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*flags, study=STUDY):
        Path("hump.toml").write_text(study)
        monkeypatch.setattr(sys, "argv", ["reciprocity", "sweep", "hump.toml", *flags])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


def test_a_study_is_printed_stored_and_drawn(sweep):
    status, table, notes = sweep("--workers", "1")
    assert status == 0 and "Not converged: 2 of 2 cells" in notes
    header, *rows = (line.split() for line in table.splitlines())
    assert header == ["cost", "cooperation", "low", "high", "converged", "generations", "mean_payoff", "method"]
    assert [row[:2] for row in rows] == [[str(row.cost), f"{row.cooperation:.4f}"] for row in load("hump").itertuples()]
    status, again, notes = sweep("--plot")
    assert (status, again) == (0, table) and "2 reused" in notes
    assert Path("hump/plot.png").read_bytes().startswith(b"\x89PNG")
    assert sweep("--dry-run")[1] == "2 cells, 0 of them still to run.\n"
    status, _, notes = sweep(study=STUDY.replace("seed = 1", "seed = 2"))
    assert status == 2 and "seed 1, not 2" in notes


def test_a_dry_run_writes_nothing(sweep):
    status, text, _ = sweep("--dry-run", "--workers", "2")
    assert status == 0 and text.startswith("2 cells, 2 of them still to run.\nEstimated time") and "2 workers" in text
    assert not Path("hump").exists()


def test_failed_cells_are_listed(sweep):
    Path("mine.py").write_text(PLUGIN.replace("MOST", "16"))
    study = STUDY.replace("cost = [0.5, 0.7]", 'strategy_space = ["Exhaustible", "reactive"]')
    status, table, notes = sweep("--plugin", "mine.py", "--workers", "1", "--plot", study=study)
    assert status == 1 and len(table.splitlines()) == 3
    assert "strategy_space = Exhaustible: LookupError: out of mutants" in notes
    assert sweep("--plugin", "mine.py", "--dry-run", study=study)[0] == 2


def test_a_study_names_a_player_class_that_a_worker_has_never_loaded(sweep):
    Path("saints.py").write_text(
        "from reciprocity.agents import Player\n\nclass Saint(Player):\n"
        "    def step(self):\n        self.strategy = 'allc'\n"
    )
    study = (
        '[parameters]\nplayer_class = "Saint"\npopulation_size = 4\nmutation_rate = 0\n'
        '[run]\nhorizon = 4\nreplicates = 2\ninitial = "alld"\n'
    )
    assert sweep("--plugin", "saints.py", "--workers", "1", "--out", "saints", study=study)[0] == 0
    assert load("saints").loc[0, ["player_class", "cooperation"]].tolist() == ["Saint", 0.75]


def test_a_plugin_that_fails_the_checks_is_named_with_its_line(sweep):
    Path("mine.py").write_text(PLUGIN.replace("MOST", "0"))
    status, _, notes = sweep("--plugin", "mine.py", study='[parameters]\nstrategy_space = "Exhaustible"')
    assert status == 2 and "mine.py, line 9: LookupError: out of mutants" in notes


@pytest.mark.parametrize(
    ("flags", "study", "message"),
    [
        ((), "[parameters]\ncost = ", "hump.toml: line 2"),
        (("--workers", "many"), STUDY, "workers must be"),
        (("--plugin", "absent.py"), STUDY, "absent.py"),
        (("--out", "hump.toml"), STUDY, "is a file"),
        (("--out", "hump.toml/below"), STUDY, "below"),
        (("--out", "."), STUDY, "other files"),
        (("--plot",), "[parameters]\ncost = 0.5", "none does"),
    ],
)
def test_a_mistake_gets_a_short_message(sweep, flags, study, message):
    status, table, notes = sweep(*flags, study=study)
    assert (status, table) == (2, "") and message in notes
    assert [path.name for path in Path().iterdir()] == ["hump.toml"]


def test_a_scheduler_that_does_not_answer(sweep):
    dask = pytest.importorskip("dask")
    with socket.socket() as closed, dask.config.set({"distributed.comm.timeouts.connect": "200ms"}):
        closed.bind(("127.0.0.1", 0))
        status, _, notes = sweep("--scheduler", f"tcp://127.0.0.1:{closed.getsockname()[1]}")
    assert status == 2 and "Can't reach a Dask scheduler" in notes


def test_a_scheduler_without_dask(sweep, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    status, _, notes = sweep("--scheduler", "unused")
    assert status == 2 and "needs Dask" in notes
