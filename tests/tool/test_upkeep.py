"""What commands do about a stale index."""

import shutil
import signal
from pathlib import Path

import pytest
from harness import ask, edge_list, held_at_write, info, run, start, temporaries


def rows(first, last):
    """Node n leads to the nodes below 1,000, so two of those are a step apart."""
    return edge_list((source, target) for source in range(first, last) for target in range(1000))


@pytest.fixture(scope="module")
def outgrown(tmp_path_factory):
    path = tmp_path_factory.mktemp("upkeep") / "g.lmdb"
    run("load", "-", "--db", path, stdin=rows(0, 520))
    run("index", path)
    run("load", "-", "--db", path, "--append", stdin=rows(520, 1030))
    return path


@pytest.fixture
def stale(outgrown, tmp_path):
    """A database whose version 2 has too many changes for its index."""
    return shutil.copytree(outgrown, tmp_path / "stale.lmdb")


def upkeep_of(db):
    facts = info(db)
    return facts["index_version"], facts["pending_upkeep"], facts["upkeep_running"]


DUE = "the changes have outgrown the saved index"


def test_a_short_command_ends_its_answer_and_then_leaves_a_better_index(stale):
    assert upkeep_of(stale) == (1, DUE, False)
    assert f"a new index is due: {DUE}" in run("info", stale).stdout
    with held_at_write(stale / ".snapshot", "path", stale, 1029, 7) as path:
        assert path.stdout.read() == "1029 -> 7\n"
        assert upkeep_of(stale) == (1, DUE, True)
        assert "a new index is being built" in run("info", stale).stdout
        # It neither waits for that build, nor makes the same one.
        other = run("query", stale, stdin="A 7 2000\nQ 1029 2000\n")
        assert (other.stdout, "built" in other.stderr) == ("2\n", False)
        path.stdin.close()
        assert "built and saved an index of version 2" in path.stderr.read()
    assert path.returncode == 0
    assert upkeep_of(stale) == (2, None, False)


def test_ctrl_c_cancels_that_and_leaves_nothing_behind(stale):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores it.
    with held_at_write(stale / ".snapshot", "path", stale, 1029, 7) as path:
        path.send_signal(signal.SIGINT)
    assert path.returncode == -signal.SIGINT
    assert not temporaries(stale)
    assert upkeep_of(stale) == (1, DUE, False)


def test_a_workload_is_answered_and_committed_during_a_build(stale):
    with start("query", stale, "--threads", 2) as query:
        for node in range(2000, 12_000):
            assert ask(query, f"A 7 {node}\nQ 1029 {node}\nF\n") == ["2"]
            if info(stale)["index_version"] != 1:
                break
        assert upkeep_of(stale)[0] > 1
        assert ask(query, f"P 1029 {node}\nF\n") == [f"1029\t7\t{node}"]
        assert query.communicate()[1].count("built and saved") == 1
    run("check", stale)


def test_one_thread_builds_by_itself_after_its_answers(stale, tmp_path):
    (tmp_path / "w.txt").write_text("Q 1029 7\n")
    words = ("query", stale, tmp_path / "w.txt", "--threads", 1)
    with held_at_write(stale / ".snapshot", *words) as query:
        assert query.stdout.readline() == "1\n"
        assert len(list(Path(f"/proc/{query.pid}/task").iterdir())) == 1
    assert upkeep_of(stale) == (2, None, False)
