"""The page over time: its address, a reload, a long wait, a hidden tab and a restarted server."""

import time

import pytest
from browser import Tab
from playwright.sync_api import expect

pytestmark = pytest.mark.end_to_end

HIDE = """() => {
    window.requestAnimationFrame = () => 0;
    Object.defineProperties(document, { hidden: { value: true }, visibilityState: { value: "hidden" } });
    document.dispatchEvent(new Event("visibilitychange"));
}"""
FREEZE_THEN_PAUSE = """setTimeout(() => {
    alert(document.querySelector("#generation").textContent);
    document.querySelector("button.pause").click();
})"""


def test_the_address_keeps_the_settings_over_a_reload_and_is_checked(open_tab, address):
    tab = Tab(open_tab(address, "?cost=1/4&mutation_rate=7&network=edges.csv&%3Cb%3Ex=1"))
    for words in ("Mutation rate u must be", "Network can name no file", "no setting '<b>x'"):
        expect(tab.page.locator(".failure")).to_contain_text(words)
    expect(tab.field("Cost c")).to_have_value("0.25")
    visits = tab.page.evaluate("history.length")
    tab.type("Strategy space", "alld, gtft(0.1), allc")
    tab.page.wait_for_url("**strategy_space=ALLD*")
    assert tab.page.evaluate("history.length") == visits

    tab.page.reload()
    expect(tab.page.locator(".simplex")).to_be_visible()
    expect(tab.field("Cost c")).to_have_value("0.25")
    expect(tab.page.get_by_role("alert")).to_have_count(0)


def test_a_change_that_takes_long_is_announced_until_it_is_done(open_tab, address, lab_folder):
    tab = Tab(open_tab(address))
    tab.type("Strategy space", "Waiting")
    expect(tab.page.locator(".notice")).to_be_visible()
    (lab_folder / "go on").touch()
    expect(tab.page.locator(".rows")).to_be_visible()
    expect(tab.page.locator(".notice")).to_have_count(0)


def test_a_hidden_tab_plays_on_and_a_frozen_one_stands_still(open_tab, address):
    """A headless browser hides no tab, so this does to the page what hiding and freezing do."""
    tab = Tab(open_tab(address, "?speed=1"))
    tab.press("Play")
    tab.page.evaluate(HIDE)
    for _ in range(4):
        tab.wait_for_progress()

    with tab.page.expect_event("dialog") as opened:
        tab.page.on("dialog", lambda _: None)  # or Playwright would close it
        tab.page.evaluate(FREEZE_THEN_PAUSE)
    time.sleep(1.5)  # some 40 frames, if the run went on
    opened.value.accept()
    expect(tab.page.locator("button.play")).to_have_count(1)
    assert int(tab.generation.inner_text()) < int(opened.value.message) + 8
    tab.page.locator("button.play").dispatch_event("click")
    tab.wait_for_progress()


@pytest.mark.slow
def test_after_a_restart_of_the_server_a_tab_comes_back_with_its_settings(window, serve, tmp_path):
    (tmp_path / "edges.csv").write_text("a,b\nb,c\nc,a\nc,d\nd,e\n")
    page = window.new_page()
    with serve(tmp_path, "--port", 0, "--network", "edges.csv") as address:
        page.goto(address)
        tab = Tab(page)
        tab.type("Cost c", "0.3")
        tab.press("Step")
        expect(tab.generation).to_have_text("100")
        assert "edges" not in page.url.replace("+edges,", "")
    expect(page.get_by_text("Server disconnected")).to_be_visible()
    with serve(tmp_path, "--port", address.rpartition(":")[2], "--network", "edges.csv"):
        expect(tab.generation).to_have_text("0")
        expect(tab.field("Cost c")).to_have_value("0.3")
        expect(tab.field("Network")).to_have_value("edges.csv")
        tab.press("Step")
        expect(tab.generation).to_have_text("100")
        page.close()
