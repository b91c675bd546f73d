"""What the tool hands to other programs, and takes from them."""

import json
import os
import pty
import shutil
import stat
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from harness import TOOL, command, edges, read_until, run


def test_a_csv_export_loads_back(tmp_path):
    run("load", "-", "--db", tmp_path / "g", stdin='"#tag",b\n"%a",b\nb,"#tag"\n')
    run("load", "-", "--db", tmp_path / "h", stdin=run("export", tmp_path / "g", "--csv").stdout)
    assert run("export", tmp_path / "h").stdout == run("export", tmp_path / "g").stdout


def test_graphml_is_exported_and_a_backup_undoes_a_commit(db, tmp_path):
    run("query", db, stdin="D 1 2\n")
    run("backup", db, tmp_path / "copy", "--at", 1)
    text = run("export", tmp_path / "copy", "--format", "graphml").stdout
    assert "GraphML" in run("load", "-", "--db", tmp_path / "h", stdin=text).stderr
    assert edges(tmp_path / "h") == {(1, 2), (2, 3)}


def test_large_ids_in_json_get_a_warning_or_quotes(tmp_path):
    db, large = tmp_path / "g", 2**53 + 1
    run("load", "-", "--db", db, stdin=f"1 {large}\n{large} 2\n")
    for words in (("export", db), ("path", db, 1, 2), ("reach", db, 1), ("nodes", db)):
        assert run(*words, "--json", "-q").stderr.count("--string-ids") == 1
        done = run(*words, "--json", "--string-ids", "-q")
        assert (f'"{large}"' in done.stdout, done.stderr) == (True, "")
        json.loads(done.stdout)


def test_odd_names_break_no_chart_and_no_diff_in_silence(tmp_path):
    db = tmp_path / "g"
    run("load", "-", "--db", db, stdin="a\uffff,b\n")
    ET.fromstring(run("history", db, "a\uffff", "b", "--svg").stdout)
    run("load", "-", "--db", db, "--append", stdin='from,to\nb,c\nb,"c\nd"\n')
    assert "1 change of a node whose name has a line end" in run("diff", db, 1, 2).stderr


def test_parquet_is_refused_with_the_line_that_loads_it(tmp_path):
    (tmp_path / "e.parquet").write_bytes(b"PAR1\x15\x04")
    message = run("load", "e.parquet", "--db", "g", status=1, cwd=tmp_path).stderr
    assert 'gspdb.load("graph.lmdb", "e.parquet")' in message


def test_the_graph_of_a_cmake_project_loads(tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(p NONE)\n"
        "add_library(app INTERFACE)\nadd_library(core INTERFACE)\n"
        "target_link_libraries(app INTERFACE core)\n"
    )
    subprocess.run(
        ["cmake", "--graphviz=p.dot", "."], cwd=tmp_path, check=True, capture_output=True
    )
    run("load", tmp_path / "p.dot", "--db", tmp_path / "g", "--node-name", "label")
    assert run("path", tmp_path / "g", "app", "core").stdout == "app -> core\n"


def type_at_prompt(db, history, keys):
    ours, theirs = pty.openpty()
    environment = {**os.environ, "GSPDB_HISTORY": str(history), "TERM": "xterm"}
    with subprocess.Popen(
        command("query", db), stdin=theirs, stdout=theirs, stderr=theirs, env=environment
    ):
        read_until(ours, b"gspdb> ")
        os.write(ours, keys)
        read_until(ours, b"1\t2\t3")
        os.write(ours, b"\x04")
    os.close(ours)
    os.close(theirs)


def test_the_prompt_appends_to_its_own_history_alone(db, tmp_path):
    other, history = tmp_path / "notes", tmp_path / "history"
    other.write_text("someone's notes\n")
    other.chmod(0o644)
    type_at_prompt(db, other, b"P 1 3\n")
    assert (other.read_text(), stat.S_IMODE(other.stat().st_mode)) == ("someone's notes\n", 0o644)
    type_at_prompt(db, history, b"P 1 3 # \\n\n")
    assert stat.S_IMODE(history.stat().st_mode) == 0o600
    history.chmod(0o640)
    type_at_prompt(
        db, history, b"Q 1 2\n\x10\x10\n"
    )  # Ctrl-P twice finds the line of the last run.
    assert stat.S_IMODE(history.stat().st_mode) == 0o640


@pytest.fixture
def common_folder():
    """Other users cannot enter pytest's own."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)
        yield Path(folder)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as two users")
def test_compact_by_another_member_keeps_the_group(db, common_folder):
    owner, member, group = 60001, 60002, 60003
    run("query", db, stdin="A 3 4\n")
    tool, db = shutil.copy(TOOL, common_folder), shutil.copytree(db, common_folder / "g")
    for path in (db, *db.iterdir()):
        os.chown(path, owner, group)
        path.chmod(0o770 if path.is_dir() else 0o660)

    def run_as(user, *words):
        return subprocess.check_output([tool, *words], user=user, group=user, extra_groups=[group])

    run_as(member, "compact", db)
    assert {(db / name).stat().st_gid for name in ("data.mdb", "snapshot.capnp")} == {group}
    assert run_as(owner, "path", db, "1", "4") == b"1 -> 2 -> 3 -> 4\n"
