"""Single edges, with their types, keys and weights, and whole graphs for other libraries."""

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core
from ._arguments import NodeId, as_text, refuse

if TYPE_CHECKING:
    import networkx
    import pandas

Key = int | str


class EdgeInfo(NamedTuple):
    """One edge. Each of `type`, `key` and `weight` is None unless the database has those."""

    source: NodeId
    target: NodeId
    type: str | None = None
    key: Key | None = None
    weight: float | None = None


def edge_infos(rows: Iterable[tuple[Any, ...]]) -> list[EdgeInfo]:
    return list(map(EdgeInfo._make, rows))


def as_type(name: str, value: Any) -> str:
    """A type that was loaded from a column of integers may be given as one."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool):
        return str(value)
    if value == "":
        refuse(name, "a name", value)
    return as_text(name, value)


def as_types(name: str, value: Any) -> list[str]:
    many = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return [as_type(name, each) for each in (value if many else [value])]


def as_key(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return None if value is None else as_text("key", value)
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        refuse("key", "an int or a str", value)
    return str(operator.index(value))


def plain_tuple(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """An EdgeInfo if it has a type or a key, and otherwise just its ends and any weight."""
    edge = EdgeInfo._make(row)
    if edge.type is not None or edge.key is not None:
        return edge
    return edge[:2] if edge.weight is None else (*edge[:2], edge.weight)


def _columns_of(graph: _core.View) -> list[str]:
    has = (True, True, graph.typed(), graph.keyed(), graph.weighted())
    return [name for name, is_there in zip(EdgeInfo._fields, has, strict=True) if is_there]


def to_pandas(graph: _core.View) -> "pandas.DataFrame":
    import pandas

    return pandas.DataFrame(graph.edge_infos(), columns=EdgeInfo._fields)[_columns_of(graph)]


def to_networkx(graph: _core.View) -> "networkx.DiGraph[Any]":
    nodes = (node for node, _, _ in graph.degrees(""))
    return networkx_of(graph, nodes, edge_infos(graph.edge_infos()))


def networkx_of(
    graph: _core.View, nodes: Iterable[NodeId], edges: list[EdgeInfo]
) -> "networkx.DiGraph[Any]":
    """A copy of these nodes and edges of the graph."""
    import networkx

    is_multi = graph.typed() or graph.keyed()
    copy: Any = networkx.MultiDiGraph() if is_multi else networkx.DiGraph()
    copy.add_nodes_from(nodes)
    # In NetworkX a key must tell the edges of a pair apart by itself.
    share_keys = graph.keyed() and len({(*edge[:2], edge.key) for edge in edges}) < len(edges)
    attributes = [name for name in _columns_of(graph)[2:] if name != "key" or share_keys]

    def row(edge: EdgeInfo) -> tuple[Any, ...]:
        data = {name: getattr(edge, name) for name in attributes}
        key = (edge.type, edge.key) if share_keys else edge.type if edge.key is None else edge.key
        return (*edge[:2], key, data) if is_multi else (*edge[:2], data)

    copy.add_edges_from(map(row, edges))
    return copy
