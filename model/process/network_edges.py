"""Edges as a graph or a file gives them, and what must hold before players can stand on them."""

from collections.abc import Hashable, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...support.arrays import Floats, Integers
from ...support.errors import InputValueError, warn

MAX_EDGES = 5_000_000
#: A player's weights can then be added up, and multiplied by payoffs.
MAX_WEIGHT = 1e100
_REWEIGH = "Give each edge one weight of at least 0, or give ignore_weights=True."


def check_edge_count(edges: int) -> None:
    if edges > MAX_EDGES:
        raise InputValueError(f"The network has {edges:,} edges, above the limit of {MAX_EDGES:,}.")


class Columns(NamedTuple):
    """How to read a file. A column is given by its name, or by its place from 0."""

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = None
    ignore_weights: bool = False

    @property
    def name_ends(self) -> bool:
        return (self.source, self.target) != (None, None)

    def __str__(self) -> str:
        chosen = [
            f"{name}={value!r}" for name, value in self._asdict().items() if value is not self._field_defaults[name]
        ]
        return f"({', '.join(chosen)})" if chosen else ""


class Edges(NamedTuple):
    """The two ends of each edge, as places in `nodes`, and its weight, which is NaN if it is missing."""

    nodes: Sequence[Hashable]
    first: Integers
    second: Integers
    weights: Floats

    @classmethod
    def of(cls, graph: Any, weight: str | None) -> "Edges":
        """Return the edges of a NetworkX graph, weighted by their attribute `weight`."""
        check_edge_count(graph.size())
        place, edges = {node: place for place, node in enumerate(graph)}, graph.edges(data=True)
        first, second = (np.array([place[edge[end]] for edge in edges], np.int64) for end in (0, 1))
        given = [attributes.get(weight) for *_, attributes in edges]
        if weight in (None, "weight") and all(value is None for value in given):
            given = [1] * len(given)
        weights = np.array([value if isinstance(value, Real | np.bool_) else np.nan for value in given], float)
        return cls(list(graph), first, second, weights)

    @classmethod
    def of_matrix(cls, matrix: Any, nodes: Sequence[Hashable]) -> "Edges":
        from scipy.sparse import coo_array

        if matrix.shape[0] != matrix.shape[1] or np.iscomplexobj(matrix):
            raise InputValueError("An adjacency matrix must be a square of real numbers.")
        entries: Any = coo_array(matrix)
        first, second = np.array(entries.coords, np.int64)
        edges = cls(nodes, first, second, entries.data.astype(float))
        edges._refuse(np.isnan(edges.weights) & (first != second), "is missing or not a number", "Write 0 for no edge.")
        return edges.mutual()

    def mutual(self) -> "Edges":
        """Return these directed edges, if each has one that leads back."""
        size, there = len(self.nodes), self.weights != 0
        self._refuse(
            there & ~np.isin(self.second * size + self.first, (self.first * size + self.second)[there]),
            "is directed, and none leads back, but both players of a pair play",
            "Save the network as undirected, or read it with NetworkX and give Network(graph.to_undirected()).",
        )
        return self

    def lone_nodes(self) -> Integers:
        """Return the places of the nodes that have no edge, not even to themselves."""
        ends = np.concatenate([self.first[self.weights != 0], self.second[self.weights != 0]])
        return np.flatnonzero(np.bincount(ends, minlength=len(self.nodes)) == 0)

    def simplified(self) -> "Edges":
        """Return each pair of neighbours once, without self-loops, weights of 0, and the nodes that are left alone."""
        size, loops = len(self.nodes), self.first == self.second
        self._refuse(~loops & np.isnan(self.weights), "has a weight that is missing or not a number")
        self._refuse(~loops & (self.weights < 0), "has a negative weight")
        self._refuse(~loops & (self.weights > MAX_WEIGHT), f"has a weight above {MAX_WEIGHT:g}")
        pairs = np.minimum(self.first, self.second) * size + np.maximum(self.first, self.second)
        _, once, pair = np.unique(pairs, return_index=True, return_inverse=True)
        self._refuse(~loops & (self.weights != self.weights[once][pair]), "is given twice, with different weights")
        kept = once[~loops[once] & (self.weights[once] > 0)]
        if not len(kept):
            raise InputValueError("The network is empty: it has no edges between two nodes.")
        check_edge_count(len(kept))
        linked, ends = np.unique([self.first[kept], self.second[kept]], return_inverse=True)
        left_out = {"self-loop": np.count_nonzero(self.weights[once][loops[once]]), "lone node": size - len(linked)}
        if counts := [f"{count:,} {what}{'s' if count > 1 else ''}" for what, count in left_out.items() if count]:
            warn(f"Left out of the network, since a player plays only its neighbours: {' and '.join(counts)}.")
        first, second = ends.reshape(2, -1)
        return Edges([self.nodes[place] for place in linked.tolist()], first, second, self.weights[kept])

    def _refuse(self, wrong: Any, fault: str, remedy: str = _REWEIGH) -> None:
        for edge in np.flatnonzero(wrong)[:1].tolist():
            first, second = (self.nodes[int(ends[edge])] for ends in (self.first, self.second))
            raise InputValueError(f"The edge between {first!r} and {second!r} {fault}. {remedy}")
