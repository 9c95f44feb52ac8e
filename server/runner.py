"""The thread behind a tab. It alone touches the lab; the page leaves requests, which return at once."""

import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from ..support.compiled.jit import on_compilation
from .address import open_lab
from .experiment.estimator import Estimator
from .experiment.lab import Lab
from .experiment.presets import BY_NAME, Preset
from .experiment.settings import LABELS
from .export import curves_csv, history_csv
from .frame import pictures, setting_json
from .problems import explain

_SECONDS_PER_FRAME = 1 / 30
#: The next frame is computed while the browser draws this one. More would only pile up, and delay Pause.
_FRAMES_AHEAD = 2
#: While nothing but playing happens, the controls and the story are made only this often.
_FRAMES_PER_SETTING = 8
_COMPILING = "Compiling the simulation for this machine. This happens once, and can take half a minute."
_WORKING = "Setting up the population…"
#: Whether the run plays after each of these actions.
_PLAYS = {"play": True, "load": True, "pause": False, "reset": False, "step": False}
_REBUILDS = ("load", "reset", "change", "drop")
_FILES = {"history.csv": history_csv, "curves.csv": curves_csv}


class Runner:
    """The page reads the public attributes whenever `refresh` is called."""

    def __init__(self, preset: Preset, seed: int, address: str = "") -> None:
        """Start from the settings in `address`, a query, or else from `preset`."""
        self.pictures: dict[str, str] = {}
        self.setting_json = "null"
        #: The browser saves it whenever its number changes.
        self.file: dict[str, Any] = {"number": 0}
        #: Why a control's entry or a "drop" was refused. "run" is the run itself, or its address.
        self._errors: dict[str, str] = {}
        self._start = address, preset, seed
        self._notice = _WORKING
        self._refresh: Callable[[], None] = lambda: None
        self._wake = threading.Condition()
        self._requests: list[tuple[int, str, tuple[Any, ...]]] = [(0, "redraw", ())]
        self._playing = self._closed = False
        self._frames = self._drawn = self._answered = 0
        #: The generations that presses of Step have yet to get.
        self._owed = 0
        self._estimator = Estimator(lambda: self.request(0, "redraw"))
        self._progress: deque[tuple[float, int]] = deque(maxlen=30)

    @property
    def status(self) -> dict[str, Any]:
        """The page shows the "notice" only if the wait lasts."""
        numbers = {"number": self._frames, "answered": self._answered}
        return numbers | {"running": self._playing or self._owed > 0, "notice": self._notice, "errors": self._errors}

    def open(self, refresh: Callable[[], None]) -> None:
        self._refresh = refresh
        threading.Thread(target=self._work, name="reciprocity-lab", daemon=True).start()

    def close(self) -> None:
        with self._wake:
            self._closed = True
            self._wake.notify()

    def request(self, number: int, action: str, *arguments: Any) -> None:
        """Queue one of the actions in `_act`. The browser numbers them, to tell which a frame has answered."""
        with self._wake:
            self._playing = _PLAYS.get(action, self._playing)
            self._owed = 0 if action == "pause" else self._owed  # at once, even during a slow generation
            self._notice = self._notice or (_WORKING if action in _REBUILDS else "")
            self._requests.append((number, action, arguments))
            self._wake.notify()
        self._refresh()

    def drawn(self, frame_number: int) -> None:
        """Hear from the browser. A tab that is gone says nothing, and so its run stands still."""
        with self._wake:
            self._drawn = frame_number
            self._wake.notify()

    def _may_advance(self) -> bool:
        return self.status["running"] and self._frames - self._drawn < _FRAMES_AHEAD

    def _work(self) -> None:
        lab = None
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._closed or self._requests or self._may_advance())
                if self._closed:
                    break
                requests, self._requests = self._requests, []
            start = time.perf_counter()
            try:
                with on_compilation(self._announce_compilation):
                    if lab is None:
                        lab, self._errors = open_lab(*self._start)
                    for _, action, arguments in requests:
                        self._serve(lab, action, arguments)
                    self._make_frame(lab, bool(requests))
            except Exception as problem:  # most likely from a user's class, in the middle of a run
                self._playing, self._owed = False, 0
                self._errors = self._errors | {"run": f"The run stopped: {explain(problem)}"}
            with self._wake:
                self._answered = max([self._answered, *(number for number, _, _ in requests)])
                self._notice = _WORKING if any(action in _REBUILDS for _, action, _ in self._requests) else ""
            self._refresh()
            time.sleep(max(start + _SECONDS_PER_FRAME - time.perf_counter(), 0))
        self._estimator.close()

    def _serve(self, lab: Lab, action: str, arguments: tuple[Any, ...]) -> None:
        if action == "redraw":
            return
        name = arguments[0] if action == "change" else "drop" if action == "drop" else "run"
        errors, before = {key: text for key, text in self._errors.items() if key not in (name, "run")}, lab.settings
        try:
            self._act(lab, action, *arguments)
        except Exception as problem:
            errors[name] = explain(problem, LABELS.get(name, ""))
        # A refusal may not hold for new settings, so its field goes back to the value in use.
        self._errors = errors if lab.settings is before else {}

    def _act(self, lab: Lab, action: str, *arguments: Any) -> None:
        if action in _PLAYS:
            self._owed = self._owed + lab.speed if action == "step" else 0
            self._progress.clear()
        match action, *arguments:
            case ["reset"]:
                lab.reset()
            case "load", name:
                lab.load(BY_NAME[name])
            case "change", name, str(text):  # without a text, it only takes back an entry that was refused
                lab.change(name, text)
            case "drop", strategy, count, centre:
                lab.drop(strategy, count, centre)
            case "pick", mark:
                lab.observer.pick(mark)
            case ["clear"]:
                lab.curve.clear()
            case "download", name:
                self.file = {"number": self.file["number"] + 1, "name": name, "text": _FILES[name](lab)}

    def _make_frame(self, lab: Lab, was_asked: bool) -> None:
        if self._may_advance():
            done = lab.advance(self._owed or lab.speed)
            self._owed = max(self._owed - done, 0)
            self._progress.append((time.perf_counter(), done))
        if was_asked or not self._playing or self._frames % _FRAMES_PER_SETTING == 0:
            self.setting_json = setting_json(lab)
        self.pictures = pictures(lab, self._generations_per_second())
        self._frames += 1
        self._estimator.work_on(lab.curve)

    def _generations_per_second(self) -> float:
        if not self._playing or len(self._progress) < 2:
            return 0
        times, generations = zip(*self._progress, strict=True)
        return sum(generations[1:]) / (times[-1] - times[0])

    def _announce_compilation(self) -> None:
        self._notice = _COMPILING
        self._refresh()
