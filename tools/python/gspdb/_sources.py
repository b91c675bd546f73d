"""Presents whatever holds edges in memory as a table. The library gives its columns their roles."""

import reprlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Number
from typing import Any

import numpy as np

from . import _core
from ._arguments import refuse
from ._columns import arrow_of, is_instance, values_of
from ._errors import Error

Options = dict[
    str, Any
]  # Those of load(). A source adjusts the ones that it has applied or implies.


@dataclass
class Table:
    name: str
    labels: Sequence[Any]  # One for each column, and all "" if they have none.
    rows: int
    read: Callable[[int, int], Any]  # So many of the first values of a column.
    ends: str = "likely_first"  # As EdgeTable::Ends in C++.
    isolated: Sequence[Any] = ()
    doubts: list[str] = field(default_factory=list)
    has_parallel_edges: bool = False


def from_columns(name: str, options: Options, *columns: Any) -> Table:
    """The sources, the targets, and perhaps the weights."""
    options["weight_column"] = ""
    values = [values_of(column) for column in columns]
    if len(set(map(len, values))) != 1:
        raise Error("there must be as many sources as targets and weights", "invalid_argument")
    labels = ["source", "target", "weight"][: len(values)]
    return Table(name, labels, len(values[0]), lambda c, count: values[c][:count], "of_graph")


def table_of(edges: Any, options: Options) -> Table | _core.ArrowData:
    if is_instance(edges, "networkx", "Graph"):
        return _from_networkx(edges, options)
    if is_instance(edges, "igraph", "Graph"):
        return _from_igraph(edges, options)
    if hasattr(type(edges), "tocoo"):
        return _from_sparse_matrix(edges, options)
    if is_instance(edges, "pandas", "DataFrame"):
        return _from_frame(edges, options)
    for method in ("collect", "compute"):
        if hasattr(type(edges), method) and not hasattr(type(edges), "__array__"):
            raise TypeError(f"a {type(edges).__name__} is lazy; load the result of .{method}()")
    if (arrow := arrow_of(edges)) and arrow.names is not None:
        return arrow
    if hasattr(type(edges), "__array__"):
        array = edges if isinstance(edges, np.ma.MaskedArray) else np.asarray(edges)
        if array.ndim == (1 if array.dtype.names else 2):
            return _from_array(array)
        if array.size and (array.ndim != 1 or array.dtype != object):
            raise TypeError(f"an array of shape {array.shape} does not have a row for each edge")
    return _from_rows(_rows_of(edges), type(edges), options)


def _from_frame(frame: Any, options: Options) -> Table | _core.ArrowData:
    """The levels of its index count as its first columns, if they have names."""
    levels = [level for level, name in enumerate(frame.index.names) if name is not None]
    is_typed = all(
        isinstance(name, str) and kind.name != "object" for name, kind in frame.dtypes.items()
    )
    if (
        is_typed
        and not levels
        and any(getattr(t, "storage", "") == "pyarrow" for t in frame.dtypes)
    ):
        with suppress(Exception):  # If it is all Arrow's, its strings need not be copied.
            return _core.ArrowData((frame.reset_index(drop=True).__arrow_c_stream__(),))

    def read(column: int, count: int) -> Any:
        if column < len(levels):
            return frame.index.get_level_values(levels[column])[:count]
        return frame.iloc[:count, column - len(levels)]

    labels = [*(frame.index.names[level] for level in levels), *frame.columns]
    # OSMnx lists a directed multigraph so, and each row is then one edge whatever `oneway` says. An
    # undirected one also has the columns "from" and "to".
    is_graph = labels[:3] == ["u", "v", "key"] and len(levels) == 3 and "from" not in labels
    is_graph = is_graph and not options["source_column"] and not options["target_column"]
    return Table("the DataFrame", labels, len(frame), read, "of_graph" if is_graph else "anywhere")


def _from_array(array: Any) -> Table:
    name, fields = f"the array of shape {array.shape}", array.dtype.names
    if fields:
        return Table(name, fields, len(array), lambda c, count: array[fields[c]][:count])
    ends = "first" if array.shape[1] == 2 else "likely_first"
    return Table(name, [""] * array.shape[1], len(array), lambda c, count: array[:count, c], ends)


def _names_of(nodes: Mapping[Any, Any], attribute: str) -> Mapping[Any, Any]:
    if any(name is None for name in nodes.values()):
        raise TypeError(f"some nodes have no attribute {attribute!r}, which is to name them")
    if len(set(nodes.values())) != len(nodes):
        raise TypeError(f"several nodes share one {attribute!r}; name another with node_name=")
    return nodes


