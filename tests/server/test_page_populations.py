"""Networks, invasions and the newer kinds of strategy, in Chromium."""

import re

import pytest
from browser import Tab
from playwright.sync_api import expect

pytestmark = pytest.mark.end_to_end

PIXEL = "([x, y]) => [...document.querySelector('.tiles canvas').getContext('2d').getImageData(x, y, 1, 1).data]"


def test_a_click_inspects_and_places_invaders_only_when_asked_to(open_tab, address):
    tab = Tab(open_tab(address, "?network=lattice&population_size=10000&initial=ALLD&mutation_rate=0"))
    tab.page.set_viewport_size({"width": 1366, "height": 660})
    details, reports = tab.page.locator(".details"), tab.page.locator("#invasion p")
    tab.field("Invading strategy").fill("ALLC")
    tab.field("Number of invaders").fill("5")
    before = tab.page.locator(".tiles").bounding_box()
    tab.click_on(".cells", 0.205, 0.035)
    expect(details).to_contain_text(re.compile("Player 321.*Neighbours4.*ALLD"))
    expect(reports).to_have_count(0)

    tab.page.get_by_label("Place the invaders where I click").check()
    for drops in range(1, 5):
        tab.click_on(".cells", 0.205, 0.035)
        expect(reports).to_have_text(["5 × ALLC at generation 0: peak 5, now 5 of 10,000."] * drops)
    centre, neighbour, corner, far = (tab.page.evaluate(PIXEL, at) for at in ([20, 3], [21, 3], [21, 4], [3, 20]))
    assert centre == neighbour and len({tuple(centre), tuple(corner), tuple(far)}) == 3
    after = tab.page.locator(".tiles").bounding_box()
    assert (after["width"], after["height"]) == (before["width"], before["height"])

    tab.type("Population size N", "36")
    tab.field("Network menu").select_option("ring")
    expect(tab.page.locator("circle.tile")).to_have_count(36)
    tab.click_player(9)
    expect(tab.page.locator(".invader")).to_have_count(5)


def test_an_invasions_outcome_outlasts_a_second_drop_and_a_typo(open_tab, address):
    tab = Tab(open_tab(address, "?initial=ALLC&mutation_rate=0&speed=1000"))
    lines = tab.page.locator("#invasion p")
    for invader, generation in (("ALLD", "1,000"), ("WSLS", "2,000")):
        tab.type("Invading strategy", invader)
        tab.press("Step")
        expect(tab.generation).to_have_text(generation)
    tab.type("Invading strategy", "tit for tot")
    expect(tab.page.locator(".invaders").get_by_role("alert")).to_be_visible()
    expect(lines).to_have_text(
        [
            re.compile(r"10 × WSLS.*peak \d+, died out at generation 1,0\d\d\."),
            re.compile("10 × ALLD.*took over all 100"),
        ]
    )


def test_a_player_or_a_row_leads_to_an_automatons_diagram(open_tab, address):
    query = "?strategy_space=reactive%2Bautomata-2&initial=CTFT&mutation_rate=0&complexity_cost=0.1"
    tab = Tab(open_tab(address, query))
    expect(tab.page.locator(".more-heading")).to_contain_text("Complexity")
    expect(tab.page.locator(".parts")).to_contain_text("automata-2 0%")
    tab.click_player(0)
    expect(tab.page.locator(".automaton .state")).to_have_count(3)
    expect(tab.page.locator(".details")).to_contain_text("Payoff0.300")  # b − c, less 0.1 for each of two more states
    tab.press("Close")
    expect(tab.page.locator(".automaton")).to_have_count(0)
    tab.click_on(".rows .now .line")
    expect(tab.page.locator(".automaton .state")).to_have_count(3)
