"""Drawing a panel: some strategies with weights, which stand for a whole space.

A list is taken whole. From a cube of genes, each draw's weight is the cube's own density over the density that it was
drawn from. So however bad the guess that shapes that density, the panel's weighted sums are right on average.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit, logit, softmax

from ....agents.spaces.gene_pool import GenePool, Genotypes
from ....support.arrays import Floats
from ...parameters import Parameters
from .chain import ResidentChain, shares, systematic
from .guess import Entrants, Guess

#: With this scale, a logistic density of log-odds reaches to about 1e-7 from the edges of the cube.
_BROAD = 4.0
#: The share of draws from the cube's own density, and as many from the broad one, whatever the guess says.
_SAFE_SHARE = 0.08
_COMPONENTS, _FITTING_STEPS = 12, 4
_FITS, _FITTING_SIZE = 4, 384
_CANDIDATES_PER_MEMBER = 16
#: This share of the members is taken evenly from the candidates.
_EVENLY = 0.25
#: Candidates are sorted into bands of this width in the logarithm of their lifetimes.
_BAND = 1.5


class Panel(NamedTuple):
    members: Genotypes
    #: The share of all mutants that each member stands for.
    weights: Floats


class _Density(NamedTuple):
    """A mixture of logistic densities on the log-odds of genes. The first component is the uniform cube itself."""

    chances: Floats
    #: [component, gene]
    centres: Floats
    scales: Floats

    @classmethod
    def around(cls, chances: Floats, centres: Floats, scales: Floats) -> Self:
        own = np.ones(centres.shape[1])
        chances = np.append([_SAFE_SHARE] * 2, (1 - 2 * _SAFE_SHARE) * shares(chances))
        return cls(chances, np.vstack([0 * own, 0 * own, centres]), np.vstack([own, _BROAD * own, scales]))

    @classmethod
    def fitted(cls, points: Floats, importance: Floats, rng: np.random.Generator) -> Self:
        """Fit the weighted points by expectation–maximisation."""
        centres = points[systematic(_COMPONENTS * importance, rng)]
        fit = cls(np.ones(len(centres)), centres, np.ones_like(centres))
        for _ in range(_FITTING_STEPS):
            parts = importance[:, None] * softmax(fit.log_components(points) + np.log(fit.chances), axis=1) + 1e-100
            chances, parts = parts.sum(axis=0), parts / parts.sum(axis=0)
            centres, samples = parts.T @ points, 1 / (parts**2).sum(axis=0)[:, None]
            squared_scales = np.maximum(parts.T @ points**2 - centres**2, 0) * 3 / np.pi**2
            # Three more points of scale 1 keep a component with few points from shrinking onto them.
            fit = cls(chances, centres, np.sqrt((samples * squared_scales + 3) / (samples + 3)))
        return cls.around(*fit)

    def log_components(self, points: Floats) -> Floats:
        distances = np.abs(points[:, None] - self.centres) / self.scales
        return (-distances - 2 * np.log1p(np.exp(-distances)) - np.log(self.scales)).sum(axis=2)

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Return points and their weights. A randomly shifted lattice spreads them more evenly than chance would."""
        components = self.chances.cumsum()[:-1].searchsorted((np.arange(count) + rng.random()) / count)
        genes = self.centres.shape[1]
        ratio = np.roots([1, *[0] * (genes - 1), -1, -1]).real.max()  # the golden ratio of so many dimensions
        lattice = np.outer(np.arange(count), ratio ** -np.arange(1.0, genes + 1))
        quantiles = (lattice + rng.random(self.centres.shape)[components]) % 1
        points = self.centres[components] + self.scales[components] * logit(quantiles.clip(1e-16))
        logarithms = self.log_components(points)
        return points, softmax(logarithms + np.log(self.chances), axis=1)[:, 0] / self.chances[0] / count


class _Sketch(NamedTuple):
    """Equally many draws from each cube, and then the members of the lists."""

    points: list[Floats]
    panel: Panel
    entrants: Entrants


def listed_panel(pool: GenePool) -> Panel:
    """Return all members of the parts that are lists."""
    lists = [(share, part) for share, part in pool.split() if part.members is not None]
    members = [Genotypes(np.zeros((0, pool.format.width))), *(part.members for _, part in lists if part.members)]
    return Panel(Genotypes.join(members), np.concatenate([[], *(share * part.space.chances for share, part in lists)]))


