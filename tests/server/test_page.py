"""The page, as a user meets it in Chromium."""

import json
import re
import socket
import urllib.request
from pathlib import Path

import pandas as pd
import pytest
from browser import Tab, wait_until
from playwright.sync_api import expect

from reciprocity.model.parameters import SPECS
from reciprocity.server.experiment.presets import PRESETS

pytestmark = pytest.mark.end_to_end

OVERFLOWING = """[document.documentElement, ...document.querySelectorAll(".toolbar, .readings, .readings div")]
    .filter((part) => part.scrollWidth > part.clientWidth).map((part) => part.outerHTML.slice(0, 80))"""
FOCUS_IS_ON_TOP = """() => {
    const box = document.activeElement.getBoundingClientRect();
    return document.elementFromPoint(box.x + box.width / 2, box.bottom - 3) === document.activeElement;
}"""


def test_the_page_shows_everything_without_scrolling_and_fits_a_phone(tab):
    for label in ("Mutation rate u", "Error rate ε", "Network", "Start from"):
        expect(tab.field(label)).to_be_in_viewport(ratio=1)
    for panel in ("Strategies", "Players", "Cooperation", "The curve", "Diversity"):
        expect(tab.page.get_by_role("region", name=panel)).to_be_in_viewport(ratio=0.99)
    expect(tab.page.locator(".square text.name")).to_have_text(["ALLD", "TFT", "GTFT", "ALLC"])
    expect(tab.page.locator(".tile")).to_have_count(100)
    assert tab.page.evaluate("document.documentElement.scrollHeight") <= 900

    expect(tab.field("Game R,S,T,P")).to_be_hidden()
    tab.press("More")
    for spec in SPECS.values():
        expect(tab.field(spec.label)).to_be_visible()

    tab.page.set_viewport_size({"width": 1152, "height": 680})
    assert tab.page.locator(".cooperation .box").bounding_box()["height"] > 100
    tab.page.set_viewport_size({"width": 1280, "height": 720})
    tab.page.evaluate("document.querySelector('#generation').textContent = '188,000,000,000'")
    assert tab.page.evaluate(OVERFLOWING) == []

    tab.page.set_viewport_size({"width": 390, "height": 844})
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= 390
    expect(tab.field("Mutation rate u slider")).to_be_in_viewport(ratio=1)
    tab.field("Cost c").focus()
    for _ in range(22):
        tab.page.keyboard.press("Tab")
        assert tab.page.evaluate(FOCUS_IS_ON_TOP), tab.page.evaluate("document.activeElement.outerHTML")


def test_play_pause_step_and_reset(tab):
    tab.press("Play")
    tab.wait_for_progress()
    tab.press("Pause")
    expect(tab.page.get_by_role("button", name="Play")).to_be_visible()
    tab.click_player(0)  # its answer comes after any frame that was under way
    expect(tab.page.locator(".details")).to_contain_text(re.compile(r"Player 1.*Payoff.*Rank.*of 100.*Noise"))
    paused_at = int(tab.generation.inner_text().replace(",", ""))
    tab.type("Generations a frame", "7")
    tab.press("Step")
    expect(tab.generation).to_have_text(f"{paused_at + 7:,}")
    tab.press("Reset")
    expect(tab.generation).to_have_text("0")


def test_raising_u_while_playing_brings_cooperators_and_is_recorded(tab):
    story = tab.page.locator(".story")
    expect(story).to_contain_text("Press Play.")
    tab.press("What is the game?")
    expect(tab.page.locator(".glossary")).to_contain_text("Generous tit for tat")
    tab.press("Close")
    tab.press("Play")
    tab.wait_for_progress()
    tab.type("Mutation rate u", "2e−2")
    expect(tab.field("Mutation rate u")).to_have_value("0.02")
    expect(tab.page.locator(".cooperation .event-name")).to_have_text("u = 0.02")
    expect(tab.page.locator("#mean")).to_have_text(re.compile(r"0\.[6-9]"))

    expect(story).to_contain_text("This is the hump")

    for attempt in range(4):
        if attempt == 2:  # the last two are the same file
            tab.press("Pause")
        with tab.page.expect_download() as download:
            tab.press("Download CSV")
        history = pd.read_csv(download.value.path())
        assert history.mutation_rate.unique().tolist() == [1e-4, 0.02]
        assert history.generations.sum() == history.generation.iloc[-1]

    dots = tab.page.locator(".curve .played")
    for cost, count in (("0.5", 0), ("0.6", 2)):
        tab.type("Cost c", cost)
        expect(dots).to_have_count(count)
    tab.click_on(".curve .target")
    expect(tab.page.locator(".curve .values")).to_contain_text("u = 0.0001: your run")
    with tab.page.expect_download() as download:
        tab.press("Save dots")
    assert pd.read_csv(download.value.path()).mutation_rate.tolist() == [1e-4, 0.02]
    tab.press("Clear")
    expect(dots).to_have_count(0)


@pytest.mark.slow
def test_cooperators_left_over_at_a_low_rate_stand_far_above_the_long_run(open_tab, address):
    tab = Tab(open_tab(address, "?cost=0.6&mutation_rate=0.0001&initial=GTFT(0.1)&speed=100"))
    tab.press("Step")
    values = r"your run (1\.00|0\.9\d), not settled\s*long run 0\.0\d to 0\.[01]\d"
    expect(tab.page.locator(".curve .values")).to_contain_text(re.compile(values))


