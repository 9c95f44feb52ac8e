"""Replicates of a Mesa model, stepped as its author would step it, with an interval for each numeric reporter."""

import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...agents.spaces.gene_pool import Genotypes
from ...agents.spaces.mixed import MixedSpace
from ...support.arrays import Floats, Integers
from ...support.errors import InputTypeError, InputValueError, warn
from ...support.text import suggestion
from ..initial import Initial
from ..parameters import SPECS
from .bounded_mean import mean_and_interval
from .estimate import Estimate, share_names
from .measurement import Strand, Strands, Task
from .question import Question
from .replicates import Replicates
from .run_length import RunLength

#: These reporters are means over the run already, so their last value counts.
_RUNNING_MEANS = "mean_cooperation", "mean_payoff"
_RATES = "cooperation", "step_cooperation", "mean_cooperation"


class ModelReplicates(Replicates):
    """A model's state is its author's, and can't be stored as data. So one replicate is one segment."""

    def __init__(self, question: Question, length: RunLength, seed: int, keywords: Mapping[str, Any]) -> None:
        assert question.model is not None
        self._kind, self._keywords = question.model, dict(keywords)
        # Only what was asked for is passed on, since a subclass may have defaults of its own.
        if question.warm_up:
            self._keywords["warm_up"] = question.warm_up
        if question.initial is not None:
            self._keywords["initial"] = question.initial
        model, twin = self._new_model(0), self._new_model(0)
        if model.rng.bit_generator.state != twin.rng.bit_generator.state:
            raise InputTypeError(f"{self._kind.__name__} must pass its rng on: call super().__init__(**kwargs).")
        if self._new_model(1).rng.random() == model.rng.random():
            raise InputTypeError(f"{self._kind.__name__} sets its own rng, so all replicates would be the same.")
        if question.warm_up and model.warm_up != question.warm_up:
            raise InputTypeError(f"{self._kind.__name__} must pass its warm_up on: call super().__init__(**kwargs).")
        self._step = model.generations_per_step
        question = Question.read(question.horizon, model.warm_up, question.initial, question.method, question.model)
        super().__init__(question, length, seed, model.parameters)
        self._entries = len(share_names(self.parameters))

    @property
    def family(self) -> str:
        return "models"

    @property
    def block(self) -> int:
        return 1

    @cached_property
    def trace_horizons(self) -> list[int]:
        """The model is seen only between its steps."""
        return sorted({min(horizon + -horizon % self._step, self.horizon) for horizon in super().trace_horizons})

    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        rng, looks = self.generator(task.strand, 0), self.looks(task.strand)
        model = self._new_model(int(rng.integers(2**63)))
        reporters, stopped = _Reporters(), False
        ends, sums, drawn = [self.warm_up], [0.0], []
        shares = np.zeros(self._entries)
        while model.generation < self.horizon:
            stopped |= not model.running
            self._take_step(model)
            counted = model.generation - ends[-1]
            if counted <= 0:
                continue
            ends.append(model.generation)
            sums.append(model.mean_cooperation * (model.generation - self.warm_up))
            reporters.add(model, counted)
            if len(shares):
                entries = self._entries_of(_strategies(model))
                shares += counted * np.bincount(entries, minlength=len(shares))[: len(shares)] / len(entries)
            while looks and looks[0].generation <= model.generation:
                held = _strategies(model)
                drawn += [held[place] for place in rng.integers(len(held), size=looks.pop(0).players)]
        results = {
            "cooperation": np.interp(self.trace_horizons, ends, sums) / (np.array(self.trace_horizons) - self.warm_up),
            "payoff": model.mean_payoff,
            "shares": shares / (self.horizon - self.warm_up),
        }
        # Players may hold strategies from outside the space, so the sample keeps them as they are, with no tables.
        sample = Genotypes(np.zeros((len(drawn), 0)), np.fromiter(drawn, object, len(drawn)))
        strand = self.with_finished(None, [results], [sample])
        return strand._replace(data=strand.data | {"reporters": reporters.summary(), "stopped": stopped})

    def estimate(self, strands: Strands) -> Estimate:
        estimate = super().estimate(strands)
        replicates = [strands[replicate].data for replicate in range(estimate.replicates or 0)]
        if any(replicate["stopped"] for replicate in replicates):
            warn(f"{self._kind.__name__} set running = False, but every replicate is stepped up to the horizon.")
        names = dict.fromkeys(name for replicate in replicates for name in replicate["reporters"])
        measures = {
            name: _measure(name, np.array([r["reporters"][name] for r in replicates if name in r["reporters"]]))
            for name in names
        }
        # A subclass may choose its own start.
        initial = None if self.question.initial is None else estimate.initial
        return replace(estimate, model=self._kind.__name__, initial=initial, _measures=measures)

    def decoder(self, sample: Genotypes) -> Callable[[], list[Any]]:
        return sample.all_tags().tolist

    def _entries_of(self, strategies: list[Any]) -> Integers:
        """Return each strategy's place in `frequencies`, and one past the last for a guest."""
        entries = self._exact_entries(strategies)
        if len(guests := np.flatnonzero(entries == self._entries)):  # some may be members at another length
            listed = Initial(tuple(strategies[guest] for guest in guests)).as_listed(self.parameters)
            entries[guests] = self._exact_entries(list(listed.strategies))
        return entries

    def _exact_entries(self, strategies: list[Any]) -> Integers:
        space = self.parameters.space
        if not isinstance(space, MixedSpace):
            return self.pool.entries_of(np.fromiter(strategies, object))
        parts = {strategy: space.part_of(strategy) for strategy in set(strategies)}
        return np.array([self._entries if parts[held] is None else parts[held] for held in strategies])

    def _new_model(self, seed: int) -> Any:
        try:
            return self._kind(**self._keywords, rng=seed)
        except TypeError as problem:
            own = [name for kind in self._kind.__mro__ for name in inspect.signature(kind.__init__).parameters]
            for name in self._keywords:
                if repr(name) in str(problem) and name not in [*own, *SPECS] and (hint := suggestion(name, own)):
                    raise InputTypeError(f"{self._kind.__name__} takes no keyword {name!r}.{hint}") from problem
            if problem.__traceback__ is None or problem.__traceback__.tb_next is not None:
                raise  # it arose inside the class
            raise InputTypeError(
                f"{problem}. It is called with {', '.join([*self._keywords, 'rng'])}: "
                "let it take **kwargs, and pass them on to super().__init__."
            ) from problem

    def _take_step(self, model: Any) -> None:
        """Step the model, but not past the horizon."""
        before = model.generation
        if before + model.generations_per_step > self.horizon:
            model.generations_per_step = self.horizon - before
        model.step()
        if not before < model.generation <= self.horizon:
            raise InputValueError(
                f"A step of {self._kind.__name__} went from generation {before:,} to {model.generation:,}, with a "
                f"horizon of {self.horizon:,}. Each step must call super().step(), and the last end at the horizon."
            )


