"""Times from every library, timed tables, history, diff and sync."""

import datetime as dt
import time

import duckdb
import gspdb
import numpy as np
import pandas as pd
import polars as pl
import pytest

UTC = dt.timezone.utc
SENT = pd.to_datetime(["2020-05-03 08:00", "2020-05-01 09:00", "2020-05-09 00:00"])
FRAME = pd.DataFrame({"sent": SENT, "source": ["bob", "ann", "ann"], "target": ["cy", "bob", "cy"]})
HISTORY = [
    (1, dt.datetime(2020, 5, 1, 9, tzinfo=UTC), None),
    (2, dt.datetime(2020, 5, 3, 8, tzinfo=UTC), 2),
    (3, dt.datetime(2020, 5, 9, tzinfo=UTC), 1),
]


@pytest.fixture(autouse=True)
def far_from_utc(monkeypatch):
    monkeypatch.setenv("TZ", "NZST-12")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


@pytest.fixture
def chat(tmp_path):
    gspdb.load(tmp_path / "g", FRAME, time_column="sent")
    return gspdb.open(tmp_path / "g")


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.assign(sent=SENT.tz_localize("UTC").tz_convert(dt.timezone(dt.timedelta(hours=2)))),
        FRAME.assign(sent=SENT.as_unit("ms").astype("int64")),
        FRAME.assign(sent=SENT.strftime("%Y-%m-%d %H:%M")),
        pl.DataFrame(FRAME.to_dict("list")),
        duckdb.from_df(FRAME),
        FRAME.to_dict("records"),
    ],
    ids=lambda table: type(table).__name__,
)
def test_every_table_gives_the_same_history(tmp_path, table):
    report = gspdb.load(tmp_path / "g", table, time_column="sent")
    assert (report.versions_committed, report.first_time) == (3, HISTORY[0][1])
    assert gspdb.open(tmp_path / "g").history("ann", "cy") == HISTORY


def test_every_kind_of_time_finds_its_version(chat):
    for when, version in [
        (dt.datetime(2020, 5, 3, 8), 2),
        (dt.datetime(2020, 5, 3, 9, tzinfo=dt.timezone(dt.timedelta(hours=2))), 1),
        (dt.date(2020, 5, 3), 2),
        (pd.Timestamp("2020-05-03 08:00") - pd.Timedelta(1, "ns"), 1),
        (np.datetime64("2020-05-03T08"), 2),
        (np.datetime64("2020-05-03"), 2),
        ("2020-05-09T00:00Z", 3),
        (dt.datetime.max, 3),
        (chat.log()[1].utc_time, 2),
    ]:
        assert chat.view(when).version == chat.version_at(when) == version
    for wrong in (pd.NaT, np.datetime64("NaT"), 1588982400.0):
        with pytest.raises(TypeError, match=r"must be .*a datetime"):
            chat.view(wrong)
    chat.compact(keep_from=dt.date(1999, 1, 1))
    chat.compact(keep_from=dt.date(2020, 5, 4))
    assert chat.info().oldest_time == HISTORY[1][1]


@pytest.mark.parametrize(
    "week", ["7d", dt.timedelta(7), pd.Timedelta("7D"), np.timedelta64(1, "W")]
)
def test_rows_expire_and_weights_change(tmp_path, week):
    rows = [(1, 2, 5, "2020-05-01"), (1, 2, 3, "2020-05-02"), (2, 3, 1, "2020-06-01")]
    gspdb.load(tmp_path / "g", rows, time_column=4, weighted=True, expire=week)
    db = gspdb.open(tmp_path / "g")
    assert [(c.time.day, c.distance) for c in db.history(1, 2)] == [(1, 5), (2, 3), (9, None)]
    assert db.diff("2020-05-02", 4) == ([(2, 3, 1)], [(1, 2)])


def test_batches_and_syncs_carry_times(chat, tmp_path):
    with chat.batch(time=dt.date(2020, 6, 1)) as batch:
        batch.remove_edge("ann", "cy")
    gspdb.load(tmp_path / "g", [("ann", "bob")], mode="sync", time="2020-07-01")
    assert [change.distance for change in chat.history("ann", "cy")] == [None, 2, 1, 2, None]
    assert chat.log()[-1].committed > chat.log()[-1].utc_time == chat.info().time
    with pytest.raises(gspdb.Error, match="force=True"):
        gspdb.load(tmp_path / "g", [("x", "y")], mode="sync")


def test_doubtful_times_are_errors(tmp_path):
    days = pd.DataFrame({"source": 1, "target": range(2, 1502), "day": "01/05/2020"})
    with pytest.raises(gspdb.Error, match='time_format="dmy" or time_format="mdy"'):
        gspdb.load(tmp_path / "g", days, time_column="day")
    with pytest.raises(gspdb.Error, match="is missing"):
        gspdb.load(tmp_path / "g", FRAME.assign(sent=[*SENT[:2], pd.NaT]), time_column="sent")
    days.loc[1499, "day"] = "13/05/2020"
    assert gspdb.load(tmp_path / "g", days, time_column="day").first_time.month == 5
