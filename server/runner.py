"""The thread behind a tab. It alone touches the lab; the page leaves requests, which return at once."""

import threading
import time
from collections import deque
from collections.abc import Callable

from ..support.compiled.jit import on_compilation
from ..support.errors import InputError
from .address import read_address
from .experiment.estimator import Estimator
from .experiment.lab import Lab
from .experiment.presets import Preset
from .experiment.settings import LABELS
from .frame import Frame, draw
from .problems import explain

_SECONDS_PER_FRAME = 1 / 30
#: The next frame is computed while the browser draws this one. More would only pile up, and delay Pause.
_FRAMES_AHEAD = 2
_FRAMES_PER_WHOLE_ONE = 8
_COMPILING = "Compiling the simulation for this machine. This happens once, and can take half a minute."
_WORKING = "Setting up the population…"
#: The requests that leave the population alone.
_QUICK = {"run", "pick", "copy", "speed", "clear", "estimate"}

Action = Callable[[Lab], None]


class Runner:
    """The page reads the public attributes whenever `refresh` is called."""

    def __init__(self, preset: Preset, seed: int, address: str = "") -> None:
        """Start from the settings in `address`, a query, or else from `preset`."""
        self.frame: Frame | None = None
        self.frame_number = 0
        #: Why the last request under each name was refused. "run" is the run itself, or its address.
        self.errors: dict[str, str] = {}
        #: For each control, the browser's number for the last entry that the frame answers.
        self.answered: dict[str, int] = {}
        self._lab: Lab | None = None
        self._start = address, preset, seed
        self._compiling = False
        #: Whether the thread is making or changing the population.
        self._rebuilding = True
        self._refresh: Callable[[], None] = lambda: None
        self._wake = threading.Condition()
        self._requests: dict[str, tuple[Action | None, int]] = {}
        self._playing = self._closed = False
        #: Presses of Step that the thread has yet to see, and the generations that it still owes for earlier ones.
        self._steps = self._owed = 0
        self._drawn = 0
        self._drops: deque[tuple[str, str, int | None]] = deque()
        self._estimator = Estimator(lambda: self._request("estimate", None))
        self._progress: deque[tuple[float, int]] = deque(maxlen=30)

    def open(self, refresh: Callable[[], None]) -> None:
        self._refresh = refresh
        threading.Thread(target=self._work, name="reciprocity-lab", daemon=True).start()

    def close(self) -> None:
        with self._wake:
            self._closed = True
            self._wake.notify()

    @property
    def running(self) -> bool:
        return self._playing or self._owed > 0

    @property
    def notice(self) -> str:
        """What the page is waiting for. It shows this only if the wait lasts."""
        if self._compiling:
            return _COMPILING
        return _WORKING if self._rebuilding or self._requests.keys() - _QUICK else ""

    def play(self) -> None:
        self._set_playing(True)

    def pause(self) -> None:
        self._set_playing(False)

    def step(self) -> None:
        """Run exactly a frame's generations, over several frames if they take long."""
        with self._wake:
            self._playing, self._steps = False, self._steps + 1
        self._request("run", lambda _: None)

    def reset(self) -> None:
        self.pause()
        self._request("reset", Lab.reset)

    def load(self, preset: Preset) -> None:
        self._request("preset", lambda lab: lab.load(preset))
        self.play()

    def change(self, name: str, text: str | None, ticket: int = 0) -> None:
        """None takes back an entry that was refused."""
        self._request(name, lambda lab: None if text is None else lab.change(name, text), ticket)

    def drop(self, strategy: str, count: str, centre: int | None = None) -> None:
        self._drops.append((strategy, count, centre))  # each of them counts, however quickly they come
        self._request("drop", self._drop_all)

    def pick(self, mark: str) -> None:
        self._request("pick", lambda lab: lab.observer.pick(mark))

    def clear_curve(self) -> None:
        self._request("clear", lambda lab: lab.curve.clear())

    def copy(self, ticket: int) -> None:
        """Answer `ticket` once the frame's Python call holds all that was entered before."""
        self._request("copy", None, ticket)

    def drawn(self, frame_number: int) -> None:
        """Hear from the browser. A tab that is gone says nothing, and so its run stands still."""
        with self._wake:
            self._drawn = frame_number
            self._wake.notify()

    def export(self, write: Callable[[Lab], str]) -> str:
        return write(self._lab) if self._lab else ""

    def _set_playing(self, playing: bool) -> None:
        with self._wake:
            self._playing, self._steps, self._owed = playing, 0, 0
        self._request("run", lambda _: self._progress.clear())

    def _request(self, name: str, action: Action | None, ticket: int = 0) -> None:
        with self._wake:
            self._requests.pop(name, None)  # of the values that a control sent meanwhile, only the last matters
            self._requests[name] = action, ticket
            self._wake.notify()
        self._refresh()

    def _may_advance(self) -> bool:
        return self.running and self.frame_number - self._drawn < _FRAMES_AHEAD

    def _work(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._closed or self._requests or self._may_advance() or self._rebuilding)
                if self._closed:
                    break
                self._rebuilding = self._lab is None or bool(self._requests.keys() - _QUICK)
                requests, self._requests = self._requests, {}
            start = time.perf_counter()
            try:
                with on_compilation(self._announce_compilation):
                    self._make_frame(requests)
            except Exception as problem:  # most likely from a user's class, in the middle of a run
                self._playing, self._owed = False, 0
                self.errors = self.errors | {"run": f"The run stopped: {explain(problem)}"}
            self.answered = self.answered | {name: ticket for name, (_, ticket) in requests.items()}
            self._compiling = self._rebuilding = False
            self._refresh()
            time.sleep(max(start + _SECONDS_PER_FRAME - time.perf_counter(), 0))
        self._estimator.close()

    def _make_frame(self, requests: dict[str, tuple[Action | None, int]]) -> None:
        lab = self._lab = self._lab or self._open_lab()
        for name, (action, _) in requests.items():
            if action:
                self._serve(lab, name, action)
        with self._wake:
            if not self._requests:  # one that came meanwhile may set the speed for these steps
                self._steps, self._owed = 0, self._owed + self._steps * lab.speed
            generations = (self._owed or lab.speed) if self._may_advance() else 0
        if generations:
            done = lab.advance(generations)
            with self._wake:
                self._owed = max(self._owed - done, 0)
            self._progress.append((time.perf_counter(), done))
        is_whole = requests or not self._playing or self.frame_number % _FRAMES_PER_WHOLE_ONE == 0
        self.frame = draw(lab, self._generations_per_second(), None if is_whole else self.frame)
        self.frame_number += 1
        self._estimator.work_on(lab.curve)

    def _open_lab(self) -> Lab:
        _, first, seed = self._start
        preset, settings, problems = read_address(*self._start)
        try:
            lab = Lab(preset, seed, settings)
        except InputError as problem:  # settings that pass one by one, but make no population together
            lab, problems = Lab(first, seed), [*problems, explain(problem)]
        if problems:
            self.errors = {"run": " ".join(["Not all of the address could be used.", *problems])}
        return lab

    def _serve(self, lab: Lab, name: str, action: Action) -> None:
        errors, before = {key: text for key, text in self.errors.items() if key not in (name, "run")}, lab.settings
        try:
            action(lab)
        except Exception as problem:
            errors[name if name in (*LABELS, "drop") else "run"] = explain(problem, LABELS.get(name, ""))
        # A refusal may not hold for new settings, so its field goes back to the value in use.
        self.errors = errors if lab.settings is before else {}

    def _drop_all(self, lab: Lab) -> None:
        drops = [self._drops.popleft() for _ in range(len(self._drops))]
        for drop in drops:
            lab.drop(*drop)

    def _generations_per_second(self) -> float:
        if not self._playing or len(self._progress) < 2:
            return 0
        times, generations = zip(*self._progress, strict=True)
        return sum(generations[1:]) / (times[-1] - times[0])

    def _announce_compilation(self) -> None:
        self._compiling = True
        self._refresh()
