"""Commands whose output goes to a file or a pipe that is not UTF-8."""

import io
import sys

import pytest

from reciprocity.cli import main


def redirect(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding, newline="", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    return stream.buffer


def test_the_verdicts_of_a_figure_reach_a_cp1252_file(monkeypatch, tmp_path):
    from reciprocity.batch.paper.studio import ClaimRow, Redrawn, Studio

    claim = ClaimRow("payoff-table", "Cooperation is low as u → 0.", "holds", "q ≈ 0")
    monkeypatch.setattr(Studio, "redraw", lambda *_: Redrawn([claim], 0, 0))
    monkeypatch.setattr(sys, "argv", ["reciprocity", "figure", "payoff-table", "--out", str(tmp_path)])
    written = redirect(monkeypatch, "cp1252")
    with pytest.raises(SystemExit) as ended:
        main()
    assert ended.value.code == 0 and rb"low as u \N{RIGHTWARDS ARROW} 0." in written.getvalue()
