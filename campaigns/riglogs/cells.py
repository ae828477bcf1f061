"""Lines of a log to columns of numbers: Arrow's CSV reader, and the results reader's rules for what it declines."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
from numpy.typing import NDArray

from campaigns.tables.numbers import readings

Floats = NDArray[np.float64]

HAS_ARROW = find_spec("pyarrow") is not None
"""Arrow has no build for Windows on ARM, where numpy's reader stands in."""


@dataclass(frozen=True)
class Dialect:
    """A space as the separator stands for any run of blanks."""

    separator: str
    decimal: str

    def split(self, line: str) -> list[str]:
        if self.separator == " ":
            return re.split(r"\s+(?![(\[])", line.strip())  # "Load (kN)"
        if '"' not in line:
            return line.split(self.separator)
        try:
            return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
        except csv.Error:
            return [line]

    def number(self, cell: str) -> float:
        """NaN for what is no number."""
        if self.decimal == "." or "." not in cell:
            try:
                return float(cell.replace(self.decimal, "."))
            except ValueError:
                pass
        found = readings(cell)
        value = found.comma if self.decimal == "," and found.comma is not None else found.any
        return math.nan if value is None else value


def numbers_in(lines: bytes, dialect: Dialect, wanted: Sequence[int]) -> dict[int, Floats]:
    """The wanted columns of whole lines, with NaN for an empty or unreadable cell. Blank lines are no rows."""
    try:
        return numbers_in_bulk(lines, dialect, wanted)
    except (ValueError, KeyError):
        rows = [dialect.split(line) for line in lines.decode("utf-8", "replace").split("\n") if line.strip()]
        return {
            at: np.array([dialect.number(row[at]) if at < len(row) else math.nan for row in rows], float)
            for at in wanted
        }


def numbers_in_bulk(lines: bytes, dialect: Dialect, wanted: Sequence[int]) -> dict[int, Floats]:
    """Raises ValueError or KeyError unless the rows are alike, and the wanted cells plain numbers or empty."""
    return (_by_arrow if HAS_ARROW else _by_numpy)(lines, dialect, wanted)


def _by_arrow(lines: bytes, dialect: Dialect, wanted: Sequence[int]) -> dict[int, Floats]:
    import pyarrow as pa  # A server that reads no log is spared its memory.
    from pyarrow import csv as arrow_csv

    if dialect.separator == " ":
        lines = b"\n".join(b" ".join(line.split()) for line in lines.split(b"\n"))
    names = [f"f{at}" for at in wanted]
    table = arrow_csv.read_csv(
        pa.BufferReader(lines),
        arrow_csv.ReadOptions(autogenerate_column_names=True, use_threads=False, block_size=len(lines) + 1),
        arrow_csv.ParseOptions(delimiter=dialect.separator),
        arrow_csv.ConvertOptions(
            include_columns=names, column_types=dict.fromkeys(names, pa.float64()), decimal_point=dialect.decimal
        ),
    )
    return {at: table[name].to_numpy() for at, name in zip(wanted, names, strict=True)}


def _by_numpy(lines: bytes, dialect: Dialect, wanted: Sequence[int]) -> dict[int, Floats]:
    text = lines.decode("latin-1")
    if dialect.decimal == ",":
        if dialect.separator == "," or "." in text:
            raise ValueError("Only the cells themselves tell what each mark means.")
        text = text.replace(",", ".")
    separator = dialect.separator.strip(" ") or None
    table = np.loadtxt(text.split("\n"), delimiter=separator, usecols=wanted, comments=None, quotechar='"', ndmin=2)
    return dict(zip(wanted, table.T, strict=True))
