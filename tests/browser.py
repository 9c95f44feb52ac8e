"""Helpers of the tests that use the lab in Chromium."""

import time

from playwright.sync_api import expect

BOX_IN_VIEW = """(selector) => {
    const part = document.querySelector(selector);
    part.scrollIntoView({ block: "nearest", behavior: "instant" });
    return part.getBoundingClientRect().toJSON();
}"""


class Tab:
    """The lab in one tab, and what a user does there."""

    def __init__(self, page):
        self.page = page
        self.generation = page.locator("#generation")
        expect(self.generation).to_have_text("0")

    def click_at(self, x, y):
        """Click as a hand does: for 100 ms, and drifting two pixels."""
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.wait_for_timeout(100)
        self.page.mouse.move(x + 2, y)
        self.page.mouse.up()

    def click_on(self, selector, across=0.5, down=0.5):
        """Click by position, since each frame replaces the marks."""
        expect(self.page.locator(selector).first).to_be_attached()
        box = self.page.evaluate(BOX_IN_VIEW, selector)
        self.click_at(box["x"] + across * box["width"], box["y"] + down * box["height"])

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click(delay=100)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def alert(self, name):
        return self.page.locator(f"[data-name={name}]").get_by_role("alert")

    def wait_for_progress(self):
        expect(self.generation).not_to_have_text(self.generation.inner_text())

    def click_player(self, place):
        self.click_on(f'[data-pick="player {place}"]')


def wait_until(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)
