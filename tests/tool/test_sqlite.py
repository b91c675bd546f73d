"""The SQLite extension, from Python's sqlite3 module and from the shell."""

import ctypes
import fcntl
import json
import os
import random
import re
import shutil
import sqlite3
import struct
import subprocess
import threading
from pathlib import Path

import pytest
from harness import ROOT, SANITIZED, TOOL, edge_list, info, run

EXTENSION = Path(os.environ.get("GSPDB_SQLITE", TOOL.parent / "gspdb_sqlite.so"))

pytestmark = pytest.mark.skipif(
    not EXTENSION.exists() or not hasattr(sqlite3.Connection, "enable_load_extension") or SANITIZED,
    reason="it needs the extension, built without sanitizers, and a Python that can load it",
)


def connect():
    sql = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
    sql.enable_load_extension(True)
    sql.load_extension(str(EXTENSION))
    return sql


def rows(sql, query, *values):
    return sql.execute(query, values).fetchall()


def one(sql, query, *values):
    [(value,)] = rows(sql, query, *values)
    return value


def refusal(sql, query, *values):
    with pytest.raises(sqlite3.OperationalError) as raised:
        rows(sql, query, *values)
    return str(raised.value)


@pytest.fixture
def sql(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    connection = connect()
    yield connection
    connection.close()


@pytest.fixture
def roads(sql):
    sql.executescript("""
        CREATE TABLE roads(id INTEGER PRIMARY KEY, source, target, kind, km, note);
        INSERT INTO roads VALUES (1, 'a', 'b', 'lane', 0.1, x'00'), (2, 'b', 'c', 'lane', 0.2, 1),
            (3, 'a', 'c', 'ferry', 5, NULL), (4, 'c', 'd', 'lane', 2, 'new');
    """)
    options = {"weight_column": "km", "type_column": "kind", "key_column": "id"}
    assert one(sql, "SELECT gspdb_load('g', 'SELECT * FROM roads', ?)", json.dumps(options)) == 1
    return sql


def test_a_path_joins_to_its_rows(roads):
    assert rows(roads, "SELECT * FROM gspdb_path('g', 'a', 'd')") == [
        (0, "a", 0, None, None),
        (1, "b", 0.1, "lane", 1),
        (2, "c", 0.3, "lane", 2),
        (3, "d", 2.3, "lane", 4),
    ]
    joined = "SELECT note FROM gspdb_path('g', 'a', 'd', ?) JOIN roads ON id = key ORDER BY step"
    assert rows(roads, joined, '{"hops": true}') == [(None,), ("new",)]
    assert rows(roads, "SELECT * FROM gspdb_reach('g', 'c', '{\"reverse\": true}')") == [
        ("c", 0, "c"),
        ("b", 0.2, "c"),
        ("a", 0.3, "b"),
    ]


@pytest.mark.parametrize(
    ("options", "distance"),
    [
        (None, 0.3),
        ('{"max": null}', 0.3),
        ('{"max": 0.25}', None),
        ('{"hops": 1}', 1),
        ('{"types": ["ferry"]}', 5),
        ('{"avoid_types": "lane"}', 5),
        ('{"avoid": ["b"]}', 5),
        ('{"avoid_edges": [["b", "c"]]}', 5),
        ('{"reverse": true}', None),
        ('{"at": 1, "avoid": "b"}', 5),
    ],
)
def test_options(roads, options, distance):
    found = one(roads, "SELECT gspdb_distance('g', 'a', 'c', ?)", options)
    assert (found, type(found)) == (distance, type(distance))
    assert one(roads, "SELECT max(distance) FROM gspdb_path('g', 'a', 'c', ?)", options) == distance


def test_arguments_come_from_joins_in_any_order(sql):
    rng = random.Random(1)
    edges = [(rng.randrange(60), rng.randrange(60)) for _ in range(90)]
    pairs = [(rng.randrange(62), rng.randrange(62)) for _ in range(200)]
    run("load", "-", "--db", "g", stdin=edge_list(edges))
    answers = run("query", "g", stdin=edge_list(("Q", *pair) for pair in pairs)).stdout.split()
    expected = [None if answer == "-1" else int(answer) for answer in answers]
    sql.execute("CREATE TABLE pairs(a, b)")
    sql.executemany("INSERT INTO pairs VALUES (?, ?)", pairs)
    for query in (
        "SELECT gspdb_distance('g', a, b) FROM pairs",
        "SELECT gspdb_distance('g', a, b, json_object('max', 100 + rowid)) FROM pairs",
        "SELECT max(step) FROM pairs LEFT JOIN gspdb_path('g', a, b) GROUP BY pairs.rowid",
        "SELECT (SELECT distance FROM gspdb_reach('g', a) WHERE node = b OR node = -1) FROM pairs",
    ):
        assert [value for (value,) in rows(sql, query)] == expected
    backwards = "SELECT count(*) FROM gspdb_path('g', a, b), pairs WHERE step = 0"
    assert one(sql, backwards) == sum(value is not None for value in expected)


def test_null_and_unknown_nodes_have_no_path(roads):
    for node in (None, "nobody"):
        assert one(roads, "SELECT gspdb_distance('g', 'a', ?)", node) is None
        assert rows(roads, "SELECT * FROM gspdb_path('g', ?, 'a')", node) == []
        assert rows(roads, "SELECT * FROM gspdb_reach('g', ?)", node) == []
    assert "'A'" in refusal(roads, "SELECT * FROM gspdb_reach('g', 'A', '{\"strict\": true}')")


def test_ids_above_63_bits_are_text(sql):
    large = str(2**64 - 1)
    query = f"SELECT 1 AS source, '{large}' AS target UNION ALL SELECT 2, 1"
    one(sql, "SELECT gspdb_load('g', ?, '{\"ids\": \"integer\"}')", query)
    assert rows(sql, "SELECT node FROM gspdb_path('g', 2.0, ?)", large) == [(2,), (1,), (large,)]
    for wrong in ("-1", large):
        assert "as text" in refusal(sql, f"SELECT gspdb_distance('g', 1, {wrong})")


def test_a_column_keeps_values_of_mixed_types(sql):
    query = "SELECT 'a' AS source, 'b' AS target, 0.1 + 0.2 AS weight UNION ALL VALUES {}"
    weighted = '{"weighted": true}'
    one(sql, "SELECT gspdb_load('g', ?, ?)", query.format("(7, 'c', '2'), ('c', 8, 3)"), weighted)
    assert run("export", "g").stdout.splitlines()[-3:] == [
        "a\tb\t0.30000000000000004",
        "7\tc\t2",
        "c\t8\t3",
    ]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT gspdb_distance('nowhere', 1, 2)", "there is no database at nowhere"),
        ("SELECT gspdb_distance(NULL, 1, 2)", "path must be text"),
        ("SELECT gspdb_distance('g', 1, 2)", "the node ids are names"),
        ("SELECT gspdb_distance('g', x'61', 'b')", "not a blob"),
        ("SELECT gspdb_distance('g', 'a', 'b', 'max=3')", "JSON object"),
        ("SELECT gspdb_distance('g', 'a', 'b', '{\"maxx\": 3}')", "did you mean 'max'"),
        ("SELECT gspdb_distance('g', 'a', 'b', '{\"max\": [3]}')", "JSON array"),
        ("SELECT gspdb_distance('g', 'a', 'b', '{\"types\": []}')", "types is empty"),
        ("SELECT gspdb_distance('g', 'a', 'b', '{\"avoid_edges\": [\"a\", \"b\"]}')", "pairs"),
        ("SELECT gspdb_distance('g', 'a', 'b', '{\"weighted\": true}')", "no option for"),
        ("SELECT * FROM gspdb_path('g', 'a', 'b', '{\"types\": \"lame\"}')", "lane"),
        ("SELECT * FROM gspdb_path('g', 'a')", "too few arguments"),
        ("SELECT * FROM gspdb_reach", "too few arguments"),
        ("SELECT * FROM gspdb_reach('g', source) CROSS JOIN roads", "put that table first"),
        ("SELECT * FROM gspdb_reach('g', 'a', kind) CROSS JOIN roads", "put that table first"),
        ("SELECT gspdb_distance('g', 1.5, 2)", "a whole number"),
        ("SELECT gspdb_load('g', 'SELECT source, target FROM roads')", "mode=append"),
        ("SELECT gspdb_load('h', 'SELECT * FROM rods')", "no such table: rods"),
        ("SELECT gspdb_load('h', 'DELETE FROM roads RETURNING source, target')", "one SELECT"),
        ("SELECT gspdb_load('h', 'SELECT 1, 2; SELECT 2, 3')", "one SELECT"),
        ("SELECT gspdb_load('h', 'SELECT 1, ?')", "parameters"),
        ("SELECT gspdb_load('h', 'SELECT 1 AS source, NULL AS target')", "a missing value"),
        ("SELECT gspdb_load('h', 'SELECT source, note AS target FROM roads')", "a blob"),
    ],
)
def test_errors(roads, query, cause):
    assert cause in refusal(roads, query)
    assert not Path("h").exists()
    assert one(roads, "SELECT count(*) FROM roads") == 4


