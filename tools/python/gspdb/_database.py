"""Opening, changing and maintaining a database."""

import os
from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._arguments import (
    IdKind,
    NodeId,
    Path,
    Strategy,
    as_count,
    as_flag,
    as_optional_count,
    as_optional_text,
    as_path,
    as_seconds,
    as_text,
    as_weight,
)
from ._edges import Key, as_key, as_type, plain_tuple
from ._errors import Error
from ._output import Output, deliver, refuse_to_overwrite
from ._paths import PathOptions, compile_options
from ._times import Diff, DistanceChange, Time, as_optional_time, as_time, as_version_or_time
from ._view import Queries, View

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Kind = _core.OperationKind
IndexChoice = Literal["auto", "always", "never"]
Upkeep = Literal["background", "calling_thread", "none"]


class Database(Queries):
    """An open database, from open() or create(). Each query sees the latest version."""

    def __init__(self, database: _core.Database, path: str = "") -> None:
        self._database: _core.Database | None = database
        self._path = path

    def __repr__(self) -> str:
        try:
            state = self._summary()
        except Error as error:
            state = str(error)
        return f"<gspdb.Database {self._path!r}: {state}>"

    def _open(self) -> _core.Database:
        database = self._database
        if database is None:
            raise Error("the database is closed", "unusable")
        return database

    def _graph(self) -> _core.View:
        return self._open().view(None)

    def close(self) -> None:
        """Close it, and cancel any upkeep. Calls that other threads have begun finish first."""
        self._database = None

    def __enter__(self) -> "Database":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def view(self, version: int | Time | None = None) -> View:
        """The latest version, any retained one, or the graph as of a time; see version_at().

        Many single queries are quicker on a View.
        """
        return View(
            self._open().view(None if version is None else self._number("version", version))
        )

    def version_at(self, time: Time) -> int:
        """The latest version at or before a datetime, a pandas or NumPy time, or an ISO 8601 str.

        A time without a zone is in UTC, and a date alone means the end of that day.
        """
        return self._open().version_at(as_time("time", time))

    def _number(self, name: str, version: int | Time) -> int:
        when = as_version_or_time(name, version)
        return when if isinstance(when, int) else self._open().version_at(when)

    def history(
        self,
        source: NodeId,
        target: NodeId,
        *,
        hops: bool = False,
        types: str | Iterable[str] | None = None,
        avoid_types: str | Iterable[str] | None = None,
    ) -> list[DistanceChange]:
        """The distance at the oldest version, and at each where it changes; as by cost()."""
        options = compile_options({"hops": hops, "types": types, "avoid_types": avoid_types})
        rows = self._open().history(source, target, options)
        return [DistanceChange(*row) for row in rows]

    def diff(self, old: int | Time, new: int | Time) -> Diff:
        """The changes that turn the edges of one version or time into those of another."""
        added, removed = self._open().diff(self._number("old", old), self._number("new", new))
        return Diff([*map(plain_tuple, added)], [*map(plain_tuple, removed)])

    def batch(
        self,
        *,
        dry_run: bool = False,
        version: int | Time | None = None,
        time: Time | None = None,
        strict: bool = False,
        threads: int = 0,
        strategy: Strategy = "auto",
        **options: "Unpack[PathOptions]",
    ) -> "Batch":
        """Changes and queries for a `with` block: run on exit, dropped on an exception.

        With dry_run, the queries see the changes and nothing is stored; such a batch may start from
        any retained version or time. `time` is given to the version that it commits. `strict`
        makes an unknown node an error, and `threads` and `strategy` are as in distances(). The
        options hold for every query, but `hops` leaves ask_cost() as it is.
        """
        self._open()
        return Batch(
            self,
            dry_run=dry_run,
            version=version,
            time=time,
            strict=strict,
            threads=threads,
            strategy=strategy,
            **options,
        )

    def run_workload(
        self,
        workload: Path | Iterable[str],
        output: Output = None,
        *,
        dry_run: bool = False,
        version: int | Time | None = None,
        time: Time | None = None,
        strict: bool = False,
        threads: int = 0,
        strategy: Strategy = "auto",
        **options: "Unpack[PathOptions]",
    ) -> str | None:
        """Run a workload as `gspdb query` does, and commit its changes.

        `workload` is the path of a file, or its lines. The answers go to `output`, a path or an
        open file, each once the changes before it are durable. Without one, their text is returned.
        The keywords are those of batch().

        >>> db.run_workload(["A 1 2", "Q 1 2"])
        '1\\n'
        """
        how = self._run_options(dry_run, version, time, strict, threads, strategy, options)
        if isinstance(workload, os.PathLike) or (
            isinstance(workload, str) and "\n" not in workload
        ):
            path = as_path("workload", workload)
            refuse_to_overwrite(path, output)
            run = partial(self._open().run_file, path)
        else:
            lines = [workload] if isinstance(workload, str | bytes) else workload
            text = "".join(as_text("a line", line).removesuffix("\n") + "\n" for line in lines)
            run = partial(self._open().run_text, text)
        return deliver(lambda write: run(write, how), output)

    def _run_options(
        self,
        dry_run: bool,
        version: int | Time | None,
        time: Time | None,
        strict: bool,
        threads: int,
        strategy: Strategy,
        options: PathOptions,
    ) -> _core.RunOptions:
        paths = compile_options(options)
        hops, paths.hops = paths.hops, False
        return _core.run_options(
            None if version is None else self._number("version", version),
            as_flag("dry_run", dry_run),
            as_flag("strict", strict),
            hops,
            as_text("strategy", strategy),
            as_count("threads", threads, 32),
            as_optional_time("time", time),
            paths,
        )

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
        threads: int = 0,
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
            as_count("threads", threads, 32),
        )

    def finish_upkeep(self) -> bool:
        """Wait for a new index that is being built, and build one if it is due.

        Return whether there is a new one. A short script calls this before it ends, since closing
        cancels the build. It does not wait for another process's: see info().upkeep_running.
        """
        return self._open().finish_upkeep()

    def compact(
        self, *, keep_from: int | Time | None = None, drop_isolated: bool = False, threads: int = 0
    ) -> _core.CompactReport:
        """Fold the change log, refresh the index, and forget the versions before keep_from.

        For a time, it keeps the version of that time, and for a date that of its start. With
        drop_isolated, also forget the nodes that have no edge in any retained version.
        """
        first = None if keep_from is None else as_version_or_time("keep_from", keep_from)
        version, time = (None, first) if isinstance(first, str) else (first, None)
        return self._open().compact(
            version, as_flag("drop_isolated", drop_isolated), time, as_count("threads", threads, 32)
        )

    def info(self) -> _core.Info:
        """Counts, versions, sizes and indexes."""
        return self._open().info()

    def log(self) -> list[_core.VersionInfo]:
        """Every retained version, oldest first."""
        return self._open().log()

    def edge_log(self, source: NodeId, target: NodeId) -> list[_core.EdgeLifetime]:
        """The retained history of the edges from source to target, oldest first."""
        return self._open().edge_log(source, target)

    def check(self) -> list[str]:
        """Verify the store and the index. Return a line for each problem."""
        return self._open().check()

    def backup(self, destination: Path, *, version: int | Time | None = None) -> int:
        """Write a consistent copy, also while others write. Return its latest version.

        With a `version` or a time, it has the history only up to there.
        """
        path = as_path("destination", destination)
        if version is None:
            return self._open().backup(path)
        return self._open().backup_at(self._number("version", version), path)


