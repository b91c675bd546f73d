"""How a function is offered to NetworkX, and how it fails as NetworkX's own would."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, TypeVar

import networkx as nx

Function = TypeVar("Function", bound=Callable[..., Any])

SERVED: dict[str, Callable[..., Any]] = {}


class NoAnswerError(Exception):
    """The call names an unknown node, asks for a path that is not there, or is wrong otherwise."""

    def __init__(self, *nodes: Hashable) -> None:
        self.nodes = nodes


def serves(*names: str) -> Callable[[Function], Function]:
    """Offer a function under its own name, and under those of others that take the same arguments.

    NetworkX's functions differ in what they raise, and when. So for a NoAnswerError, NetworkX's own
    function gets the same call on a graph of just the nodes concerned, and fails in its own way.
    """

    def offer(function: Function, name: str) -> None:
        @wraps(function)
        def served(G: Any, *arguments: Any, **keywords: Any) -> Any:
            try:
                return function(G, *arguments, **keywords)
            except NoAnswerError as error:
                stand_in = nx.DiGraph() if G.is_directed() else nx.Graph()
                stand_in.add_nodes_from((node, {}) for node in error.nodes if node in G)
            return getattr(nx, name)(stand_in, *arguments, backend="networkx", **keywords)

        SERVED[name] = served

    def decorate(function: Function) -> Function:
        for name in (function.__name__, *names):
            offer(function, name)
        return function

    return decorate