def test_doubts_about_a_load_can_be_read(roads):
    one(roads, "SELECT gspdb_load('h', 'SELECT source, target FROM roads')")
    assert one(roads, "SELECT gspdb_warnings()") is None
    one(roads, "SELECT gspdb_load('i', 'SELECT source, target, kind FROM roads')")
    assert "typed=true" in one(roads, "SELECT gspdb_warnings()")


@pytest.mark.parametrize(
    "call",
    [
        "SELECT gspdb_distance('g', 'a', 'b')",
        "SELECT gspdb_load('h', 'SELECT 1, 2')",
        "SELECT * FROM gspdb_path('g', 'a', 'b')",
        "SELECT * FROM gspdb_reach('g', 'a')",
    ],
)
def test_a_schema_cannot_call_it(roads, call):
    roads.execute(f"CREATE VIEW sly AS {call}")
    assert "unsafe use" in refusal(roads, "SELECT * FROM sly")
    roads.execute(f"CREATE TRIGGER hook AFTER DELETE ON roads BEGIN {call}; END")
    assert "unsafe use" in refusal(roads, "DELETE FROM roads")
    assert not Path("h").exists()


def test_one_statement_reads_one_version(sql):
    run("load", "-", "--db", "g", stdin="1 2\n2 3\n")
    sql.create_function("shortcut", 0, lambda: run("query", "g", stdin="A 1 3\n") and 1)
    by_path = "SELECT max(step) FROM gspdb_path('g', 1, 3)"
    for first in (by_path, "SELECT gspdb_distance('g', 1, 3)"):
        query = f"""{first} UNION ALL SELECT 1 + shortcut() UNION ALL {by_path}
            UNION ALL SELECT gspdb_distance('g', 1, 3, '{{"max": 9}}')"""
        assert rows(sql, query) == [(2,)] * 4
        assert one(sql, first) == 1
        run("query", "g", stdin="D 1 3\n")


