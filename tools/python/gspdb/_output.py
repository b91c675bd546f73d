"""Where the text of an export or of a workload's answers goes."""

import contextlib
import io
import os
import pathlib
from collections.abc import Callable
from typing import IO, Any

from ._arguments import Path, refuse
from ._errors import Error

Output = Path | IO[str] | IO[bytes] | None
Produce = Callable[[Callable[[bytes], object]], object]


def deliver(produce: Produce, output: Output) -> str | None:
    """Call produce(write), whose pieces are whole lines. Return the text if there is no output."""
    if output is None:
        pieces: list[bytes] = []
        produce(pieces.append)
        return b"".join(pieces).decode()
    if isinstance(output, str | os.PathLike):
        _write_file(produce, pathlib.Path(output))
        return None
    if not hasattr(output, "write"):
        refuse("output", "a path or an open file", output)
    file: Any = output
    is_binary = isinstance(file, io.RawIOBase | io.BufferedIOBase) or "b" in str(
        getattr(file, "mode", "")
    )
    produce(file.write if is_binary else lambda piece: file.write(piece.decode()))
    return None


def _write_file(produce: Produce, path: pathlib.Path) -> None:
    """An unwritable path fails at once, but an old file lasts until there is new text."""
    with path.open("ab") as file:
        is_old = path.is_file()

        def write(piece: bytes) -> None:
            nonlocal is_old
            if is_old:
                file.truncate(0)
                is_old = False
            file.write(piece)

        produce(write)
        write(b"")


def refuse_to_overwrite(source: str, output: Output) -> None:
    if isinstance(output, str | os.PathLike):
        with contextlib.suppress(OSError):
            if pathlib.Path(output).samefile(source):
                raise Error(f"the output would overwrite {source}", "invalid_argument")
