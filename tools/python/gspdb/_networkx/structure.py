"""What a node reaches, and the components. The names and arguments are NetworkX's."""

from collections.abc import Iterator
from typing import Any

from .._edges import networkx_of
from .graphs import Converted, Graph, Node, engine_of
from .searches import Tree, whole_steps
from .serving import NoAnswerError, serves


@serves()
def descendants(G: Graph, source: Node) -> set[Node]:
    return set(Tree(engine_of(G), [source]).nodes()) - {source}


@serves()
def ancestors(G: Graph, source: Node) -> set[Node]:
    return set(Tree(engine_of(G), [source], reverse=True).nodes()) - {source}


@serves()
def ego_graph(
    G: Graph,
    n: Node,
    radius: float | None = 1,
    center: bool = True,
    undirected: bool = False,
    distance: Any = None,
) -> Any:
    if undirected and distance is not None and G.is_directed():
        raise NotImplementedError("of two opposite edges, NetworkX keeps either one's weight")
    engine = engine_of(G, distance)
    cutoff = whole_steps(radius) if distance is None else radius
    nodes: list[Any] = Tree(engine, [n], cutoff, ignore_direction=bool(undirected)).nodes()
    if isinstance(G, Converted):
        ego = G.graph.subgraph(nodes).copy()
    else:
        view, inside = engine.view, set(nodes)
        pairs = ((u, v) for u in nodes for v in view.neighbours(u) if v in inside)
        edges = [edge for pair in pairs for edge in view.edges_between(*pair)]
        ego = networkx_of(view._graph(), nodes, edges)
        ego = ego if G.is_directed() else ego.to_undirected()
    if not center:
        ego.remove_node(n)
    return ego


def _components(G: Graph, *, weak: bool) -> list[set[Node]]:
    engine = engine_of(G)
    components = engine.view.components(weak=weak)
    # Scripts rely on NetworkX's orders: sinks first for strong ones, and else by their first nodes.
    if not weak:
        components = [components[index] for index in engine.view._graph().sinks_first()]
    elif isinstance(G, Converted):
        components.sort(key=min)
    return [set(engine.nodes(ids)) for ids in components]


def _count(G: Graph, *, weak: bool) -> int:
    return engine_of(G).view._graph().component_count(weak)


def _is_one_component(G: Graph, *, weak: bool) -> bool:
    if (count := _count(G, weak=weak)) == 0:
        raise NoAnswerError
    return count == 1


@serves("weakly_connected_components")
def connected_components(G: Graph) -> Iterator[set[Node]]:
    return (component for component in _components(G, weak=True))


@serves()
def strongly_connected_components(G: Graph) -> Iterator[set[Node]]:
    return (component for component in _components(G, weak=False))


@serves("number_weakly_connected_components")
def number_connected_components(G: Graph) -> int:
    return _count(G, weak=True)


@serves()
def number_strongly_connected_components(G: Graph) -> int:
    return _count(G, weak=False)


@serves("is_weakly_connected")
def is_connected(G: Graph) -> bool:
    return _is_one_component(G, weak=True)


@serves()
def is_strongly_connected(G: Graph) -> bool:
    return _is_one_component(G, weak=False)


@serves()
def node_connected_component(G: Graph, n: Node) -> set[Node]:
    return {n, *Tree(engine_of(G), [n]).nodes()}
