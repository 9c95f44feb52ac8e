"""What a release promises to keep. At a release, `python tests/released.py tests/release/VERSION` records it.

Run it once with each version of Mesa, since a model's pickle holds Mesa's own objects.
"""

import importlib
import inspect
import json
import pickle
import re
import sys
from dataclasses import dataclass, fields, is_dataclass
from importlib.metadata import version
from pathlib import Path

import networkx
import numpy as np
import typer

from reciprocity import agents
from reciprocity.agents import FiniteSpace, Game, MemoryOne, Player, Strategy, StrategySpace
from reciprocity.batch import sweep
from reciprocity.cli.app import app
from reciprocity.model import Network, ReciprocityModel, UpdateRule, exact, simulate

PACKAGES = ("agents", "model", "model.exact", "batch", "plots", "server")
MODELS = f"models-mesa-{'.'.join(version('mesa').split('.')[:2])}.pickle"


@dataclass(frozen=True)
class Merciful(Strategy):
    mercy: float
    memory = 2

    def respond(self, own, other):
        return self.mercy if "D" in other else 1.0

    @classmethod
    def random(cls, rng):
        return cls(rng.random())


class NearCorners(StrategySpace):
    kind = MemoryOne

    def sample(self, rng, count):
        return rng.beta(0.1, 0.1, size=(count, 4))


class Saver(Player):
    savings = 0.0

    def step(self):
        self.savings += self.payoff


class Voter(UpdateRule):
    def revise(self, population, rng):
        players = np.arange(population.size)
        return players, population.random_neighbours(players, rng)


#: A release has recorded the first so many of each list in this file. Add new entries at the end.
SETTINGS = [
    {},
    {"cost": 0.1 + 0.2, "benefit": 2, "population_size": 12},
    {"selection_strength": "inf", "update_rule": "Moran", "mutation_rate": 1e-5},
    {"update_rule": "rare mutation", "strategy_space": "pure-memory-2", "error_rate": 0.001},
    {"strategy_space": "2*alld, gtft(1/3), wsls, Counting(1, 0.7, 0.4)", "game": "3,0,5,1"},
    {"strategy_space": "memory-1", "mutants": "Local(0.050)", "continuation": 0.9},
    {"strategy_space": "reactive-2", "mutants": "U shaped", "phenotypic_noise": 0.01},
    {"strategy_space": "1111000011110000, cdcddccdcdccdccd, (1, 0, opening=0)"},
    {"strategy_space": Merciful},
    {"strategy_space": NearCorners()},
    {"strategy_space": FiniteSpace([Merciful(0.25), "alld"])},
]
LATER_SETTINGS = [
    {"strategy_space": "2*reactive + memory-1 + {alld, tft}", "complexity_cost": 0.01},
    {"strategy_space": "automata-2", "update_rule": "death-birth", "network": "lattice"},
    {"strategy_space": "ctft, alld, Automaton([1, 0], [(0, 1), (1, 1)])", "continuation": 0.5},
    {"network": networkx.petersen_graph(), "update_rule": Voter},
    {"update_rule": "rare-mutation", "mutation_rate": 0.1},
]
THREE = {"strategy_space": "alld, gtft(0.1), allc", "population_size": 10}
#: The grid and the options that made each of a release's sweep folders, with the seed 7.
SWEEPS = {
    "long-run": (THREE | {"cost": [0.3, 0.5], "mutation_rate": 0.1}, {"precision": 0.05}),
    "unconverged": (THREE | {"mutation_rate": 1e-4}, {"precision": 0.001, "max_generations": 20_000}),
    "exact": (THREE | {"update_rule": ["moran", "rare-mutation"]}, {"exact": True}),
    "horizon": (THREE | {"initial": ["alld", "allc"]}, {"horizon": 100, "warm_up": 10, "replicates": 4}),
    "takeovers": (THREE | {"mutation_rate": 1e-3}, {"method": "takeovers", "precision": 0.1}),
    "abundance": ({"population_size": 10}, {"generations": 1000, "abundance": True}),
    "networks": ({"network": ["ring", "lattice"], "population_size": 9}, {"generations": 1000}),
    "mixed": ({"strategy_space": "reactive + {wsls}", "complexity_cost": 0.01}, {"generations": 1000}),
    "rare": ({"update_rule": "rare-mutation", "mutation_rate": [0.01, 0.1]}, {"generations": 1000}),
    "classes": ({"strategy_space": [Merciful, NearCorners()], "population_size": 6}, {"generations": 200}),
    "rule": (THREE | {"update_rule": Voter}, {"generations": 200}),
    "players": (THREE | {"player_class": Saver}, {"horizon": 5, "replicates": 2}),
}


def public_names():
    for package in PACKAGES:
        module = importlib.import_module(f"reciprocity.{package}")
        yield from ((f"{package}.{name}", getattr(module, name)) for name in module.__all__)


def arguments(function):
    """Return each argument's name, kind and default."""
    return [
        [argument.name, argument.kind.name, None if argument.default is argument.empty else repr(argument.default)]
        for argument in inspect.signature(function).parameters.values()
    ]


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("reciprocity.")]
    names = {name for base in ours for name in vars(base)}
    names |= {field.name for field in fields(kind)} if is_dataclass(kind) else set()
    return sorted(name for name in names if not name.startswith("_"))


def interface():
    described = {}
    for name, value in public_names():
        is_class = inspect.isclass(value)
        described[name] = arguments(value) if is_class or inspect.isfunction(value) else None
        for member in members(value) if is_class else ():
            method = getattr(value, member, None)
            described[f"{name}.{member}"] = (
                arguments(method) if inspect.isfunction(method) or inspect.ismethod(method) else None
            )
    return described


