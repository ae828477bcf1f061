"""Plain Python data: results on their way to JSON, and numpy's or pandas' numbers on their way in."""

import dataclasses
import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

_NATIVE = frozenset({float, int, bool, str, type(None)})
LEFT_OUT_IF_EMPTY = {"left_out_if_empty": True}
"""The metadata of a field that came after a release, so that what was signed without it keeps its digest."""


def plain(value: Any) -> Any:
    """A result as dicts, lists, text and finite numbers.

    Fields whose names start with an underscore are left out. A NaN or an infinity raises ValueError: it is a fault
    in the method, which should have refused.
    """
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        raise ValueError(f"A result holds {value}.")
    if dataclasses.is_dataclass(value):
        fields = [f for f in dataclasses.fields(value) if not f.name.startswith("_")]
        kept = [f.name for f in fields if f.metadata != LEFT_OUT_IF_EMPTY or getattr(value, f.name)]
        return {name: plain(getattr(value, name)) for name in kept}
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value


def native(value: Any) -> Any:
    """A number of numpy or pandas as Python's own, and an array or a series as a tuple. pandas' NA is None."""
    if type(value).__name__ == "NAType":
        return None
    if isinstance(value, np.float32 | np.float16):
        return float(str(value))  # 0.1, not 0.10000000149
    if hasattr(value, "tolist"):
        return tuple(map(native, np.asarray(value))) if np.ndim(value) else value.tolist()
    if type(value) in (list, tuple):
        return type(value)(map(native, value))
    return value


def make_native(record: Any) -> None:
    """For the `__post_init__` of a frozen dataclass. numpy's numbers compare, overflow and round in other ways."""
    for name in record.__dataclass_fields__:
        if type(value := getattr(record, name, None)) not in _NATIVE and (own := native(value)) is not value:
            object.__setattr__(record, name, own)
