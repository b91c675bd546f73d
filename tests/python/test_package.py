"""The installed package, with NetworkX as the oracle."""

import os
import pickle
import random
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import gspdb
import networkx as nx
import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def path(tmp_path):
    return tmp_path / "g.lmdb"


@pytest.fixture
def db(path):
    gspdb.load(path, [(1, 2), (2, 3)])
    with gspdb.open(path) as database:
        yield database


def code_of(call, *arguments, **options):
    with pytest.raises(gspdb.Error) as raised:
        call(*arguments, **options)
    return pickle.loads(pickle.dumps(raised.value)).code


def expect_same(queries, graph):
    lengths = dict(nx.all_pairs_shortest_path_length(graph))
    pairs = [(source, target) for source in graph for target in graph]
    expected = [lengths[source].get(target, -1) for source, target in pairs]
    assert queries.distances(*zip(*pairs, strict=True)).tolist() == expected
    for (source, target), hops in list(zip(pairs, expected, strict=True))[::7]:
        found = queries.shortest_path(source, target)
        assert queries.distance(source, target) == (None if hops < 0 else hops)
        assert queries.reachable(source, target) == (hops >= 0)
        assert found is None if hops < 0 else len(found) == hops + 1 and nx.is_path(graph, found)
    assert set(queries.edges()) == set(graph.edges)
    for weak, components in [
        (False, nx.strongly_connected_components),
        (True, nx.weakly_connected_components),
    ]:
        assert set(map(frozenset, queries.components(weak=weak))) == set(
            map(frozenset, components(graph))
        )
    for node in graph:
        assert set(queries.neighbours(node, incoming=True)) == set(graph.predecessors(node))


@pytest.mark.parametrize("label", [int, lambda node: 2**64 - 1 - node, "né {}".format])
def test_a_changing_graph_matches_networkx(path, label):
    rng = random.Random(1)
    graph = nx.DiGraph((label(rng.randrange(40)), label(rng.randrange(40))) for _ in range(70))
    gspdb.load(path, graph.edges(data=True))
    history = {1: graph.copy()}
    with gspdb.open(path) as db:
        for _ in range(5):
            with db.batch() as batch:
                for _ in range(6):
                    added = label(rng.randrange(50)), label(rng.randrange(50))
                    removed = rng.choice(list(graph.edges))
                    for changing in (batch, graph):
                        changing.add_edge(*added)
                        changing.remove_edge(*removed)
            history[batch.version] = graph.copy()
            expect_same(db, graph)
        db.compact()
        for version, earlier in history.items():
            expect_same(db.view(version=version), earlier)
        assert db.check() == []


def test_load_takes_files_arrays_columns_and_pairs(path, tmp_path):
    frame = pd.DataFrame({"a": [1, 2], "b": [2, 3]})
    frame.to_csv(tmp_path / "g.csv")
    for arguments in [
        (tmp_path / "g.csv",),
        (str(tmp_path / "g.csv"),),
        (frame.a, frame.b),
        (frame.a.astype("Int32"), frame.b.astype("category")),
        (frame.to_numpy(),),
        (np.array([1, 9, 2], dtype=">i2")[::2], [2, 3]),
        (iter([[1, 2], [np.int8(2), 3]]),),
    ]:
        assert gspdb.load(path, *arguments, mode="replace").edges == 2
        assert gspdb.open(path).edges() == [(1, 2), (2, 3)]
    names = frame.astype(str)
    assert gspdb.load(path, names.a, names.b, mode="replace", undirected=True).ids == "name"
    assert gspdb.open(path).distances(names.b, np.array(["1", "1"])).tolist() == [1, 2]


def test_wrong_arguments_raise_and_store_nothing(db, path, tmp_path):
    for edges in (
        ["ab"],
        [(1,)],
        [(1, -2)],
        [(1.5, 2)],
        pd.DataFrame({"a": [1], "b": [2]}),
        [1, 2],
    ):
        with pytest.raises(TypeError):
            gspdb.load(path, edges, mode="append")
    with pytest.raises(TypeError, match="floats"):
        db.distances(np.array([1.0]), np.array([2.0]))
    assert code_of(gspdb.load, path, [(3, 4)]) == "already_exists"
    assert code_of(gspdb.load, path, [3], [4, 5], mode="append") == "invalid_argument"
    assert code_of(gspdb.open, tmp_path / "absent") == "not_found"
    assert code_of(db.view, 9) == "not_found"
    assert code_of(db.distance, "1", "2") == "invalid_argument"
    assert code_of(db.distances, np.array([-1]), np.array([1])) == "invalid_argument"
    assert code_of(db.distances, [1], [1, 2]) == "invalid_argument"
    assert code_of(gspdb.open(path, read_only=True).compact) == "read_only"
    assert db.distances([], []).dtype == np.int64
    assert db.version == 1


