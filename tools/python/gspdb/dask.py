"""Distances on a Dask cluster. This scales queries: each worker needs the whole graph."""

import os
import threading
from dataclasses import dataclass
from functools import lru_cache

import dask.dataframe as dd
import pandas as pd

from ._arguments import Path
from ._database import Database, open
from ._errors import Error
from ._view import View

__all__ = ["distances"]

_opening = threading.Lock()


@dataclass(frozen=True)
class _Pin:
    """One version of one database, and where a worker finds its copy."""

    path: str
    identity: str
    version: int
    fingerprint: int


def distances(
    pairs: dd.DataFrame,
    database: Path,
    *,
    source: str = "source",
    target: str = "target",
    version: int | None = None,
    worker_path: Path | None = None,
    threads: int = 1,
) -> dd.Series:
    """Return a lazy Series with the distance of each row of `pairs`, -1 for no path.

    Every partition is answered at one version: `version`, or else the latest that `database` has
    now. Each worker opens the copy at `worker_path`, in which it expands $VARIABLES, or else at
    `database`. `threads` is for each partition, since Dask already runs one on each core.
    """
    pairs = pairs[[source, target]]
    with open(database, read_only=True) as local:
        info = local.info()
        version = info.version if version is None else version
        path = os.fspath(worker_path) if worker_path else os.path.realpath(database)
        pin = _Pin(path, info.identity, version, _fingerprint(local, version, os.fspath(database)))
    result: dd.Series = pairs.map_partitions(_answer, pin, threads, meta=("distance", "int64"))
    return result


def _fingerprint(database: Database, version: int, where: str) -> int:
    log = database.log()
    first, last = log[0].version, log[-1].version
    if not first <= version <= last:
        raise Error(f"{where} has versions {first} to {last}, not {version}", "not_found")
    return log[version - first].fingerprint


@lru_cache(maxsize=4)
def _view(pin: _Pin) -> View:
    path = os.path.expandvars(pin.path)
    where = f"the worker's copy at {path} on {os.uname().nodename}"
    with open(path, read_only=True) as copy:
        if copy.info().identity != pin.identity:
            raise Error(f"{where} is another database; copy this one with backup", "not_found")
        if _fingerprint(copy, pin.version, where) != pin.fingerprint:
            raise Error(f"{where} has another history up to version {pin.version}", "not_found")
        return copy.view(pin.version)


def _answer(partition: pd.DataFrame, pin: _Pin, threads: int) -> "pd.Series[int]":
    with _opening:
        view = _view(pin)
    hops = view.distances(partition.iloc[:, 0], partition.iloc[:, 1], threads=threads)
    return pd.Series(hops, index=partition.index, name="distance")
