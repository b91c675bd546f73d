"""Columns of ids or weights, from any library, in the forms that the compiled module takes."""

import reprlib
import sys
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import is_weight_type
from ._arrow import ArrowData, Mask, Values, is_arrow
from ._errors import Error, is_missing

Column = Iterable[Any]
Ids = NDArray[np.uint64] | list[Any]


def is_instance(value: object, module: str, *names: str) -> bool:
    """As isinstance(), for classes of a library that need not be installed."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, n) for n in names))


@dataclass
class Cells:
    """A column's values, and which of them are missing, if any may be."""

    values: Values | list[Any]
    missing: Mask | None = None

    def __len__(self) -> int:
        return len(self.values)

    def without(self, dropped: Mask) -> "Cells":
        missing = None if self.missing is None else self.missing[~dropped]
        if isinstance(self.values, np.ndarray):
            return Cells(self.values[~dropped], missing)
        kept = [value for value, drops in zip(self.values, dropped, strict=True) if not drops]
        return Cells(kept, missing)

    def require_complete(self, name: str, advice: str = "") -> None:
        if self.missing is not None and self.missing.any():
            place = int(self.missing.argmax())
            raise TypeError(f"the {name} have a missing value at position {place}{advice}")

    def ids(self, *, takes_floats: bool) -> Ids:
        """An array of integers, uncopied if possible; or a list, whose items are checked later."""
        values = self.values
        if isinstance(values, list):
            has_floats = takes_floats and any(
                issubclass(t, _FLOATS) for t in set(map(type, values))
            )
            return [_as_whole(value) for value in values] if has_floats else values
        if values.dtype.kind == "f" and values.size:
            if not takes_floats:
                raise TypeError("node ids cannot be floats here; convert them to integers")
            values = _whole_numbers(values)
        elif values.dtype.kind not in "iu":
            return list(values)
        if values.dtype.kind == "i" and values.size and values.min() < 0:
            raise Error("a node id cannot be negative", "invalid_argument")
        return np.ascontiguousarray(
            values.view(np.uint64) if values.dtype == np.int64 else values, np.uint64
        )

    def weights(self, sources: Ids, targets: Ids) -> NDArray[np.float64]:
        """Check them, and name the edge of the first that is wrong."""

        def refuse(is_wrong: Any, flaw: str) -> None:
            if np.any(is_wrong):
                place = int(np.argmax(is_wrong))
                cause = flaw.format(reprlib.repr(np.array(self.values[place], object).tolist()))
                raise Error(
                    f"the edge {sources[place]} -> {targets[place]} has {cause}", "bad_input"
                )

        values = self.values
        refuse(
            self.missing, "no weight; weight_column= names the column or attribute that has them"
        )
        if isinstance(values, list) or values.dtype.kind not in "iuf":
            wrong = {kind for kind in set(map(type, values)) if not is_weight_type(kind)}
            refuse(
                bool(wrong) and [type(value) in wrong for value in values],
                "the weight {}, which is not a number",
            )
        weights = np.ascontiguousarray(values, np.float64)
        refuse(
            ~(np.isfinite(weights) & (weights >= 0)),
            "the weight {}; a weight is a finite number, 0 or more",
        )
        return weights


_FLOATS = (float, np.floating)


def _whole_numbers(floats: Values) -> NDArray[np.int64]:
    is_exact = (floats == np.trunc(floats)) & (
        abs(floats) < 2 ** (np.finfo(floats.dtype).nmant + 1)
    )
    if not is_exact.all():
        value = floats[is_exact.argmin()]
        raise TypeError(f"the float {value} is no node id: it is not whole, or may be rounded")
    return floats.astype(np.int64)


def _as_whole(value: Any) -> Any:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return int(_whole_numbers(np.array([value]))[0]) if isinstance(value, _FLOATS) else value


def cells_of(column: Any) -> Cells:
    """Read an array, a masked array, a Series, Arrow data or any other iterable."""
    if isinstance(column, str | bytes):
        raise TypeError("expected a column of node ids, not one string")
    if isinstance(column, set | frozenset):
        raise TypeError("expected a column of node ids, not a set, which has no order")
    if len(getattr(column, "shape", (0,))) != 1:
        raise TypeError(f"expected one column of node ids, not an array of shape {column.shape}")
    if isinstance(column, np.ma.MaskedArray):
        return from_array(np.asarray(column.data), np.ma.getmaskarray(column))
    if hasattr(type(column), "isna") and not is_instance(column, "pandas", "MultiIndex"):
        return _from_pandas(column)
    if is_arrow(column):
        data = ArrowData(column)
        if data.is_table:
            raise TypeError("expected one column of node ids, not a table")
        with suppress(TypeError):  # Polars has columns of Python objects, which Arrow does not.
            return from_array(*data.column(0))
    # NumPy would turn a list with large ids into floats.
    return (
        from_array(np.asarray(column)) if hasattr(column, "__array__") else _from_list(list(column))
    )


def query_ids(name: str, column: Column) -> Ids:
    cells = cells_of(column)
    cells.require_complete(name)
    return cells.ids(takes_floats=False)


def from_array(values: Values, missing: Mask | None = None) -> Cells:
    if values.dtype.kind in "OUT":
        cells = _from_list(values.tolist())
    else:
        cells = Cells(values, np.isnan(values) if values.dtype.kind == "f" else None)
    if missing is not None:
        cells.missing = missing if cells.missing is None else missing | cells.missing
    return cells


def _from_list(values: list[Any]) -> Cells:
    if all(issubclass(kind, int | str | np.integer) for kind in set(map(type, values))):
        return Cells(values)
    return Cells(values, np.array([is_missing(value) for value in values], bool))


def _from_pandas(column: Any) -> Cells:
    """With a value missing, pandas would give floats, which round large integers."""
    missing = np.asarray(column.isna())
    if not missing.any():
        return from_array(np.asarray(column))
    present = np.asarray(column[~missing])
    values = np.zeros(len(missing), present.dtype)
    values[~missing] = present
    return from_array(values, missing)
