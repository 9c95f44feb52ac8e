"""The pictures show the model's own numbers, in every kind of space."""

from dataclasses import dataclass
from xml.etree import ElementTree

import pytest

from reciprocity.agents import ALLC, ALLD, GTFT, MemoryOne, Reactive, Strategy, parse_strategy
from reciprocity.agents.spaces import NAMED_SPACES
from reciprocity.model import ReciprocityModel
from reciprocity.plots.colours import COOPERATION_SCALE
from reciprocity.server.drawing.strategies import strategies_picture
from reciprocity.server.drawing.tiles import players_picture
from reciprocity.server.frame import draw
from reciprocity.server.lab import Lab
from reciprocity.server.presets import Preset
from reciprocity.server.record import Record
from reciprocity.server.wording import brief, compact, known_as


def record_of(players, **parameters):
    return Record(ReciprocityModel(initial=players, population_size=len(players), **parameters))


def marks(picture):
    return [mark.attrib for mark in ElementTree.fromstring(picture).findall(".//*[@class='mark']")]


def test_the_square_has_p_across_and_q_up_with_areas_by_count():
    many, few = marks(strategies_picture(record_of([Reactive(0.9, 0.25)] * 8 + [ALLD] * 2)))
    assert (many["cx"], many["cy"], few["cx"], few["cy"]) == ("90.00%", "75.00%", "0.00%", "100.00%")
    assert float(many["r"]) / float(few["r"]) == pytest.approx(2, abs=0.02)


def test_the_simplex_places_the_population_by_its_shares():
    picture = strategies_picture(record_of([ALLD, ALLD, ALLD, GTFT(0.1)], strategy_space="alld, gtft(0.1), allc"))
    (mark,) = marks(picture)
    assert (mark["cx"], mark["cy"]) == ("12.50%", "75.00%")
    assert "ALLD 75%" in picture


@pytest.mark.parametrize("space", ["reactive", "alld, gtft(0.1), allc"])
def test_an_invader_from_outside_the_space_is_shown_in_rows(space):
    picture = ElementTree.fromstring(strategies_picture(record_of(["WSLS", "TFT", "TFT", "TFT"], strategy_space=space)))
    rows = [list(row.itertext()) for row in picture.findall(".//*[@class='lines now']/div")]
    assert rows == [["TFT", "1", "0", "1", "0", "75%"], ["WSLS", "1", "0", "0", "1", "25%"]]


def test_tiles_are_coloured_by_cooperation_and_equal_payoffs_share_a_rank():
    picture = ElementTree.fromstring(players_picture(record_of([ALLD, ALLC, ALLC]), selected=2))
    defects, _, cooperates = (colour.lower() for colour in COOPERATION_SCALE)
    assert [tile.get("fill") for tile in picture.iter("rect")] == [defects, cooperates, cooperates]
    assert "Payoff 0.000 Rank 2 of 3" in " ".join(picture.itertext())


@pytest.mark.parametrize("continuation", [1, 0.9])
@pytest.mark.parametrize("space", [*NAMED_SPACES, "tft", "alld, wsls, tf2t, Counting(1, 0.7, 0.4)"])
def test_every_space_can_be_drawn(space, continuation):
    parameters = {"strategy_space": space, "continuation": continuation, "population_size": 8, "mutation_rate": 0.5}
    lab = Lab(Preset("", "", parameters), seed=1)
    for _ in range(2):
        frame = draw(lab, selected=0, generations_per_second=0)
        for picture in (frame.readings, frame.strategies, frame.players, frame.cooperation, frame.diversity):
            assert "nan" not in ElementTree.tostring(ElementTree.fromstring(picture), encoding="unicode")
        lab.advance(3)
    assert ("opening" in frame.strategies) == (continuation < 1 and space != "reactive")


def test_a_strategy_is_known_by_how_it_plays():
    assert known_as(parse_strategy("1111000000001111"), with_opening=False) == "WSLS"
    assert known_as(MemoryOne(0.99, 0.05, 0.02, 0.93), with_opening=False) == "≈ WSLS"
    assert known_as(MemoryOne(1, 0, 0, 1, opening=0), with_opening=True) == ""
    assert known_as(MemoryOne(0.5, 0.5, 0.5, 0.5), with_opening=False) == ""


def test_short_numbers_keep_what_matters():
    assert brief(Reactive(0.999612345, 0.000123456)) == "Reactive(0.99961, 0.000123)"
    assert [compact(number) for number in (0.5, 950, 12_500, 999_999)] == ["0.5", "950", "12.5k", "1M"]


def test_a_row_shows_the_values_of_a_users_strategy_and_its_tooltip_their_names():
    @dataclass(frozen=True)
    class Moody(Strategy):
        warmth: float

        def respond(self, own, other):
            return self.warmth

    picture = ElementTree.fromstring(strategies_picture(record_of([Moody(0.25)] * 2)))
    line = picture.find(".//*[@title]")
    assert line.attrib["title"].endswith("Moody(warmth=0.25)") and line[0].text.endswith("Moody(0.25)")
