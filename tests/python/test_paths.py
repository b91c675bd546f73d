"""Reach, matrices, lists of paths, names and mixed batches, with NetworkX as the oracle."""

import io
import itertools
import math
import os
import pathlib
import pickle
import random
import signal
import threading

import gspdb
import networkx as nx
import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def roads(tmp_path):
    edges = [("New_York", "Boston", 3), ("Boston", "Portland", 1.5), ("New_York", "Portland", 9)]
    gspdb.load(tmp_path / "g", edges, weighted=True)
    with gspdb.open(tmp_path / "g") as database:
        yield database


def random_options(rng, graph):
    """Keywords for gspdb, and the graph that they leave for NetworkX."""
    options, left = {}, graph.copy()
    if rng.random() < 0.3:
        options["hops"] = True
        nx.set_edge_attributes(left, 1, "weight")
    if rng.random() < 0.3:
        options["avoid_edges"] = rng.sample(sorted(graph.edges), 5)
        left.remove_edges_from(options["avoid_edges"])
    if rng.random() < 0.3:
        options["avoid"] = rng.choice(sorted(graph))
        left.remove_node(options["avoid"])
    if rng.random() < 0.3:
        options["reverse"], left = True, left.reverse()
    return options, left


@pytest.mark.parametrize("name", [int, "n{}".format])
def test_answers_match_networkx(tmp_path, name):
    rng = random.Random(1)
    graph = nx.relabel_nodes(nx.gnm_random_graph(25, 80, 1, directed=True), name)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 3) for edge in graph.edges}, "weight")
    gspdb.load(tmp_path / "g", graph, weighted=True)
    view = gspdb.open(tmp_path / "g").view()
    assert nx.utils.graphs_equal(view.to_networkx(), graph)
    for _ in range(40):
        options, left = random_options(rng, graph)
        nodes = sorted(left)
        source = rng.choice(nodes)
        lengths = nx.single_source_dijkstra_path_length(left, source)
        assert view.distances_from(source, **options).to_dict() == lengths
        matrix = view.distance_matrix(nodes, nodes, max=4, **options)
        expected = nx.floyd_warshall_numpy(left, nodes)
        assert np.array_equal(matrix, np.where(expected <= 4, expected, np.inf))
        ends = source, rng.choice(sorted(lengths))
        shortest = sorted(nx.all_shortest_paths(left, *ends, "weight"))
        assert sorted(view.all_shortest_paths(*ends, **options)) == shortest
        assert view.all_shortest_paths(*ends, **options).count() == len(shortest)
        assert view.shortest_path(*ends, **options) in shortest
        best = itertools.islice(nx.shortest_simple_paths(left, *ends, "weight"), 6)
        assert [path.distance for path in view.k_shortest_paths(*ends, 6, **options)] == [
            nx.path_weight(left, path, "weight") for path in best
        ]


def test_the_graph_is_a_container_and_converts(roads):
    assert roads.nodes() == ["New_York", "Boston", "Portland"]
    assert roads.degrees("new y") == {"New_York": (2, 0)}
    assert ["Boston" in roads, "boston" in roads, 7 in roads, None in roads] == [1, 0, 0, 0]
    assert roads.neighbors("Boston") == ["Portland"]
    assert repr(roads.view()) == "<gspdb.View: version 1, 3 nodes, 3 edges, weighted>"
    assert roads.to_pandas().iloc[-1].to_dict() == {
        "source": "Boston",
        "target": "Portland",
        "weight": 1.5,
    }
    reached = roads.distances_from(pd.Series(["Boston"]), ignore_direction=True).to_pandas()
    assert reached.to_dict() == {"Boston": 0, "Portland": 1.5, "New_York": 3}
    assert roads.distance_matrix([], ["Boston"]).shape == (0, 1)


