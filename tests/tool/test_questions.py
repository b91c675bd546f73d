"""reach, matrix, nodes, the options of path, tables, and the prompt."""

import csv
import fcntl
import io
import json
import math
import os
import pty
import signal
import termios
from contextlib import contextmanager

import pytest
from harness import edge_list, info, read_until, run, start

ROADS = """from,to,km
New_York,Boston,3
New_York,Albany,2
Albany,Boston,1
Boston,Portland,1.5
New_York,Portland,9
=1+1,New_York,1
"""


@pytest.fixture
def roads(tmp_path):
    run("load", "-", "--db", tmp_path / "roads", "--weighted", stdin=ROADS)
    run("index", tmp_path / "roads")
    return tmp_path / "roads"


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    """200 by 200, with edges to the right and down."""
    path = tmp_path_factory.mktemp("grid") / "g"
    right = [(node, node + 1) for node in range(40000) if node % 200 != 199]
    down = [(node, node + 200) for node in range(39800)]
    run("load", "-", "--db", path, stdin=edge_list(right + down))
    return path


def rows(*words, **options):
    return [line.split("\t") for line in run(*words, **options).stdout.splitlines()]


def test_reach_takes_every_option(roads):
    def reach(*words):
        return " ".join(":".join(row) for row in rows("reach", roads, *words))

    assert reach("New_York") == "New_York:0 Albany:2 Boston:3 Portland:4.5"
    assert reach("Albany", "=1+1", "--max", 1) == "Albany:0 =1+1:0 New_York:1 Boston:1"
    assert reach("Boston", "--reverse", "--hops", "--max", 1) == "Boston:0 New_York:1 Albany:1"
    assert reach("Portland", "--ignore-direction", "--max", 3) == "Portland:0 Boston:1.5 Albany:2.5"
    assert reach("--avoid", "Boston", "--avoid", "Albany", "New_York") == "New_York:0 Portland:9"
    assert reach("--avoid-edge", "Boston", "Portland", "Albany") == "Albany:0 Boston:1"
    run("query", roads, stdin="D Albany Boston\n")
    assert reach("Albany") == "Albany:0"
    printed = run("reach", roads, "Albany", "--at", 1, "--max", 1, "--json").stdout
    assert json.loads(printed)[1:] == [{"node": "Boston", "distance": 1}]


def test_matrix(roads, tmp_path):
    (tmp_path / "to.txt").write_text("Portland\nAlbany\n")
    words = ("matrix", roads, "--sources", "-", "--targets", tmp_path / "to.txt")
    assert rows(*words, stdin="New_York\nBoston\n") == [
        ["", "Portland", "Albany"],
        ["New_York", "4.5", "2"],
        ["Boston", "1.5", "-1"],
    ]
    assert json.loads(run(*words, "--json", "--avoid", "Boston", stdin="Albany\n").stdout) == {
        "sources": ["Albany"],
        "targets": ["Portland", "Albany"],
        "distances": [[None, 0]],
    }
    failed = run(*words, stdin="Boston\nbostn\n", status=1)
    assert "standard input:2: unknown node 'bostn'; did you mean 'Boston'?" in failed.stderr
    assert failed.stdout == ""


def test_lists_of_paths(roads):
    words = ("path", roads, "New_York", "Portland")
    shortest = ["New_York -> Boston -> Portland", "New_York -> Albany -> Boston -> Portland"]
    assert run(*words, "--all").stdout.splitlines() == shortest
    assert run(*words, "--count").stdout == "2\n"
    assert run(*words, "--best", 9).stdout.splitlines() == [*shortest, "New_York -> Portland"]
    assert json.loads(run(*words, "--best", 2, "--avoid", "Boston", "--json").stdout) == [
        {"distance": 9, "nodes": ["New_York", "Portland"]}
    ]
    drawn = [run(*words, "--dot", *more).stdout for more in ([], ["--best", 3], ["--hops"])]
    assert [drawing.count("->") for drawing in drawn] == [4, 5, 1]
    assert "within 4; the distance is 4.5" in run(*words, "--max", 4, status=1).stderr
    backwards = run("path", roads, "Boston", "Albany", "--reverse").stdout
    assert backwards == "Boston <- Albany\n"


def test_the_paths_across_a_grid_are_counted_exactly_and_streamed(grid):
    assert int(run("path", grid, 0, 39999, "--count").stdout) == math.comb(398, 199)
    with start("path", grid, 0, 39999, "--all") as process:
        assert process.stdout.readline().count("->") == 398
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (1, "")


@pytest.mark.parametrize("question", ["all", "best", "matrix"])
def test_ctrl_c_stops_an_endless_answer(grid, tmp_path, question):
    nodes = tmp_path / "nodes.txt"
    nodes.write_text(edge_list([node] for node in range(40000)))
    words = {
        "all": ("path", grid, 0, 39999, "--all"),
        "best": ("path", grid, 0, 39999, "--best", 10**9),
        "matrix": ("matrix", grid, "--sources", nodes, "--targets", nodes),
    }[question]
    with start(*words) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
        assert process.returncode == -signal.SIGINT


def test_names_are_found_and_suggested(roads):
    assert rows("nodes", roads, "new y") == [["New_York", "3", "1"]]
    assert len(rows("nodes", roads)) == 5
    for words in (
        ("reach", roads, "new york"),
        ("path", roads, "Boston", "New_Yrok"),
        ("path", roads, "Boston", "Albany", "--avoid", "NEW_YORK"),
        ("query", roads, "--strict"),
    ):
        failed = run(*words, stdin="Q Boston NewYork\n", status=1)
        assert "did you mean 'New_York'?" in failed.stderr
    assert run("query", roads, stdin="Q Boston NewYork\n").stdout == "-1\n"


