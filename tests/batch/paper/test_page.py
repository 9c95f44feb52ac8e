"""docs/paper.md says what today's claims make of the tables behind it."""

from pathlib import Path

import pandas as pd
import pytest

from reciprocity.batch.paper.catalogue import FIGURES
from reciprocity.batch.paper.studio import judge

DOCS = Path(__file__).parents[3] / "docs"


@pytest.mark.parametrize("name", FIGURES)
def test_the_pages_show_each_figure_and_the_verdicts_that_are_not_the_papers(name):
    pages = [(DOCS / f"{page}.md").read_text(encoding="utf-8") for page in ("paper", "lowest-benefit", "other-games")]
    text = "".join(pages).replace("**", "").replace("\\*", "*")
    assert f"(figures/{name}.png)" in text
    assert (DOCS / "figures" / f"{name}.png").exists()
    listed = pd.read_csv(DOCS / "figures" / "claims.csv", dtype=str).to_numpy().tolist()
    for row in judge(FIGURES[name], pd.read_csv(DOCS / "figures" / f"{name}.csv", low_memory=False)):
        assert [name, row.claim, row.verdict, row.evidence] in listed
        # The page may give just one piece of the evidence.
        pieces = row.evidence, *row.evidence.split("; ")
        assert row.verdict == "holds" or any(f"| {row.claim} | {row.verdict} | {piece} |" in text for piece in pieces)


def test_the_page_counts_the_verdicts():
    verdicts = pd.read_csv(DOCS / "figures" / "claims.csv")["verdict"]
    holds, undecided, fails = (sum(verdicts == verdict) for verdict in ("holds", "undecided", "does not hold"))
    counted = f"Of {len(verdicts)} claims, {holds} hold, {undecided} are undecided and {fails} do not hold."
    assert counted in (DOCS / "paper.md").read_text(encoding="utf-8")


def test_the_page_of_the_lowest_benefit_gives_the_eight_thresholds():
    page = (DOCS / "lowest-benefit.md").read_text(encoding="utf-8")
    rows = pd.read_csv(DOCS / "figures" / "lowest-benefit.csv").query("role == 'threshold'")
    assert len(rows) == 8
    for row in rows.itertuples():
        interval = f"{row.benefit_low:.2f} to {row.benefit_high:.2f}"
        assert f"| {row.strategy_space} | {row.population_size} | {row.benefit:.2f} | {interval} |" in page