class Batch:
    """Changes that are stored whole or not at all, and queries that each see the changes before.

    After the `with` block, `version` has the changes and `answers` has one for each query, as the
    Database's method of the name after `ask_` gives it.
    """

    def __init__(
        self,
        database: Database,
        *,
        dry_run: bool = False,
        version: int | Time | None = None,
        time: Time | None = None,
        strict: bool = False,
        threads: int = 0,
        strategy: Strategy = "auto",
        **options: "Unpack[PathOptions]",
    ) -> None:
        self._database = database
        self._options = database._run_options(
            dry_run, version, time, strict, threads, strategy, options
        )
        self._workload: _core.Workload | None = None
        self.version: int | None = None
        self.answers: list[Any] = []

    def _pending(self) -> _core.Workload:
        if self._workload is None:
            raise Error("a batch takes changes only inside its `with` block", "unusable")
        return self._workload

    def __enter__(self) -> "Batch":
        if self._workload is not None:
            raise Error("the batch is already in a `with` block", "unusable")
        self._workload, self.answers = _core.Workload(), []
        return self

    def __exit__(self, exception_type: object, *details: object) -> None:
        workload, self._workload = self._pending(), None
        if exception_type is None:
            self.answers, self.version = self._database._open().run(workload, self._options)

    def __repr__(self) -> str:
        if self._workload is not None or self.version is None:
            return "<gspdb.Batch: not run yet>"
        return f"<gspdb.Batch: version {self.version}, {len(self.answers):,} answers>"

    def _change(
        self, kind: _Kind, ends: tuple[NodeId, NodeId], weight: float | None, type: Any, key: Any
    ) -> None:
        if type is None and key is None:
            self._pending().add(kind, *ends, weight)
        else:
            name = "" if type is None else as_type("type", type)
            self._pending().add_tagged(kind, *ends, weight, name, as_key(key))

    def add_edge(
        self,
        source: NodeId,
        target: NodeId,
        weight: float | None = None,
        *,
        type: str | None = None,
        key: Key | None = None,
    ) -> None:
        """Add the edge and its nodes, or set its weight.

        It needs each of `weight`, `type` and `key` that the database has.
        """
        weight = None if weight is None else as_weight("weight", weight)
        self._change(_Kind.add_edge, (source, target), weight, type, key)

    def set_weight(
        self,
        source: NodeId,
        target: NodeId,
        weight: float,
        *,
        type: str | None = None,
        key: Key | None = None,
    ) -> None:
        """Give an edge another weight. Unless it exists by then, the whole batch fails."""
        self._change(_Kind.set_weight, (source, target), as_weight("weight", weight), type, key)

    def remove_edge(
        self, source: NodeId, target: NodeId, *, type: str | None = None, key: Key | None = None
    ) -> None:
        """Remove every edge from source to target, or those with this type or key. Nodes stay."""
        self._change(_Kind.remove_edge, (source, target), None, type, key)

    def add_node(self, node: NodeId) -> None:
        """Add a node with no edge, unless it exists."""
        self._pending().add(_Kind.add_node, node, node, None)

    def remove_edges_of(self, node: NodeId) -> None:
        """Remove every edge that leaves or enters the node. The node stays."""
        self._pending().add(_Kind.remove_edges_of, node, node, None)

    def ask_distance(self, source: NodeId, target: NodeId) -> None:
        """Ask for the fewest edges from source to target."""
        self._pending().add(_Kind.distance, source, target, None)

    def ask_cost(self, source: NodeId, target: NodeId) -> None:
        """Ask for the least sum of weights from source to target."""
        self._pending().add(_Kind.cost, source, target, None)

    def ask_reachable(self, source: NodeId, target: NodeId) -> None:
        """Ask whether there is a path."""
        self._pending().add(_Kind.reachable, source, target, None)

    def ask_shortest_path(self, source: NodeId, target: NodeId) -> None:
        """Ask for the nodes of one shortest path."""
        self._pending().add(_Kind.path, source, target, None)


