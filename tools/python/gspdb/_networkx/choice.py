"""Whether a call is worth a copy of the graph. NetworkX asks unless the call names the backend."""

import math
import time
import weakref
from typing import Any

import networkx as nx

from .graphs import follows_another

# A graph's size is the number of its nodes, plus that of their neighbours. The times are rough
# ones, in seconds.
_FEWEST_NODES = 100
_SMALLEST_SIZE = 30_000  # Below it, NetworkX finishes many searches in the time that a call takes.
_CALL_TIME = 100e-6
_SEARCH_TIME_PER_ITEM = 0.1e-6
_COPY_TIME = 5e-3
_COPY_TIME_PER_ITEM = 0.5e-6

# The functions that search from every node, unless their second argument, named here, is given.
_FROM_EVERY_NODE = {
    "average_shortest_path_length": None,
    "closeness_centrality": "u",
    "harmonic_centrality": "nbunch",
    "eccentricity": "v",
    **dict.fromkeys(("diameter", "radius"), "e"),
    **dict.fromkeys(("all_pairs_shortest_path_length", "all_pairs_dijkstra_path_length"), "cutoff"),
}

_copied: "weakref.WeakSet[Any]" = weakref.WeakSet()


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """True, or the reason to leave the call to NetworkX."""
    graph = args[0] if args else kwargs["G"]
    if len(graph) < _FEWEST_NODES:
        return "the graph is small"
    if _is_from_every_node(name, args, kwargs):
        size = _size_of(graph)
        return len(graph) * size * _SEARCH_TIME_PER_ITEM > _copy_time(size) or "the graph is small"
    cache = getattr(graph, "__networkx_cache__", None)
    if cache is None or not nx.config.cache_converted_graphs or follows_another(graph):
        return "a copy of this graph could not be kept"
    # It holds only numbers, since it is pickled with the graph.
    if (account := cache.get("gspdb")) is None:
        account = cache["gspdb"] = {"spent": 0, "asked": time.process_time(), "size": 0}
    # Building the graph took longer than a copy will, so a first one is worth most searches.
    if graph not in _copied and not _is_often_quick(name, args, kwargs):
        account["spent"] = math.inf
        _copied.add(graph)
    return _has_earned_a_copy(graph, account)


def _has_earned_a_copy(graph: Any, account: dict[str, float]) -> bool | str:
    """A script that changes the graph between its questions must not pay for a copy each time.

    So NetworkX answers until it has spent as long as a copy would take. It does not tell its times,
    but none is longer than that from one call to the next.
    """
    if account["spent"] < _copy_time(account["size"] or len(graph)):
        now = time.process_time()
        account["spent"] += max(now - account["asked"] - _CALL_TIME, 0)
        account["asked"] = now
    # Finding the size takes time too, so that waits until it could matter.
    if not account["size"] and account["spent"] >= _copy_time(len(graph)):
        account["size"] = _size_of(graph)
    if 0 < account["size"] < _SMALLEST_SIZE:
        return "the graph is small"
    return account["spent"] >= _copy_time(account["size"] or len(graph)) or "a copy would not pay"


def _is_from_every_node(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    if name not in _FROM_EVERY_NODE:
        return False
    keyword = _FROM_EVERY_NODE[name]
    return keyword is None or (args[1] if len(args) > 1 else kwargs.get(keyword)) is None


def _is_often_quick(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    """Whether it counts the edges between two nodes. NetworkX is quick if they are few."""
    if name not in ("shortest_path", "shortest_path_length"):
        return name in ("has_path", "bidirectional_shortest_path")
    given = dict(zip(("G", "source", "target", "weight"), args, strict=False)) | kwargs
    return given.get("weight") is None and None not in (given.get("source"), given.get("target"))


def _size_of(graph: Any) -> int:
    return len(graph) + sum(map(len, graph._adj.values()))


def _copy_time(size: float) -> float:
    return _COPY_TIME + size * _COPY_TIME_PER_ITEM
