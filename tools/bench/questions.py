"""Races the Python package on one-to-all distances and on a matrix, checking every answer."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gspdb
import igraph
import networkit
import numpy as np
from graphs import Array
from libraries import networkit_graph
from scipy.sparse import csgraph, csr_matrix
from workloads import read_edges

SIDE = 1000  # Of the matrix.
# The sources for one-to-all. The others' matrices are scaled up from as many rows.
SOURCES = 100
SOURCES_IF_LARGE = 20
MOST_NODES_IF_SMALL = 100_000
RUNS = 2

Call = Callable[[], Any]


def least_times(calls: dict[str, Call]) -> dict[str, float]:
    """The calls take turns, so that a noisy moment does not fall on one alone."""
    seconds = dict.fromkeys(calls, np.inf)
    for _ in range(RUNS):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            seconds[name] = min(seconds[name], time.perf_counter() - start)
    return seconds


class Peers:
    """The same graph in each of the other libraries."""

    def __init__(self, edges: Array, nodes: int) -> None:
        self.weighted = edges.shape[1] == 3
        weights = edges[:, 2].astype(float) if self.weighted else np.ones(len(edges))
        self.igraph = igraph.Graph(nodes, edges[:, :2], directed=True)
        self.igraph.es["weight"] = weights
        self.networkit = networkit_graph(edges, nodes)
        self.scipy = csr_matrix((weights, (edges[:, 0], edges[:, 1])), (nodes, nodes))

    def by_igraph(self, sources: Any, targets: Any = None) -> Any:
        return self.igraph.distances(sources, targets, "weight" if self.weighted else None)

    def by_networkit(self, source: int) -> Any:
        solver = networkit.distance.Dijkstra if self.weighted else networkit.distance.BFS
        return solver(self.networkit, source, storePaths=False).run().getDistances(asarray=True)

    def matrix_by_networkit(self, sources: list[int], targets: list[int]) -> Any:
        search = networkit.distance.SPSP(self.networkit, sources)  # It uses every core.
        search.setTargets(targets)
        return search.run().getDistances(asarray=True)

    def by_scipy(self, sources: Any) -> Any:
        return csgraph.dijkstra(self.scipy, indices=sources, unweighted=not self.weighted)


def race_one_to_all(
    view: gspdb.View, peers: Peers, sources: list[int], targets: list[int]
) -> dict[str, float]:
    """Return the seconds for one source.

    igraph's time includes setting up each call, and building a Python list of every node.
    One call for all the sources, and for the targets alone, leaves little but its search.
    """
    for source in sources:
        expected, found = np.array(peers.by_igraph(source)[0]), view.distances_from(source)
        is_complete = len(found.nodes) == np.isfinite(expected).sum()
        if not is_complete or not np.array_equal(expected[found.nodes], found.distances):
            raise SystemExit(f"gspdb and igraph differ on the distances from {source}")

    def from_each(search: Callable[[int], Any]) -> Call:
        return lambda: sum(search(source) is not None for source in sources)

    seconds = least_times(
        {
            "gspdb": from_each(view.distances_from),
            "igraph": from_each(peers.by_igraph),
            "igraph, targets": lambda: peers.by_igraph(sources, targets),
            "NetworKit": from_each(peers.by_networkit),
            "SciPy": from_each(peers.by_scipy),
        }
    )
    return {name: total / len(sources) for name, total in seconds.items()}


def race_matrix(
    view: gspdb.View, peers: Peers, sources: list[int], targets: list[int], rows: int
) -> dict[str, float]:
    """Return the seconds for the whole matrix, of which the others fill only so many rows."""
    few = sources[:rows]
    pairs = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
    matrix = view.distance_matrix(sources, targets)
    if not np.array_equal(matrix[:rows], peers.by_igraph(few, targets)):
        raise SystemExit("gspdb and igraph differ on the matrix")
    if not np.array_equal(matrix.ravel(), view.costs(*pairs)):
        raise SystemExit("the matrix differs from its pairs")
    seconds = least_times(
        {
            "gspdb": lambda: view.distance_matrix(sources, targets),
            "igraph": lambda: peers.by_igraph(few, targets),
            "NetworKit": lambda: peers.matrix_by_networkit(few, targets),
            "SciPy": lambda: peers.by_scipy(few)[:, targets],
        }
    )
    scale = len(sources) / rows
    return {name: part if name == "gspdb" else part * scale for name, part in seconds.items()}


def compare(folder: Path, db: Path, seed: int) -> tuple[dict[str, float], dict[str, float]]:
    """Return each library's seconds for one-to-all, and for the matrix."""
    edges = read_edges(folder)
    ids = np.unique(edges[:, :2])
    rng = np.random.default_rng(seed)
    sources, targets = (rng.choice(ids, SIDE, replace=False).tolist() for _ in range(2))
    rows = SOURCES if len(ids) <= MOST_NODES_IF_SMALL else SOURCES_IF_LARGE
    peers = Peers(edges, int(ids[-1]) + 1)
    with gspdb.open(db) as database:
        view = database.view()
        return (
            race_one_to_all(view, peers, sources[:rows], targets),
            race_matrix(view, peers, sources, targets, rows),
        )
