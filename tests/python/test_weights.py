"""Weights, databases that stay undirected, and changes to nodes."""

import logging
import math
from decimal import Decimal

import duckdb
import gspdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TRIPLES = [(0, 1, 0.5), (1, 2, 0.0), (0, 2, 7.0)]
SOURCES, TARGETS, WEIGHTS = map(list, zip(*TRIPLES, strict=True))
COLUMNS = {"km": WEIGHTS, "target": TARGETS, "source": SOURCES}


def networkx_graph(attribute):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from([*TRIPLES, (0, 1, 3)], attribute)
    return graph


SOURCES_OF_WEIGHTS = {
    "triples": lambda: ([TRIPLES], {"weighted": True}),
    "array": lambda: ([np.array(TRIPLES)], {"weighted": True}),
    "weight first": lambda: ([[(w, u, v) for u, v, w in TRIPLES]], {"weight_column": 1}),
    "columns": lambda: ([np.array(SOURCES), TARGETS], {"weights": pd.Series(WEIGHTS)}),
    "decimals": lambda: ([SOURCES, TARGETS], {"weights": list(map(Decimal, WEIGHTS))}),
    "pandas": lambda: ([pd.DataFrame(COLUMNS)], {"weighted": True}),
    "told": lambda: ([pd.DataFrame({**COLUMNS, "weight": 9})], {"weight_column": "km"}),
    "directions": lambda: ([pd.DataFrame({**COLUMNS, "Type": "Directed"})], {"weighted": True}),
    "polars": lambda: ([pl.DataFrame(COLUMNS)], {"weighted": True}),
    "duckdb": lambda: (
        [duckdb.sql("from (values (0, 1, 0.5), (1, 2, 0), (0, 2, 7)) t(src, dst, w)")],
        {"weighted": True},
    ),
    "networkx": lambda: ([networkx_graph("weight")], {"weighted": True}),
    "attribute": lambda: ([networkx_graph("time")], {"weight_column": "time"}),
    "edge data": lambda: ([networkx_graph("weight").edges(data=True)], {"weighted": True}),
    "igraph": lambda: (
        [igraph.Graph([row[:2] for row in TRIPLES], directed=True, edge_attrs={"weight": WEIGHTS})],
        {"weighted": True},
    ),
    "scipy": lambda: (
        [scipy.sparse.csr_array((WEIGHTS, (SOURCES, TARGETS)), shape=(3, 3))],
        {"weighted": True},
    ),
}


@pytest.mark.parametrize("name", SOURCES_OF_WEIGHTS)
def test_weights_come_from_every_source(tmp_path, name):
    arguments, options = SOURCES_OF_WEIGHTS[name]()
    gspdb.load(tmp_path / "g", *arguments, **options)
    db = gspdb.open(tmp_path / "g")
    assert {(*edge, db.weight(*edge)) for edge in db.edges()} == set(TRIPLES)


@pytest.mark.parametrize("bad", [-1, None, math.nan, math.inf, "far"])
def test_a_bad_weight_stores_nothing(tmp_path, bad):
    late = pd.DataFrame({"from": range(2000), "to": 1, "weight": [1] * 1999 + [bad]})
    for edges in ([(1, 2, 3), (2, 3, bad)], late, late[-2:], nx.DiGraph([(1, 2, {"weight": bad})])):
        with pytest.raises(gspdb.Error, match="weight"):
            gspdb.load(tmp_path / "g", edges, weighted=True)
    assert not (tmp_path / "g").exists()


def test_costs_paths_and_history(tmp_path):
    gspdb.load(tmp_path / "g", TRIPLES, weighted=True)
    db = gspdb.open(tmp_path / "g")
    assert (db.weighted, db.cost(0, 2), db.distance(0, 2), db.cost(2, 0)) == (True, 0.5, 1, None)
    assert (db.shortest_path(0, 2), db.shortest_path(0, 2, hops=True)) == ([0, 1, 2], [0, 2])
    assert db.costs(np.array([0, 2]), [2, 0]).tolist() == [0.5, math.inf]
    with db.batch() as batch:
        batch.add_edge(0, 1, np.float32(8))
    assert (db.cost(0, 2), db.view(1).cost(0, 2)) == (7, 0.5)
    assert gspdb.load(tmp_path / "g", [(0, 1, 2)], mode="append").edges_reweighted == 1
    assert [life.weight for life in db.edge_log(0, 1)] == [0.5, 8, 2]
    with pytest.raises(gspdb.Error, match="needs a weight"), db.batch() as batch:
        batch.add_edge(5, 6)
    with pytest.raises(TypeError, match="weight must be a number"), db.batch() as batch:
        batch.add_edge(5, 6, "7")
    with pytest.raises(gspdb.Error, match="no weights"):
        gspdb.load(tmp_path / "g", [5], [6], mode="append")


def test_nodes_come_and_go_in_an_undirected_database(tmp_path):
    db = gspdb.create(tmp_path / "g", ids="name", keep_undirected=True)
    with db.batch() as batch:
        batch.add_node("alone")
        for other in "abc":
            batch.add_edge("hub", other)
        batch.add_edge("a", "b")
        batch.remove_edges_of("hub")
    assert (db.edges(), db.node_count, db.info().undirected) == ([("a", "b"), ("b", "a")], 5, True)
    before = db.view()
    assert db.compact(drop_isolated=True).nodes_dropped == 3
    assert (before.has_node("alone"), db.has_node("alone")) == (True, False)


def test_what_only_looks_like_a_weight_is_none(tmp_path):
    def edges_of(source, **options):
        gspdb.load(tmp_path / "g", source, mode="replace", **options)
        return set(gspdb.open(tmp_path / "g").edges())

    roads = (
        "from (values (1, 2, 3.5, -1.0), (2, 3, -1.0, 4.5)) t(source, target, cost, reverse_cost)"
    )
    assert edges_of(duckdb.sql(roads), weighted=True) == {(1, 2), (3, 2)}
    blocks = scipy.sparse.csr_array([[0, 2], [0, 0]]).tobsr((2, 2))
    assert edges_of(blocks, weighted=True) == {(0, 1)}
    with pytest.raises(gspdb.Error, match=r"at index 0 .* '-1.25' is negative"):
        edges_of(duckdb.sql("select 1 as src, 2 as dst, -1.25 as weight"), weighted=True)
    with pytest.raises(gspdb.Error, match="in column 3, the Arrow format"):
        edges_of(duckdb.sql("select 1 as src, 2 as dst, interval 1 day as weight"), weighted=True)
    with pytest.raises(TypeError, match="keys"):
        edges_of(networkx_graph("weight").edges, weighted=True)
    with pytest.raises(TypeError, match="column of numbers"):
        gspdb.load(tmp_path / "g", [1], [2], weights={1: 5})


def test_ignored_weights_get_a_notice(tmp_path, caplog):
    caplog.set_level(logging.INFO, "gspdb")
    for source in ([(1, 2)], TRIPLES, pd.DataFrame(COLUMNS), networkx_graph("weight")):
        gspdb.load(tmp_path / "g", source, mode="replace")
    assert caplog.text.count("weighted=True") == 3
