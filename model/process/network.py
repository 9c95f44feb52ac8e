"""Who plays and imitates whom."""

import hashlib
from collections.abc import Hashable
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputTypeError, InputValueError
from ...support.pickles import PickledByName
from .network_edges import Columns, Edges

if TYPE_CHECKING:
    import networkx


class Network(PickledByName):
    """An undirected graph with one player on each node. Players are numbered in the order of the nodes.

    It is a copy: later changes to `graph` don't reach it. Networks are equal if they link the same players with the
    same weights.
    """

    #: The node on which each player stands.
    nodes: tuple[Hashable, ...]
    #: Every player's neighbours, in rising order, one player after another. Each edge is two links.
    links: Integers
    #: Where each player's links start, and then where the last one's end.
    starts: Integers
    #: The weight of each link, above 0. None if all are equal.
    weights: Floats | None = None
    #: The text that reads its file again, if it came from one.
    source: str | None = None
    #: For a built-in lattice, the length of a side. Its nodes are (row, column), row by row.
    side: int | None = None
    #: For built-in groups, the number of players in each.
    group_size: int | None = None

    def __init__(self, graph: "networkx.Graph", *, weight: str | None = "weight", ignore_weights: bool = False) -> None:
        _check_graph(graph, ignore_weights)
        edges = Edges.of(graph, None if ignore_weights else weight)
        if len(lone := edges.lone_nodes()):
            raise InputValueError(
                f"The network's node {edges.nodes[lone[0]]!r} is isolated, and a player with no neighbour has no "
                f"payoff. Link or remove each such node: there are {len(lone):,}."
            )
        self._link(edges)

    @classmethod
    def read(
        cls,
        path: str | PathLike[str],
        *,
        source: str | int | None = None,
        target: str | int | None = None,
        weight: str | int | None = None,
        ignore_weights: bool = False,
    ) -> Self:
        """Return the network in a table of edges, an adjacency matrix, or the format that the file's ending names.

        `source`, `target` and `weight` choose columns, by name or by place from 0.
        """
        from .network_files import read_edges  # `reciprocity --help` must not wait for pandas and NetworkX

        columns, network = Columns(source, target, weight, ignore_weights), cls.__new__(cls)
        try:
            edges = read_edges(Path(path), columns)
            network._link(edges._replace(weights=1.0 * (edges.weights != 0)) if ignore_weights else edges)
        except InputValueError as problem:
            raise InputValueError(f"Can't use the network in {path}. {problem}") from None
        network.source = f"{path}{columns}"
        return network

    @property
    def size(self) -> int:
        return len(self.nodes)

    @property
    def edge_count(self) -> int:
        return len(self.links) // 2

    @property
    def summary(self) -> str:
        weights = "all of equal weight" if self.weights is None else "whose weights count"
        return f"{self.size:,} nodes and {self.edge_count:,} edges, {weights}"

    @cached_property
    def degrees(self) -> Integers:
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Integers:
        """The player from whom each link leads."""
        return np.repeat(np.arange(self.size), self.degrees)

    @cached_property
    def reverses(self) -> Integers:
        """For each link, the link that leads back."""
        return np.argsort(self.links, kind="stable")

    @cached_property
    def digest(self) -> str:
        """A fingerprint of who is linked to whom, and how strongly. Names play no part."""
        numbers = np.concatenate([[self.size], self.starts, self.links]).astype("<i8")
        weights = b"" if self.weights is None else self.weights.astype("<f8").tobytes()
        return hashlib.sha256(numbers.tobytes() + weights).hexdigest()

    def neighbours(self, player: int) -> Integers:
        return self.links[self.starts[player] : self.starts[player + 1]]

    def links_of(self, players: Integers) -> tuple[Integers, Integers]:
        """Return the places in `links` of these players' links, and where in that list each player's begin."""
        degrees = self.degrees[players]
        firsts = degrees.cumsum() - degrees
        return np.arange(degrees.sum()) + np.repeat(self.starts[players] - firsts, degrees), firsts

    def to_networkx(self) -> "networkx.Graph":
        """Return a new NetworkX graph with these nodes, in order, and these edges and weights."""
        import networkx

        graph, once = networkx.empty_graph(self.nodes), self.owners < self.links
        ends = [[self.nodes[player] for player in players[once].tolist()] for players in (self.owners, self.links)]
        if self.weights is None:
            graph.add_edges_from(zip(*ends, strict=True))
        else:
            graph.add_weighted_edges_from(zip(*ends, self.weights[once].tolist(), strict=True))
        return graph

    def _link(self, given: Edges) -> None:
        edges = given.simplified()
        owners, links = np.concatenate([edges.first, edges.second]), np.concatenate([edges.second, edges.first])
        order = np.argsort(owners * len(edges.nodes) + links)
        self.nodes, self.links = tuple(edges.nodes), links[order]
        self.starts = np.append(0, np.bincount(owners).cumsum())
        self.weights = np.tile(edges.weights, 2)[order] if np.ptp(edges.weights) else None
        self._freeze()

    def _freeze(self) -> None:
        for array in (self.starts, self.links, self.weights):
            if array is not None:
                array.flags.writeable = False

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in Network.__annotations__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._freeze()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Network) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return self.source or repr(self)

    def __repr__(self) -> str:
        edges = "edges" if self.weights is None else "weighted edges"
        return f"Network({self.size} nodes, {self.edge_count} {edges}, {self.digest[:12]})"


def _check_graph(graph: Any, ignore_weights: bool) -> None:
    import networkx

    if not isinstance(graph, networkx.Graph):
        raise InputTypeError(
            f"Network takes a NetworkX graph, not a {type(graph).__name__}. "
            "For a list of edges use Network(networkx.Graph(edges)), and for a file Network.read(path)."
        )
    if graph.is_directed():
        raise InputValueError("The network is directed, but both players of a pair play. Use graph.to_undirected().")
    if graph.is_multigraph() and not ignore_weights and graph.size() > networkx.Graph(graph).size():
        raise InputValueError(
            "The network has parallel edges, which could add up or count once. Merge them into one weighted edge, "
            "or give ignore_weights=True."
        )
