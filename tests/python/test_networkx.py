"""The NetworkX backend, against NetworkX itself."""

import copy
import logging
import multiprocessing
import os
import pickle
import random
import subprocess
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import gspdb
import networkx as nx
import pytest
from gspdb._networkx.serving import SERVED

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

TESTS_OF_NETWORKX = [
    "algorithms.shortest_paths",
    "algorithms.components",
    "algorithms.tests.test_dag",
    "algorithms.tests.test_simple_paths",
    "algorithms.tests.test_distance_measures",
    "algorithms.centrality.tests.test_closeness_centrality",
    "algorithms.centrality.tests.test_harmonic_centrality",
    "generators.tests.test_ego",
]


def test_the_tests_of_networkx(tmp_path):
    settings = {"NETWORKX_TEST_BACKEND": "gspdb", "NETWORKX_FALLBACK_TO_NX": "1"}
    path = os.pathsep.join([str(Path(__file__).parent), os.environ.get("PYTHONPATH", "")])
    modules = [f"networkx.{name}" for name in TESTS_OF_NETWORKX]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-p", "count_backend_calls", "--pyargs", *modules],
        env={**os.environ, **settings, "PYTHONPATH": path},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    print(done.stdout[-5000:])
    assert done.returncode == 0, done.stderr
    assert "functions that gspdb never answered: none" in done.stdout


def random_graph(kind, seed, weights, label=lambda node: node):
    rng = random.Random(seed)
    graph = kind()
    graph.add_nodes_from(map(label, rng.sample(range(14), 14)))
    for _ in range(rng.choice([12, 25, 70])):
        graph.add_edge(
            label(rng.randrange(14)), label(rng.randrange(14)), weight=rng.choice(weights)
        )
    return graph


def calls(a, b, weight, cutoff):
    """Every function that is served, with arguments. The last says how its paths are weighed."""
    ends, weighed = {"source": a, "target": b}, {"weight": weight}
    for name in ("shortest_path", "shortest_path_length"):
        for given in (ends, {"source": a}, {"target": b}, {}):
            yield name, {**given, **weighed}
    for name in ("has_path", "bidirectional_shortest_path"):
        yield name, ends
    for name in ("all_shortest_paths", "shortest_simple_paths", "bidirectional_dijkstra"):
        yield name, {**ends, **weighed}
    for end in ("", "_length"):
        yield f"single_source_shortest_path{end}", {"source": a, "cutoff": cutoff}
        yield f"single_target_shortest_path{end}", {"target": b, "cutoff": cutoff}
        yield f"all_pairs_shortest_path{end}", {"cutoff": cutoff}
        yield f"dijkstra_path{end}", {**ends, **weighed}
        yield f"bellman_ford_path{end}", {**ends, **weighed}
        yield f"all_pairs_bellman_ford_path{end}", weighed
    for end in ("", "_path", "_path_length"):
        yield f"single_source_dijkstra{end}", {"source": a, "cutoff": cutoff, **weighed}
        yield f"multi_source_dijkstra{end}", {"sources": {a, b}, "cutoff": cutoff, **weighed}
        yield f"all_pairs_dijkstra{end}", {"cutoff": cutoff, **weighed}
        yield f"single_source_bellman_ford{end}", {"source": a, **weighed}
    yield "single_source_dijkstra", {**ends, "cutoff": cutoff, **weighed}
    for name in ("descendants", "ancestors"):
        yield name, {"source": a}
    yield "ego_graph", {"n": a, "radius": cutoff, "distance": weight, "center": a == b}
    yield "ego_graph", {"n": a, "undirected": True}
    for kind in ("", "weakly_", "strongly_"):
        for name in (f"{kind}connected_components", f"number_{kind}connected_components"):
            yield name, {}
        yield f"is_{kind}connected", {}
    yield "node_connected_component", {"n": a}
    for u in (None, a):
        yield "closeness_centrality", {"u": u, "distance": weight, "wf_improved": a != b}
        yield "eccentricity", {"v": u, **weighed}
    yield "harmonic_centrality", {"distance": weight}
    yield "harmonic_centrality", {"nbunch": [a, b], "sources": [b, a, "nobody"], "distance": weight}
    for name in ("average_shortest_path_length", "diameter", "radius"):
        yield name, weighed