def documented(names):
    """Return those of the `names` that the user docs show as code. Only they are promised."""
    pages = [page for page in Path(__file__).parents[1].glob("docs/**/*.md") if page.name != "architecture.md"]
    code = re.findall(r"```.*?```|`[^`\n]+`", " ".join(page.read_text(encoding="utf-8") for page in pages), re.DOTALL)
    shown = set(re.findall(r"\w+", " ".join(code)))
    return {name: arguments for name, arguments in names.items() if name.rpartition(".")[2] in shown}


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: sorted(flag for option in command.params for flag in (*option.opts, *option.secondary_opts))
        for name, command in commands.items()
    }


def values():
    return [
        *(agents.parse_strategy(text) for text in ("tft", "(0.9, 0.2, opening=0.5)", "wsls", "aon2", "CD" * 32)),
        agents.ReactiveN(1, 0.6, 0.1, 0.3),
        agents.Counting(1, 0.7, 0.4),
        Game(3, 0, 5, 1),
        FiniteSpace("2*alld, gtft(0.1), wsls"),
        agents.CTFT,
        agents.MixedSpace("2*reactive + memory-1 + {alld, tft}"),
        Network(networkx.petersen_graph()),
        Merciful(0.25),
    ]


def results():
    short = {"population_size": 6, "generations": 16, "rng": 1}
    return [
        agents.examine("gtft(0.3)"),
        exact.stationary(strategy_space="alld, tft, allc", population_size=4, update_rule="moran"),
        simulate(**short),
        simulate(strategy_space="alld, wsls", game="3,0,5,1", **short),
        simulate(strategy_space="memory-1", mutants="local(0.1)", continuation=0.9, **short),
        agents.examine("ctft", error_rate=0.01, strategy_space="alld, allc"),
        exact.stationary(strategy_space="pure-memory-1", update_rule="rare-mutation", error_rate=0.01),
        simulate(**THREE, horizon=20, initial="alld", replicates=4, rng=1),
        simulate(**THREE, mutation_rate=1e-3, method="takeovers", precision=0.1, rng=1),
        simulate(**THREE, player_class=Saver, horizon=3, replicates=2, rng=1),
        simulate(strategy_space="reactive + automata-2", network="ring", **short),
        simulate(strategy_space=Merciful, update_rule=Voter, **short),
    ]


def models():
    made = [
        ReciprocityModel(population_size=5, mutation_rate=0.3, engine="numpy", warm_up=1, rng=1),
        ReciprocityModel(population_size=5, strategy_space="alld, tft", update_rule="moran", rng=1),
        ReciprocityModel(population_size=5, strategy_space="memory-1", generations_per_step=10, rng=1),
        ReciprocityModel(population_size=9, network="lattice", generations_per_step=10, record_takeovers=True, rng=1),
        ReciprocityModel(network=networkx.petersen_graph(), update_rule=Voter, player_class=Saver, rng=1),
        ReciprocityModel(population_size=5, strategy_space="reactive + automata-2", complexity_cost=0.01, rng=1),
        ReciprocityModel(population_size=5, strategy_space=Merciful, update_rule="rare-mutation", rng=1),
        ReciprocityModel(**THREE, initial="alld", generations_per_step=50, record_takeovers=True, rng=1),
    ]
    made[3].grid[0, 0].properties["name"] = "corner"
    made[5].agents[0].phenotypic_noise = 0.25
    made[7].lineage = made[7].follow(made[7].agents[:3])
    for model in made:
        model.step()
        model.step()
    return made


def summary(thing):
    """Return what a user can read from a result or a model, as plain data."""
    if isinstance(thing, ReciprocityModel):
        names = "generation cooperation mean_cooperation mean_payoff engine warm_up update_rule mutants cost"
        players = [[p.unique_id, repr(p.strategy), p.payoff, p.cooperation] for p in thing.agents]
        rows = thing.datacollector.get_model_vars_dataframe().cooperation.tolist()
        more = {
            "noise": [p.phenotypic_noise for p in thing.agents],
            "savings": [getattr(p, "savings", None) for p in thing.agents],
            "cells": thing.grid and [[str(p.cell.coordinate), p.cell.properties.get("name")] for p in thing.agents],
            "takeovers": thing.takeovers.astype(str).to_numpy().tolist() if thing.record_takeovers else None,
            "lineage": [
                getattr(getattr(thing, "lineage", None), name, None) for name in ("count", "peak", "extinction")
            ],
        }
        return {name: getattr(thing, name) for name in names.split()} | {"players": players, "rows": rows} | more
    sample = {"strategies": [repr(strategy) for strategy in thing.strategies[:20]]} if hasattr(thing, "r_hat") else {}
    return json.loads(json.dumps(thing.as_dict() | sample).replace("NaN", "null"))


def record(folder):
    def write(name, data):
        (folder / name).write_text(json.dumps(data, indent=1) + "\n", encoding="utf-8")

    made = models()
    (folder / MODELS).write_bytes(pickle.dumps((made, [summary(model) for model in made])))
    if not (folder / "interface.json").exists():
        write("interface.json", {"names": documented(interface()), "flags": flags()})
        (folder / "values.pickle").write_bytes(pickle.dumps(values()))
        (folder / "results.pickle").write_bytes(pickle.dumps((results(), [summary(result) for result in results()])))
        for name, (grid, options) in SWEEPS.items():
            sweep(grid, **options, out=folder / "sweeps" / name, rng=7, workers=1, progress=False)


if __name__ == "__main__":
    import released  # so that pickles name this module, and not __main__

    released.record(Path(sys.argv[1]))
