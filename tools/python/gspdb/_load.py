"""Bulk loading."""

import os
from collections.abc import Iterable
from typing import Any, Literal

import numpy as np

from . import _core
from ._columns import Column, integer_array
from ._database import IdKind, Path
from ._errors import Error


def load(
    database: Path,
    edges: Path | Iterable[Any],
    targets: Column | None = None,
    *,
    mode: Literal["create", "append", "replace"] = "create",
    undirected: bool = False,
    ids: IdKind | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    source_column: str | int = "",
    target_column: str | int = "",
    busy_timeout: float = 5.0,
) -> _core.LoadReport:
    """Store edges in a database, all of them or none.

    `edges` is a graph file, an iterable of pairs such as a NetworkX graph's edges, or an array with
    a row for each edge. With `targets`, it is the column of sources. An undirected graph needs
    `undirected=True`. From `delimiter` to `target_column`, the options override what is detected
    in a file; column numbers count from 1.
    """
    options = _core.LoadOptions(
        mode,
        undirected,
        ids,
        delimiter,
        header,
        str(source_column),
        str(target_column),
        busy_timeout,
    )
    if isinstance(edges, str | os.PathLike):
        if targets is not None:
            raise TypeError("a file has its own targets")
        return _core.load_file(database, edges, options)
    if targets is not None:
        return _load_columns(database, edges, targets, options)
    if hasattr(edges, "columns"):
        raise TypeError("pass a DataFrame's two columns: load(path, frame[source], frame[target])")
    if isinstance(edges, np.ndarray) and edges.ndim == 2 and edges.shape[1] >= 2:
        return _load_columns(database, edges[:, 0], edges[:, 1], options)
    return _core.load_pairs(database, edges, options)


def _load_columns(
    database: Path, sources: Column, targets: Column, options: _core.LoadOptions
) -> _core.LoadReport:
    first, second = integer_array(sources), integer_array(targets)
    if first is not None and second is not None:
        return _core.load_arrays(database, first, second, options)
    sources, targets = list(sources), list(targets)
    if len(sources) != len(targets):
        raise Error("there must be as many sources as targets", "invalid_argument")
    return _core.load_pairs(database, zip(sources, targets, strict=True), options)
