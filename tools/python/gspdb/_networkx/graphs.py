"""What the backend's functions are given: a NetworkX graph, or a View or Database of gspdb."""

import os
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from itertools import chain, count
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .._arguments import NodeId
from .._database import open as open_database
from .._errors import Error
from .._load import load
from .._view import Queries, View
from .serving import NoAnswerError

Node = Hashable
Length = int | float


class Engine(ABC):
    """A graph with one choice of weights, and the way between its nodes and gspdb's ids."""

    view: View
    has_int_lengths: bool
    # Whether both list the same shortest paths. gspdb overlooks the noise in the last digits of a
    # sum, and NetworkX repeats paths beside a cycle of weight 0.
    has_same_ties = True

    @abstractmethod
    def __contains__(self, node: object) -> bool: ...

    @abstractmethod
    def all_nodes(self) -> list[Node]: ...

    @abstractmethod
    def known_ids(self, nodes: Iterable[Node]) -> list[Any]: ...

    @abstractmethod
    def nodes(self, ids: Iterable[NodeId]) -> list[Node]: ...

    def ids(self, *nodes: Node) -> list[Any]:
        if not all(map(self.__contains__, nodes)):
            if any(node is None for node in nodes):
                raise NotImplementedError("None is no node, and each function reads it in its way")
            raise NoAnswerError(*nodes)
        return self.known_ids(nodes)

    def length(self, cost: float) -> Length:
        return int(cost) if self.has_int_lengths else cost

    def lengths(self, costs: NDArray[np.float64]) -> list[Length]:
        return list((costs.astype(np.int64) if self.has_int_lengths else costs).tolist())


class Stored(Engine):
    """A graph of gspdb's, whose ids are its nodes."""

    def __init__(self, graph: Queries, weight: Any) -> None:
        view = View(graph._graph())
        if weight not in (None, "weight") and view.weighted:
            raise ValueError(f"a stored graph's weights are called 'weight', not {weight!r}")
        self.view = view.narrowed(hops=True) if weight is None and view.weighted else view
        self.has_int_lengths = weight is None or not view.weighted

    def __contains__(self, node: object) -> bool:
        return node in self.view

    def all_nodes(self) -> list[Node]:
        return list(self.view.nodes())

    def known_ids(self, nodes: Iterable[Node]) -> list[Any]:
        return list(nodes)

    def nodes(self, ids: Iterable[NodeId]) -> list[Node]:
        return list(ids)


class Copy(Engine):
    """A NetworkX graph in a database in memory, with its nodes numbered in their order."""

    _names = count()

    def __init__(self, graph: Any, weight: Any) -> None:
        if type(graph).__getitem__ is not nx.Graph.__getitem__:
            raise NotImplementedError("this class of graph computes its own edges")
        self._nodes = list(graph._adj)
        self._numbers = dict(zip(self._nodes, count()))
        neighbours = list(graph._adj.values())
        self._weight = weight
        self._sample: list[tuple[Any, Any]] = []
        weights = None if weight is None else self._weights(neighbours, graph.is_multigraph())
        self.has_int_lengths = weights is None or weights.dtype.kind != "f"
        self.has_same_ties = weights is None or bool(
            np.all((weights > 0) & (weights * 1024 % 1 == 0))
        )
        degrees = np.fromiter(map(len, neighbours), np.int64, len(neighbours))
        ends = map(self._numbers.__getitem__, chain.from_iterable(neighbours))
        targets = np.fromiter(ends, np.int64, int(degrees.sum()))
        try:
            self._store(np.repeat(np.arange(len(degrees)), degrees), targets, weights)
        except Error as error:
            raise NotImplementedError(f"gspdb cannot hold this graph: {error}") from error

    def _weights(self, neighbours: list[Any], is_multigraph: bool) -> NDArray[Any]:
        """One for each pair of neighbours. Of parallel edges, the lightest counts."""
        pairs = [pair for each in neighbours for pair in each.values()]
        edges = [edge for keys in pairs for edge in keys.values()] if is_multigraph else pairs
        name = self._weight
        values = [edge.get(name, 1) for edge in edges]
        step = len(edges) // 16 + 1
        self._sample = list(zip(edges[::step], values[::step], strict=True))
        weights = _as_numbers(values, len(neighbours))
        if not is_multigraph or not pairs:
            return weights
        sizes = np.fromiter(map(len, pairs), np.int64, len(pairs))
        return np.minimum.reduceat(weights, np.cumsum(sizes) - sizes)

    def seems_stale(self) -> bool:
        """NetworkX keeps its cache when weights change in place, even by remove_edge_attributes().

        A few edges show that at least where it was done to most.
        """
        return any(edge.get(self._weight, 1) != value for edge, value in self._sample)

    def _store(self, sources: NDArray[Any], targets: NDArray[Any], weights: Any) -> None:
        # A loop on each node comes first, which changes no path. It brings in the nodes without
        # edges, and makes all as old as they are in NetworkX, so that ties tend to go the same way.
        loops = np.arange(len(self._nodes))
        sources, targets = np.concatenate([loops, sources]), np.concatenate([loops, targets])
        if weights is not None:
            weights = np.concatenate([np.ones_like(loops), weights])
        name = f":memory:networkx-{next(self._names)}"
        load(name, sources, targets, weights=weights, ids="integer")
        self._database = open_database(name)  # While it is open, it adds the indexes that pay.
        self.view = self._database.view()

    def __contains__(self, node: object) -> bool:
        try:
            return node in self._numbers
        except TypeError:
            return False

    def all_nodes(self) -> list[Node]:
        return self._nodes

    def known_ids(self, nodes: Iterable[Node]) -> list[Any]:
        return list(map(self._numbers.__getitem__, nodes))

    def nodes(self, ids: Iterable[Any]) -> list[Node]:
        return list(map(self._nodes.__getitem__, ids))


