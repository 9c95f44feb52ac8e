"""Drawing a panel: a few hundred strategies with weights, which stand for a whole continuous space.

Each draw's weight is the space's own density over the density that it was drawn from. So however bad the guess that
shapes that density, the panel's weighted sums are right on average.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logsumexp

from ....agents.spaces.gene_pool import GenePool
from ....support.arrays import Floats
from ...parameters import Parameters
from ...process.mutation import UShaped
from .chain import ResidentChain
from .findings import shares
from .guess import Entrants, Guess
from .sampling import systematic

#: A strategy is a point in log-odds, where the distance from an edge of the space is on a logarithmic scale.
#: There the space's own density is logistic with scale 1. With this scale it reaches to about 1e-7 from the edges.
_BROAD = 4.0
#: The shares of draws from the space itself, from the broad density, and from near points that matter.
_MIXTURE = 0.1, 0.15, 0.75
_NEAR = 1.0
_CENTRES = 192
_FITS, _FITTING_SIZE = 4, 384
_CANDIDATES_PER_MEMBER = 8
#: This share of the members is taken evenly from the candidates, whatever the guess thinks of them.
_EVENLY = 0.4


class Panel(NamedTuple):
    tables: Floats
    #: The share of all mutants that each member stands for.
    weights: Floats


class _Sketch(NamedTuple):
    points: Floats
    weights: Floats
    entrants: Entrants


def draw_panel(
    parameters: Parameters, pool: GenePool, guess: Guess, size: int, spans: list[float], rng: np.random.Generator
) -> Panel:
    """Return about `size` members, crowded where they matter for runs of these lengths. Neighbours are alike."""

    def tables_at(points: Floats) -> Floats:
        quantiles = expit(points)
        return pool.tables_of(UShaped.genes_at(quantiles) if isinstance(parameters.mutation, UShaped) else quantiles)

    def sketch(count: int, centres: Floats) -> _Sketch:
        points, weights = _draw(count, centres, rng)
        return _Sketch(points, weights, guess.entrants(tables_at(points)))

    rate, axes = parameters.mutants_per_generation, pool.gene_count
    known = sketch(_FITTING_SIZE, rng.logistic(0, _BROAD, (_CENTRES, axes)))
    for _ in range(_FITS):
        importance, _ = _influence(guess, rate, known, known, spans)
        known = sketch(_FITTING_SIZE, centres := known.points[systematic(_CENTRES * shares(importance**0.7), rng)])
    candidates = sketch(_CANDIDATES_PER_MEMBER * size, centres)  # pyright: ignore[reportPossiblyUnboundVariable]
    importance, push = _influence(guess, rate, known, candidates, spans)
    chances = _inclusion_chances(_EVENLY / len(push) + (1 - _EVENLY) * shares(importance), size)
    # In the order of what each would add to the estimate, every stretch gets its due, and most scatter cancels.
    order = np.argsort(push / chances)
    members = order[systematic(chances[order], rng)]
    return Panel(tables_at(candidates.points[members]), (candidates.weights / chances)[members])


def _draw(count: int, centres: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return points of the mixture around `centres`, and their weights."""
    axes, parts = centres.shape[1], systematic(count * np.array(_MIXTURE), rng)
    near = centres[rng.permutation(count) % len(centres)] + rng.normal(0, _NEAR, (count, axes))
    points = np.choose(parts[:, None], [rng.logistic(0, 1, near.shape), rng.logistic(0, _BROAD, near.shape), near])
    distances = (points**2).sum(axis=1)[:, None] - 2 * points @ centres.T + (centres**2).sum(axis=1)
    log_near = (
        logsumexp(-distances / (2 * _NEAR**2), axis=1, b=1 / len(centres)) - axes * np.log(2 * np.pi * _NEAR**2) / 2
    )
    log_densities = np.column_stack([_log_logistic(points, 1), _log_logistic(points, _BROAD), log_near])
    return points, np.exp(
        log_densities[:, 0] - np.asarray(logsumexp(log_densities, axis=1, b=np.array(_MIXTURE)))
    ) / count


def _log_logistic(points: Floats, scale: float) -> Floats:
    distance = np.abs(points) / scale
    return (-distance - 2 * np.log1p(np.exp(-distance)) - np.log(scale)).sum(axis=1)


def _influence(guess: Guess, rate: float, known: _Sketch, judged: _Sketch, spans: list[float]) -> tuple[Floats, Floats]:
    """Return how much each of `judged` matters, and which way it pushes the estimate, by a chain on `known`."""
    among, _ = guess.contests(known.entrants, known.entrants)
    rates = rate * known.weights * np.exp(among.log_chance(), dtype=float)
    chain = ResidentChain(rates, known.entrants.cooperation[:, None], shares(known.weights))
    into, out_of = guess.contests(known.entrants, judged.entrants)
    entries = rate * judged.weights * np.exp(into.log_chance(), dtype=float)
    exits = rate * known.weights * np.exp(out_of.log_chance(), dtype=float)
    if judged is known:
        np.fill_diagonal(entries, 0)
        np.fill_diagonal(exits, 0)
    importance, pushes = np.zeros(len(exits)), []
    for held, worth, mean, span in map(chain.outlook, spans):
        own_worth = (judged.entrants.cooperation - mean + span * exits @ worth) / (1 + span * exits.sum(axis=1))
        effects = _balanced(held, chain.means[:, 0])[:, None] * entries * (own_worth - worth[:, None])
        importance += shares(np.abs(effects).sum(axis=0))
        pushes.append(effects.sum(axis=0))
    return importance, pushes[0]


def _balanced(held: Floats, cooperation: Floats) -> Floats:
    """Return `held`, but with some time for cooperators and defectors alike: the guess may be far out on which wins."""
    high = cooperation > (cooperation.max() + cooperation.min()) / 2
    return held + 0.1 * (shares(held * high) + shares(held * ~high))


def _inclusion_chances(parts: Floats, size: int) -> Floats:
    """Return chances in proportion to `parts` that add up to `size`, but are at most 1."""
    chances = np.minimum(size * parts, 1)
    for _ in range(20):
        chances = np.minimum(chances * size / chances.sum(), 1)
    return chances
