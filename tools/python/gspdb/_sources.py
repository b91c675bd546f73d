"""Reduces whatever holds edges in memory to two columns, or to a table that has them."""

import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from numbers import Number
from typing import Any

import numpy as np

from . import _tables
from ._arrow import ArrowData, is_arrow
from ._columns import Cells, cells_of, is_instance
from ._tables import Table


@dataclass
class Ends:
    sources: Cells
    targets: Cells
    undirected: bool = False
    doubt: str = ""
    should_be_undirected: bool = False  # The user must say so.
    weights: Cells | None = None
    may_have_weights: bool = False  # That were not asked for.


def read_edges(edges: Any, *, has_chosen_columns: bool, weight: str | None) -> Ends | Table:
    """If weights are wanted, `weight` is the attribute in which a graph has them."""
    if is_instance(edges, "networkx", "Graph"):
        rows = list(edges.edges(data=weight or False))
        ends = _from_pairs(rows, weight, undirected=not edges.is_directed())
        ends.may_have_weights = any(data for *_, data in islice(edges.edges(data=True), 1))
        return ends
    if is_instance(edges, "igraph", "Graph"):
        return _from_igraph(edges, weight)
    if hasattr(type(edges), "tocoo"):
        return _from_sparse_matrix(edges, weighted=weight is not None)
    if is_instance(edges, "pandas", "DataFrame"):
        return _tables.from_frame(edges)
    if is_arrow(edges) and not is_instance(edges, "pandas", "Series"):
        data = ArrowData(edges)
        if data.is_table:
            return _tables.from_arrow(data)
    if hasattr(type(edges), "__array__"):
        array = edges if isinstance(edges, np.ma.MaskedArray) else np.asarray(edges)
        if array.ndim == (1 if array.dtype.names else 2):
            return _tables.from_array_of_rows(array)
        if array.size and (array.ndim != 1 or array.dtype != object):
            raise TypeError(f"an array of shape {array.shape} does not have a row for each edge")
    return _from_rows(edges, has_chosen_columns, weight)


def _from_igraph(graph: Any, weight: str | None) -> Ends:
    pairs = graph.get_edgelist()
    if "name" in graph.vs.attributes():
        names = graph.vs["name"]
        if len(set(names)) != len(names):
            raise TypeError("several vertices have one name; delete the attribute to load numbers")
        pairs = [(names[source], names[target]) for source, target in pairs]
    ends = _from_pairs(pairs, None, undirected=not graph.is_directed())
    ends.may_have_weights = bool(graph.es.attributes())
    if weight is not None:
        if pairs and weight not in graph.es.attributes():
            raise TypeError(
                f"the edges have no attribute {weight!r}; name theirs with weight_column="
            )
        ends.weights = cells_of(graph.es[weight] if pairs else [])
    return ends


def _from_sparse_matrix(matrix: Any, *, weighted: bool) -> Ends:
    """As in SciPy's own searches, a stored zero is an edge if it is a weight."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise TypeError(
            f"a sparse matrix of shape {matrix.shape} is not square, so its rows and columns are "
            "not the same nodes"
        )
    entries = matrix.tocoo(copy=True)
    entries.sum_duplicates()
    if weighted and matrix.format in ("bsr", "dia"):  # Their zeros only fill blocks and diagonals.
        entries.eliminate_zeros()
    kept = (entries.data != 0) | weighted
    ends = Ends(cells_of(entries.row[kept]), cells_of(entries.col[kept]))
    ends.targets.missing = entries.data[kept] != entries.data[kept]  # NaN.
    ends.weights = cells_of(entries.data) if weighted else None
    ends.may_have_weights = bool((entries.data != 1).any())
    if not kept.all():
        ends.doubt = f"the matrix stores {(~kept).sum()} zeros, which were not taken for edges"
    return ends


def _from_rows(edges: Any, has_chosen_columns: bool, weight: str | None) -> Ends | Table:
    if not hasattr(edges, "__iter__") and not hasattr(edges, "__getitem__"):
        raise TypeError(
            f"edges must be a path, a table, a graph or pairs, not {reprlib.repr(edges)}"
        )
    # A generator may change and yield one object again and again.
    rows: list[Any] = [
        row.copy() if isinstance(row, list | dict | np.ndarray) else row for row in edges
    ]
    kinds = set(map(type, rows))
    if rows and all(issubclass(kind, Mapping) for kind in kinds):
        return _tables.from_dictionaries(rows)
    if len(kinds) == 1 and is_instance(rows[0], "pandas", "Series"):
        return _tables.from_dictionaries([row.to_dict() for row in rows])
    if len(kinds) == 1 and hasattr(type(rows[0]), "_fields"):
        return _tables.from_named_tuples(rows)
    ends = _from_pairs(rows, weight)
    if type(edges).__module__.startswith("networkx."):
        if (
            weight
            and "Multi" in type(edges).__name__
            and not all(isinstance(row[-1], Mapping) for row in rows)
        ):
            raise TypeError(
                "a multigraph's keys cannot be told from weights; load the graph itself"
            )
        ends.should_be_undirected = type(edges).__name__.removeprefix("Multi") in (
            "EdgeView",
            "EdgeDataView",
        )
        return ends
    has_chosen_columns = has_chosen_columns or (weight or "").isdigit()
    return _tables.from_rows(rows) if rows and (has_chosen_columns or _need_judging(rows)) else ends


def _need_judging(rows: list[Any]) -> bool:
    """Whether they could be triples, two columns or a matrix, rather than edges with weights."""
    width, sample = len(rows[0]), rows[: _tables.SAMPLE_ROWS]
    if width < 3 or any(len(row) != width for row in sample):
        return False
    if all(isinstance(cell, str) for row in sample for cell in row):
        return True
    is_like_edge = isinstance(rows[0], tuple) and width <= 4
    are_numbers = all(isinstance(cell, Number) for row in sample for cell in row)
    return are_numbers and len(rows) in (2, width) and not is_like_edge


def _from_pairs(rows: list[Any], weight: str | None, *, undirected: bool = False) -> Ends:
    """Weights and attributes may follow the two ids."""
    kinds = set(map(type, rows))
    if not all(map(_may_be_pair, kinds)) or min(map(len, rows), default=2) < 2:
        place = next(p for p, row in enumerate(rows) if not _may_be_pair(type(row)) or len(row) < 2)
        raise TypeError(
            f"edge {place} is the {type(rows[place]).__name__} {reprlib.repr(rows[place])}, not an "
            "ordered pair of node ids"
        )
    ends = Ends(cells_of([row[0] for row in rows]), cells_of([row[1] for row in rows]), undirected)
    ends.may_have_weights = bool(rows) and len(rows[0]) > 2
    if weight is not None:
        ends.weights = cells_of([_weight_in(row, weight) for row in rows])
    return ends


def _weight_in(row: Any, attribute: str) -> Any:
    if isinstance(row[-1], Mapping):
        return row[-1].get(attribute)
    return row[2] if len(row) > 2 else None


def _may_be_pair(kind: type) -> bool:
    is_sequence = hasattr(kind, "__getitem__") and hasattr(kind, "__len__")
    return is_sequence and not issubclass(kind, str | bytes | bytearray | Mapping)
