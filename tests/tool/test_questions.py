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
