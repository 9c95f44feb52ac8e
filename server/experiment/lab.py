"""A model, its observer, and all that the controls can do to them."""

import time

import mesa

from ...model.mesa_model import ReciprocityModel
from ...model.parameters import SPECS
from ...support.text import read_whole_number
from .curve import Curve
from .invasion import Invasion, invade
from .observer import Observer
from .presets import Preset, own_preset
from .settings import MAX_SPEED, Settings, differences

#: The seconds that a step should take, and those after which a frame starts no further step.
_STEP_WORK, _FRAME_WORK = 0.02, 0.015
_MOST_INVASIONS = 50


class Lab:
    """A method that refuses a value raises, and leaves the run as it was."""

    def __init__(self, preset: Preset, seed: int, settings: Settings | None = None) -> None:
        """Start from `preset`, or from `settings` that were made from it."""
        #: A curve for each setting of all parameters but the mutation rate.
        self.curves: dict[tuple[object, ...], Curve] = {}
        self._loaded = preset, Settings.of(preset, seed)
        self._start(settings or self._loaded[1])

    @property
    def changed(self) -> set[str]:
        """The parameters, and perhaps "initial", that differ from the preset that was loaded."""
        then, now = self._loaded[1], self.settings
        return {*differences(then.parameters, now.parameters), *(["initial"] if then.initial != now.initial else [])}

    @property
    def preset(self) -> Preset:
        """The preset that was loaded, for as long as its story is true."""
        preset = self._loaded[0]
        return preset if self.changed <= set(preset.invites) else own_preset({})

    @property
    def speed(self) -> int:
        return self.settings.speed

    def load(self, preset: Preset) -> None:
        self._start(Settings.of(preset, self.settings.seed, self.settings.own_network))
        self._loaded = preset, self.settings

    def reset(self) -> None:
        self._start(self.settings)
        self.curve.forget_unsettled(self.settings.parameters.mutation_rate)

    def change(self, name: str, text: str) -> None:
        """Set a model parameter, the "speed", the "seed" or the "initial" strategy to what was typed."""
        old, new = self.settings, self.settings.typed(name, text)
        changed = differences(old.parameters, new.parameters)
        if name in old.unused or (not changed and (new.seed, new.initial) == (old.seed, old.initial)):
            self.settings = new
            self._row_end = min(self._row_end, self.model.generation + new.speed)
        # A run that has not begun is made anew, so that it is the one that its Python call gives.
        elif changed and all(SPECS[name].live for name in changed) and (self.model.generation or self.invasions):
            self.model.set_parameters(**{name: getattr(new.parameters, name) for name in changed})
            self._adopt(new)
            self._disturbed()
        else:
            self._start(new)

    def drop(self, strategy: str, count: str, centre: int | None = None) -> None:
        """Drop invaders: around the player `centre` on a network, or else at random."""
        invaders = read_whole_number("Number of invaders", count, 1, self.observer.size)
        self.invasions.append(invade(self.model, self.settings.parameters.read_strategy(strategy), invaders, centre))
        if len(self.invasions) > _MOST_INVASIONS and (oldest := self.invasions.pop(0).lineage):
            self.model.unfollow(oldest)
        self.observer.note(str(self.invasions[-1]))
        self._disturbed()

    def advance(self, most: int) -> int:
        """Run `most` generations, or as many as fit into a frame and the history's row. Return how many that was.

        A row has `speed` generations, however many frames they take, so that the clock has no say in the history.
        """
        model, first, start = self.model, self.model.generation, time.perf_counter()
        if self._row_end <= first:
            self._row_end = first + self.speed
        end, parameters = min(first + most, self._row_end), self.settings.parameters
        while True:
            before = time.perf_counter()
            generations = model.generations_per_step = min(end - model.generation, self._step_size)
            model.step()
            # A generation takes from nanoseconds to seconds, so steps start with one, and grow as their times allow.
            room = (_STEP_WORK + 2 * self._overhead) / max(time.perf_counter() - before, 1e-9)
            self._step_size = max(int(min(generations * room, 4 * self._step_size, MAX_SPEED)), 1)
            if "mutation_rate" not in parameters.rule.ignores:
                self.curve.add(parameters.mutation_rate, generations, model.step_cooperation)
            if model.generation == end or time.perf_counter() - start > _FRAME_WORK:
                self._observe()
                return model.generation - first

    def _adopt(self, settings: Settings) -> None:
        self.settings = settings
        others = settings.parameters.as_plain() | {"mutation_rate": None}
        self.curve = self.curves.setdefault(tuple(others.values()), Curve(settings.parameters))

    def _start(self, settings: Settings) -> None:
        # With steps of many generations the model takes its fastest engine, whatever the speed is now.
        self.model = ReciprocityModel(
            initial=settings.initial or None,
            generations_per_step=MAX_SPEED,
            rng=settings.seed,
            **settings.parameters.as_dict(),
        )
        self._adopt(settings)
        for curve in self.curves.values():
            curve.start_run()
        self.observer, self._step_size = Observer(self.model), 1
        self._row_end, self._overhead = 0, 0.0
        self.invasions: list[Invasion] = []

    def _disturbed(self) -> None:
        """Show the payoffs after a change, start a new row, and learn anew how long a generation takes."""
        self._row_end, self._step_size = 0, 1
        self._observe()

    def _observe(self) -> None:
        start = time.perf_counter()
        self.observer.update(self.model, self._row_end)
        # Reading every player takes about as long as writing to them, which each step does.
        self._overhead = time.perf_counter() - start
        # The observer has the collector's rows now, and its memory is bounded.
        self.model.datacollector = mesa.DataCollector(self.model.model_reporters())
