"""Errors and notices, in Python's terms. The compiled module calls the last four functions."""

import logging
import math
import re
import reprlib
from collections.abc import Callable
from typing import NoReturn

import numpy as np

# The library's messages name the options of the gspdb command.
_KEYWORDS = [
    (r"--(append|replace|sync)\b", r'mode="\1"'),
    (r"--(ids|format) (name|integer|adjacency-list|matrix-market)\b", r'\1="\2"'),
    (r"--time-format (s|ms|excel|ymd|dmy|mdy)\b", r'time_format="\1"'),
    (r"--time-format\b", "time_format="),
    (r"--source-column (\d+) --target-column (\d+)", r"source_column=\1, target_column=\2"),
    (r"--(source|target|weight|time)-column\b", r"\1_column="),
    (r"with --at\b", "with version="),
    (r"--dry-run\b", "dry_run=True"),
    (r"--no-header\b", "header=False"),
    (r"--skip-missing\b", "skip_missing=True"),
    (r"--keep-undirected\b", "keep_undirected=True"),
    (r"--(header|undirected|weighted|force)\b", r"\1=True"),
    (r"--(ids|format|delimiter|encoding|time|every|expire)\b", r"\1="),
]


class Error(Exception):
    """What gspdb raises. `code` is the name of a C++ ErrorCode, such as "busy" or "not_found"."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code)  # Both, so that it survives pickling.
        self.code = code

    def __str__(self) -> str:
        return str(self.args[0])


def with_keywords(message: str) -> str:
    """Replace each option of the command by its keyword."""
    for option, keyword in _KEYWORDS:
        message = re.sub(r"(?<= )" + option, keyword, message)
    return message


def is_missing(value: object) -> bool:
    """Whether it is how Python, NumPy or pandas say "no value"."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def raise_error(message: str, code: str) -> NoReturn:
    raise Error(with_keywords(message), code)


def refuse_node(value: object) -> NoReturn:
    if is_missing(value):
        raise TypeError(f"{value!r} is a missing value, not a node id")
    raise TypeError(
        f"a node id is a str, or an int from 0 to 2**64 - 1, not the {type(value).__name__} "
        + reprlib.repr(value)
    )


def log_notice(line: str) -> None:
    logging.getLogger("gspdb").info("%s", line)


def write_text(write: Callable[[bytes], object], text: bytes) -> None:
    """The compiled module calls back only through this package."""
    write(text)