def test_every_preset_plays_in_its_own_picture(tab):
    pictures = ("square", "square", "square", "simplex", "simplex", "rows", "square", "rows", "rows", "rows")
    for preset, picture in zip(PRESETS, pictures, strict=True):
        if preset.in_menu:
            tab.field("Other games").select_option(preset.name)
        else:
            tab.press(preset.name)
        expect(tab.page.locator(".story")).to_contain_text(preset.story)
        expect(tab.field("Mutation rate u")).to_have_value(str(preset.parameters.get("mutation_rate", 0.01)))
        expect(tab.page.locator(f".panel.{picture}")).to_be_visible()
        tab.wait_for_progress()
        expect(tab.page.get_by_role("alert")).to_have_count(0)


def test_a_field_keeps_what_is_being_typed_while_the_run_changes_it(tab):
    tab.field("Cost c").fill("0.25")
    tab.page.get_by_role("button", name="Memory-2").dispatch_event("click")  # leaves the focus in the field
    expect(tab.field("Strategy space")).to_have_value("pure-memory-2")
    tab.field("Cost c").press("Enter")
    expect(tab.page.locator("[data-name=cost] [type=range]")).to_have_value("25")


def test_a_bad_value_gets_a_message_beside_its_control_and_the_run_goes_on(tab):
    tab.press("Play")
    tab.type("Mutation rate u", "7")
    message = tab.alert("mutation_rate")
    expect(message).to_contain_text("Mutation rate u must be a number from 0 to 1")
    tab.type("Invading strategy", "tit for tot")
    expect(tab.page.locator(".invaders").get_by_role("alert")).to_contain_text("Did you mean 'tit-for-tat'")
    tab.wait_for_progress()
    tab.type("Mutation rate u", "0,5")
    expect(message).to_have_count(0)
    expect(tab.field("Mutation rate u")).to_have_value("0.5")


def test_two_tabs_are_independent_and_closing_one_ends_its_session(open_tab, address):
    def sessions():
        with urllib.request.urlopen(f"{address}/resourcez") as answer:
            return json.load(answer)["kernels"]["total"]

    first, second = Tab(open_tab(address)), Tab(open_tab(address))
    first.press("The valley")
    expect(first.field("Mutation rate u")).to_have_value("0.15")
    first.wait_for_progress()
    second.press("Step")
    expect(second.generation).to_have_text("10,000")
    expect(second.field("Mutation rate u")).to_have_value("0.0001")
    first.wait_for_progress()

    before = sessions()
    first.page.close(run_before_unload=True)
    wait_until(lambda: second.page.wait_for_timeout(50) or sessions() < before)
    second.press("Step")
    expect(second.generation).to_have_text("20,000")


def test_a_plugin_is_in_the_menus_and_its_names_stay_text(tab):
    tab.type("Generations a frame", "10")
    for space in ("Extremes", "Lenient"):
        tab.field("Strategy space menu").select_option(space)
        tab.press("Step")
        expect(tab.page.locator(".rows .over-time .line").first).to_be_visible()
    expect(tab.page.locator(".rows .over-time .name").first).to_contain_text("Lenient(0.")

    tab.field("Invading strategy menu").select_option("Lenient(forgiveness)")
    tab.press("Drop")
    expect(tab.page.locator(".invaders").get_by_role("alert")).to_contain_text("forgiveness")
    tab.field("Invading strategy menu").select_option("Marked()")
    tab.field("Number of invaders").fill("100")
    tab.press("Drop")
    tab.click_player(0)
    for place in ("#invasion", ".rows .now .name", ".genotype"):
        expect(tab.page.locator(place).first).to_contain_text("<b>R&D</b> {{1+1}}")
    expect(tab.page.locator(".lab b")).to_have_count(0)


def test_the_panels_work_in_mesas_solara_viz(open_tab, python_process, monkeypatch, tmp_path):
    """It is started by the manual's recipe for staying offline."""
    manual = (Path(__file__).parents[2] / "docs" / "how-to" / "browser.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r"^\$ (.*) solara run app.py (.*)$", manual.replace("\\\n", ""), re.MULTILINE)
    for setting in (*recipe[0].split(), f"SOLARA_HOME={tmp_path}", "VSCODE_PID=1"):
        monkeypatch.setenv(*setting.split("=", 1))
    monkeypatch.delenv("PYTEST_CURRENT_TEST")  # Solara makes no call home while this is set
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    example = Path(__file__).parents[2] / "examples" / "solara_viz.py"
    options = "--host", "127.0.0.1", "--port", port, "--no-open", *recipe[1].split()
    with python_process("-m", "solara", "run", example, *options, cwd=tmp_path):
        wait_until(lambda: is_listening(port))
        page = open_tab(f"http://127.0.0.1:{port}")
        expect(page.locator(".panel")).to_have_count(4)
        page.get_by_role("button", name="Step").click()
        expect(page.locator(".cooperation text.tick").last).to_have_text("5k")
        page.locator(".tile").first.click()
        expect(page.locator(".details")).to_contain_text("Rank")
        page.get_by_role("button", name="Reset").click()
        expect(page.locator(".cooperation text.tick").last).to_have_text("10")
        page.close()


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0
