"""Several processes on one database, signals, limits, and places that cannot be written."""

import fcntl
import os
import resource
import shutil
import signal
import struct
import subprocess
import tempfile
from pathlib import Path

import pytest
from harness import (
    ROOT,
    SANITIZED,
    TOOL,
    ask,
    edge_list,
    edges,
    held_at_write,
    info,
    run,
    start,
    temporaries,
)


def limited(which, value):
    return {"preexec_fn": lambda: resource.setrlimit(which, (value, value))}


def test_a_long_run_sees_other_processes_and_outlives_compact(db):
    inode = (db / "data.mdb").stat().st_ino
    with start("query", db) as query:
        assert ask(query, "A 3 4\nQ 1 4\nF\n") == ["3"]
        run("query", db, stdin="A 4 5\n")
        assert "another process" in run("compact", db).stderr
        assert (db / "data.mdb").stat().st_ino == inode
        assert ask(query, "Q 1 5\nF\nA 5 6\nQ 1 6\nF\n", 2) == ["4", "5"]
        # Far more than the other process has mapped.
        names = range(1 << 60, (1 << 60) + 1_500_000)
        run("load", "-", "--db", db, "--append", stdin=edge_list((6, name) for name in names))
        assert ask(query, f"Q 1 {names[-1]}\nF\n") == ["6"]
        run("load", "-", "--db", db, "--replace", stdin="7 8\n")
        assert ask(query, "A 8 9\nQ 7 9\nQ 1 2\nF\n", 2) == ["2", "-1"]
    assert (info(db)["version"], edges(db)) == (2, {(7, 8), (8, 9)})


def test_concurrent_writers_lose_nothing(db):
    writers = [start("query", db, "--busy-timeout", 60) for _ in range(3)]
    for step in range(40):
        for number, writer in enumerate(writers):
            ask(writer, f"A {10 + number} {100 + step}\nF\n", 0)
        if step == 20:
            run("backup", db, db.with_name("copy"))
    for writer in writers:
        writer.communicate()
        assert writer.returncode == 0
    assert (info(db)["version"], info(db)["edges"]) == (121, 122)
    copy = info(db.with_name("copy"))
    assert edges(db.with_name("copy")) == edges(db, "--at", copy["version"])
    assert copy["index_version"] == 1


@pytest.fixture
def container():
    """A prefix for a command, under which it has the pid 1."""
    words = ["unshare", "--map-root-user", "--pid", "--fork", "--mount-proc"]
    if subprocess.run([*words, "true"], check=False).returncode != 0:
        pytest.skip("this system allows no pid namespaces")
    return words


def test_containers_with_the_same_pid_share_a_database(db, container):
    with start("query", db, inside=container) as first:
        assert ask(first, "Q 1 3\nF\n") == ["2"]
        with start("query", db, inside=container) as second:
            assert ask(second, "A 3 4\nQ 1 4\nF\n") == ["3"]
            assert ask(first, "A 4 5\nQ 1 5\nF\n") == ["4"]
            for words in (["check", db], ["compact", db], ["backup", db, db.with_name("copy")]):
                with start(*words, inside=container) as third:
                    assert third.wait() == 0, third.stderr.read()
            first.communicate()
            assert ask(second, "A 5 6\nQ 1 6\nF\n") == ["5"]
    assert (first.returncode, second.returncode, info(db)["version"]) == (0, 0, 4)


def test_a_writer_waits_for_a_reader_in_another_container_only_so_long(db, tmp_path, container):
    (copy := tmp_path / "copy").mkdir()
    change = ("query", db, "--busy-timeout", 0.05)
    with start("query", db, inside=container) as first:
        assert ask(first, "Q 1 3\nF\n") == ["2"]
        # By its fifth write, a backup has made an empty store and is in the middle of its read.
        with held_at_write(copy, "backup", db, copy / "g", number=5, inside=container) as reader:
            for inside in ((), container):
                with start(*change, inside=inside) as writer:
                    answers, message = writer.communicate("Q 1 3\nF\nA 3 4\n", timeout=60)
                assert (writer.returncode, answers) == (1, "2\n")
                assert "database is busy: waited 0.05 s for a reader" in message
        assert reader.returncode == 0
        assert ask(first, "A 3 4\nQ 1 4\nF\n") == ["3"]
    assert (info(db)["version"], info(copy / "g")["version"]) == (2, 1)


