"""Compile once, before the workers need it, so that each of them loads from the cache."""

from collections.abc import Iterable

from ..model.parameters import Parameters
from ..model.run_length import RunLength
from .cells import Cell, compute


def compile_for(cells: Iterable[Cell]) -> None:
    """Run a tiny stand-in for each kind of cell. A kind that is missed costs time, and nothing else."""
    entries: dict[tuple[int, bool], int] = {}
    kinds = set()
    for cell in cells:
        parameters, finite = cell.parameters, cell.parameters.finite_space
        space = id(parameters.strategy_space), parameters.game_ends
        if space not in entries:
            entries[space] = parameters.gene_pool().entries
        few = finite is not None and len(finite.strategies) ** 2 <= parameters.population_size
        kinds.add((cell.length is None, parameters.update_rule, few or cell.length is None, entries[space] == 2))
    for exact, rule, few, reactive in kinds:
        spaces = ("alld, tft", "alld, wsls") if few else ("reactive", "memory-1")
        stand_in = Parameters(population_size=4, update_rule=rule, strategy_space=spaces[not reactive])
        compute(Cell(stand_in, None if exact else RunLength.read(generations=8)), seed=0)
