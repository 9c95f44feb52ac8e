"""The pictures show the model's own numbers, in every kind of space."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations
from xml.etree import ElementTree

import networkx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from reciprocity.agents import ALLC, ALLD, CTFT, GTFT, Automaton, MemoryOne, Reactive, Strategy, parse_strategy
from reciprocity.agents.spaces.space import NAMED_SPACES
from reciprocity.model import ReciprocityModel
from reciprocity.plots.colours import BLUE, COOPERATION_SCALE
from reciprocity.server.drawing.automaton import automaton_picture
from reciprocity.server.drawing.curve import curve_chart
from reciprocity.server.drawing.players import players_picture
from reciprocity.server.drawing.strategies import strategies_picture
from reciprocity.server.experiment.curve import Curve, LongRun
from reciprocity.server.experiment.lab import Lab
from reciprocity.server.experiment.observer import Observer
from reciprocity.server.experiment.presets import Preset
from reciprocity.server.experiment.wording import brief, compact, known_as
from reciprocity.server.frame import pictures


def observer_of(players, **parameters):
    return Observer(ReciprocityModel(initial=players, population_size=len(players), **parameters))


def picking(observer, player):
    observer.pick(f"player {player}")
    return observer


def texts(picture, path):
    return ["".join(part.itertext()) for part in ElementTree.fromstring(picture).findall(path)]


def marks(picture):
    return [mark.attrib for mark in ElementTree.fromstring(picture).findall(".//*[@class='mark']")]


def test_the_square_has_p_across_and_q_up_with_areas_by_count():
    many, few = marks(strategies_picture(observer_of([Reactive(0.9, 0.25)] * 8 + [ALLD] * 2)))
    assert (many["cx"], many["cy"], few["cx"], few["cy"]) == ("90.00%", "75.00%", "0.00%", "100.00%")
    assert float(many["r"]) / float(few["r"]) == pytest.approx(2, abs=0.02)


def test_the_simplex_places_the_population_by_its_shares():
    picture = strategies_picture(observer_of([ALLD, ALLD, ALLD, GTFT(0.1)], strategy_space="alld, gtft(0.1), allc"))
    (mark,) = marks(picture)
    assert (mark["cx"], mark["cy"]) == ("12.50%", "75.00%")
    assert texts(picture, ".//*[@class='corner']") == ["ALLD 75%", "GTFT(0.1) 25%", "ALLC 0%"]


@pytest.mark.parametrize("space", ["reactive", "alld, gtft(0.1), allc"])
def test_an_invader_from_outside_the_space_is_shown_in_rows(space):
    picture = ElementTree.fromstring(
        strategies_picture(observer_of(["WSLS", "TFT", "TFT", "TFT"], strategy_space=space))
    )
    rows = [list(row.itertext()) for row in picture.findall(".//*[@class='lines now']/div")]
    assert rows == [["TFT", "1", "0", "1", "0", "75%"], ["WSLS", "1", "0", "0", "1", "25%"]]


def test_tiles_are_coloured_by_cooperation_and_equal_payoffs_share_a_rank():
    picture = ElementTree.fromstring(players_picture(picking(observer_of([ALLD, ALLC, ALLC]), 2)))
    defects, _, cooperates = (colour.lower() for colour in COOPERATION_SCALE)
    assert [tile.get("fill") for tile in picture.iter("rect")] == [defects, cooperates, cooperates]
    assert "Payoff 0.000 Rank 2 of 3" in " ".join(picture.itertext())


@pytest.mark.parametrize("continuation", [1, 0.9])
@pytest.mark.parametrize(
    "space", [*NAMED_SPACES, "tft", "ctft, alld", "reactive + automata-2", "alld, wsls, tf2t, Counting(1, 0.7, 0.4)"]
)
def test_every_space_can_be_drawn(space, continuation):
    parameters = {"strategy_space": space, "continuation": continuation, "population_size": 8, "mutation_rate": 0.5}
    lab = Lab(Preset("", "", parameters, speed=3), seed=1)
    for _ in range(2):
        picking(lab.observer, 0)
        frame = pictures(lab)
        for picture in filter(None, frame.values()):
            assert "nan" not in ElementTree.tostring(ElementTree.fromstring(picture), encoding="unicode")
        lab.advance(3)
    assert ("opening" in frame["strategies"]) == (continuation < 1 and space != "reactive")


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


def test_a_users_strategies_are_told_apart_by_their_values():
    @dataclass(frozen=True)
    class Moody(Strategy):
        warmth: float

        def respond(self, own, other):
            return self.warmth

    picture = ElementTree.fromstring(strategies_picture(observer_of([Moody(0.25)] * 2)))
    line = picture.find(".//*[@title]")
    assert line.attrib["title"].endswith("Moody(warmth=0.25)") and "".join(line[0].itertext()).endswith("Moody(0.25)")
    three = [Moody(0.1), Moody(0.9), ALLD]
    first, second, _ = texts(strategies_picture(observer_of(three, strategy_space=three)), ".//*[@class='corner']")
    assert first.endswith("Moody(0.1) 33%") and second.endswith("Moody(0.9) 33%")


def test_the_curve_has_u_on_a_log_scale_and_only_a_dot_near_the_long_run_is_solid():
    observer = observer_of([ALLD] * 2, mutation_rate=1e-3)
    curve = Curve(observer.parameters)
    for rate, generations, cooperation in ((1e-3, 10**9, 0.95), (0.1, 10**7, 0.75), (1, 10, 0.5)):
        curve.add(rate, generations, cooperation)
    curve.long_runs = {1e-3: LongRun(0.05, 0.02, 0.08, True), 1: LongRun(0.5, 0.49, 0.51, True)}

    def drawn(kind, *names):
        marks = ElementTree.fromstring(curve_chart(curve, observer)).findall(f".//*[@class='{kind}']")
        return [tuple(map(mark.get, names)) for mark in marks]

    assert drawn("played", "cx", "cy", "fill") == [
        ("40.00%", "5.00%", "white"), ("80.00%", "25.00%", "white"), ("100.00%", "50.00%", BLUE)
    ]  # fmt: skip
    assert drawn("long-run", "x1", "y1", "y2") == [("40.00%", "98.00%", "92.00%"), ("100.00%", "51.00%", "49.00%")]
    assert not drawn("band", "points")[1:]  # only the legend's: nothing is known between the two rates
    values = ".//*[@class='legend values']/span"
    assert texts(curve_chart(curve, observer), values) == [
        "u = 0.001: your run 0.95, not settled",
        "long run 0.02 to 0.08",
    ]
    observer.pick(*drawn("target", "data-pick")[2])
    assert texts(curve_chart(curve, observer), values) == ["u = 1: your run 0.50", "long run 0.49 to 0.51"]

    curve.add(0, 1, 0)
    curve.add(1e-9, 1, 0)
    places = [float(x[:-1]) for (x,) in drawn("played", "cx")]
    assert places[0] == 0 and min(np.diff(places)) > 5


def test_a_state_diagram_has_an_arrow_for_each_way_between_states():
    diagram = automaton_picture(picking(observer_of([CTFT, ALLD]), 0).picked_automaton)
    assert texts(diagram, ".//g/text") == ["C", "D", "C"]
    assert texts(diagram, ".//svg/text") == ["CC DD", "CD", "DC", "CC DC", "CD DD", "CC CD", "DC DD"]
    assert texts(automaton_picture(Automaton([1, 0], [(0, 1), (1, 1)])), ".//svg/text") == ["C", "D", "any"]


@pytest.mark.parametrize(("states", "causes"), [(4, 2), (4, 4), (6, 2), (8, 2)])
def test_no_labels_of_a_diagram_cover_each_other(states, causes):
    rng, drawn = np.random.default_rng(1), 0
    for _ in range(100):
        picture = automaton_picture(
            Automaton(rng.integers(2, size=states), rng.integers(states, size=(states, causes)))
        )
        labels = ElementTree.fromstring(picture).findall(".//text")
        drawn += bool(labels)
        for one, other in combinations(labels, 2):
            across, up = (abs(float(one.get(axis)) - float(other.get(axis))) for axis in "xy")
            assert across > 3.6 * len(one.text + other.text) or up > 12
    assert drawn >= 95


def test_the_row_of_a_large_automaton_leads_to_its_own_table():
    counter = Automaton([1] * 11 + [0], [(state, (state + 1) % 12) for state in range(12)])
    observer = observer_of([counter] * 2)
    row = ElementTree.fromstring(strategies_picture(observer)).find(".//*[@data-pick]")
    assert "12 states" in row.itertext()
    observer.pick(row.get("data-pick"))
    assert texts(automaton_picture(observer.picked_automaton), ".//tr[13]/td") == ["11", "0", "11", "0", "11", "0"]


def test_each_lineage_has_its_own_colour_on_the_players_and_in_its_report():
    lab = Lab(Preset("", "", {}, initial="ALLD"), seed=1)
    lab.drop("TFT", "2")
    lab.drop("TFT", "3")
    frame = pictures(lab)
    colours = Counter(mark.get("fill") for mark in ElementTree.fromstring(frame["players"]).iter("circle"))
    assert sorted(colours.values()) == [2, 3]
    for colour, count in colours.items():
        assert f'background:{colour}"></i>{count} × TFT' in frame["invasions"]


def nodes_of(observer):
    circles = ElementTree.fromstring(players_picture(observer)).iter("circle")
    return np.array([[float(node.get(name)) for name in ("cx", "cy", "r")] for node in circles])


@pytest.mark.parametrize("size", [100, 300, 1000])
def test_the_players_of_a_ring_stand_apart(size):
    nodes = nodes_of(observer_of([ALLD] * size, network="ring"))
    assert nodes[:, 2].min() >= 10
    assert pdist(nodes[:, :2]).min() > 1.8 * nodes[:, 2].max()


def test_a_network_shows_its_counts_and_its_weights():
    graph = networkx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": 3})])
    picture = players_picture(observer_of([ALLD] * 3, network=graph))
    assert "3 nodes and 2 edges, whose weights count" in picture
    thin, thick = (float(path.get("stroke-width")) for path in ElementTree.fromstring(picture).iter("path"))
    assert thick > 2 * thin


@pytest.mark.parametrize(("size", "shown"), [(30, 3), (2000, 102)])
def test_groups_are_drawn_whole_and_apart(size, shown):
    picture = ElementTree.fromstring(players_picture(observer_of([ALLD] * size, network="groups(10)")))
    blocks = [[tile.attrib for tile in block] for block in picture.iter("g")]
    assert [[tile["data-pick"] for tile in block] for block in blocks] == [
        [f"player {10 * group + member}" for member in range(10)] for group in range(shown)
    ]
    assert min(int(tile["x"]) for tile in blocks[1]) - max(int(tile["x"]) for tile in blocks[0]) > 10


def test_a_mixed_space_shows_the_share_of_each_part():
    players = [Reactive(0.5, 0.5)] * 3 + [MemoryOne(0.5, 0.1, 0.2, 0.3), CTFT]
    picture = strategies_picture(observer_of(players, strategy_space="reactive + memory-1"))
    assert "Parts now: reactive 60%, memory-1 20%, others 20%" in picture


@pytest.mark.parametrize("network", ["ring", "regular(1)", "small-world(4, 0.1)", "scale-free(2)"])
def test_a_graph_is_drawn_with_each_edge_between_its_two_players(network):
    observer = observer_of([ALLD] * 12, network=network)
    picture = ElementTree.fromstring(players_picture(observer))
    player_at = {
        f"{node.get('cx')} {node.get('cy')}": int(node.get("data-pick").split()[1]) for node in picture.iter("circle")
    }
    lines = picture.find(".//path").get("d").split("M")[1:]
    drawn = {frozenset(player_at[end] for end in line.split("L")) for line in lines}
    graph = observer.parameters.graph
    assert drawn == set(map(frozenset, zip(graph.owners.tolist(), graph.links.tolist(), strict=True)))