def test_mistakes_are_errors(roads):
    assert roads.distance("new york", "Boston") is None
    for call in (
        lambda: roads.distance("new york", "Boston", strict=True),
        lambda: roads.costs(["new york"], ["Boston"], strict=True),
        lambda: roads.neighbors("new york", strict=True),
        lambda: roads.distances_from("new york"),
        lambda: roads.distance_matrix(["Boston"], ["new york"]),
        lambda: roads.k_shortest_paths("Boston", "Portland", 2, avoid="new york"),
    ):
        with pytest.raises(gspdb.Error, match=r"did you mean 'New_York'\?"):
            call()
    with pytest.raises(TypeError, match="'cutoff'; the options are max"):
        roads.distances_from("Boston", cutoff=2)
    with pytest.raises(TypeError, match="to_dict"):
        dict(roads.distances_from("Boston"))
    with pytest.raises(TypeError, match="is no pair"):
        roads.distances_from("Boston", avoid_edges=("Boston", "Portland"))
    with pytest.raises(gspdb.Error, match="GB"):
        roads.distance_matrix(["Boston"] * 10**6, ["Boston"] * 10**6)


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_batch_mixes_changes_and_queries(roads, dry_run):
    with roads.batch(dry_run=dry_run) as batch:
        batch.ask_cost("New_York", "Portland")
        batch.remove_edge("Boston", "Portland")
        batch.ask_shortest_path("New_York", "Portland")
        batch.ask_reachable("Boston", "Portland")
        batch.ask_distance("Boston", "Portland")
    assert batch.answers == [4.5, ["New_York", "Portland"], False, None]
    assert roads.has_edge("Boston", "Portland") == dry_run
    with roads.batch(dry_run=True, version=1) as batch:
        batch.ask_distance("Boston", "Portland")
    assert batch.answers == [1]


def test_a_strict_batch_with_an_unknown_node_stores_nothing(roads):
    with pytest.raises(gspdb.Error, match="'Boston'"), roads.batch(strict=True) as batch:
        batch.add_edge("Portland", "Bangor", 2)
        batch.ask_cost("Bostn", "Bangor")
    assert "Bangor" not in roads


def test_paths_are_lazy_and_ctrl_c_stops_long_calls(tmp_path):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(120, 120))
    gspdb.load(tmp_path / "g", grid)
    view, nodes = gspdb.open(tmp_path / "g").view(), np.arange(14400)
    paths = view.all_shortest_paths(0, 14399)
    assert (next(paths).distance, paths.count()) == (238, math.comb(238, 119))
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    for call in (
        lambda: view.k_shortest_paths(0, 14399, 10**9),
        lambda: [view.distance_matrix(nodes[:2000], nodes, avoid=1).size for _ in range(10**4)],
    ):
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            call()


def test_pair_queries_take_options(roads):
    trip = "New_York", "Portland"
    assert roads.cost(*trip, avoid="Boston") == 9
    assert roads.cost(*trip, max=4) is None
    assert roads.distance(*trip, avoid_edges=[trip]) == 2
    assert roads.reachable(*trip[::-1], reverse=True)
    assert roads.costs(["Portland"], ["Boston"], ignore_direction=True).tolist() == [1.5]
    assert roads.distances(["Portland"], ["Boston"], reverse=True).tolist() == [1]
    with roads.batch(avoid=["Boston"]) as batch:
        batch.ask_cost(*trip)
        batch.ask_shortest_path(*trip)
    assert batch.answers == [9, list(trip)]
    with pytest.raises(TypeError, match="'avoids'"):
        roads.cost(*trip, avoids="Boston")


def test_a_narrowed_view_keeps_its_options(roads):
    view = roads.narrowed(avoid="Boston")
    roads.run_workload(["D New_York Portland"])
    assert view.cost("New_York", "Portland") == 9
    assert view.cost("New_York", "Portland", max=8) is None
    assert view.distances_from("New_York").to_dict() == {"New_York": 0, "Portland": 9}
    assert view.neighbours("New_York") == ["Portland"]


@pytest.mark.parametrize("strategy", ["auto", "scc", "cc", "none"])
def test_a_strategy_changes_no_answer(roads, strategy):
    assert roads.cost("New_York", "Portland", strategy=strategy) == 4.5
    assert not roads.reachable("Portland", "Boston", strategy=strategy)
    assert roads.distances(["New_York"], ["Portland"], strategy=strategy).tolist() == [1]
    assert roads.run_workload(["Q Boston Portland"], strategy=strategy) == "1.5\n"
    with pytest.raises(gspdb.Error, match="strategy must be"):
        roads.cost("New_York", "Portland", strategy="quickest")


