"""Who replaces a stale index, and what becomes of a build when the program goes its own way."""

import logging
import subprocess
import sys
import threading

import gspdb
import numpy as np
import pytest

SIDE = 200
CORNER = SIDE * SIDE - 1


@pytest.fixture
def path(tmp_path):
    """A street grid whose saved index is that of its first street."""
    path = tmp_path / "g.lmdb"
    cells = np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    gspdb.load(path, [(0, 1)])
    with gspdb.open(path) as db:
        db.index()
    for grid in (cells, cells.T):
        streets = np.column_stack([grid[:, :-1].ravel(), grid[:, 1:].ravel()])
        gspdb.load(path, np.concatenate([streets, streets[:, ::-1]]), mode="append")
    return path


def ask_until(db, condition):
    for _ in range(100_000):
        assert db.distance(0, CORNER) == 2 * (SIDE - 1)
        if condition():
            return
    pytest.fail("it never came about")


@pytest.mark.parametrize("upkeep", [None, "background", "calling_thread"])
def test_queries_bring_a_new_index_and_its_notice_comes_on_their_thread(path, caplog, upkeep):
    with caplog.at_level(logging.INFO, "gspdb"), gspdb.open(path, upkeep=upkeep) as db:
        ask_until(db, lambda: caplog.records)
        assert db.info().index_version == 3
    (record,) = caplog.records
    assert "built and saved an index of version 3" in record.getMessage()
    assert record.thread == threading.get_ident()


def test_with_none_it_stays_pending_until_it_is_finished(path):
    with gspdb.open(path, upkeep="none") as db:
        assert db.info().pending_upkeep is None
        ask_until(db, lambda: db.info().pending_upkeep)
        assert (db.info().index_version, db.info().upkeep_running) == (1, False)
        assert (db.finish_upkeep(), db.finish_upkeep()) == (True, False)
        assert (db.info().index_version, db.info().pending_upkeep) == (3, None)


def test_an_unknown_kind_of_upkeep_is_refused(path):
    with pytest.raises(gspdb.Error, match="calling_thread"):
        gspdb.open(path, upkeep="inline")


DURING_A_BUILD = f"""
import os, sys, gspdb
db = gspdb.open(sys.argv[1])
view = db.view()
while not db.info().upkeep_running and db.info().index_version == 1:
    view.distance(0, {CORNER})
if (child := os.fork()) != 0:
    sys.exit(os.waitpid(child, 0)[1])
"""


def test_a_program_and_its_child_may_exit_during_a_build(path):
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", DURING_A_BUILD, path]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100, check=False)
    assert done.returncode == 0, done.stderr
    assert not list(path.glob(".*"))
    with gspdb.open(path) as db:
        assert (db.check(), db.info().upkeep_running) == ([], False)
