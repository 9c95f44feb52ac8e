"""Turns, environments and roles in the lab: their pictures, and their presets' stories."""

import io
from xml.etree import ElementTree

import networkx
import pandas as pd
import pytest

from reciprocity.agents import ALLC, ALLD, CTFT, TFT, WSLS, Game, Informed, MemoryOne, StochasticGame
from reciprocity.model import ReciprocityModel
from reciprocity.server.controls import controls
from reciprocity.server.drawing.players import players_picture
from reciprocity.server.drawing.strategies import strategies_picture
from reciprocity.server.experiment.lab import Lab
from reciprocity.server.experiment.observer import Observer
from reciprocity.server.experiment.presets import BY_NAME
from reciprocity.server.export import history_csv
from reciprocity.server.frame import pictures

#: Only mutual cooperation leads to the first environment.
COMMONS = StochasticGame([Game.donation(1, 2), Game.donation(1, 1.2)], transitions=[[1, 0, 0], [1, 0, 0]])


def observer_of(players, **parameters):
    return Observer(ReciprocityModel(initial=players, population_size=len(players), **parameters))


def lines(picture, path):
    return [list(part.itertext()) for part in ElementTree.fromstring(picture).findall(path)]


def played(lab, frames):
    end = lab.model.generation + frames * lab.speed
    while lab.model.generation < end:
        lab.advance(lab.speed)
    return lab.observer


def commonest(observer, role=0):
    return observer.time_held[role].most_common(1)[0][0]


@pytest.mark.parametrize(
    ("setting", "share"),
    [({}, 1 / 6), ({"second_space": "reactive"}, 0),
     ({"network": networkx.Graph([(0, 1, {"weight": 9}), (1, 2, {"weight": 1}), (2, 3, {"weight": 1})])}, 1.9 / 4)],
)  # fmt: skip
def test_the_time_in_an_environment_follows_who_plays_whom(setting, share):
    observer = observer_of([ALLC, ALLC, ALLD, ALLD], game=COMMONS, **setting)
    first, second = (observer.breakdown[f"time_in_{ordinal}_environment"] for ordinal in ("first", "second"))
    assert first == pytest.approx(share, abs=3 * (share * (1 - share) / 200) ** 0.5 + 1e-9)
    assert first + second == pytest.approx(1)


def test_an_informed_strategy_has_a_table_for_each_environment():
    observer = observer_of([Informed(WSLS, ALLD)] * 3 + [TFT] * 2 + [Informed(CTFT, ALLD)], game=COMMONS)
    picture = strategies_picture(observer)
    assert lines(picture, ".//*[@class='line heading']")[0] == ["environment", "first", "second", "share"]
    assert lines(picture, ".//*[@class='lines now']/div") == [
        ["WSLS / ALLD", *"10010000", "50%"], ["TFT", *"10101010", "33%"], ["CTFT / ALLD", "automata", "17%"]
    ]  # fmt: skip


def test_the_roles_stand_side_by_side_each_with_its_own_values():
    observer = observer_of([ALLC, ALLC, ALLD, ALLD], cost=0.1, second_game=Game.donation(0.6, 2))
    picture = players_picture(observer)
    assert [len(block) for block in ElementTree.fromstring(picture).iter("g")] == [2, 2]
    assert [(name, now) for name, _, now in lines(picture, ".//*[@class='breakdown']/div")] == [
        ("First role cooperation", " mean, 1.00 now"), ("First role payoff", " mean, -0.10 now"),
        ("Second role cooperation", " mean, 0.00 now"), ("Second role payoff", " mean, 2.00 now"),
    ]  # fmt: skip
    assert lines(strategies_picture(observer), ".//*[@class='lines now']") == [
        ["first role now", "ALLC", "1", "1", "100%"], ["second role now", "ALLD", "0", "0", "100%"]
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("name", "text"),
    [("turns", "alternating"), ("perception_error", "0.01"), ("game", repr(COMMONS)), ("second_space", "memory-1"),
     ("update_rule", "introspection"), ("network", "groups(10)")],
)  # fmt: skip
def test_each_way_to_play_can_be_chosen_during_a_run(name, text):
    lab = Lab(BY_NAME["Three strategies"], seed=1)
    lab.change("speed", "2")
    played(lab, 1)
    lab.change(name, text)
    played(lab, 1).pick("player 0")
    assert controls(lab.settings)[name].text == str(lab.model.parameters.as_plain()[name]) == text
    assert "nan" not in pictures(lab)["players"]


@pytest.mark.parametrize("seed", [1, 2])
def test_wsls_gives_way_in_turns_and_returns_without_them(seed):
    lab = Lab(BY_NAME["Alternating turns"], seed)
    assert commonest(played(lab, 50)) == MemoryOne(1, 0, 1, 1)
    lab.change("turns", "simultaneous")
    assert commonest(played(lab, 150)) == WSLS and lab.preset is BY_NAME["Alternating turns"]


@pytest.mark.parametrize("seed", [1, 2])
def test_only_informed_players_keep_the_environment_rich(seed):
    lab = Lab(BY_NAME["Changing environment"], seed)
    assert played(lab, 60).running_mean > 0.65
    assert pd.read_csv(io.StringIO(history_csv(lab))).time_in_first_environment.mean() > 0.75
    lab.change("strategy_space", "pure-memory-1")
    assert played(lab, 60).running_mean < 0.35 and lab.preset is BY_NAME["Changing environment"]


@pytest.mark.parametrize("seed", [1, 2])
def test_a_dear_role_defects_and_equals_cooperate(seed):
    lab = Lab(BY_NAME["Unequal players"], seed)
    observer = played(lab, 150)
    assert commonest(observer, role=1) == MemoryOne(0, 0, 0, 0) and lab.model.roles.payoff.max() < 0.3
    lab.change("second_game", "none")
    assert played(lab, 150).running_mean > 0.8 and lab.preset is BY_NAME["Unequal players"]
