"""Edges with types and keys."""

import pickle

import gspdb
import networkx as nx
import pandas as pd
import polars as pl
import pytest
from gspdb import EdgeInfo

TRIPLES = [("a", "likes", "b"), ("a", "knows", "b"), ("b", "likes", "c")]
EDGES = [EdgeInfo("a", "b", "knows"), EdgeInfo("a", "b", "likes"), EdgeInfo("b", "c", "likes")]


def edges_of(db):
    return [edge for pair in dict.fromkeys(db.edges()) for edge in db.edges_between(*pair)]


@pytest.fixture
def ways(tmp_path):
    db = gspdb.create(tmp_path / "ways", weighted=True, typed=True, keys="integer")
    with db.batch() as batch:
        batch.add_edge(1, 2, 5, type="road", key=10)
        batch.add_edge(1, 2, 3, type="ferry", key=11)
        batch.add_edge(2, 3, 1, type="road", key="x")
    return db


@pytest.mark.parametrize(
    "source",
    [
        TRIPLES,
        [(p, s, o) for s, p, o in TRIPLES],
        [(s, o, {"type": p}) for s, p, o in TRIPLES],
        pd.DataFrame(TRIPLES, columns=["head", "relation", "tail"]),
        pd.DataFrame(TRIPLES, columns=["s", "p", "o"]).astype({"p": "category"}),
        pl.DataFrame(TRIPLES, schema=["subject", "predicate", "object"], orient="row"),
        nx.MultiDiGraph((s, o, {"label": p}) for s, p, o in TRIPLES),
    ],
)
@pytest.mark.filterwarnings("error")
def test_every_source_has_types(tmp_path, source):
    report = gspdb.load(tmp_path / "g", source, typed=True)
    assert pickle.loads(pickle.dumps(report)).first_types[0] == "likes"
    assert edges_of(gspdb.open(tmp_path / "g")) == EDGES


def test_dropped_types_are_reported(tmp_path):
    with pytest.warns(UserWarning, match="seems to hold types.*typed=True keeps them"):
        gspdb.load(tmp_path / "g", pd.DataFrame(TRIPLES, columns=["head", "relation", "tail"]))


def test_every_question_takes_types(ways):
    assert ways.cost(1, 3) == 4
    assert ways.cost(1, 3, types="road") == ways.cost(1, 3, avoid_types={"ferry"}) == 6
    assert ways.path_edges(1, 3, types=["road"]) == [(1, 2, "road", 10, 5), (2, 3, "road", "x", 1)]
    assert ways.path_edges(1, 3, types="ferry") is None
    assert [edge.key for edge in ways.edges_along(ways.shortest_path(1, 3))] == [11, "x"]
    assert ways.costs([1], [2], types="road").tolist() == [5]
    assert ways.distance_matrix([1], [2, 3], types="road").tolist() == [[5, 6]]
    assert ways.reach(1, types="ferry").to_dict() == {1: 0, 2: 3}
    assert [change.distance for change in ways.history(1, 3, types="road")] == [None, 6]
    assert ways.run_workload(["Q 1 2"], types="road") == "5\n"
    assert ways.types() == pickle.loads(pickle.dumps(ways.info())).types == {"road": 2, "ferry": 1}
    with pytest.raises(gspdb.Error, match="did you mean 'road'"):
        ways.shortest_path(1, 3, types="raod")
    with pytest.raises(ValueError, match="no edge would count"):
        ways.distance(1, 3, types=[])


def test_a_batch_names_the_edges_that_it_changes(ways):
    with ways.batch(types="road") as batch:
        batch.set_weight(1, 2, 2, type="road", key="10")
        batch.ask_cost(1, 3)
        batch.remove_edge(2, 3, key="x")
        batch.ask_cost(1, 3)
    assert batch.answers == [3, None]
    assert ways.diff(2, 3) == ([(1, 2, "road", 10, 2)], [(2, 3, "road", "x", None)])
    life = pickle.loads(pickle.dumps(ways.edge_log(1, 2)[-1]))
    assert (life.added, life.type, life.key, life.weight) == (3, "road", 10, 2)
    with pytest.raises(gspdb.Error, match="has keys"), ways.batch() as batch:
        batch.add_edge(1, 2, 1, type="road")
    assert ways.version == 3


def test_a_multigraph_comes_back_as_it_was(ways, tmp_path):
    graph = ways.to_networkx()
    assert graph.edges[1, 2, 11] == {"type": "ferry", "weight": 3}
    assert list(ways.to_pandas()) == ["source", "target", "type", "key", "weight"]
    with ways.batch() as batch:
        batch.add_edge(1, 2, 7, type="rail", key=10)
    assert ways.to_networkx().edges[1, 2, ("rail", 10)] == {"type": "rail", "key": 10, "weight": 7}
    for source in (ways.to_networkx(), ways.to_pandas()):
        gspdb.load(
            tmp_path / "g", source, mode="replace", typed=True, key_column="key", weighted=True
        )
        assert edges_of(gspdb.open(tmp_path / "g")) == edges_of(ways)
    gspdb.load(tmp_path / "g", graph, mode="sync")
    assert gspdb.open(tmp_path / "g").edge_count == 3


@pytest.mark.filterwarnings("ignore:.*may state another direction")
def test_streets_as_osmnx_has_them_keep_their_ways(tmp_path):
    graph = nx.MultiDiGraph()
    for u, v, way, length, oneway in [
        (1, 2, 70, 9.0, False),
        (2, 1, 70, 9.0, False),
        (1, 2, [71, 72], 4.0, [False, True]),
        (2, 3, 73, 1.0, True),
    ]:
        graph.add_edge(u, v, osmid=way, highway="residential", oneway=oneway, length=length)
    frame = nx.to_pandas_edgelist(graph, "u", "v", edge_key="key").set_index(["u", "v", "key"])
    for source in (graph, frame):
        options = {"weight_column": "length", "type_column": "highway", "mode": "replace"}
        for column, keys in (("osmid", ["[71, 72]", 73]), ("key", [1, 0])):
            assert gspdb.load(tmp_path / "g", source, key_column=column, **options).edges == 4
            assert [edge.key for edge in gspdb.open(tmp_path / "g").path_edges(1, 3)] == keys


def test_dask_takes_types(ways, tmp_path):
    dd = pytest.importorskip("dask.dataframe")
    from gspdb import dask

    pairs = dd.from_pandas(pd.DataFrame({"source": [1, 1], "target": [2, 3]}), npartitions=2)
    assert dask.costs(pairs, tmp_path / "ways", types="road").compute().tolist() == [5, 6]
    assert dask.distances(pairs, tmp_path / "ways", avoid_types=["road"]).compute().tolist() == [
        1,
        -1,
    ]