def test_a_batch_is_dropped_on_an_exception(db):
    with pytest.raises(KeyError), db.batch() as batch:
        batch.add_edge(3, 4)
        raise KeyError
    assert code_of(batch.add_edge, 4, 5) == "unusable"
    assert (db.version, db.has_node(4)) == (1, False)


def test_history_and_backup(db, tmp_path):
    with db.batch() as batch:
        batch.remove_edge(1, 2)
    assert [(entry.version, entry.edges) for entry in db.log()] == [(1, 2), (2, 1)]
    assert repr(db.edge_log(1, 2)) == "[EdgeLifetime(added=1, removed=2)]"
    assert db.index(grail_labels=3)
    assert db.backup(tmp_path / "copy") == 2
    assert gspdb.open(tmp_path / "copy").info().index_version == 2


@pytest.mark.parametrize(
    "name",
    [
        "reachability_labels",
        "reachability_hubs",
        "hub_distances",
        "hierarchy",
        "landmarks",
        "distance_labels",
    ],
)
def test_index_takes_each_choice_of_the_command(db, name):
    def optional_indexes():
        return [index.name for index in db.info().indexes[3:] if index.built]

    assert db.index(**{name: "always"})
    assert optional_indexes() == [name]
    assert not db.index()
    assert db.index(**{name: "never"})
    assert optional_indexes() == []
    assert db.index(**{name: "auto"})
    with pytest.raises(gspdb.Error, match=f"{name} must be 'auto', 'always' or 'never'"):
        db.index(**{name: "sometimes"})


def test_close_is_safe_while_other_threads_query(db):
    view, codes, started = db.view(), [], threading.Barrier(4)

    def query_until_closed():
        started.wait()
        while db.distances([1] * 3000, [3] * 3000).max() == 2:
            pass

    threads = [
        threading.Thread(target=lambda: codes.append(code_of(query_until_closed))) for _ in range(3)
    ]
    for thread in threads:
        thread.start()
    started.wait()
    assert db.distance(1, 3) == 2
    db.close()
    for thread in threads:
        thread.join()
    assert codes == ["unusable"] * 3
    assert view.distance(1, 3) == 2


def test_a_forked_child_must_open_the_database_again(db, path):
    view = db.view()
    if (child := os.fork()) == 0:
        try:
            assert code_of(db.distance, 1, 3) == code_of(view.distance, 1, 3) == "unusable"
            db.close()
            with gspdb.open(path) as own, own.batch() as batch:
                batch.add_edge(3, 4)
            os._exit(0)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == 0
    assert db.distance(1, 4) == 3


def test_ctrl_c_interrupts_a_call_that_would_take_hours(path):
    nodes = np.arange(300_000)
    gspdb.load(path, nodes, np.roll(nodes, -1))
    view = gspdb.open(path).view()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    # The timer's thread needs the GIL, so this also shows that the call releases it.
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        view.distances(np.tile(nodes, 5), np.tile(np.roll(nodes, 1), 5))
    assert view.distance(5, 7) == 2


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/questions.md", "docs/time.md", "docs/embedding.md", "docs/languages.md"],
)
def test_the_documented_example_runs(tmp_path, page):
    text = (Path(__file__).parents[2] / page).read_text()
    example = re.findall(r"```python\n(.*?)```", text, re.DOTALL)[0]
    done = subprocess.run(
        [sys.executable, "-c", example], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == re.findall(r"print\(.*# (.*)", example)


def test_a_database_in_memory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gspdb.load(":memory:", [(1, 2, 0.5)], weighted=True)
    gspdb.load(":memory:", [(2, 3, 2)], mode="append")
    with gspdb.open(":memory:") as db, gspdb.open(":memory:") as other:
        assert (db.cost(1, 3), other.node_count) == (2.5, 0)
    assert list(tmp_path.iterdir()) == []