def _as_numbers(values: list[Any], node_count: int) -> NDArray[Any]:
    """As integers if they all are. It declines weights whose sums gspdb would not get right."""
    kinds = set(map(type, values))
    if not all(issubclass(kind, int | float | np.int64) for kind in kinds):
        raise NotImplementedError("the weights are not all of the types int and float")
    try:
        weights = np.array(values, np.float64)
    except OverflowError:
        raise NotImplementedError("the weights are too large") from None
    if not np.all(weights >= 0):
        raise NotImplementedError("a weight is negative, or is not a number")
    are_ints = not any(issubclass(kind, float) for kind in kinds)
    if not weights.max(initial=0) < (2**53 if are_ints else 1e300) / max(node_count, 1):
        raise NotImplementedError("the weights are too large")
    return weights.astype(np.int64) if are_ints else weights


class Converted:
    """What NetworkX keeps in a graph's cache, until one of the graph's methods changes it."""

    __networkx_backend__ = "gspdb"

    def __init__(self, graph: Any) -> None:
        self.graph = graph
        self._copies: dict[Hashable, Copy | str] = {}  # By weight. A str says why there is none.
        self._made_for: tuple[int, int] | None = None

    def is_directed(self) -> bool:
        return bool(self.graph.is_directed())

    def __contains__(self, node: object) -> bool:
        return node in self.graph

    def __reduce__(self) -> tuple[Any, ...]:
        """A graph is pickled or copied with its cache, where NetworkX takes None for no entry."""
        return type(None), ()

    def engine(self, weight: Hashable) -> Engine:
        if follows_another(self.graph):
            return Copy(self.graph, weight)
        # A child of fork() cannot use its parent's databases. And a method that fails halfway
        # leaves the cache as it is, which shows if it has added nodes.
        if self._made_for != (state := (os.getpid(), len(self.graph))):
            self._copies, self._made_for = {}, state
        copy = self._copies.get(weight)
        if copy is None or (isinstance(copy, Copy) and copy.seems_stale()):
            try:
                copy = Copy(self.graph, weight)
            except NotImplementedError as error:
                copy = str(error)
            self._copies[weight] = copy
        if isinstance(copy, str):
            raise NotImplementedError(copy)
        return copy


def follows_another(graph: Any) -> bool:
    """Such a view, as from subgraph(), changes with another graph, and its cache is not cleared."""
    return hasattr(graph, "_graph")


Graph = Converted | Queries


def engine_of(graph: Graph, weight: Any = None) -> Engine:
    if callable(weight):
        raise NotImplementedError("the weights are computed by a function")
    if isinstance(graph, Converted):
        return graph.engine(weight)
    if not isinstance(graph, Queries):  # NetworkX passes on unconverted what it does not know.
        raise NotImplementedError("this is no graph of NetworkX or gspdb")
    return Stored(graph, weight)


def convert_from_nx(graph: Any, **wanted: Any) -> Converted:
    """It copies nothing yet: each function knows best which weights it needs."""
    return Converted(graph)


def convert_to_nx(result: Any, **wanted: Any) -> Any:
    if isinstance(result, Queries):
        view = View(result._graph())
        return view.to_networkx() if view.is_directed() else view.to_networkx().to_undirected()
    return result.graph if isinstance(result, Converted) else result
