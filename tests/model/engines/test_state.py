"""An engine's state is a value, and watching changes nothing."""

import math
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from literal import Few
from runs import ENGINES, RULES, Run

from reciprocity.agents import ALLC, ALLD, GTFT, Game, Strategy
from reciprocity.model.engines import mutants
from reciprocity.model.engines.engine import Watch

S3 = "alld, gtft(0.1), allc"
GENEROUS = [GTFT(0.3)] * 30
SETTINGS = {
    "numpy": {"engine": "numpy"},
    "reactive": {},
    "followed": {"follow": True},
    "growing memo": {"strategy_space": "memory-1", "mutation_rate": 0.25},
    "no memo": {"strategy_space": "memory-1", "mutation_rate": 0.4},
    "local": {"mutants": "local(0.1)"},
    "a user's space": {"strategy_space": Few((ALLD, GTFT(0.1), ALLC))},
    "counts": {"strategy_space": S3},
    "moran": {"strategy_space": S3, "update_rule": "moran"},
    "rare": {"update_rule": "rare-mutation", "selection_strength": 0.1},
}


@dataclass(frozen=True)
class Named(Strategy):
    name: str

    def respond(self, own, other):
        return 0.5

    @classmethod
    def random(cls, rng):
        return cls("ab"[rng.integers(2)])


def new_run(given, players=GENEROUS, lineages=None):
    given = {"engine": "compiled", "follow": False, "mutation_rate": 0.05} | given
    return Run(players=players, lineages=lineages, population_size=len(players), **given)


def future(engine, generations=300):
    totals, roster = engine.advance(generations), engine.census().roster
    return totals, roster.counts.tolist(), roster.genotypes.tables.tolist(), engine.time_held().tolist()


def is_plain(data):
    if type(data) in (list, tuple, dict) or (type(data) is np.ndarray and data.dtype == object):
        return all(map(is_plain, data.values() if isinstance(data, dict) else data))
    return data is None or isinstance(data, np.ndarray | int | float | str | Strategy)


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("before", [0, 50])
def test_a_state_is_plain_data_from_which_any_like_engine_has_the_same_future(setting, before):
    run = new_run(SETTINGS[setting])
    engine = run.engine
    engine.advance(before)
    state = engine.save()
    assert is_plain(state)
    expected = future(engine)
    for other in (engine, run.restart(np.random.default_rng(7))):
        for saved in (pickle.loads(pickle.dumps(state)), state):
            other.restore(saved)
            assert future(other) == expected


def test_residents_are_the_same_in_a_process_with_other_hashes(monkeypatch):
    run = new_run({"strategy_space": Named, "mutation_rate": 0.2}, [Named("a")] * 6)
    run.engine.advance(20)
    state = run.engine.save()
    expected = run.engine.advance(300, Watch(residents=True)).residents.generations
    monkeypatch.setattr(mutants, "hash", lambda value: hash(value) // 2, raising=False)
    run.restart(np.random.default_rng(7)).restore(state)
    assert len(expected) > 5
    assert run.engine.advance(300, Watch(residents=True)).residents.generations.tolist() == expected.tolist()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("network", [None, "lattice"])
@pytest.mark.parametrize("rule", RULES)
def test_a_run_is_the_same_however_it_is_cut_or_saved(engine, network, rule):
    length = 12 if engine == "numpy" else 600
    given = {"network": network, "population_size": 16, "update_rule": rule, "selection_strength": 2}
    whole, cut = Run(engine, mutation_rate=0.05, **given), Run(engine, mutation_rate=0.05, **given)
    expected = whole.engine.advance(length).cooperation
    early = sum(cut.engine.advance(1, Watch(residents=True)).cooperation for _ in range(length // 3))
    saved = cut.engine.save()
    cut.restart(np.random.default_rng(5)).advance(length)
    assert cut.players != whole.players
    cut.engine.restore(saved)
    assert early + cut.engine.advance(length - length // 3).cooperation == pytest.approx(expected, rel=1e-12)
    assert cut.players == whole.players


@pytest.mark.parametrize("setting", ["numpy", "reactive", "counts", "moran"])
def test_a_neutral_lineage_reaches_its_goal_as_often_as_drift_says(setting):
    run = new_run(SETTINGS[setting] | {"selection_strength": 0, "mutation_rate": 0}, [ALLD] * 9, [0] * 6 + [7] * 3)
    rng, wins, trials = np.random.default_rng(1), 0, 300
    for _ in range(trials):
        engine = run.restart(rng)
        assert engine.advance(10**6, Watch({7: 9})).generations < 10**6
        roster = engine.census().roster
        holders = roster.counts[roster.lineages == 7].sum()
        assert holders in (0, 9)
        wins += holders == 9
    assert abs(wins - trials / 3) < 4 * math.sqrt(trials * 2 / 9)


@pytest.mark.parametrize("setting", ["numpy", "reactive", "counts", "moran"])
def test_infinite_selection_works_however_small_the_payoffs(setting):
    tiny = {"game": Game(3e-302, 0, 5e-302, 1e-302), "selection_strength": math.inf, "mutation_rate": 0}
    engine = new_run(SETTINGS[setting] | tiny, [ALLC] * 97 + [ALLD] * 3).engine
    engine.advance(30)
    assert engine.advance(1).cooperation < 1e-9