def draw_panel(
    parameters: Parameters, pool: GenePool, size: int, spans: list[float], rng: np.random.Generator
) -> Panel:
    """Return the lists, and about `size` members of the cubes, crowded where they matter over these spans."""
    listed, cubes = listed_panel(pool), [(share, part) for share, part in pool.split() if part.members is None]
    if not cubes:
        return listed
    guess, rate = Guess(parameters, pool, rng), parameters.mutants_per_generation

    def sketch(count: int, densities: list[_Density]) -> _Sketch:
        points, members, weights = [], [], []
        for (share, part), density in zip(cubes, densities, strict=True):
            drawn, drawn_weights = density.draw(count, rng)
            points.append(drawn)
            members.append(parameters.mutation.express(part, expit(drawn)))
            weights.append(share * drawn_weights)
        panel = Panel(Genotypes.join([*members, listed.members]), np.concatenate([*weights, listed.weights]))
        return _Sketch(points, panel, guess.entrants(panel.members.tables))

    ones = [np.ones((2, part.gene_count)) for _, part in cubes]
    densities = [_Density.around(np.ones(2), 0 * one, one * [[_BROAD / 2], [_BROAD]]) for one in ones]
    known = sketch(_FITTING_SIZE, densities)
    for _ in range(_FITS):
        importance = _influence(guess, rate, known, known, spans)[0][: len(cubes) * _FITTING_SIZE] ** 0.85
        by_cube = zip(known.points, importance.reshape(len(cubes), -1), strict=True)
        densities = [_Density.fitted(points, shares(values), rng) for points, values in by_cube]
        known = sketch(_FITTING_SIZE, densities)

    candidates, count = sketch(_CANDIDATES_PER_MEMBER * size, densities), _CANDIDATES_PER_MEMBER * size * len(cubes)
    importance, push, leaving = (values[:count] for values in _influence(guess, rate, known, candidates, spans))
    chances = _inclusion_chances(_EVENLY / count + (1 - _EVENLY) * shares(importance), size)
    # Taken in this order, every kind of candidate gets its due, and most of the scatter cancels.
    bands, cooperative = np.log(leaving + 1e-300) // _BAND, candidates.entrants.cooperation[:count] > 0.5
    order = np.lexsort((push / chances * (-1) ** (bands % 2), bands, cooperative))
    drawn, (members, weights) = order[systematic(chances[order], rng)], candidates.panel
    return Panel(
        Genotypes.join([members.take(drawn), listed.members]),
        np.append(weights[drawn] / chances[drawn], listed.weights),
    )


def names_held(pool: GenePool, genotypes: Genotypes) -> Floats:
    """Return a row for each strategy, with 1 for the member of a finite set, or the part of a mixture, that it is."""
    places = pool.parts_of(genotypes) if pool.members is None else pool.entries_of(genotypes.all_tags())
    return 1.0 * (places[:, None] == np.arange(len(pool.space.names)))


def named(tables: Floats, known: Genotypes) -> Genotypes:
    """Trials keep only rows. Return them with the tags of the `known` strategies that have the same rows."""
    tags = {table.tobytes(): tag for table, tag in zip(known.tables, known.all_tags(), strict=True)}
    return Genotypes(tables, np.fromiter((tags.get(table.tobytes()) for table in tables), object, len(tables)))


def _influence(guess: Guess, rate: float, known: _Sketch, judged: _Sketch, spans: list[float]) -> tuple[Floats, ...]:
    """Return how much each of `judged` matters, which way it pushes the estimate, and how fast it is replaced."""
    weights, (among, _) = known.panel.weights, guess.contests(known.entrants, known.entrants)
    rates = rate * weights * np.exp(among.log_chance(), dtype=float)
    chain = ResidentChain(rates, known.entrants.cooperation[:, None], shares(weights))
    if judged is known:
        entries = exits = rates * (1 - np.eye(len(rates)))
    else:
        into, out_of = guess.contests(known.entrants, judged.entrants)
        entries = rate * judged.panel.weights * np.exp(into.log_chance(), dtype=float)
        exits = rate * weights * np.exp(out_of.log_chance(), dtype=float)
    importance, pushes, leaving = np.zeros(len(exits)), [], exits.sum(axis=1)
    for held, worth, mean, span in map(chain.outlook, spans):
        own_worth = (judged.entrants.cooperation - mean + span * exits @ worth) / (1 + span * leaving)
        effects = held[:, None] * entries * (own_worth - worth[:, None])
        # The ways into cooperation and out of it move its odds alike, however far out the guess is on which side wins.
        for side in chain.sides:
            effects[side] /= np.abs(effects[side]).sum() + 1e-300
        importance += shares(np.abs(effects).sum(axis=0))
        pushes.append(effects.sum(axis=0))
    return importance, pushes[0], leaving


def _inclusion_chances(parts: Floats, size: int) -> Floats:
    """Return chances in proportion to `parts` that add up to `size`, but are at most 1."""
    chances = np.minimum(size * parts, 1)
    for _ in range(20):
        chances = np.minimum(chances * size / chances.sum(), 1)
    return chances
