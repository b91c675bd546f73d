#!/usr/bin/env python3
"""Race the Python package on one-to-all distances and on a matrix, checking every answer.

It reads the graphs of a suite that bench.py has written. Needs gspdb[bench]. Prints Markdown.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gspdb
import igraph
import networkit
import numpy as np
from graphs import Array
from libraries import networkit_graph, read_edges
from scipy.sparse import csgraph, csr_matrix

SIDE = 1000  # Of the matrix.
SOURCES = 100  # For one-to-all. The others' matrices are scaled up from as many rows.

Call = Callable[[], Any]


def least_times(calls: dict[str, Call], runs: int) -> dict[str, float]:
    """The calls take turns, so that a noisy moment does not fall on one alone."""
    seconds = dict.fromkeys(calls, np.inf)
    for _ in range(runs):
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


def race_one_to_all(view: gspdb.View, peers: Peers, sources: list[int], runs: int) -> list[str]:
    for source in sources:
        expected, found = np.array(peers.by_igraph(source)[0]), view.distances_from(source)
        is_complete = len(found.nodes) == np.isfinite(expected).sum()
        if not is_complete or not np.array_equal(expected[found.nodes], found.distances):
            raise SystemExit(f"gspdb and igraph differ on the distances from {source}")

    def from_each(search: Callable[[int], Any]) -> Call:
        return lambda: sum(search(source) is not None for source in sources)

    searches: list[Callable[[int], Any]]
    searches = [view.distances_from, peers.by_igraph, peers.by_networkit, peers.by_scipy]
    ours, *others = least_times(
        {str(place): from_each(search) for place, search in enumerate(searches)}, runs
    ).values()
    return [f"{1000 * ours / len(sources):.2f} ms", *(f"{other / ours:.1f}x" for other in others)]


def race_matrix(
    view: gspdb.View, peers: Peers, sources: list[int], targets: list[int], runs: int
) -> list[str]:
    few = sources[:SOURCES]
    pairs = np.repeat(sources, len(targets)), np.tile(targets, len(sources))
    matrix = view.distance_matrix(sources, targets)
    if not np.array_equal(matrix[:SOURCES], peers.by_igraph(few, targets)):
        raise SystemExit("gspdb and igraph differ on the matrix")
    if not np.array_equal(matrix.ravel(), view.costs(*pairs)):
        raise SystemExit("the matrix differs from its pairs")
    ours, as_pairs, *others = least_times(
        {
            "matrix": lambda: view.distance_matrix(sources, targets),
            "pairs": lambda: (view.costs if view.weighted else view.distances)(*pairs),
            "igraph": lambda: peers.by_igraph(few, targets),
            "NetworKit": lambda: peers.matrix_by_networkit(few, targets),
            "SciPy": lambda: peers.by_scipy(few)[:, targets],
        },
        runs,
    ).values()
    scale = len(sources) / len(few)
    ratios = (f"{scale * other / ours:,.0f}x" for other in others)
    return [f"{1000 * ours:,.0f} ms", f"{as_pairs / ours:.1f}x", *ratios]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", type=Path)
    parser.add_argument("graphs", nargs="+")
    parser.add_argument("--seed", type=int, default=1, help="for the sources and targets")
    parser.add_argument("--runs", type=int, default=3, help="report the least of so many")
    options = parser.parse_args()
    others = "igraph | NetworKit | SciPy"
    print(f"| graph | one to all | {others} | matrix | as pairs | {others} |\n" + "|---" * 10 + "|")
    for name in options.graphs:
        edges = read_edges(options.suite / name)
        ids = np.unique(edges[:, :2])
        rng = np.random.default_rng(options.seed)
        sources, targets = (rng.choice(ids, SIDE, replace=False).tolist() for _ in range(2))
        peers = Peers(edges, int(ids[-1]) + 1)
        with tempfile.TemporaryDirectory(dir=options.suite) as scratch:
            gspdb.load(f"{scratch}/db", edges, weighted=peers.weighted)
            with gspdb.open(f"{scratch}/db") as database:
                database.index()
                view = database.view()
            cells = race_one_to_all(view, peers, sources[:SOURCES], options.runs)
            cells += race_matrix(view, peers, sources, targets, options.runs)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
