"""An engine's state is a value, and watching changes nothing."""

import copy
import math
import pickle

import numpy as np
import pytest
from literal import Few

from reciprocity.agents import ALLC, ALLD, GTFT, Game
from reciprocity.model.engines.choice import choose_engine
from reciprocity.model.engines.engine import Roster, Watch
from reciprocity.model.parameters import Parameters

S3 = "alld, gtft(0.1), allc"
GENEROUS = GTFT(0.3)
SETTINGS = {
    "numpy": ("numpy", {}),
    "reactive": ("compiled", {}),
    "growing memo": ("compiled", {"strategy_space": "memory-1", "mutation_rate": 0.4}),
    "local": ("compiled", {"mutants": "local(0.1)"}),
    "a user's space": ("compiled", {"strategy_space": Few((ALLD, GTFT(0.1), ALLC))}),
    "counts": ("compiled", {"strategy_space": S3}),
    "moran": ("compiled", {"strategy_space": S3, "update_rule": "moran"}),
    "rare": ("compiled", {"update_rule": "rare-mutation", "selection_strength": 0.1}),
}


def new_engine(name, given, strategies=(GENEROUS,), counts=(30,), lineages=(0,)):
    parameters = Parameters(**{"population_size": sum(counts), "mutation_rate": 0.05} | given)
    pool = parameters.gene_pool(strategies)
    roster = Roster.of(pool.encode(strategies), counts, 0.0)._replace(lineages=np.array(lineages))
    return choose_engine(name, parameters, roster)(parameters, pool, roster, np.random.default_rng(1))


def future(engine):
    totals, roster = engine.advance(300), engine.census().roster
    return totals, roster.counts.tolist(), roster.genotypes.tables.tolist(), engine.time_held().tolist()


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("before", [0, 50])
def test_copies_pickles_and_restored_states_have_the_same_future(setting, before):
    engine = new_engine(*SETTINGS[setting])
    engine.advance(before)
    state, copies = engine.save(), [copy.deepcopy(engine), pickle.loads(pickle.dumps(engine))]
    expected = future(engine)
    assert [future(other) for other in copies] == [expected, expected]
    for saved in (state, pickle.loads(pickle.dumps(state)), state):
        engine.restore(saved)
        assert future(engine) == expected


@pytest.mark.parametrize("setting", SETTINGS)
def test_a_state_restored_with_a_generator_has_the_future_of_that_generator(setting):
    engine = new_engine(*SETTINGS[setting])
    engine.advance(50)
    state, counts, futures = engine.save(), engine.census().roster.counts.tolist(), []
    for seed in (1, 2, 1):
        engine.restore(state, np.random.default_rng(seed))
        assert engine.census().roster.counts.tolist() == counts
        futures.append(future(engine))
    assert futures[0] == futures[2] != futures[1]


@pytest.mark.parametrize("setting", ["numpy", "reactive", "counts", "moran"])
def test_a_neutral_lineage_reaches_its_goal_as_often_as_drift_says(setting):
    name, given = SETTINGS[setting]
    engine = new_engine(name, given | {"selection_strength": 0, "mutation_rate": 0}, (ALLD, ALLD), (6, 3), (0, 7))
    state, rng, wins, trials = engine.save(), np.random.default_rng(1), 0, 300
    for _ in range(trials):
        engine.restore(state, rng)
        assert engine.advance(10**6, Watch({7: 9})).generations < 10**6
        roster = engine.census().roster
        holders = roster.counts[roster.lineages == 7].sum()
        assert holders in (0, 9)
        wins += holders == 9
    assert abs(wins - trials / 3) < 4 * math.sqrt(trials * 2 / 9)


@pytest.mark.parametrize("setting", ["numpy", "reactive", "counts", "moran"])
def test_infinite_selection_works_however_small_the_payoffs(setting):
    name, given = SETTINGS[setting]
    tiny = {"game": Game(3e-302, 0, 5e-302, 1e-302), "selection_strength": math.inf, "mutation_rate": 0}
    engine = new_engine(name, given | tiny, (ALLC, ALLD), (97, 3), (0, 0))
    engine.advance(30)
    assert engine.advance(1).cooperation < 1e-9
