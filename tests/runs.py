"""An engine on its own, without a Mesa model around it."""

import numpy as np
import pytest
from scipy import stats

from reciprocity.model.engines.choice import choose_engine
from reciprocity.model.engines.engine import Roster
from reciprocity.model.parameters import Parameters

COPYING = ["synchronous", "moran", "wright-fisher", "death-birth", "birth-death"]
RULES = [*COPYING, "introspection"]
ENGINES = ["numpy", "compiled"]
#: With some two hundred seeded tests, a true law falls below this in one suite of fifty.
SIGNIFICANCE = 1e-4


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


class Run:
    def __init__(self, engine, players=None, lineages=None, seed=1, follow=True, **given):
        self.parameters = parameters = Parameters(**given)
        self.pool, rng = parameters.gene_pool(players or ()), np.random.default_rng(seed)
        size, role_count = parameters.population_size, parameters.role_count
        self.roles = np.arange(size) * role_count // size
        players = players or [self.pool.decode(self.pool.draw(rng, 1, role))[0] for role in self.roles.tolist()]
        self.roster = Roster.of(self._encode(players), np.ones(size, int), parameters.phenotypic_noise)
        self.roster.lineages[:] = lineages or 0
        self.kind = choose_engine(engine, parameters, self.roster, follow_players=follow)
        self.restart(rng)

    def restart(self, rng):
        self.engine = self.kind(self.parameters, self.pool, self.roster, rng)
        return self.engine

    @property
    def players(self):
        return self.pool.decode(self.engine.census().roster.by_player().genotypes)

    def walk(self, steps, *lists, stride=1):
        """Return each player's place in its role's list of strategies, after each step."""
        longest = max(map(len, lists))
        choices = [[lists[role][min(place, len(lists[role]) - 1)] for role in self.roles] for place in range(longest)]
        tables, path = np.stack([self._encode(players).tables for players in choices], axis=1), []
        for _ in range(steps):
            self.engine.advance(stride)
            matches = (self.engine.census().roster.by_player().genotypes.tables[:, None] == tables).all(axis=2)
            assert matches.any(axis=1).all()
            path.append(tuple(matches.argmax(axis=1).tolist()))
        return path

    def stretches(self, generations, count=40):
        """Return the cooperation, and then each entry's share, in each of `count` stretches."""
        length, rows = generations // count, []
        for _ in range(count + 1):
            before, totals = self.engine.time_held(), self.engine.advance(length)
            rows.append([totals.cooperation, *(self.engine.time_held() - before)])
        return np.array(rows[1:]) / length

    def _encode(self, players):
        return self.pool.encode(players, self.roles) if self.roles.any() else self.pool.encode(players)


def assert_agrees(stretches, expected, least_error=0.0):
    """With 40 stretches, a right mean is 4.7 standard errors off once in 30,000 times."""
    np.testing.assert_array_less(
        np.abs(stretches.mean(axis=0) - expected), 4.7 * np.maximum(stats.sem(stretches), least_error)
    )
