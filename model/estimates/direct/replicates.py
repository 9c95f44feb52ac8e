"""The mean up to a horizon, from independent replicates: how many to run, and what they add up to."""

import math
from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from ....agents.spaces.gene_pool import Genotypes
from ....agents.strategies.strategy import Strategy
from ....support.arrays import Floats
from ....support.errors import InputValueError
from ...engines.engine import check_length
from ...parameters import Parameters
from ..estimate import Estimate
from ..measurement import Measurement, Strand, Strands, Task
from ..question import Question, trace_horizons
from ..run_length import MAX_REPLICATES, RunLength
from .bounded_mean import mean_and_interval
from .runs import (
    COOPERATION,
    PAYOFF,
    PLAYERS_PER_LOOK_FOR_PARTS,
    ROLES,
    SHARES,
    Run,
    Stop,
    affordable_looks,
    frequencies_of,
    role_rows,
)

_FIRST_REPLICATES = 16
#: Each round multiplies the replicates by a factor in this range.
_GROWTH = 1.05, 2
_LARGEST_BLOCK = 256
#: The sample of strategies has about this many players, and at most so many from one replicate.
_SAMPLE, _MOST_PLAYERS = 2**14, 2**9
_MOST_PLAYERS_PER_LOOK = 32


class Replicates(Measurement):
    """Each strand is a block of replicates, and its goals count them. A subclass says how one is run.

    A strand's data holds, for its finished replicates, a `sample` and these `results` with a row for each:
    `cooperation` at each of `trace_horizons`, the `means` over the whole span, and the `generations` simulated.
    """

    def __init__(self, question: Question, length: RunLength, seed: int, parameters: Parameters) -> None:
        super().__init__(question, length, seed, parameters)
        assert question.horizon is not None
        self.horizon, self.warm_up = question.horizon, question.warm_up
        check_length("horizon", self.horizon, parameters.population_size)
        #: By the number of replicates. The seed decides them, so each needs working out only once.
        self._half_widths: dict[int, float] = {}
        if (least := length.replicates or 1) > self._most:
            raise InputValueError(
                f"max_generations = {self.limit:,} counts all replicates together, "
                f"and is below the {least:,} × {self.horizon:,} that they need."
            )

    @property
    def _most(self) -> int:
        return int(min(self.limit, MAX_REPLICATES * self.horizon) // self.horizon)

    @property
    @abstractmethod
    def block(self) -> int:
        """How many replicates a strand holds."""

    @cached_property
    def trace_horizons(self) -> list[int]:
        return trace_horizons(self.warm_up, self.horizon)

    def next_tasks(self, strands: Strands) -> list[Task]:
        return self._tasks_for(self._replicates_needed(strands), strands)

    def has_estimate(self, strands: Strands) -> bool:
        return 0 in strands and strands[0].reached > 0

    def estimate(self, strands: Strands) -> Estimate:
        count = self._replicates_needed(strands)
        for task in self._tasks_for(count, strands)[:1]:  # it was stopped, and those up to the first gap count
            count = task.strand * self.block + (strands[task.strand].reached if task.strand in strands else 0)
        trace = np.array([mean_and_interval(column) for column in self.results("cooperation", count, strands).T])
        mean, low, high = trace[-1].tolist()
        half_width = max(high - mean, mean - low)
        precision, advice = self._target(count, half_width), None
        if precision is not None and half_width > precision:
            needed = 1.5 * (half_width / precision) ** 2 * count * self.horizon
            remedy = f", or raise max_generations to about {needed:.0e}" * (count < MAX_REPLICATES)
            cause = f"The interval holds, but after {count:,} replicates it is still wider than ±{precision:g}."
            advice = f"Ask for less precision{remedy}. {cause}"
        sample, means = self._sample(count, strands), self.results("means", count, strands).mean(axis=0)
        return Estimate(
            cooperation=mean,
            interval=(low, high),
            converged=advice is None,
            generations=sum(self.results("generations", count, strands).tolist()),
            mean_payoff=float(means[PAYOFF]),
            frequencies=frequencies_of(self.pool, means[SHARES], sample),
            r_hat=math.nan,
            effective_samples=float(count),
            precision=precision,
            parameters=self.parameters,
            horizon=self.horizon,
            warm_up=self.warm_up,
            initial=str(self.initial),
            replicates=count,
            _advice=advice,
            _roles=role_rows(self.parameters, self.results("means", count, strands)[:, ROLES], mean_and_interval),
            _trace=np.column_stack([self.trace_horizons, trace]),
            _decode_sample=self.decoder(sample),
        )

    def decoder(self, sample: Genotypes) -> Callable[[], list[Strategy]]:
        return partial(self.pool.decode, sample)

    def results(self, name: str, count: int, strands: Strands) -> Floats:
        """Return one of the results of the first `count` replicates."""
        blocks = [strands[block].data["results"][name] for block in range(math.ceil(count / self.block))]
        return np.concatenate(blocks)[:count]

    def looks(self, replicate: int) -> list[Stop]:
        """Return when to draw players from a replicate: evenly spaced, and each generation as likely as any other."""
        players, span = _players_from(replicate), self.horizon - self.warm_up
        if players == 0:
            return []
        per_look = PLAYERS_PER_LOOK_FOR_PARTS if self.pool.parts else _MOST_PLAYERS_PER_LOOK
        looks = max(affordable_looks(self.parameters, span, players), players // per_look)
        offset = int(self.generator(replicate).integers(span))
        return [Stop(self.warm_up + 1 + (look * span + offset) // looks, players // looks) for look in range(looks)]

    def with_finished(self, strand: Strand | None, results: list[dict[str, Any]], samples: list[Genotypes]) -> Strand:
        """Return the strand with more finished replicates."""
        columns = {name: np.array([result[name] for result in results]) for name in results[0]}
        if strand is not None and strand.reached:
            columns = {name: np.concatenate([strand.data["results"][name], new]) for name, new in columns.items()}
            samples = [strand.data["sample"], *samples]
        data = {"results": columns, "sample": Genotypes.join(samples)}
        return Strand(len(columns["generations"]), sum(columns["generations"].tolist()), data)

    def _tasks_for(self, count: int, strands: Strands) -> list[Task]:
        goals = [min(self.block, count - first) for first in range(0, count, self.block)]
        tasks = [Task(block, goal, goal * self.horizon) for block, goal in enumerate(goals)]
        return [task for task in tasks if not task.is_done(strands.get(task.strand))]

    def _replicates_needed(self, strands: Strands) -> int:
        """Go through the rounds as a fresh run would, up to the first that is precise enough or not yet finished."""
        count = self.length.replicates or min(_FIRST_REPLICATES, self._most)
        while self.length.precision is not None and count < self._most and not self._tasks_for(count, strands):
            if count not in self._half_widths:
                mean, low, high = mean_and_interval(self.results("cooperation", count, strands)[:, -1])
                self._half_widths[count] = max(high - mean, mean - low)
            precision = self._target(count, self._half_widths[count]) or 1
            if self._half_widths[count] <= precision:
                break
            # The width falls like 1/n while few replicates differ, and later like 1/√n.
            growth = np.clip((self._half_widths[count] / precision) ** 1.5, *_GROWTH)
            count = min(math.ceil(count * growth), self._most)
        return count

    def _target(self, count: int, half_width: float) -> float | None:
        return self.length.target(half_width, count * self.replicate_seconds)

    @property
    def replicate_seconds(self) -> float:
        return self.cost.replicate(self.horizon)

    def _sample(self, count: int, strands: Strands) -> Genotypes:
        """Return equally many players from each replicate that has any."""
        sizes = np.array([_players_from(replicate) for replicate in range(min(count, _SAMPLE))])
        everybody = Genotypes.join([strands[b].data["sample"] for b in range(math.ceil(len(sizes) / self.block))])
        # Each replicate's players are in the order of time, so any even spacing from a random place is fair.
        spacings = sizes // sizes[-1]
        firsts = sizes.cumsum() - sizes + self.generator().integers(spacings)
        return everybody.take((firsts[:, None] + spacings[:, None] * np.arange(sizes[-1])).ravel())


def _players_from(replicate: int) -> int:
    """Return a power of two, or 0. A late replicate gives few players, since it is only ever one among many."""
    return min(_SAMPLE >> replicate.bit_length(), _MOST_PLAYERS)


class EngineReplicates(Replicates):
    """Replicates on a bare engine. One that outlasts a segment waits in the strand's data, as `run`."""

    family = "replicates"

    @property
    def block(self) -> int:
        return min(max(int(self.cost.segment / self.cost.replicate(self.horizon)), 1), _LARGEST_BLOCK)

    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        strand = strand or Strand(0, 0, {})
        run, finished = Run(**strand.data["run"]) if "run" in strand.data else None, []
        for place in range(strand.reached, task.goal):
            run = self._continued(task.strand * self.block + place, run)
            if run.generation < self.horizon:
                break
            finished.append(run)
            run = None
        if finished:
            strand = self.with_finished(strand, list(map(self._results_of, finished)), [r.sample for r in finished])
        if run is None:
            return strand
        generations = strand.reached * self.horizon + run.generation
        return Strand(strand.reached, generations, strand.data | {"run": run._asdict()})

    def _continued(self, replicate: int, run: Run | None) -> Run:
        rng = self.generator(replicate, 0 if run is None else run.generation)
        if run is None:
            run = Run.begin(self.start.roster(self.parameters, self.pool, rng), self.pool)
        until = min(run.generation + self.cost.segment_length(run.roster, run.generation), self.horizon)
        stops = [*map(Stop, [self.warm_up, *self.trace_horizons]), *self.looks(replicate)]
        return run.continued(self.new_engine(run.roster, rng), until, stops, rng)

    def _results_of(self, run: Run) -> dict[str, Any]:
        after_warm_up, *at_horizons = run.noted[1 if self.warm_up else 0 :]
        means = (at_horizons - after_warm_up) / (np.array(self.trace_horizons) - self.warm_up)[:, None]
        return {"cooperation": means[:, COOPERATION], "means": means[-1], "generations": self.horizon}
