"""Sweeps of the other ways to play."""

import networkx
import pytest
from pandas.testing import assert_frame_equal

from reciprocity.agents import ALLD, WSLS, Game, Informed, StochasticGame
from reciprocity.batch import load
from reciprocity.batch.store.keys import cell_keys
from reciprocity.batch.study.grid import grid_cells
from reciprocity.batch.study.study_file import read_study
from reciprocity.model import Network, exact
from reciprocity.support.plugins import load_plugin

SMALL = {"strategy_space": "alld, wsls", "population_size": 4, "update_rule": "moran", "error_rate": 0.01}
COMMONS = StochasticGame([Game.donation(1, 2), Game.donation(1, 1.25)], transitions=[[1, 0, 0], [1, 1, 1]])
KIN = """
from dataclasses import dataclass

from reciprocity.agents import RepeatedGame, cooperation_rates

COST = {}

@dataclass(frozen=True)
class Kin(RepeatedGame):
    relatedness: float

    def play(self, own, other):
        gives, gets = cooperation_rates(own, other)
        return gives, gets + (self.relatedness - COST) * gives
"""


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("turns", ["simultaneous", "alternating"]),
        ("perception_error", [0, 0.1]),
        ("game", [Game.donation(1, 2), COMMONS]),
    ],
)
def test_each_value_has_its_own_cell_and_a_column_that_reads_back(quick, tmp_path, name, values):
    table = quick(SMALL | {name: values}, exact=True, out=tmp_path)
    assert table.cooperation.nunique() == 2
    assert table.cooperation.tolist() == [exact.stationary(**SMALL, **{name: text}).cooperation for text in table[name]]
    assert_frame_equal(load(tmp_path), table, check_exact=True)


def test_the_keys_of_the_other_games_are_frozen():
    grids = [
        {"game": COMMONS, "strategy_space": ["informed(memory-1)", [Informed(WSLS, ALLD), ALLD]]},
        {"turns": "alternating", "perception_error": 0.01, "second_game": [3, 0, 5, 1], "second_space": "alld, tft"},
        {"network": "groups(10)", "migration": 0.01},
    ]
    assert cell_keys(grid_cells(grids)) == [
        "78f8aa282c3b20223ce7",
        "ea45a1e265a1810d7929",
        "cb2e3222f22813bbf4db",
        "aa3ba932a76fd08ea235",
    ]


def test_a_users_game_counts_by_its_code_and_runs_from_a_study(quick, tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(
        '[parameters]\ngame = ["Kin(0.1)", "Kin(0.9)"]\nstrategy_space = "alld, allc"\n[run]\ngenerations = 9'
    )
    keys = []
    for number, cost in enumerate([0.5, 0.5, 0.6]):
        (plugin := tmp_path / f"kin_{number}.py").write_text(KIN.format(cost))
        kin = load_plugin(plugin).Kin
        keys.append(cell_keys(read_study(study).cells))
    assert keys[0] == keys[1] and len({*keys[0], *keys[2]}) == 4
    setting, games = SMALL | {"error_rate": 0, "strategy_space": "alld, allc"}, [kin(0.1), kin(0.9)]
    solved = [exact.stationary(**setting, game=game).cooperation for game in games]
    assert quick(setting | {"game": games}, exact=True).cooperation.tolist() == solved and solved[0] < solved[1]


def test_a_study_names_the_columns_of_a_network_and_its_weights_count(tmp_path):
    (tmp_path / "contacts.dat").write_text("20 a b 1\n40 b c 2\n60 c a 5\n")
    (study := tmp_path / "study.toml").write_text(
        '[parameters]\nnetwork = ["contacts.dat(source=1, target=2, weight=3)",'
        '"contacts.dat(source=1, target=2, ignore_weights=True)"]'
    )
    weighted, plain = cell_keys(read_study(study).cells)
    assert weighted != plain == cell_keys(grid_cells({"network": Network(networkx.cycle_graph(3))}))[0]


@pytest.mark.parametrize("options", [{"exact": True}, {"generations": 20_000}], ids=str)
def test_each_role_has_its_cooperation_and_payoff(quick, tmp_path, options):
    setting = SMALL | {"second_space": "alld, allc", "second_game": Game.donation(0.1), "mutation_rate": 0.2}
    row, solved = quick(setting, **options, out=tmp_path).iloc[0], exact.stationary(**setting)
    for column, values in solved.roles.items():
        for role, value in values.items():
            assert row[f"{column}_{role}_low"] <= row[f"{column}_{role}"] <= row[f"{column}_{role}_high"]
            assert row[f"{column}_{role}"] == pytest.approx(value, abs=0.03)
    assert row["share_ALLD in role 1"] + row["share_ALLC in role 1"] == pytest.approx(0.5)
    assert load(tmp_path).cooperation_1[0] == row.cooperation_1
