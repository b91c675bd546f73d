"""Two worker processes on the loopback interface."""

import os
import signal

import dask.dataframe as dd
import gspdb
import gspdb.dask
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"}, **options
        ) as cluster,
        Client(cluster) as connected,
    ):
        yield connected


@pytest.fixture
def graph(tmp_path):
    rng = np.random.default_rng(1)
    gspdb.load(tmp_path / "g", rng.integers(0, 2000, (4000, 2)))
    frame = pd.DataFrame(rng.integers(0, 2000, (20_000, 2)), columns=["source", "target"])
    with gspdb.open(tmp_path / "g") as db:
        db.index()
        yield db, tmp_path / "g", frame


def add_shortcuts(db, hub):
    with db.batch() as batch:
        for node in range(2000):
            batch.add_edge(hub, node)


def test_each_worker_answers_from_its_own_copy_at_the_pinned_version(client, graph, tmp_path):
    db, path, frame = graph
    pairs = dd.from_pandas(frame, npartitions=8)
    lazy = gspdb.dask.distances(pairs, path, worker_path=tmp_path / "copy-$COPY")
    expected = db.distances(frame.source, frame.target)
    add_shortcuts(db, 0)
    for number, worker in enumerate(client.nthreads()):
        db.backup(tmp_path / f"copy-{number}")
        client.run(lambda value: os.environ.update(COPY=value), str(number), workers=[worker])
    assert (
        lazy.compute().tolist()
        == expected.tolist()
        != db.distances(frame.source, frame.target).tolist()
    )


def test_a_killed_worker_changes_no_answer(client, graph, tmp_path):
    db, path, frame = graph
    marker = tmp_path / "killed"

    def die_once_part_way(partition):
        if partition.index[0] == 10_000 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return partition

    pairs = dd.from_pandas(frame, npartitions=20).map_partitions(die_once_part_way, meta=frame)
    found = gspdb.dask.distances(pairs, path).compute()
    assert marker.exists()
    assert found.tolist() == db.distances(frame.source, frame.target).tolist()


def test_a_wrong_copy_fails_clearly(client, graph, tmp_path):
    db, path, frame = graph
    gspdb.load(tmp_path / "other", [(1, 2)])
    db.backup(tmp_path / "old")
    db.backup(tmp_path / "forked")
    add_shortcuts(gspdb.open(tmp_path / "forked"), 1)
    add_shortcuts(db, 0)
    pairs = dd.from_pandas(frame, npartitions=2)
    causes = {
        "other": "another database",
        "old": "not 2",
        "forked": "another history",
        "absent": "no database",
    }
    for copy, cause in causes.items():
        with pytest.raises(gspdb.Error, match=cause):
            gspdb.dask.distances(pairs, path, worker_path=tmp_path / copy).compute()


def test_names(client, tmp_path):
    gspdb.load(tmp_path / "g", [("a", "b c"), ("b c", "d")])
    pairs = dd.from_pandas(pd.DataFrame({"to": ["d", "a"], "from": ["a", "d"]}), npartitions=2)
    found = gspdb.dask.distances(pairs, tmp_path / "g", source="from", target="to")
    assert found.compute().tolist() == [2, -1]


def test_costs_follow_weights_at_the_pinned_version(client, tmp_path):
    gspdb.load(tmp_path / "w", [(1, 2, 0.5), (2, 3, 2), (1, 3, 9)], weighted=True)
    pairs = dd.from_pandas(pd.DataFrame({"source": [1, 3], "target": [3, 1]}), npartitions=2)
    costs = gspdb.dask.costs(pairs, tmp_path / "w")
    gspdb.load(tmp_path / "w", [(1, 3, 1)], mode="append")
    assert costs.compute().tolist() == [2.5, np.inf]


def test_a_child_of_fork_opens_a_view_of_its_own(tmp_path):
    gspdb.load(tmp_path / "g", [(1, 2), (2, 3)])
    pairs = dd.from_pandas(pd.DataFrame({"source": [1], "target": [3]}), npartitions=1)
    lengths = gspdb.dask.distances(pairs, tmp_path / "g")
    assert lengths.compute(scheduler="sync").tolist() == [2]
    if (child := os.fork()) == 0:
        status = 1
        try:
            status = int(lengths.compute(scheduler="sync").tolist() != [2])
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
