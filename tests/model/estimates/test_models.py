"""`simulate(model=...)`."""

import math

import numpy as np
import pytest
from horizons import ExactRun
from reference import S3

from reciprocity.agents import ALLC, ALLD, WSLS
from reciprocity.model import ReciprocityModel, simulate


class Converted(ReciprocityModel):
    """Defectors, until all are made to hold `later` at generation `when`."""

    def __init__(self, when=10, later=ALLC, **kwargs):
        self.when, self.later = when, later
        own = {"population_size": 4, "mutation_rate": 0, "strategy_space": "alld, allc", "initial": "alld"}
        super().__init__(**own | kwargs)

    def model_reporters(self):
        return super().model_reporters() | {
            "converts": lambda model: sum(player.strategy != ALLD for player in model.agents),
            "dice": lambda model: model.rng.normal(5),
            "late_only": lambda model: 7 if model.generation > model.when else math.nan,
            "never": lambda model: np.False_,
            "text": lambda model: "no number",
        }

    def step(self):
        if self.generation == self.when:
            for player in self.agents:
                player.strategy = self.later
        super().step()


def test_a_subclass_keeps_its_defaults_and_takes_its_own_keywords():
    estimate = simulate(model=Converted, when=20, horizon=45, warm_up=5, generations_per_step=10, replicates=8, rng=1)
    assert (estimate.cooperation, estimate.mean_payoff) == pytest.approx((25 / 40, 25 / 80))
    assert estimate.shares == pytest.approx({"ALLD": 15 / 40, "ALLC": 25 / 40})
    assert (estimate.generations, estimate.parameters.population_size, estimate.model) == (8 * 45, 4, "Converted")
    trace = estimate.trace.set_index("horizon").cooperation.to_dict()
    assert trace == pytest.approx({10: 0, 20: 0, 30: 10 / 25, 45: 25 / 40})

    measures = estimate.measures
    assert tuple(measures.loc["converts", ["mean", "low", "high"]]) == (2.5, 2.5, 2.5)
    assert tuple(measures.loc["mean_cooperation"]) == pytest.approx((estimate.cooperation, *estimate.interval))
    assert measures.loc["late_only", "mean"] == 7
    assert measures.loc["dice", "low"] < measures.loc["dice", "mean"] < measures.loc["dice", "high"]
    assert measures.loc["dice", "mean"] == pytest.approx(5, abs=0.6)
    assert measures.loc["never", "high"] > 0.3, "eight replicates can't rule out a rare event"
    assert "text" not in measures.index
    assert "converts" in str(estimate)
    assert estimate.as_dict()["measures"] == measures.to_dict("index")


def test_the_sample_holds_whatever_the_subclass_brings_in():
    estimate = simulate(model="converted", later=WSLS, horizon=20, replicates=2, rng=1)
    assert set(estimate.strategies) == {ALLD, WSLS}
    assert estimate.shares == pytest.approx({"ALLD": 0.5, "ALLC": 0})


def test_the_model_itself_gives_the_exact_mean():
    given = {"strategy_space": S3, "population_size": 6, "cost": 0.4, "mutation_rate": 0.1}
    given |= {"update_rule": "synchronous", "initial": {"alld": 4, "allc": 2}}
    estimate = simulate(horizon=20, generations_per_step=5, engine="numpy", replicates=80, rng=1, **given)
    low, high = estimate.interval
    assert estimate.model == "ReciprocityModel"
    assert estimate.cooperation == pytest.approx(ExactRun(**given).cooperation(20), abs=high - low)


@pytest.mark.parametrize(("last", "warm_up", "expected"), [(5, 0, 0), (12, 0, 0.9), (12, 50, 1), (0, 0, 0)])
def test_a_model_that_stops_ends_there_and_its_last_state_counts_up_to_the_horizon(last, warm_up, expected):
    class Stopping(Converted):
        def __init__(self, **kwargs):
            super().__init__(**kwargs)
            self.running = last > 0

        def step(self):
            assert self.running
            super().step()
            self.running = self.generation < last

    estimate = simulate(model=Stopping, horizon=100, warm_up=warm_up, replicates=2)
    assert (estimate.cooperation, estimate.mean_payoff) == pytest.approx((expected, expected / 2))
    assert estimate.shares["ALLC"] == pytest.approx(expected)
    assert estimate.measures.loc[["cooperation", "converts"], "mean"].tolist() == pytest.approx(
        [expected, 4 * expected]
    )
    assert estimate.generations == 2 * last


def subclass(**members):
    return type("Odd", (Converted,), members)


def passing_on(change):
    return subclass(__init__=lambda self, **kwargs: Converted.__init__(self, **change(kwargs)))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"model": dict}, "subclass of ReciprocityModel"),
        ({"model": "Convertd"}, "Did you mean 'Converted'"),
        ({"model": Converted, "horizon": None}, "Give a horizon"),
        ({"model": Converted, "whenn": 3}, "Did you mean 'when'"),
        ({"model": Converted, "method": "takeovers"}, "can't step a Mesa model"),
        ({"model": subclass(step=lambda self: None)}, "must call super"),
        ({"model": subclass(__init__=lambda self: Converted.__init__(self))}, "let it take"),
        ({"model": passing_on(lambda kwargs: {})}, "must pass its rng on"),
        ({"model": passing_on(lambda kwargs: {"rng": 1})}, "all replicates would be the same"),
        ({"model": passing_on(lambda kwargs: kwargs | {"warm_up": 0}), "warm_up": 2}, "must pass its warm_up on"),
    ],
)
def test_a_model_that_cannot_be_measured_is_refused(given, message):
    with pytest.raises((ValueError, TypeError), match=message):
        simulate(**{"horizon": 5, "replicates": 2} | given)
