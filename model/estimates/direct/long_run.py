"""The long-run rate, from independent chains that start far apart."""

import math
from functools import cached_property, partial

import numpy as np

from ....agents.spaces.gene_pool import Genotypes
from ....support.arrays import Floats
from ...engines.engine import check_length
from ...parameters import Parameters
from ..cost import Cost
from ..estimate import Estimate
from ..measurement import Measurement, Strand, Strands, Task
from ..question import Question
from ..run_length import DEFAULT_MAX_GENERATIONS, RunLength
from .advice import long_run_advice
from .diagnostics import Diagnosis, diagnose
from .runs import (
    COOPERATION,
    PAYOFF,
    PLAYERS_PER_LOOK_FOR_PARTS,
    SHARES,
    Run,
    Stop,
    affordable_looks,
    frequencies_of,
    part_shares,
)
from .schedule import BATCHES_BETWEEN_CHECKS, MOST_BATCHES, Schedule, plan_chains
from .starts import Start, draw_starts, generations_to_explore

#: The first quarter of each chain is warm-up.
_WARM_UP_SHARE = 4
#: The first batches last this many generations, or as long as it takes to meet this many mutants.
_FIRST_BATCH = 256
#: Every batch gives the same number of players to the sample of strategies, so each time is equally likely.
_PLAYERS_PER_BATCH = 32
_MOST_LOOKS_PER_BATCH = 16
#: The chains must also agree on each share in `frequencies` that is at least this large.
_NOTABLE_SHARE = 0.05


