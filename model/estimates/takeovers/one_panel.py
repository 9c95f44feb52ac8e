"""One independent measurement: a panel, and the rates at which its members replace each other."""

import copy
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ....agents.spaces.gene_pool import GenePool, Genotypes
from ....support.fixation import log_fixation
from ...engines.compiled.trials import EXCURSION, RENEWED
from ...engines.engine import arena_for
from ...engines.seating import by_slot
from ...engines.trial_engine import OutOfWork, Results, TrialEngine
from ...initial import Initial
from ...parameters import Parameters
from .chain import ResidentChain, shares, systematic
from .panel import Panel, draw_panel, listed_panel, named, names_held
from .panel_rates import PanelTrials
from .rates import Findings, RateTrials
from .set_rates import SetTrials
from .splitting import LONGEST_CYCLE

#: Up to this size, each pair of a finite set gets trials of its own. A larger set is treated as a panel.
MAX_SMALL_SET = 64
#: From a mixed start, this many plain runs find the first resident, and this many of their residents are kept.
_OPENING_RUNS, _OPENING_RESIDENTS = 96, 12
#: Before anything else, this many runs of this length show whether renewals happen at all.
_PROBES, _PROBE_LENGTH = 3, 5000
_LONGEST_OPENING = 200_000
#: About how many generations the passing mutants need to reach their usual numbers.
_SETTLING = 10
#: In a small set, no pair of strategies needs more than this share of the effort.
_MOST_FOR_A_PAIR = 1 / 30
#: A panel is given up after this many generations for each first trial and player. It usually needs a fifth of that.
_WORK_PER_TRIAL = 3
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

    @property
    def spans(self) -> list[float]:
        """The lengths of run to plan for: the one that was asked for, and a shorter one for the trace."""
        span = _VERY_LONG if self.long_run else (self.horizons[-1] + self.warm_up) / 2
        return [span, min(span / 100, 1e7)]

    @property
    def is_small_set(self) -> bool:
        space = self.parameters.space
        return space.is_finite and len({*space.strategies, *self.initial.strategies}) <= MAX_SMALL_SET

    def effort_for(self, effort: float) -> float:
        return effort * (min(_MOST_FOR_A_PAIR * self.parameters.space.size**2, 1) if self.is_small_set else 1)


class Measured(NamedTuple):
    #: None if renewals are too rare.
    findings: Findings | None
    #: The generations before the chain can be right: it takes the first resident as there from the start.
    opening: float
    generations: int


def measure_panel(request: Request, size: int, effort: float, rng: np.random.Generator, is_first: bool) -> Measured:
    """Draw about `size` members where the space is continuous, and spend about `effort` first trials on them.

    Only the first panels ask if renewals are frequent enough. If all did, one in many would say no by chance.
    """
    parameters, pool = request.parameters, request.pool
    if parameters.rule.mutants_are_rare:
        return Measured(_known_rates(request, size, rng), 0.0, 0)
    roster = request.initial.roster(parameters, pool, rng)
    engine = TrialEngine(parameters, pool if request.is_small_set else _rows_only(pool), roster, rng)
    if (_opening_runs(request, engine, _PROBES, _PROBE_LENGTH, rng).outcomes == RENEWED).any():
        engine.allowance = _WORK_PER_TRIAL * max(parameters.population_size, 100) * effort
        with suppress(OutOfWork):
            first, opening = _first_residents(request, engine, rng)
            trials = _trials(request, engine, first, size, rng)
            if not is_first or trials.cycle_length(request.spans[0]) <= LONGEST_CYCLE:
                findings = trials.carry_out(request.effort_for(effort), request.spans)
                return Measured(findings, opening + _SETTLING, engine.generations)
    return Measured(None, 0.0, engine.generations)


def _rows_only(pool: GenePool) -> GenePool:
    """Return the pool as an engine must see it to follow lineages: with no list, and with mutants as bare rows."""
    rows = copy.copy(pool)
    vars(rows).update(members=None, draw=lambda *arguments: Genotypes(pool.draw(*arguments).tables))
    return rows


def _trials(request: Request, engine: TrialEngine, first: Panel, size: int, rng: np.random.Generator) -> RateTrials:
    parameters, pool = request.parameters, request.pool
    if request.is_small_set:
        return SetTrials(parameters, engine, first.weights, rng)
    return PanelTrials(parameters, pool, engine, draw_panel(parameters, pool, size, request.spans, rng), first, rng)


def _opening_runs(request: Request, engine: TrialEngine, count: int, length: int, rng: np.random.Generator) -> Results:
    """Return plain runs from the start to the first renewal."""
    starts = engine.mixed([request.initial.roster(request.parameters, request.pool, rng) for _ in range(count)])
    rows = np.arange(count), np.zeros(count, np.int64), np.full(count, -1)
    return engine.run(EXCURSION, (0, request.parameters.population_size + 1, length), starts, starts, *rows)


def _first_residents(request: Request, engine: TrialEngine, rng: np.random.Generator) -> tuple[Panel, float]:
    """Return who may be the first resident, with what chance, and after how many generations on average."""
    parameters, pool, initial = request[:3]
    if len(initial.strategies) == 1:
        roster = initial.roster(parameters, pool, rng)
        roster = by_slot(pool, roster)[0] if request.is_small_set else roster
        return Panel(roster.genotypes, shares(roster.counts).round()), 0.0
    runs = _opening_runs(request, engine, _OPENING_RUNS, _LONGEST_OPENING, rng)
    if (runs.outcomes != RENEWED).mean() > 0.02:
        raise OutOfWork
    winners, opening = runs.commonest_rows(np.arange(_OPENING_RUNS)), float(runs.worked.mean())
    if request.is_small_set:
        numbers = np.bincount(runs.finals.entries[winners], minlength=len(engine.seated.tables))
        return Panel(engine.seated, numbers / _OPENING_RUNS), opening
    tables, numbers = np.unique(runs.finals.tables[winners], axis=0, return_counts=True)
    if len(tables) > _OPENING_RESIDENTS:
        kept, numbers = np.unique(systematic(_OPENING_RESIDENTS * shares(numbers), rng), return_counts=True)
        tables = tables[kept]
    known = Genotypes.join([listed_panel(pool).members, initial.roster(parameters, pool, rng).genotypes])
    return Panel(named(tables, known), shares(numbers)), opening


def _known_rates(request: Request, size: int, rng: np.random.Generator) -> Findings:
    """Under the rare-mutation rule each rate is a fixation probability, and no trial is needed."""
    parameters, pool, initial = request[:3]
    residents, weights = draw_panel(parameters, pool, size, request.spans, rng)
    start = weights / weights.sum()
    if not initial.is_random:
        residents = Genotypes.join([residents, pool.encode(initial.strategies[:1])])
        weights, start = np.append(weights, 0), np.append(0 * start, 1)
    cooperation, payoffs = arena_for(parameters, pool, parameters.phenotypic_noise).round_robin(residents.tables)
    own = payoffs.diagonal()
    fixation = log_fixation(own, payoffs.T, payoffs, own[:, None], parameters.population_size, *parameters.selection)
    with np.errstate(divide="ignore"):
        log_rates = fixation + np.log(weights)
    base = parameters.interaction.base_payoff
    means = np.column_stack([cooperation.diagonal(), own + base, names_held(pool, residents)])
    chain = ResidentChain(np.exp(log_rates), means, start, log_rates)
    return Findings(residents, chain, np.zeros_like(log_rates), *np.zeros((3, len(own))))
