"""Bulk loading."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from . import _core
from ._arguments import (
    IdKind,
    Path,
    as_count,
    as_flag,
    as_optional_text,
    as_path,
    as_seconds,
    as_text,
)
from ._columns import Cells, Column, Ids, cells_of
from ._errors import Error, log_notice, refuse_node, with_keywords
from ._sources import Ends, read_edges
from ._tables import SAMPLE_ROWS, Table
from ._times import Length, Time, as_optional_length, as_optional_time

Format = Literal["edge-list", "adjacency-list", "matrix-market", "dimacs", "metis"]
TimeFormat = Literal["s", "ms", "us", "ns", "excel", "ymd", "dmy", "mdy"]


@dataclass(frozen=True)
class _Options:
    mode: str = "create"
    undirected: bool = False
    ids: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    source_column: str = ""
    target_column: str = ""
    format: str | None = None
    encoding: str = ""
    skip_missing: bool = False
    busy_timeout: float = 0
    preview: bool = False
    weighted: bool = False
    weight_column: str = ""
    keep_undirected: bool = False
    time_column: str = ""
    time_format: str | None = None
    time: str | None = None
    every: str | None = None
    expire: str | None = None
    force: bool = False
    threads: int = 0

    @property
    def has_chosen_columns(self) -> bool:
        return bool(self.source_column or self.target_column)

    def compiled(self, **changes: Any) -> _core.LoadOptions:
        return _core.LoadOptions(**{**asdict(self), **changes})


def load(
    database: Path,
    edges: Any,
    targets: Column | None = None,
    *,
    weights: Column | None = None,
    mode: Literal["create", "append", "replace", "sync"] = "create",
    undirected: bool = False,
    keep_undirected: bool = False,
    weighted: bool = False,
    ids: IdKind | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    source_column: str | int = "",
    target_column: str | int = "",
    weight_column: str | int = "",
    time_column: str | int = "",
    time_format: TimeFormat | None = None,
    every: Length | None = None,
    expire: Length | None = None,
    time: Time | None = None,
    force: bool = False,
    format: Format | None = None,
    encoding: str = "",
    skip_missing: bool = False,
    preview: bool = False,
    busy_timeout: float = 5.0,
    threads: int = 0,
) -> _core.LoadReport:
    """Store edges in a database, all of them or none.

    `edges` is a graph file or a folder of parts; a DataFrame or any Arrow table; a NetworkX or
    igraph graph; a SciPy sparse matrix; or an array or iterable with a row for each edge. With
    `targets`, it is the column of sources, and `weights` may be a third. The other keywords are
    the options of `gspdb load`; column numbers count from 1, and for a graph, `weight_column` names
    an attribute. A doubt about the input is issued as a warning.
    """
    if delimiter is not None and len(as_text("delimiter", delimiter).encode()) != 1:
        raise TypeError(f"delimiter must be one ASCII character, not {delimiter!r}")
    if weights is not None and targets is None:
        raise TypeError(
            "weights= goes with targets; otherwise pass weighted=True or weight_column="
        )
    if isinstance(weights, Mapping | str):
        raise TypeError("weights must be a column of numbers; weight_column= takes a name")
    database = as_path("database", database)
    is_weighted = as_flag("weighted", weighted) or weight_column != "" or weights is not None
    options = _Options(
        as_text("mode", mode),
        as_flag("undirected", undirected),
        as_optional_text("ids", ids),
        delimiter,
        None if header is None else as_flag("header", header),
        as_text("source_column", str(source_column)),
        as_text("target_column", str(target_column)),
        as_optional_text("format", format),
        as_text("encoding", encoding),
        as_flag("skip_missing", skip_missing),
        as_seconds("busy_timeout", busy_timeout),
        as_flag("preview", preview),
        is_weighted or (mode in ("append", "sync") and not preview and _has_weights(database)),
        as_text("weight_column", str(weight_column)),
        as_flag("keep_undirected", keep_undirected),
        as_text("time_column", str(time_column)),
        as_optional_text("time_format", time_format),
        as_optional_time("time", time),
        as_optional_length("every", every),
        as_optional_length("expire", expire),
        as_flag("force", force),
        as_count("threads", threads, 32),
    )
    loader = _Loader(database, options)
    attribute = (options.weight_column or "weight") if options.weighted else None
    if isinstance(edges, str | os.PathLike):
        if targets is not None:
            raise TypeError("a file has its own targets")
        report = loader.load_file(as_path("edges", edges))
    elif targets is not None:
        third = None if weights is None else cells_of(weights)
        report = loader.load_ends(Ends(cells_of(edges), cells_of(targets), weights=third))
    elif isinstance(
        source := read_edges(
            edges,
            has_chosen_columns=options.has_chosen_columns or time_column != "",
            weight=attribute,
        ),
        Table,
    ):
        report = loader.load_table(source, source_column, target_column, weight_column, time_column)
    else:
        report = loader.load_ends(source)
    if options.has_chosen_columns and not loader.has_read_columns:
        loader.doubts.append("source_column and target_column were ignored, as there is no table")
    if not options.weighted and (
        loader.has_other_columns or any(file.ignored_columns for file in report.files)
    ):
        log_notice("any weights were ignored; weighted=True or weight_column= keeps them")
    for doubt in loader.doubts:
        warnings.warn(with_keywords(doubt), stacklevel=2)
    return report


def _has_weights(database: str) -> bool:
    """If it cannot be opened, loading says why."""
    try:
        return _core.open(database, True, 0, 0, None).info().weighted
    except Error:
        return False


class _Loader:
    def __init__(self, database: str, options: _Options) -> None:
        self._database = database
        self._options = options
        self.doubts: list[str] = []
        self.has_read_columns = False
        self.has_other_columns = False

    def _note(self, report: _core.LoadReport) -> _core.LoadReport:
        self.doubts += [f"{file.name}: {text}" for file in report.files for text in file.warnings]
        return report

    def load_file(self, file: str) -> _core.LoadReport:
        self.has_read_columns = True
        return self._note(_core.load_file(self._database, file, self._options.compiled()))

    def load_ends(self, ends: Ends) -> _core.LoadReport:
        if self._options.time_column and len(ends.sources) != 0:
            raise TypeError("time_column= needs a file, a table, or rows that have the times")
        self.has_other_columns |= ends.may_have_weights
        if ends.doubt:
            self.doubts.append(ends.doubt)
        if ends.should_be_undirected and not (
            self._options.undirected or self._options.keep_undirected
        ):
            self.doubts.append(
                "an undirected graph's edges were stored one way; load the graph itself"
            )
        kept = self._without_missing(ends)
        first, second = _ids_of(kept)
        third = None if kept.weights is None else kept.weights.weights(first, second)
        options = self._options.compiled(undirected=self._options.undirected or ends.undirected)
        skipped = len(ends.sources) - len(first)
        if isinstance(first, list) or isinstance(second, list):
            return _core.load_lists(
                self._database, list(first), list(second), third, options, skipped
            )
        return _core.load_arrays(self._database, first, second, third, options, skipped)

    def _without_missing(self, ends: Ends) -> Ends:
        if len(ends.sources) != len(ends.targets):
            raise Error("there must be as many sources as targets", "invalid_argument")
        if ends.weights is not None and len(ends.weights) != len(ends.sources):
            raise Error("there must be as many weights as edges", "invalid_argument")
        if not self._options.skip_missing:
            return ends
        dropped = _missing_or_empty(ends.sources) | _missing_or_empty(ends.targets)
        weights = None if ends.weights is None else ends.weights.without(dropped)
        return Ends(ends.sources.without(dropped), ends.targets.without(dropped), weights=weights)

    def load_table(
        self, table: Table, source: str | int, target: str | int, weight: str | int, time: str | int
    ) -> _core.LoadReport:
        self.has_read_columns = True
        if table.width < 2:
            raise TypeError(f"{table.description} needs a column of sources and one of targets")
        options = replace(
            self._options,
            delimiter=",",
            header=table.labels is not None,
            format="edge-list" if self._options.format == "edge-list" else None,
            encoding="",
            source_column=_column_number(table, source),
            target_column=_column_number(table, target),
            weight_column=_column_number(table, weight),
            time_column=_column_number(table, time),
        )
        columns = self._choose_columns(table, options)
        self.has_other_columns = table.width > len(columns)
        ends = Ends(table.read(columns[0], None), table.read(columns[1], None))
        is_replacing = (
            options.mode == "replace" and not options.preview and os.path.lexists(self._database)
        )
        if is_replacing and table.labels is not None and len(ends.sources) == 0:
            raise Error("the table has no rows, so the database was not replaced", "bad_input")
        if len(columns) == (3 if options.weighted else 2):
            ends.weights = table.read(columns[2], None) if options.weighted else None
            return self.load_ends(ends)
        # The library reads the further columns: a row's direction or time, or whether it removes.
        kind = _kind_of(*_ids_of(self._without_missing(ends)))
        compiled = options.compiled(
            source_column="1",
            target_column="2",
            weight_column="3" if options.weighted else "",
            time_column=str(len(columns)) if options.time_column else "",
            ids=options.ids or kind,
        )
        return self._note(
            _core.load_text(self._database, table.text(columns), table.description, compiled)
        )

    def _choose_columns(self, table: Table, options: _Options) -> list[int]:
        is_told = options.has_chosen_columns
        if table.labels is None and not is_told:
            if table.width == 2 and not options.weighted:
                return [0, 1]
            self._check_for_two_rows(table)
        try:
            sampled = _preview(
                _with_plain_times(table, options).sample(), table.description, options
            )
        except Error as error:
            raise Error(_in_terms_of(table, str(error)), error.code) from None
        self.doubts += [
            f"{table.description}: {text}"
            for text in sampled.warnings
            if any(
                topic in text
                for topic in ("--source-column", "--weight-column", "id spaces", "for nodes")
            )
        ]
        columns = [number - 1 for number in sampled.used_columns]
        if max(columns) >= table.width:
            raise TypeError(f"{table.description} has only {table.width} columns")
        if not table.is_ordered and not is_told:
            _require_known_ends(table, columns[:2])
        return columns

    def _check_for_two_rows(self, table: Table) -> None:
        if len(table.read(0, 3)) != 2:
            return
        doubt = (
            f"{table.description} may be a row of sources and a row of targets; if so, pass the "
            "rows as two arguments, and if not, pass source_column=1, target_column=2"
        )
        if table.width > 3:
            raise TypeError(doubt)
        self.doubts.append(doubt)


def _ids_of(ends: Ends) -> tuple[Ids, Ids]:
    for name, cells in (("sources", ends.sources), ("targets", ends.targets)):
        cells.require_complete(name, "; skip_missing=True leaves such edges out")
    return ends.sources.ids(takes_floats=True), ends.targets.ids(takes_floats=True)


def _kind_of(*columns: Ids) -> IdKind:
    """As text, ids of different types could not be told apart."""
    are_names = set()
    for column in columns:
        examples = (
            {type(id): id for id in column}.values() if isinstance(column, list) else column[:1]
        )
        for example in examples:
            if not isinstance(example, int | np.integer | str):
                refuse_node(example)
            are_names.add(isinstance(example, str))
    if len(are_names) > 1:
        raise Error("the ids must be all integers or all names", "invalid_argument")
    return "name" if True in are_names else "integer"


def _missing_or_empty(cells: Cells) -> Any:
    missing = np.zeros(len(cells), bool) if cells.missing is None else cells.missing
    if not isinstance(cells.values, list):
        return missing
    return missing | np.array([isinstance(v, str) and not v for v in cells.values], bool)


def _with_plain_times(table: Table, options: _Options) -> Table:
    """A sample may be too short to show how the times are written, so it gets others."""

    def read(column: int, most_rows: int | None) -> Cells:
        if str(column + 1) != options.time_column:
            return table.read(column, most_rows)
        return Cells(["2000-01-01"] * len(table.read(column, most_rows)))

    return replace(table, read=read)


def _preview(text: str, name: str, options: _Options) -> _core.FileReport:
    """What the library makes of the columns. Ids that it refuses get their error later."""

    def attempt(ids: str | None) -> _core.FileReport:
        compiled = options.compiled(ids=ids, skip_missing=True, preview=True)
        return _core.load_text("", text, name, compiled).files[0]

    try:
        return attempt(None)
    except Error:
        pass
    return attempt("name")


def _in_terms_of(table: Table, message: str) -> str:
    """A bad weight is at an index, and not on a line of the sample."""
    found = re.fullmatch(r".*:(\d+): (the weight .*)", message)
    if not found:
        return message
    index = int(found[1]) - (1 if table.labels is None else 2)
    causes = table.unreadable_columns() if found[2].endswith("missing") else []
    return "; ".join([f"at index {index} of {table.description}, {found[2]}", *causes])


def _column_number(table: Table, wanted: str | int) -> str:
    labels = list(table.labels or [])
    if isinstance(wanted, str):
        names = [str(label) for label in labels]
        return str(names.index(wanted) + 1) if wanted and wanted in names else wanted
    if wanted in labels and labels.index(wanted) + 1 != wanted:
        raise TypeError(
            f"column {wanted} may be a label or a number from 1; for the label, use a str"
        )
    return str(wanted)


def _require_known_ends(table: Table, ends: Iterable[int]) -> None:
    """The order of named columns means little, so their names or their values must tell."""
    header = table.header(range(table.width))
    options = _Options(ids="name", delimiter=",", preview=True)
    if _core.load_text("", header, "", options.compiled()).edges == 0:  # It was taken for a header.
        return
    sources, targets = (set(table.read(end, 100 * SAMPLE_ROWS).values) for end in ends)
    if sources and sources.isdisjoint(targets):
        raise TypeError(
            f"it is unclear which columns of {table.description} hold the ends of the edges, as "
            "they share no ids; name them with source_column= and target_column=, out of "
            + header.strip()
        )
