"""However a measurement is cut up, stored and taken up again, its result is the same."""

import enum
import json
from dataclasses import dataclass

import numpy as np
import pytest
from horizons import ExactRun
from reference import S3

from reciprocity.agents import Counting, Strategy, parse_strategy
from reciprocity.batch.store.strands import NotStorable, strand_from_plain, strand_to_plain
from reciprocity.model import ReciprocityModel, simulate
from reciprocity.model.estimates import cost
from reciprocity.model.estimates.measurement import Strand
from reciprocity.model.estimates.methods import measurement
from reciprocity.model.estimates.question import Question
from reciprocity.model.estimates.run_length import RunLength
from reciprocity.model.estimates.takeovers import method
from reciprocity.model.workers.driver import run

SMALL = {"strategy_space": S3, "population_size": 10, "cost": 0.4, "mutation_rate": 0.05}


@dataclass(frozen=True)
class Storable(Strategy):
    chances: tuple

    def respond(self, own, other):
        return self.chances[other == "D"]

    @classmethod
    def random(cls, rng):
        return cls((1.0, rng.random()))


@pytest.fixture(autouse=True)
def short_segments(monkeypatch):
    """Cut even these short runs into several segments each."""
    monkeypatch.setattr(cost.Cost, "segment", 5e-4)
    monkeypatch.setattr(method, "GRADES", [method.Grade(32, 3e3)])


def request(generations=None, precision=None, max_generations=None, replicates=None, horizon=None, **given):
    question = Question.read(horizon, method=given.pop("method", None), model=given.pop("model", None))
    return measurement(
        question, RunLength.read(generations, precision, max_generations, replicates, question), 1, given
    )


def stored(strand):
    return strand_from_plain(json.loads(json.dumps(strand_to_plain(strand), allow_nan=False)))


def finish(work, strands):
    """Run one segment at a time, of any task, through storage. Return the result, and the generations it took."""
    order, before = np.random.default_rng(0), work.progress(strands, ())[0]
    while tasks := work.next_tasks(strands):
        task = tasks[order.integers(len(tasks))]
        strands[task.strand] = stored(work.advance(task, strands.get(task.strand), seconds=0))
    return summary(work.estimate(strands)), work.progress(strands, ())[0] - before


def summary(estimate):
    return json.dumps(estimate.as_dict()), estimate.strategies[::50]


@pytest.mark.parametrize(
    "given",
    [
        SMALL | {"precision": 0.008},
        {"generations": 20_003, "population_size": 20},
        SMALL | {"horizon": 20_000, "replicates": 3},
        {"horizon": 1500, "replicates": 2, "strategy_space": Storable, "population_size": 10},
        {"generations": 100, "strategy_space": Storable, "population_size": 10},
        SMALL | {"horizon": 20, "replicates": 3, "model": ReciprocityModel},
        SMALL | {"method": "takeovers", "replicates": 2},
        {"method": "takeovers", "replicates": 2, "update_rule": "rare-mutation", "population_size": 10},
    ],
    ids=["chains", "fixed chains", "replicates", "a user's class", "its chains", "a model", "a set", "panels"],
)
def test_order_and_storage_change_nothing(given):
    assert finish(request(**given), {})[0] == summary(run(request(**given)))


@pytest.mark.parametrize(
    ("first", "then"),
    [
        ({"precision": 0.02}, {"precision": 0.008}),
        ({"precision": 0.001, "max_generations": 290_000}, {"precision": 0.001, "max_generations": 600_000}),
        ({"horizon": 50, "replicates": 5}, {"horizon": 50, "replicates": 9}),
        ({"horizon": 50, "replicates": 5}, {"horizon": 50, "precision": 0.15}),
    ],
)
@pytest.mark.end_to_end
def test_asking_for_more_goes_on_from_what_is_there_to_the_result_of_a_fresh_run(first, then):
    strands, first, then = {}, request(**SMALL | first), request(**SMALL | then)
    _, spent = finish(first, strands)
    assert then.family == first.family and then.fits(strands)
    (result, more), fresh = finish(then, strands), run(then)
    assert result == summary(fresh)
    assert 0 < more == fresh.generations - spent


def test_asking_for_less_takes_the_first_replicates_but_cannot_shorten_chains():
    replicates, chains = {}, {}
    finish(request(horizon=50, replicates=9, **SMALL), replicates)
    fewer = request(horizon=50, replicates=4, **SMALL)
    assert finish(fewer, replicates) == (summary(run(fewer)), 0)
    finish(request(precision=0.02, **SMALL), chains)
    assert not request(precision=0.05, **SMALL).fits(chains)
    assert request(generations=10**5, **SMALL).family != request(precision=0.02, **SMALL).family


def test_cutting_a_run_into_segments_leaves_its_law_alone(monkeypatch):
    given = SMALL | {"initial": {"alld": 10}, "update_rule": "synchronous"}
    monkeypatch.setattr(cost.Cost, "segment", 1e-6)  # a few generations
    estimate = simulate(horizon=100, replicates=60, rng=1, **given)
    low, high = estimate.interval
    assert estimate.cooperation == pytest.approx(ExactRun(**given).cooperation(100), abs=high - low)


def test_every_kind_of_strategy_comes_back_as_itself():
    texts = "tft", "(0.9, 0.2, opening=0.5)", "wsls", "aon2", "aon3", "ctft", "ReactiveN(1, 0.6, 0.1, 0.3)"
    strategies = [*map(parse_strategy, texts), Counting(1, 0.7, 0.4), Storable((1.0, np.float64(0.1)))]
    assert stored(Strand(1, 1, {"strategies": strategies})).data["strategies"] == strategies


def test_what_is_not_data_is_not_stored():
    mood = enum.Enum("Mood", "KIND").KIND
    with pytest.raises(NotStorable, match="Mood"):
        strand_to_plain(Strand(1, 1, {"tags": Storable((mood,))}))


@pytest.mark.parametrize(
    "change",
    [{"data": ["array", "<f8", [2], "AAAA"]}, {"data": ["strategy", "Nobody", ["dict"]]}, {"data": []}],
)
def test_what_is_foreign_or_damaged_is_not_read(change):
    with pytest.raises(NotStorable):
        strand_from_plain(strand_to_plain(Strand(1, 1, {})) | change)