def test_it_follows_loads_times_and_a_new_database(sql):
    load = "SELECT gspdb_load('g', ?, json_object('mode', 'append', 'time', ?))"
    assert one(sql, load, "SELECT 1 AS source, 2 AS target", "2020-04-01") == 1
    assert one(sql, "SELECT gspdb_distance('g', 1, 3)") is None
    assert one(sql, load, "SELECT 2 AS source, 3 AS target", "2020-06-01") == 2
    assert one(sql, "SELECT gspdb_distance('g', 1, 3)") == 2
    assert one(sql, "SELECT gspdb_distance('g', 1, 3, '{\"at\": \"2020-05-01\"}')") is None
    shutil.rmtree("g")
    run("load", "-", "--db", "g", stdin="1 3\n")
    assert one(sql, "SELECT gspdb_distance('g', 1, 3)") == 1


def test_it_follows_a_link_and_notices_a_deletion(sql):
    for hops, edges in ((2, "1 2\n2 3\n"), (1, "1 3\n")):
        run("load", "-", "--db", f"v{hops}", stdin=edges)
        Path("current").unlink(missing_ok=True)
        Path("current").symlink_to(f"v{hops}")
        assert one(sql, "SELECT gspdb_distance('current', 1, 3)") == hops
    shutil.rmtree("v1")
    assert "no database" in refusal(sql, "SELECT gspdb_distance('current', 1, 3)")