def _from_networkx(graph: Any, options: Options) -> Table:
    rows, isolated = list(graph.edges(data=True)), [n for n, edges in graph.degree if edges == 0]
    if graph.is_multigraph() and (options["keyed"] or options["type_column"] == "key"):
        rows = [
            (u, v, {"key": key} | data) for u, v, key, data in graph.edges(keys=True, data=True)
        ]
    if attribute := options["node_name"]:
        names = _names_of(dict(graph.nodes(data=attribute)), attribute)
        rows, isolated = [(names[u], names[v], d) for u, v, d in rows], [names[n] for n in isolated]
    options |= {"node_name": "", "undirected": options["undirected"] or not graph.is_directed()}
    table = _with_attributes("the graph", rows, default_weight=1)
    return replace(table, isolated=isolated, has_parallel_edges=graph.is_multigraph())


def _from_igraph(graph: Any, options: Options) -> Table:
    attribute, nodes = options["node_name"] or "name", range(graph.vcount())
    has_names = attribute in graph.vs.attributes()
    names = _names_of(dict(enumerate(graph.vs[attribute])), attribute) if has_names else nodes
    if options["node_name"] and not has_names:
        raise TypeError(f"the vertices have no attribute {attribute!r}")
    options |= {"node_name": "", "undirected": options["undirected"] or not graph.is_directed()}
    pairs, labels = graph.get_edgelist(), ["source", "target", *graph.es.attributes()]
    isolated = [names[node] for node, edges in enumerate(graph.degree()) if edges == 0]
    if isolated == [0] and not has_names and not options["keep_isolated"]:
        isolated = []  # igraph adds it to any graph whose vertices are numbered from 1.

    def read(c: int, count: int) -> Any:
        return [names[pair[c]] for pair in pairs[:count]] if c < 2 else graph.es[labels[c]][:count]

    return Table("the graph", labels, len(pairs), read, "of_graph", isolated)