def open(
    path: Path,
    *,
    read_only: bool = False,
    busy_timeout: float = 5.0,
    threads: int = 0,
    upkeep: Upkeep | None = None,
) -> Database:
    """Open a database. A writer waits busy_timeout seconds for another.

    ":memory:" takes the database in memory that this thread has just loaded, or else makes an empty
    one. One with a name, such as ":memory:roads", is shared by the whole process.

    `threads` is for the calls that name no number of their own; 0 means every usable core.
    `upkeep` says who replaces a stale index: by default a thread in the "background", or with
    threads=1 the "calling_thread" that finds it due. With "none", only finish_upkeep() and
    index() do.
    """
    timeout = as_seconds("busy_timeout", busy_timeout)
    path = as_path("path", path)
    return Database(
        _core.open(
            path,
            as_flag("read_only", read_only),
            timeout,
            as_count("threads", threads, 32),
            as_optional_text("upkeep", upkeep),
        ),
        path,
    )


def create(
    path: Path,
    *,
    ids: IdKind = "integer",
    weighted: bool = False,
    keep_undirected: bool = False,
    typed: bool = False,
    keys: IdKind | None = None,
    busy_timeout: float = 5.0,
    threads: int = 0,
    upkeep: Upkeep | None = None,
) -> Database:
    """Make an empty database, and open it. With keep_undirected, each change applies both ways.

    With the path ":memory:", it has no files and ends when it is closed.

    With `typed` every edge has a type, and with `keys` a key. Any key is accepted. With "integer",
    one that is a whole number comes back as an int, and with "name" all come back as str.
    """
    timeout = as_seconds("busy_timeout", busy_timeout)
    features = as_flag("weighted", weighted), as_flag("keep_undirected", keep_undirected)
    path = as_path("path", path)
    return Database(
        _core.create(
            path,
            as_text("ids", ids),
            *features,
            as_flag("typed", typed),
            as_optional_text("keys", keys),
            timeout,
            as_count("threads", threads, 32),
            as_optional_text("upkeep", upkeep),
        ),
        path,
    )