def _strategies(model: Any) -> list[Any]:
    from ...agents.player import Player  # Mesa is slow to import, and most runs do without it

    return [agent.strategy for agent in model.agents if isinstance(agent, Player)]


class _Reporters:
    """The mean of each numeric reporter over one replicate, and its range. A step counts for its generations."""

    def __init__(self) -> None:
        self._tallies: dict[str, tuple[float, int, float, float]] = {}

    def add(self, model: Any, generations: int) -> None:
        for name, column in model.datacollector.model_vars.items():
            if not (column and isinstance(column[-1], numbers.Real | np.bool_) and math.isfinite(column[-1])):
                continue
            value = float(column[-1])
            total, counted, least, most = self._tallies.get(name, (0.0, 0, value, value))
            if name in _RUNNING_MEANS:
                total, counted = 0.0, 0
            self._tallies[name] = (
                total + generations * value,
                counted + generations,
                min(least, value),
                max(most, value),
            )

    def summary(self) -> dict[str, tuple[float, float, float]]:
        return {name: (total / count, least, most) for name, (total, count, least, most) in self._tallies.items()}


def _measure(name: str, summaries: Floats) -> tuple[float, float, float]:
    """Return a reporter's mean and interval, given a row of mean, least and greatest value for each replicate.

    Nothing says how far a reporter can go. One that stayed within 0 and 1 is taken for a share. Any other is taken
    to stay within the range that it showed.
    """
    means, lowest, highest = summaries[:, 0], float(summaries[:, 1].min()), float(summaries[:, 2].max())
    # A share that never left 0 or 1 may only be waiting for a rare event.
    is_set_by_the_clock = len(means) > 1 and (means == means[0]).all() and means[0] not in (0, 1)
    if is_set_by_the_clock and name not in (*_RATES, *_RUNNING_MEANS):
        return float(means[0]), float(means[0]), float(means[0])
    if lowest >= 0 and highest <= 1:
        lowest, highest = 0.0, 1.0
    return mean_and_interval(means, lowest, highest)
