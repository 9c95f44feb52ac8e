"""The time and memory of reading a million edges, beside NetworkX's own reader of the same file."""

import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import networkx
import numpy as np
import pandas  # noqa: F401  (its import is no part of the time)

from reciprocity.model import Network

NODES = 200_000


def write(file: Path, edges: int, row: str) -> None:
    rng = np.random.default_rng(1)
    first = rng.permutation(edges) % NODES
    second = (first + 1 + np.argsort(np.argsort(first, kind="stable")) % (edges // NODES + 1)) % NODES
    with file.open("w") as stream:
        stream.writelines(map(row.format, first, second, rng.random(edges)))


def cost(read: Callable[[Path], object], file: Path) -> tuple[float, float]:
    """Return the seconds, and the MB by which the peak of memory rose."""
    start, before = time.process_time(), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    with suppress(ValueError):  # past the limit
        read(file)
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return time.process_time() - start, grown / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    print("| file | s | MB | time, as a share of NetworkX's |\n|---|---|---|---|")
    cases = {
        "a million edges": (10**6, "{} {}\n"),
        "the same with names and weights": (10**6, "n{} n{} {{'weight': {}}}\n"),
        "5.1 million edges, refused": (5_100_000, "{} {}\n"),
    }
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        for name, (edges, row) in cases.items():
            pool.submit(write, file := Path(folder, "edges.txt"), edges, row).result()
            seconds, memory = pool.submit(cost, Network.read, file).result()
            theirs = pool.submit(cost, networkx.read_edgelist, file).result()[0] if edges == 10**6 else None
            print(f"| {name} | {seconds:.1f} | {memory:.0f} | {f'{seconds / theirs:.2f}' if theirs else ''} |")
