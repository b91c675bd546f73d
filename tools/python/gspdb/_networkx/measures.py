"""What reduces a matrix of distances. The names and arguments are NetworkX's."""

from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .graphs import Converted, Engine, Graph, Length, Node, engine_of
from .serving import NoAnswerError, serves

Band = NDArray[np.float64]

# Enough for the searches of a band to share their work, and few enough to keep memory linear.
_CELLS_IN_BAND = 4 << 20
_FEWEST_ROWS = 4


def _bands(
    engine: Engine, rows: list[Node], columns: list[Node], *, reverse: bool = False
) -> Iterator[Band]:
    """The matrix, some rows at a time. Each band is the caller's to overwrite."""
    sources, targets = engine.ids(*rows), engine.known_ids(columns)
    view = engine.view.narrowed(reverse=reverse)
    height = max(_CELLS_IN_BAND // max(len(targets), 1), _FEWEST_ROWS)
    for first in range(0, len(sources), height):
        yield view.distance_matrix(sources[first : first + height], targets)


def _chosen(G: Graph, engine: Engine, nbunch: Any) -> list[Node]:
    """All nodes, one node, or those of several that the graph has."""
    if isinstance(G, Converted):
        return list(dict.fromkeys(G.graph.nbunch_iter(nbunch)))
    if nbunch is None:
        return engine.all_nodes()
    if nbunch in engine:
        return [nbunch]
    if not hasattr(nbunch, "__iter__"):
        raise NoAnswerError
    return list(dict.fromkeys(filter(engine.__contains__, nbunch)))


@serves()
def closeness_centrality(
    G: Graph, u: Node = None, distance: Any = None, wf_improved: bool = True
) -> Any:
    engine = engine_of(G, distance)
    everyone = engine.all_nodes()
    nodes = everyone if u is None else [u]
    values: list[float] = []
    for band in _bands(engine, nodes, everyone, reverse=G.is_directed()):
        has_path = np.isfinite(band)
        others = np.count_nonzero(has_path, axis=1) - 1.0
        totals = band.sum(axis=1) if has_path.all() else np.where(has_path, band, 0).sum(axis=1)
        closeness = np.divide(others, totals, out=np.zeros(len(band)), where=totals > 0)
        if wf_improved:
            closeness *= others / max(len(everyone) - 1, 1)
        values += closeness.tolist()
    return dict(zip(nodes, values, strict=True)) if u is None else values[0]


@serves()
def harmonic_centrality(
    G: Graph, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Node, float]:
    engine = engine_of(G, distance)
    nodes, others = _chosen(G, engine, nbunch), _chosen(G, engine, sources)
    values: list[float] = []
    for band in _bands(engine, nodes, others, reverse=G.is_directed()):
        values += np.reciprocal(band, out=band, where=band != 0).sum(axis=1).tolist()
    return {node: value or 0 for node, value in zip(nodes, values, strict=True)}


@serves()
def average_shortest_path_length(G: Graph, weight: Any = None, method: str | None = None) -> float:
    weighing = ("dijkstra", "bellman-ford", "floyd-warshall", "floyd-warshall-numpy")
    if method not in (None, "unweighted", *weighing):
        raise NoAnswerError
    engine = engine_of(G, None if method == "unweighted" else weight)
    nodes, total = engine.all_nodes(), 0.0
    if len(nodes) < 2 or engine.view._graph().component_count(False) > 1:
        raise NoAnswerError(*nodes[:2])
    for band in _bands(engine, nodes, nodes):
        total += float(band.sum())
    return total / (len(nodes) * (len(nodes) - 1))


@serves()
def eccentricity(G: Graph, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    if sp is not None:
        raise NotImplementedError("the distances are given")
    engine = engine_of(G, weight)
    nodes, everyone = _chosen(G, engine, v), engine.all_nodes()
    values: list[Length] = []
    for band in _bands(engine, nodes, everyone):
        farthest = band.max(axis=1)
        if np.isinf(farthest).any():
            # `v` may be an iterator that is used up, so NetworkX cannot be asked to say this.
            cause = "digraph is not strongly" if G.is_directed() else "graph is not"
            raise nx.NetworkXError(f"Found infinite path length because the {cause} connected")
        values += engine.lengths(farthest)
    return values[0] if v in engine else dict(zip(nodes, values, strict=True))


def _eccentricities(G: Graph, given: Any, usebounds: bool, weight: Any) -> dict[Node, Length]:
    if given is not None:
        raise NotImplementedError("the eccentricities are given")
    if usebounds and isinstance(G, Converted) and not G.is_directed():
        raise NotImplementedError("NetworkX's bounds need only a few searches")
    if not (found := eccentricity(G, weight=weight)):
        raise NoAnswerError
    return dict(found)


@serves()
def diameter(G: Graph, e: Any = None, usebounds: bool = False, weight: Any = None) -> Length:
    return max(_eccentricities(G, e, usebounds, weight).values())


@serves()
def radius(G: Graph, e: Any = None, usebounds: bool = False, weight: Any = None) -> Length:
    return min(_eccentricities(G, e, usebounds, weight).values())