class LongRun(Measurement):
    """Each strand is a chain, and its goals are generations."""

    def __init__(self, question: Question, length: RunLength, seed: int, parameters: Parameters) -> None:
        super().__init__(question, length, seed, parameters)
        self._limit = length.max_generations or DEFAULT_MAX_GENERATIONS
        check_length(
            "generations" if length.generations else "max_generations", self._limit, parameters.population_size
        )

    @property
    def family(self) -> str:
        return f"chains-of-{self._limit}" if self._schedules[0].is_fixed else "chains"

    def fits(self, strands: Strands) -> bool:
        """Chains that went on for a finer precision, or past the limit, may have passed where this run would stop."""
        return all(
            strand.reached <= self._schedules[chain].last
            and (self._schedules[chain].is_fixed or strand.data["precision"] >= self.length.precision)
            for chain, strand in strands.items()
        )

    def next_tasks(self, strands: Strands) -> list[Task]:
        furthest = max((strand.reached for strand in strands.values()), default=1)
        tasks = self._tasks_to_check(furthest, strands)
        if tasks or furthest >= self._schedules[0].last or self._converged(self._diagnose(strands), strands):
            return tasks
        return self._tasks_to_check(furthest + 1, strands)

    def run_segment(self, task: Task, strand: Strand | None) -> Strand:
        if strand is None:
            run = Run.begin(self._starts[task.strand].population, self.pool)
        else:
            run = Run(**strand.data["run"])
        schedule = self._schedules[task.strand]
        end = min(
            run.generation + self._cost.segment_length(run.roster, run.generation),
            schedule.next_check(run.generation + 1),
        )
        until, rng = min(end, task.goal), self.generator(task.strand, run.generation)
        going_on = _merged(run) if len(run.noted) > MOST_BATCHES else run
        further = going_on.continued(self.new_engine(run.roster, rng), until, self._stops(schedule, run, until), rng)
        # A segment that the limit cuts short is run again, whole, if the limit is raised. So the limit leaves no trace.
        runs = {"run": further} if until == end else {"run": run, "cut_short": further}
        data = {name: run._asdict() for name, run in runs.items()}
        return Strand(until, until, data | {"precision": self.length.precision})

    def estimate(self, strands: Strands) -> Estimate:
        diagnosis = self._diagnose(strands)
        left_out = [c for c in diagnosis.stuck_above if self._starts[c].is_hardest]
        counted = {chain: strands[chain] for chain in sorted(strands) if chain not in left_out}
        if left_out:
            # Evolution may never reach that start. It sets the interval's upper end, and is left out of the mean.
            rest = self._diagnose(counted)
            interval = rest.interval[0], max(rest.interval[1], diagnosis.interval[1])
            diagnosis = diagnosis._replace(
                mean=rest.mean, interval=interval, statistical_interval=rest.statistical_interval
            )
        batches = self._batches(counted)
        warm_up = batches.shape[1] // _WARM_UP_SHARE
        means = batches[:, warm_up:].mean(axis=(0, 1))
        rows = np.arange(warm_up * _PLAYERS_PER_BATCH, batches.shape[1] * _PLAYERS_PER_BATCH)
        sample = Genotypes.join([_run_of(strand).sample.take(rows) for strand in counted.values()])
        converged, generations = self._converged(diagnosis, strands), self.progress(strands, ())[0]
        advice = None
        if not converged:
            advice = long_run_advice(self.parameters, diagnosis, generations, self.length.precision, self.alternatives)
        return Estimate(
            cooperation=diagnosis.mean,
            interval=diagnosis.interval,
            converged=converged,
            generations=generations,
            mean_payoff=float(means[PAYOFF]),
            frequencies=frequencies_of(self.parameters, self.pool, means[SHARES], sample),
            r_hat=diagnosis.r_hat,
            effective_samples=diagnosis.effective_samples,
            precision=self.length.precision,
            parameters=self.parameters,
            chains_left_out=len(left_out),
            mixed=self._mixed(diagnosis, strands),
            _statistical_interval=diagnosis.statistical_interval,
            _advice=advice,
            _decode_sample=partial(self.pool.decode, sample),
        )

    @cached_property
    def _starts(self) -> list[Start]:
        return draw_starts(self.parameters, self.pool, self.start, self.generator())

    @cached_property
    def _to_explore(self) -> float:
        return generations_to_explore(self.parameters, self.pool)

    @cached_property
    def _cost(self) -> Cost:
        return Cost(self.parameters, self.pool)

    @cached_property
    def _schedules(self) -> list[Schedule]:
        first_batch = None
        if self.length.generations is None:
            to_meet_mutants = _FIRST_BATCH / np.clip(self.parameters.mutants_per_generation, 1e-18, 1)
            to_outlast_a_restart = self._cost.restart / self._cost.generation() / BATCHES_BETWEEN_CHECKS
            first_batch = math.ceil(max(to_meet_mutants, to_outlast_a_restart))
        return plan_chains(len(self._starts), self._limit, first_batch)

    def _tasks_to_check(self, generation: int, strands: Strands) -> list[Task]:
        """Return what the chains lack of the first check at or after this generation."""
        goals = [min(schedule.next_check(generation), schedule.last) for schedule in self._schedules]
        tasks = [Task(chain, goal, goal) for chain, goal in enumerate(goals)]
        return [task for task in tasks if not task.is_done(strands.get(task.strand))]

    def _stops(self, schedule: Schedule, run: Run, until: int) -> list[Stop]:
        length = schedule.batch_length(until)
        looks = affordable_looks(self.parameters, length, _MOST_LOOKS_PER_BATCH)
        if self.pool.parts:
            looks = max(looks, _PLAYERS_PER_BATCH // PLAYERS_PER_LOOK_FOR_PARTS)
        first = max(run.generation - (run.generation - schedule.lead) % length, schedule.lead)
        stops = [Stop(schedule.lead)]
        for start in range(first, until, length):
            stops += [
                Stop(start + length - look * length // looks, _PLAYERS_PER_BATCH // looks) for look in range(looks)
            ]
            stops.append(Stop(start + length))
        return stops

    def _batches(self, strands: Strands) -> Floats:
        """Return the batch means, by chain, batch and column of the sums."""
        means = []
        for chain, strand in sorted(strands.items()):
            schedule = self._schedules[chain]
            sums = _run_of(strand).noted[1 if schedule.lead else 0 :]
            means.append(np.diff(sums, axis=0) / schedule.batch_length(strand.reached))
        return np.array(means)

    def _diagnose(self, strands: Strands) -> Diagnosis:
        batches = self._batches(strands)
        shares = batches[:, :, SHARES]
        if self.pool.parts:
            sample = Genotypes.join([_run_of(strands[chain]).sample for chain in sorted(strands)])
            shares = part_shares(self.pool, sample).reshape(*batches.shape[:2], _PLAYERS_PER_BATCH, -1).mean(axis=2)
        shares = shares.transpose(2, 0, 1)
        notable = shares[shares.mean(axis=(1, 2)) >= _NOTABLE_SHARE]
        return diagnose(batches[:, :, COOPERATION], batches.shape[1] // _WARM_UP_SHARE, notable)

    def _converged(self, diagnosis: Diagnosis, strands: Strands) -> bool:
        return self._mixed(diagnosis, strands) and diagnosis.half_width <= (self.length.precision or 1)

    def _mixed(self, diagnosis: Diagnosis, strands: Strands) -> bool:
        explored = self.progress(strands, ())[0] >= self._to_explore
        return bool(explored and diagnosis.mixed)


def _run_of(strand: Strand) -> Run:
    return Run(**strand.data.get("cut_short", strand.data["run"]))


def _merged(run: Run) -> Run:
    """Halve the number of batches by joining neighbours."""
    return run._replace(noted=run.noted[::2], sample=run.sample.take(np.arange(0, len(run.sample.tables), 2)))
