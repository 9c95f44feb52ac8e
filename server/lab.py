"""One tab's experiment: a model, its record, and all that the controls can do to it. It knows nothing of Solara."""

import time

import mesa

from ..agents.notation.parsing import parse_strategy
from ..model.mesa_model import ReciprocityModel
from ..model.parameters import SPECS
from ..support.text import read_whole_number
from .curve import Curve
from .invasion import Invasion, invade
from .pace import Pace
from .presets import Preset, own_preset
from .record import Record
from .settings import MAX_SPEED, Settings, check_filled_in

_FRAME_WORK = 0.015  # seconds after which a frame starts no further step
_MOST_INVASIONS = 50


class Lab:
    """A method that refuses a value raises, and leaves the run as it was."""

    def __init__(self, preset: Preset, seed: int, settings: Settings | None = None) -> None:
        """Start from `preset`, or from `settings` that were made from it."""
        self.presets_loaded = 0
        self._loaded = preset, Settings.of(preset, seed)
        settings = settings or self._loaded[1]
        self.curve = Curve(settings.parameters)
        self._start(settings)

    @property
    def preset(self) -> Preset:
        """The preset that was loaded, for as long as its story is true."""
        preset, original = self._loaded
        then, now = original.parameters.as_dict(), self.settings.parameters.as_dict()
        changed = {name for name in SPECS if then[name] != now[name]}
        return (
            preset if changed <= set(preset.invites) and original.initial == self.settings.initial else own_preset({})
        )

    @property
    def speed(self) -> int:
        return self.settings.speed

    def load(self, preset: Preset) -> None:
        self._start(Settings.of(preset, self.settings.seed, self.settings.own_network))
        self._loaded = preset, self.settings
        self.presets_loaded += 1

    def reset(self) -> None:
        self._start(self.settings)

    def change(self, name: str, text: str) -> None:
        """Set a model parameter, the "speed", the "seed" or the "initial" strategy to what was typed."""
        old, new = self.settings, self.settings.typed(name, text)
        if name == "speed" or name in old.unused or new == old:
            self.settings = new
        # A run that has not begun is made anew, so that it is the one that its Python call gives.
        elif name in SPECS and SPECS[name].live and (self.model.generation or self.invasions):
            before, after = old.parameters.as_dict(), new.parameters.as_dict()
            self.model.set_parameters(**{key: value for key, value in after.items() if value != before[key]})
            self._adopt(new)
            self._disturbed()
        else:
            self._start(new)

    def drop(self, strategy: str, count: str, centre: int | None = None) -> None:
        """Drop invaders: around the player `centre` on a network, or else at random."""
        invaders = read_whole_number("Number of invaders", count, 1, self.record.size)
        check_filled_in(strategy)
        self.invasions.append(invade(self.model, parse_strategy(strategy), invaders, centre))
        if len(self.invasions) > _MOST_INVASIONS and (oldest := self.invasions.pop(0).lineage):
            self.model.unfollow(oldest)
        self.record.note(str(self.invasions[-1]))
        self._disturbed()

    def advance(self, most: int) -> int:
        """Run `most` generations, or as many as fit into a frame. Return how many that was."""
        done, start = 0, time.perf_counter()
        while True:
            before = time.perf_counter()
            generations = self.model.generations_per_step = min(most - done, self._pace.generations)
            self.model.step()
            self._pace.learn(generations, time.perf_counter() - before, self._overhead)
            self.curve.add(self.settings.parameters.mutation_rate, generations, self.model.step_cooperation)
            done += generations
            if done == most or time.perf_counter() - start > _FRAME_WORK:
                self._observe()
                return done

    def _adopt(self, settings: Settings) -> None:
        self.settings = settings
        if not self.curve.holds_for(settings.parameters):
            self.curve = Curve(settings.parameters)

    def _start(self, settings: Settings) -> None:
        # With steps of many generations the model takes its fastest engine, whatever the speed is now.
        self.model = ReciprocityModel(
            initial=settings.initial or None,
            generations_per_step=MAX_SPEED,
            rng=settings.seed,
            **settings.parameters.as_dict(),
        )
        self._adopt(settings)
        self.curve.start_run()
        self.record, self._pace = Record(self.model), Pace()
        self._overhead = 0.0
        self.invasions: list[Invasion] = []

    def _disturbed(self) -> None:
        """Show the payoffs after a change, and learn anew how long a generation takes."""
        self._pace = Pace()
        self.model.datacollector.collect(self.model)
        self._observe()

    def _observe(self) -> None:
        start = time.perf_counter()
        self.record.update(self.model)
        # Reading every player takes about as long as dealing to them, which each step does.
        self._overhead = time.perf_counter() - start
        # The record has the collector's rows now, and its memory is bounded.
        self.model.datacollector = mesa.DataCollector(self.model.model_reporters())
