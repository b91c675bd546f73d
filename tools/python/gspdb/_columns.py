"""Columns of node ids, in the two forms that the library takes."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error

Column = Iterable[Any]


def integer_array(column: Column) -> NDArray[np.uint64] | None:
    """Return an array or Series of integers as uint64, uncopied if possible; None for the rest."""
    if isinstance(column, str | bytes):
        raise TypeError("expected a column of node ids, not one string")
    if not hasattr(column, "__array__"):
        return None  # NumPy would turn a list with large ids into floats.
    array = np.asarray(column)
    if array.ndim != 1:
        raise TypeError(f"expected one column of node ids, not an array of shape {array.shape}")
    if array.dtype.kind == "f" and array.size:
        raise TypeError("node ids cannot be floats; drop missing values and convert to integers")
    if array.dtype.kind not in "iu":
        return None
    if array.dtype.kind == "i" and array.size and array.min() < 0:
        raise Error("a node id cannot be negative", "invalid_argument")
    return np.ascontiguousarray(
        array.view(np.uint64) if array.dtype == np.int64 else array, np.uint64
    )
