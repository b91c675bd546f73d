"""Columns of any library, in the forms that the compiled module takes."""

import datetime as dt
import operator
import reprlib
import sys
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import is_weight_type
from ._errors import Error, is_missing
from ._times import as_time

Column = Iterable[Any]
Values = NDArray[Any] | list[Any]


def is_instance(value: object, module: str, *names: str) -> bool:
    """As isinstance(), for classes of a library that need not be installed."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, n) for n in names))


def arrow_of(data: Any) -> _core.ArrowData | None:
    """Its Arrow interface, if it has one. That of pandas would need PyArrow."""
    if is_instance(data, "pandas", "DataFrame", "Series"):
        return None
    if hasattr(type(data), "__arrow_c_stream__"):
        return _core.ArrowData((data.__arrow_c_stream__(),))
    has_array = hasattr(type(data), "__arrow_c_array__")
    return _core.ArrowData(data.__arrow_c_array__()) if has_array else None


def values_of(column: Any) -> Values:
    """Read an array, a masked array, a Series, Arrow data or any other iterable."""
    if isinstance(column, str | bytes | set | frozenset):
        raise TypeError(f"expected a column of node ids, not a {type(column).__name__}")
    if len(getattr(column, "shape", (0,))) != 1:
        raise TypeError(f"expected one column of node ids, not an array of shape {column.shape}")
    if isinstance(column, np.ma.MaskedArray):
        return _with_missing(np.asarray(column.compressed()), np.ma.getmaskarray(column))
    if hasattr(type(column), "isna") and not is_instance(column, "pandas", "MultiIndex"):
        # With a value missing, pandas would give floats, which round large integers.
        cells = column.array.tz_convert(None) if getattr(column.dtype, "tz", None) else column
        missing = np.asarray(column.isna())
        return _with_missing(np.asarray(cells[~missing] if missing.any() else cells), missing)
    if arrow := arrow_of(column):
        if arrow.names is not None:
            raise TypeError("expected one column of node ids, not a table")
        with suppress(TypeError):  # Polars has columns of Python objects, which Arrow does not.
            values: Values = arrow.columns()[0]
            return values
    # NumPy would turn a list with large ids into floats.
    return _from_array(np.asarray(column)) if hasattr(column, "__array__") else list(column)


def _from_array(values: NDArray[Any]) -> Values:
    return values.tolist() if values.dtype.kind in "OUT" else values


def _with_missing(present: NDArray[Any], missing: NDArray[np.bool_]) -> Values:
    if not missing.any():
        return _from_array(present)
    values = np.full(len(missing), None, present.dtype if present.dtype.kind in "fMm" else object)
    values[~missing] = present
    return _from_array(values)


def query_ids(name: str, column: Column) -> Values:
    """An array of integers, uncopied if possible; or a list, whose items are checked later."""
    values = values_of(column)
    if isinstance(values, list) or values.dtype.kind not in "iu":
        ids = list(values)
        if not all(issubclass(kind, int | str | np.integer) for kind in set(map(type, ids))):
            for place in (place for place, id in enumerate(ids) if is_missing(id)):
                raise TypeError(f"the {name} have a missing value at position {place}")
            if not isinstance(values, list) and values.dtype.kind == "f":
                raise TypeError("node ids cannot be floats here; convert them to integers")
        return ids
    if values.dtype.kind == "i" and values.size and values.min() < 0:
        raise Error("a node id cannot be negative", "invalid_argument")
    is_wide = values.dtype == np.int64
    return np.ascontiguousarray(values.view(np.uint64) if is_wide else values, np.uint64)


def with_lists_spelt(values: Values) -> Values:
    """OSMnx gives a street that joins several ways a list of their ids, which is then its key."""
    if not isinstance(values, list) and values.dtype != object:
        return values
    return [str([*map(_plain, each)]) if isinstance(each, list) else each for each in values]


def loadable(values: Values) -> tuple[Values, bool]:
    """A plain array or a list of plain values, and whether it holds Unix nanoseconds."""
    if isinstance(values, list) or values.dtype.kind not in "iufM":
        is_plain = set(map(type, values)) <= {int, float, str, bool, type(None)}
        return list(values if is_plain else map(_plain, values)), False
    if values.dtype.kind != "M":
        is_short = values.dtype.kind == "f" and values.itemsize < 8
        return np.ascontiguousarray(values, values.dtype.kind + ("4" if is_short else "8")), False
    times = values.astype("datetime64[ns]").view(np.int64)  # This wraps around beyond 2262.
    times[values >= np.datetime64("2262")] = 2**63 - 1
    times[values < np.datetime64("1678")] = 1 - 2**63
    return times, True


def _plain(value: Any) -> Any:
    """A value that is no id, weight or time becomes bytes, which describe it."""
    if is_missing(value):
        return None
    if isinstance(value, str | bool | np.bool_):
        return value.item() if isinstance(value, np.generic) else value
    if isinstance(value, dt.date | np.datetime64 | dt.time):
        return value.isoformat() if isinstance(value, dt.time) else as_time("a time", value)
    if is_weight_type(type(value)):
        is_exact = isinstance(value, Decimal) and value.is_finite() and value == int(value)
        return int(value) if is_exact or hasattr(value, "__index__") else float(value)
    with suppress(TypeError):
        return operator.index(value)
    return f"the {type(value).__name__} {reprlib.repr(value)}".encode(errors="replace")
