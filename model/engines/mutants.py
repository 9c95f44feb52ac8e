"""Blocks of mutants for the compiled engine."""

from typing import NamedTuple

import numpy as np

from ...agents.spaces.gene_pool import GenePool
from ...agents.strategies.strategy import Strategy, sameness
from ...support.arrays import Integers
from ..process.mutation import Local, Mutation
from .compiled.draws import BulkGenerator, draw_arrivals
from .compiled.state import Mutants

_FIRST_BLOCK = 64
#: The largest blocks, in numbers: so large that returning to Python costs little, or as many as Python draws at once.
_BULK_BLOCK, _PYTHON_BLOCK = 2**18, 2**12


class Stock(NamedTuple):
    """The mutants that are drawn already. Nothing in it is changed later, so a saved state can share it."""

    block: Mutants | None
    tags: np.ndarray | None
    next_size: int
    last_arrival: int


def kin_of(tag: Strategy | None) -> int:
    """Return a number that tells strategies with the same table apart."""
    return 0 if tag is None else hash(sameness(tag))


def empty_stock(revision: int) -> Stock:
    """Waits have no memory, so a stream may start afresh at any revision."""
    return Stock(None, None, _FIRST_BLOCK, revision - 1)


class MutantSupply:
    """One stream of mutants. Block sizes follow a fixed schedule, so the stream never depends on when it is read."""

    def __init__(self, pool: GenePool, mutation: Mutation, mutation_rate: float, rng: np.random.Generator) -> None:
        self._pool, self._mutation, self._rate = pool, mutation, mutation_rate
        self._rng = BulkGenerator(rng.bit_generator) if pool.draws_in_bulk else rng
        self._largest = max((_BULK_BLOCK if pool.draws_in_bulk else _PYTHON_BLOCK) // pool.entries, _FIRST_BLOCK)

    def refilled(self, stock: Stock, used: int) -> Stock:
        """Return `stock` without its first `used` mutants, and with more behind the rest."""
        block, tags = self._draw(draw_arrivals(self._rng, stock.next_size, self._rate, stock.last_arrival))
        if stock.block is not None:
            block = Mutants._make(
                np.concatenate([old[used:], new]) for old, new in zip(stock.block, block, strict=True)
            )
        if stock.tags is not None and tags is not None:
            tags = np.concatenate([stock.tags[used:], tags])
        return Stock(block, tags, min(2 * stock.next_size, self._largest), int(block.arrivals[-1]))

    def _draw(self, arrivals: Integers) -> tuple[Mutants, np.ndarray | None]:
        count, no_rows, no_entries = len(arrivals), np.zeros((0, 0)), np.zeros(0, np.int64)
        if self._pool.members is not None:
            return Mutants(arrivals, self._pool.draw_entries(self._rng, count), no_rows, no_rows), None
        if isinstance(self._mutation, Local):
            steps = self._mutation.steps(self._pool, self._rng, count)
            return Mutants(arrivals, no_entries, steps, steps[:, : self._pool.format.chances].copy()), None
        tables, tags = self._mutation.draw(self._pool, self._rng, count)
        kin = no_entries if tags is None else np.array([kin_of(tag) for tag in tags], np.int64)
        return Mutants(arrivals, kin, tables, no_rows), tags