def test_csv_has_a_header_and_no_formula(roads):
    for words, width in [
        (("reach", roads, "=1+1"), 2),
        (("matrix", roads, "--sources", "-", "--targets", "-"), 2),
        (("nodes", roads), 3),
        (("components", roads), 2),
        (("export", roads), 3),
    ]:
        table = list(csv.reader(io.StringIO(run(*words, "--csv", stdin="=1+1\n").stdout)))
        assert {len(row) for row in table} == {width}
        assert "'=1+1" in [row[0] for row in table[1:]]
        assert not any(cell.startswith("=") for row in table for cell in row)
    assert run("log", roads, "--csv").stdout.startswith("version,time,added,removed,")


def test_mistakes_point_to_the_right_help(db):
    assert run("help", "path").stdout == run("path", "--help").stdout
    assert "did you mean 'reach'?" in run("raech", db, status=2).stderr
    wrong = run("path", db, 1, 3, "--bets", 2, status=2).stderr
    assert "did you mean '--best'?); see `gspdb path --help`" in wrong


@contextmanager
def prompt(db):
    """Gives a function that types something, and waits until the terminal shows a reply."""
    ours, theirs = pty.openpty()

    def take_terminal():
        os.setsid()
        fcntl.ioctl(theirs, termios.TIOCSCTTY, 0)

    def press(keys, reply):
        os.write(ours, keys)
        return read_until(ours, reply)

    streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
    with start("query", db, preexec_fn=take_terminal, **streams) as process:
        try:
            read_until(ours, b"gspdb> ")
            yield press
            os.write(ours, b"quit\n")
            assert process.wait(60) == 0
        finally:
            process.kill()


def test_the_prompt_completes_warns_and_remembers(roads):
    with prompt(roads) as press:
        press(b"help\n", b"clears the line.\r\ngspdb> ")
        press(b"Q boston Albany\n", b"did you mean 'Boston'?\r\n-1\r\ngspdb> ")
        assert b"new node 'Salem'" in press(b"A Boston Salem 1\n", b"\ngspdb> ")
        press(b"D Albany Boston", b"Boston")
        press(b"\x03", b"^C\r\ngspdb> ")
        press(b"Q Albany Sa\t", b"lem")
        press(b"\n", b"2\r\ngspdb> ")
        press(b"Q Boston an\t", b"Albany  Portland")  # They only hold it, so the line stays.
        press(b"\x03", b"^C\r\ngspdb> ")
    assert info(roads)["version"] == 2
    with prompt(roads) as press:
        press(b"\x10\x10\n", b"2\r\ngspdb> ")  # Two lines back, past the `quit`.


def test_query_takes_every_option(roads):
    def answers(lines, *words):
        return run("query", roads, *words, stdin=lines).stdout.splitlines()

    trip = "Q New_York Portland\nP New_York Portland\nR Albany Portland\n"
    assert answers(trip, "--avoid", "Boston") == ["9", "New_York\tPortland", "0"]
    assert answers(trip, "--avoid-edge", "Boston", "Portland") == ["9", "New_York\tPortland", "0"]
    assert answers(trip, "--max", 4) == ["-1", "-1", "1"]
    assert answers(trip, "--hops", "--max", 1) == ["1", "New_York\tPortland", "0"]
    assert answers("Q Portland Albany\nQ Albany Portland\n", "--reverse") == ["2.5", "-1"]
    # A change is made as it is written, whatever the queries follow.
    changed = "Q Albany =1+1\nA =1+1 Albany 1\nQ Albany =1+1\n"
    assert answers(changed, "--ignore-direction") == ["3", "1"]
    assert answers("Q Albany =1+1\nQ =1+1 Albany\n") == ["-1", "1"]


def test_reach_tells_the_nearest_source(roads):
    words = "reach", roads, "Albany", "=1+1", "--parents"
    assert rows(*words) == [
        ["Albany", "0", "Albany", "Albany"],
        ["=1+1", "0", "=1+1", "=1+1"],
        ["New_York", "1", "=1+1", "=1+1"],
        ["Boston", "1", "Albany", "Albany"],
        ["Portland", "2.5", "Boston", "Albany"],
    ]
    last = {"node": "Portland", "distance": 2.5, "parent": "Boston", "origin": "Albany"}
    assert json.loads(run(*words, "--json").stdout)[-1] == last
    assert run(*words, "--csv").stdout.splitlines()[0] == "node,distance,parent,origin"


def test_log_components_and_export_print_json(roads):
    def printed(*words):
        return json.loads(run(*words, roads, "--json").stdout)

    assert [(row["version"], row["added"]) for row in printed("log")] == [(1, 6)]
    assert printed("components")[1] == {"node": "Boston", "component": 1}
    assert printed("components", "--summary") == {"components": 5, "largest": 1, "nodes": 5}
    assert {"source": "Boston", "target": "Portland", "weight": 1.5} in printed("export")


@pytest.mark.parametrize("threads", [1, 3])
def test_the_commands_that_compute_take_threads(tmp_path, threads):
    run("load", "-", "--db", tmp_path / "g", "--weighted", "--threads", threads, stdin=ROADS)
    run("index", tmp_path / "g", "--threads", threads)
    run("query", tmp_path / "g", stdin="D Boston Portland\n")
    run("compact", tmp_path / "g", "--threads", threads)
    assert run("query", tmp_path / "g", stdin="Q New_York Portland\n").stdout == "9\n"
