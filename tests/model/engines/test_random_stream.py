import math

import numpy as np
import pytest
from scipy import special, stats

from reciprocity.model.engines.compiled.random_stream import NEVER, BulkGenerator, draw_arrivals, new_stream, refill
from reciprocity.support.compiled.jit import entry_point

MASK = 2**64 - 1


def generator():
    return BulkGenerator(np.random.SFC64(1))


def test_bulk_numbers_are_uniform_and_independent():
    rng = generator()
    numbers = np.concatenate([rng.random((3333, 3)), rng.random(9999).reshape(-1, 3)]).ravel()
    assert len(set(numbers)) == len(numbers)
    assert stats.kstest(numbers, "uniform").pvalue > 1e-4
    for lag in (1, 8, 9999):
        assert stats.pearsonr(numbers[lag:], numbers[:-lag]).pvalue > 1e-4


def test_other_calls_go_to_numpy():
    assert generator().random() == np.random.Generator(np.random.SFC64(1)).random()
    assert generator().random(3, np.float32).dtype == np.float32


@pytest.mark.parametrize("chance", [0.9, 0.3, 0.01])
def test_gaps_between_arrivals_are_geometric(chance):
    gaps = np.diff(draw_arrivals(generator(), 50_001, chance, 6), prepend=6)
    law = stats.geom(chance)
    edges = [0, *np.unique(law.ppf([0.1, 0.3, 0.5, 0.7, 0.9, 0.99])), math.inf]
    seen = np.histogram(gaps - 0.5, edges)[0]
    assert stats.chisquare(seen, np.diff(law.cdf(edges)) * len(gaps)).pvalue > 1e-4


def test_certain_and_impossible_arrivals():
    assert draw_arrivals(generator(), 3, 1, -1).tolist() == [0, 1, 2]
    for chance in (0, 5e-324, 1e-300):
        assert draw_arrivals(generator(), 20, chance, -1).min() > NEVER / 2


@entry_point
def fill(stream):
    refill(stream, len(stream.picks))


def xoshiro256_plus_plus(state):
    def rotate(bits, places):
        return (bits << places | bits >> 64 - places) & MASK

    while True:
        yield rotate(state[0] + state[3] & MASK, 23) + state[0] & MASK
        shifted = state[1] << 17 & MASK
        state[2] ^= state[0]
        state[3] ^= state[1]
        state[1] ^= state[2]
        state[0] ^= state[3]
        state[2] ^= shifted
        state[3] = rotate(state[3], 45)


def test_each_lane_is_the_published_generator_and_thresholds_are_its_logits():
    stream = new_stream(np.random.default_rng(1), 8000 - 512, selection_strength=4, tie=0)
    lanes = [xoshiro256_plus_plus(lane.tolist()) for lane in stream.state.T]
    fill(stream)
    words = np.array([[next(lane) for lane in lanes] for _ in range(2000)], dtype=np.uint64)
    assert (stream.picks == words[0::2].ravel()).all()
    chances = ((words[1::2].ravel() >> np.uint64(12)) + 0.5) / 2**52
    np.testing.assert_allclose(stream.thresholds, special.logit(chances) / 4, rtol=1e-14, atol=1e-16)
    assert stats.kstest(stream.thresholds, stats.logistic(scale=1 / 4).cdf).pvalue > 1e-4
