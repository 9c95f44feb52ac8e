"""Each script in the gallery ends in its paper's figures, with ours beside them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
#: How far ours may be from the published figure: our precision, and theirs.
TOLERANCES = {
    "couto_2022_introspection": 1e-6,
    "glynatsi_2024_longer_memory": 0.03 + 0.02,
    "glynatsi_2024_payoff_memory": 0.01 + 0.01,
    "hindersin_2019_fixation": 1e-10,
    "huebner_2024_unequal_players": 0,
    "kleshnina_2023_information": 0.002 + 0.003,
    "ohtsuki_2006_ring": 0.15,
    "schmid_2022_unequal_memory": 0.002 + 0.003,
}
SCRIPTS = sorted((ROOT / "examples" / "papers").glob("*.py"))


def test_the_gallery_lists_every_script():
    page = (ROOT / "docs" / "gallery.md").read_text(encoding="utf-8")
    assert [script.stem for script in SCRIPTS if script.name in page] == list(TOLERANCES)


@pytest.mark.slow
@pytest.mark.parametrize("script", SCRIPTS, ids=lambda script: script.stem)
def test_ours_is_the_published_figure(script):
    printed = subprocess.run([sys.executable, script], capture_output=True, encoding="utf-8", check=True).stdout
    print(printed)
    figures = [tuple(map(float, pair)) for pair in re.findall(r"published (\S+), ours (\S+)", printed)]
    assert len(figures) == len(printed.splitlines()) > 0
    for published, ours in figures:
        assert ours == pytest.approx(published, abs=TOLERANCES[script.stem])
