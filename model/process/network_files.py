"""Networks as they are published. The file's ending chooses the library that reads it."""

import io
import re
from pathlib import Path
from typing import Any

import networkx
import pandas as pd
import scipy.io
from pandas.io.common import get_handle

from ...support.decoding import decode_text
from ...support.errors import InputValueError
from ...support.memory import check_memory_for
from .edge_list import read_table, weights_in
from .network_edges import MAX_EDGES, Columns, Edges

_MAX_BYTES = 500 * 10**6


def read_edges(file: Path, columns: Columns) -> Edges:
    if (columns.source is None) != (columns.target is None) or columns.ignore_weights not in (True, False):
        raise InputValueError("Give both source and target or neither, and ignore_weights as True or False.")
    data = _unpacked(file)
    endings = [".mtx"] if re.match(b"%+MatrixMarket", data) else [ending.lower() for ending in file.suffixes[-2:]]
    reader = next((_READERS[ending] for ending in endings if ending in _READERS), None)
    if reader is None and re.match(rb'(?i)\s*(<\?xml|\*vertices|graph\s*\[|creator "|\{\s*")', data):
        raise InputValueError(f"It is no table. Save it with the ending of one of these formats: {' '.join(_READERS)}.")
    if reader is None:
        return read_table(decode_text(data), columns)
    if columns.name_ends or (".mtx" in endings and columns.weight is not None):
        raise InputValueError("Its format has no such columns to choose. Leave them out.")
    try:
        found = reader(data)
    except Exception as problem:  # each reader meets a damaged file with errors of its own
        raise InputValueError(f"It is not in the format that its ending names: {str(problem).rstrip('.')}.") from None
    return (
        _edges_of(found, columns)
        if isinstance(found, networkx.Graph)
        else Edges.of_matrix(found, range(1, found.shape[0] + 1))
    )


def _edges_of(graph: Any, columns: Columns) -> Edges:
    rows = [graph.graph.get("edge_default", {}) | data for *_, data in graph.edges(data=True)]
    attributes = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object).fillna("").map(str).astype(object)
    labels = [data.get("label", node) for node, data in graph.nodes(data=True)]
    edges = Edges.of(graph, None)._replace(weights=weights_in(attributes, columns))
    edges = edges._replace(nodes=labels) if len(set(labels)) == len(labels) else edges
    return edges.mutual() if graph.is_directed() else edges


def _unpacked(file: Path) -> bytes:
    data = bytearray()
    try:
        with get_handle(file.expanduser().absolute(), "rb", compression="infer", is_text=False) as opened:
            while len(data) <= _MAX_BYTES and (chunk := opened.handle.read(2**24)):
                data += chunk
    except Exception as problem:  # likewise for each kind of compression
        raise InputValueError(f"It can't be read: {getattr(problem, 'strerror', None) or problem}.") from None
    if len(data) > _MAX_BYTES or max(map(data.count, (b"\n", b"\r", b"<edge "))) > MAX_EDGES + 1000:  # and comments
        raise InputValueError(f"It is above the limit of {MAX_EDGES:,} edges or lines, or {_MAX_BYTES // 10**6} MB.")
    check_memory_for("Reading the network", 20 * len(data), "Use a smaller one.")
    return bytes(data)


def _gml(data: bytes) -> Any:
    # Published files repeat edges and labels, and NetworkX would refuse either.
    return networkx.parse_gml(re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", decode_text(data), count=1), label="id")


def _gexf(data: bytes) -> Any:
    graph = networkx.read_gexf(io.BytesIO(data))
    graph.graph.setdefault("edge_default", {})["weight"] = 1  # Gephi leaves this weight out
    return graph


def _pajek(data: bytes) -> Any:
    # NetworkX would misread comments, empty or further sections, lists of neighbours, and nodes with one label.
    text = "".join(f"{line}\n" for line in map(str.strip, decode_text(data).splitlines()) if line[:1] not in "%")
    text = re.sub(r"(?im)^\*(edges|arcs).*\n(?=\*|\Z)", "", text)
    if not re.fullmatch("vertices (edges|arcs|matrix)", " ".join(re.findall(r"(?m)^\*(?!network)(\w+)", text.lower()))):
        raise ValueError("it needs *Vertices, and one section of *Edges, *Arcs or *Matrix")
    listed = len(re.findall(r"(?ims)^\*vertices.*?\n(.*?)^\*", text)[0].splitlines())
    graph = networkx.parse_pajek(re.sub(r"(?im)^\*vertices.*", f"*vertices {listed}", text))
    if len(networkx.get_node_attributes(graph, "id")) < listed:
        raise ValueError("each vertex needs a label of its own")
    graph.graph["edge_default"] = {"weight": 1}
    return graph


_READERS = {
    ".gml": _gml,
    ".graphml": lambda data: networkx.read_graphml(io.BytesIO(data)),
    ".gexf": _gexf,
    ".net": _pajek,
    ".paj": _pajek,
    ".mtx": lambda data: scipy.io.mmread(io.StringIO(decode_text(data)), spmatrix=False),
}
