"""Replicates of a Mesa model, stepped as its author would step it, with an interval for each numeric reporter."""

import inspect
import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ....agents.spaces.gene_pool import Genotypes
from ....agents.spaces.spellings import as_listed_in
from ....support.arrays import Floats, Integers
from ....support.errors import InputTypeError, InputValueError
from ....support.text import suggestion
from ...parameters import SPECS
from ..estimate import Estimate, share_names
from ..measurement import Strand, Strands, Task
from ..question import Question
from ..run_length import RunLength
from .bounded_mean import mean_and_interval
from .replicates import Replicates
from .runs import SHARES

#: The model's reporters for the first columns of a run's sums.
_MEANS = "cooperation", "payoff", "cooperation_0", "payoff_0", "cooperation_1", "payoff_1"
#: These reporters are means over the run already, and not averaged again.
_RUNNING_MEANS = tuple(f"mean_{name}" for name in _MEANS)
_RATES = "cooperation", "step_cooperation", "mean_cooperation"


#: What Mesa adds to a step, and as how many steps the making of a model counts.
_STEP_SECONDS, _STEPS_TO_BUILD = 2e-4, 20


class ModelReplicates(Replicates):
    """A model's state is its author's, and can't be stored as data. So one replicate is one segment."""

    family = "models"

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
    def replicate_seconds(self) -> float:
        return super().replicate_seconds + _STEP_SECONDS * (_STEPS_TO_BUILD + self.horizon / self._step)

    @property
    def block(self) -> int:
        return 1

    @cached_property
    def trace_horizons(self) -> list[int]:
        """The model is seen only between its steps."""
        return sorted({min(horizon + -horizon % self._step, self.horizon) for horizon in super().trace_horizons})

    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        rng, looks = self.generator(task.strand, 0), self.looks(task.strand)
        model, reporters = self._new_model(int(rng.integers(2**63))), _Reporters()
        ends, sums, drawn = [self.warm_up], [np.zeros(SHARES.start)], []
        shares = np.zeros(self._entries)
        while ends[-1] < self.horizon:
            if model.running:
                self._take_step(model)
                if (end := model.generation) <= self.warm_up:
                    continue
                sums.append(self._means_so_far(model) * (end - self.warm_up))
            else:  # it has ended, and its last state counts up to the horizon
                end, state = self.horizon, _means_now(model)
                sums.append(sums[-1] + state * (end - ends[-1]))
                reporters.lasting = dict(zip(_MEANS, state.tolist(), strict=True)) | {"step_cooperation": state[0]}
            counted = end - ends[-1]
            ends.append(end)
            reporters.add(model, counted)
            if len(shares):
                entries = self._entries_of(_players(model))
                shares += counted * np.bincount(entries, minlength=len(shares))[: len(shares)] / len(entries)
            while looks and looks[0].generation <= end:
                players = _players(model)
                drawn += [players[place].strategy for place in rng.integers(len(players), size=looks.pop(0).players)]
        spans = np.array(self.trace_horizons) - self.warm_up
        results = {
            "cooperation": np.interp(self.trace_horizons, ends, np.array(sums)[:, 0]) / spans,
            "means": np.concatenate([sums[-1], shares]) / spans[-1],
            "generations": model.generation,
        }
        summary = reporters.summary()
        for name, mean in zip(_RUNNING_MEANS, results["means"].tolist(), strict=False):
            if name in summary:
                summary[name] = mean, min(summary[name][1], mean), max(summary[name][2], mean)
        # Players may hold strategies from outside the space, so the sample keeps them as they are, with no tables.
        sample = Genotypes(np.zeros((len(drawn), 0)), np.fromiter(drawn, object, len(drawn)))
        strand = self.with_finished(None, [results], [sample])
        return strand._replace(data=strand.data | {"reporters": summary})

    def estimate(self, strands: Strands) -> Estimate:
        estimate = super().estimate(strands)
        replicates = [strands[replicate].data for replicate in range(estimate.replicates or 0)]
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

    def _means_so_far(self, model: Any) -> Floats:
        roles = model.roles.to_numpy().ravel() if self.parameters.role_count > 1 else np.zeros(4)
        return np.array([model.mean_cooperation, model.mean_payoff, *roles])

    def _entries_of(self, players: list[Any]) -> Integers:
        """Return each player's place in `frequencies`, and one past the last for a guest."""
        spaces, places = self.parameters.spaces, {}
        keys = [(id(player.strategy), player.role) for player in players]
        for (identity, role), player in dict(zip(keys, players, strict=True)).items():
            place = spaces[role].place_of(as_listed_in(spaces[role], player.strategy))
            places[identity, role] = self._entries if place is None else place + role * len(spaces[0].names)
        return np.array([places[key] for key in keys])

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


def _players(model: Any) -> list[Any]:
    from ....agents.player import Player  # Mesa is slow to import, and most runs do without it

    return [agent for agent in model.agents if isinstance(agent, Player)]


def _means_now(model: Any) -> Floats:
    """Return the players' cooperation and payoff: of all, and of each role, or 0 for a role that nobody has."""
    values = np.array([(player.cooperation, player.payoff, player.role) for player in _players(model)])
    groups = values, values[values[:, 2] == 0], values[values[:, 2] == 1]
    return np.concatenate([group[:, :2].sum(axis=0) / max(len(group), 1) for group in groups])


class _Reporters:
    """The mean of each numeric reporter over one replicate, and its range. A step counts for its generations."""

    def __init__(self) -> None:
        self._tallies: dict[str, tuple[float, int, float, float]] = {}
        #: Values that take the place of the last collected ones, once the model has ended.
        self.lasting: dict[str, float] = {}

    def add(self, model: Any, generations: int) -> None:
        for name, column in model.datacollector.model_vars.items():
            if not (column and isinstance(column[-1], numbers.Real | np.bool_) and math.isfinite(column[-1])):
                continue
            value = float(self.lasting[name] if name in self.lasting else column[-1])
            total, counted, least, most = self._tallies.get(name, (0.0, 0, value, value))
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
