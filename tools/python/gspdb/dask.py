"""Distances and costs on a Dask cluster. This scales queries: each worker needs the whole graph."""

import os
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import dask.dataframe as dd
import pandas as pd

from ._arguments import Path
from ._database import Database, open
from ._errors import Error
from ._paths import PathOptions, compile_options
from ._times import Time
from ._view import View

__all__ = ["costs", "distances"]

Types = str | Iterable[str] | None

_opening = threading.Lock()


@dataclass(frozen=True)
class _Pin:
    """One version of one database, the types that count, and where a worker finds its copy."""

    path: str
    identity: str
    version: int
    fingerprint: int
    types: tuple[str, ...] = ()
    avoid_types: tuple[str, ...] = ()


def distances(
    pairs: dd.DataFrame,
    database: Path,
    *,
    source: str = "source",
    target: str = "target",
    version: int | Time | None = None,
    worker_path: Path | None = None,
    threads: int = 1,
    types: Types = None,
    avoid_types: Types = None,
) -> dd.Series:
    """Return a lazy Series with the distance of each row of `pairs`, -1 for no path.

    Every partition is answered at one version: `version`, or else the latest that `database` has
    now. Each worker opens the copy at `worker_path`, in which it expands $VARIABLES, or else at
    `database`. `threads` is for each partition, since Dask already runs one on each core. `types`
    and `avoid_types` say which edges count.
    """
    pin = _pin(database, version, worker_path, {"types": types, "avoid_types": avoid_types})
    return _lengths(pairs[[source, target]], pin, threads, ("distance", "int64"))


def costs(
    pairs: dd.DataFrame,
    database: Path,
    *,
    source: str = "source",
    target: str = "target",
    version: int | Time | None = None,
    worker_path: Path | None = None,
    threads: int = 1,
    types: Types = None,
    avoid_types: Types = None,
) -> dd.Series:
    """As distances(), with the least sum of weights; infinity for no path."""
    pin = _pin(database, version, worker_path, {"types": types, "avoid_types": avoid_types})
    return _lengths(pairs[[source, target]], pin, threads, ("cost", "float64"))


def _lengths(pairs: dd.DataFrame, pin: _Pin, threads: int, meta: tuple[str, str]) -> dd.Series:
    result: dd.Series = pairs.map_partitions(_answer, pin, threads, meta[0], meta=meta)
    return result


def _pin(
    database: Path, version: int | Time | None, worker_path: Path | None, options: PathOptions
) -> _Pin:
    chosen = compile_options(options)
    with open(database, read_only=True) as local:
        info = local.info()
        if isinstance(version, Time):
            version = local.version_at(version)
        version = info.version if version is None else version
        path = os.fspath(worker_path) if worker_path else os.path.realpath(database)
        fingerprint = _fingerprint(local, version, os.fspath(database))
        if chosen.types or chosen.avoid_types:  # A wrong one fails here, and not on the workers.
            local.narrowed(types=chosen.types or None, avoid_types=chosen.avoid_types)
        return _Pin(
            path, info.identity, version, fingerprint, (*chosen.types,), (*chosen.avoid_types,)
        )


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
        return copy.view(pin.version).narrowed(types=pin.types or None, avoid_types=pin.avoid_types)


def _forget_views() -> None:
    """A child of fork() cannot use its parent's views, and no thread of its own holds the lock."""
    global _opening
    _opening = threading.Lock()
    _view.cache_clear()


os.register_at_fork(after_in_child=_forget_views)


def _answer(partition: pd.DataFrame, pin: _Pin, threads: int, name: str) -> "pd.Series[Any]":
    with _opening:
        view = _view(pin)
    answer = view.costs if name == "cost" else view.distances
    lengths = answer(partition.iloc[:, 0], partition.iloc[:, 1], threads=threads)
    return pd.Series(lengths, index=partition.index, name=name)