def test_closing_waits_for_a_process_that_is_opening(db):
    with start("query", db) as query:
        assert ask(query, "Q 1 3\nF\n") == ["2"]
        with (db / "data.mdb").open() as store:
            fcntl.flock(store, fcntl.LOCK_EX)
            query.stdin.close()
            with pytest.raises(subprocess.TimeoutExpired):
                query.wait(0.5)
        assert query.wait() == 0


def test_a_spoilt_lock_file_is_not_called_damage(db):
    with start("query", db) as query:
        assert ask(query, "Q 1 3\nF\n") == ["2"]
        with (db / "lock.mdb").open("r+b") as lock:
            lock.write(b"junk")
        message = run("info", db, status=1).stderr
    assert "lock file" in message
    assert "damaged" not in message
    run("check", db)


def test_a_second_writer_gives_up_after_its_timeout(db):
    with (db / "gspdb.lock").open("r+") as lock:
        fcntl.fcntl(lock, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_WRLCK, 0, 1, 1, 0))
        done = run("query", db, "--busy-timeout", 0.05, stdin="Q 1 3\nF\nA 3 4\n", status=1)
    assert done.stdout == "2\n"
    assert "database is busy" in done.stderr
    assert info(db)["version"] == 1


def test_a_stalled_reader_of_answers_holds_up_no_writer(db, tmp_path):
    (tmp_path / "w.txt").write_text(
        "".join(f"A 3 {node}\n" + "Q 1 3\n" * 999 + "F\n" for node in range(9, 999))
    )
    with start("query", db, tmp_path / "w.txt") as stalled:
        assert stalled.stdout.readline() == "2\n"
        run("query", db, "--busy-timeout", 60, stdin="A 3 4\n")
        assert len(stalled.stdout.read().split()) == 990 * 999 - 1
    assert info(db)["edges"] == 993


def test_ctrl_c_drops_only_the_unfinished_batch(db, tmp_path):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    with start("query", db) as query:
        assert ask(query, "A 3 4\nQ 1 4\nF\nA 4 5\n") == ["3"]
        query.send_signal(signal.SIGINT)
        assert query.wait() == -signal.SIGINT
        assert "interrupted; the database stands at version 2" in query.stderr.read()
    with start("load", "-", "--db", tmp_path / "new") as load:
        ask(load, "1 2\n" * 100_000, 0)
        load.send_signal(signal.SIGINT)
        assert load.wait() == -signal.SIGINT
    assert list(tmp_path.iterdir()) == [db]


@pytest.mark.parametrize("change", ["", "A 3 4\n"])
def test_a_closed_output_pipe_ends_the_tool_quietly(db, change):
    with start("query", db) as query:
        query.stdout.close()
        ask(query, change + "Q 1 3\nF\n", 0)
        assert query.wait() == 1
        assert query.stderr.read() == ""


def test_a_file_size_limit_is_a_clear_error(db, tmp_path):
    text = edge_list((node, node * 31 % 99_991) for node in range(99_991))
    for words in (("--db", db, "--append"), ("--db", db, "--replace"), ("--db", tmp_path / "new")):
        for size in (5_000, 150_000, 200_704):
            limit = limited(resource.RLIMIT_FSIZE, size)
            message = run("load", "-", *words, stdin=text, status=1, **limit).stderr
            assert "File too large" in message, message
    assert edges(db) == {(1, 2), (2, 3)}
    assert list(tmp_path.iterdir()) == [db]
    assert not temporaries(tmp_path)


@pytest.mark.skipif(SANITIZED, reason="sanitizers reserve terabytes of address space")
def test_an_address_space_limit_works_or_is_a_clear_error(db, tmp_path):
    assert (
        run("query", db, stdin="A 3 4\nQ 1 4\n", **limited(resource.RLIMIT_AS, 100 << 20)).stdout
        == "3\n"
    )
    big = tmp_path / "big.txt"
    big.write_text(edge_list((node, node + 1) for node in range(600_000)))
    outcomes = set()
    for megabytes in range(30, 130, 12):
        for words in (("load", big, "--db", db, "--replace"), ("query", db)):
            done = run(
                *words, stdin="Q 1 3\n", status=None, **limited(resource.RLIMIT_AS, megabytes << 20)
            )
            assert done.returncode == 0 or (done.returncode == 1 and "memory" in done.stderr), done
            outcomes.add(done.returncode)
    assert outcomes == {0, 1}


