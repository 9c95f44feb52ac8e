"""Compile once, before the workers need it, so that each of them loads from the cache."""

from collections.abc import Iterable
from typing import NamedTuple

from ..agents.spaces.mixed import MixedSpace
from ..agents.spaces.space import Cube
from ..model.engines.loops import steps_by_counts
from ..model.estimates.run_length import RunLength
from ..model.parameters import Parameters
from .cells import Cell
from .turns import compute

#: A space for each way to play a pair, and a finite set that plays in the same way.
_STAND_INS = {
    "reactive": ("reactive", "alld, tft"),
    "mixed reactive": ("reactive + {alld}", None),
    "tables": ("memory-1", "alld, wsls"),
    "automata": ("automata-3", "alld, ctft"),
}


class Kind(NamedTuple):
    """What decides which compiled code a cell runs."""

    exact: bool
    #: None if only the NumPy engine can run the cell, as with a user's rule or mutants.
    update_rule: str | None
    well_mixed: bool
    #: A built-in space that plays as the cell's does.
    space: str | None
    by_counts: bool
    noisy: bool
    charged: bool


def kind_of(cell: Cell) -> Kind:
    parameters, finite = cell.parameters, cell.parameters.finite_space
    is_compiled = isinstance(parameters.update_rule, str) and not parameters.mutation.asks_the_parent
    return Kind(
        exact=cell.length is None,
        update_rule=str(parameters.update_rule) if is_compiled else None,
        well_mixed=parameters.well_mixed,
        space=_STAND_INS[_way_to_play(parameters)][finite is not None],
        by_counts=finite is not None and steps_by_counts(parameters, len(finite.strategies)),
        noisy=parameters.phenotypic_noise > 0,
        charged=parameters.complexity_cost != 0,
    )


def _way_to_play(parameters: Parameters) -> str:
    if parameters.table_length == 2:
        return "mixed reactive" if isinstance(parameters.space, MixedSpace) else "reactive"
    return "tables" if isinstance(parameters.space, Cube) or parameters.gene_pool().holds_tables else "automata"


def compile_for(cells: Iterable[Cell]) -> None:
    """Run a tiny stand-in for each kind of cell. A user's own code is left to the workers, where it may crash."""
    for kind in {kind_of(cell) for cell in cells}:
        if kind.update_rule is None:
            continue
        stand_in = Parameters(
            population_size=4 if kind.by_counts or not kind.well_mixed else 2,
            network=None if kind.well_mixed else "ring",
            update_rule=kind.update_rule,
            strategy_space=kind.space,
            phenotypic_noise=kind.noisy / 2,
            complexity_cost=kind.charged / 100,
        )
        compute(Cell(stand_in, None if kind.exact else RunLength.read(generations=8)))
