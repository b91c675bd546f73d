"""Reads Arrow data through its C interface, so that no Arrow library is needed.

https://arrow.apache.org/docs/format/CDataInterface.html defines the structures.
"""

import ctypes
import weakref
from ctypes import CFUNCTYPE, POINTER, byref, c_char_p, c_int, c_int64, c_void_p
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error

Values = NDArray[Any]
Mask = NDArray[np.bool_]
_Dictionaries = dict[tuple[int, ...], tuple[Values, Mask]]  # By their buffers, which batches share.

_NUMBERS = dict(
    zip(
        "cCsSiIlLefg",
        ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f2", "f4", "f8"],
        strict=True,
    )
)
_TIMES = {"tss": "s", "tsm": "ms", "tsu": "us", "tsn": "ns", "tdm": "ms", "tdD": "D"}
_RELEASE = ("release", CFUNCTYPE(None, c_void_p))


class _Schema(ctypes.Structure):
    pass


class _Array(ctypes.Structure):
    pass


def _last_fields(node: type[ctypes.Structure]) -> list[tuple[str, Any]]:
    links = [("children", POINTER(POINTER(node))), ("dictionary", POINTER(node))]
    return [*links, _RELEASE, ("private_data", c_void_p)]


_Schema._fields_ = [
    ("format", c_char_p),
    ("name", c_char_p),
    ("metadata", c_void_p),
    ("flags", c_int64),
    ("n_children", c_int64),
    *_last_fields(_Schema),
]
_Array._fields_ = [
    *((name, c_int64) for name in ("length", "null_count", "offset", "n_buffers", "n_children")),
    ("buffers", POINTER(c_void_p)),
    *_last_fields(_Array),
]


class _Stream(ctypes.Structure):
    _fields_ = (
        ("get_schema", CFUNCTYPE(c_int, c_void_p, POINTER(_Schema))),
        ("get_next", CFUNCTYPE(c_int, c_void_p, POINTER(_Array))),
        ("get_last_error", CFUNCTYPE(c_char_p, c_void_p)),
        _RELEASE,
        ("private_data", c_void_p),
    )