def outcome(graph, given, name, keywords, backend):
    """With each path as its ends and its length, since another may be chosen where they tie."""

    def plain(value):
        if isinstance(value, list):
            steps = [graph[u][v] for u, v in nx.utils.pairwise(value)]
            options = [step.values() if graph.is_multigraph() else [step] for step in steps]
            weight = keywords.get("weight")
            length = sum(min(edge.get(weight, 1) for edge in edges) for edges in options)
            return "path", None if "sources" in keywords else value[0], value[-1], float(length)
        if isinstance(value, Iterator):
            limit = 8 if name == "shortest_simple_paths" else 10**6
            items = [plain(item) for item, _ in zip(value, range(limit), strict=False)]
            return "iterator", set(map(frozenset, items)) if "components" in name else dict(
                items
            ) if "all_pairs" in name or "source" not in keywords else items
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items()}
        if isinstance(value, nx.Graph):
            return (
                value.is_directed(),
                set(value),
                {
                    (u, v, w)
                    for a, b, w in value.edges(data="weight")
                    for u, v in ((a, b), (a, b) if value.is_directed() else (b, a))
                },
            )
        if type(value) is tuple and value not in graph:
            return tuple(map(plain, value))
        return (float, pytest.approx(value)) if type(value) is float else value

    try:
        return plain(getattr(nx, name)(given, **keywords, backend=backend))
    except (nx.NetworkXException, KeyError) as error:
        return type(error), str(error)


def expect_same(graph, given, seed):
    rng = random.Random(seed)
    for weight in (None, "weight"):
        a, b = rng.choices([*graph, "nobody"], k=2)
        for name, keywords in calls(a, b, weight, rng.choice([None, 0, 1.5, 2, 4])):
            try:
                ours = outcome(graph, given, name, keywords, "gspdb")
            except NotImplementedError:
                assert name == "all_shortest_paths"
                continue
            assert ours == outcome(graph, graph, name, keywords, "networkx"), (name, keywords)


def test_every_function_is_compared():
    assert {name for name, _ in calls(1, 2, None, None)} == set(SERVED)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("weights", [[1, 2, 7], [0, 0, 1, 3], [0.5, 1.25, 2.0]])
def test_results_and_failures_are_those_of_networkx(kind, weights):
    for seed, label in enumerate(
        [int, str, lambda n: (n, "x"), lambda n: frozenset([n]), lambda n: -n]
    ):
        graph = random_graph(kind, seed, weights, label)
        expect_same(graph, graph, seed)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("label", [int, str])
def test_a_stored_view_is_taken_as_it_is(kind, label, monkeypatch):
    monkeypatch.setattr(gspdb.View, "to_networkx", None)
    for seed in range(4):
        graph = random_graph(kind, seed, [0.5, 1.25, 2.0], label)
        gspdb.load(
            ":memory:", graph, weighted=True, keep_isolated=True, keep_undirected=kind is nx.Graph
        )
        with gspdb.open(":memory:") as db:
            expect_same(graph, db.view(), seed)
            assert nx.shortest_path_length(db, label(1), label(1)) == 0
            with pytest.raises(ValueError, match="'weight', not 'km'"):
                nx.shortest_path_length(db, label(1), weight="km")


def test_strong_components_come_sinks_first():
    for seed in range(5):
        graph = nx.gnm_random_graph(200, 260, seed, directed=True)
        components = nx.strongly_connected_components(graph, backend="gspdb")
        place = {node: index for index, nodes in enumerate(components) for node in nodes}
        assert all(place[source] >= place[target] for source, target in graph.edges)


def test_none_for_a_node_is_declined():
    with pytest.raises(NotImplementedError):
        nx.dijkstra_path(nx.path_graph(3), 0, None, backend="gspdb")


def test_a_cutoff_allows_no_rounding_error():
    graph = nx.DiGraph([(0, 1, {"weight": 0.1}), (1, 2, {"weight": 0.2})])
    assert list(nx.single_source_dijkstra_path_length(graph, 0, 0.3, backend="gspdb")) == [0, 1]


