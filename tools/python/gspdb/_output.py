"""Where the text of an export or of a workload's answers goes."""

import io
import os
import pathlib
from collections.abc import Callable
from typing import IO, Any

from ._arguments import Path, refuse

Output = Path | IO[str] | IO[bytes] | None


def deliver(produce: Callable[[Callable[[bytes], object]], object], output: Output) -> str | None:
    """Call produce(write), whose pieces are whole lines. Return the text if there is no output."""
    if output is None:
        pieces: list[bytes] = []
        produce(pieces.append)
        return b"".join(pieces).decode()
    if isinstance(output, str | os.PathLike):
        with pathlib.Path(output).open("wb") as opened:
            produce(opened.write)
        return None
    if not hasattr(output, "write"):
        refuse("output", "a path or an open file", output)
    file: Any = output
    is_binary = isinstance(file, io.RawIOBase | io.BufferedIOBase) or "b" in str(
        getattr(file, "mode", "")
    )
    produce(file.write if is_binary else lambda piece: file.write(piece.decode()))
    return None
