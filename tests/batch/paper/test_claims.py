"""Every claim, on made-up results: some as the paper tells them, some that contradict it, some too vague to tell."""

import math
from functools import cache

import numpy as np
import pytest

from reciprocity.batch.paper.catalogue import FIGURES
from reciprocity.batch.paper.effort import Effort
from reciprocity.batch.store.results import CellResult


def rate_of(setting):
    return 0 if setting.update_rule == "rare-mutation" else setting.mutation_rate


def hump(rate, top=0.02, height=0.9):
    if rate >= 0.2:
        return 0.1 + (rate - 0.2) / 2
    return 0.05 + (height - 0.05) * math.exp(-1.5 * math.log10(rate / top) ** 2) if rate else 0.05


def as_told(setting):
    if setting.phenotypic_noise:
        return hump(setting.phenotypic_noise, height=0.4)
    return hump(rate_of(setting), top=0.04 if setting.strategy_space == "memory-1" else 0.02)


def no_hump(setting):
    return 0.3 + 0.1 * max(rate_of(setting), setting.phenotypic_noise)


def early_hump(setting):
    return hump(rate_of(setting), top=0.001)


def late_hump(setting):
    return hump(rate_of(setting), top=0.1)


def taller_with_noise(setting):
    return hump(setting.phenotypic_noise) if setting.phenotypic_noise else hump(rate_of(setting), height=0.4)


def memory_two_as_told(setting):
    return {0.05: 0.9, 0.95: 0.1}.get(setting.cost, hump(rate_of(setting)))


def memory_two_reversed(setting):
    return 0.9 if setting.cost > 0.5 else 0.1


def two_as_told(setting):
    return 1 - rate_of(setting) / 2 if setting.finite_space.strategies[1].q < 0.25 else rate_of(setting) / 2


def three_as_told(setting):
    return 5.1 / 9 if setting.mutation_rate == 1 else 0.9


def two_peaks(defectors, generous):
    shares = np.zeros((25, 25))
    shares[2, 0], shares[24, 5], shares[12, 12] = defectors, generous, 1 - defectors - generous
    return shares


def table_of(name, world, reach=0.001):
    def result(cell):
        value = world(cell.parameters)
        if cell.abundance:  # the runs scatter by about `reach`
            tilt = min(reach, 0.3) * (-1) ** cell.replicate
            return CellResult(None, True, 0.5, 0.5, 0.5, abundance=two_peaks(value[0] + tilt, value[1] - tilt).tolist())
        width = 0 if cell.length is None else reach
        return CellResult(None, width < 0.02, value, max(value - width, 0), min(value + width, 1))

    return FIGURES[name].table(points_of(name), lambda cells: [result(cell) for cell in cells])


@cache
def points_of(name):
    return list(dict.fromkeys(FIGURES[name].points(Effort.QUICK)))


def verdicts(name, table):
    return {claim.text: claim.check(table).verdict for claim in FIGURES[name].claims}


#: For each figure, results that agree with the paper, and then results that between them contradict every claim.
WORLDS = {
    "diversity-effect": (as_told, no_hump, late_hump, lambda setting: 0.9 - rate_of(setting)),
    "characteristic-curve": (as_told, no_hump, early_hump),
    "strategy-abundance": (lambda _: (0.3, 0.6), lambda _: (0.9, 0.05)),
    "three-strategies": (three_as_told, no_hump),
    "memory-1": (as_told, no_hump),
    "two-strategies": (two_as_told, as_told),
    "three-strategy-hump": (as_told, no_hump),
    "without-allc": (lambda setting: 1 - rate_of(setting), as_told),
    "reduced-set-bars": (as_told, no_hump),
    "phenotypic": (as_told, no_hump, taller_with_noise),
    "memory-2": (memory_two_as_told, memory_two_reversed),
}


def test_every_figure_with_claims_is_tried():
    assert set(WORLDS) == {name for name, figure in FIGURES.items() if figure.claims}


@pytest.mark.parametrize("name", WORLDS)
def test_claims_hold_on_results_as_the_paper_tells_them(name):
    found = verdicts(name, table_of(name, WORLDS[name][0]))
    assert found == dict.fromkeys(found, "holds")
    assert len(found) == len(FIGURES[name].claims)


@pytest.mark.parametrize("name", WORLDS)
def test_each_claim_fails_on_results_that_contradict_it(name):
    tables = [table_of(name, world) for world in WORLDS[name][1:]]
    if name == "three-strategies":  # its shares come straight from the solver
        tables[0]["mean_share_1"] = 0.5
    failed = {text for table in tables for text, verdict in verdicts(name, table).items() if verdict == "does not hold"}
    assert failed == {claim.text for claim in FIGURES[name].claims}


@pytest.mark.parametrize(
    "name", ["diversity-effect", "characteristic-curve", "strategy-abundance", "memory-1", "memory-2"]
)
def test_wide_intervals_decide_nothing(name):
    for world in WORLDS[name] if name != "strategy-abundance" else WORLDS[name][:1]:
        assert set(verdicts(name, table_of(name, world, reach=1)).values()) == {"undecided"}


@pytest.mark.parametrize("name", WORLDS)
def test_an_empty_table_decides_nothing(name):
    assert set(verdicts(name, table_of(name, WORLDS[name][0]).iloc[:0]).values()) == {"undecided"}


def test_the_best_rate_takes_its_height_from_a_fresh_seed():
    def run(cells):
        # The first look at each point is lucky, and the second is not.
        heights = [0.06 if cell.replicate else as_told(cell.parameters) for cell in cells]
        return [CellResult(None, True, height, height - 0.001, height + 0.001) for height in heights]

    table = FIGURES["diversity-effect"].table(points_of("diversity-effect"), run)
    best = table[table["role"] == "best u"]
    assert len(best) == (table["role"] == "rare mutations").sum()
    assert set(best["cooperation"]) == {0.06}
    found = verdicts("diversity-effect", table)
    assert {verdict for text, verdict in found.items() if "at some b/c" in text} == {"does not hold"}


def test_bars_say_where_there_is_no_hump():
    def world(setting):
        return no_hump(setting) if setting.cost == 0.9 else as_told(setting)

    (ax,) = FIGURES["reduced-set-bars"].draw(table_of("reduced-set-bars", world)).axes
    notes = [text.get_text() for text in sorted(ax.texts, key=lambda text: text.get_position()[0])]
    assert notes[0] == "no hump"
    assert all(note.startswith("u = 0.0") for note in notes[1:])


def test_bars_do_not_deny_a_hump_that_the_search_is_too_vague_to_show():
    ax = FIGURES["diversity-effect"].draw(table_of("diversity-effect", no_hump, reach=0.3)).axes[0]
    assert {text.get_text() for text in ax.texts} == {"undecided"}
