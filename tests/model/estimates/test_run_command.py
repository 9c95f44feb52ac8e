"""What `reciprocity run` says besides its result."""

import json

import pytest
from typer.testing import CliRunner

from reciprocity.cli.app import app
from reciprocity.model.estimates import progress_bar
from reciprocity.model.estimates.cost import Cost
from reciprocity.model.estimates.direct.long_run import LongRun

SMALL = ["run", "--strategy-space", "alld, gtft(0.1), allc", "--population-size", "10", "--workers", "1"]


@pytest.mark.parametrize(("segments", "has_estimate"), [(3, False), (60, True)])
def test_ctrl_c_prints_the_estimate_so_far(monkeypatch, segments, has_estimate):
    run_segment, left = LongRun.run_segment, [segments]

    def interrupted(*arguments):
        left[0] -= 1
        if left[0] < 0:
            raise KeyboardInterrupt
        return run_segment(*arguments)

    monkeypatch.setattr(LongRun, "run_segment", interrupted)
    result = CliRunner().invoke(app, [*SMALL, "--mutation-rate", "0.2", "--precision", "1e-5", "--json"])
    assert result.exit_code == 130 and ("so far" in result.stderr) == has_estimate == bool(result.stdout)
    if has_estimate:
        printed = json.loads(result.stdout)
        assert not printed["converged"] and printed["interval"][0] < printed["cooperation"] < printed["interval"][1]


def test_redirected_progress_is_a_line_now_and_then(monkeypatch):
    monkeypatch.setattr(progress_bar, "SECONDS_BETWEEN_LINES", 0)
    monkeypatch.setattr(Cost, "segment", 1)
    lines = CliRunner().invoke(app, [*SMALL, "--generations", "8000"]).stderr.splitlines()
    assert "1,000 of 8,000 generations" in lines and lines[-1] == "8,000 of 8,000 generations"


def test_it_says_what_it_read_from_a_network_file(tmp_path):
    (file := tmp_path / "edges.csv").write_text("source,target,weight\na,b,1\nb,c,2\n")
    result = CliRunner().invoke(app, ["run", "--network", str(file), "--generations", "8", "--workers", "1"])
    assert "3 nodes and 2 edges, whose weights count" in result.stderr
