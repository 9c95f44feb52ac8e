"""Blocks of mutants for the compiled engine."""

import math

import numpy as np

from ..agents.arrays import Integers
from ..agents.gene_pool import GenePool
from .compiled.state import NEVER, Mutants

_FIRST_BLOCK = 64
#: The largest blocks, in numbers: small enough for the processor's cache, or to draw in Python at once.
_BULK_BLOCK, _PYTHON_BLOCK = 2**15, 2**12


class MutantSupply:
    """One stream of mutants. Block sizes follow a fixed schedule, so the stream never depends on when it is read."""

    def __init__(self, pool: GenePool, mutation_rate: float, rng: np.random.Generator) -> None:
        self._pool, self._rng = pool, rng
        self._hazard = math.inf if mutation_rate == 1 else -math.log1p(-mutation_rate)
        self._largest = max((_BULK_BLOCK if pool.draws_in_bulk else _PYTHON_BLOCK) // pool.entries, _FIRST_BLOCK)
        self._size, self._last_arrival = _FIRST_BLOCK, -1
        self.block, self.tags = self._draw()

    def refill(self, used: int) -> None:
        """Drop the first `used` mutants, and draw more behind the rest."""
        block, tags = self._draw()
        self.block = Mutants._make(
            np.concatenate([old[used:], new]) for old, new in zip(self.block, block, strict=True)
        )
        if self.tags is not None and tags is not None:
            self.tags = np.concatenate([self.tags[used:], tags])

    def _draw(self) -> tuple[Mutants, np.ndarray | None]:
        count, self._size = self._size, min(2 * self._size, self._largest)
        arrivals, no_rows, no_entries = self._arrivals(count), np.zeros((0, 0)), np.zeros(0, np.int64)
        if self._pool.members is not None:
            return Mutants(arrivals, self._pool.draw_entries(self._rng, count), no_rows, no_rows), None
        tables, tags = self._pool.mutations(self._rng, count)
        if self._pool.step:
            return Mutants(arrivals, no_entries, np.empty_like(tables), tables), None
        return Mutants(arrivals, no_entries, tables, no_rows), tags

    def _arrivals(self, count: int) -> Integers:
        if self._hazard == math.inf:
            gaps = np.ones(count, np.int64)
        elif self._hazard == 0 or self._last_arrival >= NEVER:
            return np.full(count, NEVER)
        else:
            # The whole part of an exponential wait is geometric.
            waits = self._rng.standard_exponential(count)
            with np.errstate(over="ignore"):
                waits /= self._hazard
                if self._last_arrival + waits.sum() > NEVER / 2:  # so far ahead that integers would overflow
                    reached = np.searchsorted(self._last_arrival + np.cumsum(waits), NEVER / 2)
                    waits[reached], waits[reached + 1 :] = NEVER, 0
            gaps = waits.astype(np.int64)
            gaps += 1
        gaps[0] += self._last_arrival
        arrivals = np.cumsum(gaps, out=gaps)
        self._last_arrival = int(arrivals[-1])
        return arrivals
