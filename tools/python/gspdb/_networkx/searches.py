"""The two kinds of search, with their results in NetworkX's terms."""

import math
from collections.abc import Collection

import numpy as np

from .graphs import Engine, Length, Node
from .serving import NoAnswerError

Path = list[Node]


def length_between(engine: Engine, source: Node, target: Node) -> Length:
    first, last = engine.ids(source, target)
    if (cost := engine.view.cost(first, last)) is None:
        raise NoAnswerError(source, target)
    return 0 if first == last else engine.length(cost)


def path_between(engine: Engine, source: Node, target: Node) -> Path:
    if (path := engine.view.shortest_path(*engine.ids(source, target))) is None:
        raise NoAnswerError(source, target)
    return engine.nodes(path)


def whole_steps(cutoff: float | None) -> float | None:
    """NetworkX's breadth-first search takes one more step for a fraction."""
    return cutoff if cutoff is None or math.isinf(cutoff) else math.ceil(cutoff)


class Tree:
    """What some sources reach, nearest first. With `reverse`, what reaches them."""

    def __init__(
        self,
        engine: Engine,
        sources: Collection[Node],
        cutoff: float | None = None,
        *,
        reverse: bool = False,
        ignore_direction: bool = False,
    ) -> None:
        self._engine, self._sources, self._reverse = engine, sources, reverse
        limit = math.inf if cutoff is None else float(cutoff)
        self._reach = engine.view.distances_from(
            engine.ids(*sources),
            max=max(limit, 0) if limit < math.inf else None,
            reverse=reverse,
            ignore_direction=ignore_direction,
        )
        # gspdb lets a sum exceed the cutoff by a rounding error, and NetworkX does not.
        self._kept = np.flatnonzero(~(self._reach.distances > limit))
        if limit < 0:
            self._kept = np.flatnonzero(np.isin(self._reach.nodes, engine.ids(*sources)))
        self.costs = self._reach.distances[self._kept]

    def nodes(self) -> list[Node]:
        return self._engine.nodes(self._reach.nodes[self._kept].tolist())

    def lengths(self) -> dict[Node, Length]:
        lengths = dict(zip(self.nodes(), self._engine.lengths(self.costs), strict=True))
        lengths.update(
            dict.fromkeys(self._sources, 0)
        )  # An int, also where the weights are floats.
        return lengths

    def path_to(self, node: Node) -> Path:
        return self._engine.nodes(self._reach.path_to(*self._engine.ids(node)) or [])

    def paths(self) -> dict[Node, Path]:
        parents = self._engine.nodes(self._reach.parents[self._kept].tolist())
        paths: dict[Node, Path] = {source: [source] for source in self._sources}
        for node, parent in zip(self.nodes(), parents, strict=True):
            if node in paths:
                continue
            if (before := paths.get(parent)) is None:  # After an edge of weight 0, it may be later.
                before = self.path_to(parent)[:: -1 if self._reverse else 1]
            paths[node] = [node, *before] if self._reverse else [*before, node]
        return paths
