"""The options of the questions about paths, and what those return."""

import threading
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypedDict

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import NodeId, as_count, as_flag, as_weight, refuse
from ._columns import Column, arrow_of, query_ids
from ._edges import as_types
from ._parents import Parents, parents_of

if TYPE_CHECKING:
    import pandas


_PLAIN_IDS = {int, str}


class PathOptions(TypedDict, total=False):
    """Which paths count. A distance adds up weights, or counts edges where there are none."""

    max: float | None  # The greatest distance.
    reverse: bool  # Follow every edge backwards.
    ignore_direction: bool  # Follow every edge both ways.
    avoid: NodeId | Column  # One node or several.
    avoid_edges: Iterable[tuple[NodeId, NodeId]]
    hops: bool  # Count edges, and ignore their weights.
    types: str | Iterable[str] | None  # Only edges of this type, or of these, count.
    avoid_types: str | Iterable[str] | None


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
    if (arrow := arrow_of(edges)) and arrow.names is not None:  # Iterating would give its columns.
        rows = zip(*arrow.columns(), strict=True)
    ends: list[Any] = []
    for edge in rows:
        if isinstance(edge, str | bytes) or not hasattr(edge, "__len__") or len(edge) != 2:
            raise TypeError(f"avoid_edges must be a list of pairs, and {edge!r} is no pair")
        ends.extend(edge)
    return ends


def compile_options(options: PathOptions, threads: int = 0) -> _core.PathOptions:
    """A query takes a microsecond or two, so this looks only at what is given."""
    compiled = _core.PathOptions()
    value: Any
    for name, value in options.items():
        if name == "avoid":
            if value is not None:
                compiled.avoid(
                    value if _is_plain_list(value) else one_or_many("nodes to avoid", value)
                )
        elif name == "avoid_edges":
            if value is not None:
                compiled.avoid_edges(_ends_of(value))
        elif name in ("types", "avoid_types"):
            if value is not None:
                setattr(compiled, name, types := as_types(name, value))
                if not types and name == "types":
                    raise ValueError("types is empty, so no edge would count; None means all")
        elif name == "max":
            compiled.max = None if value is None else as_weight("max", value)
        elif name in PathOptions.__annotations__:
            setattr(compiled, name, as_flag(name, value))
        else:
            known = ", ".join(PathOptions.__annotations__)
            raise TypeError(f"unexpected keyword {name!r}; the options are {known}")
    if threads != 0:
        compiled.threads = as_count("threads", threads, 32)
    return compiled


def _is_plain_list(nodes: Any) -> bool:
    return type(nodes) is list and set(map(type, nodes)) <= _PLAIN_IDS


class _Arrays(NamedTuple):
    nodes: NDArray[Any]
    distances: NDArray[np.float64]


class Reach(_Arrays):
    """Two arrays of one length: the nodes that were reached, nearest first, and their distances.

    `parents`, `origins` and path_to() describe one shortest path to each node. They are worked out
    when one of them is first used, and until then this may keep the version's index in memory.
    """

    _parents = Parents(None, np.dtype(object))

    @property
    def parents(self) -> NDArray[Any]:
        """For each node, the one before it on a shortest path. A source is its own parent."""
        return self._parents.columns()[0]

    @property
    def origins(self) -> NDArray[Any]:
        """For each node, the source that its path starts from, which is a nearest one."""
        return self._parents.columns()[1]

    @cached_property
    def _parent_of(self) -> dict[NodeId, NodeId]:
        return dict(zip(self.nodes.tolist(), self.parents.tolist(), strict=True))

    def path_to(self, node: NodeId) -> list[NodeId] | None:
        """The path from its origin to the node, ends included, or None if that was not reached."""
        has_names = self.nodes.dtype.hasobject
        if isinstance(node, bool) or not isinstance(node, str if has_names else int | np.integer):
            refuse("the node", "a str" if has_names else "an int", node)
        parent_of = self._parent_of
        if node not in parent_of:
            return None
        path = [node if isinstance(node, str) else int(node)]
        while (parent := parent_of[node]) != node:
            path.append(node := parent)
        path.reverse()
        return path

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


def reach_of(nodes: Any, distances: Any, found: _core.Reach, node_count: int) -> Reach:
    if isinstance(nodes, list):
        nodes = np.array(nodes, object)
    elif nodes.size == 0 or nodes.view(np.int64).min() >= 0:
        # Unsigned integers turn into floats when NumPy combines them with signed ones.
        nodes = nodes.view(np.int64)
    reach = Reach(nodes, distances)
    reach._parents = parents_of(found, nodes, node_count)
    return reach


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
