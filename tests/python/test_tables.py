"""Values of other libraries have one reading, and what gspdb returns can be passed on."""

import datetime as dt
import logging
import pickle

import gspdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def loaded(tmp_path):
    def load(*arguments, **options):
        gspdb.load(tmp_path / "g", *arguments, mode="replace", **options)
        db = gspdb.open(tmp_path / "g")
        return {(*edge, db.weight(*edge)) if db.weighted else edge for edge in db.edges()}

    return load


def test_values_are_read_as_in_a_file(loaded):
    large = 1234567890123456789
    assert loaded(pd.DataFrame({"tail": [5], "head": [6]})) == {(5, 6)}
    assert loaded(pa.table({"u": pa.array([large], pa.decimal128(38, 0)), "v": [1]})) == {
        (large, 1)
    }
    assert loaded(pd.DataFrame({"u": ["1"], "v": ["2"]}), ids="integer") == {(1, 2)}
    assert loaded([(1, 2)], ids="name") == {("1", "2")}
    for weights in (pa.array([987654321], pa.decimal128(38, 18)), ["987654321"]):
        assert loaded(pa.table({"u": [0], "v": [1], "weight": weights}), weighted=True) == {
            (0, 1, 987654321)
        }
    for source in (
        {("a", "b"): 3, ("b", "c"): 1},
        nx.DiGraph([("a", "b", {"weight": 3}), ("b", "c", {})]),
    ):
        assert loaded(source, weighted=True) == {("a", "b", 3), ("b", "c", 1)}
    assert loaded([(1, 2, 3), (2, 3, np.inf), (3, 4, None)], weighted=True, skip_missing=True) == {
        (1, 2, 3)
    }
    streets = pd.DataFrame({"u": [1, 2], "v": [2, 1], "key": 0, "oneway": False, "effort": [8, 2]})
    assert loaded(streets.set_index(["u", "v", "key"]), weight_column="effort") == {
        (1, 2, 8),
        (2, 1, 2),
    }


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize(
    ("day", "clock"),
    [
        ("2020-05-01", "10:00"),
        (dt.date(2020, 5, 1), dt.time(10)),
        (dt.datetime(2020, 5, 1), "10:00"),
    ],
)
def test_a_date_is_joined_with_its_time_of_day(tmp_path, table, day, clock):
    rows = table({"src": ["a"], "dst": ["b"], "date": [day], "time": [clock]})
    report = gspdb.load(tmp_path / "g", rows, time_column="date")
    assert report.first_time == dt.datetime(2020, 5, 1, 10, tzinfo=dt.timezone.utc)


def test_guesses_are_warnings(loaded):
    matrix = scipy.sparse.csr_array(([1.0, 2.0], [1, 1], [0, 2, 2]), shape=(2, 2))
    with pytest.warns(UserWarning, match="repeated"):
        assert loaded(matrix, weighted=True) == {(0, 1, 3)}
    with pytest.warns(UserWarning, match="keys"):
        loaded(list(nx.MultiDiGraph([(1, 2), (2, 3), (3, 4), (4, 5)]).edges), weighted=True)


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        (pa.table({"u": [1], "v": [2], "weight": pa.array([90], pa.duration("s"))}), "duration"),
        (pd.DataFrame({"u": [1], "v": [2], "weight": pd.Timedelta(1, "s")}), "timedelta"),
        (pl.LazyFrame({"u": [1], "v": [2]}), "collect"),
        ({"a": ["b", "c"]}, "dict"),
        ((np.array([0, 1, 2]), np.array([1, 2, 3])), "two columns"),
        ([(1, 2, "pass --header")], "'pass --header' is not a number"),
    ],
)
def test_a_refusal_names_the_true_cause(loaded, edges, cause):
    with pytest.raises(TypeError, match=cause):
        loaded(edges, weighted=True)


@pytest.mark.parametrize(
    ("raised", "seen"), [(KeyboardInterrupt, KeyboardInterrupt), (OSError, gspdb.Error)]
)
def test_a_stream_that_stops_stores_nothing(tmp_path, raised, seen):
    batch = pa.record_batch({"u": [1], "v": [2]})

    def batches():
        yield batch
        raise raised

    with pytest.raises(seen):
        gspdb.load(tmp_path / "g", pa.RecordBatchReader.from_batches(batch.schema, batches()))
    assert not (tmp_path / "g").exists()


def test_an_array_without_a_stream_is_read(loaded):
    assert loaded(pa.array([{"to": 2, "from": 1}, {"to": 3, "from": 2}])[1:]) == {(2, 3)}


def test_an_undirected_graph_gets_a_notice(loaded, caplog):
    caplog.set_level(logging.INFO, "gspdb")
    loaded(nx.Graph([(1, 2)]), keep_undirected=True)
    assert "one-way" not in caplog.text
    loaded(nx.Graph([(1, 2)]))
    assert "keep_undirected=True" in caplog.text


@pytest.mark.parametrize("table", [pd.DataFrame, pl.DataFrame, pa.table])
def test_edges_to_avoid_are_the_rows_of_a_table(tmp_path, table):
    gspdb.load(tmp_path / "g", [(1, 2), (1, 3), (3, 4), (2, 4)])
    view = gspdb.open(tmp_path / "g").view()
    narrowed = view.narrowed(avoid_edges=table({"source": [1, 3], "target": [2, 4]}))
    assert set(narrowed.edges()) == {(1, 3), (2, 4)}


def test_reports_can_be_pickled_and_a_backup_can_stop_early(tmp_path):
    (tmp_path / "rows").write_text("a b 2 5\nb c 3 6\n")
    with pytest.warns(UserWarning, match="time_format="):
        report = gspdb.load(tmp_path / "g", tmp_path / "rows", weighted=True, time_column=4)
    db = gspdb.open(tmp_path / "g")
    db.index()
    for value in (
        report,
        report.files[0],
        db.info(),
        *db.log(),
        *db.edge_log("a", "b"),
        db.compact(),
    ):
        copy = pickle.loads(pickle.dumps(value))
        assert (type(copy), repr(copy)) == (type(value), repr(value))
    assert db.backup(tmp_path / "copy", version="@5") == 1
    assert gspdb.open(tmp_path / "copy").edges() == [("a", "b")]
