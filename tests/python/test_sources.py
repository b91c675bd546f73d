"""What load() takes from other libraries, and what it refuses."""

import subprocess
import sys
from collections import namedtuple

import duckdb
import gspdb
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

PATH = {(1, 2), (2, 3)}
BOTH_WAYS = PATH | {(2, 1), (3, 2)}
LONG = "a name of more than twelve bytes, é"
COLUMNS = {"weight": [0.5, 1.5], "target": [2, 3], "source": [1, 2]}
NAMES = {"to": ["b", LONG], "from": ["a", "b"]}


@pytest.fixture
def loaded(tmp_path):
    def load(*arguments, **options):
        load.report = gspdb.load(tmp_path / "g", *arguments, mode="replace", **options)
        return set(gspdb.open(tmp_path / "g").edges())

    return load


def reusing_one_row():
    row = [0, 1]
    for _ in range(2):
        row[:] = row[1], row[1] + 1
        yield row


def sliced_in_chunks(columns):
    table = pa.table(columns)
    return pa.concat_tables([pa.concat_tables([table, table]).combine_chunks()[2:3], table[1:]])


def dictionary_encoded(columns):
    return pa.table({name: pa.array(cells).dictionary_encode() for name, cells in columns.items()})


def duckdb_relation(columns):
    return duckdb.from_arrow(pa.table(columns))


def dictionaries(columns):
    return pd.DataFrame(columns).to_dict("records")


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame,
        pl.DataFrame,
        pa.table,
        pa.record_batch,
        sliced_in_chunks,
        dictionary_encoded,
        duckdb_relation,
        dictionaries,
    ],
)
def test_a_table_has_its_columns_found_by_name(loaded, table):
    assert loaded(table(COLUMNS)) == PATH
    assert loaded(table(NAMES)) == {("a", "b"), ("b", LONG)}
    assert loaded(table(COLUMNS), source_column="target", target_column=3) == {(2, 1), (3, 2)}
    assert loaded(table({"u": [1, 2], "v": [2, 3], "Type": ["Undirected"] * 2})) == BOTH_WAYS
    with pytest.raises(TypeError, match="targets have a missing value at position 1"):
        loaded(table({"source": [1, 2], "target": [2, None]}))
    assert loaded(table({"from": ["a", None], "to": ["b", "c"]}), skip_missing=True) == {("a", "b")}
    assert loaded.report.skipped_missing == 1


def test_other_holders_of_edges(loaded):
    frame = pd.DataFrame({"a": [1, 2], "b": [2, 3]})
    for arguments in [
        (frame,),
        (frame.itertuples(),),
        (pd.DataFrame(COLUMNS).set_index(["source", "target"]),),
        (pd.DataFrame(COLUMNS).to_records(index=False),),
        (map(namedtuple("Link", "target source"), [2, 3], [1, 2]),),
        (reusing_one_row(),),
        (frame.set_index("a"),),
        (frame.set_index("a").itertuples(),),
        ([row for _, row in frame.iterrows()],),
        ([(1, 2, 5, 1), (2, 3, 7, 1)],),
        (np.array([1.0, 2.0]), np.array([2.0, 3.0])),
        (pa.array([1, 2], pa.uint8()), pl.Series([2, 3])),
        (nx.MultiDiGraph([*PATH, (1, 2)]),),
        (igraph.Graph(list(PATH), directed=True),),
        (scipy.sparse.csr_array(([1, 7], ([1, 2], [2, 3])), shape=(4, 4)),),
    ]:
        assert loaded(*arguments) == PATH
    assert loaded([(9, 1, 2), (9, 2, 3)], source_column=2, target_column=3) == PATH
    assert loaded(nx.Graph(PATH)) == loaded(igraph.Graph(list(PATH))) == BOTH_WAYS
    assert loaded(igraph.Graph.TupleList(["xy"], directed=True)) == {("x", "y")}
    assert loaded(pa.array(["x"], pa.large_string()), pa.array(["y"])) == {("x", "y")}


