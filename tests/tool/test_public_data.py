"""Public graphs with answers computed by NetworkX. Skipped unless the data is there."""

import os
import re
from pathlib import Path

import pytest
from harness import ROOT, info, run

DATA = Path(os.environ.get("GSPDB_DATA", ROOT.parent / "shared" / "data"))
pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="GSPDB_DATA names no public data")

GRAPHS = {
    "wiki-Vote.txt.gz": (7115, 103689, [5816, 1300], [24, 7066]),
    "soc-Slashdot0902.txt.gz": (82168, 948464, [10559, 71307], [1, 82168]),
    "p2p-Gnutella31.txt.gz": (62586, 147892, [48438, 14149], [12, 62561]),
    "CollegeMsg.txt.gz": (1899, 20296, [601, 1294], [4, 1893]),
    "wikispeedia-links.tsv.gz": (4589, 119879, [516, 4051], [1, 4589]),
}
FORMATS = {
    "GD01_b.mtx": (18, 37),
    "LFAT5.mtx": (14, 46),
    "chesapeake.mtx": (39, 340),
    "foodweb-baydry.konect": (128, 2137),
    "karate.graph": (34, 156),
    "rome99.gr": (3336, 4444),
}


def load(file, db):
    run("load", file, "--db", db)
    facts = info(db)
    return facts["nodes"], facts["edges"]


def expect_answers(db, workload, expected):
    for strategy in ("auto", "scc", "cc", "none"):
        for threads in (1, 3):
            options = ("--strategy", strategy, "--threads", threads, "--dry-run")
            assert run("query", db, workload, *options).stdout == expected.read_text()
    assert run("query", db, workload).stdout == expected.read_text()


@pytest.mark.parametrize("name", GRAPHS)
def test_graph(tmp_path, name):
    db = tmp_path / "g"
    assert load(DATA / "graphs" / name, db) == GRAPHS[name][:2]
    for options, expected in zip([(), ("--weak",)], GRAPHS[name][2:], strict=True):
        summary = run("components", db, "--summary", *options).stdout
        assert list(map(int, re.findall(r"\d+", summary)[:2])) == expected
    workloads = sorted((DATA / "workloads").glob(name.split(".")[0] + ".*.txt"), reverse=True)
    assert workloads
    for workload in workloads:
        expect_answers(db, workload, workload.with_suffix(".expected"))
    run("check", db)


@pytest.mark.parametrize("name", FORMATS)
def test_format(tmp_path, name):
    assert load(DATA / "formats" / name, tmp_path / "g") == FORMATS[name]


@pytest.mark.parametrize(
    ("name", "size"), [("NY.gr.xz", (264346, 730100)), ("bremen_time.gr.xz", (40461, 85277))]
)
def test_roads(tmp_path, name, size):
    assert load(DATA / "graphs" / name, tmp_path / "g") == size


def test_course(tmp_path):
    course = DATA / "course"
    load(course / "tinyGraph.txt", tmp_path / "g")
    expect_answers(
        tmp_path / "g", course / "tinyWorkload_FINAL.txt", course / "tinyWorkload_RESULTS.txt"
    )


@pytest.mark.parametrize(("name", "source"), [("directed", 1), ("undirected", 2)])
def test_the_distances_that_graphalytics_publishes(tmp_path, name, source):
    stem = DATA / "graphalytics" / f"example-{name}"
    options = ["--keep-undirected"] if name == "undirected" else []
    run("load", f"{stem}.e", "--db", tmp_path / "g", "--weighted", *options)
    for kind, metric in (("SSSP", []), ("BFS", ["--hops"])):
        rows = [line.split() for line in Path(f"{stem}-{kind}").read_text().splitlines()]
        queries = "".join(f"Q {source} {node}\n" for node, _ in rows)
        found = run("query", tmp_path / "g", *metric, stdin=queries).stdout.split()
        expected = [-1 if float(length) > 1e18 else float(length) for _, length in rows]
        assert list(map(float, found)) == pytest.approx(expected, rel=1e-12)