def test_a_reach_knows_its_paths(roads):
    reach = roads.distances_from("New_York")
    for kept in reach, pickle.loads(pickle.dumps(reach)):
        assert kept.parents.tolist() == ["New_York", "New_York", "Boston"]
        assert kept.origins.tolist() == ["New_York"] * 3
        assert kept.path_to("Portland") == ["New_York", "Boston", "Portland"]
        assert kept.path_to("Albany") is None
    later = roads.distances_from(["New_York", "Boston"])
    roads.run_workload(["D Boston Portland"])
    roads.close()
    assert later.origins.tolist() == ["New_York", "Boston", "Boston"]


def test_a_new_weight_needs_its_edge(roads):
    def feed(*rows):
        with roads.batch() as batch:
            for row in rows:
                batch.set_weight(*row)

    feed(("New_York", "Boston", 2.5))
    with pytest.raises(gspdb.Error, match="other way") as refusal:
        feed(("Boston", "Portland", 7), ("Boston", "New_York", 1))
    assert refusal.value.code == "not_found"
    assert roads.cost("New_York", "Portland") == 4
    assert not roads.reachable("Boston", "New_York")


def test_workloads_and_export(roads, tmp_path):
    (tmp_path / "work").write_text("A Portland Boston 2\nQ Portland Boston\n")
    assert roads.run_workload(tmp_path / "work", dry_run=True) == "2\n"
    assert not roads.reachable("Portland", "Boston")
    assert roads.run_workload(tmp_path / "work", tmp_path / "answers") is None
    assert (tmp_path / "answers").read_text() == "2\n"
    with pytest.raises(gspdb.Error, match=r":2\b"):
        roads.run_workload(["Q Boston Portland", "A Boston"])

    roads.export(tmp_path / "edges")
    assert roads.export(text := io.StringIO()) is None
    assert text.getvalue() == roads.export() == (tmp_path / "edges").read_text()
    gspdb.load(tmp_path / "copy", tmp_path / "edges", weighted=True, threads=1)
    with gspdb.open(tmp_path / "copy", threads=1) as copy:
        assert copy.index(threads=1)
        assert nx.utils.graphs_equal(copy.to_networkx(), roads.to_networkx())


def test_a_failed_workload_leaves_the_files_alone(roads, tmp_path):
    (work := tmp_path / "work").write_text("Q Boston Portland\n")
    for workload in tmp_path / "missing", work:
        with pytest.raises(gspdb.Error):
            roads.run_workload(workload, work)
        assert work.read_text() == "Q Boston Portland\n"
    roads.run_workload([], work)
    assert work.read_text() == ""


def test_small_results_do_not_keep_their_graphs(tmp_path):
    gspdb.load(tmp_path / "g", [(node, node + 1) for node in range(100)])
    kept = []
    for node in range(40):
        with gspdb.open(tmp_path / "g") as database:
            kept.append(database.distances_from(node, max=1))
    assert pathlib.Path("/proc/self/maps").read_text().count(str(tmp_path)) <= 10
    assert [reach.path_to(node + 1) for node, reach in enumerate(kept)] == [
        [node, node + 1] for node in range(40)
    ]
    for wrong in "1", None, True:
        with pytest.raises(TypeError, match="must be an int"):
            kept[0].path_to(wrong)


def test_a_forked_child_can_pickle_a_reach(roads):
    reach = roads.distances_from("Boston")
    if (child := os.fork()) == 0:
        status = 1
        try:
            status = int(pickle.loads(pickle.dumps(reach)).to_dict() != reach.to_dict())
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0


def test_an_unknown_end_has_no_path_whatever_is_avoided(roads):
    assert roads.shortest_path("Nowhere", "Boston", avoid="Atlantis") is None
    with pytest.raises(gspdb.Error, match="Atlantis"):
        roads.shortest_path("New_York", "Boston", avoid="Atlantis")
