"""Opening, changing and maintaining a database."""

from typing import Literal

from . import _core
from ._arguments import (
    IdKind,
    Path,
    as_flag,
    as_optional_count,
    as_optional_text,
    as_path,
    as_seconds,
    as_text,
    as_weight,
)
from ._errors import Error
from ._view import NodeId, Queries, View

IndexChoice = Literal["auto", "always", "never"]


class Database(Queries):
    """An open database, from open() or create(). Each query sees the latest version."""

    def __init__(self, database: _core.Database) -> None:
        self._database: _core.Database | None = database

    def _open(self) -> _core.Database:
        database = self._database
        if database is None:
            raise Error("the database is closed", "unusable")
        return database

    def _graph(self) -> _core.View:
        return self._open().view(None)

    def close(self) -> None:
        """Close it. Calls that other threads have begun finish first."""
        self._database = None

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def view(self, version: int | None = None) -> View:
        """The latest version, or any retained one. Many single queries are quicker on a View."""
        return View(self._open().view(as_optional_count("version", version)))

    def batch(self) -> "Batch":
        """Changes for a `with` block: committed on exit, dropped on an exception."""
        self._open()
        return Batch(self)

    def index(
        self,
        *,
        force: bool = False,
        grail_labels: int | None = None,
        reachability_labels: IndexChoice | None = None,
        reachability_hubs: IndexChoice | None = None,
        hub_distances: IndexChoice | None = None,
        hierarchy: IndexChoice | None = None,
        landmarks: IndexChoice | None = None,
        distance_labels: IndexChoice | None = None,
        label_seconds: int | None = None,
        label_bytes: int | None = None,
    ) -> bool:
        """Build and save every index that pays. Return False if they were current.

        The keywords are the options of `gspdb index`. One that is left out stays as it was saved.
        """
        return self._open().index(
            as_flag("force", force),
            as_optional_count("grail_labels", grail_labels, 32),
            as_optional_text("reachability_labels", reachability_labels),
            as_optional_text("reachability_hubs", reachability_hubs),
            as_optional_text("hub_distances", hub_distances),
            as_optional_text("hierarchy", hierarchy),
            as_optional_text("landmarks", landmarks),
            as_optional_text("distance_labels", distance_labels),
            as_optional_count("label_seconds", label_seconds, 32),
            as_optional_count("label_bytes", label_bytes),
        )

    def compact(
        self, *, keep_from: int | None = None, drop_isolated: bool = False
    ) -> _core.CompactReport:
        """Fold the change log, refresh the index, and forget the versions before keep_from.

        With drop_isolated, also forget the nodes that have no edge in any retained version.
        """
        return self._open().compact(
            as_optional_count("keep_from", keep_from), as_flag("drop_isolated", drop_isolated)
        )

    def info(self) -> _core.Info:
        """Counts, versions, sizes and indexes."""
        return self._open().info()

    def log(self) -> list[_core.VersionInfo]:
        """Every retained version, oldest first."""
        return self._open().log()

    def edge_log(self, source: NodeId, target: NodeId) -> list[_core.EdgeLifetime]:
        """The retained history of one edge, oldest first."""
        return self._open().edge_log(source, target)

    def check(self) -> list[str]:
        """Verify the store and the index. Return a line for each problem."""
        return self._open().check()

    def backup(self, destination: Path) -> int:
        """Write a consistent copy, also while others write. Return its latest version."""
        return self._open().backup(as_path("destination", destination))


class Batch:
    """Changes that are stored whole or not at all. After the `with` block, `version` has them."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._changes: _core.WriteBatch | None = None
        self.version: int | None = None

    def _pending(self) -> _core.WriteBatch:
        if self._changes is None:
            raise Error("a batch takes changes only inside its `with` block", "unusable")
        return self._changes

    def __enter__(self) -> "Batch":
        if self._changes is not None:
            raise Error("the batch is already in a `with` block", "unusable")
        self._changes = _core.WriteBatch()
        return self

    def __exit__(self, exception_type: object, *details: object) -> None:
        changes, self._changes = self._pending(), None
        if exception_type is None:
            self.version = self._database._open().commit(changes)

    def add_edge(self, source: NodeId, target: NodeId, weight: float | None = None) -> None:
        """Add the edge and its nodes, or set its weight. A weighted database needs the weight."""
        self._pending().add_edge(
            source, target, None if weight is None else as_weight("weight", weight)
        )

    def remove_edge(self, source: NodeId, target: NodeId) -> None:
        """Remove the edge, if it exists. Its nodes stay."""
        self._pending().remove_edge(source, target)

    def add_node(self, node: NodeId) -> None:
        """Add a node with no edge, unless it exists."""
        self._pending().add_node(node)

    def remove_edges_of(self, node: NodeId) -> None:
        """Remove every edge that leaves or enters the node. The node stays."""
        self._pending().remove_edges_of(node)


def open(path: Path, *, read_only: bool = False, busy_timeout: float = 5.0) -> Database:
    """Open a database. A writer waits busy_timeout seconds for another."""
    timeout = as_seconds("busy_timeout", busy_timeout)
    return Database(_core.open(as_path("path", path), as_flag("read_only", read_only), timeout))


def create(
    path: Path,
    *,
    ids: IdKind = "integer",
    weighted: bool = False,
    undirected: bool = False,
    busy_timeout: float = 5.0,
) -> Database:
    """Make an empty database, and open it. If undirected, each change applies both ways."""
    timeout = as_seconds("busy_timeout", busy_timeout)
    features = as_flag("weighted", weighted), as_flag("undirected", undirected)
    return Database(_core.create(as_path("path", path), as_text("ids", ids), *features, timeout))