_capsule_pointer = ctypes.PYFUNCTYPE(c_void_p, ctypes.py_object, c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


def is_arrow(data: object) -> bool:
    return hasattr(type(data), "__arrow_c_stream__") or hasattr(type(data), "__arrow_c_array__")


class ArrowData:
    """All the batches of a table, or of a single column."""

    def __init__(self, data: Any) -> None:
        self._owned: list[_Schema | _Array] = []
        weakref.finalize(self, _release_all, self._owned).atexit = False
        if hasattr(type(data), "__arrow_c_stream__"):
            self._capsules = [data.__arrow_c_stream__()]
            self._read(_opened(self._capsules[0], _Stream, b"arrow_array_stream"))
        else:
            self._capsules = list(data.__arrow_c_array__())
            self._schema = _opened(self._capsules[0], _Schema, b"arrow_schema")
            self._batches = [_opened(self._capsules[1], _Array, b"arrow_array")]
        self.is_table: bool = self._schema.format == b"+s"
        fields = self._schema.children[: self._schema.n_children] if self.is_table else []
        self.names = [(field.contents.name or b"").decode(errors="replace") for field in fields]

    def _read(self, stream: _Stream) -> None:
        def fetch(call: Any, into: Any) -> Any:
            if call(byref(stream), byref(into)) != 0:
                cause = (stream.get_last_error(byref(stream)) or b"").decode(errors="replace")
                raise Error(f"the Arrow stream failed: {cause}", "bad_input")
            self._owned.append(into)
            return into

        self._schema = fetch(stream.get_schema, _Schema())
        self._batches = []
        while (batch := fetch(stream.get_next, _Array())).release:
            self._batches.append(batch)

    def column(self, index: int, most_rows: int | None = None) -> tuple[Values, Mask]:
        """Copy out a column's values, and which of them are null. Raises TypeError for its type."""
        schema = self._schema.children[index].contents if self.is_table else self._schema
        values, nulls, rows = [], [], 0
        dictionaries: _Dictionaries = {}
        for batch in self._batches:
            count = batch.length if most_rows is None else min(batch.length, most_rows - rows)
            if count == 0:
                continue
            array = batch.children[index].contents if self.is_table else batch
            start = array.offset + (batch.offset if self.is_table else 0)
            part, is_null = _read_array(schema, array, start, count, dictionaries)
            values.append(part)
            nulls.append(is_null | _nulls(batch, batch.offset, count))
            rows += count
        if not values:
            return np.zeros(0, np.uint64), np.zeros(0, bool)
        return np.concatenate(values), np.concatenate(nulls)


def _opened(capsule: object, structure: type[ctypes.Structure], name: bytes) -> Any:
    opened = structure.from_address(_capsule_pointer(capsule, name))
    if not opened.release:
        raise Error("the Arrow data has been read already", "bad_input")
    return opened


def _release_all(owned: list[_Schema | _Array]) -> None:
    for structure in owned:
        if structure.release:
            structure.release(byref(structure))


def _buffer(array: _Array, index: int, dtype: str, start: int, count: int) -> Values:
    """A view of memory that the array owns."""
    size = np.dtype(dtype).itemsize
    if count == 0:
        return np.zeros(0, dtype)
    memory = (ctypes.c_char * (count * size)).from_address(array.buffers[index] + start * size)
    return np.frombuffer(memoryview(memory), dtype)


def _bits(array: _Array, index: int, start: int, count: int) -> Mask:
    packed = _buffer(array, index, "u1", start // 8, (start % 8 + count + 7) // 8)
    return np.unpackbits(packed, bitorder="little")[start % 8 :][:count].astype(bool)


def _nulls(array: _Array, start: int, count: int) -> Mask:
    if array.null_count == 0 or array.n_buffers == 0 or not array.buffers[0]:
        return np.zeros(count, bool)
    return ~_bits(array, 0, start, count)


def _read_array(
    schema: _Schema, array: _Array, start: int, count: int, dictionaries: _Dictionaries
) -> tuple[Values, Mask]:
    kind = schema.format.decode()
    if kind == "n":
        return np.zeros(count, np.uint64), np.ones(count, bool)
    if kind.startswith("d:") and kind.split(",")[2:] in ([], ["128"]):
        low, high = _buffer(array, 1, "i8", 2 * start, 2 * count).reshape(-1, 2).T
        # Taking the low half as signed keeps a small negative number exact.
        wholes = (high + (low < 0)) * 2.0**64 + low
        return wholes / 10.0 ** int(kind.split(",")[1]), _nulls(array, start, count)
    if kind not in (*_NUMBERS, "b", "u", "U", "vu") and kind[:3] not in _TIMES:
        raise TypeError(
            f"the Arrow format {kind!r} is no id or weight; cast it to 64-bit numbers or strings"
        )
    nulls = _nulls(array, start, count)
    if kind == "b":
        return _bits(array, 1, start, count), nulls
    if kind in ("u", "U", "vu"):
        texts = _views(array, start, nulls) if kind == "vu" else _strings(array, kind, start, count)
        return np.array([text.decode(errors="surrogateescape") for text in texts], object), nulls
    values = _buffer(array, 1, _NUMBERS.get(kind, "i4" if kind == "tdD" else "i8"), start, count)
    if kind[:3] in _TIMES:
        return values.astype(f"datetime64[{_TIMES[kind[:3]]}]"), nulls
    if not schema.dictionary or nulls.all():
        return (np.zeros(count, object) if schema.dictionary else values), nulls
    words = array.dictionary.contents
    key = (words.offset, words.length, *words.buffers[: words.n_buffers])
    if key not in dictionaries:
        dictionaries[key] = _read_array(
            schema.dictionary.contents, words, words.offset, words.length, dictionaries
        )
    entries, null_entries = dictionaries[key]
    codes = np.where(nulls, 0, values)
    return entries[codes], nulls | null_entries[codes]


def _strings(array: _Array, kind: str, start: int, count: int) -> list[bytes]:
    offsets = _buffer(array, 1, "i4" if kind == "u" else "i8", start, count + 1).tolist()
    first = offsets[0]
    data = _buffer(array, 2, "u1", first, offsets[-1] - first).tobytes()
    return [data[begin - first : end - first] for begin, end in pairwise(offsets)]


def _views(array: _Array, start: int, nulls: Mask) -> list[bytes]:
    """A view has the length, and then either up to 12 bytes or their place in another buffer."""
    views = _buffer(array, 1, "i4", 4 * start, 4 * len(nulls)).reshape(-1, 4)
    inline = views.tobytes()
    lengths = np.where(nulls, 0, views[:, 0]).tolist()
    places = zip(lengths, views[:, 2].tolist(), views[:, 3].tolist(), strict=True)
    return [
        inline[16 * row + 4 : 16 * row + 4 + length]
        if length <= 12
        else ctypes.string_at(array.buffers[2 + buffer] + offset, length)
        for row, (length, buffer, offset) in enumerate(places)
    ]
