"""Rows of the synchronous chain: the distribution of the counts after N independent revisions."""

from ....support.arrays import Floats, Integers
from ....support.compiled.jit import entry_point
from ....support.compiled.lanes import splat
from ....support.compiled.wide import ZERO_EXPONENT, Wide, fetch, put, tidied


@entry_point
def convolve(fates: Floats, fewer: Integers, reached: Integers, row: Floats) -> None:
    """Add the players one at a time, for eight rows at once. `fates` and `row` hold wide cells.

    `fates[player, s]` is the chance that a player ends with strategy s. A composition is known by its
    counts of the strategies after the first; the first `reached[player]` are possible so far, and
    `fewer[c, s]` is c with one less of s, or −1. That is never later than c, so `row` is updated in place.
    """
    put(row, 0, 0, Wide(splat(1.0), splat(0.0)))
    for composition in range(1, row.shape[1]):
        put(row, 0, composition, Wide(splat(1.0), splat(ZERO_EXPONENT)))
    for player in range(len(fates)):
        for composition in range(reached[player] - 1, -1, -1):
            chance = fetch(row, 0, composition) * fetch(fates, player, 0)
            for strategy in range(1, fates.shape[1]):
                if fewer[composition, strategy] >= 0:
                    chance = chance + fetch(row, 0, fewer[composition, strategy]) * fetch(fates, player, strategy)
            put(row, 0, composition, tidied(chance))