@pytest.fixture
def served(monkeypatch, caplog):
    """Gives the backend priority, and counts the calls that it has been given."""
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["gspdb"])
    caplog.set_level(logging.DEBUG, "networkx")
    return lambda: sum(
        r.msg.startswith("Using backend") and r.args[0] == "gspdb" for r in caplog.records
    )


@pytest.fixture
def large():
    return nx.path_graph(12_000)


@pytest.mark.parametrize("weight", [None, float("inf"), 2**60 + 1, Decimal("0.1"), -1])
def test_what_gspdb_cannot_do_is_left_to_networkx(served, weight):
    graph = nx.path_graph(16_000, nx.DiGraph)
    graph.add_edge(0, 2, weight=weight)
    expected = nx.dijkstra_path_length(graph, 0, 3, backend="networkx")
    assert nx.dijkstra_path_length(graph, 0, 3) == expected
    assert nx.dijkstra_path_length(graph, 0, 3, lambda u, v, edge: 5) == 10
    assert served() == 2
    with pytest.raises(NotImplementedError):
        nx.dijkstra_path_length(graph, 0, 3, backend="gspdb")


def test_a_small_graph_is_declined(served, large):
    assert nx.dijkstra_path_length(nx.path_graph(500), 0, 499) == 499
    assert nx.diameter(nx.path_graph(20)) == 19
    assert served() == 0
    assert nx.dijkstra_path_length(large, 0, 499) == 499
    assert nx.diameter(nx.path_graph(500)) == 499
    assert served() == 2


def test_a_graph_that_keeps_changing_is_not_copied_each_time(served, large, monkeypatch):
    clock = [0.0]
    monkeypatch.setattr("time.process_time", lambda: clock[0])
    assert nx.shortest_path_length(large, 0, 5) == 5
    assert served() == 0
    for node in range(2, 12):
        large.add_edge(0, node)
        assert nx.dijkstra_path_length(large, 0, node) == 1
    assert served() == 1
    clock[0] += 1
    assert nx.shortest_path_length(large, 0, 20) == 10
    assert served() == 2


@pytest.mark.parametrize(
    "change",
    [
        lambda graph: graph.add_edge(0, 2),
        lambda graph: graph.add_edge(1, 2, weight=9),
        lambda graph: graph.add_weighted_edges_from([(0, 3, 0.5)]),
        lambda graph: graph.remove_edge(1, 2),
        lambda graph: graph.remove_node(2),
        lambda graph: graph.clear_edges(),
        lambda graph: graph.update([(3, 0)]),
        lambda graph: nx.set_edge_attributes(graph, 4, "weight"),
        lambda graph: nx.remove_edge_attributes(graph, "weight"),
        lambda graph: nx.relabel_nodes(graph, {3: "three"}, copy=False),
    ],
)
def test_no_answer_is_stale(change):
    graph = nx.path_graph(5)
    nx.set_edge_attributes(graph, 2, "weight")
    shown = [graph, graph.subgraph(range(4)), nx.restricted_view(graph, [4], []).copy(as_view=True)]
    for each in shown:
        nx.single_source_dijkstra_path_length(each, 0, backend="gspdb")
    change(graph)
    for each in shown:
        ours = nx.single_source_dijkstra_path_length(each, 0, backend="gspdb")
        assert ours == nx.single_source_dijkstra_path_length(each, 0)


def far_end(graph, results):
    results.put(nx.shortest_path_length(graph, 0, 4, backend="gspdb"))


def test_a_converted_graph_can_be_copied_pickled_and_inherited():
    graph = nx.path_graph(5)
    assert nx.has_path(graph, 0, 4, backend="gspdb")
    assert b"gspdb._" not in pickle.dumps(graph)
    context = multiprocessing.get_context("fork")
    for each in (graph, copy.deepcopy(graph), pickle.loads(pickle.dumps(graph))):
        results = context.Queue()
        child = context.Process(target=far_end, args=(each, results))
        child.start()
        assert results.get(timeout=60) == 4
        child.join()
