"""The built-in networks, and everything that the parameter `network` accepts."""

import math
import re
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ...support.calls import call, meant_name, read_call
from ...support.errors import InputTypeError, InputValueError
from ...support.grammar import parse
from ...support.text import brief, format_number, name_key, read_probability, read_whole_number, suggestion
from .network import Network
from .network_edges import Columns, Edges, check_edge_count

#: None for a well-mixed population, the text of a built-in network, or a user's graph.
NetworkValue = str | Network | None


class Family(ABC):
    """A built-in network, before its size is known. Its text is the value of the parameter `network`."""

    @abstractmethod
    def misfit(self, size: int) -> str | None:
        """Return what it needs of the population's size, if `size` won't do."""

    @abstractmethod
    def edges_per_player(self) -> float: ...

    @abstractmethod
    def make(self, networkx: Any, size: int) -> Network: ...

    def check(self, size: int) -> None:
        if need := self.misfit(size):
            raise InputValueError(f"network = {str(self)!r} needs a population_size {need}, not {size:,}.")
        check_edge_count(round(size * self.edges_per_player()))


@dataclass
class Ring(Family):
    def misfit(self, size: int) -> str | None:
        return "of at least 3" if size < 3 else None

    def edges_per_player(self) -> float:
        return 1

    def make(self, networkx: Any, size: int) -> Network:
        return Network(networkx.cycle_graph(size))

    def __str__(self) -> str:
        return "ring"


@dataclass
class Lattice(Family):
    """A square torus."""

    neighbours: int = 4

    def __post_init__(self) -> None:
        if self.neighbours not in (4, 8):
            raise InputValueError(
                f"a lattice has 4 or 8 neighbours, not {self.neighbours}. Its size comes from population_size."
            )
        self.neighbours = int(self.neighbours)

    def misfit(self, size: int) -> str | None:
        side = max(math.isqrt(size), 3)  # on a smaller torus, left and right would be the same neighbour
        return None if side**2 == size else f"that is a square of at least 9, such as {side**2} or {(side + 1) ** 2}"

    def edges_per_player(self) -> float:
        return self.neighbours / 2

    def make(self, networkx: Any, size: int) -> Network:
        side = math.isqrt(size)
        graph = networkx.grid_2d_graph(side, side, periodic=True)
        if self.neighbours == 8:
            graph.add_edges_from([((i, j), ((i + 1) % side, (j + turn) % side)) for i, j in graph for turn in (-1, 1)])
        network = Network(graph)
        network.side = side
        return network

    def __str__(self) -> str:
        return "lattice" if self.neighbours == 4 else "lattice(8)"


@dataclass
class Groups(Family):
    """Separate groups of consecutive players, in each of which all are neighbours."""

    members: int

    def __post_init__(self) -> None:
        self.members = read_whole_number("the size of a group", self.members, 2)

    def misfit(self, size: int) -> str | None:
        return f"that is a multiple of {self.members:,}" if size % self.members else None

    def edges_per_player(self) -> float:
        return (self.members - 1) / 2

    def make(self, networkx: Any, size: int) -> Network:
        starts = np.arange(0, size, self.members)
        first, second = (np.add.outer(starts, ends).ravel() for ends in np.triu_indices(self.members, 1))
        network = Network.from_edges(Edges(range(size), first, second, np.ones(len(first))))
        network.group_size = self.members
        return network

    def __str__(self) -> str:
        return f"groups({self.members})"


@dataclass
class RandomFamily(Family):
    _: KW_ONLY
    seed: int = 0

    def __post_init__(self) -> None:
        self.seed = read_whole_number("the seed", self.seed, 0)

    def _text(self, name: str, *arguments: float) -> str:
        return f"{name}({', '.join(map(format_number, arguments))}{f', seed={self.seed}' if self.seed else ''})"


@dataclass
class Regular(RandomFamily):
    """A random graph in which all have the same number of neighbours."""

    neighbours: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.neighbours = read_whole_number("the number of neighbours", self.neighbours, 1)

    def misfit(self, size: int) -> str | None:
        if size <= self.neighbours:
            return f"above {self.neighbours:,}"
        return "that is even, because each edge has two ends" if size * self.neighbours % 2 else None

    def edges_per_player(self) -> float:
        return self.neighbours / 2

    def make(self, networkx: Any, size: int) -> Network:
        # NetworkX tries again and again until the last edges fit, which in a dense graph they hardly ever do.
        strangers = size - 1 - self.neighbours
        graph = networkx.empty_graph(size)
        graph.add_edges_from(networkx.random_regular_graph(min(self.neighbours, strangers), size, self.seed).edges)
        return Network(graph if self.neighbours <= strangers else networkx.complement(graph))

    def __str__(self) -> str:
        return self._text("regular", self.neighbours)


