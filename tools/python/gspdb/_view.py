"""Queries, which a View and a Database both answer."""

from abc import ABC, abstractmethod
from typing import cast

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import as_count, as_flag
from ._columns import Column, Ids, cells_of

NodeId = int | str


def _query_ids(name: str, column: Column) -> Ids:
    cells = cells_of(column)
    cells.require_complete(name)
    return cells.ids(takes_floats=False)


class Queries(ABC):
    """Each method may be called from many threads. An unknown node has no paths."""

    @abstractmethod
    def _graph(self) -> _core.View: ...

    @property
    def version(self) -> int:
        """The version that queries see."""
        return self._graph().version()

    @property
    def weighted(self) -> bool:
        """Whether edges have weights. If not, each counts as weighing 1."""
        return self._graph().weighted()

    @property
    def node_count(self) -> int:
        """Nodes stay when their edges are deleted, until compact(drop_isolated=True)."""
        return self._graph().node_count()

    @property
    def edge_count(self) -> int:
        """Directed edges, self-loops included."""
        return self._graph().edge_count()

    def has_node(self, node: NodeId) -> bool:
        """Whether the node has been added, or an edge has mentioned it."""
        return self._graph().has_node(node)

    def has_edge(self, source: NodeId, target: NodeId) -> bool:
        """Whether the edge exists."""
        return self._graph().has_edge(source, target)

    def weight(self, source: NodeId, target: NodeId) -> float | None:
        """The edge's weight, or None if it does not exist."""
        return self._graph().weight(source, target)

    def distance(self, source: NodeId, target: NodeId) -> int | None:
        """The fewest edges from source to target, or None when there is no path."""
        return self._graph().distance(source, target)

    def cost(self, source: NodeId, target: NodeId) -> float | None:
        """The least sum of weights from source to target, or None when there is no path."""
        return self._graph().cost(source, target)

    def reachable(self, source: NodeId, target: NodeId) -> bool:
        """Whether there is a path."""
        return self._graph().reachable(source, target)

    def shortest_path(
        self, source: NodeId, target: NodeId, *, hops: bool = False
    ) -> list[NodeId] | None:
        """The nodes of one shortest path, ends included, or None. `hops` ignores weights."""
        if as_flag("hops", hops):
            return self._graph().fewest_hops_path(source, target)
        return self._graph().shortest_path(source, target)

    def distances(self, sources: Column, targets: Column, *, threads: int = 0) -> NDArray[np.int64]:
        """The distance of each pair, -1 for no path. Uses every core unless told otherwise."""
        return cast("NDArray[np.int64]", self._lengths(sources, targets, threads, costs=False))

    def costs(self, sources: Column, targets: Column, *, threads: int = 0) -> NDArray[np.float64]:
        """As distances(), for cost(). It is infinity where there is no path."""
        return cast("NDArray[np.float64]", self._lengths(sources, targets, threads, costs=True))

    def _lengths(self, sources: Column, targets: Column, threads: int, *, costs: bool) -> object:
        first, second = _query_ids("sources", sources), _query_ids("targets", targets)
        threads = as_count("threads", threads, 32)
        if isinstance(first, list) or isinstance(second, list):
            return self._graph().id_lengths(list(first), list(second), threads, costs)
        return self._graph().integer_lengths(first, second, threads, costs)

    def neighbours(self, node: NodeId, *, incoming: bool = False) -> list[NodeId]:
        """The other ends of the edges that leave the node, or that enter it; oldest first."""
        return self._graph().neighbours(node, as_flag("incoming", incoming))

    def components(self, *, weak: bool = False) -> list[list[NodeId]]:
        """The strongly or weakly connected components, largest first."""
        return self._graph().components(as_flag("weak", weak))

    def edges(self) -> list[tuple[NodeId, NodeId]]:
        """Every edge."""
        return self._graph().edges()


class View(Queries):
    """The graph at one version, from Database.view(). It never changes, and outlives close()."""

    def __init__(self, view: _core.View) -> None:
        self._view = view

    def _graph(self) -> _core.View:
        return self._view
