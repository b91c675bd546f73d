"""Timed loads, --at with a time, history, diff and sync, as a user meets them."""

import json
import os
import shutil
from xml.etree import ElementTree

import pytest
from harness import ROOT, edges, info, run

MESSAGES = """from,to,sent
bob,cy,2020-05-03T10:00:00+02:00
ann,bob,2020-05-01 09:00
ann,cy,2020-05-09
cy,ann,2020-05-20T00:00Z
"""


@pytest.fixture
def chat(tmp_path):
    db = tmp_path / "chat"
    run("load", "-", "--db", db, "--time-column", "sent", "--expire", "7d", stdin=MESSAGES)
    return db


def rows(*words, **options):
    return [line.split("\t") for line in run(*words, **options).stdout.splitlines()]


def test_history_follows_additions_and_expiry(chat):
    assert rows("history", chat, "ann", "cy") == [
        ["version", "time", "distance"],
        ["1", "2020-05-01T09:00:00Z", "-1"],
        ["2", "2020-05-03T08:00:00Z", "2"],
        ["3", "2020-05-08T09:00:00Z", "-1"],
        ["4", "2020-05-09T00:00:00Z", "1"],
        ["6", "2020-05-16T00:00:00Z", "-1"],
    ]
    first = json.loads(run("history", chat, "ann", "cy", "--json").stdout)[0]
    assert first == {"version": 1, "time": "2020-05-01T09:00:00Z", "distance": None}
    assert "did you mean 'ann'?" in run("history", chat, "Ann", "cy", status=1).stderr


def test_the_chart_is_well_formed_and_has_a_step_for_each_distance(tmp_path):
    db, text = tmp_path / "g", "a<b,x,5,2020-01-01\nx,c&d,1,2020-02-01\na<b,x,2,2020-03-01\n"
    run("load", "-", "--db", db, "--weight-column", 3, "--time-column", 4, stdin=text)
    chart = ElementTree.fromstring(run("history", db, "a<b", "c&d", "--svg").stdout)
    texts = [node.text for node in chart]
    assert {"Distance from a<b to c&d", "2020-01-01", "2020-03-01", "shaded: no path"} <= {*texts}
    assert chart[-1].get("d").count("H") == 2


@pytest.mark.parametrize("zone", ["UTC", "NZST-12", "PST8PDT"])
def test_every_command_takes_a_time_in_any_zone(chat, zone):
    local = {"env": {**os.environ, "TZ": zone}}
    for time, distance in [
        ("2020-05-03", "2"),
        ("2020-05-03T07:59:59", "-1"),
        ("2020-05-03T10:00+02:00", "2"),
        ("@1588982400", "1"),
        ("2", "2"),
    ]:
        assert rows("query", chat, "--at", time, stdin="Q ann cy\n", **local) == [[distance]]
    assert len(rows("reach", chat, "ann", "--at", "2020-05-03", **local)) == 3
    early = run("path", chat, "ann", "bob", "--at", "2020-04-30", status=1, **local)
    assert "the history starts at 2020-05-01T09:00:00Z" in early.stderr
    assert "impossible date" in run("export", chat, "--at", "2020-02-30", status=2).stderr
    run("compact", chat, "--keep-from", "1999-01-01", **local)
    run("compact", chat, "--keep-from", "2020-05-08", **local)
    assert (info(chat)["oldest_version"], info(chat)["oldest_time"]) == (2, "2020-05-03T08:00:00Z")


def test_commits_carry_a_time_and_keep_their_own(chat):
    run("query", chat, "--time", "2020-06-01T12:00", stdin="A bob ann\n")
    header, *_, last = rows("log", chat)
    assert (header[-1], last[1]) == ("committed", "2020-06-01T12:00:00Z")
    assert last[-1] > "2025"
    failed = run("query", chat, "--time", "2020-06-01", stdin="D bob ann\n", status=1)
    assert "cannot go backwards" in failed.stderr
    assert info(chat)["version"] == 8


def test_a_bad_time_names_its_line_and_changes_nothing(chat):
    words = ("load", "-", "--db", chat, "--append", "--time-column", 3)
    for text, cause in [
        ("x y 2020-07-01\nx z 2020-06-31\n", "standard input:2: '2020-06-31' is an impossible"),
        ("x y 07/08/2020\n", "standard input:1: the date may be 2020-08-07 or 2020-07-08"),
        ("x y 2020-05-19\n", "cannot go backwards"),
    ]:
        assert cause in run(*words, stdin=text, status=1).stderr
    assert info(chat)["version"] == 7
    run(*words, "--time-format", "dmy", stdin="x y 07/08/2020\n")
    assert info(chat)["time"] == "2020-08-07T00:00:00Z"


def test_a_dynamic_konect_file_replays_its_removals(tmp_path):
    text = "% sym dynamic\n1 2 +1 1600000000\n2 1 -1 1600000020\n2 3 +1 1600000010\n"
    run("load", "-", "--db", tmp_path / "g", "--time-column", 4, stdin=text)
    assert [row[2] for row in rows("history", tmp_path / "g", 3, 1)[1:]] == ["-1", "2", "-1"]


def test_sync_keeps_the_history_and_doubts_a_short_file(db):
    done = run("load", "-", "--db", db, "--sync", "--time", "2020-05-01", stdin="1 2\n3 4\n")
    assert "version 2, 4 nodes with integer ids, 2 edges (1 new, 1 removed)" in done.stderr
    assert run("diff", db, 1, "2020-05-01").stdout == "D 2 3\nA 3 4\n"
    assert "--force" in run("load", "-", "--db", db, "--sync", stdin="", status=1).stderr
    run("load", "-", "--db", db, "--sync", "--force", stdin="5 6\n")
    assert (edges(db), edges(db, "--at", 1)) == ({(5, 6)}, {(1, 2), (2, 3)})


def test_a_diff_is_a_workload_whatever_the_names(tmp_path):
    db, names = (
        tmp_path / "g",
        ["source", "target", "a b", '"q"', "#x", "x,", "a\tb", "é", "{", "7"],
    )
    quoted = ['"' + name.replace('"', '""') + '"' for name in names]
    text = "".join(f"{one},{other},0.1\n" for one in quoted for other in quoted)
    run("load", "-", "--db", db, "--weighted", stdin="p,q,1\n")
    run("load", "-", "--db", db, "--sync", "--force", "--no-header", stdin=text)
    for old, new in [(2, 1), (1, 2)]:
        run("query", db, stdin=run("diff", db, old, new).stdout)
        assert run("export", db).stdout == run("export", db, "--at", new).stdout


def test_stored_fixtures_are_found_by_time(tmp_path):
    for name in ("format1", "timed"):
        shutil.copytree(ROOT / "tests" / "fixtures" / f"{name}.lmdb", tmp_path / name)
    old, timed = tmp_path / "format1", tmp_path / "timed"
    assert rows("export", old, "--at", rows("log", old)[-1][1]) == rows("export", old)
    run("load", "-", "--db", timed, "--append", "--time-column", 3, stdin="Ash,Fir,2020-06-01\n")
    assert [row[1:] for row in rows("history", timed, "Ash", "Café")[1:]] == [
        ["2020-05-02T00:00:00.250Z", "2"],
        ["2020-05-04T00:00:00Z", "1"],
        ["2020-05-06T00:00:00Z", "2"],
        ["2020-05-11T00:00:00Z", "-1"],
    ]
    run("check", timed)
