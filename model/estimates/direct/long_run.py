"""The long-run rate, from independent chains that start far apart."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import Genotypes
from ....support.arrays import Floats
from ...engines.engine import check_length
from ...parameters import Parameters
from ..advice import remedies
from ..cost import newcomers_per_generation
from ..estimate import Estimate
from ..measurement import Measurement, Strand, Strands, Task
from ..question import DIRECT, Question
from ..run_length import DEFAULT_MAX_GENERATIONS, RunLength
from .diagnostics import MAX_R_HAT, MIN_EFFECTIVE_SAMPLES, Diagnosis, diagnose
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
    part_shares,
    role_rows,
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
#: Chains that have not changed sides once need at least so many times as long, for the hundred changes of mixing.
_SHORTFALL_IF_STUCK = 25


class Standing(NamedTuple):
    generations: int
    mixed: bool
    half_width: float
    #: The fewest generations in which the chains could mix.
    needed: float


class LongRun(Measurement):
    """Each strand is a chain, and its goals are generations. Chains that mix soon enough answer for a horizon too."""

    def __init__(self, question: Question, length: RunLength, seed: int, parameters: Parameters) -> None:
        super().__init__(question, length, seed, parameters)
        self._horizon = question.horizon
        self._limit = length.max_generations or DEFAULT_MAX_GENERATIONS
        if self._horizon is None:  # otherwise the limit is a part of the horizon, which has its own check
            name = "generations" if length.generations else "max_generations"
            check_length(name, self._limit, parameters.population_size)

    @property
    def family(self) -> str:  # pyright: ignore[reportIncompatibleVariableOverride]
        return f"chains-of-{self._limit}" if self._schedules[0].is_fixed else "chains"

    def fits(self, strands: Strands) -> bool:
        """Chains that went on for a finer precision, or under a higher limit, may have passed where this run stops."""
        return all(strand.reached <= self._schedules[chain].last for chain, strand in strands.items()) and (
            self._schedules[0].is_fixed or all(self._asks_no_less(*strand.data["asked"]) for strand in strands.values())
        )

    def _asks_no_less(self, precision: float, enough: float | None, limit: int | None) -> bool:
        wanted = self.length
        is_finer = wanted.enough is None and precision >= (wanted.precision or 1)
        is_longer = limit == wanted.max_generations or self._limit >= (limit or DEFAULT_MAX_GENERATIONS)
        return (is_finer or (precision, enough) == (wanted.precision, wanted.enough)) and is_longer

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
            run.generation + self.cost.segment_length(run.roster, run.generation),
            schedule.next_check(run.generation + 1),
        )
        until, rng = min(end, task.goal), self.generator(task.strand, run.generation)
        going_on = _merged(run) if len(run.noted) > MOST_BATCHES else run
        further = going_on.continued(self.new_engine(run.roster, rng), until, self._stops(schedule, run, until), rng)
        # A segment that the limit cuts short is run again, whole, if the limit is raised. So the limit leaves no trace.
        runs = {"run": further} if until == end else {"run": run, "cut_short": further}
        data = {name: run._asdict() for name, run in runs.items()}
        return Strand(
            until, until, data | {"asked": (self.length.precision, self.length.enough, self.length.max_generations)}
        )

    def has_estimate(self, strands: Strands) -> bool:
        return all(chain in strands and len(self._batches_of(chain, strands)) for chain in range(len(self._schedules)))

    def standing(self, strands: Strands) -> Standing | None:
        """Return how far the chains have come, or None while some have yet to reach the next comparison."""
        if self._tasks_to_check(max((strand.reached for strand in strands.values()), default=1), strands):
            return None
        diagnosis, generations = self._diagnose(strands), self.progress(strands, ())[0]
        mixed = self._mixed(diagnosis, strands)
        return Standing(generations, mixed, diagnosis.half_width, self._generations_needed(diagnosis, strands))

    def estimate(self, strands: Strands) -> Estimate:
        diagnosis = self._diagnose(strands)
        left_out = [chain for chain in diagnosis.stuck_above if self._starts[chain].is_hardest]
        batches, samples = self._batches(strands)
        counted = [chain for chain in range(len(batches)) if chain not in left_out]
        if left_out:
            # Evolution may never reach that start. It sets the interval's upper end, and is left out of the mean.
            rest = self._diagnose(strands, counted)
            interval = rest.interval[0], max(rest.interval[1], diagnosis.interval[1])
            diagnosis = diagnosis._replace(
                mean=rest.mean, interval=interval, statistical_interval=rest.statistical_interval
            )
        warm_up = batches.shape[1] // _WARM_UP_SHARE
        means = batches[counted, warm_up:].mean(axis=(0, 1))
        rows = np.arange(warm_up * _PLAYERS_PER_BATCH, batches.shape[1] * _PLAYERS_PER_BATCH)
        sample = Genotypes.join([samples[chain].take(rows) for chain in counted])

        def mean_and_interval(series: Floats) -> tuple[float, float, float]:
            found = diagnose(series, warm_up, series[None][:0])
            return found.mean, *found.interval

        converged, mixed, horizon = self._converged(diagnosis, strands), self._mixed(diagnosis, strands), self._horizon
        estimate = Estimate(
            cooperation=diagnosis.mean,
            interval=diagnosis.interval,
            converged=converged,
            generations=self.progress(strands, ())[0],
            mean_payoff=float(means[PAYOFF]),
            frequencies=frequencies_of(self.pool, means[SHARES], sample),
            r_hat=diagnosis.r_hat,
            effective_samples=diagnosis.effective_samples,
            precision=self._target(diagnosis, strands),
            parameters=self.parameters,
            horizon=horizon,
            warm_up=self.question.warm_up,
            initial=str(self.initial) if horizon else None,
            chains_left_out=len(left_out),
            mixed=mixed,
            _statistical_interval=diagnosis.statistical_interval,
            _roles=role_rows(self.parameters, batches[counted][:, :, ROLES], mean_and_interval),
            _advice=None if converged else self._advice(diagnosis, strands),
            _trace=np.array([[horizon, diagnosis.mean, *diagnosis.interval]]) if horizon and mixed else None,
            _decode_sample=partial(self.pool.decode, sample),
        )
        return estimate if mixed or self.length.generations is not None else estimate.without_point()

    @cached_property
    def _starts(self) -> list[Start]:
        return draw_starts(self.parameters, self.pool, self.start, self.generator())

    @cached_property
    def _to_explore(self) -> float:
        return generations_to_explore(self.parameters, self.pool)

    @cached_property
    def _schedules(self) -> list[Schedule]:
        first_batch = None
        if self.length.generations is None:
            to_meet_mutants = _FIRST_BATCH / np.clip(newcomers_per_generation(self.parameters), 1e-18, 1)
            to_outlast_a_restart = self.cost.restart / self.cost.generation() / BATCHES_BETWEEN_CHECKS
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

    def _batches_of(self, chain: int, strands: Strands) -> Floats:
        """Return the sums of one chain's batches."""
        return np.diff(_run_of(strands[chain]).noted[1 if self._schedules[chain].lead else 0 :], axis=0)

    def _batches(self, strands: Strands) -> tuple[Floats, list[Genotypes]]:
        """Return the batch means, by chain, batch and column of the sums, and each chain's sample of those batches.

        Chains that were stopped between two comparisons are cut to the length of the shortest.
        """
        chains = range(len(self._schedules))
        lengths = [self._schedules[chain].batch_length(strands[chain].reached) for chain in chains]
        sums, joined = [self._batches_of(chain, strands) for chain in chains], max(lengths) // np.array(lengths)
        count = min(len(own) // step for own, step in zip(sums, joined, strict=True))
        means = [
            own[: count * step].reshape(count, step, -1).sum(axis=1) for own, step in zip(sums, joined, strict=True)
        ]
        rows = np.arange(count * _PLAYERS_PER_BATCH)
        samples = [_run_of(strands[chain]).sample.take(rows * joined[chain]) for chain in chains]
        return np.array(means) / max(lengths), samples

    def _diagnose(self, strands: Strands, chains: list[int] | slice = slice(None)) -> Diagnosis:
        batches, samples = self._batches(strands)
        shares = batches[:, :, SHARES]
        if self.pool.parts:
            by_player = part_shares(self.pool, Genotypes.join(samples))
            shares = by_player.reshape(*batches.shape[:2], _PLAYERS_PER_BATCH, -1).mean(axis=2)
        shares = shares[chains].transpose(2, 0, 1)
        notable = shares[shares.mean(axis=(1, 2)) >= _NOTABLE_SHARE]
        if self.parameters.role_count > 1:
            notable = np.concatenate([notable, batches[chains, :, ROLES].transpose(2, 0, 1)[COOPERATION::2]])
        diagnosis = diagnose(batches[chains, :, COOPERATION], batches.shape[1] // _WARM_UP_SHARE, notable)
        if self._horizon is None or not diagnosis.mixed:
            return diagnosis
        # A run up to the horizon forgets its start within the time that one independent sample takes.
        margin = self.progress(strands, ())[0] / diagnosis.effective_samples / (self._horizon - self.question.warm_up)
        interval = max(diagnosis.interval[0] - margin, 0.0), min(diagnosis.interval[1] + margin, 1.0)
        return diagnosis._replace(interval=interval, statistical_interval=interval)

    def _target(self, diagnosis: Diagnosis, strands: Strands) -> float | None:
        return self.length.target(diagnosis.half_width, self.progress(strands, ())[0] * self.cost.generation())

    def _converged(self, diagnosis: Diagnosis, strands: Strands) -> bool:
        return self._mixed(diagnosis, strands) and diagnosis.half_width <= (self._target(diagnosis, strands) or 1)

    def _mixed(self, diagnosis: Diagnosis, strands: Strands) -> bool:
        return bool(diagnosis.mixed and self.progress(strands, ())[0] >= self._to_explore)

    def _generations_needed(self, diagnosis: Diagnosis, strands: Strands) -> float:
        """Return the fewest generations in which the chains could mix, by what they have shown."""
        if self._mixed(diagnosis, strands):
            return 0
        factor = MIN_EFFECTIVE_SAMPLES / max(diagnosis.effective_samples, MIN_EFFECTIVE_SAMPLES / _SHORTFALL_IF_STUCK)
        is_stuck = diagnosis.interval != diagnosis.statistical_interval
        return max(self.progress(strands, ())[0] * (_SHORTFALL_IF_STUCK if is_stuck else factor), self._to_explore)

    def _advice(self, diagnosis: Diagnosis, strands: Strands) -> str:
        generations, is_fixed = self.progress(strands, ())[0], self.length.generations is not None
        if self._mixed(diagnosis, strands):
            # The width falls with the square root of the length, once the chains agree.
            precision = self._target(diagnosis, strands) or 1
            needed = max(1.5 * (diagnosis.half_width / precision) ** 2, 2) * generations
            remedy = f"Ask for less precision, or raise {'' if is_fixed else 'max_'}generations to {needed:.0e}."
            return f"{remedy} The chains agree, but the interval is wider than ±{precision:g}."
        others = []
        if is_fixed:
            others.append("leave out generations, so that the run chooses its length, and 'takeovers' where that helps")
        elif self.question.method == DIRECT:
            others.append("leave out method, so that 'takeovers' are used where they help")
        if newcomers_per_generation(self.parameters) == 0:
            advice = remedies(self.parameters, self.question, "set a mutation_rate above 0, or use rare-mutation")
            return f"{advice} Without mutation the outcome depends on the start."
        needed = max(self._generations_needed(diagnosis, strands), 2 * generations)
        if generations < self._to_explore:
            cause = "The run is too short to have met the few strategies of this space that last longest"
        elif diagnosis.r_hat > MAX_R_HAT:
            cause = "Chains that started apart still disagree"
        else:
            cause = "The run holds too few independent samples"
        limit = "" if is_fixed else ", which max_generations can allow"
        need = f"Run more generations if you must have plain runs: they need at least {needed:.2g} generations{limit}"
        return f"{remedies(self.parameters, self.question, *others)} {cause}. {need}."


def _run_of(strand: Strand) -> Run:
    return Run(**strand.data.get("cut_short", strand.data["run"]))


def _merged(run: Run) -> Run:
    """Halve the number of batches by joining neighbours."""
    return run._replace(noted=run.noted[::2], sample=run.sample.take(np.arange(0, len(run.sample.tables), 2)))
