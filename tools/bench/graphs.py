"""The benchmark's graphs: four that are generated, and eight from real ones, two with weights."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.int64]


def skewed(rng: Generator, nodes: int, count: int, power: float) -> Array:
    """Draw node numbers with a heavy tail: the higher the power, the larger the hubs."""
    return (rng.random(count) ** power * nodes).astype(np.int64)


def sparse(rng: Generator, scale: float) -> Array:
    """Like the SIGMOD 2016 contest's test graph: few nodes have out-edges, so few pairs a path."""
    nodes, edges = int(1_570_000 * scale), int(3_230_000 * scale)
    targets = np.concatenate([np.arange(nodes), skewed(rng, nodes, edges - nodes, 5)])
    return np.column_stack([skewed(rng, nodes // 16, edges, 4), targets])


def social(rng: Generator, scale: float) -> Array:
    """R-MAT with the Graph500 parameters: one giant component, short paths."""
    bits = round(np.log2(2**20 * scale))
    edges = np.zeros((16 << bits, 2), dtype=np.int64)
    for bit in range(bits):
        draw = rng.random(len(edges), dtype=np.float32)
        edges[:, 0] |= (draw >= 0.76).astype(np.int64) << bit
        edges[:, 1] |= (((draw >= 0.57) & (draw < 0.76)) | (draw >= 0.95)).astype(np.int64) << bit
    return edges


def citation(rng: Generator, scale: float) -> Array:
    """Acyclic: each node cites older ones, mostly recent work of its field, at times a classic."""
    nodes, fields = int(1_000_000 * scale), 500
    citing = rng.integers(1, nodes, nodes * 6)
    in_field = citing - fields * rng.geometric(0.004, len(citing))
    classic = (rng.random(len(citing)) ** 3 * citing).astype(np.int64)
    cited = np.where(rng.random(len(citing)) < 0.8, in_field, classic)
    return np.column_stack([citing, cited])[cited >= 0]


def road(rng: Generator, scale: float) -> Array:
    """A grid with 30% of its streets missing and some one-way: paths of hundreds of hops."""
    side = int(500 * scale**0.5)
    cell = np.arange(side * side).reshape(side, side)
    across = np.column_stack([cell[:, :-1].ravel(), cell[:, 1:].ravel()])
    down = np.column_stack([cell[:-1].ravel(), cell[1:].ravel()])
    streets = np.concatenate([across, down])
    streets = streets[rng.random(len(streets)) < 0.7]
    edges = np.concatenate([streets, streets[:, ::-1]])
    return edges[rng.random(len(edges)) < 0.97]


GENERATED: dict[str, Callable[[Generator, float], Array]] = {
    "sparse": sparse,
    "social": social,
    "citation": citation,
    "road": road,
}
DOWNLOADS = {
    "wiki-vote": "wiki-Vote.txt.gz",
    "mathoverflow": "sx-mathoverflow.txt.gz",
    "slashdot": "soc-Slashdot0902.txt.gz",
    "gnutella": "p2p-Gnutella31.txt.gz",
    "web": "cnr-2000.txt.xz",
    "newyork": "NY.gr.xz",
    "bremen": "bremen_time.gr.xz",
    "slashdot-w": "soc-Slashdot0902.txt.gz",
}

# The operations in each of a graph's workloads.
OPERATIONS = {
    "wiki-vote": 1_000_000,
    "mathoverflow": 1_000_000,
    "slashdot": 1_000_000,
    "social": 300_000,
    "gnutella": 1_000_000,
    "sparse": 1_000_000,
    "web": 20_000,
    "citation": 20_000,
    "road": 5_000,
    "newyork": 5_000,
    "bremen": 10_000,
    "slashdot-w": 20_000,
}

# The rows of the README's table. Every graph is in one, so that no bad case is left out.
FAMILIES = {
    "social networks": ("wiki-vote", "mathoverflow", "slashdot", "social"),
    "other graphs with short paths": ("gnutella", "sparse"),
    "a web crawl": ("web",),
    "citations, acyclic": ("citation",),
    "roads": ("road", "newyork"),
    "roads by travel time": ("bremen",),
    "a social network with weights": ("slashdot-w",),
}
assert sorted(name for names in FAMILIES.values() for name in names) == sorted(OPERATIONS)

SHORT_PATHS = (
    *FAMILIES["social networks"],
    *FAMILIES["other graphs with short paths"],
    "slashdot-w",
)

# The graphs that the other libraries are given too.
COMPARED = ("wiki-vote", "slashdot", "gnutella", "citation", "newyork", "bremen")


def make_graph(name: str, rng: Generator, scale: float, snap: Path) -> Array:
    """Return distinct edges among nodes numbered in random order, so that ids tell nothing.

    A weighted graph has a third column.
    """
    if name in GENERATED:
        edges = GENERATED[name](rng, scale)
    elif name == "newyork":
        streets = np.loadtxt(snap / DOWNLOADS[name], dtype=np.int64, skiprows=1)
        edges = np.concatenate([streets, streets[:, ::-1]])
    else:
        columns = (1, 2, 3) if name == "bremen" else (0, 1)
        edges = np.loadtxt(snap / DOWNLOADS[name], dtype=np.int64, usecols=columns)
    if name == "slashdot-w":
        edges = np.column_stack([edges, rng.integers(1, 101, len(edges))])
    ids, inverse = np.unique(edges[:, :2], return_inverse=True)
    dense = rng.permutation(len(ids))[inverse.reshape(-1, 2)]
    keys, first = np.unique(dense[:, 0] * len(ids) + dense[:, 1], return_index=True)
    return np.column_stack([*np.divmod(keys, len(ids)), edges[first, 2:]])
