"""One independent estimate: a panel, the rates between its members, and the chain's solution."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import GenePool, Genotypes
from ....support.arrays import Floats
from ....support.fixation import log_fixation
from ...engines.compiled.trials import EXCURSION, RENEWED
from ...engines.engine import arena_for
from ...engines.seating import by_slot
from ...engines.trial_engine import OutOfWork, Results, TrialEngine
from ...initial import Initial
from ...parameters import Parameters
from .chain import ResidentChain
from .findings import Findings, Survey, shares
from .guess import Guess
from .panel import Panel, draw_panel
from .panel_survey import PanelSurvey
from .sampling import systematic
from .set_survey import SetSurvey

#: From a mixed start, this many plain runs find the first resident, and this many of their residents are kept.
_OPENING_RUNS, _OPENING_RESIDENTS = 192, 16
#: Before anything else, this many runs of this length show whether renewals happen at all.
_PROBES, _PROBE_LENGTH = 3, 5000
_LONGEST_OPENING = 200_000
#: In a finite set, no pair of strategies needs more than this share of the effort.
_MOST_FOR_A_PAIR = 1 / 30
#: A panel is given up after this many generations for each first trial and player. It usually needs a fifth of that.
_WORK_PER_TRIAL = 3
_SAMPLE = 256
#: Planning takes the long run for a run of this length.
_VERY_LONG = 1e13


class Request(NamedTuple):
    parameters: Parameters
    pool: GenePool
    initial: Initial
    warm_up: int
    #: The horizons of the trace. The last is the one that was asked for, unless that is the long run.
    horizons: Sequence[int]
    long_run: bool
    panel_size: int
    #: How many first trials to spend.
    effort: float

    @property
    def spans(self) -> list[float]:
        """The lengths of run to plan for: the one that was asked for, and a shorter one for the trace."""
        span = _VERY_LONG if self.long_run else (self.horizons[-1] + self.warm_up) / 2
        return [span, min(span / 100, 1e7)]


class PanelResult(NamedTuple):
    """The first five have an entry for each horizon, and a last one for the long run if it was asked for."""

    cooperation: Floats
    #: The mean of the same from each half of the panel.
    from_halves: Floats
    #: How much lower and higher it would be, had a few more takeovers been seen where there were few.
    doubt_below: Floats
    doubt_above: Floats
    #: How much higher it would be, had rare mutants done as well during others' excursions as in quiet times.
    overlap: Floats
    #: The payoff, and then the shares of a finite set's strategies.
    other_means: Floats
    #: The share of the time in long excursions.
    long: float
    #: The chance that a run meets an excursion of the kind that was cut off.
    cut_off: float
    #: The generations by which the chain's timing can be off: it takes the start, and each takeover, as sudden.
    blur: float
    sample: Genotypes
    generations: int


def measure_panel(request: Request, rng: np.random.Generator) -> PanelResult:
    parameters, pool = request.parameters, request.pool
    if parameters.rule.mutants_are_rare:
        return _solve(request, _known_rates(request, rng), 0.0, 0, rng)
    engine = TrialEngine(parameters, pool, request.initial.roster(parameters, pool, rng), rng)
    probes = _opening_runs(request, engine, _PROBES, _PROBE_LENGTH, rng)
    if (probes.outcomes == RENEWED).any():
        engine.allowance = _WORK_PER_TRIAL * max(parameters.population_size, 100) * request.effort
        with suppress(OutOfWork):
            first_residents, opening = _first_residents(request, engine, rng)
            share = 1 if pool.members is None else min(_MOST_FOR_A_PAIR * len(first_residents.weights) ** 2, 1)
            findings = _survey(request, engine, first_residents, rng).carry_out(share * request.effort, request.spans)
            if findings is not None:
                return _solve(request, findings, opening, engine.generations, rng)
    return _without_renewals(request, engine, probes)


def _survey(request: Request, engine: TrialEngine, first_residents: Panel, rng: np.random.Generator) -> Survey:
    parameters, pool = request.parameters, request.pool
    if pool.members is not None:
        return SetSurvey(parameters, engine, first_residents.weights, rng)
    guess = Guess(parameters, pool, rng)
    panel = draw_panel(parameters, pool, guess, request.panel_size, request.spans, rng)
    return PanelSurvey(parameters, engine, guess, panel, first_residents, rng)


def _opening_runs(request: Request, engine: TrialEngine, count: int, length: int, rng: np.random.Generator) -> Results:
    """Return plain runs from the start to the first renewal."""
    starts = engine.mixed([request.initial.roster(request.parameters, request.pool, rng) for _ in range(count)])
    rows = np.arange(count), np.zeros(count, np.int64), np.full(count, -1)
    return engine.run(EXCURSION, (0, request.parameters.population_size + 1, length), starts, starts, *rows)


def _first_residents(request: Request, engine: TrialEngine, rng: np.random.Generator) -> tuple[Panel, float]:
    """Return who may be the first resident, with what chance, and after how many generations on average."""
    parameters, pool, initial = request.parameters, request.pool, request.initial
    if len(initial.strategies) == 1:
        roster, _ = by_slot(pool, initial.roster(parameters, pool, rng))
        return Panel(roster.genotypes.tables, roster.counts / parameters.population_size), 0.0
    runs = _opening_runs(request, engine, _OPENING_RUNS, _LONGEST_OPENING, rng)
    if (runs.outcomes != RENEWED).mean() > 0.01:
        raise OutOfWork
    winners, opening = runs.commonest_rows(np.arange(_OPENING_RUNS)), float(runs.worked.mean())
    if pool.members is not None:
        tables = engine.seated.tables
        return Panel(tables, np.bincount(runs.finals.entries[winners], minlength=len(tables)) / len(winners)), opening
    tables, numbers = np.unique(runs.finals.tables[winners], axis=0, return_counts=True)
    if len(tables) > _OPENING_RESIDENTS:
        kept, numbers = np.unique(systematic(_OPENING_RESIDENTS * shares(numbers), rng), return_counts=True)
        tables = tables[kept]
    return Panel(tables, shares(numbers)), opening


def _known_rates(request: Request, rng: np.random.Generator) -> Findings:
    """Under the rare-mutation rule each rate is a fixation probability, and no trial is needed."""
    parameters, pool, initial = request[:3]
    first, _ = by_slot(pool, initial.roster(parameters, pool, rng))
    if parameters.finite_space is None:
        panel = draw_panel(parameters, pool, Guess(parameters, pool, rng), request.panel_size, request.spans, rng)
        residents, weights = Genotypes(np.vstack([panel.tables, first.genotypes.tables])), np.append(panel.weights, 0)
        given = np.append(np.zeros_like(panel.weights), 1)
    else:
        residents, given = first.genotypes, first.counts / parameters.population_size
        weights = np.pad(parameters.finite_space.chances, (0, len(given) - len(parameters.finite_space.chances)))
    cooperation, payoffs = arena_for(parameters, pool, parameters.phenotypic_noise).round_robin(residents.tables)
    own, finite = payoffs.diagonal(), parameters.finite_space is not None
    fixation = log_fixation(own, payoffs.T, payoffs, own[:, None], parameters.population_size, *parameters.selection)
    means = np.column_stack(
        [cooperation.diagonal(), own + parameters.interaction.base_payoff, np.eye(len(own))[:, : finite * len(own)]]
    )

    def chain(weights: Floats) -> ResidentChain:
        with np.errstate(divide="ignore"):
            log_rates = fixation + np.log(weights)
        return ResidentChain(np.exp(log_rates), means, shares(weights) if initial.is_random else given, log_rates)

    halves = [] if finite else [chain(2 * weights * (np.arange(len(own)) % 2 == half)) for half in (0, 1)]
    return Findings(residents, chain(weights), halves, [], None, *np.zeros((3, len(own))))


def _solve(
    request: Request, findings: Findings, opening: float, generations: int, rng: np.random.Generator
) -> PanelResult:
    def time_shares(chain: ResidentChain) -> Floats:
        chain, kept = chain.reachable()
        found = np.zeros((len(request.horizons) + request.long_run, len(kept)))
        found[: len(request.horizons), kept] = chain.time_shares(request.horizons, request.warm_up)
        if request.long_run:
            found[-1, kept] = chain.long_run_shares()
        return found

    def cooperation_in(chain: ResidentChain) -> Floats:
        return time_shares(chain) @ chain.means[:, 0]

    held, means = time_shares(findings.chain), findings.chain.means
    cooperation, held = held @ means[:, 0], held[-1]
    halves = [cooperation_in(half) for half in findings.halves] or [cooperation]
    doubts = [cooperation_in(doubt) for doubt in findings.doubts if (doubt.rates != findings.chain.rates).any()]
    shifts = np.array([cooperation, *doubts]) - cooperation
    overlap = (cooperation if findings.overlap is None else cooperation_in(findings.overlap)) - cooperation
    cut_off = -math.expm1(-2 * request.spans[0] * (held @ findings.cut_off))
    handover = shares(held * findings.chain.rates.sum(axis=1)) @ findings.handovers
    return PanelResult(
        cooperation, np.mean(halves, axis=0), -shifts.min(axis=0), shifts.max(axis=0), overlap, held @ means[:, 1:],
        float(held @ findings.long), cut_off, float(opening + 2 * handover),
        findings.residents.take(systematic(_SAMPLE * held, rng)), generations,
    )  # fmt: skip


def _without_renewals(request: Request, engine: TrialEngine, runs: Results) -> PanelResult:
    """Return what the plain runs saw, as a result of which nothing is sure."""
    means, horizons = runs.sums[:, 1:].sum(axis=0) / runs.sums[:, 0].sum(), len(request.horizons) + request.long_run
    cooperation, anything = np.full(horizons, means[0]), np.ones(horizons)
    rows = runs.commonest_rows(np.arange(len(runs.outcomes)))
    finite = request.pool.members is not None
    sample = engine.seated.take(runs.finals.entries[rows]) if finite else Genotypes(runs.finals.tables[rows])
    return PanelResult(
        cooperation, cooperation, anything, anything, 0 * anything, means[1:], 1.0, 0.0, 0.0, sample, engine.generations
    )
