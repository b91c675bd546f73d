"""The options of the questions about paths, and what those return."""

import threading
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import NodeId, as_count, as_flag, as_weight
from ._columns import Column, query_ids

if TYPE_CHECKING:
    import pandas


class PathOptions(TypedDict, total=False):
    """Which paths count. A distance adds up weights, or counts edges where there are none."""

    max: float | None  # The greatest distance.
    reverse: bool  # Follow every edge backwards.
    ignore_direction: bool  # Follow every edge both ways.
    avoid: NodeId | Column  # One node or several.
    avoid_edges: Iterable[tuple[NodeId, NodeId]]
    hops: bool  # Count edges, and ignore their weights.


def node_list(name: str, column: Column) -> list[Any]:
    """The ids of a column, whose order matters."""
    ids = query_ids(name, column)
    return ids if isinstance(ids, list) else ids.tolist()


def one_or_many(name: str, nodes: Any) -> list[Any]:
    """The ids of one node, or of any collection of them."""
    if isinstance(nodes, str | bytes) or getattr(nodes, "ndim", 1) == 0:
        return [nodes]
    if isinstance(nodes, set | frozenset):
        return list(nodes)
    return node_list(name, nodes) if isinstance(nodes, Iterable) else [nodes]


def _ends_of(edges: Any) -> list[Any]:
    rows = edges.itertuples(index=False) if hasattr(edges, "itertuples") else edges
    ends: list[Any] = []
    for edge in rows:
        if isinstance(edge, str | bytes) or not hasattr(edge, "__len__") or len(edge) != 2:
            raise TypeError(f"avoid_edges must be a list of pairs, and {edge!r} is no pair")
        ends.extend(edge)
    return ends


def compile_options(options: PathOptions, threads: int = 0) -> _core.PathOptions:
    if unknown := options.keys() - PathOptions.__annotations__.keys():
        known = ", ".join(PathOptions.__annotations__)
        raise TypeError(f"unexpected keyword {unknown.pop()!r}; the options are {known}")
    most, avoid, edges = options.get("max"), options.get("avoid"), options.get("avoid_edges")
    return _core.path_options(
        None if most is None else as_weight("max", most),
        as_flag("reverse", options.get("reverse", False)),
        as_flag("ignore_direction", options.get("ignore_direction", False)),
        [] if avoid is None else one_or_many("nodes to avoid", avoid),
        [] if edges is None else _ends_of(edges),
        as_flag("hops", options.get("hops", False)),
        as_count("threads", threads, 32),
    )


class Reach(NamedTuple):
    """Two arrays of one length: the nodes that were reached, nearest first, and their distances."""

    nodes: NDArray[Any]
    distances: NDArray[np.float64]

    def __contains__(self, node: object) -> bool:
        return node in self.nodes.tolist()

    def keys(self) -> NoReturn:
        """Without this, dict() would take the two arrays for two pairs."""
        raise TypeError("this is a pair of arrays; use its to_dict()")

    def to_dict(self) -> dict[NodeId, float]:
        """Each node's distance, as NetworkX gives it."""
        return dict(zip(self.nodes.tolist(), self.distances.tolist(), strict=True))

    def to_pandas(self) -> "pandas.Series[float]":
        """The distances, indexed by node."""
        import pandas

        return pandas.Series(self.distances, pandas.Index(self.nodes, name="node"), name="distance")


def reach_of(nodes: Any, distances: Any) -> Reach:
    if isinstance(nodes, list):
        return Reach(np.array(nodes, object), distances)
    # Unsigned integers turn into floats when NumPy combines them with signed ones.
    signed = nodes.view(np.int64)
    return Reach(nodes if signed.size and signed.min() < 0 else signed, distances)


class FoundPath(list[NodeId]):
    """A path's nodes, ends included. It is a list that also knows its `distance`."""

    distance: float


class Paths(Iterator[FoundPath]):
    """An iterator, which works out each path when it is asked for.

    Once a call has failed or been interrupted, the iterator is unusable.
    """

    def __init__(self, paths: _core.Paths, description: str) -> None:
        self._paths, self._description, self._lock = paths, description, threading.Lock()

    def __next__(self) -> FoundPath:
        with self._lock:
            found = self._paths.next()
        if found is None:
            raise StopIteration
        path = FoundPath(found[0])
        path.distance = found[1]
        return path

    def count(self) -> int:
        """How many there are in all, exactly. Shortest paths are counted without being listed."""
        with self._lock:
            return int(Decimal(self._paths.count()))  # int() alone refuses very long numbers.

    def __repr__(self) -> str:
        return f"<gspdb.Paths: an iterator over {self._description}>"
