"""Random numbers in bulk, from eight xoshiro256++ generators side by side."""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from ....support.arrays import Floats, Integers, aligned
from ....support.compiled.jit import entry_point, inlined, outlined, unsigned
from ....support.compiled.lanes import (
    LANES,
    Bits,
    Lanes,
    as_bits,
    as_floats,
    lane,
    load,
    splat,
    store,
    where,
    whole_vectors,
)
from ....support.compiled.wide import larger, split

#: A revision that no run reaches.
NEVER = 2**62
_SPARE_DRAWS = 512


class RandomStream(NamedTuple):
    """The random numbers of revisions, drawn ahead. A draw is a pick and a threshold, independent of each other."""

    state: np.ndarray
    #: 64 random bits each, for `pick`.
    picks: np.ndarray
    #: For rules that compare, logistic with scale 1/β. A payoff gap exceeds one with exactly the Fermi chance of that
    #: gap, so a comparison needs no exponential, and nothing overflows. For rules that draw by fitness, uniform.
    thresholds: Floats
    logistic: bool
    scale: float
    #: No logistic threshold is nearer 0 than this, so a smaller gap is a tie and wins half of the time.
    tie: float


def new_stream(
    rng: np.random.Generator, per_generation: int, selection_strength: float, tie: float, *, logistic: bool = True
) -> RandomStream:
    """Return a stream that is still to be filled."""
    picks, thresholds = aligned(2, whole_vectors(per_generation + _SPARE_DRAWS))
    state = rng.integers(2**64, size=(4, LANES), dtype=np.uint64)
    scale = 1 / selection_strength if selection_strength else math.inf
    return RandomStream(state, picks.view(np.uint64), thresholds, logistic, scale, max(tie, math.ulp(0)))


@outlined
def refill(stream: RandomStream, used: int) -> None:
    """Replace the first `used` draws. Nobody has seen the others, so they are as good as new."""
    state = _load(stream.state)
    for start in range(0, used, LANES):
        bits, state = _next_bits(state)
        store(stream.picks, start, bits)
        bits, state = _next_bits(state)
        store(stream.thresholds, start, _uniform(bits))
    for word in range(4):
        store(stream.state, (word, 0), state[word])
    for start in range(0, used * stream.logistic, LANES):  # a loop of its own, so that each fits the registers
        chance = load(stream.thresholds, start)
        threshold = _logarithm(chance / (1.0 - chance)) * stream.scale
        size = larger(larger(threshold, 0.0 - threshold), splat(stream.tie))
        store(stream.thresholds, start, where(chance > 0.5, size, 0.0 - size))


def _high_product(typing: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        product = builder.mul(*(builder.zext(value, ir.IntType(128)) for value in values))
        return builder.trunc(builder.lshr(product, ir.IntType(128)(64)), ir.IntType(64))

    return types.int64(types.uint64, types.int64), emit


#: pick(bits, count): one of 0 … count − 1, each with chance 1/count to within 2**-64.
pick: Any = intrinsic(_high_product)


@inlined
def fraction(bits: int) -> float:
    """Return a number strictly between 0 and 1."""
    return (pick(bits, 2**52) + 0.5) * 2.0**-52


def _new_state(rng: np.random.Generator) -> np.ndarray:
    """Return the state of eight generators. `rng` must make 64 bits at a time, as an engine's own does."""
    return np.asarray(rng.bit_generator.random_raw(4 * LANES)).reshape(4, LANES)


class BulkGenerator(np.random.Generator):
    """A generator whose `random(size)` is several times as fast as NumPy's."""

    def random(self, size: Any = None, dtype: Any = np.float64, out: Any = None) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        if size is None or dtype is not np.float64 or out is not None:
            return super().random(size, dtype, out)
        count = int(np.prod(size))
        numbers = np.empty(whole_vectors(count))
        _fill_uniform(_new_state(self), numbers)
        return numbers[:count].reshape(size)


def draw_arrivals(rng: np.random.Generator, count: int, chance: float, last: int) -> Integers:
    """Return the next `count` revisions after `last` that are chosen, each with `chance`. Far ones are `NEVER`."""
    arrivals = np.full(whole_vectors(count), NEVER) if chance == 0 else np.empty(whole_vectors(count), np.int64)
    if chance > 0:
        _fill_arrivals(_new_state(rng), math.log1p(-chance) if chance < 1 else -math.inf, last, arrivals)
    return arrivals[:count]


@entry_point
def _fill_uniform(first_state: np.ndarray, numbers: Floats) -> None:
    state = _load(first_state)
    for start in range(0, len(numbers), LANES):
        bits, state = _next_bits(state)
        store(numbers, start, _uniform(bits))


@entry_point
def _fill_arrivals(first_state: np.ndarray, log_miss: float, last: int, arrivals: Integers) -> None:
    state = _load(first_state)
    for start in range(0, len(arrivals), LANES):
        bits, state = _next_bits(state)
        waits = _logarithm(_uniform(bits)) * (1 / log_miss)  # the whole part of an exponential wait is geometric
        for place in range(LANES):
            last = min(last + int(min(lane(waits, place), 0.75 * NEVER)) + 1, NEVER)
            arrivals[unsigned(start + place)] = last


@inlined
def _load(state: np.ndarray) -> Any:
    return load(state, (0, 0)), load(state, (1, 0)), load(state, (2, 0)), load(state, (3, 0))


@inlined
def _rotate(bits: Bits, places: int) -> Bits:
    return (bits << places) | (bits >> (64 - places))


@inlined
def _next_bits(state: Any) -> tuple[Bits, Any]:
    """Return random bits, and the next state (Blackman and Vigna, 2021)."""
    a, b, c, d = state
    bits = _rotate(a + d, 23) + a
    c, d = c ^ a, d ^ b
    return bits, (a ^ d, b ^ c, c ^ (b << 17), _rotate(d, 45))


@inlined
def _uniform(bits: Bits) -> Lanes:
    """Return numbers strictly between 0 and 1."""
    return as_floats((bits >> 12) | as_bits(splat(1.0))) - (1 - 2.0**-53)


@inlined
def _logarithm(value: Lanes) -> Lanes:
    """Return the natural logarithm of positive numbers, to double precision."""
    # The value is 2**exponent times a factor between 1/√2 and √2.
    exponent = split(value * math.sqrt(2)).exponent
    power = as_floats(as_bits(value * math.sqrt(2)) & (0x7FF << 52))
    # ln(a / b) = 2·(s + s³/3 + s⁵/5 + …) with s = (a − b) / (a + b), and here s² < 0.03.
    s = (value - power) / (value + power)
    square = s * s
    # Two interleaved halves of the series wait less for each other than one long chain would.
    odd, even = splat(0.0), splat(0.0)
    for term in range(17, 0, -4):
        odd, even = odd * (square * square) + 2 / term, even * (square * square) + 2 / (term + 2)
    return exponent * math.log(2) + s * (odd + square * even)
