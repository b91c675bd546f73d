"""Errors and notices, in Python's terms. The compiled module calls the last four functions."""

import logging
import math
import reprlib
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

# The options of the gspdb command that take no value, or that are no keyword of the same name.
_FLAGS = {
    "header",
    "undirected",
    "weighted",
    "typed",
    "force",
    "dry-run",
    "skip-missing",
    "keep-undirected",
    "keep-isolated",
}
_KEYWORDS = {"no-header": "header=False", "at": "version="} | {
    mode: f'mode="{mode}"' for mode in ("append", "replace", "sync")
}


class Error(Exception):
    """What gspdb raises. `code` is the name of a C++ ErrorCode, such as "busy" or "not_found"."""

    def __init__(self, message: str, code: str) -> None:
        super().__init__(message, code)  # Both, so that it survives pickling.
        self.code = code

    def __str__(self) -> str:
        return str(self.args[0])


class TableError(Error, TypeError):
    """Edges in memory cannot be loaded. That is bad input and a bad argument, so it is both."""


def in_python_terms(parts: list[tuple[str, str, str]]) -> str:
    """Join the parts of a message of the library, with a keyword for each option that it names."""
    words = []
    for text, option, value in parts:
        shown = (
            "True" if option in _FLAGS else value if value.isdigit() or not value else f'"{value}"'
        )
        keyword = _KEYWORDS.get(option, f"{option.replace('-', '_')}={shown}")
        words.append(keyword if option else ", " if text == " " else text)
    return "".join(words)


def is_missing(value: object) -> bool:
    """Whether it is how Python, NumPy or pandas say "no value"."""
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    if isinstance(value, np.datetime64 | np.timedelta64):
        return bool(np.isnat(value))
    return value is None or value is np.ma.masked or type(value).__name__ in ("NAType", "NaTType")


def raise_error(parts: list[tuple[str, str, str]], code: str) -> NoReturn:
    if code == "interrupted":  # Another library has taken the signal.
        raise KeyboardInterrupt
    raise Error(in_python_terms(parts), code)


def refuse_node(value: object) -> NoReturn:
    if is_missing(value):
        raise TypeError(f"{value!r} is a missing value, not a node id")
    raise TypeError(
        f"a node id is a str, or an int from 0 to 2**64 - 1, not the {type(value).__name__} "
        + reprlib.repr(value)
    )


def log_notice(line: str) -> None:
    logging.getLogger("gspdb").info("%s", line)


def call_back(function: Callable[..., Any], *arguments: Any) -> Any:
    """The compiled module calls back only through this package."""
    return function(*arguments)
