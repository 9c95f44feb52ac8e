"""The built-in networks, and everything that the parameter `network` accepts."""

import math
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from ...support.calls import call, meant_name, read_call
from ...support.errors import InputTypeError, InputValueError
from ...support.grammar import parse
from ...support.text import brief, format_number, name_key, read_probability, read_whole_number, suggestion
from .network import Network
from .network_edges import Columns, check_edge_count

#: None for a well-mixed population, the text of a built-in network, or a user's graph.
NetworkValue = str | Network | None


class Family(NamedTuple):
    """A built-in network, before its size is known. Its text is the value of the parameter `network`."""

    text: str
    mean_degree: int
    #: Takes the module NetworkX, which is slow to import, and the size.
    make: Callable[[Any, int], Network]
    #: Says what it needs of the size, if that won't do.
    misfit: Callable[[int], str | None]

    def check(self, size: int) -> None:
        if need := self.misfit(size):
            raise InputValueError(f"network = {self.text!r} needs a population_size {need}, not {size:,}.")
        check_edge_count(size * self.mean_degree // 2)


def ring() -> Family:
    return Family("ring", 2, lambda nx, size: Network(nx.cycle_graph(size)), _above(2))


def lattice(neighbours: int = 4) -> Family:
    """A square torus."""
    if neighbours not in (4, 8):
        raise InputValueError(f"a lattice has 4 or 8 neighbours, not {neighbours}. Its size is population_size.")

    def make(nx: Any, size: int) -> Network:
        side = math.isqrt(size)
        graph = nx.grid_2d_graph(side, side, periodic=True)
        if neighbours == 8:
            graph.add_edges_from([((i, j), ((i + 1) % side, (j + turn) % side)) for i, j in graph for turn in (-1, 1)])
        network = Network(graph)
        network.side = side
        return network

    def misfit(size: int) -> str | None:
        side = max(math.isqrt(size), 3)  # on a smaller torus, left and right would be the same neighbour
        return None if side**2 == size else f"that is a square of at least 9, such as {side**2} or {(side + 1) ** 2}"

    return Family("lattice" if neighbours == 4 else "lattice(8)", int(neighbours), make, misfit)


def groups(members: int) -> Family:
    """Separate groups of consecutive players, in each of which all are neighbours."""
    n = read_whole_number("the size of a group", members, 2)

    def make(nx: Any, size: int) -> Network:
        network = Network(nx.caveman_graph(size // n, n))
        network.group_size = n
        return network

    return Family(f"groups({n})", n - 1, make, lambda size: f"that is a multiple of {n:,}" if size % n else None)


def regular(neighbours: int, *, seed: int = 0) -> Family:
    """A random graph in which all have the same number of neighbours."""
    k = read_whole_number("the number of neighbours", neighbours, 1)

    def draw(nx: Any, size: int, seed: int) -> Any:
        # NetworkX tries again and again until the last edges fit, which in a dense graph they hardly ever do.
        strangers = size - 1 - k
        graph = nx.empty_graph(size)
        graph.add_edges_from(nx.random_regular_graph(min(k, strangers), size, seed).edges)
        return graph if k <= strangers else nx.complement(graph)

    family, even = _random("regular", [k], k, draw, seed), "that is even, because each edge has two ends"
    return family._replace(misfit=lambda size: family.misfit(size) or (even if size * k % 2 else None))


def small_world(neighbours: int, rewiring: float, *, seed: int = 0) -> Family:
    """Watts and Strogatz: a ring with links to the nearest `neighbours`, each moved with the chance `rewiring`."""
    k = read_whole_number("the number of neighbours", neighbours, 2)
    p = read_probability("the chance of rewiring", rewiring)
    if k % 2:
        raise InputValueError(f"the number of neighbours must be even, half on each side, not {k}.")
    return _random("small-world", [k, p], k, lambda nx, size, seed: nx.watts_strogatz_graph(size, k, p, seed), seed)


def scale_free(links: int, *, seed: int = 0) -> Family:
    """Barabási and Albert: each new node makes `links` edges, and prefers nodes that have many."""
    m = read_whole_number("the number of links", links, 1)
    return _random("scale-free", [m], 2 * m, lambda nx, size, seed: nx.barabasi_albert_graph(size, m, seed), seed)


def _random(name: str, arguments: list[float], mean_degree: int, draw: Callable[..., Any], seed: int) -> Family:
    """Return a family of random graphs, whose size must be above the first argument."""
    seed = read_whole_number("the seed", seed, 0)
    text = f"{name}({', '.join(map(format_number, arguments))}{f', seed={seed}' if seed else ''})"
    return Family(text, mean_degree, lambda *given: Network(draw(*given, seed)), _above(arguments[0]))


def _above(most: float) -> Callable[[int], str | None]:
    return lambda size: None if size > most else f"above {most:,}"


NETWORKS = (
    "well-mixed", "ring", "lattice", "lattice(8)", "groups(10)", "regular(4)", "small-world(4, 0.1)", "scale-free(2)",
)  # fmt: skip
_FAMILIES = {make.__name__: make for make in (ring, lattice, groups, regular, small_world, scale_free)}
_NO_NETWORK = ("", "none", "wellmixed")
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
    return None if name_key(text) in _NO_NETWORK else family_of(text, name).text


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
