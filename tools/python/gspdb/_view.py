"""Queries, which a View and a Database both answer."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, Literal, cast

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import NodeId, Strategy, as_count, as_flag, as_text, refuse
from ._columns import Column, query_ids
from ._edges import EdgeInfo, edge_infos, to_networkx, to_pandas
from ._errors import Error
from ._output import Output, deliver
from ._paths import (
    FoundPath,
    PathOptions,
    Paths,
    Reach,
    compile_options,
    node_list,
    one_or_many,
    reach_of,
)

if TYPE_CHECKING:
    import networkx
    import pandas
    from typing_extensions import Unpack


class Queries(ABC):
    """Each method may be called from many threads.

    An unknown node raises Error with the code "not_found", which suggests near names, in
    distances_from(), distance_matrix() and the lists of paths; elsewhere only with `strict=True`.
    `options` are `max`, `reverse`, `ignore_direction`, `avoid`, `avoid_edges`, `hops`, `types` and
    `avoid_types`; see PathOptions. `strategy` says which indexes may be used, as in the tool; it
    changes no answer.
    """

    __networkx_backend__ = "gspdb"  # NetworkX's functions take it as it is.

    @abstractmethod
    def _graph(self) -> _core.View: ...

    def narrowed(self, **options: "Unpack[PathOptions]") -> "View":
        """This version through the options, which then hold for every question that it is asked.

        They are worked out once, so this is the way to ask many. The View's edges are those that a
        path could take. Options that are given later add to these.
        """
        return View(self._graph().narrowed(compile_options(options)))

    @property
    def version(self) -> int:
        """The version that queries see."""
        return self._graph().version()

    @property
    def weighted(self) -> bool:
        """Whether edges have weights. If not, each counts as weighing 1."""
        return self._graph().weighted()

    @property
    def typed(self) -> bool:
        """Whether edges have types."""
        return self._graph().typed()

    @property
    def keyed(self) -> bool:
        """Whether edges have keys."""
        return self._graph().keyed()

    def is_directed(self) -> bool:
        """False if each edge comes with its opposite, for keep_undirected or ignore_direction."""
        return not self._graph().undirected()

    def is_multigraph(self) -> bool:
        """Always False: to NetworkX's searches, parallel edges are one edge, the lightest."""
        return False

    def types(self) -> dict[str, int]:
        """How many edges have each type, the commonest first."""
        return self._graph().types()

    @property
    def node_count(self) -> int:
        """Nodes stay when their edges are deleted, until compact(drop_isolated=True)."""
        return self._graph().node_count()

    @property
    def edge_count(self) -> int:
        """Directed edges, self-loops included."""
        return self._graph().edge_count()

    def has_node(self, node: NodeId) -> bool:
        """Whether the node has been added, or an edge has mentioned it."""
        return self._graph().has_node(node)

    def __contains__(self, node: object) -> bool:
        """As has_node(), but False for what cannot be an id of this graph."""
        graph = self._graph()
        try:
            return isinstance(node, str) == graph.has_names() and graph.has_node(node)
        except TypeError:
            return False

    def nodes(self, text: str = "") -> list[NodeId]:
        """Every node, or those whose id holds the text in any case; oldest first."""
        return [node for node, _, _ in self._graph().degrees(as_text("text", text))]

    def degrees(self, text: str = "") -> dict[NodeId, tuple[int, int]]:
        """For each of nodes(text), how many edges leave it and how many enter it."""
        return {row[0]: row[1:] for row in self._graph().degrees(as_text("text", text))}

    def has_edge(self, source: NodeId, target: NodeId) -> bool:
        """Whether the edge exists."""
        return self._graph().has_edge(source, target)

    def weight(self, source: NodeId, target: NodeId) -> float | None:
        """The weight of the lightest such edge, or None if there is none."""
        return self._graph().weight(source, target)

    def _narrowed(self, options: PathOptions) -> _core.View:
        return self._graph().narrowed(compile_options(options)) if options else self._graph()

    def edges_between(
        self, source: NodeId, target: NodeId, **options: "Unpack[PathOptions]"
    ) -> list[EdgeInfo]:
        """Every edge from source to target: the lightest first, and then by type and by key."""
        return edge_infos(self._narrowed(options).edges_between(source, target))

    def edges_along(self, path: Column, **options: "Unpack[PathOptions]") -> list[EdgeInfo]:
        """For each step of a path, the first of its edges_between(). Give it the path's options."""
        return edge_infos(self._narrowed(options).edges_along(node_list("path", path)))

    def path_edges(
        self, source: NodeId, target: NodeId, **options: "Unpack[PathOptions]"
    ) -> list[EdgeInfo] | None:
        """The edges of shortest_path(), or None.

        >>> [edge.key for edge in db.path_edges(home, work, avoid_types="motorway")]
        """
        rows = self._narrowed(options).path_edges(source, target)
        return None if rows is None else edge_infos(rows)

    def _graph_with(self, source: NodeId, target: NodeId, strict: bool) -> _core.View:
        graph = self._graph()
        if as_flag("strict", strict):
            graph.require_node(source)
            graph.require_node(target)
        return graph

    # A single query takes less than a microsecond, so these spare it a call unless it is strict.

    def distance(
        self,
        source: NodeId,
        target: NodeId,
        *,
        strict: bool = False,
        strategy: Strategy | None = None,
        **options: "Unpack[PathOptions]",
    ) -> int | None:
        """The fewest edges from source to target, or None when there is no path."""
        graph = self._graph_with(source, target, strict) if strict else self._graph()
        if options:
            graph = graph.narrowed(compile_options(options))
        return graph.distance(
            source, target, strategy if strategy is None else as_text("strategy", strategy)
        )

    def cost(
        self,
        source: NodeId,
        target: NodeId,
        *,
        strict: bool = False,
        strategy: Strategy | None = None,
        **options: "Unpack[PathOptions]",
    ) -> float | None:
        """The least sum of weights from source to target, or None when there is no path."""
        graph = self._graph_with(source, target, strict) if strict else self._graph()
        if options:
            graph = graph.narrowed(compile_options(options))
        return graph.cost(
            source, target, strategy if strategy is None else as_text("strategy", strategy)
        )

    def reachable(
        self,
        source: NodeId,
        target: NodeId,
        *,
        strict: bool = False,
        strategy: Strategy | None = None,
        **options: "Unpack[PathOptions]",
    ) -> bool:
        """Whether there is a path."""
        graph = self._graph_with(source, target, strict) if strict else self._graph()
        if options:
            graph = graph.narrowed(compile_options(options))
        return graph.reachable(
            source, target, strategy if strategy is None else as_text("strategy", strategy)
        )

    def shortest_path(
        self,
        source: NodeId,
        target: NodeId,
        *,
        strict: bool = False,
        strategy: Strategy | None = None,
        **options: "Unpack[PathOptions]",
    ) -> list[NodeId] | None:
        """The nodes of one shortest path, ends included, or None."""
        graph = self._graph_with(source, target, strict) if strict else self._graph()
        if options:
            try:
                graph = graph.narrowed(compile_options(options))
            except Error as error:
                # An unknown end has no path, whatever else is unknown.
                if error.code != "not_found" or (graph.has_node(source) and graph.has_node(target)):
                    raise
        return graph.shortest_path(
            source, target, strategy if strategy is None else as_text("strategy", strategy)
        )

    def all_shortest_paths(
        self, source: NodeId, target: NodeId, **options: "Unpack[PathOptions]"
    ) -> Paths:
        """An iterator over every shortest path. Its count() gives their number."""
        paths = _core.find_paths(self._graph(), source, target, None, compile_options(options))
        return Paths(paths, f"the shortest paths from {source!r} to {target!r}")

    def k_shortest_paths(
        self, source: NodeId, target: NodeId, k: int, **options: "Unpack[PathOptions]"
    ) -> list[FoundPath]:
        """The k shortest paths that repeat no node, or all if there are fewer; shortest first."""
        k = as_count("k", k)
        return list(
            Paths(_core.find_paths(self._graph(), source, target, k, compile_options(options)), "")
        )

    def distances_from(self, source: NodeId | Column, **options: "Unpack[PathOptions]") -> Reach:
        """The nodes that one source reaches, or any of several, and their distances.

        >>> nodes, distances = db.distances_from("libssl3", reverse=True, max=2)
        >>> db.distances_from(depots).path_to("Castle")  # From the nearest depot.
        """
        sources = one_or_many("sources", source)
        graph = self._graph()
        nodes, distances, found = _core.reach(graph, sources, compile_options(options))
        return reach_of(nodes, distances, found, graph.node_count())

    reach = distances_from  # As the tool and C++ call it.

    def distance_matrix(
        self,
        sources: Column,
        targets: Column,
        *,
        threads: int = 0,
        **options: "Unpack[PathOptions]",
    ) -> NDArray[np.float64]:
        """A row for each source and a column for each target, with infinity for no path."""
        rows, columns = node_list("sources", sources), node_list("targets", targets)
        cells = _core.distance_matrix(
            self._graph(), rows, columns, compile_options(options, threads)
        )
        return cast("NDArray[np.float64]", cells).reshape(len(rows), len(columns))

    def distances(
        self,
        sources: Column,
        targets: Column,
        *,
        threads: int = 0,
        strict: bool = False,
        strategy: Strategy = "auto",
        **options: "Unpack[PathOptions]",
    ) -> NDArray[np.int64]:
        """The distance of each pair, -1 for no path. Uses every core unless told otherwise."""
        return cast(
            "NDArray[np.int64]",
            self._lengths(sources, targets, threads, strict, strategy, options, costs=False),
        )

    def costs(
        self,
        sources: Column,
        targets: Column,
        *,
        threads: int = 0,
        strict: bool = False,
        strategy: Strategy = "auto",
        **options: "Unpack[PathOptions]",
    ) -> NDArray[np.float64]:
        """As distances(), for cost(). It is infinity where there is no path."""
        return cast(
            "NDArray[np.float64]",
            self._lengths(sources, targets, threads, strict, strategy, options, costs=True),
        )

    def _lengths(
        self,
        sources: Column,
        targets: Column,
        threads: int,
        strict: bool,
        strategy: Strategy,
        options: PathOptions,
        *,
        costs: bool,
    ) -> object:
        first, second = query_ids("sources", sources), query_ids("targets", targets)
        how = (
            as_count("threads", threads, 32),
            as_flag("strict", strict),
            as_text("strategy", strategy),
            costs,
        )
        graph = self._narrowed(options)
        if isinstance(first, list) or isinstance(second, list):
            return graph.id_lengths(list(first), list(second), *how)
        return graph.integer_lengths(first, second, *how)

    def neighbours(
        self, node: NodeId, *, incoming: bool = False, strict: bool = False
    ) -> list[NodeId]:
        """The other ends of the edges that leave the node, or that enter it; oldest first."""
        return self._graph_with(node, node, strict).neighbours(node, as_flag("incoming", incoming))

    neighbors = neighbours

    def components(self, *, weak: bool = False) -> list[list[NodeId]]:
        """The strongly or weakly connected components, largest first."""
        return self._graph().components(as_flag("weak", weak))

    def edges(self) -> list[tuple[NodeId, NodeId]]:
        """The ends of every edge. to_pandas() has their types, keys and weights too."""
        return self._graph().edges()

    def export(
        self, output: Output = None, *, format: Literal["edge-list", "graphml"] = "edge-list"
    ) -> str | None:
        """Write the edges, with any types, keys and weights, as a graph file, exactly.

        `output` is a path or an open file. Without one, the text is returned. load() reads it back,
        and needs `weighted=True` if there are weights but no types or keys.
        """
        if format not in ("edge-list", "graphml"):
            refuse("format", '"edge-list" or "graphml"', format)
        graph = self._graph()
        return deliver(lambda write: graph.export_edges(format == "graphml", write), output)

    def to_pandas(self) -> "pandas.DataFrame":
        """The edges, in the columns source and target, and type, key and weight if it has them."""
        return to_pandas(self._graph())

    def to_networkx(self) -> "networkx.DiGraph[Any]":
        """A copy of the graph, with the attributes `type` and `weight` if it has them.

        With types or keys it is a MultiDiGraph. Its keys are the edges' keys, or else their types;
        or pairs of both, if two edges of one pair share a key.
        """
        return to_networkx(self._graph())

    def _summary(self) -> str:
        graph = self._graph()
        size = f"{graph.node_count():,} nodes, {graph.edge_count():,} edges"
        return f"version {graph.version()}, {size}" + (", weighted" if graph.weighted() else "")


class View(Queries):
    """The graph at one version, from Database.view(). It never changes, and outlives close()."""

    def __init__(self, view: _core.View) -> None:
        self._view = view

    def _graph(self) -> _core.View:
        return self._view

    def __repr__(self) -> str:
        return f"<gspdb.View: {self._summary()}>"
