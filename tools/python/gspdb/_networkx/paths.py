"""The shortest-path family. The names and arguments are NetworkX's.

With no negative weight, Bellman and Ford's functions give what Dijkstra's do.
"""

from collections.abc import Callable, Collection, Iterator
from itertools import chain
from typing import Any, TypeVar

import networkx as nx

from .. import _core
from .._paths import Paths
from .graphs import Engine, Graph, Length, Node, engine_of
from .searches import Path, Tree, length_between, path_between, whole_steps
from .serving import NoAnswerError, serves

Result = TypeVar("Result")
Cutoff = float | None
Lengths = dict[Node, Length]
PathsTo = dict[Node, Path]


def _from_each(
    engine: Engine, cutoff: Cutoff, read: Callable[[Tree], Result]
) -> Iterator[tuple[Node, Result]]:
    return ((node, read(Tree(engine, [node], cutoff))) for node in engine.all_nodes())


def _require_present_form() -> None:
    if tuple(map(int, nx.__version__.split(".")[:2])) < (3, 5):
        raise NotImplementedError("this function's result had another form before NetworkX 3.5")


def _engine_for(G: Graph, weight: Any, method: str) -> Engine:
    if method not in ("dijkstra", "bellman-ford"):
        raise NotImplementedError("the method is unknown")
    return engine_of(G, weight)


@serves()
def has_path(G: Graph, source: Node, target: Node) -> bool:
    engine = engine_of(G)
    return engine.view.reachable(*engine.ids(source, target))


@serves()
def shortest_path(
    G: Graph, source: Node = None, target: Node = None, weight: Any = None, method: str = "dijkstra"
) -> Any:
    engine = _engine_for(G, weight, method)
    if source is None and target is None:
        _require_present_form()
        return _from_each(engine, None, Tree.paths)
    if source is None or target is None:
        return Tree(engine, [target if source is None else source], reverse=source is None).paths()
    return path_between(engine, source, target)


@serves()
def shortest_path_length(
    G: Graph, source: Node = None, target: Node = None, weight: Any = None, method: str = "dijkstra"
) -> Any:
    engine = _engine_for(G, weight, method)
    if source is None and target is None:
        return _from_each(engine, None, Tree.lengths)
    if source is None or target is None:
        end = target if source is None else source
        return Tree(engine, [end], reverse=source is None).lengths()
    return length_between(engine, source, target)


def _listed(engine: Engine, source: Node, target: Node, most: int | None) -> Iterator[Path]:
    first, last = engine.ids(source, target)
    paths = Paths(
        _core.find_paths(engine.view._graph(), first, last, most, _core.PathOptions()), ""
    )
    if (best := next(paths, None)) is None:
        raise NoAnswerError(source, target)
    return (engine.nodes(path) for path in chain([best], paths))


@serves()
def all_shortest_paths(
    G: Graph, source: Node, target: Node, weight: Any = None, method: str = "dijkstra"
) -> Iterator[Path]:
    engine = _engine_for(G, weight, method)
    if not engine.has_same_ties:
        raise NotImplementedError("some weights are 0, or their rounding decides the ties")
    return _listed(engine, source, target, None)


@serves()
def shortest_simple_paths(
    G: Graph, source: Node, target: Node, weight: Any = None
) -> Iterator[Path]:
    return _listed(engine_of(G, weight), source, target, 2**63)


# Those that count edges.


@serves()
def bidirectional_shortest_path(G: Graph, source: Node, target: Node) -> Path:
    return path_between(engine_of(G), source, target)


@serves()
def single_source_shortest_path(G: Graph, source: Node, cutoff: Cutoff = None) -> PathsTo:
    return Tree(engine_of(G), [source], whole_steps(cutoff)).paths()


@serves()
def single_source_shortest_path_length(G: Graph, source: Node, cutoff: Cutoff = None) -> Lengths:
    return Tree(engine_of(G), [source], whole_steps(cutoff)).lengths()


@serves()
def single_target_shortest_path(G: Graph, target: Node, cutoff: Cutoff = None) -> PathsTo:
    return Tree(engine_of(G), [target], whole_steps(cutoff), reverse=True).paths()


@serves()
def single_target_shortest_path_length(G: Graph, target: Node, cutoff: Cutoff = None) -> Lengths:
    _require_present_form()
    return Tree(engine_of(G), [target], whole_steps(cutoff), reverse=True).lengths()


@serves()
def all_pairs_shortest_path(G: Graph, cutoff: Cutoff = None) -> Iterator[tuple[Node, PathsTo]]:
    return _from_each(engine_of(G), whole_steps(cutoff), Tree.paths)


@serves()
def all_pairs_shortest_path_length(
    G: Graph, cutoff: Cutoff = None
) -> Iterator[tuple[Node, Lengths]]:
    return _from_each(engine_of(G), whole_steps(cutoff), Tree.lengths)


