"""Bulk loading."""

import os
import pathlib
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, Literal

from . import _arguments as check
from . import _core
from ._arguments import IdKind, Path
from ._columns import Column, arrow_of, loadable, values_of, with_lists_spelt
from ._errors import Error, TableError, in_python_terms, log_notice
from ._sources import Options, Table, from_columns, table_of
from ._times import Length, Time, as_optional_length, as_optional_time

TimeFormat = Literal["s", "ms", "us", "ns", "excel", "ymd", "dmy", "mdy"]

_ROLES = ("source", "target", "weight", "time", "end", "type", "key")
_COLUMNS = tuple(f"{role}_column" for role in _ROLES)
_FLAGS = ("undirected", "keep_undirected", "keep_isolated", "weighted", "force", "skip_missing")
_CHECKS: dict[str, Any] = {
    **dict.fromkeys((*_FLAGS, "typed", "preview"), check.as_flag),
    **dict.fromkeys(("mode", "encoding", "node_name"), check.as_text),
    **dict.fromkeys(("ids", "delimiter", "format", "time_format"), check.as_optional_text),
    **dict.fromkeys(("every", "expire"), as_optional_length),
    **dict.fromkeys(_COLUMNS, lambda name, value: check.as_text(name, str(value))),
    "header": lambda name, value: None if value is None else check.as_flag(name, value),
    "time": as_optional_time,
    "busy_timeout": check.as_seconds,
    "threads": lambda name, value: check.as_count(name, value, 32),
}


def load(
    database: Path,
    edges: Any,
    targets: Column | None = None,
    *,
    weights: Column | None = None,
    mode: Literal["create", "append", "replace", "sync"] = "create",
    undirected: bool = False,
    keep_undirected: bool = False,
    keep_isolated: bool = False,
    weighted: bool = False,
    typed: bool = False,
    ids: IdKind | None = None,
    node_name: str = "",
    delimiter: str | None = None,
    header: bool | None = None,
    source_column: str | int = "",
    target_column: str | int = "",
    weight_column: str | int = "",
    type_column: str | int = "",
    key_column: str | int = "",
    time_column: str | int = "",
    end_column: str | int = "",
    time_format: TimeFormat | None = None,
    every: Length | None = None,
    expire: Length | None = None,
    time: Time | None = None,
    force: bool = False,
    format: str | None = None,
    encoding: str = "",
    skip_missing: bool = False,
    preview: bool = False,
    busy_timeout: float = 5.0,
    threads: int = 0,
) -> _core.LoadReport:
    """Store edges in a database, all of them or none.

    `edges` is a graph file, a Parquet file or a folder of parts; a DataFrame or any Arrow table; a
    NetworkX or igraph graph; a SciPy sparse matrix; or an array or iterable with a row for each
    edge. With `targets`, it is the column of sources, and `weights` may be a third. The other
    keywords are the options of `gspdb load`. Column numbers count from 1, and the attributes of a
    graph's edges are its columns; a multigraph's keys are the column "key". A doubt about the
    input is issued as a warning.
    """
    given = dict(locals())
    options = {name: checked(name, given[name]) for name, checked in _CHECKS.items()}
    database, is_file = check.as_path("database", database), isinstance(edges, str | os.PathLike)
    if delimiter is not None and len(delimiter.encode()) != 1:
        raise TypeError(f"delimiter must be one ASCII character, not {delimiter!r}")
    if isinstance(weights, Mapping | str):
        raise TypeError("weights must be a column of numbers; weight_column= takes a name")
    if (weights is not None and targets is None) or (is_file and targets is not None):
        raise TypeError("targets and weights= go with a column of sources; or pass weighted=True")
    options["weighted"] |= weight_column != "" or weights is not None
    options["typed"] |= type_column != ""
    options["keyed"] = key_column != ""
    if mode in ("append", "sync") and not preview:
        options |= dict.fromkeys(_core.features_of(database), True)
    if targets is not None:
        columns = [edges, targets] if weights is None else [edges, targets, weights]
        source: Any = from_columns("the columns", options, *columns)
    else:
        source = _parquet_at(check.as_path("edges", edges)) if is_file else table_of(edges, options)
    if source is None:
        report = _core.load_file(database, os.fspath(edges), options)
    else:
        labels = source.labels if isinstance(source, Table) else source.names
        options |= {name: _column_number(labels, given[name]) for name in _COLUMNS if options[name]}
        report = _load_from_memory(database, source, options)
    for file in report.files:
        for doubt in [*getattr(source, "doubts", []), *map(in_python_terms, file._warning_parts)]:
            warnings.warn(f"{file.name}: {doubt}", stacklevel=2)
    if not report.weighted and any(file.ignored_columns for file in report.files):
        log_notice("any weights were ignored; weighted=True or weight_column= keeps them")
    if report.duplicates and getattr(source, "has_parallel_edges", False) and not report.keyed:
        log_notice("parallel edges were merged; key_column='key' keeps them apart")
    if report.skipped_missing:
        log_notice(f"skipped {report.skipped_missing} edge(s) with a missing value")
    is_new = mode in ("create", "replace")
    if is_new and not keep_undirected and any(file.undirected for file in report.files):
        log_notice("later changes are one-way; keep_undirected=True applies them both ways")
    return report


def _parquet_at(path: str) -> _core.ArrowData | None:
    """Nothing for any other file or folder, or for a table that is unfinished or has a log."""
    root = pathlib.Path(path)
    parts = [p for p in root.rglob("[!._]*") if p.is_file()][:1] if root.is_dir() else [root]
    if not parts or not os.access(parts[0], os.R_OK) or not parts[0].is_file():
        return None
    has_marks = (root / "_delta_log").exists() or (root / "_temporary").exists()
    with parts[0].open("rb") as file:
        if has_marks or file.read(5) != b"PAR1\x15":
            return None
    try:
        from pyarrow import dataset

        return arrow_of(dataset.dataset(path, partitioning="hive").scanner().to_reader())
    except (ImportError, OSError, ValueError) as error:
        raise Error(f"{path}: PyArrow must read Parquet, but: {error}", "bad_input") from None


def _load_from_memory(
    database: str, source: Table | _core.ArrowData, options: Options
) -> _core.LoadReport:
    try:
        if not isinstance(source, Table):
            return _core.load_arrow(database, source, options)
        labels, isolated = [str(label) for label in source.labels], loadable([*source.isolated])[0]
        told_tags = {options["type_column"], options["key_column"]} - {""}

        def read(column: int, count: int) -> Any:
            values = values_of(source.read(column, count))
            is_tag = not told_tags.isdisjoint((labels[column], str(column + 1)))
            return loadable(with_lists_spelt(values) if is_tag else values)

        return _core.load_table(
            database, source.name, labels, source.rows, read, source.ends, isolated, options
        )
    except Error as error:
        is_of_table = error.code in ("bad_input", "invalid_argument")
        raise (TableError if is_of_table else Error)(str(error), error.code) from None


def _column_number(labels: Sequence[Any], wanted: str | int) -> str:
    if isinstance(wanted, str):
        names = [str(label) for label in labels]
        return str(names.index(wanted) + 1) if wanted.isdigit() and wanted in names else wanted
    if wanted in labels and list(labels).index(wanted) + 1 != wanted:
        raise TypeError(f"column {wanted} may be a label or a number; for the label, use a str")
    return str(wanted)
