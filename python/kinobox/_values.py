"""Python's values as the compiled half takes them."""

import json
import numbers
import os
from collections.abc import Mapping
from typing import Any

from ._native import Error

StrPath = str | os.PathLike[str]


def as_json(value: object, what: str) -> str:
    """One value a line, so that a mistake can be shown at its place."""

    def plain(other: Any) -> Any:
        if hasattr(other, "tolist"):
            return other.tolist()
        return dict(other) if isinstance(other, Mapping) else os.fspath(other)

    try:
        return json.dumps(value, indent=1, allow_nan=False, default=plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise Error(f"{what} may hold only finite numbers, text, lists and dicts: {error}") from None


def as_override(path: str, value: object) -> str:
    """Text is RON already. Numbers and truth values are the same in RON as in JSON."""
    if value is None:
        return "None"
    return value if isinstance(value, str) else " ".join(as_json(value, f"`{path}`").split("\n"))


def number(value: Any, name: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise Error(f"`{name}` must be a number, but is {value!r}") from None


def vector(x: float, y: float, z: float) -> tuple[float, float, float]:
    return number(x, "x"), number(y, "y"), number(z, "z")


def count(value: object, name: str, bits: int = 64) -> int:
    if not isinstance(value, numbers.Integral) or not 0 <= int(value) < 2**bits:
        raise Error(f"`{name}` must be a whole number from 0 to {2**bits - 1}, but is {value!r}")
    return int(value)
