"""Tables in memory. The library chooses their columns from a sample, which it is given as CSV."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrow import ArrowData
from ._columns import Cells, cells_of, from_array

SAMPLE_ROWS = 1000
_SAMPLE_COLUMNS = 1000


@dataclass
class Table:
    description: str  # For messages.
    labels: Sequence[object] | None
    width: int
    read: Callable[[int, int | None], Cells]  # A column by its index, up to so many rows.
    is_ordered: bool  # Its first two columns are the ends, unless something speaks against that.

    def sample(self) -> str:
        return self.text(range(min(self.width, _SAMPLE_COLUMNS)), SAMPLE_ROWS).replace("\r", " ")

    def unreadable_columns(self) -> list[str]:
        """Why each column that a sample leaves out cannot be read."""
        reasons = []
        for column in range(min(self.width, _SAMPLE_COLUMNS)):
            try:
                self.read(column, 1)
            except TypeError as error:
                reasons.append(f"in column {column + 1}, {error}")
        return reasons

    def header(self, columns: Sequence[int]) -> str:
        labels = [_quoted(" ".join(str((self.labels or [])[c]).split())) for c in columns]
        return ",".join(labels) + "\n"

    def text(self, columns: Sequence[int], most_rows: int | None = None) -> str:
        """As CSV. A sample must have one line a row, and leaves out what it cannot show."""
        texts = [self._texts(column, most_rows) for column in columns]
        rows = max(map(len, texts), default=0)
        lines = zip(*(column or [""] * rows for column in texts), strict=True)
        header = "" if self.labels is None else self.header(columns)
        text = header + "".join(",".join(line) + "\n" for line in lines)
        return text if most_rows is None else text.encode(errors="replace").decode()

    def _texts(self, column: int, most_rows: int | None) -> list[str]:
        try:
            cells = self.read(column, most_rows)
        except TypeError:
            if most_rows is None:
                raise
            return []
        missing = np.zeros(len(cells), bool) if cells.missing is None else cells.missing
        texts = ["" if m else str(value) for value, m in zip(cells.values, missing, strict=True)]
        if most_rows is not None:
            texts = [text[:200].replace("\n", " ").replace("\0", " ") for text in texts]
        return [_quoted(text) for text in texts]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if text else ""


def from_frame(frame: Any) -> Table:
    """The levels of its index count as its first columns, if they have names."""
    levels = [level for level, name in enumerate(frame.index.names) if name is not None]

    def read(column: int, most_rows: int | None) -> Cells:
        if column < len(levels):
            return cells_of(frame.index.get_level_values(levels[column])[:most_rows])
        return cells_of(frame.iloc[:most_rows, column - len(levels)])

    labels = [*(frame.index.names[level] for level in levels), *frame.columns]
    return Table("the DataFrame", labels, len(labels), read, False)


def from_arrow(data: ArrowData) -> Table:
    def read(column: int, most_rows: int | None) -> Cells:
        return from_array(*data.column(column, most_rows))

    return Table("the table", data.names, len(data.names), read, False)


def from_array_of_rows(array: Any) -> Table:
    """It has two dimensions, or one with named fields."""
    names = array.dtype.names

    def read(column: int, most_rows: int | None) -> Cells:
        return cells_of(array[names[column]][:most_rows] if names else array[:most_rows, column])

    width = len(names) if names else array.shape[1]
    return Table(f"the array of shape {array.shape}", names, width, read, True)


def from_rows(rows: Sequence[Any]) -> Table:
    def read(column: int, most_rows: int | None) -> Cells:
        return cells_of([row[column] if column < len(row) else None for row in rows[:most_rows]])

    width = len(rows[0])
    return Table(f"the rows, of shape ({len(rows)}, {width})", None, width, read, True)


def from_dictionaries(rows: Sequence[Mapping[Any, Any]]) -> Table:
    labels = list(dict.fromkeys(key for row in rows for key in row))

    def read(column: int, most_rows: int | None) -> Cells:
        return cells_of([row.get(labels[column]) for row in rows[:most_rows]])

    return Table("the rows", labels, len(labels), read, False)


def from_named_tuples(rows: Sequence[Any]) -> Table:
    """itertuples() starts each with the index, which is left out if it may just number the rows."""
    labels = list(rows[0]._fields)
    index = [row[0] for row in rows[:SAMPLE_ROWS]] if labels[:1] == ["Index"] else []
    rises = all(isinstance(n, int) for n in index) and index == sorted(set(index))
    first = 1 if index and rises and len(labels) > 2 else 0
    is_ordered = first == 0 or index == list(range(len(index)))
    read = from_rows(rows).read
    return Table(
        "the rows",
        labels[first:],
        len(labels) - first,
        lambda c, most: read(c + first, most),
        is_ordered,
    )
