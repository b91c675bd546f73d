"""Checks of arguments, so that a wrong one is named before the compiled module sees it."""

import operator
import os
import reprlib
from decimal import Decimal
from numbers import Real
from typing import Any, Literal, NoReturn

import numpy as np

Path = str | os.PathLike[str]
NodeId = int | str
IdKind = Literal["integer", "name"]
Strategy = Literal["auto", "scc", "cc", "none"]


def refuse(name: str, wanted: str, value: object) -> NoReturn:
    raise TypeError(f"{name} must be {wanted}, not {reprlib.repr(value)}")


def as_path(name: str, value: Any) -> str:
    if not isinstance(value, str | bytes | os.PathLike) or b"\0" in os.fsencode(value):
        refuse(name, "a path", value)
    return os.fsdecode(value)


def as_count(name: str, value: Any, bits: int = 64) -> int:
    if not hasattr(value, "__index__") or not 0 <= operator.index(value) < 2**bits:
        refuse(name, f"an int from 0 to 2**{bits} - 1", value)
    return operator.index(value)


def as_optional_count(name: str, value: Any, bits: int = 64) -> int | None:
    return None if value is None else as_count(name, value, bits)


def as_seconds(name: str, value: Any) -> float:
    if not isinstance(value, Real):
        refuse(name, "a number of seconds", value)
    return float(value)


def is_weight_type(kind: type) -> bool:
    """NumPy calls a duration a number, but its unit would be lost."""
    return not issubclass(kind, bool | np.timedelta64) and issubclass(kind, Real | Decimal)


def as_weight(name: str, value: Any) -> float:
    if not is_weight_type(type(value)):
        refuse(name, "a number", value)
    return float(value)


def as_flag(name: str, value: Any) -> bool:
    if not isinstance(value, int | np.bool_):
        refuse(name, "True or False", value)
    return bool(value)


def as_text(name: str, value: Any) -> str:
    if not isinstance(value, str) or value.encode(errors="replace").decode() != value:
        refuse(name, "a str", value)
    return value


def as_optional_text(name: str, value: Any) -> str | None:
    return None if value is None else as_text(name, value)