def test_two_columns_are_the_ends_unless_their_names_turn_them(sql):
    one(sql, "SELECT gspdb_load('g', 'SELECT 5, 6')")
    assert "first column" in one(sql, "SELECT gspdb_warnings()")
    turned = "SELECT 7 AS target, 6 AS source"
    one(sql, "SELECT gspdb_load('g', ?, '{\"mode\": \"append\"}')", turned)
    assert one(sql, "SELECT gspdb_distance('g', 5, 7)") == 2


def test_each_connection_has_its_own_database_in_memory(sql):
    one(sql, "SELECT gspdb_load(':memory:', 'SELECT 1 AS source, 2 AS target')")
    more = "SELECT 2 AS source, 3 AS target"
    one(sql, "SELECT gspdb_load(':memory:', ?, '{\"mode\": \"append\"}')", more)
    assert one(sql, "SELECT gspdb_distance(':memory:', 1, 3)") == 2
    assert "no database" in refusal(connect(), "SELECT gspdb_distance(':memory:', 1, 3)")
    assert list(Path().iterdir()) == []


def test_an_interrupt_ends_a_wait(sql):
    run("load", "-", "--db", "g", stdin="1 2\n")
    writer = os.open("g/gspdb.lock", os.O_RDWR)
    fcntl.fcntl(writer, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, 1, 1, 0))
    sql.create_function("later", 0, lambda: threading.Timer(0.2, sql.interrupt).start() or 3)
    options = '{"mode": "append", "busy_timeout": 100}'
    query = "SELECT 2 AS source, later() AS target"
    assert refusal(sql, "SELECT gspdb_load('g', ?, ?)", query, options) == "interrupted"
    os.close(writer)
    assert info("g")["version"] == 1
    assert one(sql, "SELECT gspdb_distance('g', 1, 2)") == 1


def lmdb_locks_of_this_process():
    inode = Path("g/lock.mdb").stat().st_ino
    locks = [line.split() for line in Path("/proc/locks").read_text().splitlines()]
    return {lock[6] for lock in locks if lock[1] == "POSIX" and lock[5].endswith(f":{inode}")}


def test_a_second_copy_of_the_library_leaves_the_first_its_locks(sql, tmp_path):
    """As when a program has both this extension and the Python package."""
    [library] = {
        line.split()[-1]
        for line in Path("/proc/self/maps").read_text().splitlines()
        if "/libgspdb.so" in line
    }
    copy = ctypes.CDLL(shutil.copy(library, tmp_path / "copy.so"))
    run("load", "-", "--db", "g", stdin="1 2\n")
    assert one(sql, "SELECT gspdb_distance('g', 1, 2)") == 1
    held = lmdb_locks_of_this_process()
    assert held == {"0", str(os.getpid())}
    for node in range(2, 30):
        handle = ctypes.c_void_p()
        assert copy.gspdb_open(b"g", None, ctypes.byref(handle), None) == 0
        assert copy.gspdb_free(handle, None) == 0
        assert lmdb_locks_of_this_process() == held
        run("query", "g", stdin=f"A {node} {node + 1}\n")
        assert one(sql, "SELECT gspdb_distance('g', 1, ?)", node + 1) == node


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="it needs SQLite's shell")
def test_the_documented_example_runs_in_the_shell(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "build").symlink_to(EXTENSION.parent)
    page = (ROOT / "docs" / "languages.md").read_text()
    script, shown = re.search(r"```sql\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL).groups()
    assert subprocess.check_output(["sqlite3"], input=script, cwd=tmp_path, text=True) == shown