def _from_sparse_matrix(matrix: Any, options: Options) -> Table:
    """As in SciPy's own searches, a stored zero is an edge if it is a weight."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise TypeError(f"a sparse matrix of shape {matrix.shape} is not square, as a graph's is")
    entries, weighted = matrix.tocoo(copy=True), options["weighted"]
    repeats = entries.nnz
    entries.sum_duplicates()
    repeats -= entries.nnz
    if weighted and matrix.format in ("bsr", "dia"):  # Their zeros only fill blocks and diagonals.
        entries.eliminate_zeros()
    kept = (entries.data != 0) | weighted
    targets = np.ma.array(entries.col, mask=entries.data != entries.data)  # NaN is missing.
    weights = [entries.data[kept]] if weighted or (entries.data != 1).any() else []
    table = from_columns("the matrix", options, entries.row[kept], targets[kept], *weights)
    if options["keep_isolated"]:
        table.isolated = range(matrix.shape[0])
    if not kept.all():
        table.doubts.append(f"it stores {(~kept).sum()} zeros, which were not taken for edges")
    if repeats and weighted:
        table.doubts.append(f"{repeats} repeated entries were added up, as SciPy adds them")
    return table


def _rows_of(edges: Any) -> list[Any]:
    if isinstance(edges, dict):
        if not all(isinstance(key, tuple) for key in edges):
            raise TypeError("a dict must map pairs to weights; else load a DataFrame or a graph")
        return [(*pair[:2], weight) for pair, weight in edges.items()]
    if not hasattr(edges, "__iter__") and not hasattr(edges, "__getitem__"):
        refuse("edges", "a path, a table, a graph or pairs", edges)
    # A generator may change and yield one object again and again.
    rows: list[Any] = [r.copy() if isinstance(r, list | dict | np.ndarray) else r for r in edges]
    are_series = bool(rows) and is_instance(rows[0], "pandas", "Series")
    return [row.to_dict() for row in rows] if are_series else rows


def _from_rows(rows: list[Any], holder: type, options: Options) -> Table:
    kinds = set(map(type, rows))
    if rows and all(issubclass(kind, Mapping) for kind in kinds):
        return _from_mappings(rows)
    if not all(map(_may_be_pair, kinds)) or min(map(len, rows), default=2) < 2:
        place = next(p for p, row in enumerate(rows) if not _may_be_pair(type(row)) or len(row) < 2)
        shown = f"the {type(rows[place]).__name__} {reprlib.repr(rows[place])}"
        raise TypeError(f"edge {place} is {shown}, not an ordered pair of node ids")
    if holder is tuple and kinds == {np.ndarray} and len(rows) == 2 < len(rows[0]):
        raise TypeError("two arrays may be two columns or two edges; pass columns as two arguments")
    if len(kinds) == 1 and hasattr(rows[0], "_fields"):
        return _from_named_tuples(rows)
    view = holder.__name__ if holder.__module__.startswith("networkx.") else ""
    table = _from_pairs(rows, view, options)
    is_both_ways = options["undirected"] or options["keep_undirected"]
    if view.removeprefix("Multi") in ("EdgeView", "EdgeDataView") and not is_both_ways:
        table.doubts.append("these undirected edges were stored one way; load the graph itself")
    return table


def _from_pairs(rows: list[Any], networkx_view: str, options: Options) -> Table:
    """Weights or attributes may follow the two ids."""
    width = max(map(len, rows), default=2)
    is_told = (
        options["source_column"] or options["target_column"] or options["time_column"].isdigit()
    )
    last_kinds = {type(row[-1]) for row in rows} if width > 2 and not is_told else ()
    if any(issubclass(kind, Mapping) for kind in last_kinds):
        if width == 4 and "Multi" in networkx_view and options["keyed"]:
            rows = [(u, v, {"key": key} | data) for u, v, key, data in rows]
        return _with_attributes("the rows", rows, default_weight=1 if networkx_view else None)
    if options["weighted"] and "Multi" in networkx_view:
        raise TypeError("a multigraph's keys cannot be told from weights; load the graph itself")
    if not options["weight_column"].isdigit():  # As in graph.edges(data="length").
        options["weight_column"] = ""
    is_judged = is_told or _need_judging(rows) or (options["typed"] and not networkx_view)
    ends = "likely_first" if is_judged else "first"
    name = f"the rows, of shape ({len(rows)}, {width})"
    return Table(name, [""] * width, len(rows), partial(_items, rows), ends)


def _items(rows: list[Any], place: int, count: int) -> list[Any]:
    return [row[place] if place < len(row) else None for row in rows[:count]]


def _from_mappings(rows: list[Any]) -> Table:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    table = Table("the rows", keys, len(rows), lambda c, n: [r.get(keys[c]) for r in rows[:n]])
    return replace(table, ends="anywhere")


def _from_named_tuples(rows: list[Any]) -> Table:
    """itertuples() starts each with the index, which is left out if it may just number the rows."""
    labels = rows[0]._fields
    index = _items(rows, 0, 1000) if labels[0] == "Index" and len(labels) > 2 else []
    rises = all(isinstance(number, int) for number in index) and index == sorted(set(index))
    skip = 1 if index and rises else 0
    ends = "anywhere" if skip and index != list(range(len(index))) else "likely_first"
    return Table("the rows", labels[skip:], len(rows), lambda c, n: _items(rows, skip + c, n), ends)


def _with_attributes(name: str, rows: list[Any], default_weight: int | None) -> Table:
    """Each row has two ids, and then a mapping or a weight. NetworkX takes no weight for 1."""
    lasts: list[Any] = [row[-1] if len(row) > 2 else {} for row in rows]
    data = [last if isinstance(last, Mapping) else {"weight": last} for last in lasts]
    keys = ["source", "target", *dict.fromkeys(key for each in data for key in each)]

    def read(c: int, count: int) -> Any:
        default = default_weight if keys[c] == "weight" else None
        return _items(rows, c, count) if c < 2 else [d.get(keys[c], default) for d in data[:count]]

    return Table(name, keys, len(rows), read, "of_graph")


def _need_judging(rows: list[Any]) -> bool:
    """Whether they could be triples, two columns or a matrix, rather than edges with weights."""
    width, sample = len(rows[0]) if rows else 0, rows[:1000]
    if width < 3 or any(len(row) != width for row in sample):
        return False
    if all(isinstance(cell, str) for row in sample for cell in row):
        return True
    is_like_edge = isinstance(rows[0], tuple) and width <= 4
    are_numbers = all(isinstance(cell, Number) for row in sample for cell in row)
    return are_numbers and len(rows) in (2, width) and not is_like_edge


def _may_be_pair(kind: type) -> bool:
    is_sequence = hasattr(kind, "__getitem__") and hasattr(kind, "__len__")
    return is_sequence and not issubclass(kind, str | bytes | bytearray | Mapping)