@pytest.mark.parametrize("has_index", [True, False])
def test_a_database_without_write_permission_answers(db, has_index):
    run("query", db, stdin="A 3 4\n")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(TOOL, folder)
        shutil.copytree(
            db,
            folder / "g",
            ignore=None if has_index else shutil.ignore_patterns("snap*", "*lock*"),
        )
        subprocess.run(["chmod", "-R", "a+rX,a-w", folder], check=True)
        # Permissions do not bind root.
        user = {"executable": folder / "gspdb", "user": 65534 if os.geteuid() == 0 else None}
        assert run("query", folder / "g", stdin="Q 1 4\n", **user).stdout == "3\n"
        assert (
            run("query", folder / "g", "--dry-run", stdin="A 1 4\nQ 1 4\n", **user).stdout == "1\n"
        )
        assert "read-only" in run("query", folder / "g", stdin="A 1 4\n", status=1, **user).stderr
        run("check", folder / "g", **user)


def test_a_database_of_format_1_opens_whole(tmp_path):
    db = shutil.copytree(ROOT / "tests/fixtures/format1.lmdb", tmp_path / "g")
    facts = info(db)
    assert (facts["format"], facts["oldest_version"], facts["index_version"], facts["version"]) == (
        1,
        2,
        4,
        6,
    )
    assert all(index["built"] for index in facts["indexes"])
    queries = 'P Ash "Elm Park"\nQ Ash Fir\nQ Fir Fir\nQ Café Ash\n'
    expected = {
        2: "Ash\tBay\tCafé\tDell\tElm Park\n-1\n-1\n2\n",
        3: "Ash\tBay\tDell\tElm Park\n-1\n-1\n2\n",
        4: "Ash\tBay\tDell\tElm Park\n-1\n-1\n-1\n",
        5: "Ash\tBay\tDell\tElm Park\n4\n0\n-1\n",
        6: "Ash\tBay\tCafé\tDell\tElm Park\n5\n0\n2\n",
    }
    for attempt in ("from the saved index", "from the store alone"):
        for version, answers in expected.items():
            done = run("query", db, "--at", version, stdin=queries)
            assert done.stdout == answers, attempt
            assert done.stderr == "" or attempt == "from the store alone"
        run("check", db)
        (db / "snapshot.capnp").unlink()


def test_a_database_of_format_2_opens_whole(tmp_path):
    db = shutil.copytree(ROOT / "tests/fixtures/format2.lmdb", tmp_path / "g")
    facts = info(db)
    keys = ("format", "weighted", "undirected", "oldest_version", "index_version", "version")
    assert [facts[key] for key in keys] == [2, True, True, 2, 4, 6]
    expected = {2: "0.3 7.3", 3: "2.6 9.6", 4: "5000000000 5000000007", 5: "4 11", 6: "4 7.5"}
    for attempt in ("from the saved index", "from the store alone"):
        for version, answers in expected.items():
            done = run("query", db, "--at", version, stdin="Q Ash Café\nQ Elm Ash\n")
            assert done.stdout.split() == answers.split(), attempt
            assert done.stderr == "" or attempt == "from the store alone"
        run("check", db)
        (db / "snapshot.capnp").unlink()


def test_a_database_in_memory_leaves_nothing_after_a_kill(tmp_path):
    with start("query", ":memory:", cwd=tmp_path) as query:
        assert ask(query, "A 1 2\nQ 1 2\nF\n") == ["1"]
        files = [str(link.readlink()) for link in Path(f"/proc/{query.pid}/fd").iterdir()]
        query.kill()
    assert {name for name in files if not name.startswith("pipe:")} == {"/memfd:gspdb (deleted)"}
    assert (
        "nothing is kept" in run("load", "-", "--db", ":memory:", stdin="1 2", cwd=tmp_path).stderr
    )
    assert list(tmp_path.iterdir()) == []