@dataclass
class SmallWorld(RandomFamily):
    """Watts and Strogatz: a ring with links to the nearest `neighbours`, each moved with the chance `rewiring`."""

    neighbours: int
    rewiring: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self.neighbours = read_whole_number("the number of neighbours", self.neighbours, 2)
        self.rewiring = read_probability("the chance of rewiring", self.rewiring)
        if self.neighbours % 2:
            raise InputValueError(f"the number of neighbours must be even, half on each side, not {self.neighbours}.")

    def misfit(self, size: int) -> str | None:
        return f"above {self.neighbours:,}" if size <= self.neighbours else None

    def edges_per_player(self) -> float:
        return self.neighbours / 2

    def make(self, networkx: Any, size: int) -> Network:
        return Network(networkx.watts_strogatz_graph(size, self.neighbours, self.rewiring, self.seed))

    def __str__(self) -> str:
        return self._text("small-world", self.neighbours, self.rewiring)


@dataclass
class ScaleFree(RandomFamily):
    """Barabási and Albert: each new node makes `links` edges, and prefers nodes that have many."""

    links: int

    def __post_init__(self) -> None:
        super().__post_init__()
        self.links = read_whole_number("the number of links", self.links, 1)

    def misfit(self, size: int) -> str | None:
        return f"above {self.links:,}" if size <= self.links else None

    def edges_per_player(self) -> float:
        return self.links

    def make(self, networkx: Any, size: int) -> Network:
        return Network(networkx.barabasi_albert_graph(size, self.links, self.seed))

    def __str__(self) -> str:
        return self._text("scale-free", self.links)


WELL_MIXED = "well-mixed"
_EXAMPLES = Ring(), Lattice(), Lattice(8), Groups(10), Regular(4), SmallWorld(4, 0.1), ScaleFree(2)
NETWORKS = (WELL_MIXED, *map(str, _EXAMPLES))
_FAMILIES = {str(example).partition("(")[0]: type(example) for example in _EXAMPLES}
_NO_NETWORK = ("", "none", name_key(WELL_MIXED))
_HERE = Path()
_WRAP = " For mesa.batch_run, wrap a NetworkX graph as Network(graph), or it sweeps over the nodes."


def read_network(name: str, value: Any, folder: Path = _HERE) -> NetworkValue:
    """Return the value of `network` that `value` stands for. A file in text is looked for in `folder` first."""
    networkx = sys.modules.get("networkx")  # whoever has a graph has imported it
    if value is None or isinstance(value, Network):
        return value
    if networkx is not None and isinstance(value, networkx.Graph):
        return Network(value)
    if isinstance(value, PathLike):
        return Network.read(value)
    if not isinstance(value, str):
        raise InputTypeError(
            f"{name} must be a name such as 'lattice', a Network or a file, not {brief(value)}.{_WRAP}"
        )
    path, choices = re.split(r"(?=\(\s*\w+\s*=)|$", value.strip().strip("\"'"), maxsplit=1)
    file = None if _is_built_in(value) else _file_at(path.strip().strip("\"'"), folder)
    if file is None:
        return read_named_network(name, value)
    columns = call(Columns, parse(choices), lambda word: word.text) if choices else Columns()
    return Network.read(file, **columns._asdict())


def read_named_network(name: str, text: str) -> str | None:
    """Return the proper text of a built-in network, or None for a well-mixed population. It never opens a file."""
    return None if name_key(text) in _NO_NETWORK else str(family_of(text, name))


def family_of(text: str, name: str = "network") -> Family:
    if name_key(text.partition("(")[0]) == "network":
        raise InputValueError(f"{name} = {brief(text)} only describes a graph. Give the Network itself, or its file.")
    allowed = f"one of {', '.join(NETWORKS)}, a Network or a file"
    if not _is_built_in(text):
        raise InputValueError(f"{name} must be {allowed}, not {brief(text)}.{suggestion(text, NETWORKS)}{_WRAP}")
    return read_call(name, text, _FAMILIES, allowed)


@lru_cache(maxsize=8)
def named_network(text: str, size: int) -> Network:
    import networkx

    return family_of(text).make(networkx, size)


def _is_built_in(text: str) -> bool:
    return name_key(text) in _NO_NETWORK or meant_name(re.split(r"[(\[]", text)[0], _FAMILIES) is not None


def _file_at(path: str, folder: Path) -> Path | None:
    """Return the file at `path`, or where it is missing if `path` has a folder or an ending."""
    with suppress(OSError, RuntimeError):  # too long for a path, or in the home of nobody
        places = [folder / Path(path).expanduser(), Path(path)]
        missing = places[0] if len(path) < 200 and re.search(r"[/\\]|\.[a-zA-Z]", path) else None
        return next(filter(Path.is_file, places), missing)
    return None
