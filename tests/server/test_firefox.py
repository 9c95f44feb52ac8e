"""The lab in the system's Firefox. Playwright can't drive that build, so this speaks WebDriver BiDi itself."""

import json
import shutil
import subprocess

import pytest
from browser import wait_until
from websockets.sync.client import connect

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
pytestmark = [pytest.mark.slow, pytest.mark.skipif(FIREFOX is None, reason="It needs Firefox on PATH.")]


class Firefox:
    def __init__(self, connection):
        self._connection = connection
        self._call("session.new", capabilities={})
        self._tab = self._call("browsingContext.create", type="tab")["context"]
        self._call("browsingContext.setViewport", context=self._tab, viewport={"width": 1440, "height": 900})

    def open(self, address):
        self._call("browsingContext.navigate", context=self._tab, url=address, wait="complete")

    def wait_for(self, selector, text=""):
        wait_until(lambda: self._evaluate(f"document.querySelector({selector!r})?.textContent.includes({text!r})"))

    def click(self, selector):
        """Click for 100 ms, and drift two pixels."""
        self.wait_for(selector)
        box = json.loads(
            self._evaluate(f"JSON.stringify(document.querySelector({selector!r}).getBoundingClientRect())")
        )
        x, y = round(box["x"] + box["width"] / 2), round(box["y"] + box["height"] / 2)
        hand = [
            {"type": "pointerMove", "x": x, "y": y},
            {"type": "pointerDown", "button": 0},
            {"type": "pause", "duration": 100},
            {"type": "pointerMove", "x": x + 2, "y": y},
            {"type": "pointerUp", "button": 0},
        ]
        self._call("input.performActions", context=self._tab, actions=[{"type": "pointer", "id": "", "actions": hand}])

    def _evaluate(self, script):
        answer = self._call("script.evaluate", expression=script, target={"context": self._tab}, awaitPromise=False)
        return answer["result"].get("value")

    def _call(self, method, **parameters):
        self._connection.send(json.dumps({"id": 1, "method": method, "params": parameters}))
        answer = json.loads(self._connection.recv(timeout=240))
        assert answer["type"] == "success", answer
        return answer["result"]


@pytest.fixture
def firefox(tmp_path):
    (tmp_path / "user.js").write_text('user_pref("network.dns.disabled", true);')  # so that it finds no other host
    command = [FIREFOX, "--headless", "--profile", tmp_path, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(line for line in process.stderr if "ws://" in line).split()[-1]
            with connect(f"{address}/session") as connection:
                yield Firefox(connection)
        finally:
            process.terminate()


def test_play_inspect_place_invaders_and_slide(firefox, address):
    firefox.open(f"{address}/?network=lattice&initial=ALLD&speed=1")
    firefox.click(".invaders [type=checkbox]")
    firefox.click('[data-pick="player 5"]')
    firefox.wait_for("#invasion", "10 × GTFT(0.1) at generation 0")
    firefox.click("button.play")
    firefox.wait_for(".curve .played")
    firefox.click('[data-pick="player 40"]')
    firefox.wait_for(".details", "Player 41")
    firefox.click("[data-name=mutation_rate] [type=range]")
    firefox.wait_for(".cooperation", "u = 0.00")
    firefox.click("button.pause")
    firefox.wait_for("button.play")