def test_doubts_are_warnings(loaded):
    with pytest.warns(UserWarning, match="source_column="):
        assert loaded(pd.DataFrame({"s": ["a", "b"], "p": ["is", "is"], "o": ["b", "c"]})) == {
            ("a", "b"),
            ("b", "c"),
        }
    with pytest.warns(UserWarning, match="source_column="):
        assert loaded([(u, "is", v) for u, v in ("ab", "bc", "ca", "cd")]) > {("c", "d")}
    with pytest.warns(UserWarning, match="undirected"):
        assert loaded(nx.Graph(sorted(PATH)).edges) == PATH
    with pytest.warns(UserWarning, match="zeros"):
        assert loaded(scipy.sparse.coo_array(([1, 0], ([0, 1], [1, 0])))) == {(0, 1)}


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([{1, 2}], "edge 0 is the set"),
        ([(1, 2), {"source": 1}], "edge 1 is the dict"),
        ([b"ab"], "bytes"),
        (5, "edges must be"),
        (nx.grid_2d_graph(2, 2), "not the tuple"),
        (np.array([[0, 1, 2, 3], [1, 2, 3, 4]]), r"shape \(2, 4\)"),
        (([0, 1, 2, 3], [1, 2, 3, 4]), r"shape \(2, 4\)"),
        (np.zeros((2, 2, 2), int), "shape"),
        (nx.to_numpy_array(nx.path_graph(4)), "adjacency matrix"),
        (nx.to_numpy_array(nx.path_graph(4), dtype=int).tolist(), "adjacency matrix"),
        (scipy.sparse.eye_array(2, 3), "not square"),
        (np.array([[2.0**53, 1]]), "may be rounded"),
        (np.array([[2**24, 1]], np.float32), "may be rounded"),
        (pd.DataFrame({"buyer": [1, 2], "good": [7, 8]}), "source_column="),
        (pa.table({"source": [[1]], "target": [[2]]}), "cast it"),
        ([("a", "\udc80")], "node id"),
        (pd.DataFrame({"u": [1], "v": ["1"], "type": ["Directed"]}), "all integers or all names"),
        (pd.DataFrame({"u": ["a"], "v": [b"b"], "type": ["Directed"]}), "not the bytes"),
        (scipy.sparse.coo_array(([np.nan], ([0], [1])), shape=(2, 2)), "missing value"),
    ],
)
def test_what_is_unclear_is_refused_by_name(loaded, tmp_path, edges, message):
    with pytest.raises((TypeError, gspdb.Error), match=message):
        loaded(edges)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "column",
    [
        np.ma.array([2**60 + 1, 0], mask=[0, 1]),
        pd.Series([2**60 + 1, None], dtype="Int64"),
        pa.array([2**60 + 1, None]),
        pl.Series([2**60 + 1, None]),
        [2**60 + 1, None],
    ],
)
def test_masks_and_nulls_are_missing_values(loaded, tmp_path, column):
    assert loaded([1, 2], column, skip_missing=True) == {(1, 2**60 + 1)}
    for call in (loaded, gspdb.open(tmp_path / "g").distances):
        with pytest.raises(TypeError, match="missing value at position 1"):
            call([1, 2], column)


def test_errors_speak_python(loaded, tmp_path):
    loaded(PATH)
    db = gspdb.open(tmp_path / "g")
    (tmp_path / "g.txt").write_text("1 2\n3 NA\n")
    for call, message in [
        (lambda: gspdb.load(tmp_path / "g", PATH), 'use mode="append"'),
        (lambda: loaded(tmp_path / "g.txt"), "skip_missing=True"),
        (lambda: loaded(PATH, delimiter="tab"), "delimiter must be one"),
        (lambda: loaded({1, 2}, {3, 4}), "not a set"),
        (lambda: loaded(pd.DataFrame(COLUMNS)[:0]), "not replaced"),
        (lambda: db.distance(1, None), "None is a missing value"),
        (lambda: db.has_edge(1, -1), "not the int -1"),
        (lambda: db.view("2"), "version must be an int"),
        (lambda: db.index(hierarchy=True), "hierarchy must be a str"),
        (lambda: gspdb.open(7), "path must be a path"),
    ]:
        with pytest.raises((TypeError, gspdb.Error), match=message):
            call()
    shown = gspdb.load(tmp_path / "g", tmp_path / "g.txt", skip_missing=True, preview=True)
    assert (shown.first_edges, shown.skipped_missing, db.edge_count) == ([(1, 2)], 1, 2)


DAEMONS = """
import sys, threading, time, gspdb, numpy as np
nodes = np.arange(20_000)
gspdb.load(sys.argv[1], nodes, np.roll(nodes, -1))
db = gspdb.open(sys.argv[1])
db.view()

def forever(call):
    while True:
        try:
            call()
        except (TypeError, gspdb.Error):
            pass

for call in (
    lambda: db.distance(1, 0),
    lambda: db.distances(nodes, nodes[::-1]),
    lambda: db.view(9),
    lambda: db.distance(1, None),
    lambda: db.index(force=True),
):
    threading.Thread(target=forever, args=(call,), daemon=True).start()
time.sleep(0.2)
"""


def test_the_interpreter_may_exit_while_daemon_threads_are_in_calls(tmp_path):
    for attempt in range(4):
        command = [sys.executable, "-c", DAEMONS, tmp_path / str(attempt)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)
        assert (done.returncode, done.stderr) == (0, "")