# Those that add up weights.


@serves("bellman_ford_path")
def dijkstra_path(G: Graph, source: Node, target: Node, weight: Any = "weight") -> Path:
    return path_between(engine_of(G, weight), source, target)


@serves("bellman_ford_path_length")
def dijkstra_path_length(G: Graph, source: Node, target: Node, weight: Any = "weight") -> Length:
    return length_between(engine_of(G, weight), source, target)


@serves()
def bidirectional_dijkstra(
    G: Graph, source: Node, target: Node, weight: Any = "weight"
) -> tuple[Length, Path]:
    engine = engine_of(G, weight)
    return length_between(engine, source, target), path_between(engine, source, target)


def _tree(G: Graph, sources: Collection[Node], cutoff: Cutoff, weight: Any) -> Tree:
    if not isinstance(sources, Collection):
        raise NotImplementedError("the sources are no collection")
    if not sources:
        raise NoAnswerError
    return Tree(engine_of(G, weight), sources, cutoff)


@serves()
def multi_source_dijkstra(
    G: Graph,
    sources: Collection[Node],
    target: Node = None,
    cutoff: Cutoff = None,
    weight: Any = "weight",
) -> tuple[Any, Any]:
    tree = _tree(G, sources, cutoff, weight)
    lengths = tree.lengths()
    if target is None:
        return lengths, tree.paths()
    if target not in lengths:
        raise NoAnswerError(*sources, target)
    return lengths[target], tree.path_to(target)


@serves()
def multi_source_dijkstra_path(
    G: Graph, sources: Collection[Node], cutoff: Cutoff = None, weight: Any = "weight"
) -> PathsTo:
    return _tree(G, sources, cutoff, weight).paths()


@serves()
def multi_source_dijkstra_path_length(
    G: Graph, sources: Collection[Node], cutoff: Cutoff = None, weight: Any = "weight"
) -> Lengths:
    return _tree(G, sources, cutoff, weight).lengths()


@serves()
def single_source_dijkstra(
    G: Graph, source: Node, target: Node = None, cutoff: Cutoff = None, weight: Any = "weight"
) -> tuple[Any, Any]:
    if target is not None and cutoff is None:
        return bidirectional_dijkstra(G, source, target, weight)
    return multi_source_dijkstra(G, [source], target, cutoff, weight)


@serves()
def single_source_dijkstra_path(
    G: Graph, source: Node, cutoff: Cutoff = None, weight: Any = "weight"
) -> PathsTo:
    return _tree(G, [source], cutoff, weight).paths()


@serves()
def single_source_dijkstra_path_length(
    G: Graph, source: Node, cutoff: Cutoff = None, weight: Any = "weight"
) -> Lengths:
    return _tree(G, [source], cutoff, weight).lengths()


@serves()
def all_pairs_dijkstra(
    G: Graph, cutoff: Cutoff = None, weight: Any = "weight"
) -> Iterator[tuple[Node, tuple[Lengths, PathsTo]]]:
    return _from_each(engine_of(G, weight), cutoff, lambda tree: (tree.lengths(), tree.paths()))


@serves()
def all_pairs_dijkstra_path(
    G: Graph, cutoff: Cutoff = None, weight: Any = "weight"
) -> Iterator[tuple[Node, PathsTo]]:
    return _from_each(engine_of(G, weight), cutoff, Tree.paths)


@serves()
def all_pairs_dijkstra_path_length(
    G: Graph, cutoff: Cutoff = None, weight: Any = "weight"
) -> Iterator[tuple[Node, Lengths]]:
    return _from_each(engine_of(G, weight), cutoff, Tree.lengths)


@serves()
def single_source_bellman_ford(
    G: Graph, source: Node, target: Node = None, weight: Any = "weight"
) -> tuple[Any, Any]:
    return single_source_dijkstra(G, source, target, None, weight)


@serves()
def single_source_bellman_ford_path(G: Graph, source: Node, weight: Any = "weight") -> PathsTo:
    return single_source_dijkstra_path(G, source, None, weight)


@serves()
def single_source_bellman_ford_path_length(
    G: Graph, source: Node, weight: Any = "weight"
) -> Lengths:
    return single_source_dijkstra_path_length(G, source, None, weight)


@serves()
def all_pairs_bellman_ford_path(G: Graph, weight: Any = "weight") -> Iterator[tuple[Node, PathsTo]]:
    return all_pairs_dijkstra_path(G, None, weight)


@serves()
def all_pairs_bellman_ford_path_length(
    G: Graph, weight: Any = "weight"
) -> Iterator[tuple[Node, Lengths]]:
    return all_pairs_dijkstra_path_length(G, None, weight)
