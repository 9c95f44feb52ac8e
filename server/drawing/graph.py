"""Where the nodes and the edges of a network are drawn."""

import math
from functools import lru_cache
from typing import NamedTuple

import networkx
import numpy as np

from ...model.process.network import Network
from ...support.arrays import Floats

GRAPH_WIDTH = 1000
#: Beyond these, a drawing is a tangle and its layout takes many seconds.
_MOST_NODES, _MOST_EDGES = 1000, 5000
_LARGEST_RADIUS = 45
_MOST_IN_A_CIRCLE = 120


class GraphLayout(NamedTuple):
    #: Each player's x, y and radius.
    nodes: list[list[int]]
    #: An SVG path for each width of line.
    edges: dict[float, str]


def can_be_drawn(network: Network) -> bool:
    return network.size <= _MOST_NODES and network.edge_count <= _MOST_EDGES


@lru_cache(maxsize=8)
def graph_layout(network: Network) -> GraphLayout:
    """A node's area follows its number of neighbours, so that hubs stand out, and an edge's width its weight."""
    once = network.owners < network.links
    edges = np.column_stack([network.owners[once], network.links[once]])
    if not _is_like_a_ring(network.size, edges):
        places, radius = _springs(network.size, edges), 160 / math.sqrt(network.size)
    elif network.size <= _MOST_IN_A_CIRCLE:
        places, radius = _circle(network.size), 1400 / network.size
    else:
        places, radius = _spiral(network.size), 330 / math.sqrt(network.size)
    radii = (radius * np.sqrt(network.degrees / network.degrees.mean())).clip(5, _LARGEST_RADIUS)
    margin = radii.max() + 4
    places = margin + (GRAPH_WIDTH - 2 * margin) * (places - places.min(axis=0)) / np.ptp(places, axis=0).clip(1e-9)
    ends = np.rint(places[edges]).astype(int).reshape(-1, 4)
    weights = np.ones(len(edges)) if network.weights is None else network.weights[once] / network.weights.mean()
    widths = (0.7 * weights).clip(0.2, 4).round(1)
    paths = {
        width: "".join("M{} {}L{} {}".format(*line) for line in ends[widths == width].tolist())
        for width in np.unique(widths).tolist()
    }
    return GraphLayout(np.rint(np.column_stack([places, radii])).astype(int).tolist(), paths)


def _is_like_a_ring(size: int, edges: np.ndarray) -> bool:
    """Whether nearly every player is linked to the next in order."""
    return int(np.count_nonzero(edges[:, 1] - edges[:, 0] == 1)) >= 0.75 * size


def _circle(size: int) -> Floats:
    angles = np.linspace(0, 2 * np.pi, size, endpoint=False)
    return np.column_stack([np.sin(angles), -np.cos(angles)])


def _spiral(size: int) -> Floats:
    """Coil a long ring up. Players are evenly spaced along the coil, and its turns are further apart than they are."""
    angles = 2.9 * np.sqrt(np.arange(size) + 6)
    return np.column_stack([angles * np.sin(angles), -angles * np.cos(angles)])


def _springs(size: int, edges: np.ndarray) -> Floats:
    graph = networkx.empty_graph(size)
    graph.add_edges_from(edges.tolist())
    return np.array(list(networkx.spring_layout(graph, seed=0).values()))
