"""Where the pickles of earlier releases look for their classes. `model/older_pickles.py` reads what they hold."""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

_PLACES = {
    "agents.automata": "Automaton StatefulStrategy",
    "agents.game": "Game",
    "agents.gene_pool": "GenePool Genotypes",
    "agents.kinds": "Counting MemoryOne MemoryThree MemoryTwo Reactive ReactiveN",
    "agents.mixed_space": "MixedSpace",
    "agents.player": "Edits Outcome Traits",
    "agents.referee": "Report",
    "agents.referee.report": "Report",
    "agents.rows": "Genotypes RowFormat",
    "agents.sources": "Automata Genes Instances Members",
    "agents.spaces": "AutomatonSpace Cube FiniteSpace StrategySpace",
    "agents.strategy": "Strategy",
    "model.engines.compiled.state": "Mutants",
    "model.engines.compiled_engine": "CompiledEngine",
    "model.engines.interface": "Roster",
    "model.engines.mutant_supply": "Stock",
    "model.engines.network_engine": "NetworkEngine",
    "model.engines.numpy_engine": "NumpyEngine",
    "model.engines.slot_engine": "State",
    "model.estimate": "Estimate",
    "model.estimates.estimate": "Estimate",
    "model.mesa_parts.dealing": "Dealer",
    "model.mesa_parts.evolution": "Evolution",
    "model.mesa_parts.grid": "MooreLattice NetworkSpace Nodes VonNeumannLattice",
    "model.mesa_parts.lineages": "Fate Lineage LineageWatch",
    "model.mesa_parts.register": "Register",
    "model.mesa_parts.reigns": "Reigns _Accessions _Now",
    "model.mesa_parts.run": "Run",
    "model.parameters": "_Survey",
    "model.process.mutation": "Local Own Uniform UShaped",
    "model.process.network": "Network",
    "model.process.selection": "Selection",
}


class _OldPlaces:
    """An import hook. It makes each of those modules, or lends the one that still exists the names that it lost."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if not name.startswith("reciprocity.") or name.removeprefix("reciprocity.") not in _PLACES:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(name, spec.origin or "")
        return spec


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_class_for, self.name.removeprefix("reciprocity."))


def _class_for(place: str, name: str) -> Any:
    if name not in _PLACES[place].split():
        raise AttributeError(f"module 'reciprocity.{place}' has no attribute {name!r}")
    package = import_module(f"reciprocity.{place.partition('.')[0]}")
    if name in package.__all__ and name != "Lineage":  # its attributes have changed
        return getattr(package, name)
    # Only a model or an estimate holds other classes, so its package is in use already.
    return import_module("reciprocity.model.older_pickles").stand_in(name)


def keep_old_places() -> None:
    if not any(isinstance(finder, _OldPlaces) for finder in sys.meta_path):
        sys.meta_path.insert(0, _OldPlaces())
