"""Blocks of mutants for the compiled engines."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...agents.spaces.gene_pool import GenePool, Genotypes
from ...agents.strategies.strategy import Strategy, sameness
from ...support.arrays import Integers
from ..parameters import Parameters
from ..process.mutation import Local
from .compiled.random_stream import BulkGenerator, draw_arrivals
from .compiled.state import Mutants

_FIRST_BLOCK = 64
#: The largest blocks, in numbers. Smaller ones would return to Python too often, and larger ones get fresh pages of
#: memory each time. The second size is for mutants that Python makes one by one.
_BULK_BLOCK, _PYTHON_BLOCK = 2**16, 2**12


def kin_of(tag: Strategy | None) -> int:
    """Return a number that tells strategies with the same table apart."""
    return 0 if tag is None else hash(sameness(tag))


class MutantSupply:
    """One stream of mutants. Block sizes follow a fixed schedule, so the stream never depends on when it is read.

    Mutants arrive at the mutation rate, or else one in every `interval` revisions.
    """

    def __init__(self, parameters: Parameters, pool: GenePool, interval: int | None, rng: np.random.Generator) -> None:
        self._pool, self._mutation, self._rate = pool, parameters.mutation, parameters.mutation_rate
        self._interval, self._roles = interval, range(parameters.role_count)
        self._rng = BulkGenerator(rng.bit_generator) if pool.draws_in_bulk else rng
        self._largest = max((_BULK_BLOCK if pool.draws_in_bulk else _PYTHON_BLOCK) // pool.entries, _FIRST_BLOCK)
        #: The mutants that are drawn already, and their tags. A saved state shares them, so they are only replaced.
        self.block: Mutants | None = None
        self.tags: np.ndarray | None = None
        self.last_arrival, self._next_size = -1, _FIRST_BLOCK

    def arrivals_before(self, revision: int) -> int:
        assert self.block is not None
        return int(self.block.arrivals.searchsorted(revision))

    def refill(self, used: int) -> None:
        """Drop the first `used` mutants, and draw more behind the rest."""
        if self._interval is None:
            arrivals = draw_arrivals(self._rng, self._next_size, self._rate, self.last_arrival)
        else:
            arrivals = self.last_arrival + self._interval * np.arange(1, self._next_size + 1)
        (block, tags), rows = self._draw(arrivals), used * len(self._roles)
        if self.block is not None:
            rest = self.block.arrivals[used:], *(column[rows:] for column in self.block[1:])
            block = Mutants._make(map(np.concatenate, zip(rest, block, strict=True)))
        if self.tags is not None and tags is not None:
            tags = np.concatenate([self.tags[rows:], tags])
        self.block, self.tags, self.last_arrival = block, tags, int(arrivals[-1])
        self._next_size = min(2 * self._next_size, self._largest)

    def save(self) -> list[Any]:
        return [self.block and list(self.block), self.tags, self.last_arrival, self._next_size]

    def restore(self, state: list[Any]) -> None:
        block, self.tags, self.last_arrival, self._next_size = state
        self.block = block and Mutants(*block)
        if self.block is not None and self.tags is not None:  # each process has its own hashes
            self.block = self.block._replace(entries=_kin(self.tags))

    def _draw(self, arrivals: Integers) -> tuple[Mutants, np.ndarray | None]:
        pool, mutation, rng, count = self._pool, self._mutation, self._rng, len(arrivals)
        no_rows, no_entries = np.zeros((0, 0)), np.zeros(0, np.int64)
        if pool.members is not None:
            entries = _by_turns([pool.draw_entries(rng, count, role) for role in self._roles])
            return Mutants(arrivals, entries, no_rows, no_rows), None
        if isinstance(mutation, Local):
            steps = _by_turns([mutation.steps(pool, rng, count, role) for role in self._roles])
            return Mutants(arrivals, no_entries, steps, steps[:, : pool.format.chances].copy()), None
        drawn: list[Genotypes] = [mutation.draw(pool, rng, count, role) for role in self._roles]
        tables = _by_turns([genotypes.tables for genotypes in drawn])
        if all(genotypes.tags is None for genotypes in drawn):
            return Mutants(arrivals, no_entries, tables, no_rows), None
        tags = _by_turns([genotypes.all_tags() for genotypes in drawn])
        return Mutants(arrivals, _kin(tags), tables, no_rows), tags


def _kin(tags: np.ndarray) -> Integers:
    return np.array([kin_of(tag) for tag in tags], np.int64)


def _by_turns(parts: Sequence[np.ndarray]) -> np.ndarray:
    """Return the first row of each part, then the second of each, and so on."""
    return parts[0] if len(parts) == 1 else np.stack(parts, axis=1).reshape(-1, *parts[0].shape[1:])
