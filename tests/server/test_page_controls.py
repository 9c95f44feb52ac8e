"""The page's fields, sliders, menus and buttons, by mouse and by keyboard."""

import re

import pytest
from browser import Tab, wait_until
from playwright.sync_api import expect

pytestmark = pytest.mark.end_to_end


def test_a_control_shows_the_truth_about_its_setting(open_tab, address):
    tab = Tab(open_tab(address, "?preset=the-hump"))
    story = tab.page.locator(".story")
    expect(story).to_contain_text("Watch for cooperators")
    tab.press("More")
    tab.type("Game R,S,T,P", "3 0 5 1")
    expect(tab.field("Cost c")).to_be_disabled()
    expect(story).to_contain_text("Your own settings")
    expect(tab.page.locator(".more-heading")).to_contain_text("Game")
    tab.type("Game R,S,T,P", "")
    expect(tab.field("Cost c")).to_have_value("0.6")
    expect(story).to_contain_text("Watch for cooperators")

    tab.type("Population size N", "20000")
    expect(tab.alert("population_size")).to_contain_text("Population size N = 20,000 is above the limit")
    tab.field("Strategy space menu").select_option("ALLD, GTFT(0.1), ALLC")
    expect(tab.page.locator(".simplex")).to_be_visible()
    expect(tab.alert("population_size")).to_have_count(0)
    expect(tab.field("Population size N")).to_have_value("100")
    for take_back in (lambda: tab.field("Population size N").press("Escape"), lambda: tab.press("Keep 100")):
        tab.type("Population size N", "1")
        expect(tab.alert("population_size")).to_be_visible()
        take_back()
        expect(tab.alert("population_size")).to_have_count(0)
        expect(tab.field("Population size N")).to_have_value("100")

    tab.field("Update rule menu").select_option("rare-mutation")
    expect(tab.field("Mutation rate u")).to_have_attribute("placeholder", "unused")
    expect(tab.field("Mutation rate u slider")).to_be_disabled()


def test_a_dragged_slider_leaves_one_mark_and_the_clipboard_holds_what_is_shown(tab):
    tab.type("Generations a frame", "10")
    tab.press("Play")
    tab.wait_for_progress()
    box = tab.field("Mutation rate u slider").bounding_box()
    tab.page.mouse.move(box["x"] + 0.3 * box["width"], box["y"] + 8)
    tab.page.mouse.down()
    for share in (0.4, 0.5, 0.6, 0.7):
        tab.page.mouse.move(box["x"] + share * box["width"], box["y"] + 8)
        tab.wait_for_progress()
    tab.page.mouse.up()
    expect(tab.page.locator(".cooperation .event-name")).to_have_text(
        f"u = {tab.field('Mutation rate u').input_value()}"
    )
    expect(tab.page.locator(".cooperation .event")).to_have_count(1)

    def copied():
        expect(tab.page.get_by_text("Copied to the clipboard")).to_be_visible()
        return tab.page.evaluate("navigator.clipboard.readText()")

    tab.field("Cost c").fill("0.25")
    tab.press("Copy Python call")
    assert "cost=0.25," in copied()
    tab.field("Mutation rate u slider").press("Home")
    expect(tab.page.locator(".popover")).to_contain_text("mutation_rate=0.0,")
    assert "mutation_rate=0.0," in copied()


def test_a_finger_that_scrolls_from_a_slider_changes_nothing_and_one_that_slides_does(tab):
    tab.page.set_viewport_size({"width": 390, "height": 844})
    devtools = tab.page.context.new_cdp_session(tab.page)
    devtools.send("Emulation.setTouchEmulationEnabled", {"enabled": True})

    def swipe(label, right, down):
        tab.field(f"{label} slider").evaluate("slider => slider.scrollIntoView({ block: 'center' })")
        box = tab.field(f"{label} slider").bounding_box()
        for step in range(9):
            point = {"x": box["x"] + 60 + right * step / 8, "y": box["y"] + 14 + down * step / 8}
            touch = {"type": "touchMove" if step else "touchStart", "touchPoints": [point]}
            devtools.send("Input.dispatchTouchEvent", touch)
        tab.page.wait_for_timeout(200)  # the finger rests, so that the page doesn't glide on
        devtools.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe("Population size N", right=4, down=120)
    swipe("Cost c", right=100, down=0)
    tab.page.wait_for_url(re.compile(r"cost=0\.4"))
    assert "population_size" not in tab.page.url
    expect(tab.field("Population size N")).to_have_value("100")


def test_the_keyboard_alone_selects_a_player_walks_a_menu_and_holds_a_slider(tab):
    keys = tab.page.keyboard
    tab.field("Number of invaders").focus()
    keys.press("Shift+Tab")
    for key in ("Enter", "ArrowDown", "ArrowRight", "ArrowRight"):
        keys.press(key)
    expect(tab.page.locator(".details h3")).to_have_text("Player 13")
    keys.press("Escape")
    expect(tab.page.locator(".details h3")).to_have_count(0)

    for label in ("Invading strategy", "Start from"):
        menu = tab.field(f"{label} menu")
        items = menu.locator("option").all_text_contents()
        start = items.index(menu.input_value())
        for _ in range(3):
            menu.press("ArrowDown")
        expect(tab.field(label)).to_have_value(items[start + 3])

    tab.press("Play")
    tab.field("Cost c slider").focus()
    for _ in range(5):
        keys.down("ArrowLeft")
        tab.wait_for_progress()
    keys.up("ArrowLeft")
    expect(tab.page.locator(".cooperation .event-name")).to_have_text("c = 0.55")


def test_a_plugins_rule_runs_and_only_a_bug_prints_its_traceback(open_tab, address, lab_folder):
    terminal = lab_folder / "terminal.txt"
    tab = Tab(open_tab(address, "?mutation_rate=0&speed=1"))
    tab.field("Update rule menu").select_option("FollowTheFirst")
    tab.type("Error rate ε", "0.9")
    expect(tab.alert("error_rate")).to_contain_text("Error rate ε must be")
    tab.press("Step")
    expect(tab.page.locator(".diversity .legend")).to_have_text("1 now")
    assert "Traceback" not in terminal.read_text()

    tab.field("Update rule menu").select_option("Buggy")
    tab.press("Step")
    expect(tab.page.locator(".failure")).to_contain_text(re.compile("ValueError.*a bug"))
    wait_until(lambda: 'int("a bug")' in terminal.read_text())
