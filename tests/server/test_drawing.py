"""The pictures show the model's own numbers, in every kind of space."""

from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np
import pytest

from reciprocity.agents import ALLC, ALLD, CTFT, GTFT, Automaton, MemoryOne, Reactive, Strategy, parse_strategy
from reciprocity.agents.spaces.space import NAMED_SPACES
from reciprocity.model import ReciprocityModel
from reciprocity.model.parameters import Parameters
from reciprocity.plots.colours import COOPERATION_SCALE
from reciprocity.server.curve import Curve
from reciprocity.server.drawing.curve import curve_chart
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
@pytest.mark.parametrize(
    "space", [*NAMED_SPACES, "tft", "ctft, alld", "reactive + automata-2", "alld, wsls, tf2t, Counting(1, 0.7, 0.4)"]
)
def test_every_space_can_be_drawn(space, continuation):
    parameters = {"strategy_space": space, "continuation": continuation, "population_size": 8, "mutation_rate": 0.5}
    lab = Lab(Preset("", "", parameters), seed=1)
    for _ in range(2):
        frame = draw(lab, selected=0, generations_per_second=0)
        for picture in (
            frame.readings,
            frame.strategies,
            frame.players,
            frame.cooperation,
            frame.curve,
            frame.diversity,
        ):
            assert "nan" not in ElementTree.tostring(ElementTree.fromstring(picture), encoding="unicode")
        lab.advance(3)
    assert ("opening" in frame.strategies) == (continuation < 1 and space != "reactive")


def test_a_strategy_is_known_by_how_it_plays():
    assert known_as(parse_strategy("1111000000001111"), with_opening=False) == "WSLS"
    assert known_as(MemoryOne(0.99, 0.05, 0.02, 0.93), with_opening=False) == "≈ WSLS"
    assert known_as(MemoryOne(1, 0, 0, 1, opening=0), with_opening=True) == ""
    two_defections_in_a_row = Automaton([1, 1, 0], [(0, 1), (0, 2), (0, 2)])
    assert known_as(two_defections_in_a_row, with_opening=True) == "TF2T"
    assert known_as(Automaton([1, 0], [(0, 1), (1, 1)]), with_opening=True) == ""  # unlike GRIM, it never forgets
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


def test_the_curve_has_u_on_a_log_scale_and_a_longer_run_is_less_faint():
    curve = Curve(Parameters())
    for rate, generations, cooperation in ((1e-3, 10, 0.25), (0.1, 10**7, 0.75), (1, 1000, 0.5)):
        curve.add(rate, generations, cooperation)
    dots = [dot.attrib for dot in ElementTree.fromstring(curve_chart(curve, Parameters())).iter("circle")]
    assert [(dot["cx"], dot["cy"]) for dot in dots] == [
        ("40.00%", "75.00%"),
        ("80.00%", "25.00%"),
        ("100.00%", "50.00%"),
    ]
    short, long, middling = (float(dot["opacity"]) for dot in dots)
    assert 0 < short < middling < long == 1

    curve.add(0, 1, 0)
    curve.add(1e-9, 1, 0)
    places = [
        float(dot.get("cx")[:-1]) for dot in ElementTree.fromstring(curve_chart(curve, Parameters())).iter("circle")
    ]
    assert places[0] == 0 and min(np.diff(places)) > 5


def test_a_state_diagram_has_an_arrow_for_each_way_between_states():
    diagram = ElementTree.fromstring(players_picture(record_of([CTFT, ALLD]), 0)).find(".//*[@class='automaton']")
    assert [state.find("text").text for state in diagram.iter("g")] == ["C", "D", "C"]
    rounds = [text.text for text in diagram.findall("text")]
    assert rounds == ["CC DD", "CD", "DC", "CC DC", "CD DD", "CC CD", "DC DD"]


def test_a_mixed_space_shows_the_share_of_each_part():
    players = [Reactive(0.5, 0.5)] * 3 + [MemoryOne(0.5, 0.1, 0.2, 0.3), CTFT]
    picture = strategies_picture(record_of(players, strategy_space="reactive + memory-1"))
    assert "Parts now: reactive 60%, memory-1 20%, others 20%" in picture


@pytest.mark.parametrize("network", ["ring", "regular(1)", "small-world(4, 0.1)", "scale-free(2)"])
def test_a_graph_is_drawn_with_each_edge_between_its_two_players(network):
    record = record_of([ALLD] * 12, network=network)
    picture = ElementTree.fromstring(players_picture(record, None))
    player_at = {f"{node.get('cx')} {node.get('cy')}": int(node.get("data-pick")) for node in picture.iter("circle")}
    lines = picture.find(".//path").get("d").split("M")[1:]
    drawn = {frozenset(player_at[end] for end in line.split("L")) for line in lines}
    graph = record.parameters.graph
    assert drawn == set(map(frozenset, zip(graph.owners.tolist(), graph.links.tolist(), strict=True)))
