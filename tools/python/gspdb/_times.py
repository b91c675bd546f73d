"""Times and lengths of time, from any library, as the text that the compiled module reads."""

import datetime as dt
from typing import Any, NamedTuple

import numpy as np

from ._arguments import as_count, as_text, refuse

# A time without a zone is in UTC, whatever the machine's own zone is.
Time = dt.date | np.datetime64 | str
Length = dt.timedelta | np.timedelta64 | str

_EPOCH = dt.datetime(1970, 1, 1, tzinfo=dt.timezone.utc)


class DistanceChange(NamedTuple):
    """The distance between two nodes from one version on, or None while there is no path."""

    version: int
    time: dt.datetime
    distance: float | None


class Diff(NamedTuple):
    """Edges to add and to remove. With weights, those to add have their new one as a third item.

    With types or keys, each is an EdgeInfo.
    """

    added: list[tuple[Any, ...]]
    removed: list[tuple[Any, ...]]


def as_time(name: str, value: Any) -> str:
    if not isinstance(value, Time) or value != value:  # NaT differs from itself.
        refuse(name, "a datetime, a date or an ISO 8601 str", value)
    if not isinstance(value, dt.datetime):
        return as_text(name, str(value))
    # An old time's offset may have seconds, which ISO 8601 does not allow.
    return (value if value.utcoffset() is None else value.astimezone(dt.timezone.utc)).isoformat()


def as_optional_time(name: str, value: Any) -> str | None:
    return None if value is None else as_time(name, value)


def as_version_or_time(name: str, value: Any) -> int | str:
    if hasattr(value, "__index__"):
        return as_count(name, value)
    if not isinstance(value, Time) or str(value).isdigit():
        refuse(name, "an int, or a time such as a datetime", value)
    return as_time(name, value)


def as_optional_length(name: str, value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return None if value is None else as_text(name, value)
    if isinstance(value, dt.timedelta):
        microseconds = value // dt.timedelta(microseconds=1)
        nanoseconds = 1000 * microseconds + getattr(value, "nanoseconds", 0)
    elif isinstance(value, np.timedelta64) and np.datetime_data(value.dtype)[0] not in (
        "Y",
        "M",
        "generic",
    ):
        nanoseconds = int(value.astype("timedelta64[ns]").astype(np.int64))
    else:
        refuse(name, "a timedelta of a fixed length, or a str such as '7d'", value)
    return f"{nanoseconds // 10**9}.{nanoseconds % 10**9:09}s"


def utc_datetime(nanoseconds: int) -> dt.datetime:
    """The compiled module calls this. It rounds up, so that a version's time finds that version."""
    return _EPOCH + dt.timedelta(microseconds=-(-nanoseconds // 1000))
