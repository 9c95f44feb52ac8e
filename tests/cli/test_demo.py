import pytest
from typer.testing import CliRunner

from reciprocity.batch import load
from reciprocity.batch.paper import demo
from reciprocity.cli.app import app


@pytest.mark.end_to_end
def test_the_demo_prints_and_draws_and_can_be_run_twice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(demo, "GENERATIONS", dict.fromkeys(demo.GENERATIONS, 400))
    first, second = (CliRunner().invoke(app, ["demo", "--workers", "1"], catch_exceptions=False) for _ in range(2))
    assert first.exit_code == second.exit_code == 0
    assert first.stdout == second.stdout and "reused" in second.stderr and "reused" not in first.stderr
    assert [float(line.split()[0]) for line in first.stdout.splitlines()[1:]] == list(demo.GENERATIONS)
    assert (tmp_path / "demo" / "plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_the_demo_shows_the_valley_and_the_hump(tmp_path):
    assert CliRunner().invoke(app, ["demo", "--out", str(tmp_path)], catch_exceptions=False).exit_code == 0
    table = load(tmp_path)
    assert [text.get_text() for text in demo.draw_demo(table).texts] == ["hump, $u$ = 0.03", "valley, $u$ = 0.15"]
    at = table.set_index("mutation_rate")
    assert at.high[1e-4] < 0.35 and at.low[0.03] > 0.8 and at.high[0.15] < 0.2
    assert at.cooperation[1.0] == pytest.approx(0.5, abs=0.005)
